//! Names and lists as lines that fit into a picture.

/// A longer name is cut short.
const LONGEST_NAME: usize = 80;
/// A list goes on in a new line once it is this long.
const LINE: usize = 24;

/// `name` on one line, with an escape for each character that has no shape or that XML forbids.
pub(crate) fn visible(name: &str) -> String {
    let mut shown = String::new();
    for character in name.chars().take(LONGEST_NAME) {
        let layout = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || layout || matches!(character, '\u{fffe}' | '\u{ffff}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    if name.chars().nth(LONGEST_NAME).is_some() {
        shown.push('…');
    }
    shown
}

/// All of `text`, in lines as long as the longest name.
pub(crate) fn paragraph(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    let line = |line: &[char]| visible(&String::from_iter(line));
    characters.chunks(LONGEST_NAME).map(line).collect()
}

/// Breaks `text` into lines after its commas.
pub(crate) fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for piece in text.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if line.chars().count() + piece.chars().count() <= LINE => *line += piece,
            _ => lines.push(piece.to_owned()),
        }
    }
    lines
        .iter()
        .map(|line| line.trim_end().to_owned())
        .collect()
}

/// The names at the sorted positions `chosen`, or the others if that is shorter.
pub(crate) fn selection(names: &[String], chosen: &[u32]) -> String {
    let list = |positions: &mut dyn Iterator<Item = u32>| {
        let listed = positions.map(|at| match names[at as usize].as_str() {
            "any" => "\"any\"".to_owned(),
            name => visible(name),
        });
        listed.collect::<Vec<_>>().join(", ")
    };
    match names.len() - chosen.len() {
        0 if names.len() > 1 => "any".to_owned(),
        missing if missing + 2 <= chosen.len() => {
            let mut others = (0..names.len() as u32).filter(|at| chosen.binary_search(at).is_err());
            format!("any but {}", list(&mut others))
        }
        _ => list(&mut chosen.iter().copied()),
    }
}

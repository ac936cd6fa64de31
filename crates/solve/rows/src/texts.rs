//! Texts for a field that make its conditions come out in each possible way.

use dataword_base::Numbering;
use dataword_properties::condition::{Condition, Demand};
use dataword_syntax::normalised;
use regex_syntax::hir::{Class, Hir, HirKind};

/// How many different matches are written for one regex.
const MATCHES: usize = 3;
/// How many matches of one field are also joined in pairs, to meet two regexes at once.
const PAIRED: usize = 12;

/// Distinct texts that are not empty. The first ones are the same for all fields, so that a
/// variable can find one text in two of them.
pub fn of(conditions: &[&Condition]) -> impl Iterator<Item = String> + use<> {
    let mut texts: Numbering<String> = ["1", "2", "3"].map(str::to_owned).into_iter().collect();
    let (mut numbers, mut matches) = (Vec::new(), Vec::new());
    for condition in conditions {
        match &condition.demand {
            Demand::Text(_, text) => texts.extend([text.clone()]),
            Demand::Number(_, number) => numbers.push(number),
            Demand::Regex(regex) => {
                for hir in regex_syntax::parse(regex.as_str()).iter() {
                    matches.extend((0..MATCHES).map(|choice| matching(hir, choice)));
                }
            }
            Demand::Variable(..) => {}
        }
    }
    numbers.sort_unstable();
    let numbers: Vec<String> = numbers.iter().map(ToString::to_string).collect();
    texts.extend(around(&numbers));
    texts.extend(matches.iter().cloned());
    for first in matches.iter().take(PAIRED) {
        let seconds = matches.iter().take(PAIRED).map(String::as_str);
        texts.extend(
            seconds
                .chain(["x"])
                .map(|second| format!("{first}{second}")),
        );
        texts.insert(format!("x{first}"));
    }
    if !conditions.is_empty() {
        texts.insert("other".to_owned());
    }
    // A reader of logs normalises every text, and may trim it.
    texts.retain(|text| normalised(text) == *text);
    let is_tidy = |text: &String| !text.is_empty() && text.trim() == text;
    let (tidy, untidy): (Vec<_>, Vec<_>) = texts.into_iter().partition(is_tidy);
    tidy.into_iter().chain(untidy).filter(|it| !it.is_empty())
}

/// The sorted `numbers`, and some between and beyond them. Floating point gives the round ones, and
/// a further digit one in every gap, however narrow.
fn around(numbers: &[String]) -> Vec<String> {
    let rough: Vec<f64> = numbers.iter().filter_map(|it| it.parse().ok()).collect();
    let near = rough.iter().flat_map(|it| [it + 1.0, it - 1.0, 0.0]);
    let between = rough.windows(2).map(|pair| pair[0].midpoint(pair[1]));
    let far = rough.iter().flat_map(|it| [it * 2.0, -1.0]);
    let round = near.chain(between).chain(far).map(|it| it.to_string());
    let zeros = numbers.iter().map(String::len).max().unwrap_or_default();
    let padded = numbers
        .iter()
        .flat_map(|it| [padded(it, 1), padded(it, zeros) + "1"]);
    let below_zero = numbers
        .first()
        .map(|_| format!("-0.{}1", "0".repeat(zeros)));
    let all = numbers.iter().cloned().chain(round).chain(padded);
    all.chain(below_zero).collect()
}

/// Another spelling of a number.
pub fn padded(number: &str, zeros: usize) -> String {
    let point = if number.contains('.') { "" } else { "." };
    format!("{number}{point}{}", "0".repeat(zeros))
}

/// A text that the regex is likely to match; its assertions are ignored. The regex has compiled,
/// which bounds its depth and its repeats.
fn matching(hir: &Hir, choice: usize) -> String {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => String::new(),
        HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).into_owned(),
        HirKind::Class(Class::Bytes(_)) => "a".to_owned(),
        HirKind::Class(Class::Unicode(class)) => {
            let has = |it: &char| {
                class
                    .iter()
                    .any(|range| (range.start()..=range.end()).contains(it))
            };
            let usual = ('a'..='z').chain('1'..='9').chain(' '..='~').filter(has);
            let members: Vec<char> = usual
                .chain(class.iter().map(|it| it.start()))
                .take(MATCHES)
                .collect();
            members.iter().cycle().skip(choice).take(1).collect()
        }
        HirKind::Repetition(repeat) => {
            let times = repeat
                .min
                .max(choice as u32)
                .min(repeat.max.unwrap_or(u32::MAX));
            matching(&repeat.sub, choice).repeat(times.min(repeat.min.max(1)) as usize)
        }
        HirKind::Capture(group) => matching(&group.sub, choice),
        HirKind::Concat(parts) => parts.iter().map(|it| matching(it, choice)).collect(),
        HirKind::Alternation(parts) => matching(&parts[choice % parts.len()], choice),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_that_can_hold_together_do_on_some_text() {
        let lists = [
            "f > 9007199254740993, f < 9007199254740994",
            "f < -0.001, f > -0.0011",
            "f < 0, f > -0.00000000000000000000001",
            "f = 7, f != \"7\"",
            r#"f ~ "^[A-Z]{2}-\\d+$""#,
            "f ~ \"root|admin\", f ~ \"failed\", f != \"root\"",
        ];
        for list in lists {
            let (conditions, _) = Condition::parse_list(list).unwrap();
            let meets = |text: String| conditions.iter().all(|it| it.holds(&text));
            assert!(of(&Vec::from_iter(&conditions)).any(meets), "{list}");
        }
    }
}

//! From text to lines of preprocessing tokens. Comments and line splices disappear here.

use dataword_base::{Diagnostic, Span};

use super::token::{Kind, Origin, Token};
use crate::limits::TOKENS;

const LONG_PUNCTUATORS: [&str; 23] = [
    "...", "<<=", ">>=", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "*=",
    "/=", "%=", "+=", "-=", "&=", "^=", "|=", "##",
];

/// The logical lines of `text` that hold a token. `origin` places a span and its line number.
pub fn lines(
    text: &str,
    origin: impl Fn(Span, usize) -> Origin,
) -> Result<Vec<Vec<Token>>, Diagnostic> {
    let (spliced, splices) = splice(text);
    let unspliced = |at: usize| match splices.partition_point(|&(place, _)| place <= at) {
        0 => at,
        count => at + splices[count - 1].1,
    };
    let (mut lines, mut tokens) = (Vec::new(), Vec::new());
    let (mut at, mut after_space, mut count) = (0, true, 0);
    let (mut line, mut counted) = (1, 0);
    while let Some(first) = spliced[at..].chars().next() {
        let rest = &spliced[at..];
        let start = unspliced(at);
        line += text[counted..start].matches('\n').count();
        counted = start;
        let place = |length: usize| origin(Span::new(start, unspliced(at + length - 1) + 1), line);
        let blank = if rest.starts_with("//") {
            rest.find(['\n', '\r']).unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let end = comment.find("*/");
            end.ok_or_else(|| place(2).error("this comment never ends"))? + "/**/".len()
        } else {
            usize::from(first.is_ascii_whitespace() || first == '\x0b')
        };
        if matches!(first, '\n' | '\r') && !tokens.is_empty() {
            lines.push(std::mem::take(&mut tokens));
        }
        if blank > 0 {
            (at, after_space) = (at + blank, true);
            continue;
        }
        let (kind, length) = first_token(rest);
        count += 1;
        if count > TOKENS {
            return Err(place(length).error(format!("the file has more than {TOKENS} tokens")));
        }
        tokens.push(Token {
            kind,
            text: rest[..length].into(),
            origin: place(length),
            line,
            after_space,
        });
        (at, after_space) = (at + length, false);
    }
    lines.extend((!tokens.is_empty()).then_some(tokens));
    Ok(lines)
}

/// The text without backslash-newline pairs. For each, its place in the result and the bytes
/// removed so far.
fn splice(text: &str) -> (String, Vec<(usize, usize)>) {
    let (mut spliced, mut splices) = (String::new(), Vec::new());
    let mut rest = text;
    while let Some(at) = rest.find('\\') {
        spliced.push_str(&rest[..at]);
        rest = &rest[at + 1..];
        let line_end = rest.trim_start_matches([' ', '\t', '\r']);
        if let Some(next_line) = line_end.strip_prefix('\n') {
            rest = next_line;
            splices.push((spliced.len(), text.len() - rest.len() - spliced.len()));
        } else {
            spliced.push('\\');
        }
    }
    (spliced + rest, splices)
}

/// The kind and length of the token that starts `text`, which is not empty.
pub fn first_token(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let in_name = |byte: u8| byte.is_ascii_alphanumeric() || b"_$".contains(&byte) || byte > 127;
    if matches!(bytes, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) {
        let continues = |pair: &&[u8]| {
            let exponent_sign = b"eEpP".contains(&pair[0]) && b"+-".contains(&pair[1]);
            in_name(pair[1]) || pair[1] == b'.' || exponent_sign
        };
        return (
            Kind::Number,
            1 + bytes.windows(2).take_while(continues).count(),
        );
    }
    let name = bytes.iter().take_while(|&&byte| in_name(byte)).count();
    if matches!(&text[..name], "" | "L" | "u" | "U" | "u8")
        && let Some(length) = quoted_length(&bytes[name..])
    {
        return (Kind::Quoted, name + length);
    }
    if name > 0 {
        return (Kind::Name, name);
    }
    let long = LONG_PUNCTUATORS.iter().find(|p| text.starts_with(**p));
    (Kind::Punctuator, long.map_or(1, |p| p.len()))
}

/// The length of the literal that starts `bytes`, if it ends on its line.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let quote = *bytes.first().filter(|byte| b"'\"".contains(byte))?;
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            b'\\' => at += 2,
            byte if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}

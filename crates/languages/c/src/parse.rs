//! From preprocessed tokens to a syntax tree, by `lang-c`, with a map back to the user's source.

use dataword_base::Diagnostic;
use lang_c::ast::{Expression, TranslationUnit};
use lang_c::driver::{Config, parse_preprocessed};
use lang_c::span::Span;

use crate::limits::{AMBIGUITIES, SYNTAX_NESTING};
use crate::preprocess::{Kind, Origin, Token};

/// Attributes that change a type or add behaviour. A declaration that has one cannot be used.
const UNSUPPORTED_ATTRIBUTES: [&str; 6] = [
    "aligned",
    "alias",
    "cleanup",
    "ifunc",
    "packed",
    "vector_size",
];

const STARTS_NO_STATEMENT: [&str; 11] = [
    "}", "_Bool", "char", "const", "enum", "int", "long", "short", "signed", "struct", "unsigned",
];

/// The parser gets this name for the operand that gcc's `a ?: b` leaves out.
const OMITTED: &str = "__omitted_operand";

pub fn is_omitted(operand: &Expression) -> bool {
    matches!(operand, Expression::Identifier(it) if it.node.name == OMITTED)
}

pub struct Syntax {
    pub unit: TranslationUnit,
    pub map: SourceMap,
}

/// Places in the text that the parser saw, which has one space after each token.
#[derive(Default)]
pub struct SourceMap {
    pub text: String,
    tokens: Vec<(usize, Origin)>,
    attributes: Vec<(usize, &'static str)>,
}

impl SourceMap {
    pub fn origin(&self, span: Span) -> Origin {
        let token_at = |offset: usize| {
            let count = self.tokens.partition_point(|(start, _)| *start <= offset);
            self.tokens.get(count.saturating_sub(1)).map(|(_, at)| at)
        };
        let last = span.end.saturating_sub(1).max(span.start);
        let ends = token_at(span.start).zip(token_at(last));
        ends.map_or_else(Origin::default, |(first, last)| first.join(last))
    }

    /// An unsupported attribute that stood in `span` or directly beside it.
    pub fn attribute(&self, span: Span) -> Option<&'static str> {
        let ended = self.text[..span.end].trim_end().ends_with(';');
        let end = if ended { span.end - 1 } else { span.end + 1 };
        let first = self.attributes.partition_point(|(at, _)| *at < span.start);
        let (at, name) = self.attributes.get(first)?;
        (*at <= end).then_some(name)
    }

    fn push(&mut self, text: &str, origin: &Origin) {
        self.tokens.push((self.text.len(), origin.clone()));
        self.text.push_str(text);
        self.text.push(' ');
    }

    /// Takes note of one `__attribute__((…))`. The parser gets to see only `mode`.
    fn push_attribute(&mut self, tokens: &[Token]) -> Result<(), Diagnostic> {
        for (position, token) in tokens.iter().enumerate() {
            let name = token.text.trim_matches('_');
            if let ("mode", Some(mode)) = (name, tokens.get(position + 2)) {
                self.push(
                    &format!("__attribute__((mode({})))", mode.text),
                    &token.origin,
                );
            } else if matches!(name, "constructor" | "destructor") {
                return Err(token.origin.error(format!("a {name} is not supported")));
            } else if let Some(name) = UNSUPPORTED_ATTRIBUTES.iter().find(|a| **a == name) {
                self.attributes.push((self.text.len(), name));
            }
        }
        Ok(())
    }
}

pub fn parse(tokens: &[Token]) -> Result<Syntax, Diagnostic> {
    check_nesting(tokens)?;
    check_type_nesting(tokens)?;
    check_increments(tokens)?;
    let mut map = SourceMap::default();
    let mut rest = tokens;
    while let Some(token) = rest.first() {
        let mut length = 1;
        if token.is("__attribute__") {
            length += group_length(&rest[1..]);
            map.push_attribute(&rest[..length])?;
        } else {
            map.push(&token.text, &token.origin);
        }
        rest = &rest[length..];
        if token.is("?") && rest.first().is_some_and(|next| next.is(":")) {
            map.push(OMITTED, &token.origin);
        }
        // As in C23, a label may end a block or stand before a declaration.
        if token.is(":")
            && rest
                .first()
                .is_some_and(|next| STARTS_NO_STATEMENT.contains(&&*next.text))
        {
            map.push(";", &token.origin);
        }
    }
    match parse_preprocessed(&Config::with_gcc(), map.text.clone()) {
        Ok(parsed) => Ok(Syntax {
            unit: parsed.unit,
            map,
        }),
        Err(error) => Err(syntax_error(&map, error.offset)),
    }
}

fn syntax_error(map: &SourceMap, offset: usize) -> Diagnostic {
    let origin = map.origin(Span::span(offset, offset));
    let count = map.tokens.partition_point(|(start, _)| *start <= offset);
    let spelling = |position: usize| {
        let start = map.tokens.get(position)?.0;
        let end = map.tokens.get(position + 1).map_or(map.text.len(), |t| t.0);
        Some(map.text[start..end].trim_end())
    };
    let found = spelling(count.saturating_sub(1)).filter(|_| offset < map.text.len());
    let Some(found) = found else {
        return origin.error("the file ends inside a declaration or function");
    };
    match count.checked_sub(2).and_then(spelling) {
        Some(before) => origin
            .error(format!("syntax error at `{found}`, after `{before}`"))
            .with_help("look for a missing `;`, or a type whose header is not included"),
        None => origin.error(format!("syntax error at `{found}`")),
    }
}

/// The length of the parenthesised group that starts `tokens`.
fn group_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let close = tokens.iter().position(|token| {
        depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        depth <= 0
    });
    close.map_or(tokens.len(), |close| close + 1)
}

/// Bounds the depth of the syntax tree before the parser, which recurses freely, builds it.
///
/// Each operator, bracket or keyword deepens the tree by at most a few nodes, and that lasts until
/// its statement or list item ends.
fn check_nesting(tokens: &[Token]) -> Result<(), Diagnostic> {
    /// The depth at an opening bracket, and that of the statements opened since.
    struct Level {
        bracket: usize,
        statement: usize,
    }
    let mut levels: Vec<Level> = Vec::new();
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate() {
        let continues = || {
            let next = tokens.get(position + 1);
            next.is_some_and(|next| next.is("else"))
        };
        match &*token.text {
            "(" | "[" | "{" => {
                depth += 1;
                levels.push(Level {
                    bracket: depth,
                    statement: depth,
                });
            }
            ")" | "]" => depth = levels.pop().map_or(0, |level| level.bracket),
            "}" | ";" => {
                if token.is("}") {
                    levels.pop();
                }
                let level = levels.last_mut();
                depth = level.map_or(0, |level| {
                    if !continues() {
                        level.statement = level.bracket;
                    }
                    level.statement
                });
            }
            "," => depth = levels.last().map_or(0, |level| level.statement),
            "if" | "for" | "while" | "do" | "switch" | "?" | ":" => {
                depth += 1;
                levels.last_mut().into_iter().for_each(|l| l.statement += 1);
            }
            text => depth += usize::from(token.kind == Kind::Punctuator || text == "sizeof"),
        }
        if depth > SYNTAX_NESTING {
            let message = format!("this nests more than {SYNTAX_NESTING} deep");
            return Err(token.origin.error(message));
        }
    }
    Ok(())
}

fn check_type_nesting(tokens: &[Token]) -> Result<(), Diagnostic> {
    // For each open bracket: whether it is a parenthesis, and how many `(… [` are open.
    let mut open: Vec<(bool, usize)> = Vec::new();
    for token in tokens {
        let (in_parentheses, depth) = open.last().copied().unwrap_or_default();
        match &*token.text {
            "[" if in_parentheses && depth == AMBIGUITIES => {
                let message = format!("`[` in parentheses nests more than {AMBIGUITIES} deep");
                return Err(token.origin.error(message));
            }
            "[" => open.push((false, depth + usize::from(in_parentheses))),
            "(" | "{" => open.push((token.is("("), depth)),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
    }
    Ok(())
}

/// Counts the `++` and `--` before an operand, over any casts and other prefixes between them.
fn check_increments(tokens: &[Token]) -> Result<(), Diagnostic> {
    let (mut count, mut outer) = (0, Vec::new());
    for (position, token) in tokens.iter().enumerate() {
        match &*token.text {
            "++" | "--" if count == AMBIGUITIES => {
                let message =
                    format!("more than {AMBIGUITIES} `++` or `--` stand before one operand");
                return Err(token.origin.error(message));
            }
            "++" | "--" => count += 1,
            "(" => {
                let may_cast = tokens
                    .get(position + 1)
                    .is_some_and(|it| it.kind != Kind::Punctuator);
                outer.push(if may_cast { count } else { 0 });
                count = 0;
            }
            ")" => count = outer.pop().unwrap_or(0),
            "+" | "-" | "*" | "&" | "&&" | "!" | "~" | "sizeof" | "__extension__" => {}
            _ => count = 0,
        }
    }
    Ok(())
}

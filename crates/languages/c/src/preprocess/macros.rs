//! Macro definitions and their expansion (C11, 6.10.3).
//!
//! An argument keeps its own place in the source. The rest of an expansion takes the place of
//! the whole invocation.

use std::rc::Rc;

use dataword_base::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::first_token;
use super::token::{Kind, Origin, Token, spell};
use crate::limits::{PREPROCESSOR_NESTING, TOKENS};

struct Macro {
    /// `None` for a macro that takes no parentheses.
    parameters: Option<Vec<Rc<str>>>,
    variadic: bool,
    body: Vec<Token>,
}

/// What is left to scan. The next item is the last of its list.
enum Pending {
    Token(Token),
    EndOf(Rc<str>),
}

#[derive(Default)]
pub struct Macros {
    defined: FxHashMap<Rc<str>, Rc<Macro>>,
    /// The macros whose expansion is being scanned.
    active: FxHashSet<Rc<str>>,
    depth: usize,
    work: usize,
}

impl Macros {
    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name) || matches!(name, "__LINE__" | "__has_include")
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// Defines `name` by the `rest` of its `#define` line.
    pub fn define(&mut self, name: &Token, rest: &[Token]) -> Result<(), Diagnostic> {
        let mut definition = Macro {
            parameters: None,
            variadic: false,
            body: rest.to_vec(),
        };
        if rest.first().is_some_and(|t| t.is("(") && !t.after_space) {
            let malformed = || name.origin.error("expected a list of macro parameters");
            let close = rest.iter().position(|t| t.is(")")).ok_or_else(malformed)?;
            let mut parameters = Vec::new();
            for parameter in rest[1..close].split(|t| t.is(",")) {
                definition.variadic = parameter.last().is_some_and(|t| t.is("..."));
                match parameter {
                    [] if close == 1 => {}
                    [_] if definition.variadic => parameters.push("__VA_ARGS__".into()),
                    [named] => parameters.push(named.text.clone()),
                    [named, _] if definition.variadic => parameters.push(named.text.clone()),
                    _ => return Err(malformed()),
                }
            }
            definition.parameters = Some(parameters);
            definition.body = rest[close + 1..].to_vec();
        }
        self.defined.insert(name.text.clone(), Rc::new(definition));
        Ok(())
    }

    /// Counts `tokens` against the limit for the whole file.
    pub fn spend(&mut self, tokens: usize, at: &Origin) -> Result<(), Diagnostic> {
        self.work += tokens;
        if self.work > TOKENS {
            return Err(at.error(format!("preprocessing makes more than {TOKENS} tokens")));
        }
        Ok(())
    }

    pub fn expand(&mut self, tokens: Vec<Token>) -> Result<Vec<Token>, Diagnostic> {
        let mut pending: Vec<_> = tokens.into_iter().rev().map(Pending::Token).collect();
        let mut expanded = Vec::new();
        while let Some(mut token) = self.next(&mut pending) {
            if token.is("__LINE__") {
                token = token.replaced(Kind::Number, &token.line.to_string());
            }
            let definition = self.defined.get(&token.text).cloned();
            let Some(definition) = definition.filter(|d| {
                token.kind == Kind::Name && (d.parameters.is_none() || opens(&pending))
            }) else {
                expanded.push(token);
                continue;
            };
            let arguments = self.arguments(&mut token, &definition, &mut pending)?;
            let mut replacement = self.substitute(&token, &definition, &arguments)?;
            if let Some(first) = replacement.first_mut() {
                first.after_space = token.after_space;
            }
            self.active.insert(token.text.clone());
            pending.push(Pending::EndOf(token.text));
            pending.extend(replacement.into_iter().rev().map(Pending::Token));
        }
        Ok(expanded)
    }

    fn next(&mut self, pending: &mut Vec<Pending>) -> Option<Token> {
        loop {
            match pending.pop()? {
                Pending::EndOf(name) => {
                    self.active.remove(&name);
                }
                Pending::Token(mut token) => {
                    if self.active.contains(&token.text) {
                        token.kind = Kind::SpentName;
                    }
                    return Some(token);
                }
            }
        }
    }

    /// Takes the arguments, if the macro has any, and widens `name` to the whole invocation.
    fn arguments(
        &mut self,
        name: &mut Token,
        definition: &Macro,
        pending: &mut Vec<Pending>,
    ) -> Result<Vec<Vec<Token>>, Diagnostic> {
        let Some(wanted) = definition.parameters.as_ref().map(Vec::len) else {
            return Ok(Vec::new());
        };
        self.next(pending);
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0);
        loop {
            let unclosed = || format!("the arguments of `{}` never end", name.text);
            let token = self.next(pending);
            let token = token.ok_or_else(|| name.origin.error(unclosed()))?;
            self.spend(1, &name.origin)?;
            let in_variadic = definition.variadic && arguments.len() + 1 == wanted;
            match &*token.text {
                ")" if depth == 0 => {
                    name.origin = name.origin.join(&token.origin);
                    break;
                }
                "," if depth == 0 && !in_variadic => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            argument.push(token);
        }
        if wanted > 0 || !argument.is_empty() {
            arguments.push(argument);
        }
        if definition.variadic && arguments.len() + 1 == wanted {
            arguments.push(Vec::new());
        }
        let (text, given) = (&name.text, arguments.len());
        if given != wanted {
            let message = format!("the macro `{text}` takes {wanted} arguments, not {given}");
            return Err(name.origin.error(message));
        }
        Ok(arguments)
    }

    /// The body with its parameters replaced, and `#` and `##` applied.
    fn substitute(
        &mut self,
        call: &Token,
        definition: &Macro,
        arguments: &[Vec<Token>],
    ) -> Result<Vec<Token>, Diagnostic> {
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        let position = |token: &Token| parameters.iter().position(|name| *name == token.text);
        let mut result: Vec<Token> = Vec::new();
        // Whether a `##` came just before, and whether its left side holds a token.
        let (mut pasting, mut has_left) = (false, false);
        let mut body = definition.body.iter().peekable();
        while let Some(token) = body.next() {
            if token.is("##") {
                pasting = true;
                continue;
            }
            let quoted = body.peek().and_then(|next| position(next));
            let mut piece = match (position(token), quoted.filter(|_| token.is("#"))) {
                (_, Some(index)) => {
                    body.next();
                    vec![call.replaced(Kind::Quoted, &quote(&arguments[index]))]
                }
                (Some(index), _) if pasting || body.peek().is_some_and(|t| t.is("##")) => {
                    arguments[index].clone()
                }
                (Some(index), _) => self.expand_argument(&arguments[index], &call.origin)?,
                (None, None) => vec![call.replaced(token.kind, &token.text)],
            };
            // A long token counts by its length, since pasting can double that at each step.
            let cost = piece.iter().map(|t| 1 + t.text.len() / 16).sum::<usize>();
            self.spend(cost, &call.origin)?;
            if let Some(first) = piece.first_mut() {
                first.after_space = token.after_space;
            }
            let filled = !piece.is_empty();
            if pasting && has_left {
                let variadic = definition.variadic && position(token) == Some(arguments.len() - 1);
                paste(&mut result, &mut piece, variadic)?;
            }
            has_left = filled || (pasting && has_left);
            pasting = false;
            result.append(&mut piece);
        }
        Ok(result)
    }

    fn expand_argument(&mut self, tokens: &[Token], at: &Origin) -> Result<Vec<Token>, Diagnostic> {
        if self.depth == PREPROCESSOR_NESTING {
            let message = format!("macro calls nest more than {PREPROCESSOR_NESTING} deep");
            return Err(at.error(message));
        }
        self.depth += 1;
        let expanded = self.expand(tokens.to_vec());
        self.depth -= 1;
        expanded
    }
}

/// Whether the next token is an opening parenthesis.
fn opens(pending: &[Pending]) -> bool {
    let mut tokens = pending.iter().rev().filter_map(|item| match item {
        Pending::Token(token) => Some(token),
        Pending::EndOf(_) => None,
    });
    tokens.next().is_some_and(|token| token.is("("))
}

fn quote(tokens: &[Token]) -> String {
    let escaped = spell(tokens).replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{escaped}\"")
}

/// Joins the first token of `right` to the last of `left`.
fn paste(left: &mut Vec<Token>, right: &mut Vec<Token>, variadic: bool) -> Result<(), Diagnostic> {
    // As in gcc, `, ## __VA_ARGS__` drops the comma if there are no arguments.
    if variadic && left.last().is_some_and(|last| last.is(",")) {
        left.pop_if(|_| right.is_empty());
    } else if let (Some(last), false) = (left.last_mut(), right.is_empty()) {
        let text = format!("{}{}", last.text, right.remove(0).text);
        let (kind, length) = first_token(&text);
        if length != text.len() {
            let message = format!("`##` makes `{text}`, which is not one token");
            return Err(last.origin.error(message));
        }
        *last = last.replaced(kind, &text);
    }
    Ok(())
}

//! The C preprocessor: conditionals, macros and `#include`.
//!
//! Every token keeps its place in the user's file, which is what errors and failing runs show.
//! Standard headers are built in, so no compiler is needed.

mod condition;
mod lexer;
mod macros;
mod token;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use dataword_base::Diagnostic;

use self::macros::Macros;
use self::token::spell;
pub use self::token::{Kind, Origin, Token};
use crate::headers;
use crate::limits::PREPROCESSOR_NESTING;
use crate::options::DataModel;

/// Gives the text of a header by its path from the main file's folder: `None` if there is no such
/// file, and an error that says why if it cannot be read.
pub type Include<'a> = &'a (dyn Fn(&Path) -> Result<Option<String>, String> + Sync);

/// A header of the user's that the program includes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// Its path from the main file's folder.
    pub path: PathBuf,
    pub text: String,
}

/// The tokens of the translation unit, and the user's headers in the order of their first use.
pub fn preprocess(
    text: &str,
    model: DataModel,
    include: Include,
) -> Result<(Vec<Token>, Vec<Header>), Diagnostic> {
    let mut preprocessor = Preprocessor {
        macros: Macros::default(),
        include,
        headers: Vec::new(),
        once: Vec::new(),
        open: Vec::new(),
        output: Vec::new(),
    };
    preprocessor.file(lexer::lines(&headers::predefined(model), |_, _| {
        Origin::default()
    })?)?;
    preprocessor.file(lexer::lines(text, |span, _| Origin { span, header: None })?)?;
    Ok((preprocessor.output, preprocessor.headers))
}

struct Preprocessor<'a> {
    macros: Macros,
    include: Include<'a>,
    headers: Vec<Header>,
    /// The headers that said `#pragma once`.
    once: Vec<PathBuf>,
    /// The headers being read, the innermost last.
    open: Vec<PathBuf>,
    output: Vec<Token>,
}

/// An `#if` whose `#endif` is still to come.
struct Conditional {
    origin: Origin,
    /// Whether the present group is read.
    reading: bool,
    /// Whether no later group may be read.
    settled: bool,
}

impl Preprocessor<'_> {
    fn file(&mut self, lines: Vec<Vec<Token>>) -> Result<(), Diagnostic> {
        let mut conditionals: Vec<Conditional> = Vec::new();
        let mut text = Vec::new();
        for line in lines {
            self.macros.spend(line.len(), &line[0].origin)?;
            let reading = conditionals.last().is_none_or(|open| open.reading);
            if !line[0].is("#") {
                text.extend(line.into_iter().filter(|_| reading));
                continue;
            }
            let [hash, name, rest @ ..] = &line[..] else {
                continue;
            };
            let origin = hash.origin.join(&line[line.len() - 1].origin);
            let unmatched = || origin.error(format!("this `#{}` has no `#if`", name.text));
            match &*name.text {
                "if" | "ifdef" | "ifndef" => {
                    let holds = reading && self.holds(name, rest, &origin)?;
                    conditionals.push(Conditional {
                        origin,
                        reading: holds,
                        settled: holds || !reading,
                    });
                }
                "elif" | "elifdef" | "elifndef" | "else" => {
                    let open = conditionals.last_mut().ok_or_else(unmatched)?;
                    open.reading =
                        !open.settled && (name.is("else") || self.holds(name, rest, &origin)?);
                    open.settled |= open.reading;
                }
                "endif" => drop(conditionals.pop().ok_or_else(unmatched)?),
                // Line markers are passed over: places are those of the file as it is.
                _ if !reading || name.kind == Kind::Number || name.is("line") => {}
                _ => {
                    let expanded = self.macros.expand(std::mem::take(&mut text))?;
                    self.output.extend(expanded);
                    self.directive(name, rest, &origin)?;
                }
            }
        }
        if let Some(open) = conditionals.pop() {
            return Err(open.origin.error("this `#if` has no `#endif`"));
        }
        self.output.extend(self.macros.expand(text)?);
        Ok(())
    }

    fn holds(&mut self, name: &Token, rest: &[Token], at: &Origin) -> Result<bool, Diagnostic> {
        let malformed = || at.error(condition::MALFORMED);
        if name.text.ends_with("def") {
            let defined = self
                .macros
                .is_defined(&rest.first().ok_or_else(malformed)?.text);
            return Ok(defined != name.text.ends_with("ndef"));
        }
        let (mut tokens, mut rest) = (Vec::new(), rest);
        while let Some(token) = rest.split_off_first() {
            if !token.is("defined") && !token.is("__has_include") {
                tokens.push(token.clone());
                continue;
            }
            let (operand, length) = if rest.first().ok_or_else(malformed)?.is("(") {
                let close = rest.iter().position(|t| t.is(")")).ok_or_else(malformed)?;
                (spell(&rest[1..close]), close + 1)
            } else {
                (spell(&rest[..1]), 1)
            };
            rest = &rest[length..];
            let holds = match token.is("defined") {
                true => self.macros.is_defined(&operand),
                false => self.find(&operand, at)?.is_some(),
            };
            tokens.push(token.replaced(Kind::Number, if holds { "1" } else { "0" }));
        }
        condition::holds(&self.macros.expand(tokens)?).map_err(|message| at.error(message))
    }

    fn directive(&mut self, name: &Token, rest: &[Token], at: &Origin) -> Result<(), Diagnostic> {
        match (&*name.text, rest) {
            ("define", [name, body @ ..]) if name.kind == Kind::Name => {
                self.macros.define(name, body)?;
            }
            ("undef", [name, ..]) => self.macros.undefine(&name.text),
            ("include", [first, ..]) if first.kind == Kind::Name => {
                let expanded = self.macros.expand(rest.to_vec())?;
                self.include(&spell(&expanded), at)?;
            }
            ("include", [_, ..]) => self.include(&spell(rest), at)?,
            ("pragma", [what]) if what.is("once") => self.once.extend(self.open.last().cloned()),
            ("pragma", [what, ..]) if what.is("pack") || what.is("push_macro") => {
                return Err(at.error(format!("`#pragma {}` is not supported", what.text)));
            }
            ("pragma" | "warning" | "ident", _) => {}
            ("error", _) => return Err(at.error(format!("#error {}", spell(rest)))),
            ("define" | "undef" | "include", _) => {
                return Err(at.error(format!("expected a name after `#{}`", name.text)));
            }
            (other, _) => return Err(at.error(format!("unknown directive `#{other}`"))),
        }
        Ok(())
    }

    /// The header that `"name"` or `<name>` stands for. The user's own are noted as used.
    fn find(&mut self, spelling: &str, at: &Origin) -> Result<Option<Header>, Diagnostic> {
        let name = spelling.trim_matches(['"', '<', '>']);
        if spelling.starts_with('"') {
            let folder = self.open.last().and_then(|open| open.parent());
            let beside = folder.unwrap_or(Path::new("")).join(name);
            let path = beside.components().filter(|c| *c != Component::CurDir);
            let path: PathBuf = path.collect();
            let unreadable = |cause| at.error(format!("cannot read {spelling}: {cause}"));
            if let Some(text) = (self.include)(&path).map_err(unreadable)? {
                let header = Header { path, text };
                if !self.headers.contains(&header) {
                    self.headers.push(header.clone());
                }
                return Ok(Some(header));
            }
        }
        Ok(headers::standard(name).map(|text| Header {
            path: name.into(),
            text: text.to_owned(),
        }))
    }

    fn include(&mut self, spelling: &str, at: &Origin) -> Result<(), Diagnostic> {
        let Some(Header { path, text }) = self.find(spelling, at)? else {
            let help = "the standard headers are built in; \
                        include others as \"PATH\", from the folder of the including file";
            let error = at.error(format!("cannot find the header {spelling}"));
            return Err(error.with_help(help));
        };
        // Two paths may lead to one file, so like gcc this compares the texts.
        let mut read_once = self.headers.iter().filter(|h| self.once.contains(&h.path));
        if read_once.any(|header| header.text == text) {
            return Ok(());
        }
        if self.open.len() == PREPROCESSOR_NESTING {
            return Err(at.error(format!(
                "headers nest more than {PREPROCESSOR_NESTING} deep"
            )));
        }
        let name: Arc<str> = path.to_string_lossy().into();
        let lines = lexer::lines(&text, |_, line| Origin {
            span: at.span,
            header: Some((name.clone(), line)),
        })?;
        self.open.push(path);
        self.file(lines)?;
        self.open.pop();
        Ok(())
    }
}

//! The builders of programs and properties, whose expressions and formulas are given as text.

use dataword_syntax::quote;

use super::{list, owned, parsed};
use crate::{Error, Model, ModelKind};

/// Builds an array program statement by statement. Expressions are written as in a `.dw` file;
/// [`quote`](crate::quote) makes any name fit in one.
///
/// ```
/// use dataword::{Options, ProgramBuilder, Verdict};
///
/// let program = ProgramBuilder::new()
///     .for_each("i", |body| {
///         body.assign("found", "false")
///             .for_each("j", |body| {
///                 body.if_then("A[i].d = A[j].d", |then| then.assign("found", "true"))
///             })
///             .assert("found")
///     })
///     .build()?;
/// assert_eq!(program.verify(&Options::new())?.verdict(), Verdict::Empty);
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProgramBuilder {
    tags: Vec<String>,
    statements: String,
    /// How many blocks are open.
    depth: usize,
    reach: Option<String>,
}

impl ProgramBuilder {
    /// A program with no statements.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the alphabet. Without it, that is the tags mentioned and `_`.
    pub fn tags(mut self, tags: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.tags.extend(owned(tags));
        self
    }

    /// Adds `variable := expression`.
    pub fn assign(self, variable: &str, expression: &str) -> Self {
        self.line(&format!("{} := {expression}", quote(variable)))
    }

    /// Adds `assert expression`.
    pub fn assert(self, expression: &str) -> Self {
        self.line(&format!("assert {expression}"))
    }

    /// Adds `assume expression`.
    pub fn assume(self, expression: &str) -> Self {
        self.line(&format!("assume {expression}"))
    }

    /// Adds a loop of `index` over the array, with the statements that `body` adds.
    pub fn for_each(self, index: &str, body: impl FnOnce(Self) -> Self) -> Self {
        self.block(&format!("for {} := 1 to length(A) do", quote(index)), body)
    }

    /// Adds an `if`. With the condition `*`, a run may take the branch or not.
    pub fn if_then(self, condition: &str, then: impl FnOnce(Self) -> Self) -> Self {
        self.block(&format!("if {condition} then"), then)
    }

    /// Adds an `if` with both branches.
    pub fn if_else(
        self,
        condition: &str,
        then: impl FnOnce(Self) -> Self,
        otherwise: impl FnOnce(Self) -> Self,
    ) -> Self {
        self.if_then(condition, then).block("else", otherwise)
    }

    /// Sets the `reach` line.
    pub fn reach(self, expression: &str) -> Self {
        Self {
            reach: Some(format!("reach {expression}\n")),
            ..self
        }
    }

    /// The program, or the mistakes that its file would have.
    pub fn build(&self) -> Result<Model, Error> {
        let reach = self.reach.as_deref().unwrap_or_default();
        parsed(
            list("tags", &self.tags) + &self.statements + reach,
            ModelKind::Program,
        )
    }

    fn line(mut self, line: &str) -> Self {
        self.statements
            .extend([&"  ".repeat(self.depth), line, "\n"]);
        self
    }

    fn block(self, head: &str, body: impl FnOnce(Self) -> Self) -> Self {
        let depth = self.depth;
        let opened = Self {
            depth: depth + 1,
            ..self.line(&format!("{head} {{"))
        };
        Self {
            depth,
            ..body(opened)
        }
        .line("}")
    }
}

/// Builds a file of properties. Formulas are written as in a `.dw` file.
///
/// ```
/// use dataword::{Options, PropertiesBuilder, quote};
///
/// let tag = quote("VM Started");
/// let properties = PropertiesBuilder::new()
///     .property("happens", &format!("eventually {tag}"))
///     .property("never", &format!("always not {tag}"))
///     .build()?;
/// let solution = properties.solve(&Options::new())?;
/// assert_eq!(solution.clash().unwrap().properties, ["happens", "never"]);
/// # Ok::<(), dataword::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PropertiesBuilder {
    tags: Vec<String>,
    properties: String,
}

impl PropertiesBuilder {
    /// No properties.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the alphabet. Without it, that is the tags mentioned and `_`.
    pub fn tags(mut self, tags: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.tags.extend(owned(tags));
        self
    }

    /// Adds a property.
    pub fn property(mut self, name: &str, formula: &str) -> Self {
        self.properties += &format!("property {}: {formula}\n", quote(name));
        self
    }

    /// The properties, or the mistakes that their file would have.
    pub fn build(&self) -> Result<Model, Error> {
        parsed(
            list("tags", &self.tags) + &self.properties,
            ModelKind::Properties,
        )
    }
}

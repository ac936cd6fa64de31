//! The state of one pass of the lowering: its output, its scopes and its place in the source.

use std::rc::Rc;

use dataword_base::{Diagnostic, Numbering};
use dataword_ir::{ArrayId, Label, Program, Statement, VariableId};
use lang_c::ast::{DeclarationSpecifier, Declarator};
use lang_c::span::{Node, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Facts, Site};
use super::value::{Address, Leaf, Slot};
use crate::index::Index;
use crate::limits::{LOWERING_STEPS, SYNTAX_NESTING};
use crate::options::Options;
use crate::parse::SourceMap;
use crate::term::Term;
use crate::types::{Integer, ObjectId, RecordId, Type};

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// What an identifier stands for.
#[derive(Clone)]
pub enum Binding<'a> {
    Object(ObjectId),
    Enumerator(Term),
    Typedef(Qualified),
    Function(&'a [Node<DeclarationSpecifier>], &'a Node<Declarator>),
    /// An `extern` declaration in a block, which stands for the global of that name.
    External,
}

#[derive(Clone)]
pub struct Qualified {
    pub ty: Type,
    pub is_const: bool,
}

#[derive(Default)]
pub struct Scope<'a> {
    pub names: FxHashMap<&'a str, Binding<'a>>,
    pub tags: FxHashMap<&'a str, Type>,
    /// The objects whose lifetime ends with it.
    pub objects: Vec<ObjectId>,
}

/// A place that `goto` or `switch` can jump to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Destination<'a> {
    Named(&'a str),
    /// The `case` or `default` label that starts at this offset.
    Case(usize),
}

/// The loop through which a function with irregular jumps makes them all.
#[derive(Clone)]
pub struct Dispatch<'a> {
    /// The position in `destinations` that is being sought, from 1, or 0 while statements run.
    pub sought: Term,
    pub variable: VariableId,
    /// The block whose exit starts the search.
    pub restart: Label,
    pub destinations: Rc<Numbering<Destination<'a>>>,
    /// Whether a label may be sought in the code being lowered.
    pub is_seeking: bool,
}

/// One inlined call.
#[derive(Default)]
pub struct Frame<'a> {
    /// Its number, as in [`Site`].
    pub call: usize,
    pub scopes: Vec<Scope<'a>>,
    /// The block that `return` exits and the place of the result. The entry function has none.
    pub exit: Option<(Label, Address)>,
    pub breaks: Vec<Label>,
    pub continues: Vec<Label>,
    /// For the destinations in reach, the block whose exit leads there.
    pub jumps: Vec<(Destination<'a>, Label)>,
    pub dispatch: Option<Dispatch<'a>>,
    /// The variables whose declaration a jump may pass over.
    pub skipped: Vec<ObjectId>,
}

/// A variable or an array of the intermediate form.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Storage {
    Variable(VariableId),
    Array(ArrayId),
}

/// The present target of a pointer variable that has several.
pub struct Pointing {
    pub pointer: Slot,
    pub target: Slot,
    /// How many loops were open where it was set.
    pub loops: usize,
}

/// The code being written, and what holds at its end.
#[derive(Default)]
pub struct Code {
    pub statements: Vec<Statement>,
    /// Whether no run gets here. Nothing is emitted then.
    pub unreachable: bool,
    /// The leaves without indices that every run has assigned by now.
    pub assigned: Numbering<Leaf>,
    /// The changes of target that every run has passed. One that a later one may undo is `None`.
    pub pointing: Vec<Option<Pointing>>,
    /// How many loops are open, and how many compound statements of any kind.
    pub loops: usize,
    pub nesting: usize,
    /// The `x++` and `x--` that are carried out when the statement ends, where that is allowed.
    pub postponed: Option<Vec<(Address, i32, Span)>>,
}

impl Code {
    /// Marks what is known to hold here, for [`Self::forget_since`].
    pub fn mark(&self) -> [usize; 2] {
        [self.assigned.len(), self.pointing.len()]
    }

    /// Forgets what the code since the mark has established, as some runs pass it by.
    pub fn forget_since(&mut self, [assigned, pointing]: [usize; 2]) {
        self.assigned.truncate(assigned);
        self.pointing.truncate(pointing);
    }
}

/// All that a pass builds up, and the next starts without.
#[derive(Default)]
pub struct Pass<'a> {
    pub program: Program,
    /// What runs first: the initialisation of static objects and pools.
    pub prologue: Vec<Statement>,
    /// For each label, how many exits name it.
    pub exits: Vec<usize>,
    pub globals: Scope<'a>,
    pub storage: FxHashMap<Leaf, Storage>,
    /// The leaves that stand for an expression and have no variable.
    pub aliases: FxHashMap<ObjectId, Vec<(Leaf, Term)>>,
    /// The aliases that a write to this storage would make wrong.
    pub dependents: FxHashMap<Storage, Vec<Leaf>>,
    /// The objects whose lifetime has begun and not ended.
    pub live: FxHashSet<ObjectId>,
    /// Whether a string literal is being given its characters, which no other write may do.
    pub is_filling_literal: bool,
    /// The heap objects that earlier code may have freed.
    pub freed: FxHashSet<ObjectId>,
    /// For each struct met so far, whether its definition is complete.
    pub records: FxHashMap<RecordId, bool>,
    /// The functions being inlined, each with the place of its call.
    pub calls: Vec<(&'a str, Span)>,
    /// How many reads of memory were lowered. A constant expression makes none.
    pub loads: usize,
    /// The globals and arguments that hold any value at the start.
    pub open: Numbering<ObjectId>,
    /// An error after which the pass went on, since later code may teach how to avoid it.
    pub error: Option<Diagnostic>,
}

pub struct Lowering<'a> {
    pub index: &'a Index<'a>,
    pub map: &'a SourceMap,
    pub options: &'a Options,
    pub facts: Facts,
    pub pass: Pass<'a>,
    pub frame: Frame<'a>,
    pub code: Code,
    /// The syntax being lowered.
    pub at: Span,
    pub depth: usize,
    pub steps: usize,
}

impl<'a> Lowering<'a> {
    /// Lowers the syntax at `span`, within the limits on depth and work.
    pub fn at<T>(&mut self, span: Span, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.at, span);
        self.spend(1)?;
        if self.depth == SYNTAX_NESTING {
            return self.error(format!(
                "with calls and types written out, this nests more than {SYNTAX_NESTING} deep"
            ));
        }
        self.depth += 1;
        let result = lower(self)?;
        self.depth -= 1;
        self.at = outer;
        Ok(result)
    }

    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        match self.steps > LOWERING_STEPS {
            true => self.error(format!(
                "with its calls inlined, the program is too large: the limit is {LOWERING_STEPS} \
                 statements and expressions"
            )),
            false => Ok(()),
        }
    }

    pub fn diagnostic(&self, message: impl Into<String>) -> Diagnostic {
        self.map.origin(self.at).error(message)
    }

    pub fn error<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(self.diagnostic(message))
    }

    /// The error for C that is valid, but outside what is read.
    pub fn refuse<T>(&self, construct: &str) -> Result<T> {
        self.error(format!("{construct} is not supported"))
    }

    /// The place in the main file. For code in a header, that is the call that leads to it.
    pub fn span(&self) -> dataword_base::Span {
        let callers = self.pass.calls.iter().rev().map(|(_, span)| *span);
        let mut origins = [self.at]
            .into_iter()
            .chain(callers)
            .map(|s| self.map.origin(s));
        let in_main_file = origins.find(|origin| origin.header.is_none());
        in_main_file
            .unwrap_or_else(|| self.map.origin(self.at))
            .span
    }

    pub fn site(&self) -> Site {
        Site {
            call: self.frame.call,
            span: (self.at.start, self.at.end),
        }
    }

    pub fn size_type(&self) -> Integer {
        Integer::size(self.options.data_model)
    }

    pub fn scope(&mut self) -> &mut Scope<'a> {
        self.frame
            .scopes
            .last_mut()
            .unwrap_or(&mut self.pass.globals)
    }

    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.frame.scopes.push(Scope::default());
        let result = lower(self)?;
        for object in self.frame.scopes.pop().unwrap_or_default().objects {
            self.pass.live.remove(&object);
            self.pass.aliases.remove(&object);
        }
        Ok(result)
    }

    /// Lowers code that runs once, before the entry function.
    pub fn in_prologue<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::take(&mut self.code);
        let result = lower(self)?;
        let code = std::mem::replace(&mut self.code, outer);
        self.pass.prologue.extend(code.statements);
        Ok(result)
    }

    /// Lowers a declaration of the file, on its first use.
    pub fn at_file_scope<T>(&mut self, lower: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::take(&mut self.frame);
        let result = self.in_prologue(lower)?;
        self.frame = outer;
        Ok(result)
    }
}

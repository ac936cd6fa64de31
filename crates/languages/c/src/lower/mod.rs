//! From the syntax tree to the intermediate form.
//!
//! The runs of the result are those of the C program, with calls inlined. Wrap-around is written
//! out, and each operation that may be undefined has a guard before it: an assumption, or an
//! assertion if that kind is checked. [`value`] describes memory, and [`facts`] why there are
//! several passes. The other modules each add the methods for one part of C to [`state::Lowering`].

mod arithmetic;
mod bytes;
mod call;
mod characters;
mod conditional;
mod declaration;
mod dispatch;
mod effects;
mod emit;
mod entry;
mod expression;
mod facts;
mod heap;
mod initialiser;
mod interface;
mod items;
mod jumps;
mod layout;
mod leaves;
mod library;
mod memory;
mod output;
mod pointer;
mod rows;
mod specifiers;
mod state;
mod statement;
mod strings;
mod tags;
mod targets;
mod temporaries;
mod value;

use dataword_base::Diagnostic;
use dataword_ir::Program;
use lang_c::span::Span;

use self::facts::Facts;
use self::state::Lowering;
use crate::harness::Interface;
use crate::index::Index;
use crate::options::Options;
use crate::parse::SourceMap;

pub fn lower(
    index: &Index,
    map: &SourceMap,
    options: &Options,
) -> Result<(Program, Interface), Diagnostic> {
    let (mut facts, mut steps) = (Facts::default(), 0);
    loop {
        let mut lowering = Lowering {
            index,
            map,
            options,
            facts,
            steps,
            pass: Default::default(),
            frame: Default::default(),
            code: Default::default(),
            at: Span::span(0, 0),
            depth: 0,
        };
        let outcome = lowering.entry();
        // Even an error may rest on an assumption that this pass has refuted.
        if !std::mem::take(&mut lowering.facts.changed) {
            let entry = lowering.pass.error.take().map_or(outcome, Err)?;
            let mut body = std::mem::take(&mut lowering.pass.prologue);
            let setup = body.len() + entry.setup;
            body.append(&mut lowering.code.statements);
            lowering.pass.program.body = body;
            let interface = lowering.interface(&entry, setup);
            return Ok((lowering.pass.program, interface));
        }
        (facts, steps) = (lowering.facts, lowering.steps);
    }
}

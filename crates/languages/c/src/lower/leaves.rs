//! Reading and writing leaves, the integers that objects consist of.
//!
//! A leaf becomes a variable, or an array with a dimension for each index that can vary. It needs
//! neither if all its writes store one constant, or if it is an alias of an expression that does
//! not change while it lives.

use dataword_ir::{Action, Expr, Range};

use super::emit::read_by;
use super::facts::{Fact, Kind};
use super::state::{Lowering, Result, Storage};
use super::value::{Leaf, Part, Slot, Step};
use crate::term::Term;
use crate::types::{Integer, Length, ObjectId, Type};

/// What an object holds before anything is stored in it.
#[derive(Clone, Copy, PartialEq)]
pub enum Contents {
    Zero,
    Any,
}

impl Lowering<'_> {
    /// The leaf at the address `indices`, which must be in bounds.
    pub fn read(&mut self, leaf: &Leaf, indices: &[Term]) -> Term {
        if let Some(term) = self.alias(leaf) {
            return term.clone();
        }
        if !self.code.unreachable && !self.code.assigned.contains(leaf) {
            self.facts.learn(Fact::FirstValueRead(leaf.clone()));
        }
        if let Some(constant) = self.facts.constant(leaf) {
            return Term::constant(constant.clone());
        }
        let expr = match self.storage(leaf) {
            Storage::Variable(variable) => variable.into(),
            Storage::Array(array) => Expr::Read(array, self.varying(&leaf.slot, indices)),
        };
        Term::of_type(expr, self.leaf_type(leaf))
    }

    pub fn write(&mut self, leaf: &Leaf, indices: &[Term], value: &Term) {
        if self.alias(leaf).is_some() {
            self.facts.learn(Fact::Copied(leaf.clone()));
        }
        self.facts.written(leaf, value.value());
        let indices = self.varying(&leaf.slot, indices);
        if indices.is_empty() {
            self.code.assigned.insert(leaf.clone());
        }
        if self.facts.constant(leaf).is_none() {
            let action = match self.storage(leaf) {
                Storage::Variable(variable) => Action::Assign(variable, value.expr.clone()),
                Storage::Array(array) => Action::Store(array, indices, value.expr.clone()),
            };
            self.emit(action);
        }
    }

    /// Gives a parameter or a length its value, as an alias if it can be one.
    pub fn bind(&mut self, leaf: &Leaf, indices: &[Term], value: &Term) {
        let obstacles = [
            Fact::Copied(leaf.clone()),
            Fact::FirstValueRead(leaf.clone()),
        ];
        let pooled = self.facts[leaf.slot.object].pooled;
        if pooled || obstacles.iter().any(|fact| self.facts.knows(fact)) {
            return self.write(leaf, indices, value);
        }
        self.facts.written(leaf, value.value());
        for storage in read_by(value) {
            self.pass
                .dependents
                .entry(storage)
                .or_default()
                .push(leaf.clone());
        }
        let aliases = self.pass.aliases.entry(leaf.slot.object).or_default();
        aliases.push((leaf.clone(), value.clone()));
    }

    fn alias(&self, leaf: &Leaf) -> Option<&Term> {
        let aliases = self.pass.aliases.get(&leaf.slot.object)?;
        let (_, term) = aliases.iter().rfind(|(bound, _)| bound == leaf)?;
        Some(term)
    }

    /// Turns `t := input; x := t` into `x := input`, if one assignment emitted both since `start`.
    pub fn shorten_input(&mut self, start: usize) {
        let program = &self.pass.program;
        let is_aliased = |variable| {
            let leaves = self.pass.dependents.get(&Storage::Variable(variable));
            let is_live = |leaf: &Leaf| self.pass.aliases.contains_key(&leaf.slot.object);
            leaves.into_iter().flatten().any(is_live)
        };
        if let [first, second] = &mut self.code.statements[start..]
            && let Action::Input { variable, .. } = &mut first.action
            && let Action::Assign(target, Expr::Variable(copied)) = second.action
            && copied == *variable
            && program[copied].is_temporary
            && !is_aliased(copied)
            && program[copied].range == program[target].range
        {
            *variable = target;
            self.code.statements.pop();
        }
    }

    /// Gives an object its first contents, as far as they can be read.
    pub fn fill(&mut self, object: ObjectId, contents: Contents) -> Result<()> {
        let mut slots = Vec::new();
        self.scalars(Slot::whole(object), &self.facts[object].ty, &mut slots);
        self.spend(slots.len())?;
        for slot in slots {
            self.fill_leaf(&slot.leaf(Part::Value), contents)?;
            if matches!(self.shape(&slot).0, Type::Pointer(_)) {
                self.fill_leaf(&slot.leaf(Part::Valid), Contents::Zero)?;
            }
        }
        Ok(())
    }

    fn fill_leaf(&mut self, leaf: &Leaf, contents: Contents) -> Result<()> {
        let mut lengths = self.shape(&leaf.slot).1;
        lengths.retain(|length| !self.is_single(length));
        if lengths.is_empty() && !self.facts.knows(&Fact::FirstValueRead(leaf.clone())) {
            return Ok(());
        }
        let zero = Term::constant(0);
        let fill = (contents == Contents::Zero).then_some(&zero);
        self.facts.written(leaf, fill.and_then(Term::value));
        if self.facts.constant(leaf).is_some() {
            return Ok(());
        }
        let action = match (self.storage(leaf), fill) {
            (Storage::Variable(variable), Some(zero)) => {
                Action::Assign(variable, zero.expr.clone())
            }
            (Storage::Variable(variable), None) => Action::Input {
                variable,
                source: self.pass.program[variable].name.clone(),
            },
            (Storage::Array(array), _) => Action::Allocate {
                array,
                extents: self.extents(leaf.slot.object, &lengths)?,
                fill: fill.map(|zero| zero.expr.clone()),
            },
        };
        self.emit(action);
        Ok(())
    }

    fn extents(&mut self, object: ObjectId, lengths: &[Length]) -> Result<Vec<(Expr, Expr)>> {
        let zero = Term::constant(0);
        let extent = |length| {
            // A pool is filled before any of its lengths is known.
            let end = match self.facts[object].pooled {
                true => Expr::Constant(Integer::INT.max()),
                false => self.length(length, &zero)?.expr,
            };
            Ok((Expr::constant(0), end))
        };
        lengths.iter().map(extent).collect()
    }

    /// The indices that the storage of `slot` has a dimension for.
    fn varying(&self, slot: &Slot, indices: &[Term]) -> Vec<Expr> {
        let pairs = self.shape(slot).1.into_iter().zip(indices);
        let kept = pairs.filter(|(length, _)| !self.is_single(length));
        kept.map(|(_, index)| index.expr.clone()).collect()
    }

    fn leaf_type(&self, leaf: &Leaf) -> Integer {
        match (leaf.part, self.shape(&leaf.slot).0) {
            (Part::Index(_), _) => Integer::LONG_LONG,
            (_, Type::Integer(integer)) => integer,
            _ => Integer::BOOL,
        }
    }

    fn storage(&mut self, leaf: &Leaf) -> Storage {
        if let Some(storage) = self.pass.storage.get(leaf) {
            return *storage;
        }
        let (ty, lengths) = self.shape(&leaf.slot);
        let offset = self
            .facts
            .target(&leaf.slot)
            .map(|target| target.path.len());
        let name = self.slot_name(&leaf.slot);
        let dimensions = lengths.iter().filter(|l| !self.is_single(l)).count();
        let name = match leaf.part {
            // The one cell of an array, such as a parameter that points to one integer.
            Part::Value
                if dimensions == 0
                    && leaf.slot.path == [Step::Element]
                    && matches!(ty, Type::Integer(_)) =>
            {
                format!("{name}[0]")
            }
            Part::Value if matches!(ty, Type::Integer(_)) => name,
            Part::Value => format!("{name}.non_null"),
            Part::Valid => format!("{name}.valid"),
            Part::Index(position) if Some(position) == offset => format!("{name}.offset"),
            Part::Index(position) => format!("{name}.index{position}"),
        };
        let range: Range = self.leaf_type(leaf).range();
        let kind = self.facts[leaf.slot.object].kind;
        let is_users = matches!(kind, Kind::Static | Kind::Automatic | Kind::Heap);
        let program = &mut self.pass.program;
        let storage = match dimensions {
            0 if is_users => Storage::Variable(program.add_variable(name, range)),
            0 => Storage::Variable(program.add_temporary(name, range)),
            _ => Storage::Array(program.add_array(name, dimensions, range)),
        };
        self.pass.storage.insert(leaf.clone(), storage);
        storage
    }
}

//! `memset`, `memcpy` and `memmove`, as loops over cells.
//!
//! A size that ends inside an integer changes its low bytes, as on a little-endian machine.

use dataword_ir::{Check, Comparison, Expr, Int, Operator, Test};
use lang_c::ast::Expression;
use lang_c::span::Node;

use super::emit::read_by;
use super::rows::same_row;
use super::state::{Lowering, Result, Storage};
use super::value::{Address, Slot, Step, Value};
use crate::term::Term;
use crate::types::{Integer, Rank, Type};

/// A size in bytes, as whole cells and the bytes that are left.
struct Extent {
    cells: Term,
    rest: Term,
}

impl<'a> Lowering<'a> {
    /// The arguments of a function that writes through the first of them.
    pub fn arguments_of_writer(&mut self, arguments: &'a [Node<Expression>]) -> Result<Vec<Value>> {
        let mut values = self.arguments(arguments)?;
        let written = self.pointer_argument(&values[0])?.target;
        // The loop may overwrite what the arguments were computed from.
        for term in values.iter_mut().flat_map(Value::terms) {
            let changes = |read: &Storage| {
                let mut leaves = self.pass.storage.iter();
                leaves.any(|(leaf, storage)| {
                    storage == read
                        && written
                            .as_ref()
                            .is_some_and(|to| to.object == leaf.slot.object)
                })
            };
            if read_by(term).iter().any(changes) {
                self.save(term);
            }
        }
        Ok(values)
    }

    pub fn block_function(
        &mut self,
        name: &str,
        arguments: &'a [Node<Expression>],
    ) -> Result<Value> {
        let mut values = self.arguments_of_writer(arguments)?;
        let bytes = self.integer_argument(&values[2], self.size_type())?;
        let pointers = if name == "memset" { 1 } else { 2 };
        match &self.first_cells(&values[..pointers], &bytes)?[..] {
            [to] => self.set_bytes(
                to,
                &self.integer_argument(&values[1], Integer::BYTE)?,
                &bytes,
            )?,
            [to, from] => self.copy_bytes(to.clone(), from.clone(), &bytes, name == "memmove")?,
            _ => {}
        }
        self.convert(values.swap_remove(0), &Type::Void.pointer())
    }

    /// The first cell of each block of `bytes`. There are none if the blocks cannot be accessed.
    pub fn first_cells(&mut self, pointers: &[Value], bytes: &Term) -> Result<Vec<Address>> {
        let (mut cells, mut fit_their_rows) = (Vec::new(), true);
        for pointer in pointers {
            let mut first = self.pointer_argument(pointer)?;
            first.crosses_rows = true;
            self.guard(Check::Bounds, first.valid.truth());
            if first.target.is_none() {
                return Ok(Vec::new());
            } else if first.ty == Type::Void {
                // Later code may give it a type, and then there is another pass.
                let error = self.diagnostic("memory that never gets a type is not supported");
                self.pass.error.get_or_insert(error);
                return Ok(Vec::new());
            }
            if self.has_next_member(&first) && bytes.low > self.bytes(&first.ty)?.high {
                return self.refuse("a block of bytes that runs on past a member of a struct");
            }
            fit_their_rows &= self.fits_row(&first, bytes)?;
            cells.push(first);
        }
        match fit_their_rows {
            true => Ok(cells),
            false => cells.iter().map(|first| self.flattened(first)).collect(),
        }
    }

    /// Whether `place` is a member of a struct, and not its last.
    fn has_next_member(&self, place: &Address) -> bool {
        let Some(mut whole) = place.target.clone() else {
            return false;
        };
        match (whole.path.pop(), self.shape(&whole).0) {
            (Some(Step::Field(position)), Type::Struct(record)) => {
                position + 1 < self.fields(record).len()
            }
            _ => false,
        }
    }

    /// Whether `bytes` from `first` plainly do not run on into another row of a matrix.
    fn fits_row(&mut self, first: &Address, bytes: &Term) -> Result<bool> {
        let in_matrix = |slot: &Slot| slot.path.ends_with(&[Step::Element; 2]);
        let Some(mut row) = first.target.clone().filter(in_matrix) else {
            return Ok(true);
        };
        row.path.pop();
        let row = self.bytes(&self.shape(&row).0)?;
        let start = (first.offset().clone()).apply(Operator::Multiply, self.bytes(&first.ty)?);
        let end = start.apply(Operator::Add, bytes.clone());
        // The conversions of `n * sizeof(int)` do not change the size of a row that exists.
        let unconverted = end.expr.map(&mut |expr| match expr {
            Expr::Wrap { value, .. } => *value,
            other => other,
        });
        Ok(end.high <= row.low || unconverted == row.expr)
    }

    /// Takes the elements of the array at `first` as the cells, if they reach over all the `bytes`.
    fn descend_block(&mut self, first: &mut Address, bytes: &Term) -> Result<()> {
        let is_covered = first.offset().is(0) || bytes.high <= self.bytes(&first.ty)?.low;
        let (Type::Array(element, _), true) = (&first.ty, is_covered) else {
            return self.refuse("a size that is not plainly a number of whole structs or rows");
        };
        *first = self.in_rows(first)?.part(Step::Element, element);
        first.crosses_rows = true;
        Ok(())
    }

    /// Splits `bytes` by the cells at `first`. It goes down into arrays until that can be done.
    fn extent(&mut self, first: &mut Address, bytes: &Term) -> Result<Extent> {
        loop {
            let size = self.bytes(&first.ty)?;
            if let Some(cells) = bytes.exact_quotient(&size) {
                let rest = Term::constant(0);
                return Ok(Extent { cells, rest });
            } else if let Type::Integer(_) = first.ty {
                return Ok(Extent {
                    cells: bytes.clone().apply(Operator::Div, size.clone()),
                    rest: bytes.clone().apply(Operator::Mod, size),
                });
            }
            self.descend_block(first, bytes)?;
        }
    }

    fn set_bytes(&mut self, first: &Address, byte: &Term, bytes: &Term) -> Result<()> {
        let mut first = first.clone();
        let Extent { cells, rest } = self.extent(&mut first, bytes)?;
        self.count_up(&cells, |this, index| {
            this.set_object(&first.moved(index), byte)
        })?;
        self.when(rest.truth(), |this| {
            this.set_low_bytes(&first.moved(cells), repeated(byte, 8), rest)
        })
    }

    fn set_object(&mut self, place: &Address, byte: &Term) -> Result<()> {
        let place = &self.in_rows(place)?;
        match &place.ty {
            Type::Integer(ty) if ty.rank == Rank::Bool && byte.high > Int::ONE => {
                self.refuse("filling a `_Bool` with a byte other than 0 or 1")
            }
            Type::Integer(ty) => self.store(place, Value::int(repeated(byte, ty.bytes()))),
            Type::Array(element, length) => {
                let length = self.length(length, &Term::constant(0))?;
                let first = place.part(Step::Element, element);
                self.count_up(&length, |this, index| {
                    this.set_object(&first.moved(index), byte)
                })
            }
            Type::Struct(record) => {
                (self.fields(*record).iter().enumerate()).try_for_each(|(position, field)| {
                    self.set_object(&place.part(Step::Field(position), &field.ty), byte)
                })
            }
            Type::Pointer(_) => self.store(place, Value::int(byte.clone())),
            // No run can read such a field, so only its bounds matter.
            Type::Unsupported { .. } | Type::Void => self.access(place).map(drop),
        }
    }

    /// Gives the integer at `place` the `count` low bytes of `source`.
    fn set_low_bytes(&mut self, place: &Address, source: Term, count: Term) -> Result<()> {
        let bits = count.clone().apply(Operator::Multiply, Term::constant(8));
        let modulus = Term::constant(1).apply(Operator::ShiftLeft, bits);
        let low = |term: Term| term.apply(Operator::Mod, modulus.clone());
        self.on_part_of_cell(place, &count, &|this, place| {
            let old = this.load_integer(place)?;
            let high = old.clone().apply(Operator::Subtract, low(old));
            this.store(
                place,
                Value::int(high.apply(Operator::Add, low(source.clone()))),
            )
        })
    }

    fn copy_bytes(
        &mut self,
        mut to: Address,
        mut from: Address,
        bytes: &Term,
        may_overlap: bool,
    ) -> Result<()> {
        while to.ty.dimensions() != from.ty.dimensions() {
            let deeper = if to.ty.dimensions() > from.ty.dimensions() {
                &mut to
            } else {
                &mut from
            };
            self.descend_block(deeper, bytes)?;
        }
        if !self.same_layout(&to.ty, &from.ty)? {
            return self.copy_each_byte(&to, &from, bytes);
        }
        let Extent { cells, rest } = self.extent(&mut to, bytes)?;
        while from.ty.dimensions() > to.ty.dimensions() {
            self.descend_block(&mut from, bytes)?;
        }
        let same_array = Test::all([
            Test::Constant(to.target == from.target),
            same_row(&to, &from),
        ]);
        let before = |a: &Address, b: &Address| {
            let touched = cells
                .clone()
                .apply(Operator::Add, Term::of_test(rest.truth()));
            a.moved(touched)
                .offset()
                .compare(Comparison::AtMost, b.offset())
        };
        let copy_cells = |this: &mut Self, descending: bool| {
            this.count_up(&cells, |this, index| {
                let index = match descending {
                    true => cells.clone().plus(-1).apply(Operator::Subtract, index),
                    false => index,
                };
                this.copy(to.moved(index.clone()), from.moved(index))
            })
        };
        let copy_rest = |this: &mut Self| {
            this.when(rest.truth(), |this| {
                this.on_part_of_cell(&from.moved(cells.clone()), &rest, &|this, from| {
                    let source = this.load_integer(from)?;
                    this.set_low_bytes(&to.moved(cells.clone()), source, rest.clone())
                })
            })
        };
        if !may_overlap {
            let apart = Test::any([!same_array.clone(), before(&to, &from), before(&from, &to)]);
            self.guard(Check::Bounds, apart);
        }
        let upwards = to.offset().compare(Comparison::Greater, from.offset());
        self.choose(
            Test::all([Test::Constant(may_overlap), same_array, upwards]),
            |this| copy_rest(this).and_then(|()| copy_cells(this, true)),
            |this| copy_cells(this, false).and_then(|()| copy_rest(this)),
        )
    }

    /// Copies between integers of different widths. They are different objects, so do not overlap.
    fn copy_each_byte(&mut self, to: &Address, from: &Address, bytes: &Term) -> Result<()> {
        let (wanted, given) = match (&to.ty, &from.ty) {
            (Type::Integer(a), Type::Integer(b)) if a.rank != Rank::Bool => (a.bytes(), b.bytes()),
            _ => return self.refuse("copying bytes between objects of different types"),
        };
        self.count_up(bytes, |this, position| {
            // The cell that holds this byte, how many of its bytes that takes, and the bits below it.
            let locate = |first: &Address, width: u32| {
                let split = |operator| position.clone().apply(operator, Term::constant(width));
                let bits = split(Operator::Mod).apply(Operator::Multiply, Term::constant(8));
                (
                    first.moved(split(Operator::Div)),
                    split(Operator::Mod).plus(1),
                    bits,
                )
            };
            let byte = |cell: Term, bits: &Term| {
                let shifted = cell.apply(Operator::ShiftRight, bits.clone());
                shifted.apply(Operator::Mod, Term::constant(256))
            };
            let ((source, read, skipped), (target, written, below)) =
                (locate(from, given), locate(to, wanted));
            this.on_part_of_cell(&source, &read, &|this, source| {
                let new = byte(this.load_integer(source)?, &skipped);
                this.on_part_of_cell(&target, &written, &|this, target| {
                    let old = this.load_integer(target)?;
                    let change = new
                        .clone()
                        .apply(Operator::Subtract, byte(old.clone(), &below));
                    let value = old.apply(
                        Operator::Add,
                        change.apply(Operator::ShiftLeft, below.clone()),
                    );
                    this.store(target, Value::int(value))
                })
            })
        })
    }
}

/// The number whose `count` bytes are all `byte`.
fn repeated(byte: &Term, count: u32) -> Term {
    let ones = u64::from_le_bytes([1; 8]) >> (64 - 8 * count);
    byte.clone().apply(Operator::Multiply, Term::constant(ones))
}

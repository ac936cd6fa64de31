//! The functions of `<string.h>` that measure, copy and compare, as loops over cells.
//!
//! A string is read up to its null character, so one that lacks it runs into a bounds guard.

use dataword_ir::{Action, Check, Comparison, Expr, Int, Operator, Test};
use lang_c::ast::Expression;
use lang_c::span::Node;

use super::rows::same_row;
use super::state::{Lowering, Result};
use super::value::{Address, Value};
use crate::term::Term;
use crate::types::{Integer, Type};

impl<'a> Lowering<'a> {
    /// `strlen`, or with a second argument `strnlen`.
    pub fn measure_string(&mut self, arguments: &'a [Node<Expression>]) -> Result<Value> {
        let values = self.arguments(arguments)?;
        let (text, limit) = (self.text(&values[0])?, self.limit(values.get(1))?);
        let length = self.string_length(&text, limit.as_ref())?;
        Ok(Value::Integer(length, self.size_type()))
    }

    /// `strcpy`, with a third argument `strncpy`, or `strcat` if it `appends`.
    pub fn copy_string(
        &mut self,
        arguments: &'a [Node<Expression>],
        appends: bool,
    ) -> Result<Value> {
        let values = self.arguments_of_writer(arguments)?;
        let (start, from) = (self.text(&values[0])?, self.text(&values[1])?);
        let limit = self.limit(values.get(2))?;
        let kept = match appends {
            true => self.string_length(&start, None)?,
            false => Term::constant(0),
        };
        let (to, length) = (
            start.moved(kept),
            self.string_length(&from, limit.as_ref())?,
        );
        let written = limit.unwrap_or_else(|| length.clone().plus(1));
        let has_null = length.compare(Comparison::Less, &written);
        let read = length.clone().apply(Operator::Add, Term::of_test(has_null));
        if to.target == from.target {
            let [to, from] = &self.comparable(&to, &from)?;
            let before = |first: &Address, count: &Term, second: &Address| {
                let end = first.moved(count.clone());
                end.offset().compare(Comparison::AtMost, second.offset())
            };
            let apart = [before(to, &written, from), before(from, &read, to)];
            self.guard(
                Check::Bounds,
                Test::any([!same_row(to, from), Test::any(apart)]),
            );
        }
        self.count_up(&written, |this, index| {
            let (to, from) = (to.moved(index.clone()), from.moved(index.clone()));
            this.choose(
                index.compare(Comparison::Less, &length),
                |this| this.copy(to.clone(), from),
                |this| this.store(&to, Value::int(Term::constant(0))),
            )
        })?;
        Ok(Value::Pointer(start))
    }

    /// The sign of `strcmp`, or with a third argument of `strncmp`.
    pub fn compare_strings(&mut self, arguments: &'a [Node<Expression>]) -> Result<Term> {
        let values = self.arguments(arguments)?;
        let texts = [self.text(&values[0])?, self.text(&values[1])?];
        let limit = self.limit(values.get(2))?;
        self.first_difference(&texts, limit.as_ref(), Integer::BYTE, true)
    }

    /// The sign of `memcmp`. Both blocks must be whole, wherever they first differ.
    pub fn compare_blocks(&mut self, arguments: &'a [Node<Expression>]) -> Result<Term> {
        let values = self.arguments(arguments)?;
        let bytes = self.integer_argument(&values[2], self.size_type())?;
        let Ok(blocks) = <[Address; 2]>::try_from(self.first_cells(&values[..2], &bytes)?) else {
            return Ok(Term::constant(0));
        };
        let ty = match [&blocks[0].ty, &blocks[1].ty] {
            [Type::Integer(a), Type::Integer(b)] if a.bytes() == b.bytes() => *a,
            _ => return self.refuse("`memcmp` of anything but integers of one size"),
        };
        let Some(cells) = bytes.exact_quotient(&Term::constant(ty.bytes())) else {
            return self.refuse("`memcmp` of a size that is not plainly a number of whole cells");
        };
        self.when(cells.truth(), |this| {
            let mut last = blocks.iter().map(|it| it.moved(cells.clone().plus(-1)));
            last.try_for_each(|cell| this.load_integer(&cell).map(drop))
        })?;
        self.first_difference(&blocks, Some(&cells), ty, false)
    }

    /// A `char *` argument, with the type of character that it really points to.
    fn text(&mut self, value: &Value) -> Result<Address> {
        let character = Type::Integer(Integer::BYTE);
        let pointer = self.convert(value.clone(), &character.pointer())?;
        self.pointer_argument(&pointer)
    }

    fn limit(&self, value: Option<&Value>) -> Result<Option<Term>> {
        let limit = value.map(|value| self.integer_argument(value, self.size_type()));
        limit.transpose()
    }

    fn string_length(&mut self, text: &Address, limit: Option<&Term>) -> Result<Term> {
        let is_not_null = |this: &mut Self, index: &Term| {
            Ok((this.load_integer(&text.moved(index.clone()))?.truth(), ()))
        };
        Ok(self.scan("strlen", limit, is_not_null)?.0)
    }

    /// -1, 0 or 1, as the first byte that differs is lower in the first block, absent, or higher.
    /// The cells have the size of `ty`.
    fn first_difference(
        &mut self,
        [left, right]: &[Address; 2],
        limit: Option<&Term>,
        ty: Integer,
        ends_at_null: bool,
    ) -> Result<Term> {
        let unsigned =
            |cell: Term| cell.wrapped(Int::ZERO, (Int::ONE << (8 * ty.bytes() as usize)) - 1);
        let (index, [a, b]) = self.scan("compared", limit, |this, index| {
            let mut load = |first: &Address| this.load_integer(&first.moved(index.clone()));
            let cells = [load(left)?, load(right)?];
            let [a, b] = if left.ty == right.ty {
                cells
            } else {
                cells.map(unsigned)
            };
            let is_inside = Test::any([Test::Constant(!ends_at_null), a.truth()]);
            Ok((Test::all([a.equals(&b), is_inside]), [a, b]))
        })?;
        let byte = |cell: &Term, position: u32| {
            let skipped = Term::constant(8 * position);
            let shifted = cell.clone().apply(Operator::ShiftRight, skipped);
            shifted.converted(Integer::BYTE)
        };
        // The lowest byte comes first in memory.
        let is_lower = (0..ty.bytes())
            .rev()
            .fold(Test::Constant(false), |later, position| {
                let (a, b) = (byte(&a, position), byte(&b, position));
                Test::any([
                    a.compare(Comparison::Less, &b),
                    Test::all([a.equals(&b), later]),
                ])
            });
        let is_through = limit.map(|limit| index.compare(Comparison::AtLeast, limit));
        Ok(Term::select(
            Test::any(is_through.into_iter().chain([a.equals(&b)])),
            Term::constant(0),
            Term::select(is_lower, Term::constant(-1), Term::constant(1)),
        ))
    }

    /// The first index at which `goes_on` is false, or else `limit`. `goes_on` may only read.
    /// What it gives beside its test holds of that index, if that is below the limit.
    fn scan<T>(
        &mut self,
        name: &str,
        limit: Option<&Term>,
        goes_on: impl Fn(&mut Self, &Term) -> Result<(Test, T)>,
    ) -> Result<(Term, T)> {
        let (counter, index) = self.temporary(name, Int::ZERO, self.size_type().max());
        let (label, next) = (self.label(), index.clone().plus(1));
        self.emit(Action::Assign(counter, Expr::constant(0)));
        let test = match limit {
            Some(limit) => index.compare(Comparison::Less, limit),
            None => goes_on(self, &index)?.0,
        };
        let (body, found) = self.repeated(|this| {
            if limit.is_none() {
                // The cell is inside an array, so its index is not the largest `size_t`.
                this.assume(next.within(1, index.high.clone()));
                this.emit(Action::Assign(counter, next.expr));
                return Ok(goes_on(this, &index)?.1);
            }
            let (test, found) = goes_on(this, &index)?;
            this.when(!test, |this| {
                this.exit(label);
                Ok(())
            })?;
            this.emit(Action::Assign(counter, next.expr));
            Ok(found)
        })?;
        self.emit_loop(label, test, body.statements);
        Ok((index, found))
    }
}

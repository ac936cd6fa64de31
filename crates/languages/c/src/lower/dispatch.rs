//! The dispatch loop, for a function whose jumps enter blocks or loops.
//!
//! A jump notes the label that it seeks and starts the function's body again. While a label is
//! sought, statements do nothing, and branches and loops are entered just if they hold it.

use std::rc::Rc;

use dataword_base::Numbering;
use dataword_ir::{Action, Expr, Int, Test};
use lang_c::ast::{Expression, Statement};
use lang_c::span::Node;

use super::items::{Item, destinations, items};
use super::state::{Destination, Dispatch, Lowering, Result};
use crate::term::Term;

impl<'a> Dispatch<'a> {
    fn number(&self, destination: Destination<'a>) -> Option<Term> {
        Some(Term::constant(
            self.destinations.get_index_of(&destination)? + 1,
        ))
    }

    fn seeks(&self, among: Vec<Destination<'a>>) -> Test {
        let numbers = among.into_iter().filter_map(|to| self.number(to));
        Test::any(numbers.map(|number| self.sought.equals(&number)))
    }
}

impl<'a> Lowering<'a> {
    pub fn body_with_dispatch(&mut self, body: &'a Node<Statement>) -> Result<()> {
        let destinations: Numbering<_> = destinations(body).into_iter().collect();
        let (variable, sought) = self.temporary("label", Int::ZERO, destinations.len().into());
        let restart = self.label();
        self.frame.dispatch = Some(Dispatch {
            sought,
            variable,
            restart,
            destinations: Rc::new(destinations),
            is_seeking: true,
        });
        self.emit(Action::Assign(variable, Expr::constant(0)));
        self.hoisting(|this| this.restartable(restart, |this| this.sequence(&items(body))))
    }

    pub fn seek(&mut self, dispatch: &Dispatch<'a>, destination: Destination<'a>) -> Result<()> {
        let Some(number) = dispatch.number(destination) else {
            return self.error("this label is not in the function, or is inside an expression");
        };
        self.emit(Action::Assign(dispatch.variable, number.expr));
        self.exit(dispatch.restart);
        Ok(())
    }

    /// The dispatch loop, if a label may be sought at this place.
    pub fn seeking(&self) -> Option<Dispatch<'a>> {
        self.frame.dispatch.clone().filter(|it| it.is_seeking)
    }

    /// Lowers the branch of an `if` or the body of a loop.
    pub fn substatement(&mut self, statement: &'a Node<Statement>) -> Result<()> {
        self.sought_item(&Item::Statement(statement))
    }

    pub fn sought_item(&mut self, item: &Item<'a>) -> Result<()> {
        let Some(dispatch) = self.seeking() else {
            return self.item(item);
        };
        match *item {
            Item::Label(destination) => self.when(dispatch.seeks(vec![destination]), |this| {
                this.emit(Action::Assign(dispatch.variable, Expr::constant(0)));
                Ok(())
            }),
            Item::Statement(statement) if !destinations(statement).is_empty() => {
                let inside = dispatch.seeks(destinations(statement));
                self.when(Test::any([!dispatch.sought.truth(), inside]), |this| {
                    this.item(item)
                })
            }
            _ => self.unless_seeking(|this| this.item(item)),
        }
    }

    /// Lowers code that holds no label, and so runs only when none is sought.
    pub fn unless_seeking(&mut self, lower: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let Some(dispatch) = self.seeking() else {
            return lower(self);
        };
        self.frame.dispatch = Some(Dispatch {
            is_seeking: false,
            ..dispatch.clone()
        });
        self.when(!dispatch.sought.truth(), lower)?;
        self.frame.dispatch = Some(dispatch);
        Ok(())
    }

    /// Whether to enter `body`, which runs under `condition`.
    pub fn condition(
        &mut self,
        condition: &'a Node<Expression>,
        body: &'a Node<Statement>,
    ) -> Result<Test> {
        let Some(dispatch) = self.seeking() else {
            return self.test(condition);
        };
        let (variable, enters) = self.temporary("condition", Int::ZERO, Int::ONE);
        self.emit(Action::Assign(
            variable,
            dispatch.seeks(destinations(body)).to_number(),
        ));
        self.unless_seeking(|this| {
            let test = this.test(condition)?;
            this.emit(Action::Assign(variable, test.to_number()));
            Ok(())
        })?;
        Ok(enters.truth())
    }
}

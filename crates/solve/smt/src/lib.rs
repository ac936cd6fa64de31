//! An incremental solver for quantifier-free integer arithmetic.
//!
//! It is clause learning over a simplex (Dutertre and de Moura, 2006), with branching for
//! integrality. Products and uninterpreted functions are unknowns, for which lemmas are added
//! when a model gets them wrong. Only engines use it, so no verdict rests on it.
//!
//! ```
//! use dataword_base::Meter;
//! use dataword_smt::{Answer, Int, Solver, Term};
//!
//! let mut solver = Solver::default();
//! let x = solver.integer();
//! let seven = solver.eq(&x.times(&Int::from(3)), &Term::constant(21));
//! let small = solver.lt(&x, &Term::constant(5));
//! let meter = &mut Meter::unlimited();
//! assert_eq!(solver.check(&[seven], meter), Ok(Answer::Sat));
//! assert_eq!(solver.value(&x), Int::from(7));
//! assert_eq!(solver.check(&[seven, small], meter), Ok(Answer::Unsat));
//! ```

mod branching;
mod clauses;
mod literal;
mod polynomial;
mod projection;
mod rational;
mod refinement;
mod search;
mod simplex;
mod solver;
#[cfg(test)]
mod tests;

pub use dataword_counter::Int;
pub use literal::Lit;
pub use polynomial::Polynomial;
pub use projection::Projection;
pub use search::Answer;
pub use simplex::{Term, Var};
pub use solver::Solver;

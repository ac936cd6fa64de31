//! One case of the states from which an edge leads into a set.

use dataword_base::{Meter, Stop};
use dataword_ir::{Range, VariableId};
use dataword_smt::{Lit, Term};

use crate::algebra::Polynomial;
use crate::system::System;

/// Polynomials over the variables at `source` that are at most zero in the solver's model, and say
/// why the model takes the edge and satisfies `after`.
pub(crate) fn preimage(
    system: &mut System,
    source: usize,
    edge: usize,
    after: &[Lit],
    meter: &mut Meter,
) -> Result<Vec<Polynomial>, Stop> {
    let (head, encoder) = (&system.heads[source], &mut system.encoder);
    let is_live =
        |variable: &VariableId| head.changing.contains(variable) || head.frozen.contains(variable);
    let formulas = [after, &[system.edges[edge].guard]].concat();
    let projection = encoder.solver.project(
        &formulas,
        head.entered,
        |it| head.owners.get(&it).is_some_and(is_live),
        meter,
    )?;
    let rows = projection
        .inequalities
        .iter()
        .map(|row| row.substitute(|it| Polynomial::variable(head.owners[&it])));
    let mut rows: Vec<Polynomial> = rows.collect();
    for &flag in head
        .owners
        .values()
        .filter(|&it| is_live(it) && encoder.program[*it].range == Range::BOOLEAN)
    {
        let is_clear = encoder.solver.le(&head.state[flag.0], &Term::constant(0));
        if projection.booleans.contains(&is_clear) {
            rows.push(Polynomial::variable(flag));
        } else if projection.booleans.contains(&!is_clear) {
            rows.push(Polynomial::constant(1).minus(&Polynomial::variable(flag)));
        }
    }
    Ok(rows)
}

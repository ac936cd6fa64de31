//! A system as constrained Horn clauses, in the format of CHC-COMP.

use dataword_base::{Meter, Stop};

use crate::{Bound, Formula, Linear, State, SymbolicStep, System, Variable, smt};

/// One predicate for each control state. A Horn solver answers `sat` if the goal is unreachable.
pub fn horn_clauses(system: &System, meter: &mut Meter) -> Result<String, Stop> {
    let variables: Vec<Variable> = system.counter_ids().map(Variable::from).collect();
    let symbols = |prefix| {
        variables
            .iter()
            .map(move |&variable| smt::symbol(prefix, variable))
    };
    let holds = |state: State, prefix| match symbols(prefix).collect::<Vec<_>>().join(" ") {
        none if none.is_empty() => format!("s{}", state.0),
        arguments => format!("(s{} {arguments})", state.0),
    };
    let bound: Vec<_> = symbols('x')
        .chain(symbols('y'))
        .map(|name| format!("({name} Int)"))
        .collect();
    let clause = |body: Vec<String>, head: String| {
        let implication = format!("(=> {} {head})", smt::conjunction(body));
        match bound.join(" ") {
            none if none.is_empty() => format!("(assert {implication})\n"),
            bound => format!("(assert (forall ({bound}) {implication}))\n"),
        }
    };
    let assignments = |value: &dyn Fn(Variable) -> Linear| -> Vec<String> {
        let assign = |&v: &Variable| {
            format!(
                "(= {} {})",
                smt::symbol('y', v),
                smt::linear(&value(v), 'x')
            )
        };
        variables.iter().map(assign).collect()
    };
    let line_work = 500 * (1 + variables.len());

    let mut script = format!(
        "; sat means that the goal is unreachable\n{}(set-logic HORN)\n(declare-fun goal () Bool)\n",
        smt::legend(system)
    );
    let sorts = vec!["Int"; variables.len()].join(" ");
    for (index, name) in system.states.iter().enumerate() {
        meter.spend(line_work)?;
        script += &format!(
            "(declare-fun s{index} ({sorts}) Bool) ; {}\n",
            smt::quoted(name)
        );
    }
    let natural = |bound: &Bound| [Formula::at_least(bound.counter, 0), bound.formula()];
    let start = Formula::all(system.start.bounds.iter().flat_map(natural));
    for &state in &system.start.states {
        meter.spend(line_work)?;
        let mut body = vec![smt::formula(&start, 'x')];
        body.extend(assignments(&|variable| system.start.value(variable)));
        script += &clause(body, holds(state, 'y'));
    }
    for id in system.transition_ids() {
        meter.spend(line_work)?;
        let (transition, step) = (system.transition(id), SymbolicStep::new(system, id, None));
        let mut body = vec![
            holds(transition.source, 'x'),
            smt::formula(&step.enabled(), 'x'),
        ];
        body.extend(assignments(&|variable| step.after(variable)));
        script += &clause(body, holds(transition.target, 'y'));
    }
    for &state in &system.goal.states {
        meter.spend(line_work)?;
        let body = vec![holds(state, 'x'), smt::formula(&system.goal.condition, 'x')];
        script += &clause(body, "goal".to_owned());
    }
    // The format allows one query.
    Ok(script + &clause(vec!["goal".to_owned()], "false".to_owned()) + "(check-sat)\n")
}

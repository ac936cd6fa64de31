//! A proof's obligations as an SMT-LIB 2 script, for any solver to recheck.
//!
//! The script states the system's own start, transitions and goal, and uses none of the checker's
//! reasoning. `x…` are the counters before a step and `y…` after it. The proof is valid exactly
//! when every `check-sat` answers `unsat`.

use std::collections::BTreeSet;

use dataword_base::{Meter, Stop, cost};
use dataword_counter::{
    Direction, Fact, Formula, Proof, State, SymbolicStep, System, TransitionId, Variable, smt,
};

use crate::{Failure, Refusal, obligation, rules};

/// Prints the obligations, whether or not they hold.
pub fn smtlib(system: &System, proof: &Proof, meter: &mut Meter) -> Result<String, Refusal> {
    for (index, lemma) in proof.lemmas.iter().enumerate() {
        if !rules::fits(system, &lemma.fact) {
            return Err(Failure::Shape.in_lemma(system, index, lemma));
        }
    }
    let mut script = Script {
        system,
        proof,
        variables: variables(system, proof),
        text: String::new(),
    };
    script.declare(meter)?;
    script.end(Direction::Forward, meter)?;
    for id in system.transition_ids() {
        script.step(id, meter)?;
    }
    script.end(Direction::Backward, meter)?;
    Ok(script.text)
}

/// Every counter, and the tallies of transitions that the proof speaks of.
fn variables(system: &System, proof: &Proof) -> BTreeSet<Variable> {
    let mut variables: BTreeSet<_> = system.counter_ids().map(Variable::from).collect();
    for lemma in &proof.lemmas {
        if let Fact::Formula { everywhere, at } = &lemma.fact {
            let formulas = at.iter().map(|entry| &entry.1).chain([everywhere]);
            variables.extend(formulas.flat_map(Formula::variables));
        }
    }
    variables
}

struct Script<'a> {
    system: &'a System,
    proof: &'a Proof,
    variables: BTreeSet<Variable>,
    text: String,
}

/// The symbol for lemma `index` in `state`, over the variables with this prefix.
fn fact(index: usize, state: State, prefix: char) -> String {
    format!("lemma{}_s{}_{prefix}", index + 1, state.0)
}

impl Script<'_> {
    fn declare(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        self.text += "; The proof is valid if every check-sat answers unsat.\n";
        self.text += "; x… are values before a step and y… after it; xfN counts the firings of transition N.\n";
        self.text += &smt::legend(self.system);
        for (index, name) in self.system.states.iter().enumerate() {
            self.text += &format!("; s{index} is {}\n", smt::quoted(name));
        }
        self.text += "(set-logic ALL)\n";
        for &variable in &self.variables {
            let (x, y) = (smt::symbol('x', variable), smt::symbol('y', variable));
            self.text +=
                &format!("(declare-const {x} Int) (declare-const {y} Int) (assert (>= {x} 0))\n");
        }
        for (index, lemma) in self.proof.lemmas.iter().enumerate() {
            for state in self.system.state_ids() {
                let formula = obligation::formula_of(self.system, &lemma.fact, state, meter)?;
                for prefix in ['x', 'y'] {
                    let (name, body) = (fact(index, state, prefix), smt::formula(&formula, prefix));
                    meter.spend(cost::LOOKUP * body.len())?;
                    self.text += &format!("(define-fun {name} () Bool {body})\n");
                }
            }
        }
        Ok(())
    }

    /// At the start (forward) or the goal (backward): the base case of each lemma that runs from
    /// there, and the conclusion if the last lemma runs towards it.
    fn end(&mut self, end: Direction, meter: &mut Meter) -> Result<(), Stop> {
        let System { start, goal, .. } = self.system;
        let (name, states, condition) = match end {
            Direction::Forward => {
                let bound = |&variable: &Variable| match variable {
                    Variable::Counter(counter) => start.bound(counter).formula(),
                    Variable::Fired(_) => Formula::equals(variable, 0),
                };
                (
                    "start",
                    &start.states,
                    Formula::all(self.variables.iter().map(bound)),
                )
            }
            Direction::Backward => ("goal", &goal.states, goal.condition.clone()),
        };
        self.text += &format!(
            "; The {name}\n(push 1)\n(assert {})\n",
            smt::formula(&condition, 'x')
        );
        let concludes = self.proof.direction() != end;
        if concludes && states.is_empty() {
            self.text += &format!("(assert false) ; the model has no {name} state\n(check-sat)\n");
        }
        for &state in states {
            meter.spend(cost::OBJECT * self.proof.lemmas.len())?;
            self.text += "(push 1)\n";
            for (index, lemma) in self.proof.lemmas.iter().enumerate() {
                let fact = fact(index, state, 'x');
                if lemma.direction == end {
                    self.refute(&format!("(not {fact})"));
                }
                self.text += &format!("(assert {fact})\n");
            }
            self.text += if concludes {
                "(check-sat)\n(pop 1)\n"
            } else {
                "(pop 1)\n"
            };
        }
        self.text += "(pop 1)\n";
        Ok(())
    }

    /// The inductive step of every lemma, each assuming the earlier ones on both sides.
    fn step(&mut self, id: TransitionId, meter: &mut Meter) -> Result<(), Stop> {
        meter.spend(cost::OBJECT * (self.variables.len() + self.proof.lemmas.len()))?;
        let (transition, step) = (
            self.system.transition(id),
            SymbolicStep::new(self.system, id, None),
        );
        let updates = self.variables.iter().map(|&variable| {
            format!(
                "(= {} {})",
                smt::symbol('y', variable),
                smt::linear(&step.after(variable), 'x')
            )
        });
        let relation = [smt::formula(&step.enabled(), 'x')]
            .into_iter()
            .chain(updates);
        let relation = smt::conjunction(relation.collect());
        self.text += &format!("; Transition {}\n(push 1)\n(assert {relation})\n", id.0);
        for (index, lemma) in self.proof.lemmas.iter().enumerate() {
            let (before, after) = (
                fact(index, transition.source, 'x'),
                fact(index, transition.target, 'y'),
            );
            self.refute(&match lemma.direction {
                Direction::Forward => format!("(and {before} (not {after}))"),
                Direction::Backward => format!("(and {after} (not {before}))"),
            });
            self.text += &format!("(assert (and {before} {after}))\n");
        }
        self.text += "(pop 1)\n";
        Ok(())
    }

    fn refute(&mut self, term: &str) {
        self.text += &format!("(push 1) (assert {term}) (check-sat) (pop 1)\n");
    }
}

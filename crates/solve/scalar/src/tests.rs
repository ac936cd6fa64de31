//! Each engine alone, on programs whose states can all be listed.

use std::collections::BTreeSet;

use dataword_base::{Meter, Span};
use dataword_ir::{
    Action, Check, Comparison, Expr, Label, Program, Range, Statement, Test, VariableId,
};
use fastrand::Rng;

use crate::algebra::holds;
use crate::cases::Precision;
use crate::equalities::Equalities;
use crate::frames::Pdr;
use crate::lemmas::{Ending, Lemmas, proof};
use crate::samples::Samples;
use crate::vocabulary::Kind;
use crate::zones::Zones;

const VARIABLES: usize = 4;
const GREATEST: u8 = 3;

/// Variable 0 is an input of every round. If a test holds, one variable is copied to another.
struct Model {
    steps: Vec<(Test, usize, usize)>,
    claim: Test,
}

fn at(action: Action) -> Statement {
    action.at(Span::default())
}

impl Model {
    fn random(rng: &mut Rng) -> Self {
        let test = |rng: &mut Rng, first| {
            let [left, right] =
                [(); 2].map(|()| Expr::from(VariableId(rng.usize(first..VARIABLES))));
            let right = if left == right {
                Expr::constant(rng.u8(..GREATEST))
            } else {
                right
            };
            left.compare(
                [Comparison::Less, Comparison::AtMost, Comparison::Equal][rng.usize(..3)],
                right,
            )
        };
        let steps = (0..3)
            .map(|_| {
                (
                    test(rng, 0),
                    rng.usize(1..VARIABLES),
                    rng.usize(..VARIABLES),
                )
            })
            .collect();
        Self {
            steps,
            claim: Test::any([test(rng, 1), test(rng, 1)]),
        }
    }

    fn program(&self) -> Program {
        let mut program = Program::default();
        for number in 0..VARIABLES {
            program.add_variable(format!("x{number}"), Range::between(0, GREATEST));
        }
        let mut body = vec![
            at(Action::Assert(self.claim.clone(), Check::Written)),
            at(Action::Input {
                variable: VariableId(0),
                source: String::new(),
            }),
        ];
        body.extend(self.steps.iter().map(|(test, to, from)| {
            let copy = at(Action::Assign(VariableId(*to), VariableId(*from).into()));
            at(Action::If(test.clone(), vec![copy], Vec::new()))
        }));
        program.body = vec![at(Action::While(Label(0), Test::Constant(true), body))];
        program
    }

    fn is_safe(&self) -> bool {
        let (mut seen, mut open) = (BTreeSet::new(), vec![vec![0.into(); VARIABLES]]);
        while let Some(state) = open.pop() {
            for input in (0..=GREATEST).filter(|_| !seen.contains(&state)) {
                let mut next = [&[input.into()], &state[1..]].concat();
                for (test, to, from) in &self.steps {
                    if holds(test, &next) {
                        next[*to] = next[*from].clone();
                    }
                }
                open.push(next);
            }
            seen.insert(state);
        }
        seen.iter().all(|state| holds(&self.claim, state))
    }
}

#[test]
fn engines_agree_with_a_list_of_all_states() {
    let (meter, none, mut counts) = (&mut Meter::unlimited(), Lemmas::new(), [0; 3]);
    for seed in 0..150 {
        let model = Model::random(&mut Rng::with_seed(seed));
        let (program, is_safe) = (model.program(), model.is_safe());
        let precision = Precision {
            cases: Kind::Branch,
            facts: Kind::Order,
            degree: 1,
        };
        let endings = [
            Zones::new(&program, &none, meter).unwrap().search(meter),
            Pdr::new(&program, &none, meter).unwrap().search(meter),
            Equalities::new(&program, &Samples::default(), precision, meter)
                .unwrap()
                .search(meter),
        ];
        let [zones, pdr, equalities] = endings.map(|ending| {
            let Ok(Ending::Inductive(lemmas)) = ending else {
                return false;
            };
            let invariants = proof(&program, &lemmas, meter).unwrap();
            invariants
                .map(|it| dataword_invariants::check(&program, &it, meter).unwrap())
                .is_some()
        });
        assert_eq!(
            [zones, pdr, equalities && !is_safe],
            [is_safe, is_safe, false],
            "{program}"
        );
        counts[usize::from(is_safe) + usize::from(equalities)] += 1;
    }
    assert!(counts[0] > 20 && counts[2] > 20, "{counts:?}");
}

#[test]
fn repeated_squaring_of_a_constant_is_not_worked_out() {
    let mut program = Program::default();
    let number = program.add_variable("x", Range::ALL);
    let square = Action::Assign(number, Expr::from(number) * number.into());
    program.body = vec![at(Action::Assign(number, Expr::constant(3)))];
    program.body.extend(vec![at(square); 60]);
    let found = proof(&program, &Lemmas::new(), &mut Meter::unlimited());
    assert_eq!(found, Ok(Some(Default::default())));
}

//! For each rule a valid proof, and near misses that must be refused with the step named.

use dataword_base::Meter;
use dataword_counter::testing::empty_system;
use dataword_counter::{
    Bound, Counter, Direction, Fact, Formula, Lemma, Linear, Marking, Proof, Relation, State,
    System, Transition, TransitionId, Variable,
};

use crate::check;

const X: Counter = Counter(0);
const Y: Counter = Counter(1);
const Z: Counter = Counter(2);

/// Puts 2 tokens on x, moves them to y, and asks for a token on z.
fn system() -> System {
    let step = |source, target, guard, change| {
        Transition::new(State(source), State(target), guard, None, change).unwrap()
    };
    let mut system = empty_system(3, 3);
    system.transitions = vec![
        step(0, 1, vec![], vec![(X, 2)]),
        step(1, 1, vec![], vec![(X, -1), (Y, 1)]),
        step(1, 2, vec![Bound::at_least(Y, 3)], vec![(Z, 1)]),
        step(1, 2, vec![Bound::at_least(Z, 1)], vec![]),
    ];
    system.goal.states = vec![State(2)];
    system
}

fn verdict(system: &System, lemmas: impl IntoIterator<Item = (Direction, Fact)>) -> String {
    let lemmas = lemmas.into_iter().map(|(way, fact)| Lemma::new(way, fact));
    let lemmas = lemmas.collect();
    match check(system, &Proof { lemmas }, &mut Meter::unlimited()) {
        Ok(()) => "valid".to_owned(),
        Err(refusal) => refusal.to_string(),
    }
}

fn forward(system: &System, fact: Fact) -> String {
    verdict(system, [(Direction::Forward, fact)])
}

fn sets(first: &[[u64; 2]], second: &[[u64; 2]]) -> Vec<Vec<Marking>> {
    let marking = |&[x, y]: &[u64; 2]| Marking::from_iter([(X, x), (Y, y)]);
    let states = [first, second, &[]].map(|all| all.iter().map(marking).collect());
    states.into()
}

fn formulas(first: Formula, second: Formula) -> Fact {
    Fact::Formula {
        everywhere: Formula::equals(Z, 0),
        at: (0..)
            .map(State)
            .zip([first, second, Formula::FALSE])
            .collect(),
    }
}

fn not_kept(rule: &str, transition: u8, source: u8, target: u8) -> String {
    format!(
        "lemma 1 ({rule}) is not kept by transition {transition}, from \"s{source}\" to \"s{target}\""
    )
}

#[test]
fn support() {
    let mut system = system();
    let support = |live: &[Counter]| Fact::Support(vec![Some(vec![]), Some(live.to_vec()), None]);
    assert_eq!(
        forward(&system, support(&[X, Y])),
        not_kept("forward support", 2, 1, 2)
    );
    system.transitions.remove(2);
    assert_eq!(forward(&system, support(&[X, Y])), "valid");
    assert_eq!(
        forward(&system, support(&[X])),
        not_kept("forward support", 1, 1, 1)
    );
    assert_eq!(
        forward(&system, support(&[X, Counter(7)])),
        "lemma 1 (forward support) does not fit the model's states and counters"
    );
}

#[test]
fn among() {
    let among = |first, second| forward(&system(), Fact::Among(sets(first, second)));
    assert_eq!(among(&[[0, 0]], &[[2, 0], [1, 1], [0, 2]]), "valid");
    assert_eq!(
        among(&[[0, 0]], &[[2, 0], [0, 2]]),
        not_kept("forward among", 1, 1, 1)
    );
    assert_eq!(
        among(&[], &[]),
        "lemma 1 (forward among) does not hold at the start, in state \"s0\""
    );
}

#[test]
fn below() {
    let below = |second| forward(&system(), Fact::Below(sets(&[[0, 0]], second)));
    assert_eq!(below(&[[2, 0], [1, 1], [0, 2]]), "valid");
    assert_eq!(below(&[[2, 0], [1, 1]]), not_kept("forward below", 1, 1, 1));
    assert_eq!(
        below(&[[2, Marking::OMEGA]]),
        not_kept("forward below", 2, 1, 2)
    );
}

#[test]
fn above() {
    let mut system = system();
    system.transitions.truncate(2);
    system.goal.states = vec![State(1)];
    system.goal.condition = Formula::zero(Linear::new([(X, 1), (Y, 1)], 0));
    let above = |second| forward(&system, Fact::Above(sets(&[[0, 0]], second)));
    assert_eq!(above(&[[1, 0], [0, 1]]), "valid");
    assert_eq!(above(&[[1, 0]]), not_kept("forward above", 1, 1, 1));
    assert_eq!(
        above(&[[0, 0]]),
        "the conclusion fails: the lemmas do not rule out the goal in state \"s1\""
    );
}

#[test]
fn above_backward_with_a_cap() {
    let system = system();
    let proof = |cap: i64, second: &[Marking]| {
        let caps = Fact::Formula {
            everywhere: Formula::at_least_zero(Linear::new([(X, -1), (Y, -1)], cap)),
            at: vec![(
                State(0),
                Formula::zero(Linear::new([(X, 1), (Y, 1), (Z, 1)], 0)),
            )],
        };
        let floors = Fact::Above(vec![vec![], second.to_vec(), vec![Marking::default()]]);
        verdict(
            &system,
            [(Direction::Forward, caps), (Direction::Backward, floors)],
        )
    };
    let z = [Marking::from_iter([(Z, 1)])];
    let refusal =
        |transition| not_kept("backward above", transition, 1, 2).replace("lemma 1", "lemma 2");
    assert_eq!(proof(2, &z), "valid");
    assert_eq!(proof(3, &z), refusal(2));
    assert_eq!(proof(2, &[]), refusal(3));
    assert_eq!(
        verdict(
            &system,
            [(Direction::Backward, Fact::Above(sets(&[], &[])))]
        ),
        "lemma 1 (backward above) does not hold at the goal, in state \"s2\""
    );
}

#[test]
fn a_trap() {
    let mut system = empty_system(1, 3);
    let step = |change| Transition::new(State(0), State(0), vec![], None, change).unwrap();
    system.transitions = vec![
        step(vec![(X, -2), (Y, 1)]),
        step(vec![(Y, -1), (X, 1)]),
        step(vec![(Y, -1), (Z, 1)]),
    ];
    system.start.bounds = vec![Bound::exactly(X, 2)];
    system.goal.states = vec![State(0)];
    system.goal.condition = Formula::all([X, Y, Z].map(|own| Formula::equals(own, 0)));
    let marked = |trap: &[Counter]| {
        let everywhere = Formula::at_least_zero(Linear::new(trap.iter().map(|&own| (own, 1)), -1));
        forward(
            &system,
            Fact::Formula {
                everywhere,
                at: vec![],
            },
        )
    };
    assert_eq!(marked(&[X, Y, Z]), "valid");
    assert_eq!(marked(&[X, Y]), not_kept("forward formula", 2, 0, 0));
}

#[test]
fn formula() {
    let total =
        |relation, constant| Formula::atom(Linear::new([(X, -1), (Y, -1)], constant), relation);
    let with = |second| forward(&system(), formulas(total(Relation::Zero, 0), second));
    assert_eq!(with(total(Relation::AtLeastZero, 2)), "valid");
    assert_eq!(
        with(total(Relation::AtLeastZero, 1)),
        not_kept("forward formula", 0, 0, 1)
    );
    assert_eq!(
        with(total(Relation::AtLeastZero, 3)),
        not_kept("forward formula", 2, 1, 2)
    );
    let even = total(Relation::MultipleOf(2.into()), 0);
    assert_eq!(with(even), not_kept("forward formula", 2, 1, 2));
}

#[test]
fn tallies_of_transitions() {
    let moved = |transition| {
        let fired = Variable::Fired(TransitionId(transition));
        let unused = [X.into(), Y.into(), fired].map(|own: Variable| Formula::equals(own, 0));
        let balances = [
            Linear::new([(X.into(), 1), (fired, 1)], -2),
            Linear::new([(Y.into(), 1), (fired, -1)], 0),
        ];
        let fact = formulas(
            Formula::all(unused),
            Formula::all(balances.map(Formula::zero)),
        );
        forward(&system(), fact)
    };
    assert_eq!(moved(1), "valid");
    assert_eq!(moved(3), not_kept("forward formula", 1, 1, 1));
}

#[test]
fn a_backward_lemma_assumes_only_those_before_it() {
    let mut system = system();
    system.transitions.pop();
    let total = Linear::new([(X, 1), (Y, 1)], 0);
    let at_start = Fact::Formula {
        everywhere: Formula::TRUE,
        at: vec![(State(0), Formula::zero(total.clone()))],
    };
    let needs = Fact::Formula {
        everywhere: Formula::TRUE,
        at: vec![
            (State(0), Formula::FALSE),
            (State(1), Formula::at_least_zero(total.plus(-3))),
        ],
    };
    let lemmas = [(Direction::Forward, at_start), (Direction::Backward, needs)];
    assert_eq!(verdict(&system, lemmas.clone()), "valid");
    let reversed = lemmas.into_iter().rev();
    assert_eq!(
        verdict(&system, reversed),
        not_kept("backward formula", 0, 0, 1)
    );
}

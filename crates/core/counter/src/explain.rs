//! Proofs in words, with the user's names.

use crate::{
    Atom, Counter, Direction, Fact, Formula, Int, Lemma, Marking, Proof, Relation, State, System,
    Variable,
};

/// Longer lists are cut short; the certificate has all of them.
const LISTED: usize = 200;

/// Every lemma of the proof, and the conclusion.
pub fn explain(system: &System, proof: &Proof) -> String {
    let names = Names(system);
    let mut text = String::new();
    for (index, lemma) in proof.lemmas.iter().enumerate() {
        let scope = match lemma.direction {
            Direction::Forward => "From the start onward",
            Direction::Backward => "Wherever the goal can still be reached",
        };
        text += &format!("{}. {scope}:\n", index + 1);
        text += &format!("   {}\n", listed(names.lines(lemma), "\n   "));
    }
    let conclusion = match proof.direction() {
        _ if proof.lemmas.is_empty() => "No configuration meets the goal.\n",
        Direction::Forward => "No goal configuration satisfies all of this.\n",
        Direction::Backward => "No start configuration satisfies all of this.\n",
    };
    text + conclusion
}

/// One line on why the goal is out of reach.
pub fn summarize(proof: &Proof) -> String {
    let reason = match proof.lemmas.last().map(|lemma| &lemma.fact) {
        None => "no configuration meets the goal",
        Some(Fact::Support(_)) => {
            "tracking which counters can be non-zero in each state rules the goal out"
        }
        Some(Fact::Formula { .. }) => {
            "an arithmetic invariant that every step keeps rules the goal out"
        }
        Some(Fact::Above(_)) if proof.direction() == Direction::Forward => {
            "every reachable marking holds more tokens than the goal allows"
        }
        Some(Fact::Above(_)) => "reaching the goal takes more than the start provides",
        Some(Fact::Below(_)) => "upper bounds that every step keeps rule the goal out",
        Some(Fact::Among(_)) => {
            "only finitely many configurations matter, and none leads to the goal"
        }
    };
    reason.to_owned()
}

fn listed(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(LISTED).collect();
    if items.next().is_some() {
        shown.push("…".to_owned());
    }
    shown.join(separator)
}

struct Names<'a>(&'a System);

impl Names<'_> {
    fn lines<'a>(&'a self, lemma: &'a Lemma) -> Box<dyn Iterator<Item = String> + 'a> {
        let markings = |states: &'a [Vec<Marking>], relation: &'a str, rest: &'a str| {
            self.by_state(states.iter().map(move |markings| {
                let one = |marking| self.marking(marking, relation);
                (!markings.is_empty()).then(|| listed(markings.iter().map(one), " or ") + rest)
            }))
        };
        match &lemma.fact {
            Fact::Support(states) => self.by_state(states.iter().map(|live| {
                Some(match live.as_deref()? {
                    [] => "every counter is 0".to_owned(),
                    all if all.len() == self.0.counters.len() => "anything".to_owned(),
                    live => {
                        let names = listed(live.iter().map(|&c| self.counter(c)), ", ");
                        format!("every counter is 0 but {names}")
                    }
                })
            })),
            Fact::Formula { everywhere, at } => {
                let own = at
                    .iter()
                    .filter(|entry| !entry.1.is_true())
                    .map(|(state, formula)| {
                        format!("in {}: {}", self.state(*state), self.formula(formula))
                    });
                Box::new(
                    everywhere
                        .conjuncts()
                        .iter()
                        .map(|part| self.formula(part))
                        .chain(own),
                )
            }
            Fact::Above(states) => markings(states, ">=", ""),
            Fact::Below(states) => markings(states, "<=", ", the other counters being 0"),
            Fact::Among(states) => markings(states, "=", ", the other counters being 0"),
        }
    }

    /// One line for each state that has a description, and one for the others.
    fn by_state<'a>(
        &'a self,
        descriptions: impl Iterator<Item = Option<String>> + Clone + 'a,
    ) -> Box<dyn Iterator<Item = String> + 'a> {
        let states = self.0.state_ids().zip(descriptions);
        let excluded = states.clone().filter(|entry| entry.1.is_none());
        let excluded = listed(excluded.map(|entry| self.state(entry.0)), ", ");
        let never = (!excluded.is_empty()).then(|| format!("never in {excluded}"));
        let lines =
            states.filter_map(|(state, text)| Some(format!("in {}: {}", self.state(state), text?)));
        Box::new(never.into_iter().chain(lines))
    }

    fn marking(&self, marking: &Marking, relation: &str) -> String {
        let entry = |&(counter, value): &(Counter, u64)| match value {
            Marking::OMEGA => format!("any {}", self.counter(counter)),
            value => format!("{} {relation} {value}", self.counter(counter)),
        };
        format!("{{{}}}", listed(marking.entries().iter().map(entry), ", "))
    }

    fn formula(&self, formula: &Formula) -> String {
        let inner = |part: &Formula| match part {
            Formula::Atom(atom) => self.atom(atom),
            part => format!("({})", self.formula(part)),
        };
        match formula {
            always if always.is_true() => "anything".to_owned(),
            never if never.is_false() => "never".to_owned(),
            Formula::Atom(atom) => self.atom(atom),
            Formula::All(parts) => listed(parts.iter().map(inner), " and "),
            Formula::Any(parts) => listed(parts.iter().map(inner), " or "),
        }
    }

    /// Negative terms go to the other side, so that no minus sign is needed.
    fn atom(&self, Atom { linear, relation }: &Atom) -> String {
        let side = |sign: Int| {
            let terms = linear
                .terms()
                .iter()
                .map(|(variable, factor)| (Some(*variable), factor * &sign));
            let terms = terms.chain([(None, &linear.constant * &sign)]);
            let words = terms
                .filter(|term| term.1 > Int::ZERO)
                .map(|term| match term {
                    (None, constant) => constant.to_string(),
                    (Some(variable), factor) if factor.is_one() => self.variable(variable),
                    (Some(variable), factor) => format!("{factor}*{}", self.variable(variable)),
                });
            Some(listed(words, " + "))
                .filter(|sum| !sum.is_empty())
                .unwrap_or_else(|| "0".to_owned())
        };
        let (mut left, mut right) = (side(Int::ONE), side(Int::NEG_ONE));
        let swapped = linear.terms().iter().all(|term| term.1 < Int::ZERO);
        if swapped {
            std::mem::swap(&mut left, &mut right);
        }
        match relation {
            Relation::AtLeastZero if swapped => format!("{left} <= {right}"),
            Relation::AtLeastZero => format!("{left} >= {right}"),
            Relation::Zero => format!("{left} = {right}"),
            Relation::MultipleOf(modulus) => format!("{left} = {right} (mod {modulus})"),
            Relation::NotMultipleOf(modulus) => format!("{left} != {right} (mod {modulus})"),
        }
    }

    fn variable(&self, variable: Variable) -> String {
        match variable {
            Variable::Counter(counter) => self.counter(counter),
            Variable::Fired(transition) => format!("times(transition {})", transition.0),
        }
    }

    fn counter(&self, counter: Counter) -> String {
        name(&self.0.counters[counter.index()])
    }

    fn state(&self, state: State) -> String {
        name(&self.0.states[state.index()])
    }
}

/// A name, quoted unless it reads as one word.
pub(crate) fn name(text: &str) -> String {
    let plain = text.starts_with(|first: char| !first.is_ascii_digit())
        && text
            .chars()
            .all(|letter| letter.is_alphanumeric() || letter == '_');
    if plain {
        text.to_owned()
    } else {
        format!("{text:?}")
    }
}

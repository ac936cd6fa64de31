//! The class automaton for the words of another one on which some formulas hold.
//!
//! A `forall` is a class condition, and all else is left to the transducer (see [`guess`]). The
//! [`cases`] get disjoint letters, which keeps the whole decidable if each of them is.

use dataword_automata::{Dfa, Edge, Factored, Letter, Transducer, labels};
use dataword_base::{Meter, Numbering, Stop, cost};
use dataword_syntax::{Alphabet, Side, UniqueNames};

use super::cases::{self, Case, NamedClaim};
use super::guess::{self, Mark, Output, Role};

/// The automaton that copies each tag and accepts every word.
pub(crate) fn every_word(alphabet: &Alphabet) -> Factored {
    let mut transducer = Transducer::default();
    let target = transducer.add_state("p".to_owned(), true);
    transducer.initial.push(target);
    transducer.edges[0].extend(alphabet.tags().map(|tag| Edge {
        tag,
        letter: tag.0,
        target,
    }));
    Factored {
        alphabet: alphabet.clone(),
        letters: alphabet.names.clone(),
        transducer,
        conditions: Vec::new(),
        state_names: Vec::new(),
    }
}

/// Accepts the words of `base` that satisfy all of `formulas` and, unless there are none, at least
/// one of `alternatives`. The formulas are over the alphabet of `base`.
pub(crate) fn restrict(
    base: &Factored,
    formulas: &[NamedClaim],
    alternatives: &[NamedClaim],
    meter: &mut Meter,
) -> Result<Factored, Stop> {
    let cases = cases::of(formulas, alternatives, meter)?;
    let mut builder = Builder::new(base);
    for (number, case) in cases.iter().enumerate() {
        builder.add_transducer(number, case, meter)?;
    }
    builder.finish(&cases, meter)
}

struct Builder<'a> {
    base: &'a Factored,
    result: Factored,
    /// For each letter, its case and what it stands for there.
    letters: Numbering<(usize, Output)>,
}

impl<'a> Builder<'a> {
    fn new(base: &'a Factored) -> Self {
        let result = Factored {
            transducer: Transducer::default(),
            ..every_word(&base.alphabet)
        };
        let letters = Numbering::default();
        Self {
            base,
            result,
            letters,
        }
    }

    fn add_transducer(
        &mut self,
        number: usize,
        case: &Case,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let (part, outputs) = guess::transducer(&self.base.transducer, &case.guesses, meter)?;
        let whole = &mut self.result.transducer;
        let offset = whole.states() as u32;
        whole
            .initial
            .extend(part.initial.iter().map(|state| offset + state));
        whole.names.extend(part.names);
        whole.accepting.extend(part.accepting);
        for mut edges in part.edges {
            meter.spend(cost::ALLOCATION * edges.len())?;
            for edge in &mut edges {
                let output = outputs[edge.letter as usize].clone();
                edge.letter = self.letters.insert_full((number, output)).0 as Letter;
                edge.target += offset;
            }
            whole.edges.push(edges);
        }
        Ok(())
    }

    fn finish(mut self, cases: &[Case], meter: &mut Meter) -> Result<Factored, Stop> {
        let names = &mut self.result.transducer.names;
        *names = match &self.base.transducer.names[..] {
            [only] => (0..names.len()).map(|n| format!("{only}{n}")).collect(),
            _ => UniqueNames::all(std::mem::take(names)),
        };
        if self.letters.is_empty() {
            return Ok(self.result);
        }
        let names = self
            .letters
            .iter()
            .map(|(_, output)| self.letter_name(output));
        self.result.letters = UniqueNames::all(names);
        let base_letters: Vec<Letter> = self.letters.iter().map(|(_, out)| out.letter).collect();
        for (number, condition) in self.base.conditions.iter().enumerate() {
            let (dfa, origins) = condition.over(&base_letters, meter)?;
            let names = self
                .base
                .state_names
                .get(number)
                .map_or(&[][..], Vec::as_slice);
            let names = origins
                .iter()
                .filter_map(|&state| names.get(state as usize));
            self.add_condition(dfa, names.cloned().collect());
        }
        let mut possible: Vec<usize> = self.letters.iter().map(|(case, _)| *case).collect();
        possible.dedup();
        for &number in &possible {
            for &(name, dfa) in &cases[number].conditions {
                let alone = cases.len() == 1 && cases[0].conditions.len() == 1;
                let prefix = if alone {
                    String::new()
                } else {
                    format!("{name}_")
                };
                self.add_forall(number, &prefix, dfa, possible.len() > 1, meter)?;
            }
            for (slot, guess) in cases[number].guesses.iter().enumerate() {
                if guess.iter().any(|alternative| alternative.quantified) {
                    self.add_marks(number, slot, meter)?;
                }
            }
        }
        if possible.len() > 1 {
            self.add_one_case(meter)?;
        }
        Ok(self.result)
    }

    /// Applies `dfa` to the words of one case. Beside other cases it must accept their words too.
    fn add_forall(
        &mut self,
        case: usize,
        prefix: &str,
        dfa: &Dfa,
        beside_others: bool,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let waits = beside_others && !dfa.accepts(Dfa::INITIAL);
        let step = |&state: &Option<_>, letter: Letter, side| match &self.letters[letter as usize] {
            (of, Output { tag, .. }) if *of == case => {
                Some(dfa.step(state.unwrap_or(Dfa::INITIAL), tag.0, side))
            }
            _ => state,
        };
        let accepting = |state: &Option<_>| state.is_none_or(|state| dfa.accepts(state));
        let start = (!waits).then_some(Dfa::INITIAL);
        let (lifted, states) = Dfa::explore(self.letters.len(), start, step, accepting, meter)?;
        let names = state_names(dfa, &self.base.alphabet);
        let names = states.iter().map(|state| match state {
            Some(state) => format!("{prefix}{}", names[*state as usize]),
            None => format!("{prefix}idle"),
        });
        self.add_condition(lifted, UniqueNames::all(names));
        Ok(())
    }

    /// Forces one value to carry all the marks of one guess.
    fn add_marks(&mut self, case: usize, slot: usize, meter: &mut Meter) -> Result<(), Stop> {
        let step = |&role: &Role, letter: Letter, side| match &self.letters[letter as usize] {
            (of, output) if *of == case && side == Side::Same => role.after(output.marks[slot]),
            _ => role,
        };
        let accepting = |&role: &Role| role != Role::Dead;
        let (dfa, roles) = Dfa::explore(self.letters.len(), Role::Unseen, step, accepting, meter)?;
        self.add_condition(
            dfa,
            roles.iter().map(|role| role.name().to_owned()).collect(),
        );
        Ok(())
    }

    /// Rejects words that mix the letters of two cases. The transducer emits none, but the test
    /// for a union of priority conditions looks at the class condition alone.
    fn add_one_case(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Met {
            Nothing,
            Case(usize),
            Several,
        }
        let step = |&met: &Met, letter: Letter, _| {
            let own = Met::Case(self.letters[letter as usize].0);
            if met == Met::Nothing || met == own {
                own
            } else {
                Met::Several
            }
        };
        let accepting = |&met: &Met| met != Met::Several;
        let (dfa, keys) = Dfa::explore(self.letters.len(), Met::Nothing, step, accepting, meter)?;
        let name = |met: &Met| match met {
            Met::Nothing => "start".to_owned(),
            Met::Case(case) => format!("case{}", case + 1),
            Met::Several => "dead".to_owned(),
        };
        self.add_condition(dfa, keys.iter().map(name).collect());
        Ok(())
    }

    fn add_condition(&mut self, dfa: Dfa, names: Vec<String>) {
        self.result.conditions.push(dfa);
        self.result.state_names.push(names);
    }

    /// The base's name for the letter, and the marks that say something.
    fn letter_name(&self, output: &Output) -> String {
        let marks = output.marks.iter().filter(|&&mark| mark != Mark::Free);
        let name = self.base.letters[output.letter as usize].clone();
        marks.fold(name, |name, mark| name + "_" + mark.name())
    }
}

/// Names each state of a DFA over tags after the event that first leads to it.
fn state_names(dfa: &Dfa, alphabet: &Alphabet) -> Vec<String> {
    let mut names = vec![None; dfa.states()];
    names[Dfa::INITIAL as usize] = Some("start".to_owned());
    let live = dfa.live();
    for state in dfa.state_ids() {
        for ((letter, side), &target) in labels(dfa.letters).zip(dfa.row(state)) {
            let tag = &alphabet.names[letter as usize];
            let either = dfa.step(state, letter, Side::Same) == target;
            names[target as usize].get_or_insert_with(|| match side {
                _ if !live[target as usize] => "dead".to_owned(),
                Side::Other if !either => format!("other_{tag}"),
                _ => tag.clone(),
            });
        }
    }
    names.into_iter().map(Option::unwrap_or_default).collect()
}

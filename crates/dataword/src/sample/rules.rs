//! Logs that satisfy rules over fields, groups and time.
//!
//! The words of a reduced question are spelt out as rows. Where those are too few, or break a rule
//! that the reduction lost, a local search finds more near them and near a witness.

use std::collections::BTreeSet;

use dataword_automata::{Factored, sample};
use dataword_base::{Budget, Meter, Numbering};
use dataword_properties::Properties;
use dataword_property_automata::factored;
use dataword_reduction::{Focus, Letters, reduce};
use dataword_rows::{Columns, Draft, Walk, focuses};
use dataword_syntax::Event;

use crate::fields::Column;
use crate::logs::Judge;
use crate::{Error, Options, Question, Verdict, Word};

/// The work for the words of the reduced question, and for finding one more log near the others.
const WORK: u64 = 500_000_000;

/// Different logs that answer `question`, which is about `file`, and what ran out if they are few.
pub(super) fn logs(
    question: &Question,
    file: &Properties,
    wanted: &sample::Options,
    options: &Options,
) -> Result<(Vec<Word>, Option<String>), Error> {
    let (budget, columns) = (options.budget(), &question.columns()?);
    let solution = question.decide(options, budget.share(2))?;
    if solution.verdict() == Verdict::Empty {
        return Ok((Vec::new(), None));
    }
    options.progress.begin("sampling");
    let (meter, judge) = (&mut budget.meter(), Judge::new(question, None, columns));
    let mut seeds = Seeds::new(file, budget.clone());
    let mut near = Vec::from_iter(solution.witness().map(|it| columns.read(&it.columns())));
    let (mut words, mut seen) = (Vec::new(), BTreeSet::new());
    for round in 0.. {
        if words.len() == wanted.count {
            break;
        }
        let faults = |draft: &Draft, meter: &mut Meter| {
            let written = columns.written(draft);
            let length = wanted
                .length
                .map_or(0, |it| it.abs_diff(written[0].1.len()));
            let is_old = seen.contains(&renamed(written));
            Ok::<_, Error>(judge.faults(draft, meter)? + length + usize::from(is_old))
        };
        let mut walk = Walk::new(
            columns,
            wanted.seed.unwrap_or(0).wrapping_add(round),
            faults,
        );
        let next = seeds.as_mut().and_then(|it| it.next(columns, wanted));
        let found = match &next {
            Some(seed) => walk.find(std::slice::from_ref(seed), 0, meter),
            None => walk.find(&near, WORK, meter),
        };
        match found {
            Ok(Some(draft)) => {
                let written = columns.written(&draft);
                meter.set_aside(BYTES_PER_CELL * written.len() * written[0].1.len());
                seen.insert(renamed(written.clone()));
                words.push(Word::from_columns(written));
                near.insert(0, draft);
                near.truncate(NEAR);
            }
            Ok(None) if next.is_some() => near.extend(next.filter(|_| near.len() < NEAR)),
            Ok(None) => return Ok((words, Some("the search for more logs ended".to_owned()))),
            Err(error) => return Ok((words, Some(error.stop.ok_or(error)?.to_string()))),
        }
    }
    Ok((words, None))
}

/// How many logs the local search starts from.
const NEAR: usize = 16;

/// The memory that is set aside for printing one cell of a log.
const BYTES_PER_CELL: usize = 64;

/// How many words of the reduced question are listed at first.
const FIRST_LISTED: usize = 256;

/// Groups that satisfy what the first reduction keeps of the rules.
struct Seeds {
    automaton: Factored,
    letters: Letters,
    focus: Focus,
    budget: Budget,
    /// How many words the last listing asked for; `None` once one has found fewer.
    listed: Option<usize>,
    /// The words that are not yet spelt out, in reverse.
    pending: Vec<Vec<Event>>,
}

impl Seeds {
    fn new(file: &Properties, budget: Budget) -> Option<Self> {
        let focus = focuses(file, None).into_iter().next()?;
        let built = budget.share(2).meter().attempt(WORK, |meter| {
            let reduced = reduce(file, None, &focus, meter)?;
            Ok((factored(&reduced.premises, meter)?, reduced.letters))
        });
        let (automaton, letters) = built.ok()??;
        Some(Self {
            automaton,
            letters,
            focus,
            budget,
            listed: Some(0),
            pending: Vec::new(),
        })
    }

    /// Lists more words as they are used, so that those waiting never take the memory of the logs.
    fn next(&mut self, columns: &Columns, wanted: &sample::Options) -> Option<Draft> {
        if self.pending.is_empty() {
            let used = self.listed.filter(|&used| used < wanted.count)?;
            let count = wanted.count.min(FIRST_LISTED.max(2 * used));
            let options = sample::Options {
                count,
                ..wanted.clone()
            };
            // Half the time is kept for the local search.
            let meter = &mut self.budget.share(2).meter();
            let words = sample::words(&self.automaton, &options, meter).words;
            self.listed = Some(count).filter(|_| words.len() == count);
            self.pending = words.into_iter().skip(used).rev().collect();
        }
        let meter = &mut Meter::unlimited().with_work(WORK);
        let word = self.pending.pop()?;
        columns.spell(&word, &self.letters, &self.focus, meter).ok()
    }
}

/// The columns with the values numbered in the order in which they occur.
fn renamed(mut columns: Vec<Column>) -> Vec<Column> {
    let mut values = Numbering::default();
    for text in &mut columns[1].1 {
        *text = values.insert_full(std::mem::take(text)).0.to_string();
    }
    columns
}

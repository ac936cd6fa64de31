//! What a machine means: its operations run one by one, on numbers of any size.

use std::collections::BTreeMap;

use dashu_int::IBig as Int;
use dataword_base::{Meter, Stop, cost};
use dataword_syntax::Tag;
use rustc_hash::FxHashSet;

use super::{Action, Machine, Operation};

/// The counters that are not zero.
pub type Values = BTreeMap<u32, Int>;

/// A state and the counters.
pub type Configuration = (u32, Values);

/// Adds `amount`, unless the counter would go below zero.
pub fn add(values: &mut Values, counter: u32, amount: Int) -> Option<()> {
    let sum = values.remove(&counter).unwrap_or_default() + amount;
    let natural = sum >= Int::ZERO;
    if !sum.is_zero() {
        values.insert(counter, sum);
    }
    natural.then_some(())
}

impl Action {
    /// The counters after the operations, unless one of them blocks.
    pub fn apply(&self, mut values: Values) -> Option<Values> {
        for &operation in &self.operations {
            match operation {
                Operation::Add(counter, amount) => add(&mut values, counter, amount.into())?,
                Operation::Subtract(counter, amount) => {
                    add(&mut values, counter, -Int::from(amount))?
                }
                Operation::Zero(counter) if values.contains_key(&counter) => return None,
                Operation::Zero(_) => {}
            }
        }
        Some(values)
    }

    /// About how long it takes to copy `values` and apply the action.
    pub fn work(&self, values: &Values) -> usize {
        150 + 50 * (values.len() + self.operations.len())
    }

    /// How many tags of `word` are read after the action, if it can be taken when `read` are.
    pub fn reads(&self, word: &[Tag], read: usize) -> Option<usize> {
        match &self.tag {
            None => Some(read),
            Some(tag) => (word.get(read) == Some(tag)).then_some(read + 1),
        }
    }
}

impl Machine {
    /// Whether some run reads this word and accepts. The search is breadth first, so it finds a run
    /// if there is one. If there is none, and transitions that read nothing can count up for ever,
    /// only the meter ends it: a solver can answer instead.
    pub fn accepts(&self, word: &[Tag], meter: &mut Meter) -> Result<bool, Stop> {
        Ok(self.stuck_after(word, meter)?.is_none())
    }

    /// `None` if the machine [accepts](Machine::accepts) the word; else the most tags that a run reads.
    pub fn stuck_after(&self, word: &[Tag], meter: &mut Meter) -> Result<Option<usize>, Stop> {
        let mut furthest = 0;
        let (leaving, accepting) = (self.control.leaving(), self.control.accepting());
        let initial = self.control.initial.iter();
        let mut layer: Vec<_> = initial.map(|&state| (0, (state, Values::new()))).collect();
        let mut seen: BTreeMap<usize, FxHashSet<Configuration>> = BTreeMap::new();
        while let Some(least) = layer.iter().map(|(read, _)| *read).min() {
            seen = seen.split_off(&least);
            for (read, (state, values)) in std::mem::take(&mut layer) {
                if read == word.len() && accepting[state as usize] {
                    return Ok(None);
                }
                furthest = furthest.max(read);
                for rule in &leaving[state as usize] {
                    meter.spend(cost::SCAN)?;
                    let Some(read) = rule.label.reads(word, read) else {
                        continue;
                    };
                    meter.spend(2 * rule.label.work(&values))?;
                    let Some(values) = rule.label.apply(values.clone()) else {
                        continue;
                    };
                    if seen
                        .entry(read)
                        .or_default()
                        .insert((rule.target, values.clone()))
                    {
                        layer.push((read, (rule.target, values)));
                    }
                }
            }
        }
        Ok(Some(furthest))
    }
}

//! A local search among logs, by small random changes.

use dataword_base::{Meter, Stop, cost};
use fastrand::Rng;

use crate::columns::{Columns, Draft, Row};

/// The changes that are tried before the search starts again from a seed.
const STEPS: usize = 150;
/// One in so many changes for the worse is kept.
const SETBACKS: u32 = 12;
/// How many rows the search may add to a seed.
const GROWTH: usize = 12;

/// A search for logs with no fault. `faults` counts the demands that a log does not meet.
pub struct Walk<'a, Faults> {
    columns: &'a Columns,
    faults: Faults,
    rng: Rng,
}

impl<'a, E: From<Stop>, Faults: FnMut(&Draft, &mut Meter) -> Result<usize, E>> Walk<'a, Faults> {
    /// One `seed` always gives the same search.
    pub fn new(columns: &'a Columns, seed: u64, faults: Faults) -> Self {
        let rng = Rng::with_seed(seed);
        Self {
            columns,
            faults,
            rng,
        }
    }

    /// The first of the `seeds` that has no fault, or else such a log near one of them or near a
    /// random row. It gives up once it has spent `work`.
    pub fn find(
        &mut self,
        seeds: &[Draft],
        work: u64,
        meter: &mut Meter,
    ) -> Result<Option<Draft>, E> {
        for seed in seeds {
            if self.faults(seed, meter)? == 0 {
                return Ok(Some(seed.clone()));
            }
        }
        let end = meter.spent().saturating_add(work);
        for round in 0.. {
            let mut draft = match seeds.get(round % (seeds.len() + 1)) {
                Some(seed) => seed.clone(),
                None => Draft {
                    rows: vec![self.row()],
                },
            };
            let (mut faults, longest) = (usize::MAX, draft.rows.len() + GROWTH);
            for _ in 0..STEPS {
                if meter.spent() >= end {
                    return Ok(None);
                }
                let changed = self.changed(&draft, longest);
                match self.faults(&changed, meter)? {
                    0 => return Ok(Some(changed)),
                    new if new <= faults || self.rng.u32(..SETBACKS) == 0 => {
                        (draft, faults) = (changed, new)
                    }
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    /// `draft`, which has no fault, with fewer rows, shorter pauses and plainer texts where that
    /// keeps it so. It stops early when the meter does.
    pub fn simplified(&mut self, mut draft: Draft, meter: &mut Meter) -> Draft {
        let columns = self.columns;
        let mut keep = |draft: &mut Draft, change: &dyn Fn(&mut Vec<Row>)| {
            let mut changed = draft.clone();
            change(&mut changed.rows);
            let kept = changed == *draft || self.faults(&changed, meter).ok()? == 0;
            if kept {
                *draft = changed;
            }
            Some(kept)
        };
        let mut simplify = || {
            for at in (0..draft.rows.len())
                .rev()
                .chain((0..draft.rows.len()).rev())
            {
                if draft.rows.len() > at.max(1) {
                    keep(&mut draft, &|rows| drop(rows.remove(at)))?;
                }
            }
            for (field, column) in columns.fields.iter().enumerate().skip(1) {
                for text in column.texts.iter().take(2).rev() {
                    keep(&mut draft, &|rows| {
                        for row in rows {
                            row.texts[field].clone_from(text);
                        }
                    })?;
                }
            }
            for at in 0..draft.rows.len() {
                for &pause in &columns.pauses {
                    if keep(&mut draft, &|rows| rows[at].pause = pause)? {
                        break;
                    }
                }
                for (field, column) in columns.fields.iter().enumerate().skip(1) {
                    keep(&mut draft, &|rows| {
                        rows[at].texts[field] = column.texts[0].clone()
                    })?;
                }
            }
            Some(())
        };
        simplify();
        draft
    }

    fn faults(&mut self, draft: &Draft, meter: &mut Meter) -> Result<usize, E> {
        meter.spend(
            2 * cost::FORMULA + cost::OBJECT * draft.rows.len() * self.columns.fields.len(),
        )?;
        (self.faults)(draft, meter)
    }

    fn changed(&mut self, draft: &Draft, longest: usize) -> Draft {
        let (mut rows, fresh) = (draft.rows.clone(), self.row());
        let [at, other] = [(); 2].map(|()| self.rng.usize(..rows.len()));
        let (field, may_grow) = (self.rng.usize(..fresh.texts.len()), rows.len() < longest);
        match self.rng.u8(..10) {
            0 if may_grow => rows.insert(self.rng.usize(..=rows.len()), fresh),
            1 if may_grow => rows.insert(self.rng.usize(..=rows.len()), rows[other].clone()),
            2 if rows.len() > 1 => drop(rows.remove(at)),
            3 => rows.swap(at, other),
            4 => rows[at].texts[field] = rows[other].texts[field].clone(),
            5 if field > 0 => rows
                .iter_mut()
                .for_each(|row| row.texts[field] = fresh.texts[field].clone()),
            5 => rows
                .iter_mut()
                .skip(1)
                .for_each(|row| row.pause = fresh.pause),
            6 | 7 if !self.columns.pauses.is_empty() => rows[at].pause = fresh.pause,
            _ => rows[at].texts[field] = fresh.texts[field].clone(),
        }
        Draft { rows }
    }

    fn row(&mut self) -> Row {
        let columns = self.columns.fields.iter();
        let texts = columns.map(|it| self.rng.choice(&it.texts).cloned().unwrap_or_default());
        Row {
            texts: texts.collect(),
            pause: self.rng.choice(&self.columns.pauses).copied().unwrap_or(0),
        }
    }
}

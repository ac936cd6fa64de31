//! The temporal operators, from the truth of their operands at each row to their own.
//!
//! Times do not decrease, so the rows within a bound of a row form a window, and both of its ends
//! move on as the row does. An operator costs one pass.

use crate::formula::{Binary, Bound, Unary};

/// The time of each row, in nanoseconds.
pub struct Timeline<Time>(pub Time);

impl<Time: Fn(usize) -> i128> Timeline<Time> {
    pub fn unary(&self, operator: Unary, bound: Bound, p: &[bool]) -> Vec<bool> {
        let some = |binary, p: &[bool]| self.binary(binary, bound, &vec![true; p.len()], p);
        match operator {
            Unary::Next => [&p[1..], &[false]].concat(),
            Unary::Previously => [&[false], &p[..p.len() - 1]].concat(),
            Unary::Eventually => some(Binary::Until, p),
            Unary::Once => some(Binary::Since, p),
            Unary::Always => negated(&some(Binary::Until, &negated(p))),
            Unary::Historically => negated(&some(Binary::Since, &negated(p))),
        }
    }

    pub fn binary(&self, operator: Binary, bound: Bound, p: &[bool], q: &[bool]) -> Vec<bool> {
        if operator == Binary::Since {
            return self.count_back(1, bound, p, q);
        }
        // The future is the past of the mirrored log.
        let mirrored = Timeline(|at: usize| -(self.0)(p.len() - 1 - at));
        let mut truth = mirrored.count_back(1, bound, &reversed(p), &reversed(q));
        truth.reverse();
        if operator == Binary::Unless {
            let for_good = p.iter().rev().take_while(|&&holds| holds).count();
            truth[p.len() - for_good..].fill(true);
        }
        truth
    }

    pub fn at_least(&self, count: u64, bound: Bound, p: &[bool]) -> Vec<bool> {
        self.count_back(count, bound, &vec![true; p.len()], p)
    }

    /// Whether `q` holds at `count` rows within the bound up to here, and `p` at every row after
    /// each of them.
    fn count_back(&self, count: u64, bound: Bound, p: &[bool], q: &[bool]) -> Vec<bool> {
        let (least, most) = bound.nanoseconds();
        // The window is `start..end`. `q` holds at so many rows before each of its ends.
        let (mut start, mut end, mut before_start, mut before_end) = (0, 0, 0, 0);
        let step = |here: usize| {
            let age = |row: usize| (self.0)(here) - (self.0)(row);
            while end <= here && (least == 0 || age(end) >= least) {
                before_end += u64::from(q[end]);
                end += 1;
            }
            while start < here && (!p[here] || most.is_some_and(|most| age(start) > most)) {
                before_start += u64::from(q[start]);
                start += 1;
            }
            before_end.saturating_sub(before_start) >= count
        };
        (0..p.len()).map(step).collect()
    }
}

fn negated(truth: &[bool]) -> Vec<bool> {
    truth.iter().map(|holds| !holds).collect()
}

fn reversed(truth: &[bool]) -> Vec<bool> {
    truth.iter().rev().copied().collect()
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn windows_agree_with_the_definitions() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..3000 {
            let size = rng.usize(1..9);
            let mut times: Vec<i128> = (0..size).map(|_| rng.i128(0..9)).collect();
            times.sort_unstable();
            let [p, q] = [(); 2].map(|()| (0..size).map(|_| rng.u8(..3) > 0).collect::<Vec<_>>());
            let least = Duration::from_nanos(rng.u64(..3));
            let most = rng
                .bool()
                .then(|| least + Duration::from_nanos(rng.u64(..4)));
            let (bound, timeline) = (Bound { least, most }, Timeline(|at: usize| times[at]));
            for here in 0..size {
                let counts =
                    |at: &usize| q[*at] && bound.contains((times[*at] - times[here]).abs());
                let until = (here..size)
                    .filter(counts)
                    .any(|at| !p[here..at].contains(&false));
                let since = (0..=here)
                    .filter(counts)
                    .any(|at| !p[at + 1..=here].contains(&false));
                let found = |operator| timeline.binary(operator, bound, &p, &q)[here];
                assert_eq!(found(Binary::Until), until);
                assert_eq!(found(Binary::Since), since);
                assert_eq!(found(Binary::Unless), until || !p[here..].contains(&false));
                let twice = (0..=here).filter(counts).count() >= 2;
                assert_eq!(timeline.at_least(2, bound, &q)[here], twice);
            }
        }
    }
}

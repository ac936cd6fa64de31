//! Shrinking a contradictory set of properties to a minimal one.

/// Properties that no word satisfies together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    /// Their positions in the file, in order.
    pub positions: Vec<usize>,
    /// Whether dropping any one of them was shown to end the clash.
    pub minimal: bool,
}

/// A clash among `count` properties that are known to clash as a whole. `clashes` says whether
/// those at some positions do, or `None` if it cannot tell.
///
/// It tries to drop blocks of halving size, so `k` culprits among `n` take about `k log n`
/// questions. Fewer properties have more words, so one that was needed stays needed.
pub fn minimal_clash(count: usize, mut clashes: impl FnMut(&[usize]) -> Option<bool>) -> Clash {
    let mut clash = Clash {
        positions: (0..count).collect(),
        minimal: true,
    };
    let mut block = count;
    while block > 1 {
        block = block.min(clash.positions.len()).div_ceil(2);
        let mut end = clash.positions.len();
        while end > 0 {
            let start = end.saturating_sub(block);
            let rest = [&clash.positions[..start], &clash.positions[end..]].concat();
            match if rest.is_empty() {
                Some(false)
            } else {
                clashes(&rest)
            } {
                Some(true) => clash.positions = rest,
                None if block == 1 => clash.minimal = false,
                _ => {}
            }
            end = start;
        }
    }
    clash
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_result_is_one_of_the_planted_clashes() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let count = rng.usize(1..40);
            let mut planted = || (0..rng.usize(1..5)).map(|_| rng.usize(..count)).collect();
            let planted: [Vec<usize>; 3] = [planted(), planted(), planted()];
            let clashes = |set: &[usize]| planted.iter().any(|p| p.iter().all(|n| set.contains(n)));
            let Clash { positions, minimal } = minimal_clash(count, |set| Some(clashes(set)));
            assert!(minimal && clashes(&positions));
            for dropped in 0..positions.len() {
                assert!(!clashes(
                    &[&positions[..dropped], &positions[dropped + 1..]].concat()
                ));
            }
        }
    }

    #[test]
    fn what_cannot_be_decided_is_kept_and_said() {
        let clash = minimal_clash(4, |set| set.contains(&2).then(|| set.contains(&0)));
        let positions = vec![0, 2];
        assert_eq!(
            clash,
            Clash {
                positions,
                minimal: false
            }
        );
    }
}

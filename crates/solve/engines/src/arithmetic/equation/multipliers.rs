//! Guessing the integers behind multipliers that were computed in floating point.

use dataword_counter::Int;

use crate::arithmetic::lp::Sparse;

/// Numbers beyond this have lost their last digits.
const EXACT: f64 = 1e15;

/// Integers in nearly the same proportions, without those that round to zero.
pub(super) fn integers(multipliers: &Sparse) -> Vec<(usize, Int)> {
    let sizes = || multipliers.iter().map(|entry| entry.1.abs());
    let noise = 1e-12 * sizes().fold(0.0, f64::max);
    let unit = sizes()
        .filter(|&size| size > noise.max(1e-9))
        .fold(f64::INFINITY, f64::min);
    let mut scale = 1.0;
    for size in sizes() {
        let larger = scale * denominator(size / unit * scale);
        if larger < EXACT {
            scale = larger;
        }
    }
    let rounded = multipliers
        .iter()
        .map(|&(row, value)| (row as usize, (value / unit * scale).round() as i128));
    rounded
        .filter(|entry| entry.1 != 0)
        .map(|(row, value)| (row, value.into()))
        .collect()
}

/// The denominator of the first convergent of the continued fraction that is close to `value`.
fn denominator(value: f64) -> f64 {
    let (mut previous, mut current, mut rest) = (0.0, 1.0, value.fract());
    let is_whole = |product: f64| (product - product.round()).abs() <= 1e-7 + 1e-11 * product;
    while !is_whole(value * current) && current < EXACT {
        (previous, current) = (current, rest.recip().floor() * current + previous);
        rest = rest.recip().fract();
    }
    current
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fractions_and_noise_round_to_the_least_integers() {
        let multipliers = vec![
            (0, 2.0 / 7.0),
            (1, -1.0 / 3.0 + 1e-14),
            (2, 1e-13),
            (3, 1000.0),
        ];
        let expected = [(0, 6), (1, -7), (3, 21_000)].map(|(row, value)| (row, Int::from(value)));
        assert_eq!(integers(&multipliers), expected);
    }
}

//! Regions against trying every point of a small cube.

use fastrand::Rng;

use super::*;

const SIDE: i64 = 7;

fn cube(length: usize) -> Vec<Vec<Int>> {
    let digit = |number: i64, place: usize| Int::from(number / SIDE.pow(place as u32) % SIDE);
    let point = |number| (0..length).map(|place| digit(number, place)).collect();
    (0..SIDE.pow(length as u32)).map(point).collect()
}

fn within_cube(length: usize) -> Condition {
    Formula::all((0..length).map(|position| Formula::at_most(position, SIDE - 1)))
}

fn row(rng: &mut Rng, length: usize) -> Row {
    let size = [1, 3, 12][rng.usize(..3)];
    let terms: Vec<_> = (0..length).map(|at| (at, rng.i64(-size..=size))).collect();
    Row::new(terms, rng.i64(-3 * size..=3 * size))
}

fn condition(rng: &mut Rng, length: usize, depth: u8) -> Condition {
    if depth > 0 {
        let parts: Vec<_> = (0..3).map(|_| condition(rng, length, depth - 1)).collect();
        return [Formula::any, Formula::all][usize::from(depth % 2)](parts);
    }
    let relation = match rng.u8(..8) {
        0 => Relation::Zero,
        1 => Relation::MultipleOf(rng.u8(2..6).into()),
        2 => Relation::NotMultipleOf(rng.u8(2..4).into()),
        _ => Relation::AtLeastZero,
    };
    Formula::atom(row(rng, length), relation)
}

#[test]
fn a_member_is_found_exactly_when_there_is_one() {
    let (rng, meter) = (&mut Rng::with_seed(1), &mut Meter::unlimited());
    let (points, mut found) = (cube(3), 0);
    for _ in 0..1000 {
        let all = [0, 0, 2, 2].map(|depth| condition(rng, 3, depth));
        let all = Formula::all(all.into_iter().chain([within_cube(3)]));
        let member = Region::naturals(3).find(&[&all], meter).unwrap();
        let expected = points.iter().any(|point| holds(&all, point));
        assert_eq!(member.is_some(), expected, "{all:?}");
        if let Some(Member { values, .. }) = member {
            assert!(points.contains(&values) && holds(&all, &values), "{all:?}");
            found += 1;
        }
    }
    assert!((100..900).contains(&found), "{found}");
}

#[test]
fn an_unbounded_strip_without_integer_points_is_empty() {
    // The triangle of Pugh's example, moved along a line so that no search over values ends.
    let sides = [
        ([11, 13, -24], -27),
        ([-11, -13, 24], 45),
        ([7, -9, 2], 10),
        ([-7, 9, -2], 4),
    ];
    let side = |(factors, constant): ([i64; 3], i64)| {
        Formula::at_least_zero(Row::new(factors.into_iter().enumerate(), constant))
    };
    let strip = Formula::all(sides.map(side));
    let member = Region::integers(3).find(&[&strip], &mut Meter::unlimited());
    assert!(member.unwrap().is_none());
}

#[test]
fn the_formula_of_a_normal_region_has_its_members() {
    let (rng, meter) = (&mut Rng::with_seed(2), &mut Meter::unlimited());
    let (points, mut inhabited) = (cube(3), 0);
    for _ in 0..300 {
        let conjunction = Formula::all([condition(rng, 3, 1), within_cube(3)]);
        let mut region = Region::naturals(3);
        let possible = region.assume(&conjunction, meter).unwrap();
        let fit = possible.then(|| region.normalize(meter).unwrap()).flatten();
        let formula = fit.map_or(Formula::FALSE, |_| region.condition());
        for point in &points {
            let (expected, got) = (holds(&conjunction, point), holds(&formula, point));
            assert!(
                got == expected || (got && fit == Some(Fit::Loose)),
                "{conjunction:?} at {point:?}"
            );
        }
        inhabited += usize::from(fit == Some(Fit::Exact));
    }
    assert!(inhabited > 50);
}

#[test]
fn a_hull_is_the_integer_combinations_of_its_points() {
    let (rng, meter) = (&mut Rng::with_seed(3), &mut Meter::unlimited());
    let points = cube(3);
    for _ in 0..40 {
        let chosen: Vec<_> = (0..rng.usize(1..5))
            .map(|_| &points[rng.usize(..points.len())])
            .collect();
        let regions: Vec<_> = chosen.iter().map(|point| Region::point(point)).collect();
        let formula = Region::hull(&regions, meter).unwrap().condition();
        for point in &points {
            let weights = || (0..chosen.len()).map(|index| (index, Int::ONE));
            let entry = |at: usize| {
                let terms = weights().map(|(index, _)| (index, chosen[index][at].clone()));
                Formula::zero(Row::new(terms, -&point[at]))
            };
            let total = Formula::zero(Row::new(weights(), -1));
            let combined = Formula::all((0..3).map(entry).chain([total]));
            let found = Region::integers(chosen.len()).find(&[&combined], meter);
            assert_eq!(holds(&formula, point), found.unwrap().is_some());
        }
    }
}

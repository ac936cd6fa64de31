use dataword_properties::Properties;
use dataword_properties::testing::random_properties;

use super::*;
use crate::compile;

const LONGEST: usize = 3;

/// The length of a shortest accepted word with at most `values` values, by trying all.
fn shortest_by_trial(file: &Properties, values: u64) -> Option<usize> {
    let events = |tag| (1..=values).map(move |value| Event { tag, value });
    let events: Vec<Event> = file.alphabet.tags().flat_map(events).collect();
    let mut words = vec![Vec::new()];
    (1..=LONGEST).find(|_| {
        let longer =
            |word: &Vec<Event>| Vec::from_iter(events.iter().map(|&e| [&word[..], &[e]].concat()));
        words = words.iter().flat_map(longer).collect();
        let meter = &mut Meter::unlimited();
        words.iter().any(|word| file.accepts(word, meter).unwrap())
    })
}

#[test]
fn a_product_agrees_with_trying_all_short_words() {
    let (rng, meter) = (&mut fastrand::Rng::with_seed(1), &mut Meter::unlimited());
    let (mut words, mut clashes) = (0, 0);
    for _ in 0..300 {
        let (file, values) = (random_properties(rng, &["a", "b"], 4), rng.usize(1..=2));
        let formula = |property| compile(property, &file.alphabet, meter).unwrap();
        let formulas: Vec<DfaFormula> = file.properties.iter().map(formula).collect();
        let product = Product::new(&formulas, file.alphabet.names.len(), values, meter).unwrap();
        let shortest = product.shortest(LONGEST, meter).unwrap();
        let expected = shortest_by_trial(&file, values as u64);
        assert_eq!(shortest.map(|word| word.len()), expected, "{file}");
        match product.solve(meter).unwrap() {
            Found::Word(word) => {
                assert!(file.accepts(&word, meter).unwrap(), "{file}");
                words += 1;
            }
            Found::Clash(positions) => {
                let clash = file.only(&product.minimize(&positions, meter).positions);
                assert_eq!(shortest_by_trial(&clash, values as u64), None, "{file}");
                clashes += 1;
            }
        }
    }
    assert!(words > 50 && clashes > 50, "{words} and {clashes}");
}

use std::collections::BTreeSet;

use super::*;
use crate::automaton::testing::{self, parsed, random_automaton};
use crate::machine::testing as machines;

fn options(count: usize, length: Option<usize>, seed: Option<u64>) -> Options {
    Options {
        count,
        length,
        seed,
    }
}

fn sample(text: &str, options: Options) -> Samples {
    let meter = &mut Meter::unlimited().with_work(1_000_000_000);
    words(&parsed(text).factored(meter).unwrap(), &options, meter)
}

fn as_set(samples: Samples) -> BTreeSet<Vec<Event>> {
    assert_eq!(samples.stopped, None);
    let set: BTreeSet<_> = samples.words.iter().cloned().collect();
    assert_eq!(set.len(), samples.words.len());
    set
}

#[test]
fn an_automaton_gives_all_its_words_and_no_others() {
    let (mut rng, meter) = (Rng::with_seed(1), &mut Meter::unlimited());
    let all = testing::words(2, 4);
    for _ in 0..100 {
        let automaton = random_automaton(&mut rng);
        let factored = automaton.factored(meter).unwrap();
        let accepted: BTreeSet<_> = all
            .iter()
            .filter(|word| automaton.accepts(word, meter).unwrap())
            .cloned()
            .collect();
        let shortest = words(&factored, &options(accepted.len(), None, None), meter);
        assert!(shortest.words.is_sorted_by_key(Vec::len));
        assert_eq!(as_set(shortest), accepted, "{automaton}");
        let random = words(&factored, &options(1000, Some(3), Some(7)), meter);
        assert_eq!(
            as_set(random),
            accepted
                .into_iter()
                .filter(|word| word.len() == 3)
                .collect(),
            "{automaton}"
        );
    }
}

#[test]
fn a_machine_gives_all_its_words_and_no_others() {
    let (mut rng, meter) = (Rng::with_seed(2), &mut Meter::unlimited());
    for _ in 0..100 {
        let machine = machines::random_machine(&mut rng);
        let accepted = machines::tag_words(2, 4)
            .into_iter()
            .filter(|word| !word.is_empty() && machine.accepts(word, meter).unwrap());
        let accepted: BTreeSet<Vec<_>> = accepted
            .map(|word| {
                word.into_iter()
                    .map(|tag| Event { tag, value: 1 })
                    .collect()
            })
            .collect();
        assert_eq!(
            as_set(tag_words(
                &machine,
                &options(accepted.len(), None, None),
                meter
            )),
            accepted,
            "{machine}"
        );
    }
}

#[test]
fn long_silent_stretches_are_followed() {
    let machine = machines::parsed(
        "counter machine counters x initial p accept q  p -> p do x += 1  p -> q on a do x -= 500",
    );
    assert_eq!(
        tag_words(&machine, &options(1, None, None), &mut Meter::unlimited()).words[0].len(),
        1
    );
}

const SESSIONS: &str = "data automaton tags open, read, close
    class { initial new accept done  new -> on on open  on -> on on read  on -> done on close }";

#[test]
fn a_seed_gives_long_accepted_words_and_always_the_same() {
    let long = |seed| sample(SESSIONS, options(3, Some(2000), Some(seed))).words;
    assert_eq!(long(1), long(1));
    assert_ne!(long(1), long(2));
    let accepted = |word: &&Vec<Event>| {
        word.len() == 2000
            && parsed(SESSIONS)
                .accepts(word, &mut Meter::unlimited())
                .unwrap()
    };
    assert_eq!(long(1).iter().filter(accepted).count(), 3);
    let lengths: BTreeSet<_> = sample(SESSIONS, options(20, None, Some(1)))
        .words
        .iter()
        .map(Vec::len)
        .collect();
    assert!(lengths.len() > 5, "{lengths:?}");
}

#[test]
fn the_end_of_a_finite_language_is_seen() {
    let one_value = "class automaton tags a class { initial p accept q, r  p -> q on same a  q -> r on same a }";
    let two_events =
        "data automaton tags a transducer { initial s accept u  s -> t on a  t -> u on a }
        class { initial p accept p  otherwise stay }";
    for (text, seed) in [one_value, two_events]
        .into_iter()
        .flat_map(|text| [(text, None), (text, Some(1))])
    {
        assert_eq!(
            as_set(sample(text, options(10, None, seed))).len(),
            2,
            "{text}"
        );
    }
}

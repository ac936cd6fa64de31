//! Targets, LoLA formulas and contest queries.

use dataword_nets::Net;
use fastrand::Rng;

use crate::support::{eventually, meter, net, property, query, target};

fn sample() -> Net {
    net("PLACE p, q, p-1, a.b[], not, 7; MARKING p;
         TRANSITION t CONSUME p: 2; PRODUCE q; TRANSITION u CONSUME q; PRODUCE;")
}

#[test]
fn a_target_means_what_it_says() {
    let net = sample();
    for (condition, meaning) in [
        ("p >= 1 and q = 0", "p >= 1 and q = 0"),
        ("p>0&&q==0||q>2", "(p >= 1 and q = 0) or q >= 3"),
        ("p ⩾ 1 ⇒ 2 ∗ q ⩽ 1", "p <= 0 or 2 * q <= 1"),
        (
            "„p“ ≥ 1 ⟹ (q − 1 ≥ p ⟶ q ≤ 1)",
            "p <= 0 or p >= q or q <= 1",
        ),
        ("p ≥ 1 ∧ ¬(q ≤ 1)", "p >= 1 and q >= 2"),
        ("!p < 2 AND q <> 1", "p >= 2 and (q <= 0 or q >= 2)"),
        (
            "p > 0 -> (q > 0 implies q > 5)",
            "p <= 0 or q <= 0 or q >= 6",
        ),
        ("2 * (p + 1) - q * 3 >= -p", "3 * p + 2 >= 3 * q"),
        ("p - q - 1 = 0", "p = q + 1"),
        ("p-1>=1", r#""p-1" >= 1"#),
        ("p-12 >= 0", "p >= 12"),
        ("a.b[]<not", r#"not >= "a.b[]" + 1"#),
        ("“7” = 7", r#""7" = 7"#),
        ("p >= 0", "true"),
        ("p < 0 or false", "false"),
        ("fireable(t)", "p >= 2"),
        ("deadlock", "p <= 1 and q <= 0"),
    ] {
        assert_eq!(
            net.describe(&target(&net, condition)),
            meaning,
            "{condition}"
        );
    }
}

fn random_condition(rng: &mut Rng, depth: u8) -> String {
    let names = ["p", "q", "p-1", "a.b[]", "not", "\"7\"", "2 * p", "(q - 3)"];
    let name = |rng: &mut Rng| names[rng.usize(..names.len())];
    if depth == 0 {
        let comparison = ["<", "<=", "=", "!=", ">=", ">"][rng.usize(..6)];
        return format!(
            "{} + 1 {comparison} {} + {}",
            name(rng),
            name(rng),
            rng.u8(..3)
        );
    }
    let [left, right] = [(); 2].map(|()| random_condition(rng, depth - 1));
    format!(
        "!({left}) {} ({right})",
        ["and", "or", "->"][rng.usize(..3)]
    )
}

#[test]
fn a_description_reads_back_as_the_same_question() {
    let net = sample();
    for seed in 0..300 {
        let question = target(&net, &random_condition(&mut Rng::with_seed(seed), 2));
        assert_eq!(target(&net, &net.describe(&question)), question, "{seed}");
    }
}

#[test]
fn an_invariant_is_true_where_its_negation_is_unreachable() {
    let net = sample();
    let fireable = "<is-fireable><transition>t</transition></is-fireable>";
    let always = property(&format!(
        "<all-paths><globally>{fireable}</globally></all-paths>"
    ));
    for (text, invariant) in [
        ("EF (p < 2)", false),
        ("FORMULA (EXPATH EVENTUALLY NOT FIREABLE(t));", false),
        ("REACHABLE true AND p < 2 { note }", false),
        (
            &property(&format!("<invariant>{fireable}</invariant>")),
            true,
        ),
        ("AG p >= 2", true),
        ("IMPOSSIBLE (p <= 1)", true),
        (&always, true),
    ] {
        let question = query(&net, text);
        assert_eq!(net.describe(&question), "p <= 1", "{text}");
        assert_eq!(question.is_invariant(), invariant, "{text}");
        assert_eq!(
            [true, false].map(|r| question.truth(r)),
            [!invariant, invariant]
        );
    }
}

#[test]
fn the_contest_operators_mean_what_they_say() {
    let net = sample();
    let sum = "<tokens-count><place>p</place><place>q</place></tokens-count>";
    let two = "<integer-constant>2</integer-constant>";
    let compared = |name: &str| format!("<integer-{name}>{sum}{two}</integer-{name}>");
    let (less, more) = (compared("lt"), compared("gt"));
    let both = "<is-fireable><transition>t</transition><transition>u</transition></is-fireable>";
    let difference = format!("<integer-difference>{two}{sum}</integer-difference>");
    for (condition, meaning) in [
        (compared("le"), "p + q <= 2"),
        (compared("ge"), "p + q >= 2"),
        (compared("eq"), "p + q = 2"),
        (compared("ne"), "p + q != 2"),
        (format!("<negation>{less}</negation>"), "p + q >= 2"),
        (
            format!("<disjunction>{less}<false/>{more}</disjunction>"),
            "p + q != 2",
        ),
        (
            format!("<conjunction><true/>{more}{both}</conjunction>"),
            "p + q > 2 and (p > 1 or q > 0)",
        ),
        (
            format!("<integer-le>{difference}<integer-sum>{sum}{sum}</integer-sum></integer-le>"),
            "3 * (p + q) >= 2",
        ),
        ("<deadlock/>".into(), "p < 2 and q < 1"),
    ] {
        assert_eq!(
            query(&net, &eventually(&condition)),
            target(&net, meaning),
            "{condition}"
        );
    }
}

#[test]
fn a_property_that_is_not_supported_leaves_the_others_usable() {
    let bound = "<property><id>b</id><formula><place-bound/></formula></property></property-set>";
    let text = eventually("<true/>").replace("</property-set>", bound);
    let queries = sample().queries(&text, &mut meter()).unwrap();
    let summary = queries.iter().map(|q| (&*q.id, q.question.is_ok()));
    assert_eq!(Vec::from_iter(summary), [("a", true), ("b", false)]);
}

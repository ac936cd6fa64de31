//! The border of the decidable fragments, from both sides.

use crate::support::{net, target};

#[test]
fn each_fragment_is_told_from_its_neighbours() {
    let (plain, reset) = ("x >= 1 -> y' = y + 1;", "true -> x' = 0;");
    let transfer = "true -> x' = 0, y' = y + x;";
    let nested = "x = 0, y in [1, 2], z >= 1 -> ; y = 3 -> ;";
    let tested_reset = "y = 0 -> x' = 0;";
    for (rules, condition, fragment, reason) in [
        (plain, "x = 0", "petri", "no reset"),
        (nested, "x = y", "priority", "nested"),
        (
            "x = 0 -> ; y = 0 -> ;",
            "z > 0",
            "general",
            "`t0` bounds `x` from above and transition `t1` bounds `y`",
        ),
        (reset, "x + y > 2 or not z = 0", "monotone", "coverability"),
        (transfer, "y >= 1", "monotone", "coverability"),
        (
            reset,
            "y = 1",
            "general",
            "`t0` resets `x`, and the question is not coverability",
        ),
        (transfer, "x > y", "general", "transfers tokens to `y`"),
        (
            tested_reset,
            "z > 0",
            "general",
            "resets `x`, and transition `t0` bounds `y`",
        ),
    ] {
        let net = net(&format!("vars x y z rules {rules} init x = 0"));
        let found = net.classify(&target(&net, condition));
        assert_eq!(
            (found.fragment, found.decidable),
            (fragment, fragment != "general"),
            "{rules}"
        );
        assert!(found.reason.contains(reason), "{}", found.reason);
    }
}

#[test]
fn a_net_with_no_question_is_classified_for_every_target() {
    let classify = |rule| net(&format!("vars x rules {rule} init x = 0")).classify(None);
    assert!(classify("x = 0 -> x' = x + 1;").decidable);
    let reset = classify("true -> x' = 0;");
    assert!(!reset.decidable && reset.reason.contains("only coverability"));
}

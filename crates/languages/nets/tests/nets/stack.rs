//! The deepest input allowed, on the stack that Windows gives a program.

use dataword_nets::{Output, write};

use crate::support::{eventually, meter, net, pnml, query, target};

fn on_one_mebibyte(work: impl FnOnce() + Send + 'static) {
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    thread.spawn(work).unwrap().join().unwrap();
}

#[test]
fn the_deepest_target_is_read_and_described() {
    on_one_mebibyte(|| {
        let net = net("PLACE p; MARKING;");
        for (opening, atoms) in [("(", 1), ("p > 1 or p < 9 and (", 401)] {
            let condition = format!("{}p > 0{}", opening.repeat(200), ")".repeat(200));
            let question = target(&net, &condition);
            assert_eq!(net.system(&question).goal.condition.atoms().count(), atoms);
            assert_eq!(net.describe(&question).matches('p').count(), atoms);
        }
        let negated = target(&net, &format!("{}p > 0", "not ".repeat(200)));
        assert_eq!(net.describe(&negated), "p >= 1");
    });
}

#[test]
fn the_deepest_pages_and_queries_are_read() {
    on_one_mebibyte(|| {
        let (opening, closing) = ("<page>".repeat(196), "</page>".repeat(196));
        let net = net(&pnml(&format!("{opening}<place id='p'/>{closing}")));
        let atom = "<integer-le><integer-constant>1</integer-constant>\
                    <tokens-count><place>p</place></tokens-count></integer-le>";
        let opening = format!("<conjunction>{atom}<disjunction>{atom}").repeat(95);
        let closing = "</disjunction></conjunction>".repeat(95);
        let system = net.system(&query(&net, &eventually(&format!("{opening}{closing}"))));
        let written = write(&system, &[], Output::Mcc, &mut meter()).unwrap();
        assert_eq!(written.matches("<place>").count(), 190);

        let negated = format!(
            "{}{atom}{}",
            "<negation>".repeat(190),
            "</negation>".repeat(190)
        );
        let summed = atom
            .replace(
                "<tokens-",
                &format!("{}<tokens-", "<integer-sum>".repeat(190)),
            )
            .replace(
                "</integer-le>",
                &format!("{}</integer-le>", "</integer-sum>".repeat(190)),
            );
        for condition in [negated, summed] {
            assert_eq!(
                net.describe(&query(&net, &eventually(&condition))),
                "p >= 1"
            );
        }
    });
}

//! A proof in words, with the program's own names and lines.

use dataword_base::Meter;
use dataword_fusion::Proof;
use dataword_invariants::Invariants;
use dataword_ir::{
    Action, Comparison, Expr, Int, Names, Program, Range, Statement, Test, statements,
};

const NOTATION: &str = "In loop #k, `x#k` is the value of x, and `last(x#k)` is a guess of its last \
                        value that the end of the loop confirms.";

/// Why no run of `program`, whose source is `text`, fails. The proof must have been checked.
pub fn explain(proof: &Proof, program: &Program, text: &str) -> String {
    let assertions: Vec<_> = statements(&program.body)
        .filter(|it| matches!(it.action, Action::Assert(..)))
        .collect();
    let loops = outermost_loops(&program.body);
    let (mut lines, mut passes) = (Vec::new(), None::<std::slice::Iter<_>>);
    let shown = proof.for_each_part(program, &mut Meter::unlimited(), |part, invariants, _| {
        let Some(passes) = &mut passes else {
            passes = Some(proof.passes.iter());
            lines.extend(at_loops(part, invariants, text));
            if !proof.passes.is_empty() {
                let places = loops.iter().zip(1..).map(|(it, number)| format!("#{number} on line {}", it.span.line(text)));
                lines.push(format!("The loops run side by side, all at the index t: {}.", Vec::from_iter(places).join(", ")));
                lines.push(NOTATION.to_owned());
            }
            return Ok(());
        };
        if let Some(assertion) = passes.next().and_then(|pass| assertions.get(pass.assertion)) {
            let around = loops.iter().position(|it| statements(std::slice::from_ref(it)).any(|it| std::ptr::eq(it, *assertion)));
            let failure = around.map_or("every loop ends with its guesses confirmed".to_owned(), |at| {
                format!("loop #{} stops running there, and every other ends with its guesses confirmed", at + 1)
            });
            lines.push(format!("Line {} fails only if {failure}. That cannot be, because at every t:", assertion.span.line(text)));
            lines.extend(invariants.loops.values().flatten().map(|lemma| format!("  {}", sentence(part, &lemma.test))));
        }
        Ok(())
    });
    if lines.is_empty() && shown.is_ok() {
        lines.push(
            "Each assertion follows from the statements that lead to it, with no invariant."
                .to_owned(),
        );
    }
    lines.join("\n") + "\n"
}

fn at_loops(program: &Program, invariants: &Invariants, text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for statement in statements(&program.body) {
        if let Action::While(label, ..) = statement.action
            && !invariants.of(label).is_empty()
        {
            lines.push(format!(
                "Before each round of the loop on line {}:",
                statement.span.line(text)
            ));
            lines.extend(
                invariants
                    .of(label)
                    .iter()
                    .map(|lemma| format!("  {}", sentence(program, &lemma.test))),
            );
        }
    }
    lines
}

fn outermost_loops<'a>(block: impl IntoIterator<Item = &'a Statement>) -> Vec<&'a Statement> {
    let loops = |statement: &'a Statement| match statement.action {
        Action::While(..) => vec![statement],
        _ => outermost_loops(Vec::from_iter(statement.children())),
    };
    block.into_iter().flat_map(loops).collect()
}

/// A clause as an implication.
fn sentence(program: &Program, test: &Test) -> String {
    match test {
        Test::Any(parts) if let Some((last, others)) = parts.split_last() => {
            let premises: Vec<_> = others
                .iter()
                .map(|part| phrase(program, &!part.clone()))
                .collect();
            format!(
                "if {}, then {}",
                premises.join(" and "),
                phrase(program, last)
            )
        }
        _ => phrase(program, test),
    }
}

/// A flag stands for itself, not for a comparison with 0 or 1.
fn phrase(program: &Program, test: &Test) -> String {
    let holds = |comparison: &Comparison, value: u8, constant: &Int| {
        comparison.holds(Int::from(value).cmp(constant))
    };
    match test {
        Test::Compare(comparison, Expr::Variable(flag), Expr::Constant(constant))
            if program[*flag].range == Range::BOOLEAN
                && holds(comparison, 0, constant) != holds(comparison, 1, constant) =>
        {
            format!(
                "{}{}",
                if holds(comparison, 1, constant) {
                    ""
                } else {
                    "not "
                },
                program[*flag].name
            )
        }
        _ => program.test(test),
    }
}

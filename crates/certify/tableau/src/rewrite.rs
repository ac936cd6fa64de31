//! Reduces the modalities to those that a [`Monitor`](crate::Monitor) can check.
//!
//! `Somewhere` becomes "earlier, here or later". A window of finitely many places with another value
//! is spelt out place by place. For an endless window with another value, a *mark* singles out the
//! value of the last position with the body (the first, if the window looks back): a position of
//! another value need only look for that one, and a position of that value needs an unmarked one.
//!
//! A run may put a mark on any value, or on none. So each formula gets two rewritings, of which one
//! implies it and the other follows from it wherever the marks are. With the marks in their places,
//! both are exact.

use dataword_base::{Meter, Numbering, Stop};
use dataword_logic::modal::{Direction, Literal, Node, Relation, Table, Window};

/// The work of rewriting one node, or one place of a window.
const NODE: usize = 1000;

/// For each sentence, a formula that implies it if it holds at the first position.
pub(crate) fn rewrite(
    table: &mut Table,
    sentences: &[Literal],
    meter: &mut Meter,
) -> Result<Vec<Literal>, Stop> {
    let nodes = table.below(sentences);
    let mut rewriter = Rewriter {
        anywhere: vec![Literal::FALSE; 2 * table.size()],
        at_first: vec![Literal::FALSE; 2 * table.size()],
        marks: Numbering::default(),
        table,
    };
    for literal in nodes.into_iter().flat_map(|node| [node, !node]) {
        meter.spend(NODE)?;
        rewriter.add(literal, meter)?;
    }
    let rewritten = |sentence: &Literal| rewriter.at_first[sentence.index()];
    Ok(sentences.iter().map(rewritten).collect())
}

struct Rewriter<'a> {
    table: &'a mut Table,
    /// For each literal, a formula that implies it.
    anywhere: Vec<Literal>,
    /// Likewise for the first position, which nothing precedes.
    at_first: Vec<Literal>,
    /// The direction and body that each mark is for.
    marks: Numbering<(Direction, Literal)>,
}

impl Rewriter<'_> {
    fn add(&mut self, literal: Literal, meter: &mut Meter) -> Result<(), Stop> {
        let negated = literal.is_negated();
        // Under a negation, an operand is replaced by what follows from it.
        let bound = |known: &[Literal], operand: Literal| {
            known[operand.negated_if(negated).index()].negated_if(negated)
        };
        let table = &mut *self.table;
        let [anywhere, at_first] = match table.node(literal).clone() {
            Node::Tags(_) | Node::Marked(_) => [Literal::of(literal.node()); 2],
            Node::And(operands) => [&self.anywhere, &self.at_first]
                .map(|known| table.and(operands.iter().map(|&operand| bound(known, operand)))),
            Node::Somewhere(body) => {
                let body = bound(&self.anywhere, body);
                let [earlier, later] = [Direction::Earlier, Direction::Later]
                    .map(|direction| table.exists(Window::all(direction), Relation::Any, body));
                [table.or([earlier, body, later]), table.or([body, later])]
            }
            Node::Exists(window, relation, written) => {
                let body = bound(&self.anywhere, written);
                [match (relation, window.most) {
                    (Relation::Other, None) => {
                        let mark = self.marks.insert_full((window.direction, written)).0;
                        by_mark(table, window, body, mark, negated)
                    }
                    (Relation::Other, Some(most)) => {
                        by_places(table, window, most, relation, body, meter)?
                    }
                    (Relation::Same, Some(most)) if most == window.least => {
                        by_places(table, window, most, relation, body, meter)?
                    }
                    _ => table.exists(window, relation, body),
                }; 2]
            }
        };
        self.anywhere[literal.index()] = anywhere.negated_if(negated);
        self.at_first[literal.index()] = at_first.negated_if(negated);
        Ok(())
    }
}

/// "Some position of the endless window has another value and the body": a formula that follows from
/// this if `weaker`, and else one that implies it.
fn by_mark(table: &mut Table, window: Window, body: Literal, mark: usize, weaker: bool) -> Literal {
    let marked = table.marked(mark);
    let mut some = |among: Literal| {
        let body = table.and([among, body]);
        table.exists(window, Relation::Any, body)
    };
    let (some_unmarked, some_marked, some_at_all) =
        (some(!marked), some(marked), some(Literal::TRUE));
    if weaker {
        let unless_marked = table.or([!marked, some_unmarked]);
        return table.and([some_at_all, unless_marked]);
    }
    let options = [[marked, some_unmarked], [!marked, some_marked]].map(|both| table.and(both));
    table.or(options)
}

/// A single place has the body and the relation if it has each. The class then need only tell
/// whether that place is its own.
fn by_places(
    table: &mut Table,
    window: Window,
    most: u64,
    relation: Relation,
    body: Literal,
    meter: &mut Meter,
) -> Result<Literal, Stop> {
    let mut options = Vec::new();
    for distance in window.least..=most {
        meter.spend(NODE)?;
        let place = Window {
            least: distance,
            most: Some(distance),
            ..window
        };
        let is_own = table.exists(place, Relation::Same, Literal::TRUE);
        let has_body = match (relation, body) {
            (Relation::Same, Literal::TRUE) => body,
            _ => table.exists(place, Relation::Any, body),
        };
        options.push(table.and([has_body, is_own.negated_if(relation == Relation::Other)]));
    }
    Ok(table.or(options))
}

//! From a formula to a plain one that is weaker, or stronger, at every row.
//!
//! What a plain formula can say is kept exactly. Every operator but `matches` is monotone, and a
//! negation swaps the direction, so the rest is replaced where it stands:
//!
//! | | weaker | stronger |
//! | --- | --- | --- |
//! | a bound | no bound | only this row counts, if the bound starts at 0 |
//! | a comparison with a variable that is not kept | the field is there | `false` |
//! | `exists`, of such a variable | its body | `false` |
//! | a pattern with such a comparison, or an event that no row is | `true` | `false` |
//! | a count over the limit | the limit | `false` |

use dataword_base::{Meter, Stop, cost};
use dataword_properties::formula::{Atom, Binary, Bound, Formula, Pattern, Quantifier, Unary};
use dataword_syntax::Side;

use crate::letters::Letters;
use crate::normal::{Node, Operator};

/// The greatest count of `at least`, summed where they nest, that is written out.
pub const UNROLLED_COUNT: u64 = 100;

/// A formula over `letters` that `node` implies if `weaker` is set, and that implies `node` if not.
/// The outermost variable that ranges over `field` alone is kept.
pub fn formula(
    node: &Node,
    weaker: bool,
    letters: &Letters,
    field: &Option<String>,
    meter: &mut Meter,
) -> Result<Formula, Stop> {
    let (field, kept, room) = (field.as_slice(), None, UNROLLED_COUNT);
    Lowering {
        letters,
        field,
        weaker,
        kept,
        room,
    }
    .node(node, meter)
}

#[derive(Clone, Copy)]
struct Lowering<'a> {
    letters: &'a Letters,
    field: &'a [String],
    weaker: bool,
    /// The depth of the variable that is kept.
    kept: Option<usize>,
    /// How many more steps of `at least` may be written out, one inside the other.
    room: u64,
}

impl Lowering<'_> {
    fn node(self, node: &Node, meter: &mut Meter) -> Result<Formula, Stop> {
        meter.spend(cost::ALLOCATION + cost::SCAN * self.letters.letters.len())?;
        match node {
            Node::All(parts) => Ok(all(self.each(parts, meter)?)),
            Node::Any(parts) => Ok(any(self.each(parts, meter)?)),
            Node::Apply(true, operator, bound, parts) => {
                self.apply(node, operator, *bound, parts, meter)
            }
            Node::Apply(false, operator, bound, parts) => {
                let opposite = Self {
                    weaker: !self.weaker,
                    ..self
                };
                Ok(Formula::Not(Box::new(
                    opposite.apply(node, operator, *bound, parts, meter)?,
                )))
            }
        }
    }

    fn each(self, nodes: &[Node], meter: &mut Meter) -> Result<Vec<Formula>, Stop> {
        nodes.iter().map(|node| self.node(node, meter)).collect()
    }

    fn apply(
        self,
        node: &Node,
        operator: &Operator,
        bound: Bound,
        parts: &[Node],
        meter: &mut Meter,
    ) -> Result<Formula, Stop> {
        let unary = |operator, operand| Formula::Unary(operator, Box::new(operand));
        let only_here = !self.weaker && bound != Bound::ANY;
        let here = |formula| all(vec![Formula::Constant(bound.least.is_zero()), formula]);
        Ok(match operator {
            Operator::Row(..) => match self.atoms(node) {
                (atoms, exact) if exact || self.weaker => {
                    any(atoms.into_iter().map(Formula::Event).collect())
                }
                _ => Formula::Constant(false),
            },
            Operator::Matches(pattern) => {
                meter.spend(cost::TERM * parts.len() * self.letters.letters.len())?;
                let pattern = self.pattern(pattern, &mut parts.iter());
                pattern.map_or(Formula::Constant(self.weaker), Formula::Matches)
            }
            Operator::Step(step) => unary(*step, self.node(&parts[0], meter)?),
            Operator::Binary(binary) => {
                match (
                    binary,
                    self.node(&parts[0], meter)?,
                    self.node(&parts[1], meter)?,
                ) {
                    (Binary::Unless, p, q) if only_here => {
                        any(vec![here(q), unary(Unary::Always, p)])
                    }
                    (_, _, q) if only_here => here(q),
                    (Binary::Until, Formula::Constant(true), q) => unary(Unary::Eventually, q),
                    (Binary::Since, Formula::Constant(true), q) => unary(Unary::Once, q),
                    (_, p, q) => Formula::Binary(*binary, Box::new([p, q])),
                }
            }
            Operator::AtLeast(1) if only_here => here(self.node(&parts[0], meter)?),
            Operator::AtLeast(count) if only_here || !self.weaker && *count > self.room => {
                Formula::Constant(false)
            }
            Operator::AtLeast(count) => {
                let steps = self.room.min(*count);
                let p = Self {
                    room: self.room - steps,
                    ..self
                }
                .node(&parts[0], meter)?;
                let mut earlier = None;
                for _ in 0..steps {
                    meter.spend(cost::ALLOCATION * p.parts().count())?;
                    let before = earlier.map(|it| unary(Unary::Previously, it));
                    earlier = Some(unary(
                        Unary::Once,
                        all([p.clone()].into_iter().chain(before).collect()),
                    ));
                }
                earlier.unwrap_or(Formula::Constant(true))
            }
            Operator::Exists(depth, fields) if self.kept.is_none() && fields == self.field => {
                let kept = Some(*depth);
                Formula::Quantified {
                    quantifier: Quantifier::Exists,
                    variable: "x".to_owned(),
                    body: Box::new(Self { kept, ..self }.node(&parts[0], meter)?),
                }
            }
            Operator::Exists(..) if self.weaker => self.node(&parts[0], meter)?,
            Operator::Exists(..) => Formula::Constant(false),
        })
    }

    /// The events that a row may be if it passes the test of `node`, and whether all of them do.
    fn atoms(self, node: &Node) -> (Vec<Atom>, bool) {
        let Some(Operator::Row(test, compared)) = node.operator() else {
            unreachable!("only tests of rows have atoms");
        };
        let is_kept = |field, depth| self.kept == Some(depth) && self.field.contains(field);
        let sides = compared
            .iter()
            .map(|(field, comparison, depth)| comparison.side().filter(|_| is_kept(field, *depth)));
        let sides: Vec<Option<Side>> = sides.collect();
        let (side, tags) = (sides.iter().find_map(|it| *it), self.letters.passing(test));
        let atoms = match tags.len() == self.letters.letters.len() {
            _ if Side::BOTH.iter().all(|it| sides.contains(&Some(*it))) => Vec::new(),
            true => vec![Atom { tag: None, side }],
            false => tags
                .into_iter()
                .map(|tag| Atom {
                    tag: Some(tag),
                    side,
                })
                .collect(),
        };
        (atoms, !sides.contains(&None))
    }

    /// The same pattern over letters, if there is one. `rows` has its events, in order.
    fn pattern<'n>(
        self,
        pattern: &Pattern,
        rows: &mut impl Iterator<Item = &'n Node>,
    ) -> Option<Pattern> {
        let mut each = |parts: &[Pattern]| {
            parts
                .iter()
                .map(|it| self.pattern(it, rows))
                .collect::<Option<_>>()
        };
        Some(match pattern {
            Pattern::Sequence(parts) => Pattern::Sequence(each(parts)?),
            Pattern::Choice(parts) => Pattern::Choice(each(parts)?),
            &Pattern::Repeat {
                ref item,
                least,
                most,
            } => {
                let item = Box::new(self.pattern(item, rows)?);
                Pattern::Repeat { item, least, most }
            }
            Pattern::Event(_) | Pattern::Test(_) => match self.atoms(rows.next()?) {
                (atoms, true) => joined(
                    atoms.into_iter().map(Pattern::Event).collect(),
                    Pattern::Choice,
                )?,
                (_, false) => return None,
            },
        })
    }
}

fn all(parts: Vec<Formula>) -> Formula {
    joined(parts, Formula::And).unwrap_or(Formula::Constant(true))
}

pub fn any(parts: Vec<Formula>) -> Formula {
    joined(parts, Formula::Or).unwrap_or(Formula::Constant(false))
}

fn joined<T>(mut parts: Vec<T>, several: fn(Vec<T>) -> T) -> Option<T> {
    if parts.len() > 1 {
        Some(several(parts))
    } else {
        parts.pop()
    }
}

//! The normal form: from a sentence to a [modal](crate::modal) formula with the same meaning.
//!
//! Quantifiers are removed from the innermost outwards. In `exists y: φ(x, y)`, the constants of φ
//! cut the distance from x to y into ranges. Within one range, and once it is settled whether the
//! values are equal, φ is a Boolean combination of formulas about x alone and about y alone.
//! Splitting on the former leaves one of the latter, which becomes the body of a modality.

use dataword_base::{Meter, Stop};
use dataword_syntax::{Alphabet, Tag};

use crate::formula::{Comparison, Connective, Formula, Position, Quantifier, Variable};
use crate::modal::{Direction, Literal, Relation, Table, Window};

/// The work of making a node, apart from that on its operands and tags.
const NODE: usize = 300;

/// Puts the sentences of one file in a table.
pub struct Normalizer<'a> {
    table: &'a mut Table,
    /// For each tag of the file, the tags of the table that it reads.
    covering: Vec<Vec<Tag>>,
    meter: &'a mut Meter,
}

/// A formula with no quantifier left.
enum Matrix {
    /// About the position of the variable; with none, it holds at all positions or at none.
    Unary(Option<Variable>, Literal),
    /// Of two different variables, as is the next.
    SameValue(Variable, Variable),
    Compare(Position, Comparison, Position),
    Not(Box<Matrix>),
    Joined(Connective, Vec<Matrix>),
}

/// How the quantified variable stands to the other one.
#[derive(Clone, Copy)]
struct Situation {
    quantified: Variable,
    /// Its position, if the other's is 0.
    distance: i64,
    same_value: bool,
}

/// Pairs of a guard about the other variable and a body about the quantified one. Exactly one guard
/// holds at each position.
type Cases = Vec<(Literal, Literal)>;

impl<'a> Normalizer<'a> {
    /// For a file with the alphabet `own`, and a table over the alphabet `of_table`.
    pub fn new(
        table: &'a mut Table,
        own: &Alphabet,
        of_table: &Alphabet,
        meter: &'a mut Meter,
    ) -> Self {
        Self {
            table,
            covering: own.covering(of_table),
            meter,
        }
    }

    /// That the file can read every tag of the word.
    pub fn readable(&mut self) -> Literal {
        let known = self.table.tags(self.covering.iter().flatten().copied());
        !self.table.somewhere(!known)
    }

    /// A formula that holds at every position if the sentence is true, and else at none.
    pub fn sentence(&mut self, sentence: &Formula) -> Result<Literal, Stop> {
        let matrix = self.matrix(sentence, 0)?;
        self.at_one_position(&matrix)
    }

    /// Where the body of an outermost quantifier holds.
    pub fn body(&mut self, body: &Formula) -> Result<Literal, Stop> {
        let matrix = self.matrix(body, 1)?;
        self.at_one_position(&matrix)
    }

    /// `depth` is the number of quantifiers around `formula`.
    fn matrix(&mut self, formula: &Formula, depth: usize) -> Result<Matrix, Stop> {
        self.meter.spend(NODE)?;
        let constant = |truth| Matrix::Unary(None, Literal::constant(truth));
        Ok(match formula {
            Formula::Constant(truth) => constant(*truth),
            Formula::Tag(None, _) => constant(true),
            Formula::Tag(Some(tag), x) => {
                let tags = self.covering[tag.index()].iter().copied();
                Matrix::Unary(Some(*x), self.table.tags(tags))
            }
            Formula::SameValue(x, y) if x == y => constant(true),
            Formula::SameValue(x, y) => Matrix::SameValue(*x, *y),
            Formula::Compare(left, comparison, right) if left.variable == right.variable => {
                constant(comparison.holds(left.offset.cmp(&right.offset)))
            }
            Formula::Compare(left, comparison, right) => {
                Matrix::Compare(*left, *comparison, *right)
            }
            Formula::Not(inner) => Matrix::Not(Box::new(self.matrix(inner, depth)?)),
            Formula::Joined(connective, operands) => {
                let mut matrices = Vec::new();
                for operand in operands {
                    matrices.push(self.matrix(operand, depth)?);
                }
                Matrix::Joined(*connective, matrices)
            }
            Formula::Quantified(quantifier, _, body) => {
                let body = self.matrix(body, depth + 1)?;
                self.quantified(*quantifier, Variable(depth), body)?
            }
        })
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        quantified: Variable,
        body: Matrix,
    ) -> Result<Matrix, Stop> {
        let (variables, cuts) = body.variables_and_cuts(quantified);
        if !variables.contains(&quantified) {
            return Ok(body);
        }
        let is_universal = quantifier == Quantifier::Forall;
        let witness = match is_universal {
            true => Matrix::Not(Box::new(body)),
            false => body,
        };
        let other = variables.into_iter().find(|&it| it != quantified);
        let exists = match other {
            Some(_) => self.exists(quantified, &witness, &cuts)?,
            None => {
                let body = self.at_one_position(&witness)?;
                self.table.somewhere(body)
            }
        };
        Ok(Matrix::Unary(other, exists.negated_if(is_universal)))
    }

    /// The disjunction over the ranges of distances. Each of the sorted `cuts` starts a range.
    fn exists(
        &mut self,
        quantified: Variable,
        body: &Matrix,
        cuts: &[i64],
    ) -> Result<Literal, Stop> {
        let mut options = vec![self.at_one_position(body)?];
        for direction in [Direction::Earlier, Direction::Later] {
            let (sign, mut starts): (i64, Vec<i64>) = match direction {
                Direction::Earlier => (-1, cuts.iter().rev().map(|cut| 1 - cut).collect()),
                Direction::Later => (1, cuts.to_vec()),
            };
            starts.retain(|&start| start > 0);
            let mut ranges: Vec<(u64, [Cases; 2])> = Vec::new();
            for start in starts {
                let situation = |same_value| Situation {
                    quantified,
                    distance: sign * start,
                    same_value,
                };
                let same = self.cases(body, situation(true))?;
                ranges.push((start as u64, [same, self.cases(body, situation(false))?]));
            }
            ranges.dedup_by(|next, previous| next.1 == previous.1);
            for (at, (least, [same, other])) in ranges.iter().enumerate() {
                let window = Window {
                    direction,
                    least: *least,
                    most: ranges.get(at + 1).map(|next| next.0 - 1),
                };
                for &(guard, body) in same.iter().filter(|case| !other.contains(case)) {
                    let modality = self.table.exists(window, Relation::Same, body);
                    options.push(self.table.and([guard, modality]));
                }
                for &(guard, body) in other {
                    // `Other` costs an automaton a mark, so it is used only where the value matters.
                    let equal_would_do = same.contains(&(guard, body))
                        || same[..] == [(Literal::TRUE, Literal::TRUE)];
                    let relation = match equal_would_do {
                        true => Relation::Any,
                        false => Relation::Other,
                    };
                    let modality = self.table.exists(window, relation, body);
                    options.push(self.table.and([guard, modality]));
                }
            }
        }
        Ok(self.table.or(options))
    }

    /// Where `matrix` holds if all its variables stand for the same position.
    fn at_one_position(&mut self, matrix: &Matrix) -> Result<Literal, Stop> {
        let situation = Situation {
            quantified: Variable(0),
            distance: 0,
            same_value: true,
        };
        Ok(self.cases(matrix, situation)?[0].1)
    }

    /// At the distance 0 there is a single case, since both variables are the quantified one.
    fn cases(&mut self, matrix: &Matrix, situation: Situation) -> Result<Cases, Stop> {
        self.meter.spend(NODE)?;
        let always = |body| vec![(Literal::TRUE, body)];
        let place = |it: &Position| {
            it.offset + situation.distance * i64::from(it.variable == situation.quantified)
        };
        Ok(match matrix {
            Matrix::Unary(_, constant @ (Literal::TRUE | Literal::FALSE)) => always(*constant),
            Matrix::Unary(x, body)
                if *x == Some(situation.quantified) || situation.distance == 0 =>
            {
                always(*body)
            }
            Matrix::Unary(_, guard) => vec![(!*guard, Literal::FALSE), (*guard, Literal::TRUE)],
            Matrix::SameValue(..) => always(Literal::constant(situation.same_value)),
            Matrix::Compare(left, comparison, right) => always(Literal::constant(
                comparison.holds(place(left).cmp(&place(right))),
            )),
            Matrix::Not(inner) => {
                let cases = self.cases(inner, situation)?.into_iter();
                cases.map(|(guard, body)| (guard, !body)).collect()
            }
            Matrix::Joined(connective, operands) => {
                self.joined(*connective, operands, situation)?
            }
        })
    }

    /// Joins the two halves, since joining one operand at a time would take quadratic time.
    fn joined(
        &mut self,
        connective: Connective,
        operands: &[Matrix],
        situation: Situation,
    ) -> Result<Cases, Stop> {
        if let [only] = operands {
            return self.cases(only, situation);
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        // `a implies b implies c` is `a and b implies c`.
        let among_left = match connective {
            Connective::Implies => Connective::And,
            other => other,
        };
        let left = self.joined(among_left, left, situation)?;
        let right = self.joined(connective, right, situation)?;
        self.combined(connective, &left, &right)
    }

    fn combined(
        &mut self,
        connective: Connective,
        left: &Cases,
        right: &Cases,
    ) -> Result<Cases, Stop> {
        let (table, mut cases) = (&mut *self.table, Vec::new());
        for &(left_guard, a) in left {
            for &(right_guard, b) in right {
                let guard = table.and([left_guard, right_guard]);
                let body = match connective {
                    Connective::And => table.and([a, b]),
                    Connective::Or => table.or([a, b]),
                    Connective::Implies => table.or([!a, b]),
                    Connective::Iff => {
                        let (both, neither) = (table.and([a, b]), table.and([!a, !b]));
                        table.or([both, neither])
                    }
                };
                let operands = [guard, body].map(|it| table.node(it).operands().len());
                let size = 10 * (operands[0] + operands[1]) + table.tag_count() / 8;
                self.meter.spend(NODE + size)?;
                cases.extend((guard != Literal::FALSE).then_some((guard, body)));
            }
        }
        cases.sort_unstable_by_key(|&(guard, body)| (body, guard));
        let alike = cases.chunk_by(|a, b| a.1 == b.1);
        let merged = alike.map(|alike| (table.or(alike.iter().map(|case| case.0)), alike[0].1));
        let mut cases: Cases = merged.collect();
        if let [(guard, _)] = &mut cases[..] {
            *guard = Literal::TRUE;
        }
        Ok(cases)
    }
}

impl Matrix {
    /// Its variables, and in order the distances `d` of `quantified` from the other one at which an
    /// atom may have another truth than at `d - 1`. 0 and 1 are always among them.
    fn variables_and_cuts(&self, quantified: Variable) -> (Vec<Variable>, Vec<i64>) {
        let (mut variables, mut cuts, mut pending) = (Vec::new(), vec![0, 1], vec![self]);
        while let Some(matrix) = pending.pop() {
            match matrix {
                Self::Unary(x, _) => variables.extend(x),
                Self::SameValue(x, y) => variables.extend([x, y]),
                Self::Compare(left, _, right) => {
                    variables.extend([left.variable, right.variable]);
                    let equal_at = match left.variable == quantified {
                        true => right.offset - left.offset,
                        false => left.offset - right.offset,
                    };
                    cuts.extend([equal_at, equal_at + 1]);
                }
                Self::Not(inner) => pending.push(inner),
                Self::Joined(_, operands) => pending.extend(operands),
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        (variables, cuts)
    }
}

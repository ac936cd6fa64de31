//! Files of properties.

use dataword_automata::Factored;
use dataword_base::{Meter, Stop};
use dataword_properties::formula::{Formula, Quantifier, Unary};
use dataword_properties::{Properties, Property};
use dataword_property_automata::{DfaFormula, compile, factored};
use dataword_reduction::reduce;
use dataword_rows::{focuses, loss};
use dataword_syntax::{Alphabet, Event};

use super::Language;
use crate::certificate::{PARTS, PartsProof, Proof, Stored};
use crate::classify::details::Sharded;
use crate::classify::of_automaton;
use crate::logs::require_plain;
use crate::rules::Rules;
use crate::solution::Evidence;
use crate::solve::Search;
use crate::{Classification, Error, Fragment, Model, ModelKind};

/// The work spent on an automaton whose fragment is known without it.
const DETAILING: u64 = 200_000_000;

impl Language for Properties {
    fn kind(&self) -> ModelKind {
        ModelKind::Properties
    }

    fn description(&self) -> &'static str {
        "holds properties"
    }

    fn alphabet(&self) -> Option<&Alphabet> {
        Some(&self.alphabet)
    }

    fn interpret(&self, _: &Model, word: &[Event], meter: &mut Meter) -> Result<bool, Error> {
        require_plain(self)?;
        Ok(self.accepts(word, meter)?)
    }

    fn automaton(&self, _: &Model, meter: &mut Meter) -> Result<Factored, Error> {
        require_plain(self)?;
        Ok(factored(self, meter)?)
    }

    fn solve(&self, search: &mut Search) -> Result<Evidence, Error> {
        search.properties(self)
    }

    fn read_proof(&self, stored: &Stored, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
        match stored.kind {
            PARTS => Ok(Box::new(stored.parse::<PartsProof>()?)),
            _ => stored.read_standard(meter),
        }
    }

    fn classify(&self, _: &Model, meter: &mut Meter) -> Result<Classification, Error> {
        if let Some(loss) = loss(&[self]) {
            let reason = format!(
                "{loss}, so `solve` looks for short witnesses, and for proofs of a weaker question"
            );
            return Ok(Classification::new(Fragment::General, reason));
        }
        if require_plain(self).is_err() {
            let focus = focuses(self, None).pop().unwrap_or_default();
            return Ok(of_plain(&reduce(self, None, &focus, meter)?.premises, meter)?.0);
        }
        let (mut classification, compiled) = of_plain(self, meter)?;
        for (property, compiled) in self.properties.iter().zip(compiled) {
            let sharded = Sharded::new(&property.name, compiled.sharding(meter)?);
            classification.details.properties.push(sharded);
        }
        Ok(classification)
    }

    fn rules(&self) -> Option<&dyn Rules> {
        Some(self)
    }
}

/// The fragment of plain properties, and their DFA formulas.
fn of_plain(
    file: &Properties,
    meter: &mut Meter,
) -> Result<(Classification, Vec<DfaFormula>), Error> {
    let compiled = file
        .properties
        .iter()
        .map(|it| compile(it, &file.alphabet, meter));
    let compiled = compiled.collect::<Result<Vec<DfaFormula>, Stop>>()?;
    let is_finite = compiled.iter().all(DfaFormula::ignores_values);
    let work = if is_finite { DETAILING } else { u64::MAX };
    let classification = match meter.attempt(work, |meter| factored(file, meter))? {
        Some(automaton) => of_automaton(&automaton, meter)?,
        None => Classification::new(Fragment::Data, "no property tells values apart"),
    };
    Ok((classification, compiled))
}

impl Rules for Properties {
    fn names(&self) -> Vec<&str> {
        self.properties.iter().map(|it| it.name.as_str()).collect()
    }

    fn only(&self, positions: &[usize]) -> Model {
        let mut some = self.only(positions);
        // A file must have a property to be read back.
        some.properties
            .extend(positions.is_empty().then(|| Property {
                name: "anything".to_owned(),
                span: Default::default(),
                per: Vec::new(),
                formula: Formula::Constant(true),
            }));
        printed(some)
    }

    fn never_triggered(&self, position: usize) -> Option<Model> {
        let mut rule = self.only(&[position]);
        forbid_triggers(&mut rule.properties[0].formula).then(|| printed(rule))
    }
}

pub(crate) fn printed(file: Properties) -> Model {
    let text = file.to_string();
    Model::constructed(file, text, Vec::new())
}

/// Makes the consequence of each implication false, and says if the formula consists of such. The
/// consequence stays in it, since the ranges of the variables depend on it.
fn forbid_triggers(formula: &mut Formula) -> bool {
    match formula {
        Formula::Implies(sides) => {
            let never = Formula::Constant(false);
            sides[1] = Formula::And(vec![never, sides[1].clone()]);
            true
        }
        Formula::And(parts) => parts.iter_mut().all(forbid_triggers),
        Formula::Unary(Unary::Always, inner)
        | Formula::TimedUnary(Unary::Always, _, inner)
        | Formula::Quantified {
            quantifier: Quantifier::Forall,
            body: inner,
            ..
        } => forbid_triggers(inner),
        _ => false,
    }
}

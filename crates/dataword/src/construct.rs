//! The paper's constructions.

use dataword_automata::construct::{self, ConstructError, Renaming};
use dataword_automata::machine::Machine;
use dataword_automata::{Automaton, Factored};
use dataword_base::{Meter, Stop};
use dataword_properties::Properties;

use crate::languages::properties::printed;
use crate::{Diagnostic, Error, ErrorKind, Model, Options};

/// The work spent on telling whether a result is still decidable.
const CLASSIFYING: u64 = 2_000_000_000;
const WORK_FOR_EACH_TRANSITION: u64 = 1000;
const LEAST_WORK: u64 = 500_000_000;
const BUILDING: &str = "building the result";

/// What [`Model::convert`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Conversion {
    /// A class automaton with the same words. From a priority machine, one whose words spell its
    /// runs; a comment at its head gives the renaming that leads back to the machine's tags.
    ClassAutomaton,
    /// A data automaton with the same words, from an extended data automaton.
    DataAutomaton,
    /// A counter machine with the same tag words.
    CounterMachine,
    /// A counter machine with the same tag words and nested zero tests, from a decidable model.
    PriorityMachine,
    /// The same properties in the `.dw` language, from a DECLARE model.
    Properties,
}

impl Model {
    /// A model of another kind.
    ///
    /// ```
    /// use dataword::{Conversion, ModelKind, Options};
    ///
    /// let model = dataword::parse("property p: forall x: matches /(open(x) close(x))*/")?;
    /// let machine = model.convert(Conversion::PriorityMachine, &Options::new())?;
    /// assert_eq!(machine.kind(), ModelKind::Machine);
    /// # Ok::<(), dataword::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] with the reason if the model has no such form, and
    /// [`ErrorKind::TooLarge`] past [`Options::size_limit`].
    pub fn convert(&self, to: Conversion, options: &Options) -> Result<Model, Error> {
        let (limit, meter) = (options.size_limit, &mut options.begin(BUILDING));
        if let (Conversion::Properties, Some(file)) = (to, self.get::<Properties>()) {
            return Ok(printed(file.clone()));
        }
        if let Some(machine) = self.get::<Machine>() {
            return match to {
                Conversion::CounterMachine => Ok(of_machine(machine.clone())),
                Conversion::PriorityMachine => construct::ordered_machine(machine)
                    .map(of_machine)
                    .map_err(failed),
                Conversion::ClassAutomaton => {
                    let spelled =
                        construct::machine_automaton(machine, limit, meter).map_err(failed)?;
                    let text = spelled.to_string();
                    let warnings = match machine.classify().is_decidable() {
                        true => Vec::new(),
                        false => leaves_fragment(&spelled.automaton, "automaton", meter)?,
                    };
                    Ok(Model::constructed(spelled.automaton, text, warnings))
                }
                Conversion::Properties => Err(self.is_not("properties")),
                Conversion::DataAutomaton => Err(self.is_not("an extended data automaton")),
            };
        }
        let automaton = &self.operand(limit, meter)?;
        match to {
            Conversion::Properties => return Err(self.is_not("properties")),
            Conversion::ClassAutomaton => {
                construct::class_automaton(automaton, limit, meter).map(of_automaton)
            }
            Conversion::DataAutomaton => {
                construct::data_automaton(automaton, limit, meter).map(of_automaton)
            }
            Conversion::CounterMachine => {
                construct::counter_machine(automaton, limit, meter).map(of_machine)
            }
            Conversion::PriorityMachine => {
                construct::priority_machine(automaton, limit, meter).map(of_machine)
            }
        }
        .map_err(failed)
    }

    /// An automaton for the words that either model accepts, or a machine for those of two
    /// machines. If both are decidable, so is the result.
    pub fn union(&self, other: &Model, options: &Options) -> Result<Model, Error> {
        if let (Some(left), Some(right)) = (self.get(), other.get()) {
            return Ok(of_machine(construct::union_machines(left, right)));
        }
        let (limit, meter) = (options.size_limit, &mut options.begin(BUILDING));
        let (left, right) = (self.operand(limit, meter)?, other.operand(limit, meter)?);
        construct::union(&left, &right, limit, meter)
            .map(of_automaton)
            .map_err(failed)
    }

    /// An automaton for the words that both models accept. If it lies outside the decidable
    /// fragment, it has a [warning](Self::warnings) that says so.
    pub fn intersect(&self, other: &Model, options: &Options) -> Result<Model, Error> {
        let (limit, meter) = (options.size_limit, &mut options.begin(BUILDING));
        let (left, right) = (self.operand(limit, meter)?, other.operand(limit, meter)?);
        let both = construct::intersect(&left, &right, limit, meter).map_err(failed)?;
        let warnings = leaves_fragment(&both, "intersection", meter)?;
        let text = both.to_string();
        Ok(Model::constructed(both, text, warnings))
    }

    /// The model with its tags renamed or merged, as in `a=b,c=b`: the paper's letter projection.
    /// On a counter machine, `c=` erases the tag.
    pub fn rename(&self, renaming: &str, options: &Options) -> Result<Model, Error> {
        let renaming: Renaming = renaming.parse().map_err(failed)?;
        if let Some(machine) = self.get::<Machine>() {
            return construct::rename_machine(machine, &renaming)
                .map(of_machine)
                .map_err(failed);
        }
        let (limit, meter) = (options.size_limit, &mut options.begin(BUILDING));
        construct::rename(&self.operand(limit, meter)?, &renaming, limit, meter)
            .map(of_automaton)
            .map_err(failed)
    }

    /// The automaton that a construction starts from. Determinising or translating can explode
    /// before the construction counts anything, so the size limit bounds their work too.
    fn operand(&self, limit: usize, meter: &Meter) -> Result<Factored, Error> {
        let work = (limit as u64)
            .saturating_mul(WORK_FOR_EACH_TRANSITION)
            .max(LEAST_WORK);
        let built = self.exact_automaton(&mut meter.budget().meter().with_work(work));
        built.map_err(|error| match error.stop {
            Some(Stop::Work) => failed(ConstructError::TooLarge { limit }),
            _ => error,
        })
    }
}

/// A warning, unless `result` is found to be decidable.
fn leaves_fragment(
    result: &Automaton,
    what: &str,
    meter: &mut Meter,
) -> Result<Vec<Diagnostic>, Error> {
    let lies = match meter.attempt(CLASSIFYING, |meter| {
        result.factored(meter)?.is_decidable(meter)
    })? {
        Some(true) => return Ok(Vec::new()),
        Some(false) => "lies",
        None => "may lie",
    };
    Ok(vec![Diagnostic::warning(format!(
        "the {what} {lies} outside the decidable fragment"
    ))])
}

fn of_automaton(automaton: Automaton) -> Model {
    let text = automaton.to_string();
    Model::constructed(automaton, text, Vec::new())
}

fn of_machine(machine: Machine) -> Model {
    let text = machine.to_string();
    Model::constructed(machine, text, Vec::new())
}

pub(crate) fn failed(error: ConstructError) -> Error {
    match error {
        ConstructError::Stopped(stop) => stop.into(),
        ConstructError::TooLarge { .. } => Error::new(ErrorKind::TooLarge, error.to_string())
            .with_help("raise the limit with --max-size"),
        ConstructError::Renaming(_) => Error::new(ErrorKind::Input, error.to_string()),
        _ => Error::unsupported(error.to_string()),
    }
}

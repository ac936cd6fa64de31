//! A model's counter system in the formats of other tools.

use dataword_nets::{Output, WriteError};
use dataword_program_horn::{Error as HornError, horn_clauses};

use crate::encoding::Encoding;
use crate::{Error, ErrorKind, Model, Options, Question};

/// A format of other tools, for [`Model::export`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Export {
    /// Constrained Horn clauses in SMT-LIB, which are satisfiable if the model is empty. A program
    /// with no counter system is written as it is, over integers and arrays.
    HornClauses,
    /// A net and its target, in the `.spec` format of mist.
    Spec,
    /// A place/transition net in PNML. Its goal stands in a note that other tools skip.
    Pnml,
    /// The goal as a query of the Model Checking Contest, to go with the PNML.
    MccQuery,
}

impl Model {
    /// The model's counter system and goal, for another tool.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) names what the format cannot express.
    pub fn export(&self, format: Export, options: &Options) -> Result<String, Error> {
        let meter = &mut options.budget().meter();
        let encoding = match self.net() {
            // A net with no goal is still a net.
            Ok(net) if format == Export::Pnml && self.net_goal().is_err() => {
                Encoding::Direct(net.system(&dataword_nets::Question::anywhere()))
            }
            _ => match Question::new(self).encoding(meter, &options.progress) {
                Err(error)
                    if error.kind() == ErrorKind::Unsupported
                        && format == Export::HornClauses
                        && let Ok(program) = self.language().intermediate(self) =>
                {
                    return horn_clauses(&program, meter).map_err(|error| match error {
                        HornError::Stopped(stop) => stop.into(),
                        HornError::Bitwise(span) => {
                            Error::unsupported(error.to_string()).at(self.source().locate(span))
                        }
                    });
                }
                encoding => encoding?,
            },
        };
        options.progress.begin("writing the result");
        let output = match format {
            Export::HornClauses => {
                return Ok(dataword_counter::horn_clauses(encoding.system(), meter)?);
            }
            Export::Spec => Output::Spec,
            Export::Pnml => Output::Pnml,
            Export::MccQuery => Output::Mcc,
        };
        let names = self.net().map_or(&[][..], |net| net.transitions());
        dataword_nets::write(encoding.system(), names, output, meter).map_err(|error| match error {
            WriteError::Stopped(stop) => stop.into(),
            error => Error::unsupported(error.to_string()),
        })
    }
}

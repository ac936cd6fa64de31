//! Certificates: writing them, and rechecking them without solving.
//!
//! A certificate is JSON that records its question beside its evidence; `docs/certificates.md` has
//! the format. What is read here is untrusted, and is checked within the caller's budget.

mod c_question;
mod claim;
mod classes;
pub(crate) mod counters;
mod invariants;
mod logic;
mod one_pass;
mod parts;
pub(crate) mod proof;
mod read;
mod subject;
mod write;

pub(crate) use c_question::CQuestion;
pub use claim::Claim;
pub(crate) use classes::ClassProof;
pub(crate) use counters::CounterProof;
use dataword_base::Meter;
pub(crate) use invariants::InvariantProof;
pub(crate) use logic::{LogicAutomata, LogicProof};
pub(crate) use one_pass::OnePassProof;
pub(crate) use parts::{KIND as PARTS, Part, PartsProof};
pub(crate) use proof::{Checked, Proof, Stored};
use read::Read;
pub(crate) use subject::Asked;

use crate::{Error, Options, Question, Verdict};

const CHECKING: &str = "checking the certificate";

impl Question {
    /// Rechecks a certificate of either verdict, and returns the claim that it establishes.
    ///
    /// A witness is replayed on the model. A proof goes to a checker that depends on none of the
    /// engines and translations. For a program whose goal was not set, the certificate may be about its asserts or
    /// about its `reach` line; the claim says which.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Refused`](crate::ErrorKind::Refused) if the certificate is malformed, is for
    /// another model or goal, or fails at some step, which the message names.
    pub fn certify(&self, certificate: &str, options: &Options) -> Result<Claim, Error> {
        let meter = &mut options.budget().meter();
        let read = Read::parse(certificate, meter)?;
        let question = self.matching(&read.question)?;
        options.progress.begin(CHECKING);
        let afresh = read.rests_on_translation(&question);
        match read.verdict {
            Verdict::Empty if afresh => drop(read.prove_afresh(&question, options)?),
            Verdict::Empty => {
                let question = read.assumed(&question)?;
                read.proof(&question, meter)?.check(&question, meter)?;
            }
            Verdict::Nonempty => read.replay(&question, meter)?,
            Verdict::Unknown => return Err(Error::refused("the verdict `unknown` claims nothing")),
        }
        Ok(Claim {
            verdict: read.verdict,
            sentence: question.claim(&read.question, read.verdict),
            reach: matches!(read.question.goal, Asked::Reach(_)),
            ignores_reach: self
                .subject()
                .is_ok_and(|own| own.goal != read.question.goal),
            afresh,
        })
    }

    /// The obligations of a certificate's proof as an SMT-LIB script, whether or not they hold.
    /// The proof is valid if every `check-sat` answers `unsat`.
    pub fn obligations(&self, certificate: &str, options: &Options) -> Result<String, Error> {
        let meter = &mut options.budget().meter();
        let read = Read::parse(certificate, meter)?;
        let question = self.matching(&read.question)?;
        if read.verdict != Verdict::Empty {
            let error =
                Error::unsupported("the certificate holds no proof, so it has no obligations");
            return Err(error.with_help("`certify` alone replays a witness"));
        }
        if read.rests_on_translation(&question) {
            let solution = read.prove_afresh(&question, options)?;
            return solution
                .question
                .obligations(&solution.certificate().unwrap_or_default(), options);
        }
        let question = read.assumed(&question)?;
        read.proof(&question, meter)?.obligations(&question, meter)
    }
}

impl Stored<'_> {
    /// Reads the kinds of proof that rest on a counter system.
    pub fn read_standard(&self, meter: &mut Meter) -> Result<Box<dyn Proof>, Error> {
        match self.kind {
            classes::KIND => Ok(Box::new(ClassProof::read(self, meter)?)),
            invariants::KIND => Ok(Box::new(InvariantProof::read(self)?)),
            OnePassProof::KIND => OnePassProof::read(self),
            counters::KIND if self.question.is_counter_system() => {
                Ok(Box::new(CounterProof::read(self, meter)?))
            }
            _ => Err(self.unknown_kind()),
        }
    }
}

//! What each format gives back once it has recognised a log.

use std::ops::ControlFlow;

use super::batch::Batch;
use super::error::ReadError;
use super::intake::Intake;
use super::layout::Format;
use super::notes::Notes;
use super::plan::Plan;

pub type Outcome = Result<ControlFlow<()>, ReadError>;

/// Reads the rows of a log.
pub type Body<'a> = Box<dyn FnOnce(Job) -> Outcome + 'a>;

pub struct Opened<'a> {
    pub format: Format,
    pub plan: Plan,
    /// On what has been read so far.
    pub notes: Notes,
    /// The array, sheet or member that is read, of a file that could have several.
    pub part: Option<String>,
    pub body: Body<'a>,
}

impl<'a> Opened<'a> {
    pub fn new(format: Format, plan: Plan, body: impl FnOnce(Job) -> Outcome + 'a) -> Self {
        Self {
            format,
            plan,
            notes: Notes::default(),
            part: None,
            body: Box::new(body),
        }
    }
}

/// How the rows are to be read, and where their batches go.
pub struct Job<'a> {
    pub intake: &'a Intake<'a>,
    pub log: usize,
    pub threads: usize,
    pub deliver: &'a mut dyn FnMut(&mut Batch) -> Outcome,
}

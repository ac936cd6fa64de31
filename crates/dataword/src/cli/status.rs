//! How a command ends. Every exit status is chosen here.

use std::io;
use std::process::ExitCode;

use dataword::ErrorKind;

use super::diagnostic;

/// An exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Done, decided, safe, valid, holds or implied.
    Yes = 0,
    /// Fails, refused, violated, not implied or not as expected.
    No = 1,
    BadInput = 2,
    Unknown = 3,
    Bug = 4,
    /// What a shell reports for a process that Ctrl-C ended.
    Interrupted = 130,
}

/// Why a command could not give its answer.
#[derive(Debug)]
pub enum Failure {
    Library(dataword::Error),
    Usage(String),
    /// The search that the command needs ended with `unknown`.
    Undecided(String),
    /// Standard output could not be written.
    Output(io::Error),
}

impl Status {
    /// Ends the process from any thread.
    pub fn exit(self) -> ! {
        std::process::exit(self as i32)
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Usage(message.into())
    }

    /// Tells the user, on standard error.
    pub fn report(self) -> Status {
        match self {
            Self::Library(error) => {
                error.diagnostics().iter().for_each(diagnostic::print);
                if let Some(remedy) = remedy(&error) {
                    diagnostic::note(remedy);
                }
                match error.kind() {
                    ErrorKind::Refused => Status::No,
                    ErrorKind::Stopped => Status::Unknown,
                    ErrorKind::Internal => Status::Bug,
                    _ => Status::BadInput,
                }
            }
            Self::Usage(message) => {
                diagnostic::error(&message);
                Status::BadInput
            }
            Self::Undecided(message) => {
                diagnostic::error(&message);
                Status::Unknown
            }
            Self::Output(error) => {
                diagnostic::error(&format!("cannot write the output: {error}"));
                Status::BadInput
            }
        }
    }
}

/// The library does not know the flags that set its limits.
fn remedy(error: &dataword::Error) -> Option<&'static str> {
    (error.kind() == ErrorKind::Stopped).then_some("--timeout and --memory set the limits")
}

impl From<dataword::Error> for Failure {
    fn from(error: dataword::Error) -> Self {
        Self::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}

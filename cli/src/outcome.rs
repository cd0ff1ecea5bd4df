//! How a command ends, and the exit code for each way.

use std::process::ExitCode;
use std::{fmt, io};

use crate::terminal;

/// What a command returns. An error is printed, and exits with 1 unless it is a [`Stop`].
pub type Outcome = anyhow::Result<Status>;

/// The verdict of a command that ran to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success,
    /// A bad file or a failed check, which has been reported already.
    Failure,
}

impl Status {
    pub fn failure_if(failed: bool) -> Status {
        if failed { Status::Failure } else { Status::Success }
    }
}

/// An error with an exit code of its own.
#[derive(Debug)]
pub enum Stop {
    /// The arguments make no sense together.
    Usage(String),
    /// The user pressed Ctrl-C, or the system asked us to end.
    Interrupted,
}

/// An error that exits with 2.
pub fn usage(message: impl Into<String>) -> anyhow::Error {
    Stop::Usage(message.into()).into()
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stop::Usage(message) => formatter.write_str(message),
            Stop::Interrupted => formatter.write_str("interrupted; no file was left half done"),
        }
    }
}

impl std::error::Error for Stop {}

pub fn exit_code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(Status::Success) => ExitCode::SUCCESS,
        Ok(Status::Failure) => ExitCode::FAILURE,
        // The reader of our output, such as `head`, has all that it wants.
        Err(error) if error.downcast_ref::<io::Error>().is_some_and(terminal::is_closed) => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            terminal::error(&error);
            match error.downcast_ref() {
                Some(Stop::Usage(_)) => ExitCode::from(2),
                Some(Stop::Interrupted) => ExitCode::from(130),
                None => ExitCode::FAILURE,
            }
        }
    }
}

//! What storage errors say, and which of them should end a run.

use std::fmt;
use std::io::{self, ErrorKind};

use super::system;

/// Marks an error as the storage's own misbehavior, whatever its kind.
#[derive(Debug)]
struct Fault(String);

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Fault {}

/// Whether the storage itself is failing, so that no further frame should be started: it is full,
/// read-only or gone, it reports an I/O error, or it failed to write, sync or rename a file.
///
/// What concerns one file alone, such as a name that is taken or write protection, is no fault.
pub fn is_fault(error: &io::Error) -> bool {
    use ErrorKind::*;
    let is_gone = matches!(
        error.kind(),
        StaleNetworkFileHandle
            | NetworkDown
            | NetworkUnreachable
            | HostUnreachable
            | ConnectionReset
            | ConnectionAborted
            | NotConnected
            | TimedOut
    );
    is_gone
        || matches!(error.kind(), StorageFull | QuotaExceeded | ReadOnlyFilesystem | WriteZero)
        || error.raw_os_error().is_some_and(|code| system::DEVICE_ERRORS.contains(&code))
        || error.get_ref().is_some_and(|inner| inner.is::<Fault>())
}

/// Whether there is certainly no such file. Windows says "not found" of a lost share too.
pub(super) fn is_absent(error: &io::Error) -> bool {
    error.kind() == ErrorKind::NotFound && !is_fault(error)
}

pub(super) fn fault(kind: ErrorKind, message: String) -> io::Error {
    io::Error::new(kind, Fault(message))
}

/// For a failure to write, sync or close a file that has no name yet.
pub(super) fn not_written(error: io::Error) -> io::Error {
    if error.kind() == ErrorKind::Interrupted {
        return error;
    }
    fault(error.kind(), format!("{}, so the file was not written", cause(&error)))
}

/// The error in plain words, where the system's are not.
pub(super) fn cause(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::StorageFull => "the disk is full".to_owned(),
        ErrorKind::QuotaExceeded => "the disk quota is used up".to_owned(),
        ErrorKind::FileTooLarge => "the file is larger than the system allows".to_owned(),
        _ if system::is_held_open(error) => "another program has the file open".to_owned(),
        _ => error.to_string(),
    }
}

pub(super) fn already_exists() -> io::Error {
    io::Error::new(ErrorKind::AlreadyExists, "the file already exists")
}

pub(super) fn busy() -> io::Error {
    io::Error::new(ErrorKind::ResourceBusy, "another process is writing the file")
}

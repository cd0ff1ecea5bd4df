//! For tests: makes this thread's file operations fail, and imitates poorer file systems.

use std::cell::RefCell;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::time::Duration;

use super::disk::Operation;
use super::system;

/// How much of its work a failing operation does.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Done {
    Nothing,
    /// A write stores half of its bytes, and a rename removes its target.
    Half,
    All,
}

/// What fails after the first failure.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Afterwards {
    Nothing,
    TheSameOperation,
    /// As if the process was killed, or the share went away.
    Everything,
}

/// What a file system lacks, or does differently.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Disk {
    #[default]
    Local,
    Smb,
    /// No hard links.
    Exfat,
    /// No hard links, locks, syncs or renames that spare their target, as in many FUSE drivers.
    Bare,
}

/// The operation that fails, counted from 0, and how.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    disk: Disk,
    at: usize,
    done: Done,
    afterwards: Afterwards,
    /// Known once the fault has struck.
    #[cfg_attr(not(feature = "archive"), allow(dead_code))]
    is_write: bool,
}

#[cfg(feature = "archive")]
impl Fault {
    /// Whether a write can stop half way, and then not be taken back.
    pub fn tears_writes(self) -> bool {
        self.is_write && self.done != Done::Nothing && self.afterwards != Afterwards::Nothing
    }
}

#[derive(Default)]
struct State {
    disk: Disk,
    fault: Option<Fault>,
    count: usize,
    /// The name of the operation that failed first.
    failed: Option<String>,
    /// Whether the failure differed from one that does nothing.
    was_distinct: bool,
}

thread_local!(static STATE: RefCell<State> = RefCell::default());

impl Disk {
    pub const ALL: [Self; 4] = [Self::Local, Self::Smb, Self::Exfat, Self::Bare];

    /// Runs `work` on this kind of disk.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        STATE.set(State { disk: self, ..State::default() });
        let result = work();
        STATE.take();
        result
    }

    fn lacks(self, operation: Operation) -> bool {
        use Operation::{Link, Lock, RenameToFreeName, Sync, SyncFolder};
        match self {
            Self::Local | Self::Smb => false,
            Self::Exfat => matches!(operation, Link),
            Self::Bare => matches!(operation, Link | Lock | Sync | SyncFolder | RenameToFreeName),
        }
    }

    /// Runs `work` on what `prepare` makes, once for each way in which each of its operations can
    /// fail. `examine` then runs on a sound disk. Gives the number of faults that were tried.
    pub fn fail_each_operation<S, T>(
        self,
        prepare: impl Fn() -> S,
        work: impl Fn(&S) -> T,
        examine: impl Fn(&S, T, Fault),
    ) -> usize {
        let mut tried = 0;
        // Files open far more slowly on Windows, so long work is only sampled there.
        for at in (0..).filter(|at| !cfg!(windows) || *at < 20 || at % 11 == self as usize) {
            'ways: for done in [Done::Nothing, Done::Half, Done::All] {
                for afterwards in
                    [Afterwards::Nothing, Afterwards::TheSameOperation, Afterwards::Everything]
                {
                    let (subject, fault) =
                        (prepare(), Fault { disk: self, at, done, afterwards, is_write: false });
                    STATE.set(State { disk: self, fault: Some(fault), ..State::default() });
                    let result = work(&subject);
                    let state = STATE.take();
                    if state.failed.is_none() {
                        return tried;
                    } else if !state.was_distinct {
                        continue 'ways;
                    }
                    let fault =
                        Fault { is_write: state.failed.as_deref() == Some("Write"), ..fault };
                    fault.disk.run(|| examine(&subject, result, fault));
                    tried += 1;
                }
            }
        }
        unreachable!("the work has only so many operations")
    }
}

/// A folder in memory where there is one, since thousands of syncs would be slow.
pub fn scratch() -> tempfile::TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

pub(super) fn pause(_: Duration) {}

pub(super) fn is_smb(folder: &Path) -> bool {
    STATE.with_borrow(|state| state.disk == Disk::Smb) || system::is_smb(folder)
}

pub(super) fn attempt<T>(
    operation: Operation,
    action: impl FnOnce() -> io::Result<T>,
) -> io::Result<T> {
    let disk = STATE.with_borrow(|state| state.disk);
    if disk.lacks(operation) {
        return Err(unsupported());
    }
    if let Operation::Rename { to, .. } = operation
        && disk == Disk::Smb
        && is_open(to)
    {
        std::fs::remove_file(to)?;
        return Err(ErrorKind::PermissionDenied.into());
    }
    match STATE.with_borrow_mut(|state| state.fails(operation)) {
        None => return action(),
        Some(Done::Nothing) => {}
        Some(Done::Half) => do_half(operation)?,
        Some(Done::All) => drop(action()),
    }
    Err(io::Error::new(ErrorKind::TimedOut, "a fault for the test"))
}

impl State {
    fn fails(&mut self, operation: Operation) -> Option<Done> {
        use Operation::{Copy, Link, Open, Remove, Rename, RenameToFreeName, Truncate, Write};
        let fault = self.fault?;
        let kind = match operation {
            Write { .. } => "Write".to_owned(),
            Rename { .. } => "Rename".to_owned(),
            other => format!("{other:?}"),
        };
        self.count += 1;
        if self.count - 1 == fault.at {
            let has_halves = matches!(operation, Write { .. } | Rename { .. });
            let changes_the_disk =
                matches!(operation, Open | Copy | Truncate | Link | RenameToFreeName | Remove);
            self.was_distinct = match fault.done {
                Done::Nothing => true,
                Done::Half => has_halves,
                Done::All => has_halves || changes_the_disk,
            };
            self.failed = Some(kind);
            return Some(fault.done);
        }
        match fault.afterwards {
            Afterwards::TheSameOperation if self.failed == Some(kind) => Some(fault.done),
            Afterwards::Everything if self.failed.is_some() => Some(Done::Nothing),
            _ => None,
        }
    }
}

fn do_half(operation: Operation) -> io::Result<()> {
    match operation {
        Operation::Write { mut file, offset, bytes } => {
            let half = &bytes[..bytes.len() / 2];
            match offset {
                Some(offset) => system::write_at(file, offset, half).map(drop),
                None => file.write_all(half),
            }
        }
        Operation::Rename { from, to } if from.exists() && to.exists() => std::fs::remove_file(to),
        _ => Ok(()),
    }
}

fn unsupported() -> io::Error {
    #[cfg(unix)]
    return io::Error::from_raw_os_error(libc::EOPNOTSUPP);
    #[cfg(not(unix))]
    io::Error::from_raw_os_error(windows_sys::Win32::Foundation::ERROR_NOT_SUPPORTED as i32)
}

/// Whether this process has the file open, where `/proc` can tell.
fn is_open(path: &Path) -> bool {
    let descriptors = std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    path.exists()
        && descriptors.filter_map(|entry| entry.path().read_link().ok()).any(|to| to == path)
}

//! What differs between operating systems. Each system has the same functions.

#[cfg(not(windows))]
mod not_windows;
#[cfg(not(any(unix, windows)))]
mod other;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(not(windows))]
pub(super) use not_windows::*;
#[cfg(not(any(unix, windows)))]
pub(super) use other::*;
#[cfg(unix)]
pub(super) use unix::*;
#[cfg(windows)]
pub(super) use windows::*;

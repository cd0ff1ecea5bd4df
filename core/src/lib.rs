//! Reads and writes DPX, the one-file-per-frame format of film scanning, archiving and VFX.

#[cfg(feature = "fs")]
mod atomic_file;
pub mod sequence;

#[cfg(feature = "fs")]
pub use atomic_file::AtomicFile;

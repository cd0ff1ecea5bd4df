//! Reads and writes DPX, the one-file-per-frame format of film scanning, archiving and VFX.

#[cfg(feature = "fs")]
mod atomic_file;
mod error;
mod header;
mod layout;
pub mod memory;
mod reader;
pub mod sequence;
mod source;

#[cfg(feature = "fs")]
pub use atomic_file::AtomicFile;
pub use error::{Error, ErrorKind, Printable, Result};
pub use header::{
    ByteOrder, Colorimetric, DateTime, Descriptor, Direction, Field, FrameRate, Header, KeyCode,
    Metadata, Orientation, Packing, Siting, Timecode, TimecodeType, Transfer, UserData, Value,
    Version, field,
};
pub use layout::{
    Component, Concern, ElementLayout, Finding, FindingKind, Layout, Lines, Overrides, Subsampling,
};
pub use reader::{Limits, ReadOptions, Reader};
#[cfg(feature = "fs")]
pub use source::FileSource;
pub use source::{Source, StreamSource};

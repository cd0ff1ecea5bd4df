//! Reads and writes DPX, the one-file-per-frame format of film scanning, archiving and VFX.

#[cfg(feature = "fs")]
mod atomic_file;
pub mod audit;
mod chart;
mod color;
pub mod edit;
mod error;
mod header;
#[cfg(feature = "json")]
mod json;
mod layout;
pub mod memory;
mod packing;
mod pixels;
mod reader;
mod scopes;
pub mod sequence;
mod source;
mod writer;

#[cfg(feature = "fs")]
pub use atomic_file::AtomicFile;
pub use chart::test_chart;
pub use color::{ColorModel, ColorSpec, Curve, Look, Matrix, Primaries, SignalRange};
pub use error::{Error, ErrorKind, Printable, Result};
pub use header::{
    ByteOrder, Colorimetric, DateTime, Descriptor, Direction, Field, FrameRate, Header, KeyCode,
    Metadata, Orientation, Packing, Siting, Timecode, TimecodeType, Transfer, UserData, Value,
    Version, field,
};
pub use layout::{
    Component, Concern, ElementLayout, Finding, FindingKind, Layout, Lines, Overrides, Subsampling,
};
pub use pixels::{Frame, PixelFormat, Plane, PlaneMut, Sample};
pub use reader::{Datum, Decode, Limits, Picture, ReadOptions, Reader, Word};
pub use scopes::{Scope, Scopes};
#[cfg(feature = "fs")]
pub use source::FileSource;
pub use source::{Source, StreamSource};
pub use writer::{Encoder, Written};

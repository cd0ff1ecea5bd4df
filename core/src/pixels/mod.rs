//! Datums as pixels. Files and memory both give [`Rows`]; colour conversion wraps them; and
//! [`LineBuilder`] makes a line of any file or buffer from them, with no frame in between.

mod converted;
mod format;
mod lookup;
mod planes;
mod resample;
mod rows;

pub(crate) use converted::{Target, convert};
pub use format::{PixelFormat, Sample};
pub(crate) use planes::MemoryRows;
pub use planes::{Frame, Plane, PlaneMut};
pub(crate) use rows::{Channel, LineBuilder, Rows, Shape, roles_of, taps_of};

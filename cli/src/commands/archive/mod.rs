//! The commands that audit a reel and edit its metadata.

pub mod check;
mod editing;
pub mod extract;
pub mod fields;
pub mod fix;
pub mod hash;
pub mod history;
mod listing;
mod reel;
pub mod set;
pub mod sheet;
pub mod undo;

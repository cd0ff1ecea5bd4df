//! A small safe layer over `ofx_sys`: the only code that sees the C API.
//!
//! Handles borrow from the action in which the host gave them, so none can outlive it.

#![allow(unsafe_code)]

/// Calls a function of a suite. A function that the host left null counts as a failed call.
macro_rules! call {
    ($suite:expr, $function:ident($($argument:expr),*)) => {
        match $suite.$function {
            Some(function) => function($($argument),*) == ofx_sys::eOfxStatus_OK,
            None => false,
        }
    };
}

mod effect;
mod entry;
mod host;
mod image;
mod messages;
pub mod names;
mod params;
mod properties;

pub use effect::{Descriptor, Instance};
pub use entry::{Action, Entry, Plugin, Reply};
pub use host::Host;
pub use image::{Depth, Image, Rect};
pub use params::{IntegerName, Params, TextName};
pub use properties::Properties;

use std::ffi::CStr;
use std::fmt::Display;
use std::path::Path;

/// Why an action failed, in words for the artist.
#[derive(Debug)]
pub struct Failure(pub String);

impl Failure {
    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        Self(format!("{}: {cause}", path.display()))
    }

    fn refused(what: &CStr) -> Self {
        Self(format!("the host gave no {}", what.to_string_lossy()))
    }
}

pub type Result<T> = std::result::Result<T, Failure>;

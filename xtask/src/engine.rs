//! The core library.

use anyhow::Result;

use crate::part::Part;
use crate::python;
use crate::shell::{Run, cargo};

pub const PART: Part = Part {
    name: "engine",
    about: "the core library",
    crates: &["dpxkit"],
    test: Some(test),
    ..Part::EMPTY
};

fn test() -> Result<()> {
    cargo(["test", "--package", "dpxkit", "--all-features"])
        .env(python::VARIABLE, python::interpreter()?)
        .run()
}

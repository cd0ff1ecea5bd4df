//! The core library.

use anyhow::Result;

use crate::part::Part;
use crate::shell::{Run, cargo};
use crate::{cli, python};

pub const PART: Part = Part {
    name: "engine",
    about: "the core library",
    crates: &["dpxkit", "dpxkit-bench", "dpxkit-fuzz"],
    test: Some(test),
    bench: Some(bench),
    ..Part::EMPTY
};

fn test() -> Result<()> {
    cargo(["test", "--no-fail-fast", "--package", "dpxkit", "--all-features"])
        .args(["--package", "dpxkit-fuzz"])
        .run()?;
    cli::workspace_tests("engine")?.run()
}

fn bench() -> Result<()> {
    cargo(["run", "--release", "--package", "dpxkit-bench"])
        .env(python::VARIABLE, python::interpreter()?)
        .run()
}

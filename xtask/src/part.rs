//! What a part of the product offers, and how a task visits the parts.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, bail};

use crate::shell::{Run, cargo};
use crate::testing;

/// One thing that a part can do.
pub type Step = fn() -> Result<()>;

/// A part of the product. Define one in a module with `..Part::EMPTY` and list it in `PARTS`.
pub struct Part {
    /// Its name on the command line.
    pub name: &'static str,
    /// One line for the usage text.
    pub about: &'static str,
    /// The cargo packages that `test` tests and `lint` gives to clippy.
    pub crates: &'static [&'static str],
    /// Installs what the part needs in order to compile. Runs before each of its other steps.
    pub set_up: Option<Step>,
    /// Installs the peers and hosts of its Rust tests, which are built by then. It may name them
    /// in the environment of the `cargo test` that it is given.
    pub peers: Option<fn(&mut Command) -> Result<()>>,
    /// Runs those of its tests that are not cargo's.
    pub test: Option<Step>,
    /// Checks beyond rustfmt and clippy.
    pub lint: Option<Step>,
    /// Prints a Markdown table of measurements.
    pub bench: Option<Step>,
    /// Leaves what ships under `paths::dist`.
    pub dist: Option<Step>,
}

impl Part {
    /// A part that does nothing.
    pub const EMPTY: Part = Part {
        name: "",
        about: "",
        crates: &[],
        set_up: None,
        peers: None,
        test: None,
        lint: None,
        bench: None,
        dist: None,
    };
}

/// A task that every part may take part in.
#[derive(Clone, Copy, PartialEq)]
pub enum Task {
    Test,
    Lint,
    Bench,
    Dist,
}

impl Task {
    fn name(self) -> &'static str {
        match self {
            Task::Test => "test",
            Task::Lint => "lint",
            Task::Bench => "bench",
            Task::Dist => "dist",
        }
    }

    fn step(self, part: &Part) -> Option<Step> {
        match self {
            Task::Test => part.test,
            Task::Lint => part.lint,
            Task::Bench => part.bench,
            Task::Dist => part.dist,
        }
    }

    /// Runs the task for each part. One part's failure does not hide the results of the others.
    pub fn run(self, parts: &[&Part]) -> Result<()> {
        let mut failures = Vec::new();
        let mut attempt = |name: &str, work: &dyn Fn() -> Result<()>| {
            let start = Instant::now();
            eprintln!("==> {} {name}", self.name());
            match work() {
                Ok(()) => eprintln!("==> {} {name}: done in {:.0?}", self.name(), start.elapsed()),
                Err(error) => failures.push(format!("{name}: {error:#}")),
            }
        };
        if self == Task::Lint {
            attempt("rustfmt", &|| cargo(["fmt", "--all", "--check"]).run());
            attempt("clippy", &|| clippy(parts));
        } else if self == Task::Test {
            attempt("Rust", &|| {
                parts.iter().try_for_each(|part| set_up(part)).and_then(|()| testing::run(parts))
            });
        } else if parts.iter().all(|part| self.step(part).is_none()) {
            bail!("there is no `{}` for that part", self.name());
        }
        for part in parts {
            if let Some(step) = self.step(part) {
                attempt(part.name, &|| set_up(part).and_then(|()| step()));
            }
        }
        if self == Task::Test {
            testing::report_missing_material();
        }
        if !failures.is_empty() {
            bail!("{} failed\n  {}", self.name(), failures.join("\n  "));
        }
        eprintln!("==> {}: all done, with no failure", self.name());
        Ok(())
    }
}

fn set_up(part: &Part) -> Result<()> {
    part.set_up.map_or(Ok(()), |step| step()).with_context(|| format!("setting up {}", part.name))
}

/// One run for all parts, so that shared dependencies are checked once.
fn clippy(parts: &[&Part]) -> Result<()> {
    let mut command = cargo(["clippy", "--all-targets", "--all-features"]);
    command.args(["--package=xtask", "--package=dpxkit-tests"]);
    for part in parts {
        set_up(part)?;
        command.args(part.crates.iter().map(|name| format!("--package={name}")));
    }
    command.args(["--", "--deny", "warnings"]).run()
}

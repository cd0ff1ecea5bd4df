//! What a part of the product offers, and how a task visits the parts.

use std::time::Instant;

use anyhow::{Context, Result, bail};

use crate::shell::{Run, cargo};

/// One thing that a part can do.
pub type Step = fn() -> Result<()>;

/// A part of the product. Define one in a module with `..Part::EMPTY` and list it in `PARTS`.
pub struct Part {
    /// Its name on the command line.
    pub name: &'static str,
    /// One line for the usage text.
    pub about: &'static str,
    /// The cargo packages that `lint` gives to clippy.
    pub crates: &'static [&'static str],
    /// Installs what the part needs in order to compile. Runs before each of its other steps.
    pub set_up: Option<Step>,
    /// Installs its peers and hosts, then runs its tests.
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
        } else if parts.iter().all(|part| self.step(part).is_none()) {
            bail!("there is no `{}` for that part", self.name());
        }
        for part in parts {
            if let Some(step) = self.step(part) {
                attempt(part.name, &|| set_up(part).and_then(|()| step()));
            }
        }
        if !failures.is_empty() {
            bail!("{} failed\n  {}", self.name(), failures.join("\n  "));
        }
        Ok(())
    }
}

fn set_up(part: &Part) -> Result<()> {
    part.set_up.map_or(Ok(()), |step| step()).with_context(|| format!("setting up {}", part.name))
}

/// One run for all parts, so that shared dependencies are checked once.
fn clippy(parts: &[&Part]) -> Result<()> {
    let mut command = cargo(["clippy", "--all-targets", "--all-features", "--package", "xtask"]);
    for part in parts {
        set_up(part)?;
        command.args(part.crates.iter().flat_map(|name| ["--package", name]));
    }
    command.args(["--", "--deny", "warnings"]).run()
}

//! What is at the outputs' names already.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Result, bail};
use dpxkit::sequence::Sequence;
use dpxkit::{ErrorKind, Reader, storage};

use super::formats::{self, Format};
use crate::outcome::usage;
use crate::paths;

/// What an earlier run may have left.
#[derive(Clone, Copy, PartialEq)]
pub enum Existing {
    Nothing,
    /// What a power cut can leave of a file that was not synced. Replacing it loses nothing.
    Empty,
    Something,
}

impl Existing {
    pub fn at(path: &Path) -> Existing {
        match path.symlink_metadata() {
            Ok(found) if found.is_file() && found.len() == 0 => Existing::Empty,
            Ok(_) => Existing::Something,
            Err(_) => Existing::Nothing,
        }
    }
}

/// Whether a file can pass for a finished output: it is in the format, and a DPX is not truncated.
pub fn seems_finished(path: &Path, format: Format) -> bool {
    if format != Format::Dpx {
        return formats::detect(path) == Some(format);
    }
    let checked = Reader::open(path).and_then(|reader| reader.check().map(drop));
    checked.err().is_none_or(|error| error.kind() == ErrorKind::Limit)
}

pub fn refuse_any(existing: &[&Path]) -> Result<()> {
    let [first, others @ ..] = existing else { return Ok(()) };
    let more = match others.len() {
        0 => String::new(),
        count => format!(", as do {count} more; --skip-existing resumes a run"),
    };
    bail!("{} already exists{more}; --overwrite replaces files", first.display())
}

/// Refuses an output that is any frame of the input, or its master, under whatever name.
pub fn protect_inputs(
    master: Option<&Path>,
    sequences: &[Sequence],
    existing: &[&Path],
) -> Result<()> {
    if existing.is_empty() {
        return Ok(());
    }
    let inputs = paths::files(sequences);
    let inputs = || inputs.iter().map(|frame| frame.path.as_path()).chain(master);
    let identity = |path: &Path| storage::identity(path).ok();
    let identities: HashSet<_> = inputs().filter_map(identity).collect();
    // A network share may give each spelling of a path an identity of its own.
    let name = |path: &Path| path.file_name().map(storage::folded);
    let mut by_name: HashMap<_, Vec<&Path>> = HashMap::new();
    inputs().for_each(|input| by_name.entry(name(input)).or_default().push(input));
    let is_input = |output: &Path| {
        let mut namesakes = by_name.get(&name(output)).into_iter().flatten();
        identity(output).is_some_and(|it| identities.contains(&it))
            || namesakes.any(|input| storage::same_file(input, output))
    };
    match existing.iter().find(|output| is_input(output)) {
        Some(output) => {
            Err(usage(format!("{} is an input, and is never written over", output.display())))
        }
        None => Ok(()),
    }
}

//! Whether the parts of a folder add up to it.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use dpxkit::delivery::belongs_to_system;
use dpxkit_master::{Master, Whole};

use crate::terminal::{count, safe};

#[derive(Default)]
struct Folder {
    parts: usize,
    states: HashSet<Whole>,
    names: HashSet<PathBuf>,
}

/// The parts seen so far, by the name of their folder.
#[derive(Default)]
pub struct Parts(BTreeMap<PathBuf, Folder>);

impl Parts {
    pub fn add(&mut self, master: &Master) {
        let (Some(whole), Some(first)) = (master.whole(), master.entries().first()) else { return };
        let folder = self.0.entry(first.name().iter().take(1).collect()).or_default();
        folder.parts += 1;
        folder.states.insert(whole);
        let names = master.entries().iter().map(|entry| entry.name());
        folder.names.extend(names.filter(|name| !name.file_name().is_some_and(belongs_to_system)));
    }

    /// For each folder, whether its parts hold all of it, and a sentence that says so.
    pub fn verdicts(&self) -> impl Iterator<Item = (bool, String)> {
        self.0.iter().map(|(name, Folder { parts, states, names })| {
            let (name, parts, held) = (safe(name.display()), count(*parts, "part"), names.len());
            match states.iter().collect::<Vec<_>>()[..] {
                [whole] if whole.files == held as u64 => {
                    (true, format!("{name}: all {held} files are in the {parts} given"))
                }
                [whole] => {
                    let all = whole.files;
                    (false, format!("{name}: only {held} of {all} files are in the {parts} given"))
                }
                _ => {
                    (false, format!("{name}: the folder changed between the packing of its parts"))
                }
            }
        })
    }
}

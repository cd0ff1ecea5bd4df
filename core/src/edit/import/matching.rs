//! Which row is for which file. Reels often have the same names, so the folders matter.

use std::collections::{BTreeSet, HashMap};
use std::path::{Component, Path};

use super::Import;
use crate::edit::{Edit, Place, Plan};
use crate::setters::setters;
use crate::{Error, Reader, Reason, Result, Source};

/// How strictly [`Import::match_paths`] matches rows with files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Matching {
    /// The files are only part of a reel, so rows for other files are let be.
    pub partly: bool,
    /// Go by the files' names alone, whatever folders the rows give.
    pub ignore_folders: bool,
}

impl Matching {
    /// Every row must be for one of the files, in the folder that it gives.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(partly: bool, ignore_folders: bool);
}

/// The row of an [`Import`] for each of some files.
#[derive(Debug)]
pub struct MatchedRows<'a> {
    import: &'a Import,
    rows: Vec<Option<usize>>,
    warnings: Vec<String>,
}

impl MatchedRows<'_> {
    /// How many of the files have no row.
    pub fn files_without_row(&self) -> usize {
        self.rows.iter().filter(|row| row.is_none()).count()
    }

    /// What was left out or taken on trust, one sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Plans the values for the file at `index` among the paths together with `base`, whose own
    /// come first.
    ///
    /// # Errors
    ///
    /// As [`Edit::plan`]. The error names the row.
    pub fn plan<S: Source>(
        &self,
        index: usize,
        base: &Edit,
        reader: &Reader<S>,
        place: &Place,
    ) -> Result<Plan> {
        self.import.plan_row(self.rows.get(index).copied().flatten(), base, reader, place)
    }
}

/// A folder as a row gives it.
struct Written {
    /// In lower case, the innermost first.
    names: Vec<String>,
    is_absolute: bool,
}

impl Written {
    fn new(text: &str) -> Self {
        let is_drive = |name: &&str| name.len() == 2 && name.ends_with(':');
        let names = text.rsplit(['/', '\\']).filter(|name| !matches!(*name, "" | "."));
        let names = names.take_while(|name| *name != ".." && !is_drive(name));
        let is_absolute = text.starts_with(['/', '\\', '~']) || text.get(1..2) == Some(":");
        Self { names: names.map(str::to_lowercase).collect(), is_absolute }
    }

    /// How many of the innermost folders agree, if this can be `folder`. A relative path must
    /// agree in all. An absolute one, which may be another machine's, need only in the last.
    fn agreement(&self, folder: &Folder) -> Option<usize> {
        let shared = |names: &Vec<String>| {
            names.iter().zip(&self.names).take_while(|(ours, theirs)| ours == theirs).count()
        };
        let needed = if self.is_absolute { self.names.len().min(1) } else { self.names.len() };
        folder.spellings.iter().map(shared).max().filter(|&shared| shared >= needed)
    }
}

/// A folder that holds some of the files.
struct Folder {
    /// Its names as in [`Written`]: by the path given, and with symbolic links followed.
    spellings: [Vec<String>; 2],
}

impl Folder {
    fn new(path: &Path) -> Self {
        let names = |path: std::io::Result<std::path::PathBuf>| {
            let path = path.unwrap_or_default();
            let name = |part| match part {
                Component::Normal(name) => Some(name.to_string_lossy().to_lowercase()),
                _ => None,
            };
            path.components().rev().map_while(name).collect()
        };
        let path = Path::new(".").join(path);
        Self {
            spellings: [names(std::path::absolute(&path)), names(crate::storage::real_path(&path))],
        }
    }
}

impl Import {
    /// Finds each file's row. A row that gives a folder is only for a file in that folder.
    ///
    /// # Errors
    ///
    /// If a row fits several files or none. [`Reason::OtherFolder`] means that its name fits but
    /// its folder does not.
    pub fn match_paths(
        &self,
        paths: &[impl AsRef<Path>],
        matching: &Matching,
    ) -> Result<MatchedRows<'_>> {
        let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
        let mut matched = MatchedRows { import: self, rows: Vec::new(), warnings: Vec::new() };
        if self.by_name.is_empty() {
            matched.rows = vec![Some(0); paths.len()];
            return Ok(matched);
        }
        let parents: BTreeSet<&Path> = paths.iter().map(|path| parent(path)).collect();
        let written: BTreeSet<&str> = self.rows.iter().map(|row| self.folder_of(row)).collect();
        let agreements = agreements(&written, &parents, matching, &mut matched.warnings);
        let agreement = |index: usize, path| {
            agreements.get(&(self.folder_of(&self.rows[index]), parent(path))).copied()
        };

        let mut file_of_row = vec![None; self.rows.len()];
        for &path in &paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let mut rows = self.rows_named(&name).to_vec();
            let best = rows.iter().filter_map(|&index| agreement(index, path)).max();
            rows.retain(|&index| best.is_some() && agreement(index, path) == best);
            let row = self.choose(&rows, &name)?;
            if let Some(index) = row
                && let Some(other) = file_of_row[index].replace(path)
            {
                let (other, path) = (other.display(), path.display());
                let why = format!("it fits both {other} and {path}; give each a row with its path");
                return Err(self.rows[index].fault(&why));
            }
            matched.rows.push(row);
        }

        let ours: BTreeSet<&str> = agreements.keys().map(|&(written, _)| written).collect();
        let unused = self.by_name.values().flatten().filter(|&&row| file_of_row[row].is_none());
        let (absent, elsewhere): (BTreeSet<usize>, BTreeSet<usize>) =
            unused.partition(|&&row| ours.contains(self.folder_of(&self.rows[row])));
        let is_any_used = file_of_row.iter().any(Option::is_some);
        match (absent.first(), elsewhere.first()) {
            (Some(&index), _) if !matching.partly || !is_any_used => {
                let row = &self.rows[index];
                let (folder, name) = (self.folder_of(row), self.file_of(row));
                return Err(row.fault(&format!("{folder}{name} is not among the files")));
            }
            (_, Some(&index)) if !is_any_used => return Err(self.in_other_folder(index)),
            (_, Some(&index)) => matched.warnings.push(format!(
                "the rows for other folders, such as {}, are left out",
                self.folder_of(&self.rows[index])
            )),
            _ => {}
        }
        Ok(matched)
    }

    fn in_other_folder(&self, index: usize) -> Error {
        let row = &self.rows[index];
        let (folder, name) = (self.folder_of(row), self.file_of(row));
        let why = format!("{folder}{name} is in another folder than these frames");
        row.fault(&why).because(Reason::OtherFolder)
    }
}

fn parent(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// The [`Written::agreement`] of each folder in the rows with each of the files' that it can be.
fn agreements<'a, 'b>(
    written: &BTreeSet<&'a str>,
    parents: &BTreeSet<&'b Path>,
    matching: &Matching,
    warnings: &mut Vec<String>,
) -> HashMap<(&'a str, &'b Path), usize> {
    let mut agreements = HashMap::new();
    let rows_folders: Vec<_> = written.iter().map(|&text| (text, Written::new(text))).collect();
    for &parent in parents {
        if matching.ignore_folders {
            agreements.extend(written.iter().map(|&text| ((text, parent), 0)));
            continue;
        }
        let folder = Folder::new(parent);
        for (text, theirs) in &rows_folders {
            let is_alone = written.len() == 1 && parents.len() == 1;
            if let Some(agreement) = theirs.agreement(&folder) {
                agreements.insert((*text, parent), agreement);
            } else if is_alone && may_have_moved(text, theirs, parent, &folder) {
                warnings.push(format!("the rows are for {text}, which is taken for this folder"));
                agreements.insert((*text, parent), 0);
            }
        }
    }
    agreements
}

/// Whether another machine's folder may be this one under a new name. It is not if it exists here
/// too, if a neighbor has its name, or if the names differ only as `reel1` and `reel3` do.
fn may_have_moved(text: &str, theirs: &Written, path: &Path, folder: &Folder) -> bool {
    let letters = |names: &[String]| names.first().map(|name| name.replace(char::is_numeric, ""));
    let last = text.rsplit(['/', '\\']).find(|name| !name.is_empty()).unwrap_or_default();
    theirs.is_absolute
        && !Path::new(text).exists()
        && !path.join("..").join(last).exists()
        && folder.spellings.iter().all(|names| letters(names) != letters(&theirs.names))
}

//! Sequences on disk.

use std::collections::HashSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::group::Matching;
use super::{DPX, PICTURES, Pattern, Sequence, name, wildcard};
use crate::storage::{self, folded};

impl Sequence {
    /// The sequences that `path` stands for: all those in a folder, the one that fits a pattern,
    /// those whose names fit `*` and `?`, or the one that a file belongs to. There is at least one.
    ///
    /// `extensions` says which of a folder's files count. A file that exists is never taken for a
    /// pattern.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NotFound`] if there are no frames, or whatever listing the folder gives. As
    /// in `std::fs`, the message does not repeat `path`.
    pub fn find(path: impl AsRef<Path>, extensions: &[&str]) -> io::Result<Vec<Sequence>> {
        let path = path.as_ref();
        let not_found = |message: String| io::Error::new(ErrorKind::NotFound, message);
        match (fs::metadata(path), Pattern::parse(path)) {
            (Ok(metadata), _) if metadata.is_dir() => {
                let found = with_files(path, |files| Sequence::group(files, extensions))?;
                if found.is_empty() {
                    let extensions = match extensions {
                        [first, second] => format!("{first} files and no .{second}"),
                        _ => extensions.join(", ."),
                    };
                    return Err(not_found(format!("the folder holds no .{extensions} files")));
                }
                Ok(found)
            }
            (Ok(_), _) => Ok(vec![around(path)]),
            (Err(_), Some(pattern)) => {
                let exists = |path: &Path| path.exists();
                let folder = pattern.folder();
                let found = match with_files(&folder, |files| fitting(&pattern, files, exists))? {
                    None => {
                        with_files(&folder, |files| respelt(&pattern, files.collect(), exists))?
                    }
                    found => found,
                };
                Ok(vec![found.ok_or_else(|| not_found("no file fits the pattern".into()))?])
            }
            (Err(_), None) if path.file_name().is_some_and(wildcard::is_in) => {
                let found = Sequence::group(wildcard::expand_wildcards(path)?, extensions);
                let found = Some(found).filter(|found| !found.is_empty());
                found.ok_or_else(|| not_found("no frame has such a name".into()))
            }
            (Err(error), None) => Err(error),
        }
    }

    /// The one sequence of DPX or Cineon files that `path` stands for; see [`find`](Self::find).
    ///
    /// Files without a number that lie beside a numbered sequence are passed over, and so are
    /// Cineon files beside DPX files.
    ///
    /// ```no_run
    /// let reel = dpxkit::sequence::Sequence::open("scans/reel1")?;
    /// println!("{reel}: {} frames, {} gaps", reel.len(), reel.gaps().count());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `find`, and [`ErrorKind::InvalidInput`], naming them, if there are several.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Sequence> {
        const MOST_NAMED: usize = 5;
        let mut found = Sequence::find(path, PICTURES)?;
        let preference = |sequence: &Sequence| {
            let is_dpx = name::has_extension(name::bytes(&sequence.first().path), DPX);
            (sequence.pattern.is_some(), is_dpx)
        };
        let best = found.iter().map(preference).max();
        found.retain(|sequence| Some(preference(sequence)) == best);
        if found.len() == 1 {
            return Ok(found.remove(0));
        }
        let names: Vec<String> = found.iter().take(MOST_NAMED).map(Sequence::to_string).collect();
        let more = if found.len() > MOST_NAMED { ", ..." } else { "" };
        let (count, names) = (found.len(), names.join(", "));
        let message = format!("the folder holds {count} sequences; choose one: {names}{more}");
        Err(io::Error::new(ErrorKind::InvalidInput, message))
    }
}

/// The files that fit `pattern`. Those that fit it in another case count too if the disk ignores
/// case, which shows in that the pattern's own spelling `exists` but is not listed.
pub(super) fn fitting(
    pattern: &Pattern,
    files: impl Iterator<Item = PathBuf>,
    exists: impl Fn(&Path) -> bool,
) -> Option<Sequence> {
    if pattern.path(0).file_name().is_some_and(wildcard::is_in) {
        return with_clock(pattern, files.collect());
    }
    let (mut matching, lowercase) = (Matching::new(pattern), pattern.to_lowercase());
    let (mut listed, mut other_case) = (HashSet::new(), Vec::new());
    for file in files {
        let path = name::bytes(&file);
        let is_taken = matching.push(path);
        if let Some(place) = lowercase.place_in(&path.to_ascii_lowercase()) {
            let number = name::value(&path[place.clone()]);
            if is_taken {
                listed.insert(number);
            } else {
                other_case.push((number, place, file));
            }
        }
    }
    for (number, place, file) in other_case {
        if !listed.contains(&number) && exists(&pattern.path(number)) {
            matching.insist(name::bytes(&file), place);
        }
    }
    matching.finish()
}

/// The sequence that the disk takes `pattern` for, though its accented letters are listed otherwise.
pub(super) fn respelt(
    pattern: &Pattern,
    files: Vec<PathBuf>,
    exists: impl Fn(&Path) -> bool,
) -> Option<Sequence> {
    let loose = pattern.folded();
    let numbers = files.iter().filter_map(|file| loose.number_of(folded(file)));
    let typed = numbers.map(|number| pattern.path(number)).find(|typed| exists(typed))?;
    among(&typed, files.into_iter())
}

/// The sequence whose own pattern has `*` for a clock, unless the names really hold a `*`.
fn with_clock(pattern: &Pattern, files: Vec<PathBuf>) -> Option<Sequence> {
    Sequence::matching(pattern, &files).or_else(|| {
        let extension = String::from_utf8_lossy(name::extension(pattern.suffix()));
        let mut found = Sequence::group(&files, &[&extension]).into_iter();
        found.find(|it| {
            it.pattern.as_ref().is_some_and(|own| own.to_string() == pattern.to_string())
        })
    })
}

/// The sequence in which `file` is a frame. A folder that cannot be listed leaves it alone.
fn around(file: &Path) -> Sequence {
    let bytes = name::bytes(file);
    let folder = name::path(bytes[..name::start(bytes)].to_vec());
    let find = |file: &Path| with_files(&folder, |files| among(file, files)).ok().flatten();
    // Windows also knows a file by a short name, such as SCAN00~1.DPX.
    let by_long_name = || {
        let real = storage::real_path(file).ok().filter(|_| !file.is_symlink())?;
        find(&folder.join(real.file_name().filter(|&long| Some(long) != file.file_name())?))
    };
    find(file).or_else(by_long_name).unwrap_or_else(|| Sequence::single(file))
}

/// `file` exists. If it is not among the `files` of its folder, the disk folds names.
pub(super) fn among(file: &Path, files: impl Iterator<Item = PathBuf>) -> Option<Sequence> {
    let (wanted, mut listed_as) = (folded(file), None);
    let files = files.inspect(|listed| {
        if listed == file || (listed_as.is_none() && folded(listed) == wanted) {
            listed_as = Some(listed.clone());
        }
    });
    let extension = String::from_utf8_lossy(name::extension(name::bytes(file)));
    let found = Sequence::group(files, &[&extension]);
    let file = listed_as?;
    found.into_iter().find_map(|sequence| sequence.spelt_like(&file))
}

impl Sequence {
    /// If `file` is one of the frames, this sequence; if it is a duplicate, the files spelt like it.
    fn spelt_like(self, file: &Path) -> Option<Sequence> {
        if self.frames().any(|frame| frame.path == file) {
            return Some(self);
        }
        let spelling = self.duplicates.iter().find(|e| self.frame_of(e).path == file)?.spelling;
        let alike = self.frames.iter().chain(&self.duplicates).filter(|entry| {
            entry.spelling.template == spelling.template
                && (entry.spelling == spelling || entry.is_padded_to(spelling.digits))
        });
        let pattern = self.templates[spelling.template as usize].pattern(spelling.digits);
        Sequence::matching(&pattern, alike.map(|entry| self.frame_of(entry).path))
    }
}

/// The system has no empty name for the current folder.
pub fn listable(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// Hands the paths of all that is in `folder`, except folders, to `use_files`.
fn with_files<T>(
    folder: &Path,
    use_files: impl FnOnce(&mut dyn Iterator<Item = PathBuf>) -> T,
) -> io::Result<T> {
    let mut failure = None;
    let entries = fs::read_dir(listable(folder))?
        .map_while(|e| e.map_err(|error| failure = Some(error)).ok());
    let files = entries.filter(|entry| !entry.file_type().is_ok_and(|kind| kind.is_dir()));
    let result = use_files(&mut files.map(|entry| folder.join(entry.file_name())));
    // A listing that stopped early would look like a shorter reel.
    failure.map_or(Ok(result), Err)
}

//! Verifying checksums.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dpxkit::audit::image_hash;
use dpxkit::checksums::{self, Algorithm, Locator};
use dpxkit::sequence::Sequence;
use dpxkit::{FileSource, Reader};

use super::expected::{Expected, Scope, Sum};
use super::{Args, INTERRUPTED};
use crate::outcome::{Outcome, Status, usage};
use crate::selection::Selection;
use crate::terminal::{self, count, safe};

/// What became of one file.
enum State {
    Unchanged,
    /// With the index of a sum that does not hold.
    Changed(usize),
    Missing,
    Unreadable(dpxkit::Error),
}

pub fn run(args: &Args, manifest: Option<&Path>) -> Outcome {
    // A shell turns `--verify reel/*.md5` into one manifest and many further paths.
    let is_manifest = |path: &PathBuf| path.is_file() && checksums::is_checksum_file(path);
    let (mut stated, mut paths): (Vec<_>, Vec<_>) =
        args.paths.paths.iter().cloned().partition(is_manifest);
    match manifest {
        // `--verify title` is `title --verify` with the flag first.
        Some(folder) if args.paths.paths.is_empty() && folder.is_dir() => paths.push(folder.into()),
        Some(manifest) => {
            let matches = dpxkit::sequence::expand_wildcards(manifest)?;
            stated.extend(if matches.is_empty() { vec![manifest.to_owned()] } else { matches });
        }
        None => {}
    }
    if paths.is_empty() {
        // Given only a manifest, as `md5sum -c` is, we verify the folder that it is in.
        let manifest = stated.first().ok_or_else(|| usage("name a folder or a manifest"))?;
        paths.push(Path::new(".").join(manifest).with_file_name(""));
    }
    let mut selection = Selection::of_any_files(&paths, args.paths.recursive)?;
    let mut locator = Locator::default();
    let scope = Scope::of(&selection, &mut locator);
    let expected = match stated.is_empty() {
        true => Expected::found(&selection, &scope, &mut locator)?,
        false => Expected::stated(&stated, &scope, &mut locator)?,
    };
    drop(locator);

    let is_deeper = |sum: &Sum| {
        let is_under = |folder: &PathBuf| sum.path.starts_with(folder);
        scope.folders.iter().any(is_under)
            && !scope.folders.iter().any(|it| sum.path.parent() == Some(it))
    };
    if !selection.is_recursive && expected.sums.iter().any(is_deeper) {
        // The manifest is of a tree, so a file that it lacks may be anywhere in that tree.
        selection = Selection::of_any_files(&paths, true)?;
    }
    selection.warn_of_folders_left_out();

    let mut tally = Tally::new(scope.root(), &expected);
    let files: Vec<&[Sum]> = expected.sums.chunk_by(|a, b| a.key() == b.key()).collect();
    let mut missing = Vec::new();
    args.jobs.in_batches().run(
        "verifying",
        &files,
        |(): &mut (), sums| verify(sums),
        |sums, state| {
            match state {
                State::Unchanged => tally.unchanged(&sums[0].path),
                State::Changed(index) => tally.changed(&sums[index])?,
                State::Missing => missing.push(&sums[0].path),
                State::Unreadable(error) => tally.fault(&sums[0].path, error.message())?,
            }
            Ok(())
        },
    )?;
    for path in selection.delivery.interrupted_writes() {
        tally.fault(&Locator::default().absolute(path), INTERRUPTED)?;
    }
    tally.find_unlisted(&selection)?;
    missing.into_iter().try_for_each(|path| tally.fault(path, "missing"))?;
    let has_faults = tally.finish()?;
    Ok(Status::failure_if(has_faults || selection.has_unreadable_folders()))
}

/// `sums` are all of one file, which is read once for all that are of the whole of it.
fn verify(sums: &[Sum]) -> State {
    let compare = || -> dpxkit::Result<Option<usize>> {
        let source = FileSource::open(&sums[0].path)?;
        let mut algorithms: Vec<Algorithm> = sums.iter().filter_map(|sum| sum.algorithm).collect();
        algorithms.dedup();
        let mut digests = Vec::new();
        if !algorithms.is_empty() {
            digests.extend(
                algorithms.iter().copied().map(Some).zip(Algorithm::digests(&algorithms, &source)?),
            );
        }
        if sums.iter().any(|sum| sum.algorithm.is_none()) {
            digests.push((None, image_hash(&Reader::new(source)?)?));
        }
        let holds =
            |sum: &Sum| digests.iter().any(|it| (it.0, &it.1) == (sum.algorithm, &sum.digest));
        Ok(sums.iter().position(|sum| !holds(sum)))
    };
    // Windows says "not found" of a lost share too.
    let is_absent =
        |it: &io::Error| it.kind() == io::ErrorKind::NotFound && !dpxkit::storage::is_fault(it);
    match compare() {
        Ok(None) => State::Unchanged,
        Ok(Some(index)) => State::Changed(index),
        Err(error) if error.io_error().is_some_and(is_absent) => State::Missing,
        Err(error) => State::Unreadable(error),
    }
}

/// Prints each fault as it is found, and counts the results of each folder.
struct Tally<'a> {
    out: io::BufWriter<io::StdoutLock<'static>>,
    root: PathBuf,
    expected: &'a Expected,
    /// How many files are unchanged, and how many faults there are.
    folders: BTreeMap<OsString, (usize, usize)>,
    /// Files that no manifest lists, and that none has to.
    side_files: usize,
}

impl<'a> Tally<'a> {
    fn new(root: PathBuf, expected: &'a Expected) -> Self {
        Tally { out: terminal::stdout(), root, expected, folders: BTreeMap::new(), side_files: 0 }
    }

    fn name(&self, path: &Path) -> String {
        safe(path.strip_prefix(&self.root).unwrap_or(path).display())
    }

    fn counts(&mut self, file: &Path) -> &mut (usize, usize) {
        self.folders.entry(file.parent().unwrap_or(file).into()).or_default()
    }

    fn say(&mut self, path: &Path, what: &str) -> io::Result<()> {
        let line = format!("{}: {}\n", self.name(path), safe(what));
        terminal::unless_closed(self.out.write_all(line.as_bytes()))
    }

    fn unchanged(&mut self, path: &Path) {
        self.counts(path).0 += 1;
    }

    fn fault(&mut self, path: &Path, what: &str) -> io::Result<()> {
        self.counts(path).1 += 1;
        self.say(path, what)
    }

    fn changed(&mut self, sum: &Sum) -> io::Result<()> {
        let source = self.name(&self.expected.sources[sum.source]);
        match sum.algorithm {
            None => self.fault(&sum.path, "the image data has changed"),
            Some(algorithm) => self
                .fault(&sum.path, &format!("changed: its {algorithm} is not the one in {source}")),
        }
    }

    /// One line for a reel that came without checksums, so that its frames bury no other fault.
    fn unlisted_reel(&mut self, sequence: &Sequence, frames: &[PathBuf]) -> io::Result<()> {
        self.counts(&frames[0]).1 += frames.len();
        let pattern = PathBuf::from(sequence.to_string());
        let pattern = frames[0].with_file_name(pattern.file_name().unwrap_or_default());
        self.say(&pattern, &format!("{NOT_LISTED} (all {} frames)", frames.len()))
    }

    /// A picture without a checksum is a fault, and so is any file in a bag. Labs often list only
    /// the frames, so other files are just named.
    fn find_unlisted(&mut self, selection: &Selection) -> io::Result<()> {
        let (delivery, expected) = (&selection.delivery, self.expected);
        let mut locator = Locator::default();
        let mut unlisted = |path: &Path| {
            let path = locator.absolute(path);
            expected
                .sums
                .binary_search_by(|sum| sum.key().cmp(path.as_os_str()))
                .is_err()
                .then_some(path)
        };
        for sequence in delivery.reels.iter().map(|reel| &reel.sequence) {
            let frames = sequence.frames().chain(sequence.duplicates());
            let paths: Vec<PathBuf> = frames.filter_map(|frame| unlisted(&frame.path)).collect();
            if paths.len() > 1 && paths.len() == sequence.len() + sequence.duplicates().len() {
                self.unlisted_reel(sequence, &paths)?;
            } else {
                paths.iter().try_for_each(|path| self.fault(path, NOT_LISTED))?;
            }
        }
        let (pictures, leftovers): (Vec<_>, Vec<_>) =
            delivery.strays.iter().partition(|it| it.is_picture);
        for stray in pictures {
            unlisted(&stray.path).map_or(Ok(()), |path| self.fault(&path, NOT_LISTED))?;
        }

        let has_whole_files = expected.sums.iter().any(|sum| sum.algorithm.is_some());
        let rest = [&delivery.sounds, &delivery.others, &delivery.manifests, &delivery.sidecars];
        let rest = rest.into_iter().flatten().chain(leftovers.iter().map(|stray| &stray.path));
        for path in rest.filter(|_| has_whole_files).filter_map(|path| unlisted(path)) {
            let is_hidden = crate::paths::is_hidden(self.name(&path));
            let is_tag_file = expected.payloads.iter().any(|data| data.parent() == path.parent());
            if expected.payloads.iter().any(|data| path.starts_with(data)) {
                self.fault(&path, NOT_LISTED)?;
            } else if !(is_hidden || is_tag_file || checksums::is_checksum_file(&path)) {
                self.side_files += 1;
                self.say(&path, "not in the manifest, so not verified")?;
            }
        }
        Ok(())
    }

    /// Prints a verdict for each folder, if there are several, and the totals.
    fn finish(mut self) -> io::Result<bool> {
        let has_whole_files = self.expected.sums.iter().any(|sum| sum.algorithm.is_some());
        let noun = if has_whole_files { "file" } else { "picture" };
        let spell = |(unchanged, faults)| {
            format!("{} unchanged, {}", count(unchanged, noun), count(faults, "fault"))
        };
        let (mut text, mut totals) = (String::new(), (0, self.expected.unreadable));
        for (folder, &counts) in &self.folders {
            totals = (totals.0 + counts.0, totals.1 + counts.1);
            if self.folders.len() > 1 {
                let name = Some(self.name(Path::new(folder))).filter(|name| !name.is_empty());
                let verdict = if counts.1 == 0 { "PASS" } else { "FAIL" };
                text +=
                    &format!("{verdict}  {}: {}\n", name.as_deref().unwrap_or("."), spell(counts));
            }
        }
        text += &spell(totals);
        if self.folders.len() > 1 {
            text += &format!(" in {} folders", self.folders.len());
        }
        if self.side_files > 0 {
            text += &format!("; {} without a checksum", count(self.side_files, "other file"));
        }
        terminal::unless_closed(writeln!(self.out, "{text}").and_then(|()| self.out.flush()))?;
        Ok(totals.1 > 0)
    }
}

const NOT_LISTED: &str = "not in the manifest";

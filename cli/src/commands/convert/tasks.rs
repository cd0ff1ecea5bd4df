//! Which file becomes which. Whatever can be refused is refused here, before anything is written.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use dpxkit::delivery::Delivery;
use dpxkit::sequence::{self, Frame, Pattern, Sequence};
use dpxkit::storage;

use super::args::{Args, FrameRange};
use super::formats::Format;
use super::outputs::{self, Existing};
use crate::outcome::usage;
use crate::store::{self, Store};
use crate::{paths, terminal};

pub struct Task {
    pub input: PathBuf,
    pub output: PathBuf,
    /// Whether a file at the output's name may be replaced.
    pub replaces: bool,
}

pub struct Tasks {
    pub format: Format,
    pub tasks: Vec<Task>,
    /// Frames left out because their output exists.
    pub skipped: usize,
    /// Frames left out because their output exists but is not whole. They have been reported.
    pub damaged: usize,
}

enum Destination<'a> {
    File(&'a Path),
    Pattern(Pattern),
    Folder(&'a Path),
}

impl Destination<'_> {
    fn of(path: &Path) -> Destination<'_> {
        if path.is_dir() || paths::names_a_folder(path) {
            return Destination::Folder(path);
        }
        Pattern::parse(path).map_or(Destination::File(path), Destination::Pattern)
    }

    fn path(&self, frame: &Frame, number: i64, format: Format) -> PathBuf {
        match self {
            Destination::File(path) => path.to_path_buf(),
            Destination::Pattern(pattern) => pattern.signed_path(number),
            Destination::Folder(folder) => {
                let same_name = folder.join(frame.path.file_name().unwrap_or_default());
                let is_cineon =
                    same_name.extension().is_some_and(|it| it.eq_ignore_ascii_case("cin"));
                match Format::of(&same_name) {
                    Some(old) if old == format => same_name,
                    None if !is_cineon => same_name.with_added_extension(format.extension()),
                    _ => same_name.with_extension(format.extension()),
                }
            }
        }
    }
}

impl Tasks {
    pub fn new(args: &Args, store: &mut Store) -> Result<Tasks> {
        let output = without_detours(&args.output);
        let destination = Destination::of(&output);
        let format = output_format(args, &destination)?;
        if let Some(why) = args.conflict(format) {
            return Err(usage(why));
        }
        if args.start_number.is_some() && !matches!(destination, Destination::Pattern(_)) {
            return Err(usage("--start-number needs a pattern as OUT, such as shot.####.exr"));
        }
        let sequences = inputs(args, &destination, store)?;
        let mut tasks = Vec::new();
        for sequence in choose(args, &sequences, &destination)? {
            let first = sequence.first().number;
            for frame in sequence.frames() {
                let renumbered =
                    args.start_number.map(|start| start.checked_add_unsigned(frame.number - first));
                let number = renumbered.unwrap_or(Some(frame.signed_number));
                let number = number.ok_or_else(|| usage("--start-number is too large"))?;
                let output = destination.path(&frame, number, format);
                tasks.push(Task { output, input: frame.path, replaces: args.overwrite });
            }
        }
        keep_outputs_apart(&mut tasks)?;
        Tasks { format, tasks, skipped: 0, damaged: 0 }.around_existing(args, &sequences)
    }

    /// Clears what a killed run left, and then deals with the outputs that exist.
    fn around_existing(mut self, args: &Args, sequences: &[Sequence]) -> Result<Tasks> {
        let paths = || self.tasks.iter().map(|task| task.output.as_path());
        let recovery =
            storage::recover_for(paths()).with_context(|| args.output.display().to_string())?;
        recovery.notes().iter().for_each(terminal::warn);

        let found: Vec<Existing> = paths().map(Existing::at).collect();
        let existing = paths().zip(&found).filter(|(_, found)| **found != Existing::Nothing);
        let existing: Vec<&Path> = existing.map(|(path, _)| path).collect();
        let master = store::master_of(&args.input);
        outputs::protect_inputs(master, sequences, &existing)?;
        if !args.overwrite && !args.skip_existing {
            outputs::refuse_any(&existing)?;
        }
        if !args.skip_existing {
            return Ok(self);
        }
        for (task, found) in std::mem::take(&mut self.tasks).into_iter().zip(found) {
            if found != Existing::Something {
                self.tasks.push(Task { replaces: found == Existing::Empty, ..task });
            } else if outputs::seems_finished(&task.output, self.format) {
                self.skipped += 1;
            } else {
                let (path, format) = (task.output.display(), self.format);
                terminal::error(&anyhow!(
                    "{path} exists, but is not a whole {format} file; delete it and run again"
                ));
                self.damaged += 1;
            }
        }
        Ok(self)
    }
}

/// `new/../a.dpx` names no file until `new` is made, and would then be one that was not checked.
fn without_detours(path: &Path) -> PathBuf {
    if !path.components().any(|part| part == Component::ParentDir) {
        return path.to_owned();
    }
    let mut direct = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir && direct.file_name().is_some() && !direct.exists() {
            direct.pop();
        } else {
            direct.push(part);
        }
    }
    if paths::names_a_folder(path) { direct.join("./") } else { direct }
}

fn output_format(args: &Args, destination: &Destination) -> Result<Format> {
    let out = args.output.display();
    match (destination, args.format, Format::of(&args.output)) {
        (Destination::Folder(_), stated, _) => Ok(stated.unwrap_or(Format::Dpx)),
        (_, Some(stated), Some(named)) if stated != named => {
            Err(usage(format!("{out} is named as {named}, but --format says {stated}")))
        }
        (_, Some(format), _) | (_, _, Some(format)) => Ok(format),
        _ => Err(usage(format!(
            "{out}: end the name in .dpx, .png, .tif, .exr or .jpg, or in / for a folder"
        ))),
    }
}

/// A folder's DPX and Cineon files, or its other pictures if it has none; or a master's reels.
fn inputs(args: &Args, destination: &Destination, store: &mut Store) -> Result<Vec<Sequence>> {
    if let Some(delivery) = store.add(&args.input)? {
        store.warn_of_damage();
        terminal::warn_of_some(delivery.strays.iter());
        return Ok(delivery.reels.into_iter().map(|reel| reel.sequence).collect());
    }
    let wants_sequence = args.frames.is_some() || matches!(destination, Destination::Pattern(_));
    if paths::is_one_file(&args.input) && !wants_sequence {
        return Ok(vec![Sequence::single(&args.input)]);
    }
    let is_folder = args.input.is_dir();
    if is_folder && let Ok(here) = Delivery::find_here(&args.input) {
        terminal::warn_of_some(here.strays.iter());
        let working = here.interrupted_writes();
        terminal::warn_of_some(working.map(|path| {
            format!(
                "{}: left by an interrupted write, and may be a frame's only copy; dpx check says more",
                path.display()
            )
        }));
        // A folder takes a stray under its own name. A pattern has no number for it.
        if !here.strays.is_empty() && !matches!(destination, Destination::Folder(_)) {
            return Ok(here.reels.into_iter().map(|reel| reel.sequence).collect());
        }
    }
    let found = match Sequence::find(&args.input, sequence::PICTURES) {
        Err(error) if error.kind() == ErrorKind::NotFound && is_folder => {
            Sequence::find(&args.input, &[sequence::PICTURES, Format::OTHER_EXTENSIONS].concat())
        }
        found => found,
    };
    if found.is_err() && is_folder {
        let below = Delivery::find(&args.input).map(|delivery| delivery.reels).unwrap_or_default();
        if let Some(reel) = below.first() {
            let (input, folder) = (args.input.display(), reel.folder());
            bail!(
                "{input} holds no frames itself; name a folder in it, such as {}",
                folder.display()
            );
        }
    }
    found.with_context(|| args.input.display().to_string())
}

fn choose(args: &Args, sequences: &[Sequence], destination: &Destination) -> Result<Vec<Sequence>> {
    let input = args.input.display();
    if sequences.len() > 1 && !matches!(destination, Destination::Folder(_)) {
        let names: Vec<String> = sequences.iter().take(5).map(Sequence::to_string).collect();
        return Err(usage(format!(
            "{input} holds {} sequences, such as {}; name one, or make OUT a folder",
            sequences.len(),
            names.join(", ")
        )));
    }
    let wanted = args.frames.unwrap_or_default();
    let chosen: Vec<Sequence> = sequences.iter().filter_map(|it| select(it, wanted)).collect();
    let Some(first) = chosen.first() else {
        let have = paths::spelt(sequences.iter().flat_map(runs));
        bail!("{input} has none of the frames asked for; it has {have}");
    };
    if first.len() > 1 && matches!(destination, Destination::File(_)) {
        return Err(usage(format!(
            "{input} has {} frames, so OUT must be a folder or a pattern such as name.#######.png",
            first.len()
        )));
    }
    for whole in sequences {
        warn_of_irregularities(whole, wanted);
    }
    Ok(chosen)
}

fn select(sequence: &Sequence, wanted: FrameRange) -> Option<Sequence> {
    let shifted = |number: i128| number.saturating_add(sequence.zero().into()).min(u64::MAX.into());
    let first = wanted.first.map_or(0, shifted).max(0);
    let last = wanted.last.map_or(u64::MAX.into(), shifted);
    sequence.select(first.try_into().ok()?..=last.try_into().ok()?)
}

/// A range of a sequence's numbers, as its names have them.
fn named(sequence: &Sequence, range: RangeInclusive<u64>) -> RangeInclusive<i128> {
    let name = |number: &u64| i128::from(*number) - i128::from(sequence.zero());
    name(range.start())..=name(range.end())
}

/// The runs of numbers that have frames.
fn runs(sequence: &Sequence) -> impl Iterator<Item = RangeInclusive<i128>> {
    let (first, last) = sequence.range().into_inner();
    let starts = [first].into_iter().chain(sequence.gaps().map(|gap| gap.end() + 1));
    let ends = sequence.gaps().map(|gap| gap.start() - 1).chain([last]);
    starts.zip(ends).map(|(start, end)| named(sequence, start..=end))
}

/// Warns of frames that were asked for and are not there, and of numbers that two files share.
fn warn_of_irregularities(whole: &Sequence, wanted: FrameRange) {
    let (first, last) = named(whole, whole.range()).into_inner();
    // An open end asks for no more than there is. A stated one shows a reel that has lost its end.
    let (start, end) = (wanted.first.unwrap_or(first), wanted.last.unwrap_or(last));
    let chosen = select(whole, wanted);
    let beyond = |range| chosen.as_ref().map(|_| range);
    let gaps = whole
        .gaps()
        .map(|gap| named(whole, gap))
        .map(|gap| start.max(*gap.start())..=end.min(*gap.end()));
    let missing: Vec<_> = (beyond(start..=first - 1).into_iter())
        .chain(gaps)
        .chain(beyond(last + 1..=end))
        .filter(|range| !range.is_empty())
        .collect();
    if !missing.is_empty() {
        terminal::warn(format_args!("{whole}: missing frames: {}", paths::spelt(missing)));
    }
    let duplicates: Vec<Frame> = chosen.iter().flat_map(Sequence::duplicates).collect();
    if let Some(example) = duplicates.first() {
        let (files, example) =
            (terminal::count(duplicates.len(), "duplicate frame"), example.path.display());
        terminal::warn(format_args!("{whole}: {files} left out, such as {example}"));
    }
}

/// Refuses two inputs for one output. Whether `A.png` is `a.png` shows only once there is one, so
/// until then neither may replace anything.
fn keep_outputs_apart(tasks: &mut [Task]) -> Result<()> {
    let mut by_name: HashMap<String, Vec<&mut Task>> = HashMap::new();
    for task in tasks {
        let namesakes = by_name.entry(storage::folded(&task.output)).or_default();
        for other in namesakes.iter_mut() {
            if other.output == task.output || storage::same_file(&other.output, &task.output) {
                let (input, output) = (task.input.display(), task.output.display());
                return Err(usage(format!(
                    "two inputs would become {output}, such as {input}; name one sequence"
                )));
            }
            other.replaces &= other.output.exists();
            task.replaces &= task.output.exists();
        }
        namesakes.push(task);
    }
    Ok(())
}

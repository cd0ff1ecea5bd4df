//! Which file becomes which. Whatever can be refused is refused here, before anything is written.

use std::collections::HashSet;
use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail};
use dpxkit::sequence::{self, Frame, Pattern, Sequence};

use super::args::Args;
use super::format::Format;
use crate::outcome::usage;
use crate::{paths, terminal};

pub struct Task {
    pub input: PathBuf,
    pub output: PathBuf,
}

pub struct Plan {
    pub format: Format,
    pub tasks: Vec<Task>,
    /// Frames left out because their output exists.
    pub skipped: usize,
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

    fn path(&self, frame: &Frame, format: Format) -> PathBuf {
        match self {
            Destination::File(path) => path.to_path_buf(),
            Destination::Pattern(pattern) => pattern.path(frame.number),
            Destination::Folder(folder) => {
                let same_name = folder.join(frame.path.file_name().unwrap_or_default());
                match Format::of(&same_name) {
                    Some(old) if old == format => same_name,
                    Some(_) => same_name.with_extension(format.extension()),
                    None => same_name.with_added_extension(format.extension()),
                }
            }
        }
    }
}

impl Plan {
    pub fn new(args: &Args) -> Result<Plan> {
        let output = without_detours(&args.output);
        let destination = Destination::of(&output);
        let format = output_format(args, &destination)?;
        if let Some(why) = args.conflict(format) {
            return Err(usage(why));
        }
        let sequences = inputs(args, &destination)?;
        let chosen = choose(args, &sequences, &destination)?;

        let task =
            |frame: Frame| Task { output: destination.path(&frame, format), input: frame.path };
        let tasks: Vec<Task> = chosen.iter().flat_map(Sequence::frames).map(task).collect();
        let mut outputs = HashSet::new();
        if let Some(task) = tasks.iter().find(|task| !outputs.insert(&task.output)) {
            return Err(usage(format!("two inputs would become {}", task.output.display())));
        }

        let exists = |task: &Task| task.output.symlink_metadata().is_ok();
        let existing: Vec<&Task> = tasks.iter().filter(|task| exists(task)).collect();
        protect_inputs(&sequences, &existing)?;
        if let [first, others @ ..] = &existing[..]
            && !args.overwrite
            && !args.skip_existing
        {
            let more = match others.len() {
                0 => String::new(),
                count => format!(", as do {count} more; --skip-existing resumes a run"),
            };
            bail!("{} already exists{more}; --overwrite replaces files", first.output.display());
        }
        let all = tasks.len();
        let is_due = |task: &Task| !(args.skip_existing && exists(task));
        let tasks: Vec<Task> = tasks.into_iter().filter(is_due).collect();
        Ok(Plan { format, skipped: all - tasks.len(), tasks })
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

/// A folder's DPX files, or its other pictures if it has none.
fn inputs(args: &Args, destination: &Destination) -> Result<Vec<Sequence>> {
    let wants_sequence = args.frames.is_some() || matches!(destination, Destination::Pattern(_));
    if paths::is_one_file(&args.input) && !wants_sequence {
        return Ok(vec![Sequence::single(&args.input)]);
    }
    match Sequence::find(&args.input, sequence::DPX) {
        Err(error) if error.kind() == ErrorKind::NotFound && args.input.is_dir() => {
            Sequence::find(&args.input, &[sequence::DPX, Format::OTHER_EXTENSIONS].concat())
        }
        found => found,
    }
    .with_context(|| args.input.display().to_string())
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
    let wanted = args.frames.clone().unwrap_or(0..=u64::MAX);
    let chosen: Vec<Sequence> =
        sequences.iter().filter_map(|it| it.select(wanted.clone())).collect();
    let Some(first) = chosen.first() else {
        let have = paths::ranges(sequences.iter().flat_map(runs));
        bail!("{input} has none of the frames asked for; it has {have}");
    };
    if first.len() > 1 && matches!(destination, Destination::File(_)) {
        return Err(usage(format!(
            "{input} has {} frames, so OUT must be a folder or a pattern such as name.%07d.png",
            first.len()
        )));
    }
    for whole in sequences {
        warn_of_irregularities(whole, &wanted);
    }
    Ok(chosen)
}

/// The runs of numbers that have frames.
fn runs(sequence: &Sequence) -> impl Iterator<Item = RangeInclusive<u64>> {
    let (first, last) = sequence.range().into_inner();
    let starts = [first].into_iter().chain(sequence.gaps().map(|gap| gap.end() + 1));
    let ends = sequence.gaps().map(|gap| gap.start() - 1).chain([last]);
    starts.zip(ends).map(|(start, end)| start..=end)
}

/// Warns of frames that were asked for and are not there, and of numbers that two files share.
fn warn_of_irregularities(whole: &Sequence, wanted: &RangeInclusive<u64>) {
    let (first, last) = whole.range().into_inner();
    // An open end asks for no more than there is. A stated one shows a reel that has lost its end.
    let start = if *wanted.start() == 0 { first } else { *wanted.start() };
    let end = if *wanted.end() == u64::MAX { last } else { *wanted.end() };
    let chosen = whole.select(wanted.clone());
    let beyond = |range| chosen.as_ref().and(range);
    let missing: Vec<_> = (beyond((start < first).then(|| start..=first - 1)).into_iter())
        .chain(whole.gaps().map(|gap| start.max(*gap.start())..=end.min(*gap.end())))
        .chain(beyond(Some(last + 1..=end)))
        .filter(|range| !range.is_empty())
        .collect();
    if !missing.is_empty() {
        terminal::warn(format_args!("{whole}: missing frames: {}", paths::ranges(missing)));
    }
    let duplicates: Vec<Frame> = chosen.iter().flat_map(Sequence::duplicates).collect();
    if let Some(example) = duplicates.first() {
        let (files, example) =
            (terminal::count(duplicates.len(), "duplicate frame"), example.path.display());
        terminal::warn(format_args!("{whole}: {files} left out, such as {example}"));
    }
}

/// Refuses an output that is any frame of the input, under whatever name.
fn protect_inputs(sequences: &[Sequence], existing: &[&Task]) -> Result<()> {
    if existing.is_empty() {
        return Ok(());
    }
    let inputs: HashSet<_> =
        paths::files(sequences).iter().filter_map(|frame| identity(&frame.path)).collect();
    match existing.iter().find(|task| identity(&task.output).is_some_and(|it| inputs.contains(&it)))
    {
        Some(task) => {
            Err(usage(format!("{} is an input, and is never written over", task.output.display())))
        }
        None => Ok(()),
    }
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok()
}

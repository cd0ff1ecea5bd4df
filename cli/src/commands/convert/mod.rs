//! `dpx convert`

mod args;
mod dpx_to_dpx;
mod dpx_to_image;
mod format;
mod image_to_dpx;
mod losses;
mod plan;
mod tiff_with_alpha;
mod unread;

use std::collections::HashSet;
use std::io::{self, ErrorKind};
use std::path::Path;

use anyhow::{Context, Result};
use dpxkit::{AtomicFile, Concern, FileSource, Finding, Picture, ReadOptions, Reader};

pub use args::Args;
pub use format::Format;
use plan::{Plan, Task};

use crate::outcome::{Outcome, Status, Stop};
use crate::paths;
use crate::reading::{self, explain};
use crate::terminal::{self, count};

/// What is the same for every frame.
struct Conversion<'a> {
    args: &'a Args,
    format: Format,
    options: ReadOptions,
    /// The threads that one frame may use: those that other frames leave idle.
    threads: usize,
}

/// What there is to say about a frame that was converted.
struct Remarks {
    findings: Vec<Finding>,
    recovery: Option<String>,
    losses: Vec<String>,
}

pub fn run(args: &Args) -> Outcome {
    let options = args.reading.options()?;
    let Plan { format, tasks, skipped } = Plan::new(args)?;
    let threads = (args.jobs.count() / tasks.len().max(1)).max(1);
    let conversion = Conversion { args, format, options, threads };

    let mut said = HashSet::new();
    let mut failures = 0;
    let work = |buffer: &mut Vec<u8>, task| conversion.convert(task, buffer);
    args.jobs.run("converting", &tasks, work, |task, result| {
        match result {
            Ok(remarks) => report(&task.input, &remarks, &mut said),
            Err(error) if ends_the_run(&error) => return Err(error),
            Err(error) => {
                terminal::error(&error);
                failures += 1;
            }
        }
        Ok(())
    })?;

    if tasks.len() > 1 || skipped > 0 {
        let others = [(skipped, "there already"), (failures, "failed")];
        let others = others.iter().filter(|(number, _)| *number > 0);
        let others: String = others.map(|(number, what)| format!(", {number} {what}")).collect();
        terminal::note(format_args!(
            "{} converted{others}",
            count(tasks.len() - failures, "frame")
        ));
    }
    Ok(Status::failure_if(failures > 0))
}

/// One bad frame does not stop a reel, but what would fail every frame does.
fn ends_the_run(error: &anyhow::Error) -> bool {
    let kind = error.downcast_ref::<io::Error>().map(io::Error::kind);
    let no_room = [ErrorKind::StorageFull, ErrorKind::QuotaExceeded, ErrorKind::ReadOnlyFilesystem];
    error.is::<Stop>() || kind.is_some_and(|kind| no_room.contains(&kind))
}

/// Says each thing once, for the first frame that has it. A doubt about pixels is said every time.
fn report(input: &Path, remarks: &Remarks, said: &mut HashSet<String>) {
    for finding in &remarks.findings {
        if finding.concern >= Concern::Doubt || said.insert(finding.kind.id().to_owned()) {
            reading::report(input, finding);
        }
    }
    let new_losses = remarks.losses.iter().filter(|&loss| said.insert(loss.clone()));
    for loss in remarks.recovery.iter().chain(new_losses) {
        terminal::warn(format_args!("{}: {loss}", input.display()));
    }
}

impl Conversion<'_> {
    fn convert(&self, task: &Task, buffer: &mut Vec<u8>) -> Result<Remarks> {
        if let Some(format) = image_to_dpx::detect(&task.input) {
            let losses = image_to_dpx::convert(self, task, format)?;
            return Ok(Remarks { findings: Vec::new(), recovery: None, losses });
        }
        let reader = Reader::open_with(&task.input, &self.options).map_err(explain)?;
        let picture = self.picture(&reader).map_err(explain)?;
        let losses = match self.format {
            Format::Dpx => dpx_to_dpx::convert(self, task, &reader, &picture, buffer)?,
            _ => dpx_to_image::convert(self, task, &reader, &picture, buffer)?,
        };
        let recovery = reading::recovery(&reader);
        Ok(Remarks { findings: reader.findings().to_vec(), recovery, losses })
    }

    fn picture<'a>(
        &self,
        reader: &'a Reader<FileSource>,
    ) -> dpxkit::Result<Picture<'a, FileSource>> {
        self.args.element.map_or_else(|| reader.picture(), |index| reader.element(index))
    }

    /// Makes `path` hold what `fill` writes, or else leaves it as it was.
    fn write<T>(&self, path: &Path, fill: impl FnOnce(&mut AtomicFile) -> Result<T>) -> Result<T> {
        let name = || path.display().to_string();
        let start = if self.args.overwrite { AtomicFile::replace } else { AtomicFile::create };
        let mut file =
            paths::make_folder_for(path).and_then(|()| start(path)).with_context(name)?;
        let result = fill(&mut file)?;
        if self.args.sync { file.commit_synced() } else { file.commit() }.with_context(name)?;
        Ok(result)
    }

    /// The same for the core's writers, whose errors name the input if it is at fault.
    fn write_dpx<T>(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut AtomicFile) -> dpxkit::Result<T>,
    ) -> Result<T> {
        self.write(path, |file| fill(file).map_err(|error| explain(error.with_path(path))))
    }
}

/// `image`'s codecs abort when memory runs out, so see first that they could have this much.
fn ensure_memory(bytes: u64) -> dpxkit::Result<()> {
    dpxkit::memory::zeroed::<u8>(bytes.try_into().unwrap_or(usize::MAX)).map(drop)
}

/// Decodes into a buffer that is kept from frame to frame, as a fresh one costs more than decoding.
fn decode_into(
    buffer: &mut Vec<u8>,
    picture: &Picture<'_, FileSource>,
    format: &dpxkit::PixelFormat,
    options: &dpxkit::Decode,
) -> Result<()> {
    if buffer.len() == picture.output_len(format, options) {
        return picture.decode_into(format, options, buffer).map_err(explain);
    }
    *buffer = Vec::new();
    *buffer = picture.to_vec(format, options).map_err(explain)?;
    Ok(())
}

//! `dpx info`

mod text;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dpxkit::sequence::{self, Sequence};
use dpxkit::{ErrorKind, FileSource, FindingKind, ReadOptions, Reader};
use serde_json::{Value, json};

use crate::outcome::{Outcome, Status};
use crate::parallel::Jobs;
use crate::reading::{self, Reading};
use crate::{paths, terminal};

/// Raised when a key changes its meaning or goes away.
const JSON_VERSION: u32 = 1;

/// Show a file's header and layout, or a sequence and its first frame
///
/// The header of a cut file is shown too, with a warning. `dpx check` looks at every frame.
#[derive(clap::Args)]
pub struct Args {
    /// A file, a folder or a pattern
    path: PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,

    /// Print every frame's header as a table, which `dpx set --from` reads back
    #[arg(long, conflicts_with_all = ["json", "Reading"])]
    csv: bool,

    #[command(flatten)]
    reading: Reading,
}

type Opened = dpxkit::Result<Reader<FileSource>>;

pub fn run(args: &Args) -> Outcome {
    if args.csv {
        return super::archive::sheet::run(&args.path, Jobs::default());
    }
    let options = args.reading.options()?;
    let sequences = paths::resolve(&args.path, sequence::DPX)?;
    let is_one_file = paths::is_one_file(&args.path);
    let mut out = terminal::stdout();
    let mut described = Vec::new();
    let mut failed = false;
    for (index, sequence) in sequences.iter().enumerate() {
        let path = sequence.first().path;
        let opened = Reader::open_with(&path, &options);
        if args.json {
            let file = file_json(&path, &opened);
            described.push(if is_one_file { file } else { sequence_json(sequence, file) });
        } else {
            let whole = (!is_one_file).then_some(sequence);
            terminal::unless_closed(print_text(&mut out, index, whole, &path, &opened))?;
        }
        failed |= !report(&path, opened, &options, !args.json);
    }
    if args.json {
        let mut document = json!({ "info_version": JSON_VERSION });
        let body =
            if is_one_file { described.remove(0) } else { json!({ "sequences": described }) };
        for (key, value) in body.as_object().into_iter().flatten() {
            document[key] = value.clone();
        }
        let text = terminal::json(&document);
        terminal::unless_closed(writeln!(out, "{text}").and_then(|()| out.flush()))?;
    }
    Ok(Status::failure_if(failed))
}

fn print_text(
    out: &mut impl Write,
    index: usize,
    sequence: Option<&Sequence>,
    path: &Path,
    opened: &Opened,
) -> io::Result<()> {
    if index > 0 {
        writeln!(out)?;
    }
    if let Some(sequence) = sequence.filter(|sequence| sequence.pattern().is_some()) {
        text::sequence(out, sequence)?;
    }
    if let Ok(reader) = opened {
        text::file(out, path, reader)?;
    }
    out.flush()
}

/// Says on standard error what is wrong with a file, and returns whether it passes. A cut or an
/// oversized one does, except in strict mode: its header is sound.
fn report(path: &Path, opened: Opened, options: &ReadOptions, with_warnings: bool) -> bool {
    let findings = opened.as_ref().map_or(&[][..], Reader::findings).to_vec();
    if with_warnings {
        findings.iter().for_each(|finding| reading::report(path, finding));
    }
    let has_layout = opened.as_ref().is_ok_and(|reader| reader.layout().is_ok());
    let Err(error) = opened.and_then(|reader| reader.check().map(drop)) else { return true };
    let is_tolerable = matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Limit);
    if !has_layout || !is_tolerable || options.strict {
        terminal::error(&error.into());
        return false;
    }
    if with_warnings && findings.iter().all(|finding| finding.kind != FindingKind::Truncated) {
        terminal::warn(error);
    }
    true
}

fn file_json(path: &Path, opened: &Opened) -> Value {
    let mut file = match opened {
        Ok(reader) => reader.to_json(),
        Err(error) => json!({ "error": error.to_json() }),
    };
    if let Some(keys) = file.as_object_mut() {
        keys.shift_insert(0, "path".into(), path.to_string_lossy().into());
    }
    file
}

fn sequence_json(sequence: &Sequence, first_frame: Value) -> Value {
    let pattern = sequence.pattern();
    let duplicates = sequence.duplicates().map(|frame| frame.path.to_string_lossy().into_owned());
    json!({
        "pattern": pattern.as_ref().map(ToString::to_string),
        "frames": sequence.len(),
        "first": pattern.as_ref().map(|_| sequence.first().number),
        "last": pattern.as_ref().map(|_| sequence.last().number),
        "gaps": sequence.gaps().map(|gap| json!([gap.start(), gap.end()])).collect::<Value>(),
        "duplicates": duplicates.collect::<Value>(),
        "first_frame": first_frame,
    })
}

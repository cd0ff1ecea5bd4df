//! `dpx hash`

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dpxkit::audit::{Manifest, image_hash};
use dpxkit::{AtomicFile, Reader};

use super::reel::{self, Frame};
use crate::outcome::{Outcome, Status};
use crate::parallel::Jobs;
use crate::paths;
use crate::terminal::{self, count, safe};

/// Writes or verifies a manifest of the image data alone
#[derive(clap::Args)]
pub struct Args {
    /// A file, a folder or a pattern
    path: PathBuf,
    /// Write the manifest to this new file [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Compare the frames with this manifest
    #[arg(long, value_name = "FILE", conflicts_with = "output")]
    verify: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
}

fn hash(_: &mut (), frame: &Frame) -> dpxkit::Result<String> {
    image_hash(&Reader::open(&frame.path)?)
}

pub fn run(args: &Args) -> Outcome {
    let frames = reel::frames(&args.path)?;
    match (&args.verify, &args.output) {
        (Some(manifest), _) => verify(args, &frames, manifest),
        (None, None) => write(args, &frames, &mut terminal::stdout()),
        (None, Some(path)) => {
            let name = || path.display().to_string();
            let mut file = AtomicFile::create(path).with_context(name)?;
            let status =
                write(args, &frames, &mut std::io::BufWriter::new(&mut file)).with_context(name)?;
            file.commit_synced().with_context(name)?;
            Ok(status)
        }
    }
}

fn write(args: &Args, frames: &[Frame], out: &mut dyn Write) -> Result<Status> {
    let mut failed = false;
    writeln!(out, "{}", Manifest::HEADING)?;
    args.jobs.run("hashing", frames, hash, |frame, hash| {
        match hash {
            Ok(hash) => writeln!(out, "{}", Manifest::line(&frame.name(), &hash))?,
            Err(error) => {
                terminal::error(&error.into());
                failed = true;
            }
        }
        Ok(())
    })?;
    out.flush()?;
    Ok(Status::failure_if(failed))
}

fn verify(args: &Args, frames: &[Frame], manifest: &Path) -> Outcome {
    let mut manifest = reel::parse_text(manifest, Manifest::parse)?;
    let (mut out, mut matching, mut faults) = (terminal::stdout(), 0, 0);
    let mut fault = |name: &str, what: &str| {
        faults += 1;
        terminal::unless_closed(writeln!(out, "{}: {}", safe(name), safe(what)))
    };
    args.jobs.run("verifying", frames, hash, |frame, hash| {
        let name = frame.name();
        match (manifest.take(&name), hash) {
            (_, Err(error)) => fault(&name, error.message())?,
            (None, _) => fault(&name, "not in the manifest")?,
            (Some(listed), Ok(hash)) if listed != hash => {
                fault(&name, "the image data has changed")?
            }
            _ => matching += 1,
        }
        Ok(())
    })?;
    if !paths::is_one_file(&args.path) {
        manifest.names().try_for_each(|name| fault(name, "missing"))?;
    }
    let said =
        writeln!(out, "{} unchanged, {}", count(matching, "picture"), count(faults, "fault"));
    terminal::unless_closed(said.and_then(|()| out.flush()))?;
    Ok(Status::failure_if(faults > 0))
}

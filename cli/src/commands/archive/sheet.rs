//! `dpx info --csv`

use std::io::Write;
use std::path::Path;

use dpxkit::edit::Sheet;
use dpxkit::{Header, Reader};

use super::reel::{self, Frame};
use crate::outcome::{Outcome, Status};
use crate::parallel::Jobs;
use crate::terminal;

pub fn run(path: &Path, jobs: Jobs) -> Outcome {
    let frames = reel::frames(path)?;
    // The columns must be known before the first row, so each sequence's first readable frame speaks for it.
    let first_header = |frames: &[Frame]| {
        frames.iter().find_map(|frame| Some(Reader::open(&frame.path).ok()?.header().clone()))
    };
    let headers: Vec<Header> =
        frames.chunk_by(|a, b| a.sequence == b.sequence).filter_map(first_header).collect();
    let sheet = Sheet::covering(&headers);

    let (mut out, mut failed) = (terminal::stdout(), false);
    out.write_all(sheet.heading().as_bytes())?;
    let row = |_: &mut (), frame: &Frame| sheet.row(&frame.name(), &Reader::open(&frame.path)?);
    jobs.run("reading", &frames, row, |_, row| {
        failed |= row.is_err();
        match row {
            Ok(row) => out.write_all(row.as_bytes())?,
            Err(error) => terminal::error(&error.into()),
        }
        Ok(())
    })?;
    out.flush()?;
    Ok(Status::failure_if(failed))
}

//! `dpx info --csv`

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use dpxkit::edit::Sheet;
use dpxkit::{Header, ReadOptions};

use super::reel::{self, Frame};
use crate::outcome::{Outcome, Status};
use crate::parallel::Jobs;
use crate::selection::Selection;
use crate::{paths, terminal};

pub fn run(selection: &Selection, jobs: Jobs) -> Outcome {
    selection.store.warn_of_damage();
    let open = |frame: &Frame| selection.store.reader(&frame.path, &ReadOptions::default());
    selection.warn_of_omissions();
    let folders = reel::by_folder(selection);
    let prefixes = prefixes(&folders);
    let frames: Vec<Frame> = folders.into_iter().flatten().collect();
    // The columns must be known before the first row, so each sequence's first readable frame speaks for it.
    let first_header =
        |frames: &[Frame]| frames.iter().find_map(|frame| Some(open(frame).ok()?.header().clone()));
    let headers: Vec<Header> =
        frames.chunk_by(|a, b| a.sequence == b.sequence).filter_map(first_header).collect();
    let sheet = Sheet::covering(&headers);

    let (mut out, mut failed) = (terminal::stdout(), false);
    out.write_all(sheet.heading().as_bytes())?;
    let row = |_: &mut (), frame: &Frame| {
        let prefix = frame.path.parent().and_then(|folder| prefixes.get(folder));
        let name = format!("{}{}", prefix.map_or("", String::as_str), frame.name());
        sheet.row(&name, &open(frame)?)
    };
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

/// What stands before the names in each folder: the way to it from the folder that holds them all.
fn prefixes(folders: &[Vec<Frame>]) -> HashMap<PathBuf, String> {
    let given: Vec<PathBuf> = folders.iter().map(|it| reel::folder(it).to_owned()).collect();
    let real: Vec<PathBuf> = given.iter().map(|folder| paths::identity(folder)).collect();
    let top = real[0].ancestors().find(|top| real.iter().all(|folder| folder.starts_with(top)));
    let prefix = |folder: &PathBuf| {
        let below = top.and_then(|top| folder.strip_prefix(top).ok()).unwrap_or(folder);
        paths::parts(below).map(|name| format!("{name}/")).collect()
    };
    given.into_iter().zip(real.iter().map(prefix)).collect()
}

//! `dpx dump`

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use dpxkit::Reader;

use crate::outcome::{Outcome, Status, usage};
use crate::reading::{self, Reading, explain};
use crate::{terminal, values};

/// Write a file's raw datums to standard output
///
/// Each element in turn, line by line as stored, in the descriptor's component order, with runs
/// expanded and padding dropped, and nothing scaled or turned. Integers of every depth are 16-bit
/// little-endian; floats are little-endian IEEE of 32 or 64 bits.
#[derive(clap::Args)]
pub struct Args {
    /// A DPX file
    file: PathBuf,

    /// Only this element, counted from 1
    #[arg(long, value_name = "N", value_parser = values::element)]
    element: Option<usize>,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: &Args) -> Outcome {
    let reader = Reader::open_with(&args.file, &args.reading.options()?).map_err(explain)?;
    let layout = reader.check().map_err(explain)?;
    if std::io::stdout().is_terminal() {
        return Err(usage("the datums are binary; send them to a file or a pipe"));
    }
    reader.findings().iter().for_each(|finding| reading::report(&args.file, finding));
    if let Some(recovery) = reading::recovery(&reader) {
        terminal::warn(format_args!("{}: {recovery}", args.file.display()));
    }

    let every_element = || layout.elements().iter().map(|element| element.index()).collect();
    let mut out = terminal::stdout();
    for element in args.element.map_or_else(every_element, |index| vec![index]) {
        reader.dump(element, &mut out).map_err(explain)?;
    }
    out.flush()?;
    Ok(Status::Success)
}

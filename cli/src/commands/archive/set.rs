//! `dpx set`

use std::path::{Path, PathBuf};

use anyhow::Result;
use dpxkit::UserData;
use dpxkit::edit::{self, Edit, Import, Options, decode_xmp};

use super::editing::Editing;
use super::reel::{self, Frame};
use crate::outcome::{Outcome, usage};
use crate::{paths, terminal};

const EXAMPLES: &str = "\
`dpx fields` lists the names. An empty value makes a field undefined. In a value, {name}, {stem},
{frame}, {position} and {count} stand for each frame's own, and a time code counts on.

Examples:
  dpx set reel creator='US, NARA' project=111-SC-1234
  dpx set reel file-name={name} frame-position={position} sequence-length={count}
  dpx set reel frame-rate=24 timecode=01:00:00:00
  dpx set reel 'history+=O=DPXv2, W=10-bit, R=2K'
  dpx set reel --from edited.csv";

/// Writes metadata into frames, and changes no other byte
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file, a folder or a pattern
    path: PathBuf,
    /// What to set
    #[arg(value_name = "FIELD=VALUE")]
    assignments: Vec<String>,
    /// Take values from a CSV file, or from embARC's JSON change file
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
    /// Set the process history from a text file
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// Set the user data, with its 32-byte label, from a file that `dpx extract` wrote
    #[arg(long, value_name = "FILE", conflicts_with = "history")]
    user_data: Option<PathBuf>,
    /// Set the XMP packet of V2.0HDR frames from a file
    #[arg(long, value_name = "FILE")]
    xmp: Option<PathBuf>,
    /// Replace user data that is not a process history
    #[arg(long)]
    replace_user_data: bool,
    /// Go on where other readers may then misread the picture
    #[arg(long)]
    force: bool,
    /// How to read a date such as 01/02/2024 [default: refuse it]
    #[arg(long, value_enum, value_name = "ORDER")]
    date_order: Option<DateOrder>,
    #[command(flatten)]
    editing: Editing,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DateOrder {
    Dmy,
    Mdy,
}

pub fn run(args: &Args) -> Outcome {
    let edit = args.edit()?;
    if edit.is_empty() && args.from.is_none() {
        return Err(usage("nothing to set: give FIELD=VALUE or --from FILE"));
    }
    let frames = reel::frames(&args.path)?;
    let import = args
        .from
        .as_ref()
        .map(|file| import(file, &frames, paths::is_one_file(&args.path)))
        .transpose()?;
    args.editing.run(&args.description(), &frames, |reader, frame| {
        let name = frame.name();
        match &import {
            Some(import) => import.plan(&edit, reader, &frame.place(&name)),
            None => edit.plan(reader, &frame.place(&name)),
        }
    })
}

fn import(file: &Path, frames: &[Frame], one_file: bool) -> Result<Import> {
    let import = Import::parse(&reel::read(file)?).map_err(|error| error.with_path(file))?;
    let names: Vec<_> = frames.iter().map(Frame::name).collect();
    let without_row = import
        .match_files(names.iter().map(AsRef::as_ref), one_file)
        .map_err(|error| error.with_path(file))?;
    if without_row > 0 {
        terminal::warn(format_args!(
            "{}: no row for {}",
            file.display(),
            terminal::count(without_row, "frame")
        ));
    }
    for warning in import.warnings() {
        terminal::warn(format_args!("{}: {warning}", file.display()));
    }
    Ok(import)
}

impl Args {
    fn edit(&self) -> Result<Edit> {
        let mut options = Options::default();
        (options.force, options.replace_user_data) = (self.force, self.replace_user_data);
        options.date_style = self.editing.date_style();
        options.date_order = self.date_order.map(|order| match order {
            DateOrder::Dmy => edit::DateOrder::DayFirst,
            DateOrder::Mdy => edit::DateOrder::MonthFirst,
        });
        let mut edit = Edit::new(options);
        if let Some(file) = &self.history {
            // Blank text would remove the history.
            reel::parse_text(file, |text| edit.set("history", &format!("{text}\n")))?;
        }
        if let Some(file) = &self.xmp {
            let set = decode_xmp(&reel::read(file)?).and_then(|packet| edit.set("xmp", &packet));
            set.map_err(|error| error.with_path(file))?;
        }
        if let Some(file) = &self.user_data {
            edit.set_user_data(&UserData::from_bytes(reel::read(file)?));
        }
        for assignment in &self.assignments {
            let set = match assignment.split_once('=') {
                Some((name, lines)) if name.eq_ignore_ascii_case("history+") => {
                    edit.append_history(lines)
                }
                Some((name, _)) if name.trim().ends_with('+') => {
                    return Err(usage("only history can be added to with +="));
                }
                Some((name, value)) => edit.set_per_frame(name, value),
                None => return Err(usage(format!("{assignment:?} is not FIELD=VALUE"))),
            };
            set.map_err(|error| usage(error.to_string()))?;
        }
        Ok(edit)
    }

    fn description(&self) -> String {
        let files = [
            ("from", &self.from),
            ("history", &self.history),
            ("user-data", &self.user_data),
            ("xmp", &self.xmp),
        ];
        let flags = files
            .into_iter()
            .filter_map(|(flag, file)| Some(format!("--{flag} {}", file.as_ref()?.display())));
        ["set".to_owned()]
            .into_iter()
            .chain(self.assignments.iter().cloned())
            .chain(flags)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

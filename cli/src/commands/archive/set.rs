//! `dpx set`

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};
use dpxkit::UserData;
use dpxkit::edit::{self, Edit, Import, MatchedRows, Matching, Options, decode_xmp};

use super::editing::Editing;
use super::reel;
use super::refusals::with_remedy;
use super::targets::Targets;
use crate::outcome::{Outcome, usage};
use crate::{paths, terminal};

const EXAMPLES: &str = r#"`dpx fields` lists the names. An empty value makes a field undefined. In a value, {name} and {stem}
are replaced by each frame's file name, {frame} by the number in it, {position} by the frame's place
in its sequence and {count} by the sequence's length. A time code is given for the first frame, and
goes up by one with each frame.

Examples:
  dpx set reel "creator=US, NARA" project=111-SC-1234
  dpx set reel "file-name={name}" "frame-position={position}" "sequence-length={count}"
  dpx set reel frame-rate=24 timecode=01:00:00:00
  dpx set reel "history+=O=DPXv2, W=10-bit, R=2K" --keep-user-data
  dpx set title --recursive --from edited.csv --update-checksums"#;

/// Write metadata into frames, and change no other byte
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "dpx set [OPTIONS] <PATH>... [FIELD=VALUE]...")]
pub struct Args {
    /// Files, folders or patterns
    path: PathBuf,
    /// What to set, after any further paths
    #[arg(value_name = "FIELD=VALUE")]
    rest: Vec<OsString>,
    /// Also take the folders within each folder
    #[arg(long, short)]
    recursive: bool,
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
    /// In frames with such user data, keep it and set the rest
    #[arg(long, conflicts_with = "replace_user_data")]
    keep_user_data: bool,
    /// Match the rows of --from with frames by name alone, whatever folders the rows give
    #[arg(long, requires = "from")]
    ignore_folders: bool,
    /// Above 30 frames a second, count the time code in pairs of frames, as SMPTE ST 12-1 does
    #[arg(long)]
    timecode_pairs: bool,
    /// Go on where other readers may then misread the picture, where its layout is in doubt, where
    /// bytes that may be picture are overwritten, or where XMP replaces KLV or Reg-XML metadata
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
    let (paths, assignments) = args.paths_and_assignments()?;
    let edit = args.edit(&assignments)?;
    if edit.is_empty() && args.from.is_none() {
        return Err(usage("nothing to set: give FIELD=VALUE or --from FILE"));
    }
    let targets = args.editing.targets(&paths, args.recursive)?;
    let parse = |file| Import::parse(&reel::read(file)?).map_err(|error| refused(error, file));
    let import = args.from.as_deref().map(parse).transpose()?;
    let rows = import.as_ref().zip(args.from.as_deref());
    let rows = rows.map(|(import, file)| args.rows(import, file, &targets)).transpose()?;
    args.editing.run(&args.description(&assignments), &targets, &|reader, frame, index| {
        let name = frame.name();
        let place = frame.place(&name);
        let place = frame.signed_number.map_or(place, |number| place.with_signed_number(number));
        match &rows {
            Some(rows) => rows.plan(index, &edit, reader, &place),
            None => edit.plan(reader, &place),
        }
    })
}

fn refused(error: dpxkit::Error, file: &Path) -> anyhow::Error {
    anyhow!(with_remedy(&error.with_path(file)))
}

impl Args {
    /// The paths come first, so that a value whose quotes were forgotten is never taken for one.
    fn paths_and_assignments(&self) -> Result<(Vec<PathBuf>, Vec<&str>)> {
        let is_path = |argument: &&OsString| {
            !argument.as_encoded_bytes().contains(&b'=')
                || paths::exists_or_matches(argument.as_ref())
        };
        let further: Vec<&OsString> = self.rest.iter().take_while(is_path).collect();
        let assignments = self.rest[further.len()..].iter().map(|argument| {
            argument.to_str().ok_or_else(|| usage(format!("{argument:?} is not Unicode")))
        });
        let assignments = assignments.collect::<Result<Vec<_>>>()?;
        // As in "dpx set reel creator NARA".
        let is_word = |path: &&&OsString| {
            let is_plain = |byte: &u8| byte.is_ascii_alphabetic() || *byte == b'-';
            path.as_encoded_bytes().iter().all(is_plain) && !Path::new(path).exists()
        };
        if let Some(word) = further.iter().find(is_word) {
            return Err(usage(format!("{word:?} is not FIELD=VALUE, nor a file or a folder")));
        }
        let further = further.into_iter().map(PathBuf::from);
        Ok(([self.path.clone()].into_iter().chain(further).collect(), assignments))
    }

    fn rows<'a>(
        &self,
        import: &'a Import,
        file: &Path,
        targets: &Targets,
    ) -> Result<MatchedRows<'a>> {
        let paths: Vec<&PathBuf> = targets.folders.iter().flatten().map(|it| &it.path).collect();
        let matching =
            Matching::new().partly(targets.are_listed).ignore_folders(self.ignore_folders);
        let rows = import.match_paths(&paths, &matching).map_err(|error| refused(error, file))?;
        let without_row = Some(rows.files_without_row()).filter(|&frames| frames > 0);
        let without_row =
            without_row.map(|it| format!("no row for {}", terminal::count(it, "frame")));
        for warning in without_row.iter().chain(rows.warnings()).chain(&import.warnings()) {
            terminal::warn(format_args!("{}: {warning}", file.display()));
        }
        Ok(rows)
    }

    fn edit(&self, assignments: &[&str]) -> Result<Edit> {
        let mut options = Options::new()
            .force(self.force)
            .replace_user_data(self.replace_user_data)
            .keep_user_data(self.keep_user_data)
            .timecode_pairs(self.timecode_pairs)
            .date_style(self.editing.date_style());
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
            let set = decode_xmp(&reel::read(file)?).and_then(|packet| edit.set_xmp(&packet));
            set.map_err(|error| error.with_path(file))?;
        }
        if let Some(file) = &self.user_data {
            let bytes = reel::read(file)?;
            // The section starts with a label in ASCII, never with UTF-16's byte order mark.
            ensure!(
                !bytes.starts_with(b"\xFF\xFE"),
                "{}: this is UTF-16, as PowerShell's > leaves a file that it has spoilt; \
                 save user data with dpx extract --output",
                file.display()
            );
            edit.set_user_data(&UserData::from_bytes(bytes));
        }
        for assignment in assignments {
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
            set.map_err(|error| usage(with_remedy(&error)))?;
        }
        Ok(edit)
    }

    fn description(&self, assignments: &[&str]) -> String {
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
            .chain(assignments.iter().map(|&assignment| assignment.to_owned()))
            .chain(flags)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

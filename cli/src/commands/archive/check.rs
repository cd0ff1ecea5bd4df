//! `dpx check`

use std::io::Write;
use std::path::PathBuf;

use dpxkit::audit::{self, Audit, Checked, Checks, Policy, Severity, Sound};
use dpxkit::{FileSource, FrameRate, Reader};

use super::reel::{self, Frame};
use crate::outcome::{Outcome, Status, usage};
use crate::parallel::Jobs;
use crate::terminal;

/// Checks frames, and the reel that they make, against the standard
#[derive(clap::Args)]
pub struct Args {
    /// A file, a folder or a pattern
    path: PathBuf,
    /// The rules to apply
    #[arg(long, value_enum, ignore_case = true, default_value = "smpte")]
    profile: Profile,
    /// Further rules of your own, in TOML
    #[arg(long, value_name = "FILE")]
    policy: Option<PathBuf>,
    /// Also read the pictures, for padding bits and video levels
    #[arg(long)]
    pixels: bool,
    /// Compare the picture's length with this sound track's
    #[arg(long, value_name = "FILE")]
    wav: Option<PathBuf>,
    /// The frame rate for that comparison [default: the headers']
    #[arg(long, requires = "wav")]
    rate: Option<FrameRate>,
    /// Let warnings fail the check too
    #[arg(long)]
    strict: bool,
    /// Report in JSON
    #[arg(long)]
    json: bool,
    /// Report in CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    jobs: Jobs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Profile {
    /// The rules of each file's own version of the standard
    Smpte,
    /// Those, and the FADGI guideline for embedded metadata
    Fadgi,
}

pub fn run(args: &Args) -> Outcome {
    let mut checks = Checks::new(match args.profile {
        Profile::Smpte => audit::Profile::Smpte,
        Profile::Fadgi => audit::Profile::Fadgi,
    });
    checks.policy =
        args.policy.as_ref().map(|path| reel::parse_text(path, Policy::parse)).transpose()?;
    let read_sound =
        |path| Sound::read(&FileSource::open(path)?).map_err(|error| error.with_path(path));
    let sound = args.wav.as_ref().map(read_sound).transpose()?;
    let frames = reel::frames(&args.path)?;
    if sound.is_some() && frames.iter().any(|frame| frame.sequence > 0) {
        return Err(usage(
            "--wav needs one sequence, and the folder holds several; give a pattern",
        ));
    }

    let check = |_: &mut (), frame: &Frame| match Reader::open(&frame.path) {
        Ok(reader) if args.pixels => checks.frame(&frame.name(), &reader).with_pixels(&reader),
        Ok(reader) => checks.frame(&frame.name(), &reader),
        Err(error) => Checked::unreadable(&frame.name(), &error),
    };
    let (mut audit, mut sequence) = (Audit::new(checks.profile), 0);
    args.jobs.run("checking", &frames, check, |frame, checked| {
        if std::mem::replace(&mut sequence, frame.sequence) != frame.sequence {
            audit.end_sequence();
        }
        audit.add(frame.number, checked);
        Ok(())
    })?;
    if let Some(sound) = sound {
        audit.compare_sound(&sound, args.rate);
    }

    let report = audit.finish();
    let limit = if args.strict { Severity::Warning } else { Severity::Error };
    let text = match () {
        () if args.json => report.to_json(limit),
        () if args.csv => report.to_csv(),
        () => report.to_text(),
    };
    let mut out = terminal::stdout();
    terminal::unless_closed(out.write_all(text.as_bytes()).and_then(|()| out.flush()))?;
    Ok(Status::failure_if(!report.passes(limit)))
}

//! `dpx verify`

use std::path::PathBuf;

use dpxkit_master::{ErrorKind, Master};
use serde_json::json;

use super::parts::Parts;
use super::progress;
use super::report::{self, Choice};
use crate::outcome::{Outcome, Status};
use crate::{selection, terminal};

/// Check that every file in a master restores exactly, without writing anything
///
/// Each file is rebuilt and compared with its MD5. Damage is reported by file and slice. The exit
/// code is 1 for any damage, even if every file still restores.
#[derive(clap::Args)]
pub struct Args {
    /// Masters that dpx pack or RAWcooked wrote
    #[arg(value_name = "MASTER.mkv", required = true)]
    masters: Vec<PathBuf>,
    /// Fail unless the parts among them add up to their whole folder
    #[arg(long)]
    whole: bool,
    #[command(flatten)]
    choice: Choice,
}

pub fn run(args: &Args) -> Outcome {
    let (options, mut failed, mut results) = (args.choice.options(), false, Vec::new());
    let mut parts = Parts::default();
    let masters = selection::expanded(&args.masters)?;
    for path in &masters {
        // A copy that was just made must be read from the disk. Opening it reports any error.
        let _ = dpxkit::storage::uncache(path);
        let verified = Master::open(path).and_then(|master| {
            let report = dpxkit_master::verify(&master, &options, &mut progress::observer())?;
            parts.add(&master);
            Ok((master, report))
        });
        failed |= !verified.as_ref().is_ok_and(|(_, report)| report.is_intact());
        match verified {
            Ok((master, report)) if args.choice.json => {
                results.push(report::to_json(path, &master, &report));
            }
            Ok((master, report)) => {
                terminal::unless_closed(report::print(path, &master, &report, "verified"))?;
            }
            Err(error) if matches!(error.kind(), ErrorKind::Usage | ErrorKind::Interrupted) => {
                return Err(super::stop(error));
            }
            Err(error) => {
                let (master, why) = (path.to_string_lossy(), error.message());
                results.push(
                    json!({ "master": master, "complete": false, "intact": false, "error": why }),
                );
                terminal::error(&error.into());
            }
        }
    }
    for (is_whole, verdict) in parts.verdicts().filter(|_| args.whole || masters.len() > 1) {
        failed |= args.whole && !is_whole;
        if is_whole { terminal::note(verdict) } else { terminal::warn(verdict) }
    }
    if args.choice.json {
        terminal::unless_closed(report::print_json(&results.into()))?;
    }
    Ok(Status::failure_if(failed))
}

//! What `set` and `fix` share: plan every frame, write the journal, and only then touch a file.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, bail};
use dpxkit::edit::{self, Journal, Plan, Record};
use dpxkit::{FileSource, Reader};

use super::listing::{self, Complaints, Runs, Totals};
use super::reel::{self, Frame};
use crate::outcome::{Outcome, Status};
use crate::parallel::Jobs;
use crate::terminal::{self, count};

#[derive(clap::Args)]
pub struct Editing {
    /// Show the changes, and make none
    #[arg(long, short = 'n')]
    dry_run: bool,
    /// Edit the other frames even if some are refused
    #[arg(long)]
    keep_going: bool,
    /// How to write dates
    #[arg(long, value_enum, value_name = "STYLE", default_value = "smpte")]
    date_style: DateStyle,
    /// Where to keep the journal for `dpx undo` [default: .dpx-journal beside the frames]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    #[command(flatten)]
    jobs: Jobs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DateStyle {
    /// As the file's version of the standard asks: 2016:03:22:19:07:12Z
    Smpte,
    /// As embARC asks: 2016-03-22T19:07:12Z
    Iso,
}

impl Editing {
    pub fn date_style(&self) -> edit::DateStyle {
        match self.date_style {
            DateStyle::Smpte => edit::DateStyle::Smpte,
            DateStyle::Iso => edit::DateStyle::Iso,
        }
    }

    /// `description` names the edit in the journal; a stopped edit is continued by the same one.
    pub fn run(
        &self,
        description: &str,
        frames: &[Frame],
        plan: impl Fn(&Reader<FileSource>, &Frame) -> dpxkit::Result<Plan> + Sync,
    ) -> Outcome {
        let open = || {
            Journal::open(reel::folder(frames), self.journal.as_deref())
                .context("no file was changed, for want of a journal (see --journal)")
        };
        let mut journal = (!self.dry_run).then(open).transpose()?;
        journal.iter_mut().for_each(|journal| journal.begin(description));

        let (mut refusals, mut warnings) = (Complaints::new("error"), Complaints::new("warning"));
        let (mut listing, mut totals, mut changing) =
            (Runs::new(terminal::stdout()), Totals::default(), 0);
        let prepare = |_: &mut (), frame: &Frame| {
            let reader = Reader::open(&frame.path)?;
            let plan = plan(&reader, frame)?;
            let record = Record::new(reader.source(), &plan)?;
            dpxkit::Result::Ok((plan, Some(record)))
        };
        self.jobs.run("planning", frames, prepare, |frame, prepared| {
            let (plan, record) =
                prepared.map_err(|error: dpxkit::Error| refusals.add(error)).unwrap_or_default();
            plan.warnings()
                .iter()
                .for_each(|why| warnings.add(format_args!("{}: {why}", frame.path.display())));
            changing += usize::from(!plan.is_empty());
            totals.add(plan.changes());
            match (&mut journal, record) {
                (Some(journal), Some(record)) => {
                    journal.stage(&record).context("no file was changed")?
                }
                (Some(_), None) => {}
                (None, _) => terminal::unless_closed(
                    listing.add(frame, plan.changes().iter().map(listing::spell).collect()),
                )?,
            }
            Ok(())
        })?;
        terminal::unless_closed(listing.finish())?;
        warnings.finish();
        refusals.finish();
        if refusals.count > 0 && !self.keep_going {
            let hint = if changing > 0 { "; --keep-going edits the others" } else { "" };
            bail!(
                "{} of {} refused, so no file was changed{hint}",
                refusals.count,
                count(frames.len(), "frame")
            );
        }

        let mut out = terminal::stdout();
        let of_all = format!("{changing} of {}", count(frames.len(), "frame"));
        let summary = match &mut journal {
            None => format!("{of_all} would change; nothing was written"),
            Some(journal) => {
                self.apply(journal)?;
                terminal::unless_closed(totals.print(&mut out))?;
                format!(
                    "{of_all} changed{}",
                    if changing > 0 { "; dpx undo restores them" } else { "" }
                )
            }
        };
        terminal::unless_closed(writeln!(out, "{summary}").and_then(|()| out.flush()))?;
        Ok(Status::failure_if(refusals.count > 0))
    }

    fn apply(&self, journal: &mut Journal) -> anyhow::Result<()> {
        let entries = journal.commit().context("no file was changed")?;
        let apply = |_: &mut (), entry| journal.apply(entry);
        let applied = self
            .jobs
            .waiting_on_disk()
            .run("writing", &entries, apply, |_, applied| Ok(applied.map(drop)?));
        applied.and_then(|()| Ok(journal.finish()?)).inspect_err(|_| {
            terminal::note("each frame is wholly old or wholly new: the same command finishes the job, and dpx undo takes it back");
        })
    }
}

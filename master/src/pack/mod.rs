//! A folder to a master, checked from the disk before it gets its name.

mod listing;
mod plan;
mod resumed;

use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use dpxkit::storage::{self, ResumableFile};
use md5::{Digest, Md5};

use self::listing::Listing;
use self::plan::Plan;
use crate::error::{About, Error, ErrorKind, Result};
use crate::input::{Input, OpenInput};
use crate::matroska::cluster::Tag;
use crate::names;
use crate::notice::{Notice, NoticeKind};
use crate::progress::{Observer, Progress, Stage, thread_count};
use crate::read::Master;
use crate::restore::{RestoreOptions, verify};
use crate::write::{Packed, SoundId, WriteOptions, Writer};

/// How to pack a folder.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PackOptions {
    write: WriteOptions,
    frames: Option<RangeInclusive<i64>>,
    replace: bool,
    keep_unsupported: bool,
}

impl PackOptions {
    /// The whole folder, replacing nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// How to write the master.
    pub fn write(self, write: WriteOptions) -> Self {
        Self { write, ..self }
    }

    /// Packs a part: the frames with these numbers. A reel's sound goes with its first frame, and
    /// all other files with the lowest frame of all, so that the parts unpack into one folder.
    pub fn frames(self, frames: RangeInclusive<i64>) -> Self {
        Self { frames: Some(frames), ..self }
    }

    /// Replaces a file that has the master's name, once the master has passed its check.
    pub fn replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// Keeps reels that FFV1 cannot hold as they are, in place of refusing the folder.
    pub fn keep_unsupported(self, keep_unsupported: bool) -> Self {
        Self { keep_unsupported, ..self }
    }
}

/// Packs a folder into a master, reads that back, rebuilds every file and compares it with the
/// MD5 of its input, and only then gives the master its name.
///
/// Until then it is `MASTER.dpxkit-unfinished`. After a kill, a full disk or any other failure, the
/// same call goes on from there, if the frames and sounds are unchanged.
///
/// # Errors
/// Before work starts: [`Unsupported`](ErrorKind::Unsupported) for a reel that FFV1 cannot hold,
/// and [`Exists`](ErrorKind::Exists). Later: [`InputChanged`](ErrorKind::InputChanged),
/// [`Damaged`](ErrorKind::Damaged) if the check fails, [`Io`](ErrorKind::Io) and
/// [`Interrupted`](ErrorKind::Interrupted).
pub fn pack(
    folder: impl AsRef<Path>,
    master: impl AsRef<Path>,
    options: &PackOptions,
    observer: &mut dyn FnMut(Progress) -> bool,
) -> Result<Packed> {
    let (folder, master) = (folder.as_ref(), master.as_ref());
    let listing = Listing::new(folder)?;
    let destination = folder_of(master, folder, &listing)?;
    let mut plan = Plan::new(&listing, options)?;
    check_names(&listing, &mut plan)?;
    storage::create_folder(&destination).about(&destination)?;

    let file = if options.replace {
        ResumableFile::replace(master)
    } else {
        ResumableFile::create(master)
    };
    let work = || {
        let (file, packed) = write(file?, &destination, &listing, &plan, options, observer)?;
        // Before the long check as well as after it, so as not to waste it.
        listing.ensure_unchanged()?;
        let file = read_back(file, &listing, &plan, options, observer)?;
        listing.ensure_unchanged()?;
        file.commit()?;
        Ok(packed)
    };
    work().map_err(|error: Error| error.about(master))
}

/// The folder that the master goes in, which must be no part of what is packed.
fn folder_of(master: &Path, folder: &Path, listing: &Listing) -> Result<PathBuf> {
    let parent = master.parent().filter(|parent| *parent != Path::new("")).unwrap_or(".".as_ref());
    let parent = std::path::absolute(parent).about(parent)?;
    let existing = parent.ancestors().find(|folder| folder.exists()).unwrap_or(&parent);
    let to_create = parent.strip_prefix(existing).unwrap_or("".as_ref());
    if to_create.components().any(|part| part == Component::ParentDir) {
        return Err(Error::usage("there is no such folder").about(parent));
    }
    let destination = storage::real_path(existing).about(existing)?.join(to_create);
    let links = listing.links.iter().map(|name| listing.path(name));
    let real_master = destination.join(master.file_name().unwrap_or_default());
    for input in links.chain([folder.to_owned()]) {
        if real_master.starts_with(storage::real_path(&input).about(&input)?) {
            return Err(
                Error::usage("a master cannot go inside the folder that it holds").about(master)
            );
        }
    }
    Ok(destination)
}

fn check_names(listing: &Listing, plan: &mut Plan) -> Result<()> {
    if let Some(link) = listing.links.first() {
        let message = match listing.links.len() - 1 {
            0 => "a link: what it points to is packed in its place".to_owned(),
            more => format!("this and {more} more are links: what they point to is packed instead"),
        };
        plan.notices.push(Notice::new(NoticeKind::Input, link, message));
    }
    // Once restored, the next command would take one for its own, and delete or rename it.
    let is_hidden = |name: &Path| {
        matches!(name.file_name().unwrap_or_default().as_encoded_bytes(), [b'.' | b'~', ..])
    };
    if let Some(name) =
        listing.names().find(|name| is_hidden(name) && storage::is_working_file(name))
    {
        let message = "an interrupted dpx command left this, and it may be the only copy of a frame; \
            run that command again, or dpx undo";
        return Err(Error::invalid(message).about(listing.path(name)));
    }
    let twins = names::twins(listing.names());
    let twin =
        listing.names().find(|name| !twins.is_empty() && twins.contains(&storage::folded(name)));
    let suits_windows =
        |name: &Path| name.iter().all(|part| names::suits_windows(part.as_encoded_bytes()));
    for (name, message) in [
        (
            twin,
            "another name differs only in case or in how accents are coded, so on Windows or macOS only one may restore",
        ),
        (listing.names().find(|name| !suits_windows(name)), "Windows cannot restore this name"),
    ] {
        plan.notices.extend(name.map(|name| Notice::new(NoticeKind::Input, name, message)));
    }
    let has_backslash =
        |name: &&Path| name.iter().any(|part| part.as_encoded_bytes().contains(&b'\\'));
    let name = listing.names().find(has_backslash);
    plan.notices
        .extend(name.map(|name| Notice::not_for_rawcooked(name, "a name with a backslash")));
    Ok(())
}

/// Changes with anything that the body depends on, so that only the same work is ever resumed.
fn tag(listing: &Listing, plan: &Plan) -> Tag {
    struct Md5Hasher(Md5);
    impl Hasher for Md5Hasher {
        fn write(&mut self, bytes: &[u8]) {
            self.0.update(bytes);
        }

        fn finish(&self) -> u64 {
            crate::ebml::uint(&self.0.clone().finalize()[..8])
        }
    }
    let hasher = &mut Md5Hasher(Md5::new_with_prefix(env!("CARGO_PKG_VERSION")));
    for reel in &plan.reels {
        let (coding, masks) = (&reel.template.coding, &reel.template.masks);
        (coding.payload.to_bytes(), &coding.configuration_record, reel.template.rate).hash(hasher);
        (&masks.name, &masks.before, &masks.after, reel.frames.len()).hash(hasher);
        for frame in &reel.frames {
            (listing.name(frame.file), listing.stamp(frame.file), frame.position).hash(hasher);
        }
    }
    plan.sounds.iter().for_each(|&file| (listing.name(file), listing.stamp(file)).hash(hasher));
    hasher.finish().to_be_bytes()
}

fn write(
    file: ResumableFile,
    spool_folder: &Path,
    listing: &Listing,
    plan: &Plan,
    options: &PackOptions,
    observer: Observer,
) -> Result<(ResumableFile, Packed)> {
    let total = plan.files().map(|file| listing.stamp(file).len).sum::<u64>();
    let frame_count = plan.reels.iter().map(|reel| reel.frames.len() as u64).sum();
    let write_options = options.write.clone().expected_frames(frame_count);
    let mut writer = Writer::with_tag(file, &write_options, tag(listing, plan), spool_folder)?;
    // Room for a few odd frames, which would otherwise make a large body move.
    writer.slack += (total / 500).min(1 << 26);
    (writer.packed.part, writer.packed.notices) = (plan.part.clone(), plan.notices.clone());
    writer.whole = plan.part.as_ref().map(|_| listing.whole()).transpose()?;
    for name in listing.empty_folders.iter().filter(|_| plan.has_the_rest) {
        writer.empty_folders.push(names::to_stored(name)?);
    }
    let reels: Vec<_> =
        plan.reels.iter().map(|reel| writer.add_reel_like(Arc::clone(&reel.template))).collect();
    let mut sounds = Vec::new();
    for &file in &plan.sounds {
        let sound = writer.add_wav(listing.name(file))?;
        listing
            .stamp(file)
            .modified
            .into_iter()
            .for_each(|at| writer.set_sound_modified(sound, at));
        sounds.push((sound, listing.input(file).open()?));
    }

    let mut resumed = writer.resume(observer)?;
    let file_of = |&(reel, position, md5): &(_, u64, _)| {
        let frames = &plan.reels[reels.binary_search(&reel).ok()?].frames;
        Some((frames[frames.binary_search_by_key(&position, |it| it.position).ok()?].file, md5))
    };
    let files: Vec<_> = resumed.iter().filter_map(file_of).collect();
    let threads = thread_count(options.write.jobs);
    if files.len() < resumed.len() || !resumed::are_unchanged(listing, &files, threads, observer)? {
        return write(writer.abandon()?, spool_folder, listing, plan, options, observer);
    }
    resumed.sort_unstable();
    for &file in &plan.side_files {
        let input = listing.side_file(file);
        writer.keep_whole(listing.name(file), listing.stamp(file).modified, &input)?;
        progress(&writer, total).tell(observer)?;
    }
    let (mut time, mut next) = (Duration::ZERO, vec![0; reels.len()]);
    while let Some((ticks, reel, frame)) = plan.earliest_frame(&next) {
        (time, next[reel]) = (Duration::from_millis(ticks), next[reel] + 1);
        feed_sounds(&mut writer, &mut sounds, time)?;
        if resumed.binary_search_by_key(&(reels[reel], frame.position), |it| (it.0, it.1)).is_err()
        {
            let (name, input) = (listing.name(frame.file).to_owned(), listing.input(frame.file));
            let modified = input.stamp.modified;
            writer.push_input(reels[reel], name, frame.position, modified, Input::File(input))?;
        }
        progress(&writer, total).tell(observer)?;
    }
    while sounds.iter().any(|(_, input)| input.left() > 0) {
        time += Duration::from_millis(250);
        feed_sounds(&mut writer, &mut sounds, time)?;
        progress(&writer, total).tell(observer)?;
    }
    writer.close_body()?;
    let (mut done, mut written) = (writer.packed.input_bytes, writer.body_len());
    progress(&writer, total).tell(observer)?;
    writer.fit_body(observer)?;
    writer.write_surroundings(&mut |bytes| {
        (done, written) = (done + bytes, written + bytes);
        Progress { written, ..Progress::new(Stage::Packing, done, total) }.tell(observer)
    })
}

fn progress(writer: &Writer<ResumableFile>, total: u64) -> Progress<'_> {
    let Packed { input_bytes, notices, .. } = &writer.packed;
    Progress {
        written: writer.body_len(),
        notices,
        ..Progress::new(Stage::Packing, *input_bytes, total)
    }
}

/// Reads each sound until it is ahead of `time` by more than a packet.
fn feed_sounds(
    writer: &mut Writer<ResumableFile>,
    sounds: &mut [(SoundId, OpenInput)],
    time: Duration,
) -> Result<()> {
    let mut bytes = Vec::new();
    for (sound, input) in sounds {
        while input.left() > 0 && writer.sound_time(*sound) < time + Duration::from_secs(1) {
            input.read(1 << 18, &mut bytes)?;
            writer.push_sound(*sound, &bytes)?;
            if input.left() == 0 {
                writer.end_sound(*sound)?;
            }
        }
    }
    Ok(())
}

/// Opens the written file as any reader would, and makes sure that it gives back every input.
fn read_back(
    file: ResumableFile,
    listing: &Listing,
    plan: &Plan,
    options: &PackOptions,
    observer: Observer,
) -> Result<ResumableFile> {
    file.sync_and_uncache()?;
    let file = Arc::new(file);
    let mut check = || {
        let master = Master::read(file.clone())?;
        let mut is_wanted = vec![false; listing.len()];
        plan.files().for_each(|file| is_wanted[file] = true);
        for entry in master.entries() {
            let file = listing.find(&entry.name().components().collect::<PathBuf>());
            let file = file.filter(|&file| entry.size() == Some(listing.stamp(file).len));
            if !file.is_some_and(|file| std::mem::take(&mut is_wanted[file])) {
                return Err(Error::damaged("it is not an input").about(entry.name()));
            }
        }
        if let Some(file) = is_wanted.iter().position(|&is_wanted| is_wanted) {
            return Err(Error::damaged("it was left out").about(listing.name(file)));
        }
        let empty_folders = if plan.has_the_rest { listing.empty_folders.len() } else { 0 };
        if master.empty_folders.len() != empty_folders {
            return Err(Error::damaged("an empty folder was left out"));
        }
        let report = verify(&master, &RestoreOptions::new().jobs(options.write.jobs), observer)?;
        let damage = report.damage.first().map(Error::damaged);
        let unchecked = (report.unchecked > 0).then(|| Error::damaged("a file has no MD5"));
        report.failures.into_iter().next().or(damage).or(unchecked).map_or(Ok(()), Err)
    };
    let verdict = check();
    let file = Arc::into_inner(file).expect("the master has been dropped");
    match verdict {
        Ok(()) => Ok(file),
        Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Interrupted) => Err(error),
        Err(error) => {
            // Resuming would keep whatever went wrong.
            let _ = file.discard();
            let message = format!(
                "what was written did not read back as it should ({error}), so \
                it was deleted; suspect the disk, the network or the memory"
            );
            Err(Error::damaged(message))
        }
    }
}

//! What `PATH...` and `--recursive` stand for, and what they leave out.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use dpxkit::delivery::{Delivery, Reel, SkipReason, Skipped};
use dpxkit::sequence::{self, Pattern, Sequence};

use crate::paths::{self, identity};
use crate::store::Store;
use crate::terminal::{self, count};

/// The arguments that choose frames; flatten it into a command's.
#[derive(clap::Args)]
pub struct Paths {
    /// Files, folders or patterns
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Also take the folders within each folder
    #[arg(long, short)]
    pub recursive: bool,
}

impl Paths {
    pub fn select(&self) -> Result<Selection> {
        Selection::new(&self.paths, self.recursive)
    }

    /// For a command that only reads, through the selection's store. A master is always taken whole.
    pub fn select_with_masters(&self) -> Result<Selection> {
        let (mut store, mut packed, mut on_disk) = (Store::default(), Vec::new(), Vec::new());
        let mut seen = HashSet::new();
        for path in expanded(&self.paths)?.into_iter().filter(|path| seen.insert(path.clone())) {
            // Looking into each file of a shell's list would read the whole reel twice.
            let is_frame =
                path.extension().is_some_and(|it| it.eq_ignore_ascii_case("dpx")) && path.is_file();
            match if is_frame { None } else { store.add(&path)? } {
                Some(delivery) => packed.push(delivery),
                None => on_disk.push(path),
            }
        }
        if packed.is_empty() {
            return self.select();
        }
        let mut selection = Selection::of_any_files(&on_disk, self.recursive)?;
        packed.insert(0, selection.delivery);
        (selection.delivery, selection.store) = (Delivery::join(packed), store);
        Ok(selection)
    }
}

/// The paths as they were given; a shell's long list by its ends.
impl fmt::Display for Paths {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.paths[..] {
            [first, _, _, _, .., last] => {
                write!(formatter, "{} to {}", first.display(), last.display())
            }
            few => {
                let shown: Vec<String> =
                    few.iter().map(|path| path.display().to_string()).collect();
                formatter.write_str(&shown.join(", "))
            }
        }
    }
}

/// The files that a command is to work on, each only once.
pub struct Selection {
    pub delivery: Delivery,
    /// The folders that were taken whole: those given, and with `--recursive` all under them.
    pub folders: Vec<PathBuf>,
    /// The patterns that were given.
    pub patterns: Vec<Pattern>,
    /// The files that were named one by one.
    pub files: Vec<PathBuf>,
    pub is_recursive: bool,
    /// Opens the delivery's files.
    pub store: Store,
    /// The reels under those folders that `--recursive` would have added.
    pub reels_below: Vec<Sequence>,
    /// Files that were named, but are neither pictures, sound nor checksums.
    other_files: Vec<PathBuf>,
    /// The first frame of each reel whose files were named one by one.
    listed: HashSet<PathBuf>,
}

/// The arguments, sorted by kind.
#[derive(Default)]
struct Arguments {
    folders: Vec<PathBuf>,
    patterns: Vec<Sequence>,
    files: Vec<PathBuf>,
}

impl Selection {
    /// The selection has at least one reel.
    pub fn new(paths: &[PathBuf], recursive: bool) -> Result<Selection> {
        let selection = Selection::of_any_files(paths, recursive)?;
        selection.require_reels(paths)?;
        Ok(selection)
    }

    /// The selection may have no reel.
    pub fn of_any_files(paths: &[PathBuf], is_recursive: bool) -> Result<Selection> {
        let mut arguments = Arguments::sort(paths)?;
        arguments.remove_repeats(is_recursive);
        let Arguments { folders, patterns: sequences, files } = arguments;
        let patterns = sequences.iter().filter_map(Sequence::pattern).collect();
        let named = match &files[..] {
            // A file given alone is a frame, whatever its name.
            [file] if paths.len() == 1 => Sequence::single(file).into(),
            _ => frames_by_content(Delivery::from_names(&files)),
        };
        let listed = named.reels.iter().map(|reel| reel.sequence.first().path).collect();
        let other_files = named.others.clone();

        let mut parts = vec![named];
        parts.extend(sequences.into_iter().map(Delivery::from));
        for folder in &folders {
            let found =
                if is_recursive { Delivery::find(folder) } else { Delivery::find_here(folder) };
            parts.push(found.with_context(|| folder.display().to_string())?);
        }
        let mut delivery = Delivery::join(parts);
        let taken: HashSet<PathBuf> = folders.iter().map(|folder| identity(folder)).collect();
        let reels_below = survey(&mut delivery.skipped, &taken);
        let store = Store::default();
        Ok(Selection {
            delivery,
            folders,
            patterns,
            files,
            store,
            is_recursive,
            reels_below,
            other_files,
            listed,
        })
    }

    pub fn require_reels(&self, paths: &[PathBuf]) -> Result<()> {
        if !self.delivery.reels.is_empty() {
            return Ok(());
        }
        self.delivery.skipped.iter().for_each(terminal::warn);
        let absent = match paths {
            [path] if path.is_dir() => {
                format!("{}: the folder holds no .dpx files and no .cin files", path.display())
            }
            _ => "none of the paths holds a .dpx or .cin file".to_owned(),
        };
        match self.describe_reels_below() {
            Some(reels) => bail!("{absent}; --recursive takes the {reels}"),
            None => bail!(absent),
        }
    }

    /// Whether just one file was given, and not a reel.
    pub fn is_one_file(&self) -> bool {
        self.delivery.reels.len() == 1
            && self.files.len() == 1
            && self.folders.is_empty()
            && self.patterns.is_empty()
    }

    /// Whether the reel's frames were named one by one, and so may be only a part of it.
    pub fn is_listed(&self, reel: &Reel) -> bool {
        self.listed.contains(&reel.sequence.first().path)
    }

    /// The reel on disk, if only some of its frames were named.
    pub fn whole_of(&self, reel: &Reel) -> Option<Sequence> {
        let is_a_list = reel.sequence.len() > 1 && self.is_listed(reel);
        let whole = is_a_list.then(|| Sequence::open(reel.sequence.first().path).ok())??;
        (whole.len() > reel.sequence.len()).then_some(whole)
    }

    /// "2 reels below (title/reel1, title/reel2)"
    pub fn describe_reels_below(&self) -> Option<String> {
        const MOST_NAMED: usize = 4;
        let mut folders: Vec<String> =
            self.reels_below.iter().map(|reel| reel.folder().display().to_string()).collect();
        folders.dedup();
        if folders.len() > MOST_NAMED {
            folders.splice(MOST_NAMED.., ["...".to_owned()]);
        }
        let reels = count(self.reels_below.len(), "reel");
        (!folders.is_empty()).then(|| format!("{reels} below ({})", folders.join(", ")))
    }

    /// Says on standard error which pictures a command that works on the reels will not see.
    pub fn warn_of_omissions(&self) {
        self.warn_of_folders_left_out();
        let strays = self.delivery.strays.iter().filter(|stray| stray.is_picture);
        terminal::warn_of_some(strays.map(|stray| format!("left out {stray}")));
        self.warn_of_other_files();
    }

    pub fn has_unreadable_folders(&self) -> bool {
        self.delivery.skipped.iter().any(|it| matches!(it.reason, SkipReason::Unreadable(_)))
    }

    pub fn warn_of_other_files(&self) {
        let others = self.other_files.iter().map(|path| path.display());
        terminal::warn_of_some(others.map(|path| format!("left out {path}: not a DPX file")));
    }

    pub fn warn_of_folders_left_out(&self) {
        if let Some(reels) = self.describe_reels_below() {
            terminal::warn(format_args!("left out {reels}; add --recursive"));
        }
        let skipped = self.delivery.skipped.iter();
        terminal::warn_of_some(skipped.map(|folder| format!("left out {folder}")));
    }
}

/// With the wildcards that the shell has left.
pub fn expanded(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut all = Vec::new();
    for given in paths {
        let matches =
            sequence::expand_wildcards(given).with_context(|| given.display().to_string())?;
        ensure!(!matches.is_empty(), "{}: nothing has such a name", given.display());
        all.extend(matches);
    }
    Ok(all)
}

impl Arguments {
    fn sort(paths: &[PathBuf]) -> Result<Arguments> {
        let mut sorted = Arguments::default();
        for path in expanded(paths)? {
            match path.metadata() {
                Ok(metadata) if metadata.is_dir() => sorted.folders.push(path),
                Ok(_) => sorted.files.push(path),
                Err(_) => sorted.patterns.extend(paths::resolve(&path, sequence::PICTURES)?),
            }
        }
        Ok(sorted)
    }

    /// Leaves out whatever another argument already stands for, however the two are spelt.
    fn remove_repeats(&mut self, is_recursive: bool) {
        let mut taken = HashSet::new();
        self.folders.retain(|folder| taken.insert(identity(folder)));
        let reach = if is_recursive { usize::MAX } else { 1 };
        let is_taken = |folder: &Path| folder.ancestors().take(reach).any(|it| taken.contains(it));
        if is_recursive {
            self.folders.retain(|folder| !identity(folder).parent().is_some_and(is_taken));
        }

        // A shell's list names one folder 100,000 times, so each spelling is looked up only once.
        let mut identities: BTreeMap<PathBuf, PathBuf> = BTreeMap::new();
        let mut seen = HashSet::new();
        let mut is_new = |file: &Path| {
            let folder = file.parent().unwrap_or(Path::new("")).to_owned();
            let folder = identities.entry(folder).or_insert_with_key(|folder| identity(folder));
            !is_taken(folder) && seen.insert(folder.join(file.file_name().unwrap_or_default()))
        };
        if self.patterns.len() + self.files.len() + self.folders.len() > 1 {
            self.patterns.retain(|it| it.frames().filter(|frame| is_new(&frame.path)).count() > 0);
            self.files.retain(|file| is_new(file));
        }
    }
}

/// Files that were named one by one are frames if they start as one, whatever their extension.
fn frames_by_content(mut named: Delivery) -> Delivery {
    let is_frame = |path: &PathBuf| path.is_file() && dpxkit::Reader::open(path).is_ok();
    let (frames, others): (Vec<_>, _) = named.others.into_iter().partition(is_frame);
    named.others = others;
    let singles = frames.into_iter().map(|path| Sequence::single(path).into());
    Delivery::join([named].into_iter().chain(singles))
}

/// Looks under the `skipped` subfolders for reels, and leaves in `skipped` what it cannot see into.
fn survey(skipped: &mut Vec<Skipped>, taken: &HashSet<PathBuf>) -> Vec<Sequence> {
    /// Someone who asks about one folder must not wait for a walk of the whole disk.
    const MOST_NAMES: usize = 200_000;
    /// Opening a folder takes about as long as listing this many names.
    const NAMES_PER_FOLDER: usize = 100;
    let (mut waiting, mut reels, mut names) =
        (VecDeque::from(std::mem::take(skipped)), Vec::new(), 0);
    while let Some(mut folder) = waiting.pop_front() {
        if taken.contains(&identity(&folder.path)) {
            continue;
        }
        if folder.reason != SkipReason::Subfolder || names > MOST_NAMES {
            skipped.push(folder);
            continue;
        }
        match Delivery::find_here(&folder.path) {
            Ok(found) => {
                names += NAMES_PER_FOLDER + found.files().count();
                waiting.extend(found.skipped);
                reels.extend(found.reels.into_iter().map(|reel| reel.sequence));
            }
            Err(cause) => {
                folder.reason = SkipReason::Unreadable(cause.to_string());
                skipped.push(folder);
            }
        }
    }
    reels
}

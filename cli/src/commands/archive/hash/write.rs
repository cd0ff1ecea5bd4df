//! Writing checksums.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use dpxkit::audit::{Manifest, image_hash};
use dpxkit::checksums::{self, Algorithm, Locator};
use dpxkit::{AtomicFile, Reader, storage};

use super::{Args, Form, INTERRUPTED, common_folder};
use crate::outcome::{Outcome, Status, usage};
use crate::paths;
use crate::selection::Selection;
use crate::terminal::{self, count};

pub fn run(args: &Args) -> Outcome {
    let selection = match args.algorithm {
        Some(_) => Selection::of_any_files(&args.paths.paths, args.paths.recursive)?,
        None => args.paths.select()?,
    };
    // Otherwise the manifest would vouch for a reel that lacks that frame.
    if let Some(path) = selection.delivery.interrupted_writes().next() {
        bail!("{}: {INTERRUPTED}", path.display());
    }
    selection.warn_of_folders_left_out();
    let files = match args.algorithm {
        Some(_) => whole_files(args, &selection)?,
        None => pictures(&selection),
    };
    let status = match (&args.output, args.algorithm, args.form) {
        (Some(_), _, Some(Form::Sidecar)) => {
            return Err(usage("--form sidecar writes beside each file, and takes no --output"));
        }
        (None, Some(algorithm), Some(Form::Sidecar)) => write_sidecars(args, algorithm, &files)?,
        (None, ..) => write_manifest(
            args,
            &files,
            &names(args, &selection, &files)?,
            &mut terminal::stdout(),
        )?,
        (Some(path), ..) => {
            let named = || path.display().to_string();
            if args.algorithm.is_none() && has_an_algorithms_extension(path) {
                terminal::warn(format_args!(
                    "{} gets hashes of the image data, which only dpx can verify; \
                     --algorithm hashes whole files",
                    path.display()
                ));
            }
            storage::recover_for([path])
                .with_context(named)?
                .notes()
                .iter()
                .for_each(terminal::warn);
            let names = names(args, &selection, &files)?;
            let mut file = AtomicFile::create(path).with_context(named)?;
            let status = write_manifest(args, &files, &names, &mut BufWriter::new(&mut file));
            let status = status.with_context(named)?;
            file.commit_synced().with_context(named)?;
            status
        }
    };
    Ok(if selection.has_unreadable_folders() { Status::Failure } else { status })
}

fn has_an_algorithms_extension(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.to_string_lossy().parse::<Algorithm>().is_ok())
}

fn pictures(selection: &Selection) -> Vec<PathBuf> {
    selection.warn_of_other_files();
    let delivery = &selection.delivery;
    let frames =
        delivery.reels.iter().flat_map(|it| paths::files(std::slice::from_ref(&it.sequence)));
    let strays = delivery.strays.iter().filter(|stray| stray.is_picture);
    frames.map(|frame| frame.path).chain(strays.map(|stray| stray.path.clone())).collect()
}

/// All but checksum files and hidden ones, such as the journal, which come and go. A bag must list
/// those too (RFC 8493, 2.1.3).
fn whole_files(args: &Args, selection: &Selection) -> Result<Vec<PathBuf>> {
    let is_hidden = |path: &Path| {
        let below = selection.folders.iter().find_map(|folder| path.strip_prefix(folder).ok());
        below.is_some_and(paths::is_hidden)
    };
    let is_listed = |path: &PathBuf| {
        let comes_and_goes = is_hidden(path) || storage::is_working_file(path);
        args.form == Some(Form::Bagit) || !(comes_and_goes || checksums::is_checksum_file(path))
    };
    let mut files: Vec<PathBuf> = selection.delivery.files().filter(is_listed).collect();
    ensure!(!files.is_empty(), "{}: there are no files to hash", args.paths);
    files.sort();
    Ok(files)
}

/// Image hashes name their files from the folder that all are under. Whole files are named from
/// the manifest's folder if they are under it, where `md5sum -c` will be run, or else as given.
fn names(args: &Args, selection: &Selection, files: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut locator = Locator::default();
    let absolute: Vec<PathBuf> = files.iter().map(|file| locator.absolute(file)).collect();
    let given: Vec<PathBuf> =
        selection.folders.iter().map(|folder| locator.folder(folder)).collect();
    let folders = absolute.iter().filter_map(|file| file.parent());
    let common = common_folder(folders.chain(given.iter().map(PathBuf::as_path)));
    let beside_output = args.output.as_ref().map(|path| locator.absolute(path).with_file_name(""));
    let start = match (args.algorithm, args.form, beside_output) {
        (None, ..) => common,
        (_, Some(Form::Bagit), Some(bag)) if common.starts_with(bag.join("data")) => bag,
        (_, Some(Form::Bagit), _) => {
            return Err(usage(
                "a bag's manifest lists BAG/data; give that, and --output BAG/manifest-md5.txt or its like",
            ));
        }
        (.., Some(folder)) if common.starts_with(&folder) => folder,
        _ => return Ok(files.to_vec()),
    };
    Ok(absolute.iter().map(|file| file.strip_prefix(&start).unwrap_or(file).to_owned()).collect())
}

fn write_manifest(
    args: &Args,
    files: &[PathBuf],
    names: &[PathBuf],
    out: &mut dyn Write,
) -> Result<Status> {
    let form = match args.form {
        Some(Form::Bsd) => checksums::Form::Bsd,
        Some(Form::Windows) => checksums::Form::Windows,
        Some(Form::Bagit) => checksums::Form::BagIt,
        _ => checksums::Form::Gnu,
    };
    let hash = |_: &mut (), file: &PathBuf| match args.algorithm {
        Some(algorithm) => algorithm.digest_file(file),
        None => image_hash(&Reader::open(file)?),
    };
    if args.algorithm.is_none() {
        writeln!(out, "{}", Manifest::HEADING)?;
    }
    let (mut names, mut failed) = (names.iter(), false);
    args.jobs.in_batches().run("hashing", files, hash, |_, digest| {
        match (digest, args.algorithm, names.next().expect("each file has a name")) {
            (Ok(digest), Some(algorithm), name) => {
                let line = form.line(algorithm, &digest, name);
                out.write_all(&if args.output.is_some() {
                    line
                } else {
                    terminal::safe_if_shown(line)
                })?;
            }
            (Ok(digest), None, name) => {
                let parts: Vec<_> = paths::parts(name).collect();
                writeln!(out, "{}", Manifest::line(&parts.join("/"), &digest))?;
            }
            (Err(error), ..) => {
                terminal::error(&error.into());
                failed = true;
            }
        }
        Ok(())
    })?;
    out.flush()?;
    Ok(Status::failure_if(failed))
}

fn write_sidecars(args: &Args, algorithm: Algorithm, files: &[PathBuf]) -> Result<Status> {
    let sidecar = |file: &PathBuf| file.with_added_extension(algorithm.id());
    storage::recover_for(files.iter().map(sidecar))?.notes().iter().for_each(terminal::warn);
    // An old checksum is evidence, so it is never replaced.
    let due: Vec<&PathBuf> = files.iter().filter(|file| !sidecar(file).exists()).collect();
    let write = |_: &mut (), file: &&PathBuf| -> Result<()> {
        let name = file.file_name().unwrap_or_default();
        let line = checksums::Form::Gnu.line(algorithm, &algorithm.digest_file(file)?, name);
        storage::write_new(sidecar(file), line).with_context(|| sidecar(file).display().to_string())
    };
    let mut failures = 0;
    args.jobs.run("hashing", &due, write, |_, written| {
        if let Err(error) = written {
            if error.downcast_ref().is_some_and(storage::is_fault) {
                bail!(error);
            }
            terminal::error(&error);
            failures += 1;
        }
        Ok(())
    })?;
    let kept = match files.len() - due.len() {
        0 => String::new(),
        kept => format!("; {kept} existed and were left as they are, which --verify checks"),
    };
    terminal::note(format_args!("{} written{kept}", count(due.len() - failures, "checksum file")));
    Ok(Status::failure_if(failures > 0))
}

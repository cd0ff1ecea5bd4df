//! Every file of a folder, as it was at one moment.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use dpxkit::delivery::belongs_to_system;
use dpxkit::storage::{folded, real_path};
use md5::{Digest, Md5};

use crate::error::{About, Error, Result};
use crate::input::{self, Input, InputFile, Stamp};
use crate::reversibility::Whole;
use crate::{ebml, names};

const MAX_SNAPSHOT: u64 = 1 << 26;

/// Unlike a delivery's own listing, it passes over nothing: what it cannot list is an error.
pub struct Listing {
    folder: PathBuf,
    /// The folder's own name, which starts each name in the master.
    top: PathBuf,
    /// In the order of their names.
    files: Vec<(Box<Path>, Stamp)>,
    /// What a file manager's own files held, since it may change them at any time.
    snapshots: HashMap<PathBuf, Vec<u8>>,
    pub empty_folders: Vec<PathBuf>,
    /// Symbolic links, which are followed.
    pub links: Vec<PathBuf>,
}

impl Listing {
    pub fn new(folder: &Path) -> Result<Self> {
        let real = real_path(folder).about(folder)?;
        if !real.is_dir() {
            return Err(Error::usage("a master is made from a folder, not a file").about(folder));
        }
        // A link keeps its own name, but REEL1 typed for reel1 must not make another folder.
        let typed =
            folder.file_name().filter(|&it| real.file_name().map(folded) != Some(folded(it)));
        let top = typed.or(real.file_name());
        let top = top.ok_or_else(|| Error::usage("the folder needs a name").about(folder))?.into();
        let (files, snapshots, empty_folders, links) = Default::default();
        let mut listing =
            Self { folder: folder.to_owned(), top, files, snapshots, empty_folders, links };
        listing.walk(folder, &listing.top.clone(), &mut vec![real])?;
        listing.files.sort_unstable_by(|(a, _), (b, _)| a.as_os_str().cmp(b.as_os_str()));
        listing.files.shrink_to_fit();
        listing.empty_folders.sort_unstable();
        listing.links.sort_unstable();
        Ok(listing)
    }

    fn walk(&mut self, folder: &Path, name: &Path, above: &mut Vec<PathBuf>) -> Result<()> {
        let mut is_empty = true;
        for entry in fs::read_dir(folder).about(folder)? {
            let entry = entry.about(folder)?;
            let (path, name) = (entry.path(), name.join(entry.file_name()));
            is_empty = false;
            let is_link = entry.file_type().about(&path)?.is_symlink();
            let found = match fs::metadata(&path) {
                Err(_) if is_link => return Err(Error::invalid("a link to nothing").about(path)),
                found => found.about(&path)?,
            };
            self.links.extend(is_link.then(|| name.clone()));
            if found.is_file() {
                let mut stamp = Stamp::of(&found);
                if belongs_to_system(entry.file_name()) && stamp.len <= MAX_SNAPSHOT {
                    let bytes = fs::read(&path).about(&path)?;
                    stamp.len = bytes.len() as u64;
                    self.snapshots.insert(name.clone(), bytes);
                }
                self.files.push((name.into(), stamp));
            } else if found.is_dir() {
                let real = real_path(&path).about(&path)?;
                if above.contains(&real) {
                    return Err(Error::invalid("a link to a folder that it is in").about(path));
                }
                above.push(real);
                self.walk(&path, &name, above)?;
                above.pop();
            } else {
                return Err(Error::unsupported("neither a file nor a folder").about(path));
            }
        }
        self.empty_folders.extend(is_empty.then(|| name.to_owned()));
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.files.len()
    }

    pub fn names(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|(name, _)| &**name)
    }

    pub fn name(&self, file: usize) -> &Path {
        &self.files[file].0
    }

    pub fn stamp(&self, file: usize) -> Stamp {
        self.files[file].1
    }

    pub fn find(&self, name: &Path) -> Option<usize> {
        self.files.binary_search_by(|(listed, _)| listed.as_os_str().cmp(name.as_os_str())).ok()
    }

    pub fn input(&self, file: usize) -> InputFile {
        InputFile { path: self.path(self.name(file)), stamp: self.stamp(file) }
    }

    pub fn side_file(&self, file: usize) -> Input {
        match self.snapshots.get(self.name(file)) {
            Some(bytes) => Input::Bytes(Box::new(bytes.clone())),
            None => Input::File(self.input(file)),
        }
    }

    /// Where the file or folder of this name is.
    pub fn path(&self, name: &Path) -> PathBuf {
        self.folder.join(name.strip_prefix(&self.top).unwrap_or(name))
    }

    /// All but the files that Finder or Explorer changes when someone merely looks at the folder.
    fn steady_files(&self) -> impl Iterator<Item = &(Box<Path>, Stamp)> {
        self.files.iter().filter(|(name, _)| !name.file_name().is_some_and(belongs_to_system))
    }

    /// The same on every system that sees the same names and sizes.
    pub fn whole(&self) -> Result<Whole> {
        let mut fingerprint = 0u64;
        for (name, stamp) in self.steady_files() {
            let md5 =
                Md5::new_with_prefix(stamp.len.to_be_bytes()).chain_update(names::to_stored(name)?);
            fingerprint = fingerprint.wrapping_add(ebml::uint(&md5.finalize()[..8]));
        }
        Ok(Whole { files: self.steady_files().count() as u64, fingerprint })
    }

    /// Lists the folder again, and fails on the first difference.
    pub fn ensure_unchanged(&self) -> Result<()> {
        let now = Self::new(&self.folder)?;
        for (name, stamp) in self.steady_files() {
            match now.find(name).map(|file| now.stamp(file)) {
                None => return Err(input::changed(&self.path(name), "it disappeared")),
                Some(now) if now != *stamp => {
                    return Err(input::changed(&self.path(name), "it changed"));
                }
                Some(_) => {}
            }
        }
        let is_new = |name: &&PathBuf| self.empty_folders.binary_search(name).is_err();
        let new_folder = now.empty_folders.iter().find(is_new).map(PathBuf::as_path);
        let mut names = now.steady_files().map(|(name, _)| &**name);
        let new = names.find(|name| self.find(name).is_none()).or(new_folder);
        new.map_or(Ok(()), |name| {
            Err(input::changed(&self.path(name), "it appeared in the folder"))
        })
    }
}

//! Where frames and sound are read from: the disk, or a master.
//!
//! A master stands for a folder, so a file in it has a path such as `film.mkv/reel1/s.0001.dpx`.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use dpxkit::delivery::Delivery;
use dpxkit::sequence::{Pattern, Sequence};
use dpxkit::{FileSource, ReadOptions, Reader, Source};
use dpxkit_master::{Master, MasterFile, is_master};

use crate::terminal;

/// Opens files on disk, and those of the masters that have been added.
#[derive(Default)]
pub struct Store {
    masters: Vec<(PathBuf, Arc<Master>)>,
    /// For each file in a master, the index of that master and of its entry.
    packed: HashMap<PathBuf, (usize, usize)>,
}

pub enum StoredFile {
    OnDisk(FileSource),
    Packed(MasterFile),
}

/// The master that `path` is, or leads into.
pub fn master_of(path: &Path) -> Option<&Path> {
    let existing = path.ancestors().map(|it| it.components().as_path()).find(|it| it.exists())?;
    is_master(existing).then_some(existing)
}

impl Store {
    /// If `path` is a master, or a folder, a pattern or a file in one, the files that it stands
    /// for. All of that master's files can be opened from then on.
    pub fn add(&mut self, path: &Path) -> Result<Option<Delivery>> {
        // Names are compared as text below, and Windows has two separators.
        let path = &path.components().collect::<PathBuf>();
        let Some(file) = master_of(path) else { return Ok(None) };
        if self.masters.iter().all(|(known, _)| known != file) {
            self.open_master(file)?;
        }
        let names = || self.packed.keys();
        let delivery = match Pattern::parse(path) {
            _ if self.packed.contains_key(path) => Sequence::single(path).into(),
            Some(pattern) if path != file => {
                Delivery::join(Sequence::matching(&pattern, names()).map(Delivery::from))
            }
            _ => Delivery::from_names(names().filter(|name| name.starts_with(path))),
        };
        ensure!(!delivery.reels.is_empty(), "{}: the master has no frames there", path.display());
        Ok(Some(delivery))
    }

    fn open_master(&mut self, file: &Path) -> Result<()> {
        let master = Master::open(file)?;
        if let Some(part) = master.part() {
            terminal::warn(format_args!("{} holds only {part}", file.display()));
        }
        for (index, entry) in master.entries().iter().enumerate() {
            // A name from a master must never stand for a file on disk, as an absolute one would.
            let (mut path, name) = (file.to_owned(), entry.name());
            path.extend(name.components().filter(|part| matches!(part, Component::Normal(_))));
            self.packed.insert(path, (self.masters.len(), index));
        }
        self.masters.push((file.to_owned(), Arc::new(master)));
        Ok(())
    }

    /// What opening the masters found wrong with them: each one's path, and a sentence.
    pub fn damage(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.masters.iter().flat_map(|(path, master)| {
            master.damage().iter().map(move |damage| (path.as_path(), damage.as_str()))
        })
    }

    pub fn warn_of_damage(&self) {
        terminal::warn_of_some(self.damage().map(|(path, it)| format!("{}: {it}", path.display())));
    }

    pub fn open(&self, path: &Path) -> dpxkit::Result<StoredFile> {
        let Some(&(master, entry)) = self.packed.get(path) else {
            return FileSource::open(path).map(StoredFile::OnDisk);
        };
        let master = &self.masters[master].1;
        let open = || {
            let file = MasterFile::new(Arc::clone(master), entry);
            let file = file.map_err(|error| io::Error::other(error.message()))?;
            // In a damaged master, a header that reads does not show that the rest is there.
            if !master.damage().is_empty() && file.size() > 0 {
                file.read_at(file.size() - 1, &mut [0])?;
            }
            io::Result::Ok(StoredFile::Packed(file))
        };
        open().map_err(|error| dpxkit::Error::from(error).with_path(path))
    }

    pub fn reader(&self, path: &Path, options: &ReadOptions) -> dpxkit::Result<Reader<StoredFile>> {
        Reader::with_options(self.open(path)?, options)
    }
}

impl StoredFile {
    fn source(&self) -> &dyn Source {
        match self {
            StoredFile::OnDisk(file) => file,
            StoredFile::Packed(file) => file,
        }
    }
}

impl Source for StoredFile {
    fn size(&self) -> u64 {
        self.source().size()
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.source().read_at(offset, buffer)
    }

    fn as_sync(&self) -> Option<&(dyn Source + Sync)> {
        self.source().as_sync()
    }

    fn path(&self) -> Option<&Path> {
        self.source().path()
    }
}

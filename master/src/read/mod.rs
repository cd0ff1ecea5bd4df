//! Reading a master: ours, or one of RAWcooked's.

mod catalog;
mod entry;
mod file;
mod head;
mod open;
mod restorer;
mod scan;
mod sectors;
mod unmarked;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use dpxkit::{FileSource, Source};

pub use entry::{Entry, EntryKind, Reel};
pub use file::MasterFile;
pub(crate) use restorer::Restored;
pub use restorer::Restorer;

use self::entry::Content;
use self::scan::PacketAt;
use crate::ebml::{self, Element, Window};
use crate::error::{Error, ErrorKind, Result};
use crate::picture::{Coding, Masks};
use crate::reversibility::{self, Record, Whole, id, spare};
use crate::{matroska, names};

/// Whether `path` is a file that starts as Matroska does. Opening it says whether it is a master.
pub fn is_master(path: impl AsRef<Path>) -> bool {
    let (path, mut start) = (path.as_ref(), [0; 4]);
    path.is_file()
        && FileSource::open(path).is_ok_and(|file| file.read_at(0, &mut start).is_ok())
        && start == ebml::HEADER.to_be_bytes()
}

struct Track {
    kind: TrackKind,
    record: Record,
    masks: Masks,
    packets: Vec<PacketAt>,
}

enum TrackKind {
    Reel(Coding),
    Flac,
    Pcm,
    Unreadable(ErrorKind, String),
}

impl Track {
    fn packet(&self, index: u32) -> Option<PacketAt> {
        let at = self.packets.binary_search_by_key(&index, |packet| packet.index).ok()?;
        Some(self.packets[at])
    }
}

/// A master, open for reading from any number of threads.
///
/// Opening reads its list of files and no picture. It succeeds for a damaged or truncated master
/// too, as long as anything can be listed: show [`damage`](Self::damage) to your user.
pub struct Master {
    source: Arc<dyn Source + Send + Sync>,
    entries: Vec<Entry>,
    reels: Vec<Reel>,
    tracks: Vec<Track>,
    pub(crate) empty_folders: Vec<Vec<u8>>,
    part: Option<String>,
    whole: Option<Whole>,
    /// Where it ends, less any padding that a tape has added.
    len: u64,
    first_bad_sector: Arc<OnceLock<u64>>,
    writer: Option<String>,
    damage: Vec<String>,
    pub(crate) lists_every_file: bool,
    /// The Segment's children, less Clusters and Voids.
    sections: Vec<Element>,
    unmarked_clusters: unmarked::Clusters,
    /// How many spares it should have.
    spare_count: u64,
    by_name: OnceLock<Vec<usize>>,
}

impl Master {
    /// Opens a file.
    ///
    /// # Errors
    /// [`Invalid`](ErrorKind::Invalid) if it is not a master,
    /// [`Unsupported`](ErrorKind::Unsupported) if a later release wrote it, and
    /// [`Io`](ErrorKind::Io).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_source(FileSource::open(path)?)
    }

    /// Opens a master from anywhere.
    ///
    /// # Errors
    /// As [`open`](Self::open).
    pub fn from_source(source: impl Source + Send + Sync + 'static) -> Result<Self> {
        let first_bad = Arc::default();
        let source = sectors::PastBadSectors { source, first_bad: Arc::clone(&first_bad) };
        Ok(Self { first_bad_sector: first_bad, ..Self::read(Arc::new(source))? })
    }

    pub(crate) fn read(source: Arc<dyn Source + Send + Sync>) -> Result<Self> {
        let path = source.path().map(Path::to_owned);
        open::open(source).map_err(|error| path.into_iter().fold(error, Error::about))
    }

    /// Every file: each track's in turn, and then the others.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The video tracks. A frame that was kept whole is in none of them.
    pub fn reels(&self) -> &[Reel] {
        &self.reels
    }

    /// The index of the entry with this name.
    pub fn find(&self, name: &Path) -> Option<usize> {
        let name = names::to_stored(name).ok()?;
        let sorted = self.by_name.get_or_init(|| {
            let mut all: Vec<_> = (0..self.entries.len()).collect();
            all.sort_by_key(|&index| &self.entries[index].name);
            all
        });
        let at = sorted.binary_search_by(|&index| self.entries[index].name[..].cmp(&name)).ok()?;
        Some(sorted[at])
    }

    /// What opening found wrong with the master itself, as sentences about it. Files may be
    /// damaged although this is empty: [`verify`](crate::verify) reads them.
    pub fn damage(&self) -> &[String] {
        &self.damage
    }

    /// If it holds only a part of its folder, which: "frames 1-100 of 1-400, 103 of 403 files".
    pub fn part(&self) -> Option<&str> {
        self.part.as_deref()
    }

    /// If it is a part, the folder that it is a part of.
    pub fn whole(&self) -> Option<Whole> {
        self.whole
    }

    /// The bytes that follow its end.
    pub(crate) fn surplus(&self) -> u64 {
        self.source.size().saturating_sub(self.len)
    }

    /// Where reading has first met a bad sector, so far.
    pub(crate) fn first_bad_sector(&self) -> Option<u64> {
        self.first_bad_sector.get().copied()
    }

    /// The name and version of the program that wrote it.
    pub fn writer(&self) -> Option<&str> {
        self.writer.as_deref()
    }

    pub(crate) fn is_at(&self, path: &Path) -> bool {
        self.source.path().is_some_and(|own| dpxkit::storage::same_file(own, path))
    }

    /// The master's own path joined with an entry's name.
    fn path_of(&self, entry: &Entry) -> PathBuf {
        let mut path = self.source.path().map(Path::to_owned).unwrap_or_default();
        path.extend(entry.name.split(|&byte| byte == b'/').map(names::to_path));
        path
    }

    /// Where an entry's content starts in the master, and about how many bytes it takes.
    pub(crate) fn extent(&self, entry: &Entry) -> (u64, u64) {
        let of = |packet: &PacketAt| u64::from(packet.len);
        match &entry.content {
            &Content::Frame { track, index, .. } => {
                let packet = self.tracks[track as usize].packet(index);
                packet.map_or((u64::MAX, 0), |packet| (packet.start, of(&packet)))
            }
            &Content::Sound { track } => {
                (0, self.tracks[track as usize].packets.iter().map(of).sum())
            }
            Content::Packed(range) | Content::Plain(range) => {
                (range.start, (range.end - range.start).min(self.source.size()))
            }
            Content::Lost => (u64::MAX, 0),
        }
    }

    /// No CRC covers the EBML headers, or the sizes of the two outermost elements.
    fn has_our_headers(&self, window: &mut Window) -> Result<bool> {
        let (len, mut segment_end, mut is_intact) = (self.len, None, true);
        let mut has = |start: u64, expected: &[u8]| -> Result<bool> {
            Ok(window.bytes(start..start + expected.len() as u64)? == expected)
        };
        if let Some(appended) = self.sections.iter().find(|it| it.id == id::APPENDED) {
            let expected = reversibility::appended_start(len.saturating_sub(appended.data.start));
            let start = appended.data.start.saturating_sub(expected.len() as u64);
            (segment_end, is_intact) = (Some(start), has(start, &expected)?);
        }
        let segment_len = segment_end.unwrap_or(len).saturating_sub(matroska::segment_start());
        Ok(is_intact && has(0, &matroska::start(segment_len))?)
    }

    /// Damage to what no file depends on: the elements that players use, and the spares.
    pub(crate) fn check_container(&self) -> Result<Vec<String>> {
        let (window, mut damage) = (&mut Window::new(&*self.source, Window::RUN), Vec::new());
        for Element { id, data, .. } in &self.sections {
            let matches = window.crc_matches(data.clone())?;
            if matches == Some(false) || (matches.is_none() && self.spare_count > 0) {
                let name = matroska::section_name(*id).unwrap_or("reversibility data");
                damage.push(format!("its {name} element fails its CRC"));
            }
        }
        if self.spare_count > 0 && !self.has_our_headers(window)? {
            damage.push("its EBML header is damaged".to_owned());
        }
        // One spare precedes the Cues. The other follows them, or the CRC of appended data covers it.
        let find = |id| self.sections.iter().find(|section| section.id == id);
        if let Some(cues) = find(matroska::id::CUES).filter(|_| self.spare_count > 0) {
            let front = (self.spare_count > 1).then_some(0..cues.start);
            let end = find(id::APPENDED).is_none().then(|| cues.data.end..self.source.size());
            for range in front.into_iter().chain(end) {
                if spare::find_in(window, range)?.is_none() {
                    damage.push("a spare copy of its headers is damaged".to_owned());
                }
            }
        }
        Ok(damage)
    }
}

impl fmt::Debug for Master {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut master = f.debug_struct("Master");
        master
            .field("path", &self.source.path())
            .field("reels", &self.reels)
            .finish_non_exhaustive()
    }
}

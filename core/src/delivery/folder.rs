//! What each file in one folder is, by its name.

use std::collections::BinaryHeap;
use std::path::PathBuf;

use super::{Delivery, Reel, Stray};
use crate::sequence::group::Grouping;
use crate::sequence::{PICTURES, Sequence, name};

const SOUNDS: &[&str] = &["wav", "bwf", "rf64", "bw64"];
const ALGORITHMS: &[&str] = &["md5", "sha1", "sha224", "sha256", "sha384", "sha512"];
/// What file managers and sync programs put into the name of a copy, besides `(1)`, in lower case.
const COPY_MARKS: &[&str] = &["copy", "kopie", "copie", "copia", "conflict", "_old", "_bak"];

/// The files of one folder, as they are listed.
#[derive(Default)]
pub(crate) struct Folder {
    pictures: Grouping,
    /// A heap sorts in far less code than a slice does, which counts in WebAssembly.
    rest: BinaryHeap<Vec<u8>>,
}

impl Folder {
    pub fn push(&mut self, path: &[u8]) {
        if name::has_extension(path, PICTURES) && !name::is_hidden(path) {
            self.pictures.push(path);
        } else {
            self.rest.push(path.to_vec());
        }
    }

    /// In a hidden folder, such as a trash or a snapshot, no file is anything special.
    pub fn finish(self, is_hidden: bool) -> Delivery {
        let mut delivery = Delivery::default();
        delivery.add_pictures(self.pictures.finish());
        let mut rest = self.rest.into_sorted_vec();
        rest.dedup();
        rest.into_iter().for_each(|path| delivery.add_file(path));
        if is_hidden {
            return Delivery { others: delivery.files().collect(), ..Delivery::default() };
        }
        delivery
    }
}

/// Whether nothing in a folder of this name is part of a delivery.
pub(super) fn is_hidden(folder: &[u8]) -> bool {
    match folder {
        b"." | b".." => false,
        _ => matches!(folder, [b'.', ..] | b"__MACOSX") || is_the_systems(folder),
    }
}

/// Whether a system, a file server or a file manager makes and changes what has this name.
pub(super) fn is_the_systems(name: &[u8]) -> bool {
    /// Those of Windows, macOS and Synology, in turn.
    const NAMES: &str = "$RECYCLE.BIN/System Volume Information/Thumbs.db/desktop.ini/\
        .DS_Store/.DocumentRevisions-V100/.fseventsd/.Spotlight-V100/.TemporaryItems/.Trashes/\
        @eaDir/#recycle";
    NAMES.as_bytes().split(|&byte| byte == b'/').any(|known| known.eq_ignore_ascii_case(name))
}

impl Delivery {
    fn add_pictures(&mut self, sequences: Vec<Sequence>) {
        let originals: Vec<Option<usize>> =
            sequences.iter().map(|copy| original_of(copy, &sequences)).collect();
        // The copy of a copy is the first one's stray. Names get shorter, so the chain ends.
        let first_original = |index| std::iter::successors(Some(index), |&it| originals[it]).last();
        for (index, sequence) in sequences.into_iter().enumerate() {
            match first_original(index).filter(|&original| original != index) {
                None => self.reels.push(Reel::of(sequence)),
                Some(original) => {
                    let reel = originals[..original].iter().filter(|it| it.is_none()).count();
                    let files = sequence.frames().chain(sequence.duplicates());
                    self.strays.extend(files.map(|it| Stray {
                        path: it.path,
                        reel,
                        is_picture: true,
                    }));
                }
            }
        }
    }

    fn add_file(&mut self, path: Vec<u8>) {
        let stem = path[..name::extension_start(&path)].to_vec();
        let list = if name::is_hidden(&path) {
            &mut self.others
        } else if name::has_extension(&path, SOUNDS) {
            &mut self.sounds
        } else if is_checksum_file(&path) {
            let names_a_picture = name::has_extension(&stem, PICTURES)
                || PICTURES
                    .iter()
                    .any(|it| self.reel_of(&[&stem, &b"."[..], it.as_bytes()].concat()).is_some());
            if names_a_picture { &mut self.sidecars } else { &mut self.manifests }
        } else if let Some(reel) = leftover_of(&path).and_then(|frame| self.reel_of(frame)) {
            return self.strays.push(Stray { path: name::path(path), reel, is_picture: false });
        } else {
            &mut self.others
        };
        list.push(name::path(path));
    }

    /// The reel whose pattern `frame` fits, whether or not there is such a file.
    fn reel_of(&self, frame: &[u8]) -> Option<usize> {
        self.reels.iter().position(|reel| reel.sequence.fits(frame))
    }
}

/// Whether a name is one that checksum tools give to their files.
pub(crate) fn is_checksum_file(path: &[u8]) -> bool {
    let own_name = path[name::start(path)..].to_ascii_lowercase();
    let extension = name::extension(&own_name);
    let names_an_algorithm = |text| ALGORITHMS.iter().any(|word| contains(text, word));
    match extension {
        b"" | b"txt" => names_an_algorithm(&own_name) || contains(&own_name, "checksum"),
        b"hashes" | b"sha" => true,
        _ => names_an_algorithm(extension),
    }
}

fn contains(text: &[u8], word: &str) -> bool {
    text.windows(word.len()).any(|part| part == word.as_bytes())
}

/// The frame's name in what an editor or a broken transfer leaves: `s.1.dpx~`, `s.1.dpx.part`.
fn leftover_of(path: &[u8]) -> Option<&[u8]> {
    const LEFTOVERS: &[&str] =
        &["bak", "old", "orig", "tmp", "temp", "part", "partial", "filepart", "crdownload"];
    let is_leftover = name::has_extension(path, LEFTOVERS);
    path.strip_suffix(b"~").or(is_leftover.then(|| &path[..name::extension_start(path)]))
}

/// The sequence that `copy` is named after: its names are that one's, with something added.
fn original_of(copy: &Sequence, sequences: &[Sequence]) -> Option<usize> {
    /// Keeps a folder of very many unrelated pictures from taking quadratic time.
    const MOST_COMPARED: usize = 256;
    /// Without a copy's mark, `s.0001_matte.dpx` is a reel of its own unless such files are few.
    const FRAMES_PER_STRAY: usize = 10;
    let path: PathBuf = copy.first().path;
    let path = name::bytes(&path);
    let (start, end) = (name::start(path), name::extension_start(path));
    let is_marked = |added: &[u8]| {
        let added = added.to_ascii_lowercase();
        let is_counted = added.windows(2).any(|pair| pair[0] == b'(' && pair[1].is_ascii_digit());
        is_counted || COPY_MARKS.iter().any(|mark| contains(&added, mark))
    };
    // Each way to read the name as a frame's: what would have been added, and what is left.
    let after = (start + 1..end)
        .filter(|&at| !path[at].is_ascii_digit())
        .map(|at| (&path[at..end], [&path[..at], &path[end..]].concat()));
    let before = (start + 1..end)
        .filter(|&at| path[at - 1] == b' ' && is_marked(&path[start..at]))
        .map(|at| (&path[start..at], [&path[..start], &path[at..]].concat()));
    after.chain(before).find_map(|(added, frame)| {
        let is_copy = is_marked(added);
        let nearest = sequences.partition_point(|it| it.prefix() <= &frame[..]);
        (0..nearest).rev().take(MOST_COMPARED).find(|&index| {
            let original = &sequences[index];
            (is_copy || FRAMES_PER_STRAY * copy.len() <= original.len())
                && original.fits(&frame)
                && original.pattern().is_some()
                && !original.fits(path)
        })
    })
}

//! From the names in a checksum file to the files on this disk.
//!
//! The names were written on another machine, from some folder that the file does not state, and
//! perhaps with a drive letter. So each likely starting folder is tried, with more and more of the
//! names' shared beginning left off, and the first that leads to files is used for all of them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use super::{ChecksumFile, Entry};
use crate::sequence::find::listable;
use crate::sequence::{PICTURES, name};
use crate::{Printable, storage};

/// Finds the files that checksum files list. It lists each folder only once.
#[derive(Debug, Default)]
pub struct Locator {
    listings: HashMap<OsString, Listing>,
    resolved: HashMap<OsString, PathBuf>,
}

#[derive(Debug, Default)]
struct Listing {
    names: HashSet<OsString>,
    /// Made when a name is first not found. `None` stands for several files.
    by_loose_name: Option<HashMap<String, Option<OsString>>>,
}

/// A folder that the names start from, once their first `skipped` parts are left off.
struct Origin {
    folder: PathBuf,
    skipped: usize,
}

impl Locator {
    /// The one spelling of a file's path that [`locate`](Self::locate) gives: absolute, and with
    /// no link or `..` among its folders.
    pub fn absolute(&mut self, file: &Path) -> PathBuf {
        let folder = self.folder(file.parent().unwrap_or(Path::new("")));
        folder.join(file.file_name().unwrap_or_default())
    }

    /// The same for a folder's path.
    pub fn folder(&mut self, folder: &Path) -> PathBuf {
        if let Some(known) = self.resolved.get(folder.as_os_str()) {
            return known.clone();
        }
        let resolved = storage::real_path(listable(folder)).unwrap_or_else(|_| folder.to_owned());
        self.resolved.insert(folder.into(), resolved.clone());
        resolved
    }

    /// The [`absolute`](Self::absolute) path of each entry's file, whether or not it exists.
    ///
    /// The names are taken to start from the checksum file's folder, from one above it, from one
    /// that has the checksum file's name, or from one of `folders` or those above them: whichever
    /// leads to files that `is_wanted` accepts. `\` separates folders too, and where no file has
    /// exactly a name, one that differs in case, accents' composition or code page is taken.
    pub fn locate(
        &mut self,
        file: &ChecksumFile,
        folders: &[PathBuf],
        is_wanted: impl Fn(&Path) -> bool,
    ) -> Vec<PathBuf> {
        if let Some(sibling) =
            self.named_after(file).filter(|it| folders.is_empty() || is_wanted(it))
        {
            return vec![sibling];
        }
        let mut by_folder: BTreeMap<&[u8], Vec<&Entry>> = BTreeMap::new();
        for entry in file.entries() {
            by_folder.entry(split(&entry.name).0).or_default().push(entry);
        }
        let (first, last) = (by_folder.keys().next(), by_folder.keys().next_back());
        let shared = first.zip(last).map_or(0, |(first, last)| {
            parts(first).zip(parts(last)).take_while(|(a, b)| a == b).count()
        });

        let starts = self.starting_folders(file.path(), folders);
        let origins = (0..=shared).flat_map(|skipped| {
            starts.iter().map(move |folder| Origin { folder: folder.clone(), skipped })
        });
        // Where every file is gone, the best origin is one where they would have been wanted.
        let (mut best, mut best_score) = (Origin { folder: starts[0].clone(), skipped: 0 }, 0);
        for origin in origins {
            let score = self.score(&origin, &by_folder, &is_wanted);
            if score > best_score {
                (best, best_score) = (origin, score);
            }
            if best_score == FOUND {
                break;
            }
        }

        let folders: BTreeMap<&[u8], PathBuf> =
            by_folder.keys().map(|&listed| (listed, self.follow(&best, listed))).collect();
        let locate = |entry: &Entry| {
            let (listed, own_name) = split(&entry.name);
            let folder = &folders[listed];
            let found = self.find(folder, own_name).or_else(|| self.with_backslash(&best, entry));
            found.unwrap_or_else(|| folder.join(name::path(own_name.to_vec())))
        };
        file.entries().iter().map(locate).collect()
    }

    /// The file whose lone checksum this is: `s.1.dpx` for `s.1.dpx.md5` or `s.1.md5`.
    fn named_after(&mut self, file: &ChecksumFile) -> Option<PathBuf> {
        let [entry] = file.entries() else { return None };
        let stem = self.absolute(file.path()).with_extension("");
        let extensions = PICTURES.iter().chain(&["wav"]);
        let mut candidates = vec![stem.clone()];
        candidates.extend(extensions.map(|extension| stem.with_added_extension(extension)));
        let listed = split(&entry.name).1;
        let folder = stem.parent()?;
        let is_listed = |path: &PathBuf| {
            path.file_name().is_some_and(|own| own.as_encoded_bytes().eq_ignore_ascii_case(listed))
        };
        let is_named = listed.is_empty() || candidates.iter().any(is_listed);
        candidates.retain(|path| listed.is_empty() || is_listed(path));
        let own_name = |path: &PathBuf| Some(path.file_name()?.as_encoded_bytes().to_vec());
        let found = candidates.iter().find_map(|path| self.find(folder, &own_name(path)?));
        found.or(candidates.into_iter().next()).filter(|_| is_named)
    }

    fn starting_folders(&mut self, checksum_file: &Path, given: &[PathBuf]) -> Vec<PathBuf> {
        let own = self.absolute(checksum_file);
        let stem = own.file_stem().unwrap_or_default();
        let given: Vec<PathBuf> = given.iter().map(|folder| self.folder(folder)).collect();
        let above = || own.ancestors().skip(1);
        let named_alike = above().take(2).map(|folder| folder.join(stem)).filter(|it| it.is_dir());
        let mut starts: Vec<PathBuf> = above().take(1).map(Path::to_owned).collect();
        starts.extend(given.iter().cloned().chain(named_alike));
        starts
            .extend(above().chain(given.iter().flat_map(|it| it.ancestors())).map(Path::to_owned));
        starts.push(own.parent().unwrap_or(&own).to_owned());
        let mut seen = HashSet::new();
        starts.retain(|folder| seen.insert(folder.clone()));
        starts
    }

    fn score(
        &mut self,
        origin: &Origin,
        by_folder: &BTreeMap<&[u8], Vec<&Entry>>,
        is_wanted: &impl Fn(&Path) -> bool,
    ) -> u8 {
        let mut score = 0;
        for (listed, entries) in by_folder {
            let folder = self.follow(origin, listed);
            // In a folder that does not exist, one name tells as much as all.
            let telling = if folder.is_dir() { entries.len() } else { 1 };
            for entry in &entries[..telling] {
                let own_name = split(&entry.name).1;
                match self.find(&folder, own_name) {
                    Some(path) if is_wanted(&path) => return FOUND,
                    None if score == 0
                        && is_wanted(&folder.join(name::path(own_name.to_vec()))) =>
                    {
                        score = ABSENT;
                    }
                    _ => {}
                }
            }
        }
        score
    }

    /// The folder that the `listed` one is from `origin`.
    fn follow(&mut self, origin: &Origin, listed: &[u8]) -> PathBuf {
        let mut folder = origin.folder.clone();
        for part in parts(listed).skip(origin.skipped) {
            // `D:` alone would stand for that drive's current folder.
            let root: &[u8] = if name::drive_len(part) == part.len() { b"\\" } else { b"" };
            let exact = folder.join(name::path([part, root].concat()));
            folder = if exact.is_dir() { exact } else { self.find(&folder, part).unwrap_or(exact) };
        }
        self.folder(&folder)
    }

    /// The entry's file, if a backslash is part of its own name, as it can be on Unix.
    fn with_backslash(&mut self, origin: &Origin, entry: &Entry) -> Option<PathBuf> {
        let start = entry.name.iter().rposition(|&byte| byte == b'/').map_or(0, |at| at + 1);
        let (listed, own_name) = entry.name.split_at(start);
        let folder = own_name.contains(&b'\\').then(|| self.follow(origin, listed))?;
        self.find(&folder, own_name)
    }

    fn find(&mut self, folder: &Path, own_name: &[u8]) -> Option<PathBuf> {
        if !self.listings.contains_key(folder.as_os_str()) {
            let entries = std::fs::read_dir(folder).into_iter().flatten().map_while(Result::ok);
            let names = entries.map(|entry| entry.file_name()).collect();
            self.listings.insert(folder.into(), Listing { names, by_loose_name: None });
        }
        Some(folder.join(self.listings.get_mut(folder.as_os_str())?.find(own_name)?))
    }
}

/// How well an origin does: it leads to wanted paths without files, or to a wanted file.
const ABSENT: u8 = 1;
const FOUND: u8 = 2;

impl Listing {
    fn find(&mut self, own_name: &[u8]) -> Option<OsString> {
        let exact = name::path(own_name.to_vec()).into_os_string();
        if self.names.contains(&exact) {
            return Some(exact);
        }
        let by_loose_name = self.by_loose_name.get_or_insert_with(|| {
            let mut map = HashMap::new();
            for name in &self.names {
                let entry = map.entry(loose(&name.to_string_lossy()));
                entry.and_modify(|only| *only = None).or_insert_with(|| Some(name.clone()));
            }
            map
        });
        if let Ok(text) = std::str::from_utf8(own_name) {
            return by_loose_name.get(&loose(text))?.clone();
        }
        // Trying each code page is safe: only a name that a file has is taken.
        [WINDOWS_1252, WINDOWS_1250, WINDOWS_1251, SHIFT_JIS, GBK, BIG5, EUC_KR].iter().find_map(
            |page| {
                by_loose_name.get(&loose(&page.decode_without_bom_handling(own_name).0))?.clone()
            },
        )
    }
}

/// Equal for names that differ in case, in spaces around them, in how accents are composed (macOS
/// has its own way), or in that control characters are spelt out, as in our image hashes.
fn loose(name: &str) -> String {
    storage::folded(Printable(name).to_string().trim())
}

fn is_separator(byte: &u8) -> bool {
    matches!(byte, b'/' | b'\\')
}

/// A listed name's folder and the rest.
fn split(name: &[u8]) -> (&[u8], &[u8]) {
    name.split_at(name.iter().rposition(is_separator).map_or(0, |at| at + 1))
}

fn parts(folder: &[u8]) -> impl Iterator<Item = &[u8]> {
    folder.split(is_separator).filter(|part| !matches!(part, [] | [b'.']))
}

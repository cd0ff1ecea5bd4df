//! Deciding which names belong together, and which number in them counts the frames.

use std::collections::{BTreeMap, BinaryHeap};
use std::ops::Range;
use std::path::Path;

use super::{Entry, Pattern, Sequence, Spelling, name};

pub fn by_name<P: AsRef<Path>>(
    names: impl IntoIterator<Item = P>,
    extensions: &[&str],
) -> Vec<Sequence> {
    let mut families: BTreeMap<Vec<u8>, Family> = BTreeMap::new();
    for path in names {
        let path = name::bytes(path.as_ref());
        let extension = name::extension(path);
        let is_wanted = extensions.iter().any(|e| extension.eq_ignore_ascii_case(e.as_bytes()));
        if is_wanted && !name::is_hidden(path) {
            families.entry(without(path, name::numbers(path))).or_default().push(path);
        }
    }

    let mut sequences = Vec::new();
    for family in families.into_values() {
        let Some(counter) = family.counter() else {
            sequences.extend(family.paths().map(unnumbered));
            continue;
        };
        let mut builders: BTreeMap<Vec<u8>, Builder> = BTreeMap::new();
        for path in family.paths() {
            if let Some(place) = name::numbers(path).nth(counter) {
                builders.entry(without(path, [place.clone()])).or_default().push(path, place);
            }
        }
        sequences.extend(builders.into_values().filter_map(|builder| builder.finish(None)));
    }
    sequences.sort_by(|a, b| a.prefix.cmp(&b.prefix));
    sequences
}

pub fn by_pattern<P: AsRef<Path>>(
    pattern: &Pattern,
    names: impl IntoIterator<Item = P>,
) -> Option<Sequence> {
    let mut builder = Builder::default();
    for path in names {
        let path = name::bytes(path.as_ref());
        if let Some(place) = pattern.place_in(path) {
            builder.push(path, place);
        }
    }
    builder.finish(Some(pattern.digits()))
}

pub fn alone(path: &Path) -> Sequence {
    let path = name::bytes(path);
    let mut family = Family::default();
    family.push(path);
    let mut builder = Builder::default();
    if let Some(place) = family.counter().and_then(|counter| name::numbers(path).nth(counter)) {
        builder.push(path, place);
    }
    builder.finish(None).unwrap_or_else(|| unnumbered(path))
}

fn unnumbered(path: &[u8]) -> Sequence {
    let spelling = Spelling { digits: 0, suffix: 0 };
    Sequence {
        prefix: path.to_vec(),
        suffixes: vec![Vec::new()],
        usual: spelling,
        frames: vec![Entry { number: 0, spelling }],
        duplicates: Vec::new(),
    }
}

/// A key that is equal for paths that differ only at `places` and in the extension's case.
fn without(path: &[u8], places: impl IntoIterator<Item = Range<usize>>) -> Vec<u8> {
    // Neither UTF-8 nor a file system's name holds both of these bytes.
    const MARK: [u8; 2] = [0, 0xff];
    let (stem, extension) = path.split_at(name::extension_start(path));
    let mut key = Vec::with_capacity(path.len() + MARK.len());
    let mut copied = 0;
    for place in places {
        key.extend(&stem[copied..place.start]);
        key.extend(MARK);
        copied = place.end;
    }
    key.extend(&stem[copied..]);
    key.extend(extension.iter().map(u8::to_ascii_lowercase));
    key
}

/// Paths that are the same but for their numbers, end to end in one allocation.
#[derive(Default)]
struct Family {
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Family {
    fn push(&mut self, path: &[u8]) {
        self.text.extend(path);
        self.ends.push(self.text.len());
    }

    fn paths(&self) -> impl Iterator<Item = &[u8]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.text[start..end])
    }

    /// Which of the numbers counts the frames: never a version (`_v002`) if there is another; the
    /// last long one that changes; or else the one that changes most; or else the last long one.
    fn counter(&self) -> Option<usize> {
        let first = self.paths().next()?;
        let rank = |(index, place): &(usize, Range<usize>)| {
            let runs = self.paths().filter_map(|p| Some(&p[name::numbers(p).nth(*index)?]));
            let mut is_long = false;
            // A heap sorts in far less code than a slice does, which counts in WebAssembly.
            let values: BinaryHeap<u64> =
                runs.inspect(|run| is_long |= run.len() >= 3).map(name::value).collect();
            let mut values = values.into_sorted_vec();
            values.dedup();
            let changes = if is_long && values.len() > 1 { usize::MAX } else { values.len() };
            (!is_version(&first[..place.start]), changes, is_long)
        };
        name::numbers(first).enumerate().max_by_key(rank).map(|(index, _)| index)
    }
}

fn is_version(before: &[u8]) -> bool {
    matches!(before, [.., b'_' | b'.' | b'-' | b' ', b'v' | b'V'])
}

/// Collects the files of one sequence.
#[derive(Default)]
struct Builder {
    prefix: Vec<u8>,
    suffixes: BTreeMap<Vec<u8>, u32>,
    entries: Vec<Entry>,
}

impl Builder {
    fn push(&mut self, path: &[u8], place: Range<usize>) {
        if self.entries.is_empty() {
            self.prefix = path[..place.start].to_vec();
        }
        let next = self.suffixes.len() as u32;
        let suffix = *self.suffixes.entry(path[place.end..].to_vec()).or_insert(next);
        let spelling = Spelling { digits: place.len() as u8, suffix };
        self.entries.push(Entry { number: name::value(&path[place]), spelling });
    }

    /// Of several files for one number, the frame is the one spelt like most of the others, or
    /// padded to `wanted_digits`. The result does not depend on the order of the names.
    fn finish(mut self, wanted_digits: Option<u8>) -> Option<Sequence> {
        let mut sorted_index = vec![0; self.suffixes.len()];
        for (sorted, &pushed) in self.suffixes.values().enumerate() {
            sorted_index[pushed as usize] = sorted as u32;
        }
        for entry in &mut self.entries {
            entry.spelling.suffix = sorted_index[entry.spelling.suffix as usize];
        }

        let entries = &self.entries;
        let fitting = |digits| entries.iter().filter(|e| e.is_padded_to(digits)).count();
        let mut is_used = [false; 256];
        entries.iter().for_each(|entry| is_used[usize::from(entry.spelling.digits)] = true);
        let widths = (0..=u8::MAX).filter(|&digits| is_used[usize::from(digits)]);
        let digits = widths.max_by_key(|&digits| (fitting(digits), digits))?;
        let using = |suffix| entries.iter().filter(|e| e.spelling.suffix == suffix).count();
        let suffix = (0..self.suffixes.len() as u32).max_by_key(|&suffix| using(suffix))?;
        let digits = wanted_digits.filter(|&wanted| fitting(wanted) > 0).unwrap_or(digits);

        self.entries.sort_unstable_by_key(|entry| {
            let is_unusual = (!entry.is_padded_to(digits), entry.spelling.suffix != suffix);
            (entry.number, is_unusual, entry.spelling)
        });
        self.entries.dedup();
        let mut duplicates = Vec::new();
        self.entries.dedup_by(|later, kept| {
            let is_duplicate = later.number == kept.number;
            duplicates.extend(is_duplicate.then_some(*later));
            is_duplicate
        });
        self.entries.shrink_to_fit();
        Some(Sequence {
            prefix: self.prefix,
            suffixes: self.suffixes.into_keys().collect(),
            usual: Spelling { digits, suffix },
            frames: self.entries,
            duplicates,
        })
    }
}

impl Entry {
    /// Whether padding the number to `digits` spells it as the file does.
    pub(super) fn is_padded_to(&self, digits: u8) -> bool {
        let unpadded = self.number.checked_ilog10().unwrap_or(0) as u8 + 1;
        self.spelling.digits == digits.max(unpadded)
    }
}

//! One file's edit, in a form that can be made and unmade.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::audit::hex;
use crate::edit::Plan;
use crate::edit::splice::{Splice, Spliced};
use crate::{Error, Reason, Result, Source, storage};

/// How much of a file's start tells it from another frame.
const CHECKED_BYTES: u64 = 4096;
/// More than any section that can be edited, so that a damaged length asks for no more.
const LONGEST_SPLICE: u64 = 1 << 28;
/// A disk writes this many bytes wholly or not at all.
const SECTOR: u64 = 512;

/// A [`Plan`] tied to the file that it was made for.
#[derive(Clone, Debug)]
pub struct Record {
    pub(super) name: OsString,
    /// The size of the file before the edit.
    size: u64,
    check: String,
    pub(super) splices: Vec<Splice>,
    /// Where a symbolic link leads, to tell when two names are one file.
    pub(super) target: Option<PathBuf>,
    /// One for each algorithm that a checksum file uses for this file.
    pub(super) sums: Vec<Sum>,
    /// Whether the journal says that the edit was written to its end.
    pub(super) was_written: bool,
}

/// A digest of the whole file before and after the edit, in hexadecimal.
#[derive(Clone, Debug)]
pub(super) struct Sum {
    pub old: String,
    pub new: String,
}

/// Which side of an edit a file is on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Old,
    New,
    /// Some sectors of an edit in place, which a power cut can leave.
    Torn,
}

impl Record {
    /// Makes sure that a file which the plan changes may be written, and notes how to know it again.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, or is to change and is write-protected.
    pub fn new(file: &crate::FileSource, plan: &Plan) -> Result<Self> {
        let path = file.path().unwrap_or(Path::new(""));
        let record = || {
            if !super::frame::fits_in_place(&plan.splices) {
                storage::ensure_replaceable(path)?;
            } else if !plan.is_empty() {
                storage::ensure_editable(path)?;
            }
            Ok(Self {
                name: path.file_name().unwrap_or_default().to_owned(),
                size: file.size(),
                check: checksum(file, &plan.splices)?,
                splices: plan.splices.clone(),
                target: path.is_symlink().then(|| storage::real_path(path)).transpose()?,
                sums: Vec::new(),
                was_written: false,
            })
        };
        record().map_err(|error: Error| error.with_path(path))
    }

    /// The splices that bring the file to `goal`.
    pub(super) fn splices_to(&self, goal: State) -> Vec<Splice> {
        if goal == State::New { self.splices.clone() } else { self.inverse() }
    }

    /// How many bytes the edit adds.
    pub(super) fn growth(&self) -> i64 {
        self.splices.iter().map(|splice| splice.new.len() as i64 - splice.old.len() as i64).sum()
    }

    /// The splices that undo the edit.
    fn inverse(&self) -> Vec<Splice> {
        let mut shift = 0;
        let invert = |splice: &Splice| {
            let offset = splice.offset.wrapping_add_signed(shift);
            shift += splice.new.len() as i64 - splice.old.len() as i64;
            Splice { offset, old: splice.new.clone(), new: splice.old.clone() }
        };
        self.splices.iter().map(invert).collect()
    }

    pub(super) fn state_of(&self, file: &dyn Source) -> Result<State> {
        let inverse = self.inverse();
        let holds = |splices: &[Splice]| {
            for splice in splices {
                if bytes_at(file, splice)? != splice.old {
                    return Ok(false);
                }
            }
            Result::<_>::Ok(true)
        };
        if file.size() == self.size
            && holds(&self.splices)?
            && checksum(file, &self.splices)? == self.check
        {
            return Ok(State::Old);
        }
        if file.size() == self.size.wrapping_add_signed(self.growth())
            && checksum(&Spliced { source: file, splices: &inverse }, &self.splices)? == self.check
        {
            if holds(&inverse)? {
                return Ok(State::New);
            }
            if super::frame::fits_in_place(&self.splices) && self.is_torn(file)? {
                return Ok(State::Torn);
            }
        }
        let why = "left alone: it is not the file that the journal describes, or something else has changed it";
        Err(Error::invalid(why).because(Reason::FileChanged))
    }

    /// Whether old and new bytes are mixed as an interrupted write in place mixes them. Other
    /// mixtures are somebody's work: a shortened text is new letters followed by old zeros.
    fn is_torn(&self, file: &dyn Source) -> Result<bool> {
        // For each byte that the edit changes, its sector and whether it is new.
        let mut sides = Vec::new();
        for splice in &self.splices {
            for (at, byte) in bytes_at(file, splice)?.into_iter().enumerate() {
                match (byte == splice.old[at], byte == splice.new[at]) {
                    (false, false) => return Ok(false),
                    (true, true) => {}
                    (_, is_new) => sides.push(((splice.offset + at as u64) / SECTOR, is_new)),
                }
            }
        }
        let seams: Vec<_> = sides.windows(2).filter(|pair| pair[0].1 != pair[1].1).collect();
        let is_by_sectors = seams.iter().all(|pair| pair[0].0 != pair[1].0);
        // Once the edit has been written, only an undo can stop half way, which leaves old bytes first.
        let stopped_half_way = matches!(seams[..], [pair] if !(self.was_written && pair[0].1));
        Ok(is_by_sectors || stopped_half_way)
    }

    pub(super) fn to_line(&self) -> String {
        // Trailing zeros are most of a text field and of new room, so the length stands for them.
        let short = |bytes: &[u8]| {
            hex::encode(
                &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)],
            )
        };
        let splices = self.splices.iter().map(|Splice { offset, old, new }| {
            json!([offset, old.len(), short(old), new.len(), short(new)])
        });
        let name = self
            .name
            .to_str()
            .map_or_else(|| json!(self.name.as_encoded_bytes()), |name| json!(name));
        let splices: Value = splices.collect();
        let sums: Value = self.sums.iter().map(|sum| json!([sum.old, sum.new])).collect();
        let sums = if self.sums.is_empty() { String::new() } else { format!(",\"sums\":{sums}") };
        format!(
            "{{\"file\":{name},\"size\":{},\"check\":\"{}\",\"splices\":{splices}{sums}}}\n",
            self.size, self.check
        )
    }

    /// `None` unless the line names a file of the folder, and splices that lie in order within it.
    pub(super) fn from_line(line: &[u8]) -> Option<Self> {
        let record: Value = serde_json::from_slice(line).ok()?;
        let name = file_name(&record["file"])?;
        let size = record["size"].as_u64().filter(|&size| size < 1 << 60)?;
        let (mut splices, mut end, mut total) = (Vec::new(), 0, 0);
        for splice in record["splices"].as_array()? {
            let mut bytes = |at: usize| {
                let len = splice[at].as_u64().filter(|&len| len <= 2 * LONGEST_SPLICE - total)?;
                total += len;
                let mut bytes = hex::decode(splice[at + 1].as_str()?)?;
                bytes.resize(len as usize, 0);
                Some(bytes)
            };
            let splice = Splice {
                offset: splice[0].as_u64().filter(|&offset| offset >= end)?,
                old: bytes(1)?,
                new: bytes(3)?,
            };
            end = splice.offset.checked_add(splice.old.len() as u64).filter(|&end| end <= size)?;
            splices.push(splice);
        }
        let sum = |pair: &Value| {
            let (old, new) = (pair[0].as_str()?.to_owned(), pair[1].as_str()?.to_owned());
            Some(Sum { old, new })
        };
        let sums =
            record["sums"].as_array().into_iter().flatten().map(sum).collect::<Option<_>>()?;
        let check = record["check"].as_str()?.to_owned();
        Some(Self { name, size, check, splices, target: None, sums, was_written: false })
    }
}

/// What the file has where the splice's old bytes would be.
fn bytes_at(file: &dyn Source, splice: &Splice) -> Result<Vec<u8>> {
    let mut bytes = vec![0; splice.old.len()];
    file.read_at(splice.offset, &mut bytes)?;
    Ok(bytes)
}

fn file_name(value: &Value) -> Option<OsString> {
    let byte = |byte: &Value| u8::try_from(byte.as_u64()?).ok();
    storage::name_from_bytes(match value {
        Value::Array(bytes) => bytes.iter().map(byte).collect::<Option<_>>()?,
        _ => value.as_str()?.into(),
    })
}

/// Covers the start of the old file and the splices, so that it fails both for another file and
/// for a damaged record.
fn checksum(old_file: &dyn Source, splices: &[Splice]) -> Result<String> {
    let mut start = vec![0; old_file.size().min(CHECKED_BYTES) as usize];
    old_file.read_at(0, &mut start)?;
    let mut hash = Sha256::new_with_prefix(start);
    for splice in splices {
        hash.update(splice.offset.to_be_bytes());
        hash.update(&splice.old);
        hash.update(&splice.new);
    }
    Ok(hex::encode(&hash.finalize()[..8]))
}

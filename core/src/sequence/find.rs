//! Sequences on disk.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::{DPX, Pattern, Sequence, name};

impl Sequence {
    /// The sequences that `path` stands for: all those in a folder, the one that fits a pattern,
    /// or the one that a file belongs to. There is at least one.
    ///
    /// `extensions` says which of a folder's files count. A file that exists is never taken for a
    /// pattern.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NotFound`] if there are no frames, or whatever listing the folder gives. As
    /// in `std::fs`, the message does not repeat `path`.
    pub fn find(path: impl AsRef<Path>, extensions: &[&str]) -> io::Result<Vec<Sequence>> {
        let path = path.as_ref();
        let not_found = |message: String| io::Error::new(ErrorKind::NotFound, message);
        match (fs::metadata(path), Pattern::parse(path)) {
            (Ok(metadata), _) if metadata.is_dir() => {
                let found = with_files(path, |files| Sequence::group(files, extensions))?;
                if found.is_empty() {
                    let extensions = extensions.join(", .");
                    return Err(not_found(format!("the folder holds no .{extensions} files")));
                }
                Ok(found)
            }
            (Ok(_), _) => Ok(vec![around(path)]),
            (Err(_), Some(pattern)) => {
                let found = with_files(&pattern.folder(), |f| Sequence::matching(&pattern, f))?;
                Ok(vec![found.ok_or_else(|| not_found("no file fits the pattern".into()))?])
            }
            (Err(error), None) => Err(error),
        }
    }

    /// The one sequence of DPX files that `path` stands for; see [`find`](Self::find).
    ///
    /// Files without a number that lie beside a numbered sequence are passed over.
    ///
    /// ```no_run
    /// let reel = dpxkit::sequence::Sequence::open("scans/reel1")?;
    /// println!("{reel}: {} frames, {} gaps", reel.len(), reel.gaps().count());
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of `find`, and [`ErrorKind::InvalidInput`], naming them, if there are several.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Sequence> {
        const MOST_NAMED: usize = 5;
        let mut found = Sequence::find(path, DPX)?;
        if found.iter().any(|sequence| sequence.pattern().is_some()) {
            found.retain(|sequence| sequence.pattern().is_some());
        }
        if found.len() == 1 {
            return Ok(found.remove(0));
        }
        let names: Vec<String> = found.iter().take(MOST_NAMED).map(Sequence::to_string).collect();
        let more = if found.len() > MOST_NAMED { ", ..." } else { "" };
        let (count, names) = (found.len(), names.join(", "));
        let message = format!("the folder holds {count} sequences; choose one: {names}{more}");
        Err(io::Error::new(ErrorKind::InvalidInput, message))
    }
}

/// The sequence in which `file` is a frame. A folder that cannot be listed leaves it alone.
fn around(file: &Path) -> Sequence {
    let bytes = name::bytes(file);
    let folder = name::path(bytes[..name::start(bytes)].to_vec());
    let extension = String::from_utf8_lossy(name::extension(bytes));
    let found = with_files(&folder, |files| Sequence::group(files, &[&extension]));
    let mut found = found.unwrap_or_default().into_iter();
    found.find_map(|sequence| sequence.spelt_like(file)).unwrap_or_else(|| Sequence::single(file))
}

impl Sequence {
    /// If `file` is one of the frames, this sequence; if it is a duplicate, the files spelt like it.
    fn spelt_like(mut self, file: &Path) -> Option<Sequence> {
        let bytes = name::bytes(file);
        let digits = bytes.strip_prefix(self.prefix.as_slice())?;
        let length = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let number = name::value(&digits[..length.min(name::MAX_DIGITS)]);
        if self.frame(number)?.path == file {
            return Some(self);
        }
        let usual = self.duplicates.iter().find(|e| self.frame_of(e).path == file)?.spelling;
        self.frames.append(&mut self.duplicates);
        self.frames.retain(|e| e.is_padded_to(usual.digits) && e.spelling.suffix == usual.suffix);
        self.frames.sort_unstable_by_key(|entry| entry.number);
        self.usual = usual;
        Some(self)
    }
}

/// Hands the paths of all that is in `folder`, except folders, to `use_files`.
fn with_files<T>(
    folder: &Path,
    use_files: impl FnOnce(&mut dyn Iterator<Item = PathBuf>) -> T,
) -> io::Result<T> {
    let listed = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    let mut failure = None;
    let entries =
        fs::read_dir(listed)?.map_while(|e| e.map_err(|error| failure = Some(error)).ok());
    let files = entries.filter(|entry| !entry.file_type().is_ok_and(|kind| kind.is_dir()));
    let result = use_files(&mut files.map(|entry| folder.join(entry.file_name())));
    // A listing that stopped early would look like a shorter reel.
    failure.map_or(Ok(result), Err)
}

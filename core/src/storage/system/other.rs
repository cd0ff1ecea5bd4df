//! WebAssembly and other systems for which `std` has only its portable functions.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Mutex;
use std::time::SystemTime;

pub const DEVICE_ERRORS: &[i32] = &[];

pub fn is_unsupported(error: &io::Error) -> bool {
    error.kind() == ErrorKind::Unsupported
}

pub fn is_held_open(error: &io::Error) -> bool {
    error.kind() == ErrorKind::ResourceBusy
}

pub fn may_have_doomed_target(_error: &io::Error) -> bool {
    true
}

pub fn identity(file: &File) -> io::Result<(u64, SystemTime)> {
    file.metadata().and_then(|file| Ok((file.len(), file.modified()?)))
}

pub fn identity_at(path: &Path) -> io::Result<(u64, SystemTime)> {
    fs::metadata(path).and_then(|file| Ok((file.len(), file.modified()?)))
}

pub fn link_count(_file: &File) -> io::Result<u64> {
    Ok(1)
}

/// Seeks and then acts, while no other thread may move a file's cursor.
fn at<T>(mut file: &File, offset: u64, act: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
    static CURSORS: Mutex<()> = Mutex::new(());
    let _alone = CURSORS.lock();
    file.seek(SeekFrom::Start(offset)).and_then(|_| act(file))
}

pub fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    at(file, offset, |mut file| file.read(buffer))
}

pub fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<usize> {
    at(file, offset, |mut file| file.write(bytes))
}

pub fn plain_sync(file: &File) -> io::Result<()> {
    file.sync_data()
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn rename_to_free_name(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

pub fn is_smb(_folder: &Path) -> bool {
    false
}

pub fn inherit(new: &File, _old_path: &Path, old: &Metadata) {
    let _ = new.set_permissions(old.permissions());
}

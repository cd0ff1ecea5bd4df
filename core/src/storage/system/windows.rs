//! Windows, where `std` offers no file identity, link count, attributes or `ReplaceFileW`.
#![allow(unsafe_code)]

use std::fs::{self, File, Metadata, OpenOptions};
use std::io;
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::{FileExt, MetadataExt, OpenOptionsExt};
use std::os::windows::io::AsRawHandle;
use std::path::{Path, PathBuf};
use std::ptr;

use windows_sys::Win32::Foundation as code;
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ATTRIBUTE_ARCHIVE, FILE_ATTRIBUTE_HIDDEN,
    FILE_FLAG_BACKUP_SEMANTICS, FILE_SHARE_DELETE, FILE_SHARE_READ, GetFileInformationByHandle,
    MoveFileExW, REPLACEFILE_IGNORE_MERGE_ERRORS, ReplaceFileW, SetFileAttributesW,
};

pub const DEVICE_ERRORS: &[i32] = &[
    code::ERROR_NOT_READY as i32,
    code::ERROR_CRC as i32,
    code::ERROR_WRITE_FAULT as i32,
    code::ERROR_BAD_NETPATH as i32,
    code::ERROR_BAD_NET_NAME as i32,
    code::ERROR_DEV_NOT_EXIST as i32,
    code::ERROR_UNEXP_NET_ERR as i32,
    code::ERROR_NETNAME_DELETED as i32,
    code::ERROR_IO_DEVICE as i32,
    code::ERROR_DEVICE_NOT_CONNECTED as i32,
];

fn is_one_of(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|found| codes.contains(&(found as u32)))
}

pub fn is_unsupported(error: &io::Error) -> bool {
    is_one_of(error, &[code::ERROR_INVALID_FUNCTION, code::ERROR_NOT_SUPPORTED])
}

pub fn is_held_open(error: &io::Error) -> bool {
    let codes = [
        code::ERROR_SHARING_VIOLATION,
        code::ERROR_LOCK_VIOLATION,
        code::ERROR_UNABLE_TO_REMOVE_REPLACED,
    ];
    is_one_of(error, &codes)
}

/// Windows renames in one request, and never deletes the target first.
pub fn may_have_doomed_target(_error: &io::Error) -> bool {
    false
}

fn checked(result: i32) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// The path with a closing zero. The canonical form of its folder lifts the limit of 260 characters.
fn wide(path: &Path) -> io::Result<Vec<u16>> {
    let folder = fs::canonicalize(path.with_file_name("."));
    let path = match (folder, path.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => std::path::absolute(path)?,
    };
    Ok(path.as_os_str().encode_wide().chain([0]).collect())
}

fn information(file: &File) -> io::Result<BY_HANDLE_FILE_INFORMATION> {
    let mut information = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and `information` is writable and of the type that is asked for.
    checked(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut information) })?;
    Ok(information)
}

pub fn identity(file: &File) -> io::Result<(u64, u64)> {
    let file = information(file)?;
    let index = u64::from(file.nFileIndexHigh) << 32 | u64::from(file.nFileIndexLow);
    Ok((file.dwVolumeSerialNumber.into(), index))
}

pub fn identity_at(path: &Path) -> io::Result<(u64, u64)> {
    identity(&File::options().access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)?)
}

pub fn link_count(file: &File) -> io::Result<u64> {
    Ok(information(file)?.nNumberOfLinks.into())
}

pub fn hidden(options: &mut OpenOptions) -> &mut OpenOptions {
    options.attributes(FILE_ATTRIBUTE_HIDDEN)
}

pub fn reveal(path: &Path) -> io::Result<()> {
    let attributes = fs::metadata(path)?.file_attributes();
    if attributes & FILE_ATTRIBUTE_HIDDEN == 0 {
        return Ok(());
    }
    let (path, attributes) =
        (wide(path)?, attributes & !FILE_ATTRIBUTE_HIDDEN | FILE_ATTRIBUTE_ARCHIVE);
    // SAFETY: the path ends with a zero and outlives the call.
    checked(unsafe { SetFileAttributesW(path.as_ptr(), attributes) })
}

/// A lock would keep readers out too. The sharing mode keeps out writers alone.
pub fn as_only_writer(options: &mut OpenOptions) -> &mut OpenOptions {
    options.share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE)
}

/// [`as_only_writer`] has done it.
pub fn try_lock(_file: &File) -> io::Result<()> {
    Ok(())
}

pub fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    file.seek_read(buffer, offset)
}

pub fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<usize> {
    file.seek_write(bytes, offset)
}

pub fn plain_sync(file: &File) -> io::Result<()> {
    file.sync_data()
}

/// Flushing a folder needs the right to write to it.
pub fn open_folder(path: &Path) -> io::Result<File> {
    File::options().write(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    // Some RAM disks and mounts in user space cannot say where a file is.
    let verbatim =
        path.canonicalize().or_else(|_| fs::metadata(path).and(std::path::absolute(path)))?;
    let plain = verbatim.to_str().and_then(|text| match text.strip_prefix(r"\\?\UNC") {
        Some(share) => Some(format!(r"\{share}")),
        None => text.strip_prefix(r"\\?\").map(str::to_owned),
    });
    // Without the prefix Windows would drop a name's final dot, or take `NUL` for a device.
    let means_the_same = |plain: &PathBuf| std::path::absolute(plain).is_ok_and(|it| it == *plain);
    Ok(plain.map(PathBuf::from).filter(means_the_same).unwrap_or(verbatim))
}

/// Most programs share a file that they have open with readers and writers, but not for deletion.
#[cfg(feature = "archive")]
pub fn ensure_replaceable(path: &Path) -> io::Result<()> {
    use windows_sys::Win32::Storage::FileSystem::DELETE;
    File::options().access_mode(DELETE).open(path).map(drop)
}

/// Windows reports no failed write on closing.
pub fn close(file: File) -> io::Result<()> {
    drop(file);
    Ok(())
}

pub fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    let (from, to) = (wide(from)?, wide(to)?);
    // SAFETY: both paths end with a zero and outlive the call.
    checked(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
}

/// Replaces `old` by `new`, which takes over its access control list, alternate streams, attributes
/// and creation time. `None` where the file system cannot, and a rename must do.
pub fn replace_natively(new: &Path, old: &Path, aside: &Path) -> Option<io::Result<()>> {
    let replace = || {
        let (new, old, aside) = (wide(new)?, wide(old)?, wide(aside)?);
        let (flags, unused) = (REPLACEFILE_IGNORE_MERGE_ERRORS, ptr::null());
        // SAFETY: the paths end with a zero and outlive the call, and the last two must be null.
        checked(unsafe {
            ReplaceFileW(old.as_ptr(), new.as_ptr(), aside.as_ptr(), flags, unused, unused)
        })
    };
    Some(replace()).filter(|result| !result.as_ref().is_err_and(is_unsupported))
}

/// [`replace_natively`] serves shares too.
pub fn is_smb(_folder: &Path) -> bool {
    false
}

/// [`replace_natively`] does it.
pub fn inherit(_new: &File, _old_path: &Path, _old: &Metadata) {}

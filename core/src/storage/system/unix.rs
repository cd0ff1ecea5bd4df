//! Linux, macOS and their relatives.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::IntoRawFd;
use std::os::unix::fs::{FileExt, MetadataExt, fchown};
use std::path::Path;

use xattr::FileExt as _;

pub const DEVICE_ERRORS: &[i32] = &[libc::EIO, libc::ENXIO, libc::ENODEV, libc::EHOSTDOWN];

fn is_one_of(error: &io::Error, codes: &[i32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

pub fn is_unsupported(error: &io::Error) -> bool {
    is_one_of(error, &[libc::ENOTSUP, libc::EOPNOTSUPP, libc::EINVAL, libc::ENOSYS, libc::ENOTTY])
}

/// SMB clients report a sharing violation so.
pub fn is_held_open(error: &io::Error) -> bool {
    is_one_of(error, &[libc::EBUSY, libc::ETXTBSY])
}

/// Whether a rename that failed so may have marked its target for deletion. On a Windows server
/// such a file stays listed until the last program closes it.
pub fn may_have_doomed_target(error: &io::Error) -> bool {
    is_held_open(error) || is_one_of(error, &[libc::EACCES])
}

pub fn identity(file: &File) -> io::Result<(u64, u64)> {
    file.metadata().map(|file| (file.dev(), file.ino()))
}

pub fn identity_at(path: &Path) -> io::Result<(u64, u64)> {
    fs::metadata(path).map(|file| (file.dev(), file.ino()))
}

pub fn link_count(file: &File) -> io::Result<u64> {
    file.metadata().map(|file| file.nlink())
}

pub fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

pub fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<usize> {
    file.write_at(bytes, offset)
}

pub fn plain_sync(file: &File) -> io::Result<()> {
    Ok(rustix::fs::fsync(file)?)
}

#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `into_raw_fd` gives up the descriptor, so it is open and nothing else closes it.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        return Ok(());
    }
    Err(io::Error::last_os_error())
}

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
pub fn rename_to_free_name(from: &Path, to: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE)?)
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
pub fn rename_to_free_name(_from: &Path, _to: &Path) -> io::Result<()> {
    Err(io::Error::from_raw_os_error(libc::ENOSYS))
}

#[cfg(target_os = "linux")]
pub fn is_smb(folder: &Path) -> bool {
    /// `SMB_SUPER_MAGIC`, `CIFS_SUPER_MAGIC` and `SMB2_SUPER_MAGIC` in statfs(2).
    const TYPES: [u32; 3] = [0x517b, 0xff53_4d42, 0xfe53_4d42];
    rustix::fs::statfs(folder).is_ok_and(|disk| TYPES.contains(&(disk.f_type as u32)))
}

#[cfg(target_vendor = "apple")]
pub fn is_smb(folder: &Path) -> bool {
    rustix::fs::statfs(folder)
        .is_ok_and(|disk| disk.f_fstypename.map(|byte| byte as u8).starts_with(b"smbfs\0"))
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
pub fn is_smb(_folder: &Path) -> bool {
    false
}

/// Gives `new` the owner, permissions, access control list and extended attributes of the file at
/// `old_path`. Not every user may set each of them, and not every file system has them.
pub fn inherit(new: &File, old_path: &Path, old: &Metadata) {
    let _ = fchown(new, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(new, None, Some(old.gid())));
    // Linux keeps access control lists in these attributes. Its SMB client does not list its own.
    let unlisted = cfg!(target_os = "linux").then(|| "system.cifs_acl".into());
    for name in xattr::list(old_path).into_iter().flatten().chain(unlisted) {
        if let Ok(Some(value)) = xattr::get(old_path, &name) {
            let _ = new.set_xattr(&name, &value);
        }
    }
    let _ = new.set_permissions(old.permissions());
    #[cfg(target_vendor = "apple")]
    inherit_access_list(new, old_path);
}

#[cfg(target_vendor = "apple")]
#[allow(unsafe_code)]
fn inherit_access_list(new: &File, old_path: &Path) {
    use std::os::fd::AsRawFd;
    let Ok(old) = File::open(old_path) else { return };
    // SAFETY: both descriptors stay open during the call, and copyfile(3) allows a null state.
    unsafe {
        libc::fcopyfile(old.as_raw_fd(), new.as_raw_fd(), std::ptr::null_mut(), libc::COPYFILE_ACL);
    }
}

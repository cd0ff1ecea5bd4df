//! Each operation fails in turn, on each kind of disk, and the folder is examined afterwards.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

use tempfile::TempDir;

use super::faults::{Disk, scratch};
use super::names::{Role, stamp};
use super::*;
use crate::sequence::{DPX, Sequence};

const NAME: &str = "scan.0001.dpx";
const OLD: &str = "the old picture";
const NEW: &str = "the picture that replaces it";

fn contents(folder: &TempDir) -> BTreeMap<String, String> {
    let read = |entry: fs::DirEntry| {
        (
            entry.file_name().to_string_lossy().into_owned(),
            fs::read_to_string(entry.path()).unwrap(),
        )
    };
    fs::read_dir(folder).unwrap().flatten().map(read).collect()
}

fn only(name: &str, text: &str) -> BTreeMap<String, String> {
    [(name.to_owned(), text.to_owned())].into()
}

fn folder_with(name: &str, text: &str) -> TempDir {
    let folder = scratch();
    fs::write(folder.path().join(name), text).unwrap();
    folder
}

fn write(file: io::Result<AtomicFile>) -> io::Result<()> {
    let mut file = file?;
    file.write_all(NEW.as_bytes())?;
    file.commit()
}

#[test]
fn a_replaced_file_is_old_or_new_whatever_fails() {
    let long = format!("{}.0001.dpx", "é".repeat(120));
    for (disk, name) in Disk::ALL.map(|disk| (disk, NAME)).into_iter().chain([(Disk::Smb, &*long)])
    {
        let replace = |folder: &TempDir| write_over(folder.path().join(name), NEW);
        let tried = disk.fail_each_operation(
            || folder_with(name, OLD),
            replace,
            |folder, result, fault| {
                let found = contents(folder);
                assert!(found.values().any(|text| text == OLD || text == NEW), "{fault:?}");
                assert!(found.get(name).is_none_or(|text| text == OLD || text == NEW), "{fault:?}");
                assert!(found.contains_key(name) || is_fault(result.as_ref().unwrap_err()));

                assert!(recover(folder).unwrap().kept.is_empty(), "{fault:?}");
                let found = contents(folder);
                let is_old = result.is_err() && found == only(name, OLD);
                assert!(is_old || found == only(name, NEW), "{fault:?}: {found:?}");
            },
        );
        assert!(tried > 50, "{tried}");
    }
}

#[test]
fn a_created_file_is_whole_or_absent_whatever_fails() {
    for disk in Disk::ALL {
        let create = |folder: &TempDir| write(AtomicFile::create(folder.path().join(NAME)));
        let tried = disk.fail_each_operation(scratch, create, |folder, result, fault| {
            assert!(recover_for([folder.path().join(NAME)]).unwrap().kept.is_empty());
            let found = contents(folder);
            let is_absent = result.is_err() && found.is_empty();
            assert!(is_absent || found == only(NAME, NEW), "{fault:?}: {found:?}");
        });
        assert!(tried > 30, "{tried}");
    }
}

/// The folder as each step of a replacement leaves it.
fn interrupted_replacement(step: usize) -> TempDir {
    let folder = folder_with(NAME, OLD);
    let path = folder.path().join(NAME);
    fs::write(Role::New.path(&path, &stamp(path.metadata().ok().as_ref())), NEW).unwrap();
    match step {
        0 => {}
        1 => fs::rename(&path, Role::Old.unique_path(&path)).unwrap(),
        2 => fs::write(&path, "").unwrap(),
        _ => fs::remove_file(&path).unwrap(),
    }
    folder
}

#[test]
fn recovery_itself_can_fail_anywhere() {
    for (disk, step) in
        [Disk::Local, Disk::Smb].into_iter().flat_map(|d| [0, 1, 2, 3].map(|s| (d, s)))
    {
        let prepare = || disk.run(|| interrupted_replacement(step));
        disk.fail_each_operation(
            prepare,
            |folder| recover(folder),
            |folder, _, fault| {
                recover(folder).unwrap();
                let found = contents(folder);
                let is_old = step == 0 && found == only(NAME, OLD);
                assert!(is_old || found == only(NAME, NEW), "{step} {fault:?}: {found:?}");
            },
        );
    }
}

#[test]
fn recovery_neither_hides_nor_deletes_a_picture_when_another_has_its_name() {
    let folder = interrupted_replacement(1);
    fs::write(folder.path().join(NAME), "a stand-in").unwrap();
    let before = contents(&folder);
    assert_eq!(recover(&folder).unwrap().notes().len(), 2);
    assert_eq!(contents(&folder), before);

    fs::write(folder.path().join(NAME), NEW).unwrap();
    assert_eq!(recover(&folder).unwrap().removed, 2);
    assert_eq!(contents(&folder), only(NAME, NEW));
}

#[test]
fn recovery_spares_living_writers_and_other_outputs() {
    let folder = folder_with(".other.dpx.77-0.dpxkit-partial", "half");
    let mut living = AtomicFile::create(folder.path().join(NAME)).unwrap();
    living.write_all(NEW.as_bytes()).unwrap();
    assert_eq!(recover_for([folder.path().join(NAME)]).unwrap(), Recovery::default());
    assert_eq!(recover(&folder).unwrap().removed, 1);
    living.commit().unwrap();
    assert_eq!(contents(&folder), only(NAME, NEW));
    assert_eq!(recover(folder.path().join("absent")).unwrap(), Recovery::default());
}

#[test]
fn a_file_that_a_viewer_has_open_is_replaced_on_a_share() {
    let folder = folder_with(NAME, OLD);
    let path = folder.path().join(NAME);
    let viewer = File::open(&path).unwrap();
    Disk::Smb.run(|| write_over(&path, NEW)).unwrap();
    drop(viewer);
    assert_eq!(contents(&folder), only(NAME, NEW));
}

#[test]
fn no_working_file_on_a_share_has_a_dot_that_samba_would_mark_as_hidden() {
    let replace = |folder: &TempDir| write_over(folder.path().join(NAME), NEW);
    Disk::Smb.fail_each_operation(
        || folder_with(NAME, OLD),
        replace,
        |folder, _, fault| {
            assert!(contents(folder).keys().all(|name| !name.starts_with('.')), "{fault:?}");
        },
    );
}

#[cfg(target_os = "linux")]
#[test]
fn names_that_differ_in_case_are_two_files_where_both_are_listed() {
    let folder = scratch();
    let paths = ["reel", "REEL"].map(|reel| folder.path().join(reel).join(NAME));
    for path in &paths {
        create_folder(path.parent().unwrap()).and_then(|()| write_new(path, OLD)).unwrap();
    }
    assert!(!same_file(&paths[0], &paths[1]));
    assert!(spelling::are_spellings_of_one_path(&paths[0], &paths[0]).unwrap());
}

#[test]
fn an_unfinished_file_is_no_frame_and_leaves_nothing() {
    let folder = scratch();
    let mut file = AtomicFile::create(folder.path().join(NAME)).unwrap();
    file.write_all(b"half").unwrap();
    assert!(fs::read_dir(&folder).unwrap().all(|entry| is_working_file(entry.unwrap().path())));
    assert!(Sequence::find(folder.path(), DPX).is_err());
    drop(file);
    assert!(contents(&folder).is_empty());
}

#[test]
fn of_two_writers_the_first_to_commit_wins() {
    for disk in Disk::ALL {
        let folder = scratch();
        let path = folder.path().join(NAME);
        disk.run(|| {
            let second = AtomicFile::create(&path);
            write_new(&path, OLD).unwrap();
            assert_eq!(write(second).unwrap_err().kind(), ErrorKind::AlreadyExists);
        });
        assert_eq!(contents(&folder), only(NAME, OLD), "{disk:?}");
    }
}

#[test]
fn resumable_work_is_never_lost_whatever_fails() {
    for (disk, replaces) in Disk::ALL.into_iter().flat_map(|disk| [(disk, false), (disk, true)]) {
        let open = |folder: &TempDir| match replaces {
            true => ResumableFile::replace(folder.path().join(NAME)),
            false => ResumableFile::create(folder.path().join(NAME)),
        };
        let prepare = || {
            let folder = folder_with(&format!("{NAME}.dpxkit-unfinished"), NEW);
            replaces.then(|| fs::write(folder.path().join(NAME), OLD).unwrap());
            folder
        };
        disk.fail_each_operation(
            prepare,
            |folder| open(folder)?.commit(),
            |folder, _, fault| {
                recover(folder).unwrap();
                let is_named = contents(folder).get(NAME).is_some_and(|text| text == NEW);
                match open(folder) {
                    Ok(file) if is_named => file.discard().unwrap(),
                    Ok(file) => file.commit().unwrap(),
                    Err(error) => assert_eq!(error.kind(), ErrorKind::AlreadyExists),
                }
                assert_eq!(contents(folder), only(NAME, NEW), "{fault:?}");
            },
        );
    }
}

#[cfg(unix)]
#[test]
fn a_resumable_file_is_not_continued_through_a_hard_link() {
    let folder = folder_with("backup", OLD);
    let (backup, path) = (folder.path().join("backup"), folder.path().join(NAME));
    fs::hard_link(&backup, folder.path().join(format!("{NAME}.dpxkit-unfinished"))).unwrap();
    let file = ResumableFile::create(&path).unwrap();
    file.write_at(0, NEW.as_bytes()).unwrap();
    file.commit().unwrap();
    assert_eq!([backup, path].map(|path| fs::read_to_string(path).unwrap()), [OLD, NEW]);
}

#[test]
fn a_resumable_file_has_one_writer() {
    let folder = scratch();
    let open = || ResumableFile::create(folder.path().join(NAME));
    let _first = open().unwrap();
    assert_eq!(open().unwrap_err().kind(), ErrorKind::ResourceBusy);
}

#[cfg(unix)]
#[test]
fn replacing_keeps_permissions_and_attributes_and_respects_write_protection() {
    use std::os::unix::fs::PermissionsExt;
    let folder = folder_with(NAME, OLD);
    let path = folder.path().join(NAME);
    let label = xattr::set(&path, "user.reel", b"7").ok().map(|()| b"7".to_vec());
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    write(AtomicFile::replace(&path)).unwrap();
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(xattr::get(&path, "user.reel").ok().flatten(), label);

    fs::set_permissions(&path, fs::Permissions::from_mode(0o440)).unwrap();
    let refusal = AtomicFile::replace(&path).unwrap_err();
    assert_eq!((refusal.kind(), is_fault(&refusal)), (ErrorKind::PermissionDenied, false));
    assert_eq!(AtomicFile::replace(folder.path()).unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[cfg(all(unix, feature = "archive"))]
#[test]
fn a_copy_does_not_hide_what_another_program_wrote() {
    for written in [NAME, "other"] {
        let folder = folder_with(NAME, OLD);
        let (path, written) = (folder.path().join(NAME), folder.path().join(written));
        let locked = LockedFile::open(&path).unwrap();
        fs::write(&written, NEW).and_then(|()| fs::rename(&written, &path)).unwrap();
        assert!(locked.rewrite([Piece::New(b"+"), Piece::Kept(0..3)]).is_err());
        assert_eq!(contents(&folder), only(NAME, NEW));
    }
}

#[test]
fn a_full_disk_is_named_and_ends_the_run() {
    let error = errors::not_written(ErrorKind::StorageFull.into());
    assert!(error.to_string().contains("the disk is full") && is_fault(&error));
}

#[test]
fn folders_are_made_and_known_again() {
    let folder = folder_with(NAME, OLD);
    let deep = folder.path().join("a/b");
    create_folder(&deep).unwrap();
    assert!(same_file(deep.join("../.."), &folder) && !same_file(&deep, Path::new(".")));
    let refusal = create_folder(folder.path().join(NAME)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::NotADirectory);
}

//! Kills and full disks. `strace` delivers them at each system call that writes, in turn.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use dpxkit_tests::{Run, dpx_path, peers, test_needs};

use crate::frames::{Frame, Reel};

/// The first frame grows by a new file, and the second is edited in place.
const EDIT: [&str; 4] = ["creator=US, NARA", "history+=O=DPXv2", "--jobs", "1"];
const WRITING_CALLS: [&str; 8] = [
    "write,pwrite64",
    "copy_file_range",
    "ftruncate",
    "fsync",
    "fdatasync",
    "?rename,?renameat,?renameat2",
    "fchmod",
    "?unlink,?unlinkat",
];

type Contents = BTreeMap<String, Vec<u8>>;

fn reel() -> Reel {
    Reel::of([
        Frame::at(1664),
        Frame::at(4096).user_data("FADGI process history", b"O=print\r\n"),
        Frame::new(),
    ])
}

fn frames(reel: &Reel) -> Contents {
    reel.contents().into_iter().filter(|(name, _)| name != ".dpx-journal").collect()
}

fn old_and_new() -> (Contents, Contents) {
    let reel = reel();
    let old = reel.contents();
    reel.dpx("set", &EDIT).succeeds();
    (old, frames(&reel))
}

#[track_caller]
fn assert_whole(reel: &Reel, old: &Contents, new: &Contents) {
    let found = reel.contents();
    for name in old.keys() {
        assert!(
            found[name] == old[name] || found[name] == new[name],
            "{name} is neither old nor new"
        );
    }
}

/// Runs a command on a fresh reel with the `fault` at its first such call, its second, and so on,
/// until it has no more. Gives how many runs were stopped.
fn at_every_call(
    fault: &str,
    command: &[&str],
    prepare: impl Fn() -> Reel,
    examine: impl Fn(&Reel),
) -> usize {
    let strace = peers::program("strace");
    let mut stopped = 0;
    for calls in WRITING_CALLS {
        for nth in 1.. {
            let reel = prepare();
            let log = reel.beside("calls");
            let mut traced = Command::new(&strace);
            traced
                .args([
                    "-f",
                    "-e",
                    &format!("trace={calls}"),
                    "-e",
                    &format!("inject={calls}:{fault}:when={nth}"),
                    "-o",
                ])
                .arg(&log);
            traced.arg(dpx_path()).arg(command[0]).arg(reel.folder()).args(&command[1..]).finish();
            let log = fs::read_to_string(log).unwrap();
            if !log.contains("INJECTED") && !log.contains("SIGKILL") {
                break;
            }
            stopped += 1;
            examine(&reel);
        }
    }
    stopped
}

fn set_survives(fault: &str) {
    let (old, new) = old_and_new();
    let command = [&["set"][..], &EDIT].concat();
    let finish_then_undo = |reel: &Reel| {
        assert_whole(reel, &old, &new);
        reel.dpx("set", &EDIT).succeeds();
        assert_eq!(frames(reel), new);
        reel.dpx("undo", &[]).succeeds();
        assert_eq!(reel.contents(), old);
    };
    let stopped = at_every_call(fault, &command, reel, finish_then_undo);
    assert!(stopped >= 20, "only {stopped} runs were stopped");
    at_every_call(fault, &command, reel, |reel| {
        reel.dpx("undo", &[]).finish();
        assert_eq!(reel.contents(), old);
    });
}

#[test_needs(strace)]
fn set_survives_a_kill_at_every_write() {
    set_survives("signal=KILL");
}

#[test_needs(strace)]
fn set_survives_a_full_disk_at_every_write() {
    set_survives("error=ENOSPC");
}

#[test_needs(strace)]
fn undo_survives_a_kill_at_every_write() {
    let (old, new) = old_and_new();
    let edited = || {
        let reel = reel();
        reel.dpx("set", &EDIT).succeeds();
        reel
    };
    let stopped = at_every_call("signal=KILL", &["undo", "--jobs", "1"], edited, |reel| {
        assert_whole(reel, &old, &new);
        reel.dpx("undo", &[]).finish();
        assert_eq!(reel.contents(), old);
    });
    assert!(stopped >= 15, "only {stopped} runs were stopped");
}

#[test]
fn set_survives_kills_while_many_threads_write() {
    let frames_before = || (0..300).map(|index| Frame::at([1664, 4096][index % 2]));
    let (reel, finished) = (Reel::of(frames_before()), Reel::of(frames_before()));
    finished.dpx("set", &EDIT[..2]).succeeds();
    let (old, new) = (reel.contents(), frames(&finished));
    for awaited in [1, 61, 121, 181] {
        let silent = std::process::Stdio::null;
        let mut child =
            reel.dpx("set", &EDIT[..2]).stdout(silent()).stderr(silent()).spawn().unwrap();
        while reel.read(awaited).0.len() < 4096 && child.try_wait().unwrap().is_none() {}
        child.kill().unwrap();
        child.wait().unwrap();
        assert_whole(&reel, &old, &new);
    }
    reel.dpx("set", &EDIT[..2]).succeeds();
    assert_eq!(frames(&reel), new);
    reel.dpx("undo", &[]).succeeds();
    assert_eq!(reel.contents(), old);
}

/// The system calls that an SMB share, exFAT or a FUSE driver may refuse, all refused at once.
#[test_needs(strace)]
fn a_disk_without_locks_links_attributes_or_syncs_takes_an_edit() {
    const CALLS: &str =
        "flock,?link,linkat,renameat2,fsync,fdatasync,fchmod,fchown,llistxattr,copy_file_range";
    let ((old, new), reel) = (old_and_new(), reel());
    let traced = |command: &[&str]| {
        let mut traced = Command::new(peers::program("strace"));
        traced.args(["-f", "-o", "calls", "-e", &format!("inject={CALLS}:error=EOPNOTSUPP")]);
        traced.current_dir(reel.beside("")).arg(dpx_path()).args(command).succeeds();
        assert!(fs::read_to_string(reel.beside("calls")).unwrap().contains("INJECTED"));
    };
    traced(&[&["set", "reel"][..], &EDIT].concat());
    assert_eq!(frames(&reel), new);
    traced(&["extract", "reel", "history", "--output", "saved"]);
    assert_eq!(fs::read_dir(reel.beside("saved")).unwrap().count(), 3);
    traced(&["undo", "reel"]);
    assert_eq!(reel.contents(), old);
}

/// A small memory file system, in a mount namespace of the test's own.
#[test_needs(mount_namespace)]
fn a_disk_that_really_fills_loses_nothing() {
    const SCRIPT: &str = r#"
        set -e
        mkdir disk && mount -t tmpfs -o size=64k none disk && cp reel/* disk
        if "$0" set disk history=O=print --jobs 1; then exit 9; fi
        cp -a disk stopped
        mount -o remount,size=1m disk
        "$0" set disk history=O=print && cp -a disk finished
        "$0" undo disk && diff -r disk reel"#;
    let reel = Reel::of(vec![Frame::new(); 11]);
    let mut shell = Command::new("unshare");
    shell.args(["--map-root-user", "--mount", "sh", "-c", SCRIPT]).arg(dpx_path());
    shell.current_dir(reel.beside("")).succeeds().saying("wholly old or wholly new");
    let (old, new) =
        (Frame::new().0, Frame::at(4096).user_data("FADGI process history", b"O=print\r\n").0);
    let read = |folder: &str| {
        (1..=11)
            .map(|number| fs::read(reel.beside(folder).join(crate::frames::name(number))).unwrap())
            .collect::<Vec<_>>()
    };
    let stopped = read("stopped");
    assert!(
        stopped.contains(&old)
            && stopped.contains(&new)
            && stopped.iter().all(|frame| *frame == old || *frame == new)
    );
    assert_eq!(read("finished"), vec![new; 11]);
}

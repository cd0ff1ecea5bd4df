//! An edit and its undo, with each file operation failing in turn.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::*;
use crate::checksums::Algorithm;
use crate::edit::{Edit, Place};
use crate::storage::faults::{Disk, scratch};
use crate::{Header, Reader, field, test_chart};

const NAMES: [&str; 2] = ["s.1.dpx", "s.2.dpx"];

type Tree = BTreeMap<PathBuf, Vec<u8>>;

/// Every file of the title, hidden ones too.
fn tree(title: &TempDir) -> Tree {
    let folders = [title.path().to_owned(), reel(title)];
    let paths = folders.iter().flat_map(|it| it.read_dir().unwrap()).map(|it| it.unwrap().path());
    let read =
        |path: PathBuf| Some((path.strip_prefix(title).unwrap().into(), fs::read(path).ok()?));
    paths.filter_map(read).collect()
}

fn without_journal(mut tree: Tree) -> Tree {
    tree.retain(|path, _| !path.ends_with(Journal::FILE_NAME));
    tree
}

fn reel(title: &TempDir) -> PathBuf {
    title.path().join("data")
}

fn title_of(files: &Tree) -> TempDir {
    let title = scratch();
    fs::create_dir(reel(&title)).unwrap();
    files.iter().for_each(|(path, bytes)| fs::write(title.path().join(path), bytes).unwrap());
    title
}

/// Recovery knows the file that was to be replaced by its time.
fn copy_of(title: &TempDir) -> TempDir {
    let files = tree(title);
    let copy = title_of(&files);
    for path in files.keys() {
        let time = title.path().join(path).metadata().unwrap().modified().unwrap();
        let file = fs::File::options().write(true).open(copy.path().join(path)).unwrap();
        file.set_modified(time).unwrap();
    }
    copy
}

fn history(length: usize) -> Edit {
    let mut edit = Edit::default();
    edit.set("history", &format!("O=print, T={}", "x".repeat(length))).unwrap();
    edit
}

/// The edit that the tests make. It needs a new file for the first frame, and fits in the second.
fn edit() -> Edit {
    history(9)
}

fn edited(file: &[u8], edit: &Edit) -> Vec<u8> {
    let plan = edit.plan(&Reader::from_slice(file).unwrap(), &Place::alone("")).unwrap();
    plan.apply(&file).unwrap()
}

/// A small frame with no room after its header.
fn tight(number: u32) -> Vec<u8> {
    let chart = test_chart(8, 4, number).unwrap();
    let mut header = Header::parse(&chart).unwrap();
    let picture = &chart[header.integer(field::IMAGE_OFFSET).unwrap() as usize..];
    header.put(field::IMAGE_OFFSET, 2048);
    header.put(field::DATA_OFFSET, 2048);
    header.put(field::FILE_SIZE, 2048 + picture.len() as u32);
    [header.as_bytes(), picture].concat()
}

fn frames() -> Tree {
    let (first, mut second) = (tight(0), edited(&tight(1), &edit()));
    second[2080..2087].copy_from_slice(b"O=inter");
    NAMES.iter().map(|name| Path::new("data").join(name)).zip([first, second]).collect()
}

/// The frames as a bag, worked out from the files alone.
fn bag(frames: Tree) -> Tree {
    let manifest = |files: &Tree| {
        let line = |(path, bytes): (&PathBuf, &Vec<u8>)| {
            let name = path.to_string_lossy().replace('\\', "/");
            format!("{}  {name}\n", Algorithm::Md5.digest(bytes))
        };
        files.iter().map(line).collect::<String>().into_bytes()
    };
    let size: usize = frames.values().map(Vec::len).sum();
    let mut tags = Tree::from([
        ("bagit.txt".into(), b"BagIt-Version: 1.0\n".to_vec()),
        ("bag-info.txt".into(), format!("Payload-Oxum: {size}.2\r\n").into_bytes()),
        ("manifest-md5.txt".into(), manifest(&frames)),
    ]);
    tags.insert("tagmanifest-md5.txt".into(), manifest(&tags));
    tags.into_iter().chain(frames).collect()
}

fn set(title: &TempDir, description: &str, edit: &Edit) -> Result<Finished> {
    let mut staging = Journal::open(&reel(title), None)?.edit(&Command::new(description));
    let paths = NAMES.map(|name| reel(title).join(name));
    let listings = Listings::of(&paths);
    for (index, path) in paths.iter().enumerate() {
        let reader = Reader::open(path)?;
        let mut record = Record::new(reader.source(), &edit.plan(&reader, &Place::alone(""))?)?;
        listings.add_sums(index, reader.source(), &mut record)?;
        staging.stage(&record)?;
    }
    staging.commit()?.run()
}

fn undo(title: &TempDir) -> Result<()> {
    Journal::open(&reel(title), None)?.undo()?.map(Batch::run).transpose().map(drop)
}

fn survives_every_failure(disk: Disk, wrap: fn(Tree) -> Tree) {
    let old = wrap(frames());
    let new =
        wrap(frames().into_iter().map(|(path, file)| (path, edited(&file, &edit()))).collect());
    let assert_nothing_lost = |title: &TempDir, fault| {
        let found = tree(title);
        for name in old.keys() {
            let is_whole = |bytes: &Vec<u8>| *bytes == old[name] || *bytes == new[name];
            assert!(
                found.values().any(is_whole) || !name.starts_with("data"),
                "{name:?} {fault:?}"
            );
        }
    };
    let set = |title: &TempDir| set(title, "set", &edit());
    let tried = disk.fail_each_operation(
        || title_of(&old),
        set,
        |title, result, fault| {
            let stopped = copy_of(title);
            assert!(result.is_err() || without_journal(tree(title)) == new);
            // A write in place that stops half way tears the header, and the picture is untouched.
            if !fault.tears_writes() {
                assert_nothing_lost(title, fault);
            }
            undo(&stopped).unwrap();
            assert!(tree(&stopped) == old, "undo after {fault:?}: {:?}", tree(&stopped).keys());
            if !fault.tears_writes() || old.len() == NAMES.len() {
                set(title).unwrap_or_else(|error| panic!("{fault:?}: {error}"));
                assert!(without_journal(tree(title)) == new, "{fault:?}: {:?}", tree(title).keys());
            }
            undo(title).unwrap();
            assert!(tree(title) == old, "set and undo after {fault:?}");
        },
    );
    assert!(tried > 100, "{tried}");

    let done = title_of(&old);
    set(&done).unwrap();
    let done = tree(&done);
    disk.fail_each_operation(
        || title_of(&done),
        undo,
        |title, _, fault| {
            undo(title).unwrap_or_else(|error| panic!("{fault:?}: {error}"));
            assert!(
                tree(title) == old,
                "undo twice, first with {fault:?}: {:?}",
                tree(title).keys()
            );
        },
    );
}

#[test]
fn frames_survive_every_failure() {
    [Disk::Local, Disk::Bare]
        .into_iter()
        .for_each(|disk| survives_every_failure(disk, |frames| frames));
}

#[test]
fn a_bag_survives_every_failure() {
    survives_every_failure(Disk::Smb, bag);
}

#[cfg(unix)]
#[test]
fn a_journal_with_another_hard_link_survives_every_failure() {
    let journal = Path::new("data").join(Journal::FILE_NAME);
    let backed_up = || {
        let title = title_of(&frames());
        set(&title, "set", &edit()).unwrap();
        fs::hard_link(title.path().join(&journal), title.path().join("backup")).unwrap();
        let saved = fs::read(title.path().join("backup")).unwrap();
        (title, saved)
    };
    let tried = Disk::Smb.fail_each_operation(
        backed_up,
        |(title, _)| Journal::open(&reel(title), None).map(drop),
        |(title, saved), _, fault| {
            undo(title).unwrap_or_else(|error| panic!("{fault:?}: {error}"));
            let mut found = tree(title);
            assert!(found.remove(Path::new("backup")).as_ref() == Some(saved), "{fault:?}");
            assert!(found == frames(), "{fault:?}: {:?}", found.keys());
        },
    );
    assert!(tried > 50, "{tried}");
}

#[test]
fn no_frame_is_started_after_a_fault() {
    let old = frames();
    let second = Path::new("data").join(NAMES[1]);
    let run_both = |title: &TempDir| {
        let mut staging = Journal::open(&reel(title), None)?.edit(&Command::new("set"));
        for name in NAMES {
            let reader = Reader::open(reel(title).join(name))?;
            staging
                .stage(&Record::new(reader.source(), &edit().plan(&reader, &Place::alone(""))?)?)?;
        }
        let batch = staging.commit()?;
        let steps = batch.steps();
        let halted = steps[0].run().is_err() && batch.is_halted();
        drop(steps[1].run());
        Result::<_>::Ok(halted)
    };
    let halts = std::cell::Cell::new(0);
    Disk::Local.fail_each_operation(
        || title_of(&old),
        run_both,
        |title, halted, _| {
            if halted.is_ok_and(|halted| halted) {
                halts.set(halts.get() + 1);
                assert!(tree(title)[&second] == old[&second]);
            }
        },
    );
    assert!(halts.get() > 10);
}

#[test]
fn frames_that_were_set_aside_are_restored_when_they_come_back() {
    let title = title_of(&frames());
    let (absent, away) = (reel(&title).join(NAMES[0]), title.path().join("away"));
    let undo_the_rest = || {
        let batch = Journal::open(&reel(&title), None).unwrap().undo().unwrap().unwrap();
        batch.steps().iter().for_each(|step| drop(step.run()));
        let finished = batch.set_aside_the_rest().unwrap();
        (finished.changed, finished.remaining)
    };
    set(&title, "first", &history(1)).unwrap();
    set(&title, "second", &history(2)).unwrap();
    fs::rename(&absent, &away).unwrap();
    assert_eq!([undo_the_rest(), undo_the_rest(), undo_the_rest()], [(1, 1), (1, 1), (0, 1)]);

    fs::rename(&away, &absent).unwrap();
    set(&title, "third", &history(3)).unwrap();
    let listed = Journal::list(&reel(&title), None).unwrap();
    let states: Vec<_> = listed.iter().map(|it| (it.frames, it.is_set_aside, it.is_next)).collect();
    assert_eq!(states, [(1, true, false), (1, true, false), (2, false, true)]);
    assert_eq!([undo_the_rest(), undo_the_rest(), undo_the_rest()], [(2, 0), (1, 0), (1, 0)]);
    assert!(tree(&title) == frames());
}

#[cfg(unix)]
#[test]
fn a_second_writer_is_noticed_where_there_are_no_locks() {
    let title = title_of(&frames());
    Disk::Bare.run(|| {
        let mut slow = Journal::open(&reel(&title), None).unwrap().edit(&Command::new("slow"));
        let reader = Reader::open(reel(&title).join(NAMES[0])).unwrap();
        let plan = history(1).plan(&reader, &Place::alone("")).unwrap();
        slow.stage(&Record::new(reader.source(), &plan).unwrap()).unwrap();
        set(&title, "quick", &history(2)).unwrap();
        assert_eq!(slow.commit().unwrap_err().reason(), Some(Reason::Busy));
        undo(&title).unwrap();
    });
    assert!(tree(&title) == frames());
}

#[test]
fn a_mutated_journal_harms_no_frame() {
    let (old, mut random) = (bag(frames()), fastrand::Rng::with_seed(268));
    let title = title_of(&old);
    set(&title, "first", &edit()).unwrap();
    let between = tree(&title);
    set(&title, "second", &history(3)).unwrap();
    // Setting every frame aside adds the last kind of line.
    Journal::open(&reel(&title), None)
        .unwrap()
        .undo()
        .unwrap()
        .unwrap()
        .set_aside_the_rest()
        .unwrap();
    let (new, journal) = (tree(&title), Path::new("data").join(Journal::FILE_NAME));
    for _ in 0..300 {
        let mut files = new.clone();
        let bytes = files.get_mut(&journal).unwrap();
        let at = random.usize(..bytes.len());
        let junk = random.choice(["", "0", "9", "99999999999", "\n", "\"", "\0", "]"]).unwrap();
        bytes.splice(at..=at, junk.bytes());
        let title = title_of(&files);
        let _ = (Journal::list(&reel(&title), None), undo(&title), undo(&title));
        let found = tree(&title);
        for name in NAMES.map(|name| Path::new("data").join(name)) {
            assert!([&old, &between, &new].iter().any(|it| it[&name] == found[&name]), "byte {at}");
        }
    }
}

#[test]
#[allow(deprecated)]
fn the_released_methods_still_edit_and_undo() {
    let title = title_of(&frames());
    let reader = Reader::open(reel(&title).join(NAMES[0])).unwrap();
    let plan = edit().plan(&reader, &Place::alone("")).unwrap();
    let record = Record::new(reader.source(), &plan).unwrap();
    drop(reader);
    let mut journal = Journal::open(&reel(&title), None).unwrap();
    assert!(journal.stage(&record).is_err());
    journal.begin("set");
    journal.stage(&record).unwrap();
    assert!(journal.commit().unwrap().iter().all(|entry| journal.apply(entry).unwrap()));
    journal.finish().unwrap();
    assert!(journal.descriptions().eq(["set"]));
    assert!(
        journal.last_run().unwrap().concat().iter().all(|entry| journal.revert(entry).unwrap())
    );
    journal.forget_last_run().unwrap();
    drop(journal);
    assert!(tree(&title) == frames());
}

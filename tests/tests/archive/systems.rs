//! What Windows and macOS do to a delivery. Where Linux can imitate that, it is tried there too.

use std::fs;

use dpxkit_tests::Run;

use crate::frames::{Frame, name};
use crate::title::Title;

#[test]
fn a_file_managers_own_files_upset_neither_checksums_nor_parts() {
    let title = Title::new();
    title.write("title/reel1/Thumbs.db", "one");
    title.write("title/System Volume Information/IndexerVolumeGuid", "one");
    title.dpx("hash title -r -a md5 -o title/all.md5").succeeds();
    assert!(
        !title.read("title/all.md5").contains("Thumbs")
            && !title.read("title/all.md5").contains("Guid")
    );
    title.dpx("pack title a.mkv --frames 1-2").succeeds();

    title.write("title/reel1/Thumbs.db", "another");
    title.write("title/reel2/.DS_Store", "new");
    let verified = title.dpx("hash title -r --verify").succeeds();
    assert!(!(verified.text() + &verified.stderr).contains("Thumbs"), "{verified:?}");
    title.dpx("pack title b.mkv --frames 3-").succeeds();
    // Windows' shells leave the wildcard to us.
    title.dpx("verify --whole ?.mkv").succeeds().saying("in the 2 parts given");
}

#[test]
fn the_attributes_of_a_working_file_are_not_taken_for_a_frame() {
    let title = Title::new();
    title.write("title/reel1/._.scan.1.dpx.none.dpxkit-new", b"\0\x05\x16\x07");
    title.dpx("set title/reel1 creator=A").succeeds();
    assert!(!title.path("title/reel1/_.scan.1.dpx").exists());
    title.dpx("hash title/reel1").succeeds();
    title.dpx("pack title title.mkv").succeeds();
}

#[test]
fn user_data_that_powershell_has_saved_as_text_is_refused() {
    let title = Title::new();
    let text = "\u{feff}LAB NOTES".encode_utf16().flat_map(u16::to_le_bytes);
    title.write("saved.bin", text.collect::<Vec<u8>>());
    title
        .dpx("set title/reel1 --user-data saved.bin")
        .exits_with(1)
        .saying("saved.bin: this is UTF-16");
}

#[test]
fn a_pattern_in_a_master_is_found_however_its_folders_are_separated() {
    let title = Title::new();
    title.dpx("pack title out/t.mkv").succeeds();
    let pattern = name(1).replace(['0', '1'], "#");
    for path in ["out/t.mkv/title/reel1/", "out//t.mkv/./title//reel1/"] {
        let report = title.dpx(&format!("info {path}{pattern}")).succeeds().text();
        assert!(report.contains("4 (1-4)"), "{report}");
    }
}

/// A hard link stands in for a disk that ignores case.
#[cfg(target_os = "linux")]
#[test]
fn two_outputs_that_are_one_file_are_refused() {
    let title = Title::empty();
    title.write("in/A.1.dpx", Frame::counted(1).0);
    title.write("in/a.1.dpx", Frame::counted(2).0);
    for _ in 0..2 {
        title.dpx("convert in out/ --overwrite").succeeds();
    }
    fs::remove_file(title.path("out/a.1.dpx")).unwrap();
    fs::hard_link(title.path("out/A.1.dpx"), title.path("out/a.1.dpx")).unwrap();
    title.dpx("convert in out/ --overwrite").exits_with(2).saying("two inputs would become");
}

#[cfg(unix)]
#[test]
fn more_sounds_are_packed_than_macos_lets_a_program_open_unasked() {
    let title = Title::new();
    let sound = crate::check::wav(100, false);
    (0..80).for_each(|number| title.write(&format!("title/{number}.wav"), &sound));
    let dpx = dpxkit_tests::dpx_path().display();
    title.shell(&format!("ulimit -Sn 64 && '{dpx}' pack title t.mkv")).succeeds();
}

#[test]
fn a_backup_of_hard_links_is_not_edited_or_written_over() {
    let title = Title::empty();
    title.write("reel/s.1.dpx", Frame::new().0);
    fs::hard_link(title.path("reel/s.1.dpx"), title.path("backup.dpx")).unwrap();
    title.dpx("convert reel/s.1.dpx backup.dpx --overwrite").exits_with(2).saying("is an input");
    title.dpx("set reel creator=A").succeeds();
    assert_eq!(fs::read(title.path("backup.dpx")).unwrap(), Frame::new().0);
    assert_ne!(fs::read(title.path("reel/s.1.dpx")).unwrap(), Frame::new().0);
}

#[cfg(windows)]
mod windows {
    use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
    use std::os::windows::process::CommandExt;
    use std::path::Component;

    use super::*;

    fn frames(title: &Title) -> Vec<Vec<u8>> {
        let read = |number| fs::read(title.path("title/reel1").join(name(number))).unwrap();
        (1..=4).map(read).collect()
    }

    #[test]
    fn a_backslash_before_a_closing_quotation_mark_swallows_no_flag() {
        let title = Title::new();
        let before = frames(&title);
        for line in [
            r#"title\reel1 "project=D:\scans\" --dry-run"#,
            r#""title\reel1\" creator=A"#,
            r#"title\reel1 "project=a\" "creator=b\""#,
        ] {
            title.dpx("set").raw_arg(line).exits_with(2).saying("leave out the backslash");
        }
        assert!(frames(&title) == before);
        title.dpx("set").raw_arg(r#"title\reel1 "project=the \"final\" cut""#).succeeds();
    }

    #[test]
    fn a_reel_is_found_by_any_spelling_of_a_frame() {
        let title = Title::new();
        let folder = title.path("title/reel1");
        let Some(Component::Prefix(drive)) = folder.components().next() else { panic!("no drive") };
        let on_drive = format!("{}{}", drive.as_os_str().display(), name(1));
        let pattern = name(1).replace(['0', '1'], "#");
        for (number, typed) in
            [name(1).to_uppercase(), on_drive, "*.dpx".into(), pattern].iter().enumerate()
        {
            title
                .dpx(&format!(r"convert {typed} ..\..\{number}\#.png"))
                .current_dir(&folder)
                .succeeds();
            assert_eq!(title.path(&number.to_string()).read_dir().unwrap().count(), 4, "{typed}");
        }
    }

    #[test]
    fn parts_add_up_in_whatever_case_their_folder_is_typed() {
        let title = Title::new();
        title.dpx("pack TITLE a.mkv --frames 1-2").succeeds();
        title.dpx("pack title b.mkv --frames 3-").succeeds();
        title.dpx("verify --whole a.mkv b.mkv").succeeds();
    }

    #[test]
    fn a_frame_that_a_viewer_holds_open_stops_a_rewrite_before_it_starts() {
        const SHARE_READ_AND_WRITE: u32 = 3;
        let title = Title::new();
        let before = frames(&title);
        let held = title.path("title/reel1").join(name(3));
        let viewer = fs::File::options().read(true).share_mode(SHARE_READ_AND_WRITE).open(held);
        let rewrite = format!("set title/reel1 history=O={}", "x".repeat(9000));
        title.dpx(&rewrite).exits_with(1).saying("another program has the file open");
        assert!(frames(&title) == before);
        title.dpx("set title/reel1 creator=A").succeeds();
        drop(viewer.unwrap());
        title.dpx(&rewrite).succeeds();
    }

    #[test]
    fn the_journal_is_hidden_the_frames_are_not_and_messages_have_plain_paths() {
        const HIDDEN: u32 = 2;
        let title = Title::new();
        title.dpx("hash title -r -a md5 -o title/all.md5").succeeds();
        let edit = format!("set . history=O={} --update-checksums", "x".repeat(9000));
        let done = title.dpx(&edit).current_dir(title.path("title/reel1")).succeeds();
        let said = done.text() + &done.stderr;
        assert!(said.contains("all.md5") && !said.contains("//?/"), "{said}");
        for entry in title.path("title/reel1").read_dir().unwrap().map(Result::unwrap) {
            let is_hidden = entry.metadata().unwrap().file_attributes() & HIDDEN != 0;
            assert_eq!(is_hidden, entry.file_name() == ".dpx-journal", "{entry:?}");
        }
    }

    #[test]
    fn a_reel_deeper_than_260_characters_is_edited_and_packed() {
        let (title, folder) = (Title::empty(), vec!["f".repeat(60); 5].join("/"));
        title.write(&format!("{folder}/s.1.dpx"), Frame::new().0);
        title.dpx(&format!("set {folder} history=O={}", "x".repeat(9000))).succeeds();
        title.dpx(&format!("undo {folder}")).succeeds();
        title.dpx(&format!("pack {folder} deep.mkv")).succeeds();
        assert_eq!(fs::read(title.path(&folder).join("s.1.dpx")).unwrap(), Frame::new().0);
    }
}

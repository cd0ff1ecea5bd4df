use super::*;

fn summary(names: &[&str]) -> Vec<String> {
    let line = |sequence: &Sequence| format!("{sequence} {:?}", sequence.range());
    Sequence::group(names, DPX).iter().map(line).collect()
}

fn names(frames: impl Iterator<Item = Frame>) -> Vec<String> {
    frames.map(|frame| frame.path.to_string_lossy().into_owned()).collect()
}

#[test]
fn any_first_number_and_padding() {
    assert_eq!(summary(&["a10.dpx", "a9.dpx", "a100.dpx"]), ["a%d.dpx 9..=100"]);
    assert_eq!(summary(&["10000.dpx", "9999.dpx", "0000.dpx"]), ["%04d.dpx 0..=10000"]);
    assert_eq!(summary(&["a.1001.dpx", "a.1002.DPX"]), ["a.%04d.dpx 1001..=1002"]);
}

#[test]
fn stray_files_are_ignored() {
    let names = ["r/._a1.dpx", "r/.DS_Store", "r/a1.dpx", "r/a2.dpx.md5", "r/a3.png", "dpx", ""];
    assert_eq!(summary(&names), ["r/a%d.dpx 1..=1"]);
    assert_eq!(Sequence::group(names, &["png", "exr"])[0].to_string(), "r/a%d.png");
}

#[test]
fn the_frame_number_is_the_one_that_counts_up() {
    assert_eq!(summary(&["a.001.2048.dpx", "a.002.2048.dpx"]), ["a.%03d.2048.dpx 1..=2"]);
    assert_eq!(summary(&["r1_0007_4k.dpx"]), ["r1_%04d_4k.dpx 7..=7"]);
    assert_eq!(
        summary(&["a_1_v001.dpx", "a_2_v001.dpx", "a_1_v002.dpx"]),
        ["a_%d_v001.dpx 1..=2", "a_%d_v002.dpx 1..=1"]
    );
    assert_eq!(
        summary(&["s001_0001.dpx", "s001_0002.dpx", "s002_0001.dpx", "s003_0001.dpx"]),
        ["s001_%04d.dpx 1..=2", "s002_%04d.dpx 1..=1", "s003_%04d.dpx 1..=1"]
    );
}

#[test]
fn folders_and_stills_are_sequences_of_their_own() {
    let long = "123456789012345678901234567890.dpx";
    assert_eq!(
        summary(&["r2/1.dpx", "r1/1.dpx", "slate.dpx", long]),
        [&format!("{long} 0..=0"), "r1/%d.dpx 1..=1", "r2/%d.dpx 1..=1", "slate.dpx 0..=0"]
    );
}

#[test]
fn duplicates_are_the_unusually_spelt_files_in_any_order() {
    let mut files = ["a001.dpx", "a0001.dpx", "a0002.DPX", "a0002.dpx", "a03.dpx", "a0001.dpx"];
    let reel = Sequence::group(files, DPX).remove(0);
    assert_eq!(names(reel.frames()), ["a0001.dpx", "a0002.dpx", "a03.dpx"]);
    assert_eq!(names(reel.duplicates()), ["a001.dpx", "a0002.DPX"]);
    files.rotate_left(2);
    assert_eq!(Sequence::group(files, DPX), [reel]);
}

#[test]
fn frames_are_looked_up_across_gaps() {
    let reel = Sequence::group(["5.dpx", "6.dpx", "10.dpx", "12.dpx"], DPX).remove(0);
    assert_eq!(reel.gaps().collect::<Vec<_>>(), [7..=9, 11..=11]);
    let number = |frame: Option<Frame>| frame.map(|frame| frame.number);
    assert_eq!([6, 7].map(|n| number(reel.frame(n))), [Some(6), None]);
    assert_eq!([4, 5, 9].map(|n| number(reel.at_or_before(n))), [None, Some(5), Some(6)]);
    assert_eq!([7, 12, 13].map(|n| number(reel.at_or_after(n))), [Some(10), Some(12), None]);
    assert_eq!([0, 8, 9, u64::MAX].map(|n| reel.nearest(n).number), [5, 6, 10, 12]);
    assert_eq!(reel.select(6..=11).map(|part| part.range()), Some(6..=10));
    assert_eq!(reel.select(7..=9), None);
}

#[test]
fn patterns_spell_paths() {
    for (pattern, path) in [
        ("a.%07d.dpx", "a.0000042.dpx"),
        ("a%d", "a42"),
        ("a%3d.dpx", "a042.dpx"),
        ("#1/a_####.dpx", "#1/a_0042.dpx"),
        ("take #2 100%%_%04d.dpx", "take #2 100%_0042.dpx"),
        ("50%/5%_#.dpx", "50%/5%_42.dpx"),
    ] {
        let pattern = Pattern::parse(pattern).unwrap();
        assert_eq!(pattern.path(42), Path::new(path));
        assert_eq!(pattern.number_of(path), Some(42));
        assert_eq!(Pattern::parse(pattern.to_string()), Some(pattern));
    }
    for plain in ["", "a.dpx", "%04d/a.dpx", "a%%d.dpx", "%s%n.dpx", "%099d", "%99999999999d"] {
        assert_eq!(Pattern::parse(plain), None, "{plain}");
    }
}

#[test]
fn patterns_choose_by_padding() {
    let files = ["a1.dpx", "a001.dpx", "a002.DPX", "a0003.dpx", "a1000.dpx", "A004.dpx", "a.dpx"];
    let matching = |text| Sequence::matching(&Pattern::parse(text).unwrap(), files);
    assert_eq!(
        names(matching("a###.dpx").unwrap().frames()),
        ["a001.dpx", "a002.DPX", "a1000.dpx"]
    );
    assert_eq!(matching("a%d.dpx").unwrap().first().path, Path::new("a1.dpx"));
    assert_eq!(matching("a%d.dpx").unwrap().len(), 4);
    assert_eq!(matching("a%05d.dpx"), None);
}

#[test]
fn a_feature_film_is_one_sequence() {
    let files = (0..150_000).rev().filter(|n| *n != 777).map(|n| format!("r1_4k.{n:07}.dpx"));
    let found = Sequence::group(files, DPX);
    assert_eq!((found.len(), found[0].len()), (1, 149_999));
    assert_eq!(found[0].gaps().collect::<Vec<_>>(), [777..=777]);
}

#[cfg(unix)]
#[test]
fn names_need_not_be_utf8() {
    let file = name::path(b"caf\xe9/\xff_01.dpx".to_vec());
    let reel = Sequence::group([&file], DPX).remove(0);
    assert_eq!(reel.first().path, file);
    assert_eq!(reel.pattern().unwrap().path(1), file);
    assert_eq!(reel.to_string(), "caf\u{fffd}/\u{fffd}_%02d.dpx");
}

#[cfg(feature = "fs")]
#[test]
fn found_from_a_folder_a_pattern_or_any_frame() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let create = |name: &str| std::fs::write(at(name), "").unwrap();
    assert!(Sequence::open(folder.path()).unwrap_err().to_string().contains("no .dpx files"));
    ["a.0001.dpx", "a.0002.DPX", "a.001.dpx", "._a.0003.dpx", "slate#.dpx"]
        .into_iter()
        .for_each(create);
    std::fs::create_dir(at("a.0004.dpx")).unwrap();

    for path in [folder.path().to_owned(), at("a.####.dpx"), at("a.0002.DPX")] {
        let frames: Vec<_> = Sequence::open(path).unwrap().frames().map(|f| f.path).collect();
        assert_eq!(frames, [at("a.0001.dpx"), at("a.0002.DPX")]);
    }
    for alone in ["a.001.dpx", "slate#.dpx"] {
        assert_eq!(Sequence::open(at(alone)).unwrap().last().path, at(alone));
    }
    assert!(Sequence::open(at("b.%d.dpx")).unwrap_err().to_string().contains("no file fits"));

    create("b.1.dpx");
    assert_eq!(Sequence::find(folder.path(), DPX).unwrap().len(), 3);
    let several = Sequence::open(folder.path()).unwrap_err().to_string();
    assert!(several.contains("a.%04d.dpx") && several.contains("b.%d.dpx"), "{several}");
}

fn signed_numbers(sequence: &Sequence) -> Vec<i64> {
    sequence.frames().map(|frame| frame.signed_number).collect()
}

#[test]
fn negative_numbers_lead_up_to_zero() {
    for files in [
        ["a.-003.dpx", "a.-001.dpx", "a.0000.dpx", "a.0001.dpx"],
        ["a_-0003.dpx", "a_-0001.dpx", "a_0000.dpx", "a_0001.dpx"],
        ["a-003.dpx", "a-001.dpx", "a0000.dpx", "a0001.dpx"],
        ["r/-3.dpx", "r/-1.dpx", "r/0.dpx", "r/1.dpx"],
    ] {
        let [reel] = &Sequence::group(files.iter().rev(), DPX)[..] else { panic!("{files:?}") };
        assert_eq!(names(reel.frames()), files);
        assert_eq!(signed_numbers(reel), [-3, -1, 0, 1]);
        assert_eq!(reel.gaps().collect::<Vec<_>>(), [1..=1]);
        let pattern = reel.pattern().unwrap();
        for frame in reel.frames() {
            assert_eq!(pattern.path(frame.number), frame.path);
            assert_eq!(pattern.number_of(&frame.path), Some(frame.number));
        }
        let typed = Pattern::parse(reel.to_string()).unwrap();
        assert_eq!(Sequence::matching(&typed, files).as_ref(), Some(reel));
    }
    assert_eq!(signed_numbers(&Sequence::group(["a.-001.dpx", "a.-002.dpx"], DPX)[0]), [-2, -1]);
    assert_eq!(Pattern::parse("b.####.png").unwrap().signed_path(-7), Path::new("b.-007.png"));
}

#[test]
fn a_dash_without_evidence_is_no_sign() {
    assert_eq!(summary(&["scan-0001.dpx", "scan-0002.dpx"]), ["scan-%04d.dpx 1..=2"]);
    assert_eq!(summary(&["a_-0000.dpx", "a_-0001.dpx"]), ["a_-%04d.dpx 0..=1"]);
    assert_eq!(summary(&["a_-0001.dpx", "a_-8000.dpx"]), ["a_-%04d.dpx 1..=8000"]);
    assert_eq!(summary(&["a-0001.dpx", "a0000.dpx"]), ["a%04d.dpx 0..=0", "a-%04d.dpx 1..=1"]);
    let stated = Pattern::parse("a.-###.dpx").unwrap();
    assert_eq!(signed_numbers(&Sequence::matching(&stated, ["a.-002.dpx"]).unwrap()), [2]);
}

#[test]
fn a_clock_beside_the_counter_does_not_split_the_reel() {
    for (spelling, pattern) in [
        ("f{n}_202103041015{s}.dpx", "f%04d_*.dpx"),
        ("16148529{s}123-{n}.dpx", "*-%04d.dpx"),
        ("r2_{n}_20210304_1015{s}.dpx", "r2_%04d_*_*.dpx"),
        ("2021-03-04T10.15.{s} {n}.dpx", "*-*-*T*.*.* %04d.dpx"),
    ] {
        // The scanner takes two frames in some seconds.
        let files = [("0007", "01"), ("0008", "01"), ("0010", "02"), ("0011", "05")]
            .map(|(number, second)| spelling.replace("{n}", number).replace("{s}", second));
        let [reel] = &Sequence::group(&files, DPX)[..] else { panic!("{spelling}") };
        assert_eq!((reel.to_string().as_str(), names(reel.frames())), (pattern, files.to_vec()));
        assert_eq!(reel.gaps().collect::<Vec<_>>(), [9..=9]);
    }
    let timecodes = ["f022_01000022.dpx", "f023_01000023.dpx", "f024_01000100.dpx"];
    assert_eq!(summary(&timecodes), ["f%03d_*.dpx 22..=24"]);
}

#[test]
fn a_clock_that_stands_still_tells_reels_apart() {
    let files = ["20210304101500_1", "20210304101500_2", "20210305090000_1", "20210305090000_2"];
    let found = Sequence::group(files.map(|stem| stem.replace('_', "_00") + ".dpx"), DPX);
    assert_eq!(found.iter().map(Sequence::len).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(summary(&["sh010_1001.dpx", "sh020_1057.dpx", "sh030_2044.dpx"]).len(), 3);
}

#[test]
fn case_splits_a_reel_only_where_numbers_collide() {
    let mixed = ["scan.1.dpx", "SCAN.2.DPX", "scan.3.dpx"];
    assert_eq!(names(Sequence::group(mixed, DPX)[0].frames()), mixed);
    assert_eq!(summary(&["a1.dpx", "A1.dpx", "a2.dpx"]), ["A%d.dpx 1..=1", "a%d.dpx 1..=2"]);
}

#[cfg(feature = "fs")]
#[test]
fn a_name_in_another_case_finds_the_reel_where_the_disk_ignores_case() {
    let listed = || ["r/scan.1.dpx", "r/scan.2.dpx"].into_iter().map(PathBuf::from);
    assert_eq!(find::among(Path::new("r/SCAN.1.DPX"), listed()).unwrap().len(), 2);
    let typed = Pattern::parse("r/SCAN.#.dpx").unwrap();
    let found = find::fitting(&typed, listed(), |_| true).unwrap();
    assert_eq!(names(found.frames()), ["r/scan.1.dpx", "r/scan.2.dpx"]);
    assert_eq!(find::fitting(&typed, listed(), |_| false), None);
}

#[cfg(feature = "fs")]
#[test]
fn a_name_with_composed_accents_finds_the_reel_that_macos_lists_decomposed() {
    let listed = ["r/e\u{301}.1.dpx", "r/e\u{301}.2.dpx"].map(PathBuf::from);
    let by_frame = find::among(Path::new("r/\u{e9}.1.dpx"), listed.clone().into_iter()).unwrap();
    assert!(by_frame.frames().map(|frame| frame.path).eq(listed.clone()));
    let typed = Pattern::parse("r/\u{c9}.#.dpx").unwrap();
    assert_eq!(find::respelt(&typed, listed.to_vec(), |_| true), Some(by_frame));
    assert_eq!(find::respelt(&typed, listed.to_vec(), |_| false), None);
}

#[cfg(feature = "fs")]
#[test]
fn wildcards_are_expanded_and_cineon_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let clocked = ["r3/f1_20210304101501.dpx", "r3/f2_20210304101502.dpx"];
    for name in ["r1/a.1.dpx", "r1/a.2.DPX", "r1/._a.3.dpx", "r2/a.1.cin"].iter().chain(&clocked) {
        std::fs::create_dir_all(at(name).parent().unwrap()).unwrap();
        std::fs::write(at(name), "").unwrap();
    }
    let expand = |text| expand_wildcards(at(text)).unwrap();
    assert_eq!(expand("r?/*.1.*"), [at("r1/a.1.dpx"), at("r2/a.1.cin")]);
    assert_eq!(expand("*/a.1.cin"), [at("r2/a.1.cin")]);
    assert_eq!(expand("*1/a.#.dpx"), [at("r1/a.#.dpx")]);
    assert_eq!(expand("x*/*"), [""; 0].map(PathBuf::from));
    for (path, frames) in [("r1/*.dpx", 2), ("r2", 1), ("r3/f%d_*.dpx", 2), (clocked[1], 2)] {
        assert_eq!(Sequence::open(at(path)).unwrap().len(), frames, "{path}");
    }
}

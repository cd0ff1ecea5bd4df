//! Which file is shown when.

use std::fs;

use dpxkit_tests::test_needs;

use crate::fixture::{Dpx, at, code, rgb};
use crate::session::Session;

fn write_reel(host: &Session, numbers: impl IntoIterator<Item = usize>) {
    for number in numbers {
        host.write(&format!("reel2_{number:04}.dpx"), &Dpx::rgb(4, 2, number));
    }
}

/// The number of the file shown at each time, told by its pixels; `-` for black, `!` for an error.
fn shown(host: &mut Session, times: impl IntoIterator<Item = impl ToString>) -> String {
    let times: Vec<String> = times.into_iter().map(|time| time.to_string()).collect();
    let (frames, _) = host.try_render(&format!("times={}", times.join(",")));
    let names = frames.iter().map(|frame| match frame {
        _ if !frame.succeeded => "!".to_owned(),
        _ if frame.is_black() => "-".to_owned(),
        _ => {
            let red = (frame.pixel(0, 0)[0] * 1023.0).round() as u16;
            (0..1024).find(|&number| code(number, 0, 0, 0) == red).unwrap().to_string()
        }
    });
    names.collect::<Vec<_>>().join(" ")
}

fn domain(host: &mut Session) -> String {
    host.ask(&["domain"]).one("domain").to_owned()
}

#[test_needs(ofx_host)]
fn frame_n_is_file_n_however_the_reel_is_named() {
    let hosts = [
        "context=General",
        "context=Filter notifies=0",
        "context=Reader",
        "context=Reader expands=1",
    ];
    for traits in hosts {
        let mut host = host!("{traits}");
        write_reel(&host, 1001..=1004);
        fs::write(host.path("notes.txt"), "").unwrap();
        for name in ["reel2_1003.dpx", "", "reel2_####.dpx", "reel2_%04d.dpx"] {
            assert_eq!(domain(host.choose(name)), "1001 1004", "{traits}: {name}");
            assert_eq!(shown(&mut host, [1001.0, 1002.49, 1002.99, 1004.0]), "1001 1002 1003 1004");
        }
    }
}

#[test_needs(ofx_host)]
fn both_fields_of_a_frame_come_from_its_file() {
    let mut host = host!("");
    write_reel(&host, 1..=2);
    host.choose("").set("after", "Error");
    assert_eq!(shown(&mut host, [1.0, 1.5, 2.0, 2.5]), "1 1 2 2");
    assert_eq!(shown(host.set("timeOffset", -3), [-2.0, -1.5, -1.0, -0.5]), "1 1 2 2");
}

#[test_needs(ofx_host)]
fn a_pattern_that_the_host_expands_may_touch_other_digits() {
    let mut host = host!("context=Reader expands=1");
    for (name, number) in [("s21081.dpx", 8), ("s21091.dpx", 9), ("s22081.dpx", 99)] {
        host.write(name, &Dpx::rgb(4, 2, number));
    }
    assert_eq!(domain(host.choose("s21##1.dpx")), "8 9");
    assert_eq!(shown(&mut host, [8, 9]), "8 9");
}

#[cfg(unix)]
#[test_needs(ofx_host)]
fn a_pattern_that_the_host_expands_may_lead_through_links() {
    let mut host = host!("context=Reader expands=1");
    let link = |target: &str, name: &str| std::os::unix::fs::symlink(target, host.path(name));
    write_reel(&host, 1..=4);
    fs::create_dir(host.path("cut")).unwrap();
    link(".", "mount").unwrap();
    for (number, source) in [(1, 4), (2, 2)] {
        let target = format!("../reel2_{source:04}.dpx");
        link(&target, &format!("cut/a{number}.dpx")).unwrap();
        link(&target, &format!("cut/b{number:07}.dpx")).unwrap();
    }
    for (name, range, expected) in [
        ("mount/reel2_####.dpx", "1 4", "1 2"),
        ("cut/../reel2_####.dpx", "1 4", "1 2"),
        ("cut/a#.dpx", "1 2", "4 2"),
        ("cut/b#######.dpx", "1 2", "4 2"),
    ] {
        assert_eq!(shown(host.choose(name), [1, 2]), expected, "{name}");
        assert_eq!(domain(&mut host), range, "{name}");
    }
}

#[test_needs(ofx_host)]
fn a_host_may_expand_a_hash_that_is_part_of_a_name() {
    let mut host = host!("context=Reader expands=1");
    fs::create_dir(host.path("reel#2")).unwrap();
    for number in [1, 2] {
        host.write(&format!("reel#2/take#3.{number:04}.dpx"), &Dpx::rgb(4, 2, number));
    }
    for name in ["reel#2", "reel#2/take#3.0002.dpx", "reel#2/take#3.####.dpx"] {
        assert_eq!(shown(host.choose(name), [1, 2]), "1 2", "{name}");
    }
}

#[test_needs(ofx_host)]
fn before_and_after() {
    let mut host = host!("");
    write_reel(&host, 11..=13);
    assert_eq!(shown(host.choose(""), 6..=18), "11 11 11 11 11 11 12 13 13 13 13 13 13");
    for (before, after, expected) in [
        ("Loop", "Bounce", "12 13 11 12 13 11 12 13 12 11 12 13 12"),
        ("Bounce", "Loop", "12 11 12 13 12 11 12 13 11 12 13 11 12"),
        ("Black", "Error", "- - - - - 11 12 13 ! ! ! ! !"),
        ("Error", "Black", "! ! ! ! ! 11 12 13 - - - - -"),
    ] {
        assert_eq!(shown(host.set("before", before).set("after", after), 6..=18), expected);
    }
    assert_eq!(host.render("times=99").size, [4, 2]);
    assert!(host.refusal("times=3").ends_with("frame 3 is outside the range 11 to 13"));
    host.set("before", "Bounce").set("after", "Loop").set("firstFrame", 12).set("lastFrame", 12);
    assert_eq!(shown(&mut host, [-1e30, -3.0, 12.0, 1e30]), "12 12 12 12");
}

#[test_needs(ofx_host)]
fn missing_frames() {
    let mut host = host!("");
    write_reel(&host, [1, 5, 6]);
    assert_eq!(shown(host.choose(""), 1..=6), "1 ! ! ! 5 6");
    assert!(host.refusal("times=3").ends_with("reel2_0003.dpx: this frame is missing"));
    for (rule, expected, trimmed) in [
        ("Hold previous", "1 1 1 1 5 6", "!"),
        ("Load next", "1 5 5 5 5 6", "5"),
        ("Load nearest", "1 1 1 5 5 6", "5"),
        ("Black", "1 - - - 5 6", "-"),
    ] {
        assert_eq!(shown(host.set("onMissingFrame", rule).set("firstFrame", -1), 1..=6), expected);
        assert_eq!(shown(host.set("firstFrame", 2), [2]), trimmed);
    }
}

#[test_needs(ofx_host)]
fn trimming_and_moving() {
    let mut host = host!("");
    write_reel(&host, 101..=106);
    host.choose("").set("firstFrame", 102).set("lastFrame", 104).set("timeOffset", -100);
    assert_eq!(domain(&mut host), "2 4");
    assert_eq!(shown(&mut host, 1..=5), "102 102 103 104 104");
    assert_eq!(domain(host.set("startingTime", 0)), "-100 -98");
    host.set("timeOffset", 0).set("startingTime", 86400);
    assert_eq!(domain(&mut host), "86400 86402");
    assert_eq!(shown(&mut host, 86399..=86403), "102 102 103 104 104");
    assert!(
        host.set("lastFrame", 50)
            .refusal("")
            .ends_with("the first frame, 102, is after the last, 50")
    );
}

#[test_needs(ofx_host)]
fn a_file_without_a_number_is_a_still() {
    let mut host = host!("");
    host.show(&Dpx::rgb(4, 2, 7)).set("after", "Error");
    assert_eq!(shown(&mut host, [-5, 0, 86400]), "7 7 7");
    assert_eq!(host.ask(&["domain"]).all("domain"), [""; 0]);
}

#[test_needs(ofx_host)]
fn no_file_is_black_without_a_message() {
    let mut host = host!("context=Reader");
    let (frames, reply) = host.try_render("");
    frames[0].assert_is([64, 48], |_, _| [0.0; 4]);
    assert_eq!(reply.all("message"), [""; 0]);
}

#[test_needs(ofx_host)]
fn each_frame_has_its_own_size() {
    let mut host = host!("");
    write_reel(&host, [1]);
    host.write("reel2_0002.dpx", &Dpx::rgb(7, 3, 2));
    host.choose("").render("times=2").assert_is([7, 3], |x, y| rgb(2, x, y));
}

#[test_needs(ofx_host)]
fn reload_finds_new_frames_and_outdates_the_hosts_cache() {
    let mut host = host!("");
    write_reel(&host, 1..=2);
    assert_eq!(domain(host.choose("")), "1 2");
    // Some servers do not change a folder's date.
    let date = fs::metadata(host.path("")).unwrap().modified().unwrap();
    write_reel(&host, [3]);
    let mut folder = fs::File::options();
    // The right to write attributes, and the flag that opens a folder.
    #[cfg(windows)]
    {
        use std::os::windows::fs::OpenOptionsExt;
        folder.access_mode(0x100).custom_flags(0x0200_0000);
    }
    let folder = folder.read(true);
    let set_date =
        |host: &Session, date| folder.open(host.path("")).unwrap().set_modified(date).unwrap();
    set_date(&host, date);
    assert_eq!(domain(&mut host), "1 2");
    assert_eq!(domain(host.set("reload", "")), "1 3");
    assert_eq!(host.get("reloadCount"), "1");

    write_reel(&host, [4]);
    set_date(&host, date + std::time::Duration::from_secs(2));
    assert_eq!(domain(&mut host), "1 4");
}

#[test_needs(ofx_host)]
fn the_summary_describes_the_frame_at_the_playhead() {
    let mut host = host!("");
    write_reel(&host, [1, 2]);
    let file = Dpx::rgb(4, 2, 5)
        .with_words(at::TIMECODE, [0x0102_0304])
        .with_words(at::FILM_RATE, [25_f32.to_bits()])
        .with_words(at::DATA_OFFSET, [u32::MAX])
        .with(at::CREATOR, *b"%s%n\x1b[2J\nScan");
    host.write("reel2_0005.dpx", &file);
    host.ask(&["playhead", "5"]);
    let summary = host.choose("").get("summary");
    for fact in [
        "1 to 5",
        "2 missing",
        "reel2_0005.dpx",
        "4 x 2",
        "10-bit",
        "01:02:03:04",
        "25 fps",
        "\u{ff05}s\u{ff05}n",
    ] {
        assert!(summary.contains(fact), "{fact} in {summary}");
    }
    assert!(summary.contains("Findings:\n- "), "{summary}");
    assert!(!summary.contains('\x1b') && !summary.contains("\nScan"), "{summary}");
    assert!(host.choose("absent.dpx").get("summary").contains("absent.dpx: "));
}

#[test_needs(ofx_host)]
fn files_below_zero_are_shown_below_zero() {
    let mut host = host!("");
    for (seed, name) in [(1, "-004"), (2, "-003"), (4, "-001"), (5, "0000"), (6, "0001")] {
        host.write(&format!("s.{name}.dpx"), &Dpx::rgb(4, 2, seed));
    }
    assert_eq!(domain(host.choose("")), "-4 1");
    assert_eq!(shown(&mut host, -5..=2), "1 1 2 ! 4 5 6 6");
    assert!(host.refusal("times=-2").contains("s.-002.dpx"));
    assert!(host.set("reload", "").get("summary").contains("Frames: -4 to 1, 1 missing"));
    host.set("firstFrame", -3).set("startingTime", 10).set("onMissingFrame", "Hold previous");
    assert_eq!(shown(&mut host, 9..=14), "2 2 2 4 5 6");
}

#[test_needs(ofx_host)]
fn names_with_a_counter_and_a_clock_are_one_sequence() {
    let mut host = host!("");
    for (number, second) in [(1, 1), (2, 4), (4, 9)] {
        host.write(&format!("f{number:05}_202001020304{second:02}.dpx"), &Dpx::rgb(4, 2, number));
    }
    for name in ["", "f00002_20200102030404.dpx"] {
        assert_eq!(shown(host.choose(name), 1..=4), "1 2 ! 4", "{name}");
    }
}

use dpxkit_tests::{Run, dpx_path, dpx_with_memory_cap};

use crate::Desk;

#[test]
fn what_is_not_dpx_is_named_with_its_cause() {
    let desk = Desk::new();
    desk.write("empty.dpx", "");
    desk.write("text.dpx", "not a picture ".repeat(200));
    desk.patch("cineon.dpx", &[(0, &[0x80, 0x2a, 0x5f, 0xd7])]);
    desk.patch("secret.dpx", &[(660, &[1, 2, 3, 4])]);
    for (name, cause) in [
        ("empty.dpx", "truncated"),
        ("text.dpx", "not a DPX file"),
        ("cineon.dpx", "Cineon"),
        ("secret.dpx", "encrypted"),
        ("absent.dpx", "os error 2"),
    ] {
        for command in ["info @", "info @ --json", "dump @", "convert @ x.png", "convert @ x.dpx"] {
            desk.dpx(&command.replace('@', name)).exits_with(1).saying(name).saying(cause);
        }
    }
    assert!(!desk.path("x.png").exists() && !desk.path("x.dpx").exists());
}

#[test]
fn a_cut_file_is_refused_shown_and_recovered() {
    let desk = Desk::new();
    let (whole, ten_lines) = (desk.read("a.dpx"), 10 * 48 * 4);
    desk.write("cut.dpx", &whole[..8192 + ten_lines + 5]);
    let refusal = desk.dpx("convert cut.dpx b.dpx").exits_with(1);
    refusal.saying("expected 14336 bytes").saying("found 10117").saying("--recover");
    assert!(desk.dpx("info cut.dpx").succeeds().saying("truncated").text().contains("48x32"));

    desk.dpx("convert cut.dpx b.dpx --recover").succeeds().saying("recovered 10 of 32 lines");
    let mut expected = whole;
    expected[8192 + ten_lines..].fill(0);
    assert!(desk.read("b.dpx") == expected);
}

#[test]
fn strict_mode_and_limits_refuse() {
    let desk = Desk::new();
    desk.patch("b.dpx", &[(16, &[0; 4])]);
    desk.dpx("dump b.dpx").succeeds().saying("file-size-wrong");
    desk.dpx("convert b.dpx x.dpx --strict").exits_with(1).saying("file-size-wrong");
    desk.dpx("dump a.dpx --limit width=47").exits_with(1).saying("limit of 47");
    desk.dpx("dump a.dpx --limit frame-bytes=8K").exits_with(1).saying("limit of 8192");
    desk.dpx("dump a.dpx --limit frame-bytes=9K,width=48").succeeds();
}

#[cfg(target_os = "linux")]
#[test]
fn wild_headers_get_an_answer_within_1_gib() {
    let desk = Desk::new();
    let offsets = [4, 16, 24, 32, 768, 772, 776, 780, 800, 804, 808, 812, 816];
    let values =
        [0_u32, 1, 0x0001_0001, 0x0003_ffff, 0x7fff_ffff, 0xffff_fffe].map(u32::to_be_bytes);
    for (offset, value) in offsets.into_iter().flat_map(|at| values.map(|value| (at, value))) {
        desk.patch("wild.dpx", &[(offset, &value)]);
        for command in ["info wild.dpx", "dump wild.dpx", "convert wild.dpx x.tif --overwrite"] {
            let done = desk.with(dpx_with_memory_cap(), command).finish();
            assert!(matches!(done.code, Some(0 | 1)), "{offset} {value:?}: {}", done.stderr);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_frame_too_large_for_memory_is_an_error() {
    let desk = Desk::new();
    let side = 20_000_u32.to_be_bytes();
    desk.patch("huge.dpx", &[(772, &side), (776, &side)]);
    let capped = |arguments| desk.with(dpx_with_memory_cap(), arguments).exits_with(1);
    capped("convert huge.dpx x.png").saying("truncated");
    capped("convert huge.dpx x.png --recover").saying("huge.dpx").saying("memory");

    desk.dpx("convert a.dpx huge.jpg").succeeds();
    let mut jpeg = desk.read("huge.jpg");
    let frame_marker = jpeg.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap();
    jpeg[frame_marker + 5..][..4].copy_from_slice(&[0x7f, 0, 0x7f, 0]);
    desk.write("huge.jpg", jpeg);
    capped("convert huge.jpg x.dpx").saying("huge.jpg").saying("memory");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let desk = Desk::new();
    for name in ["out/x.dpx", "out/x.png", "out/x.tif", "out/x.exr"] {
        desk.write(name, "old");
        let mut small_files_only = std::process::Command::new("sh");
        small_files_only
            .args(["-c", r#"trap '' XFSZ; ulimit -f 1; exec "$0" "$@""#])
            .arg(dpx_path());
        let done =
            desk.with(small_files_only, &format!("convert a.dpx {name} --overwrite")).exits_with(1);
        done.saying(name).saying("larger than the system allows");
        assert_eq!(desk.read(name), b"old");
    }
    assert_eq!(desk.list("out").len(), 4);
}

use dpxkit_tests::Run;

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

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let desk = Desk::new();
    for name in ["out/x.dpx", "out/x.png", "out/x.tif", "out/x.exr"] {
        desk.write(name, "old");
        let mut small_files_only = std::process::Command::new("sh");
        small_files_only
            .args(["-c", r#"trap '' XFSZ; ulimit -f 1; exec "$0" "$@""#])
            .arg(dpxkit_tests::dpx_path());
        let done =
            desk.with(small_files_only, &format!("convert a.dpx {name} --overwrite")).exits_with(1);
        done.saying(name).saying("larger than the system allows");
        assert_eq!(desk.read(name), b"old");
    }
    assert_eq!(desk.list("out").len(), 4);
}

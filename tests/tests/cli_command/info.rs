use std::process::Stdio;

use dpxkit_tests::Run;
use serde_json::json;

use crate::{Desk, chart};

#[test]
fn a_file_is_described() {
    let desk = Desk::new();
    let text = desk.dpx("info a.dpx").succeeds();
    for words in ["48x32, 10-bit RGB", "01:00:00:00", "1 (printing density)"] {
        assert!(text.text().contains(words), "{words}");
    }
    assert_eq!(text.stderr, "");

    desk.patch("b.dpx", &[(808, &[0; 4]), (1724, &23.976_f32.to_be_bytes())]);
    desk.dpx("info b.dpx").succeeds().saying("b.dpx: element-offset-wrong");
    desk.dpx("info b.dpx --strict").exits_with(1).saying("strict");
    let file = desk.dpx("info b.dpx --json").succeeds().json();
    assert_eq!(file["header"]["elements"][0]["data_offset"], 0);
    assert_eq!(file["layout"]["elements"][0]["offset"], 8192);
    assert_eq!(file["findings"][0]["id"], "element-offset-wrong");
    assert_eq!(file["header"]["film_rate"], 23.976);
    assert_eq!(file["frame_rate"], json!([24000, 1001]));
    assert_eq!(file["picture"]["curve"], "log:95:685");
}

#[test]
fn sequences_are_described() {
    let desk = Desk::new();
    for name in ["s.0007.dpx", "s.0008.DPX", "s.0011.dpx", "s.011.dpx", "t1.dpx", "._s.0009.dpx"] {
        desk.write(&format!("reel/{name}"), chart(0));
    }
    let sequences = &desk.dpx("info reel --json").succeeds().json()["sequences"];
    assert_eq!(sequences.as_array().unwrap().len(), 2);
    assert_eq!(sequences[0]["pattern"], "reel/s.%04d.dpx");
    assert_eq!(sequences[0]["gaps"], json!([[9, 10]]));
    assert_eq!(sequences[0]["duplicates"], json!(["reel/s.011.dpx"]));
    assert_eq!(sequences[0]["first_frame"]["picture"]["width"], 48);
    assert!(desk.dpx("info reel/s.####.dpx").succeeds().text().contains("3 (7-11)"));
}

#[test]
fn text_from_a_file_cannot_steer_the_terminal() {
    let desk = Desk::new();
    let creator = "\u{1b}[2J\u{9b}\u{202e}\nx";
    // Windows allows no escape in a name.
    let name = if cfg!(windows) { "b\u{9b}.dpx" } else { "b\u{1b}.dpx" };
    desk.patch(name, &[(160, creator.as_bytes()), (16, &[0; 4])]);
    for arguments in ["info @", "info @ --json", "convert @ b.png"] {
        let shown = desk.dpx(&arguments.replace('@', name)).succeeds();
        assert!(!(shown.text() + &shown.stderr).contains(['\u{1b}', '\u{9b}', '\u{202e}']));
    }
    let report = desk.dpx(&format!("info {name} --json")).succeeds().json();
    assert_eq!(report["header"]["creator"], creator);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let desk = Desk::new();
    for arguments in ["dump a.dpx", "info a.dpx", "info a.dpx --json", "completions bash", "manual"]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = desk.dpx(arguments).stdout(Stdio::from(writer)).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]), "{arguments}");
    }
}

#[test]
fn completions_and_man_pages_know_the_commands() {
    let desk = Desk::new();
    assert!(desk.dpx("completions bash").succeeds().text().contains("--byte-order"));
    desk.dpx("manual man").succeeds();
    assert!(String::from_utf8(desk.read("man/dpx-convert.1")).unwrap().contains("overwrite"));
}

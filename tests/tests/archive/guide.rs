//! The walks in `docs/guide.md`, run from the guide's own text.
//!
//! Each `sh` block is run. The lines of a `text` block must be in the last command's output.

use std::fs;
use std::process::Command;

use dpxkit_tests::Run;

use crate::check::wav;
use crate::title::Title;

const GUIDE: &str = include_str!("../../../docs/guide.md");
const INTRODUCTION: &str = "# Guide";

/// The fenced blocks under a heading, each as its language and its lines.
fn blocks(heading: &str) -> Vec<(&'static str, Vec<&'static str>)> {
    let section = GUIDE.split("\n## ").find(|it| it.starts_with(heading)).expect(heading);
    let fenced = section.split("```").skip(1).step_by(2).map(str::lines);
    fenced.map(|mut lines| (lines.next().unwrap(), lines.collect())).collect()
}

/// Runs a section's commands in the folder that holds `title`. None may fail or warn.
fn walk(title: &Title, heading: &str) {
    let mut output = String::new();
    for (language, lines) in blocks(heading) {
        match language {
            "sh" => lines.iter().for_each(|command| output = run(title, command)),
            "text" => {
                let mut printed = output.lines().map(|line| line.replace('\\', "/"));
                for line in lines {
                    assert!(printed.any(|it| it == line), "expected {line:?} in:\n{output}");
                }
            }
            other => assert_eq!(other, "rust"),
        }
    }
}

fn run(title: &Title, command: &str) -> String {
    let words: Vec<&str> = command.split(' ').map(|word| word.trim_matches('"')).collect();
    let (mut program, folder, arguments) = match &words[..] {
        #[cfg(windows)]
        ["dpx", ..] => (in_cmd(command), "", &[][..]),
        #[cfg(not(windows))]
        ["dpx", arguments @ ..] => (dpxkit_tests::dpx(), "", arguments),
        // The build script has made the program from the guide's text.
        ["cargo", "init" | "add", ..] => return String::new(),
        ["cargo", "run", "--release", arguments @ ..] => {
            (Command::new(env!("CARGO_BIN_EXE_guide-program")), "levels", arguments)
        }
        _ => panic!("unknown command: {command}"),
    };
    fs::create_dir_all(title.path(folder)).unwrap();
    let finished = program.current_dir(title.path(folder)).args(arguments).succeeds();
    assert!(!finished.stderr.contains("warning"), "{command}: {}", finished.stderr);
    finished.text()
}

/// The line as it is printed, with `dpx` on the search path.
#[cfg(windows)]
fn in_cmd(line: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let folder = std::path::absolute(dpxkit_tests::dpx_path().with_file_name("")).unwrap();
    let mut cmd = Command::new(std::env::var_os("ComSpec").unwrap());
    cmd.env("PATH", folder).arg("/c").raw_arg(line);
    cmd
}

/// The guide's delivery, with a second of sound for each reel.
fn delivery() -> Title {
    let title = Title::empty();
    let mut sound = wav(48_000, false);
    let riff_size = u32::try_from(sound.len() - 8).unwrap();
    sound[4..8].copy_from_slice(&riff_size.to_le_bytes());
    title.write("title/audio/title_r1.wav", &sound);
    title.write("title/audio/title_r2.wav", &sound);
    walk(&title, INTRODUCTION);
    title
}

#[test]
fn a_delivery_is_received_checked_and_packed() {
    let title = delivery();
    walk(&title, "Receive, check and pack a delivery");
    assert!(title.read("title.html").contains("title_r2.wav"));
    let checksums = title.read("title/checksums.md5");
    for name in checksums.lines().map(|line| line.split_once("  ").unwrap().1) {
        let read = |folder| fs::read(title.path(folder).join(name)).unwrap();
        assert!(read("title") == read("restored/title"), "{name}");
    }
}

#[test]
fn plates_are_pulled_and_returned() {
    let title = delivery();
    // It makes every colour orange, so that a proxy shows whether it was applied.
    title.write("show.cube", format!("LUT_3D_SIZE 2\n{}", "1 0.5 0\n".repeat(8)));
    walk(&title, "Pull plates and return them");

    assert!(
        title.path("plate/shot.1008.exr").exists() && title.path("proxy/shot.1008.jpg").exists()
    );
    title.dpx("convert proxy/shot.1001.jpg proxy.dpx").succeeds();
    let proxy = title.dpx("dump proxy.dpx").succeeds().stdout;
    assert_eq!(proxy.len(), 128 * 96 * 3 * 2);
    assert!(proxy[0] > 250 && proxy[2].abs_diff(128) < 5 && proxy[4] < 5, "{:?}", &proxy[..6]);

    let frame = |folder| {
        let on_it = |command| title.dpx(&format!("{command} {folder}/scan.0086415.dpx")).succeeds();
        (on_it("dump").stdout, on_it("info --json").json()["timecode"].clone())
    };
    assert!(frame("return") == frame("title/reel1"));
}

#[test]
fn the_rust_program_reads_a_reel() {
    walk(&delivery(), "Read DPX in a Rust program");
}

//! Exchanging files with FFmpeg, OpenImageIO and GraphicsMagick. The scripts are in `interchange/`.

use dpxkit_tests::{Run, dpx_path, peers, scratch};

fn run(script: &str, arguments: &[&str]) {
    let Some(mut python) = peers::python_script(&format!("interchange/{script}")) else { return };
    let folder = scratch();
    python.args(arguments).arg(folder.path()).env("DPXKIT_BIN", dpx_path());
    assert!(!python.succeeds().stdout.is_empty(), "{script} reports what it checked");
}

#[test]
fn ffmpeg_reads_ours() {
    run("exchange.py", &["ffmpeg", "reads"]);
}

#[test]
fn we_read_ffmpegs() {
    run("exchange.py", &["ffmpeg", "writes"]);
}

#[test]
fn openimageio_reads_ours() {
    run("exchange.py", &["oiio", "reads"]);
}

#[test]
fn we_read_openimageios() {
    run("exchange.py", &["oiio", "writes"]);
}

#[test]
fn graphicsmagick_reads_ours() {
    if peers::program("gm").is_some() {
        run("exchange.py", &["gm", "reads"]);
    }
}

#[test]
fn we_read_graphicsmagicks() {
    if peers::program("gm").is_some() {
        run("exchange.py", &["gm", "writes"]);
    }
}

#[test]
fn we_read_every_layout_and_deviation_in_the_manual() {
    run("formats.py", &[]);
}

#[test]
fn other_formats_hold_the_right_pixels() {
    run("pictures.py", &[]);
}

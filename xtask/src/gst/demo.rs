//! Muxes a sequence with sound to Matroska FFV1, and has FFmpeg compare the result with both.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::Host;
use crate::cli::{self, Profile};
use crate::paths;
use crate::shell::{Run, command};

const PICTURE: &str = "dpxsequencesrc location= ! dpxdec ! avenc_ffv1 slicecrc=1 gop-size=1 ! queue \
                       ! matroskamux name=mux ! filesink location=";
const SOUND: &str = "filesrc location= ! wavparse ! audioconvert ! queue ! mux.";

/// Two seconds of test chart and a tone.
pub fn chart() -> Result<()> {
    super::install_hosts()?;
    let folder = paths::fresh_folder(paths::target().join("demo-reel"))?;
    let mut chart = command(cli::build(Profile::Release)?);
    chart
        .arg("chart")
        .arg(folder.join("chart.%07d.dpx"))
        .args(["--size", "1024x540", "--count", "48"])
        .run()?;
    let tone = folder.join("tone.wav");
    ffmpeg()
        .args(["-f", "lavfi", "-i", "sine=r=48000:d=2", "-c:a", "pcm_s24le"])
        .arg(&tone)
        .run()?;
    mux(&folder, Some(&tone))
}

pub fn mux(folder: &Path, sound: Option<&Path>) -> Result<()> {
    let frames = frames_in(folder).with_context(|| folder.display().to_string())?;
    if let Some(sound) = sound {
        ensure!(sound.is_file(), "{}: there is no such file", sound.display());
    }
    let host = Host::prepare()?;
    let output = paths::target().join("demo");
    fs::create_dir_all(&output)?;
    let master = output.join("master.mkv");
    let mut locations = vec![folder.to_owned(), master.clone()];
    locations.extend(sound.map(Path::to_owned));
    let pipeline = format!("{PICTURE} {}", sound.map_or("", |_| SOUND));
    let made =
        host.launch(&pipeline, &locations).run().and_then(|()| verify(&frames, sound, &master));
    // A master that is not known to be right must not be mistaken for one.
    made.inspect_err(|_| drop(fs::remove_file(&master)))?;

    let what = if sound.is_some() { " and the sound" } else { "" };
    println!("\n{}: FFmpeg finds all {} frames{what} bit for bit.", master.display(), frames.len());
    Ok(())
}

/// In the order of their numbers. The plugin refuses a folder with more than one sequence.
fn frames_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut frames = Vec::new();
    for entry in fs::read_dir(folder)? {
        let name = entry?.file_name();
        let text = name.to_string_lossy().to_lowercase();
        if text.ends_with(".dpx") && !text.starts_with('.') {
            frames.push((text, folder.join(name)));
        }
    }
    ensure!(!frames.is_empty(), "the folder holds no DPX files");
    let is_numbered = |name: &str| name.contains(|letter: char| letter.is_ascii_digit());
    if frames.iter().any(|(name, _)| is_numbered(name)) {
        frames.retain(|(name, _)| is_numbered(name));
    }
    frames.sort_by_cached_key(|(name, _)| (name.len(), name.clone()));
    Ok(frames.into_iter().map(|(_, path)| path).collect())
}

fn verify(frames: &[PathBuf], sound: Option<&Path>, master: &Path) -> Result<()> {
    let mut probe = command("ffprobe");
    probe.args([
        "-v",
        "error",
        "-f",
        "dpx_pipe",
        "-show_entries",
        "stream=pix_fmt",
        "-of",
        "csv=p=0",
    ]);
    let stored = probe.arg(&frames[0]).read().unwrap_or_default();
    ensure!(
        !["", "unknown"].contains(&stored.as_str()),
        "FFmpeg cannot read these frames, so it cannot verify them"
    );
    // Deep grey is 16 bits wide in the master, and FFmpeg widens exactly but dithers to narrow.
    let format = if stored.starts_with("gray1") { "gray16le" } else { &stored };

    let list = master.with_extension("frames.txt");
    let entry =
        |path: &PathBuf| format!("file '{}'\n", path.to_string_lossy().replace('\'', r"'\''"));
    fs::write(&list, frames.iter().map(entry).collect::<String>())?;
    let originals = frame_hashes(
        ffmpeg().args(["-f", "concat", "-safe", "0", "-r", "24", "-i"]).arg(&list),
        format,
    );
    fs::remove_file(&list)?;
    let (originals, copies) = (originals?, frame_hashes(ffmpeg().arg("-i").arg(master), format)?);
    let counts = [originals.len(), copies.len()];
    ensure!(
        counts == [frames.len(); 2],
        "of {} frames, FFmpeg reads {} and finds {} in the master",
        frames.len(),
        counts[0],
        counts[1]
    );
    for ((frame, original), copy) in frames.iter().zip(originals).zip(copies) {
        ensure!(
            original == copy,
            "{} ({stored}) did not come through FFV1 unchanged",
            frame.display()
        );
    }

    if let Some(sound) = sound {
        let hash = |file| {
            ffmpeg()
                .arg("-i")
                .arg(file)
                .args(["-map", "0:a", "-c:a", "pcm_f64le", "-f", "hash", "-"])
                .read()
        };
        ensure!(
            hash(sound)? == hash(master)?,
            "{} did not come through unchanged",
            sound.display()
        );
    }
    Ok(())
}

fn frame_hashes(input: &mut Command, format: &str) -> Result<Vec<String>> {
    input.args([
        "-map",
        "0:v",
        "-fps_mode",
        "passthrough",
        "-pix_fmt",
        format,
        "-f",
        "framemd5",
        "-",
    ]);
    let table = input.read()?;
    let rows = table.lines().filter(|row| !row.starts_with('#'));
    Ok(rows.filter_map(|row| Some(row.rsplit_once(' ')?.1.to_owned())).collect())
}

fn ffmpeg() -> Command {
    let mut ffmpeg = command("ffmpeg");
    ffmpeg.args(["-nostdin", "-v", "error"]);
    ffmpeg
}

//! Masters: their tests' peers, and the benchmark of `dpx pack` and `unpack` beside `ffmpeg`.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::cli::{self, Profile};
use crate::part::Part;
use crate::shell::{Run, command};
use crate::{packages, paths};

pub const PART: Part = Part {
    name: "master",
    about: "dpx pack, unpack and verify",
    crates: &["dpxkit-master"],
    peers: Some(peers),
    bench: Some(bench),
    ..Part::EMPTY
};

fn peers(_tests: &mut Command) -> Result<()> {
    packages::install(&[
        "ffmpeg",
        "gstreamer1.0-libav",
        "gstreamer1.0-plugins-good",
        "gstreamer1.0-tools",
        "mediaconch",
        "mkvtoolnix",
        "strace",
    ])
}

#[derive(Clone, Copy)]
struct Reel {
    size: (usize, usize),
    depth: u32,
    frames: u32,
    /// What RAWcooked has FFmpeg use.
    slices: u32,
}

const REELS: [Reel; 4] = [
    Reel { size: (2048, 1556), depth: 10, frames: 16, slices: 64 },
    Reel { size: (2048, 1556), depth: 16, frames: 6, slices: 144 },
    Reel { size: (4096, 3112), depth: 10, frames: 4, slices: 256 },
    Reel { size: (4096, 3112), depth: 16, frames: 2, slices: 576 },
];

fn bench() -> Result<()> {
    packages::install(&["ffmpeg", "time"])?;
    let dpx = cli::build(Profile::Release)?;
    println!(
        "| reel | `dpx pack`, frames/s | × `ffmpeg` encoding and decoding | `dpx unpack`, frames/s \
         | × `ffmpeg` decoding | size ÷ `ffmpeg`'s | peak MiB |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for reel in REELS {
        let folder = paths::fresh_folder(paths::target().join("bench-master"))?;
        let row = make_reel(reel, &folder).and_then(|()| compare(&dpx, reel, &folder));
        fs::remove_dir_all(&folder)?;
        println!("{}", row?);
    }
    Ok(())
}

/// Smooth shapes under grain of about 8 codes in 1,023, as in a scan of a negative. Each frame is
/// one tile, repeated and shifted; no slice is large enough to see it twice.
fn make_reel(Reel { size: (width, height), depth, frames, .. }: Reel, folder: &Path) -> Result<()> {
    const TILE: usize = 1024;
    let (mut state, mut planes) = (1u64, Vec::new());
    let wave: Vec<f64> =
        (0..TILE).map(|at| (at as f64 * std::f64::consts::TAU / TILE as f64).sin()).collect();
    for plane in 0..3 {
        let mut tile = Vec::new();
        for at in 0..TILE * TILE {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let grain = f64::from((state >> 48) as u16) - f64::from((state >> 32) as u16);
            let shape = wave[(at + plane * 99) % TILE] * wave[at / TILE * 2 % TILE];
            let code = (28_000.0 + 14_000.0 * shape + grain / 52.0) as u16;
            tile.extend((code >> (16 - depth)).to_le_bytes());
        }
        let lines = tile.chunks(2 * TILE).cycle().take(height + frames as usize);
        lines.for_each(|line| planes.extend_from_slice(&line.repeat(width / TILE)));
    }
    fs::write(folder.join("grain.raw"), planes)?;
    fs::create_dir(folder.join("reel"))?;
    let (tall, format) =
        (height + frames as usize, if depth == 10 { "gbrp10le" } else { "rgb48be" });
    let arguments = format!(
        "-v error -f rawvideo -pix_fmt gbrp{depth}le -s {width}x{tall} -stream_loop -1 -i grain.raw \
         -vf crop={width}:{height}:0:n -frames:v {frames} -pix_fmt {format} reel/%04d.dpx"
    );
    command("ffmpeg").args(arguments.split(' ')).current_dir(folder).run_quietly()
}

fn compare(dpx: &Path, reel: Reel, folder: &Path) -> Result<String> {
    let Reel { size: (width, height), depth, frames, slices } = reel;
    let ffmpeg =
        |arguments: &str| measure("ffmpeg".as_ref(), &format!("-v error {arguments}"), folder);
    let (pack, peak_mib) = measure(dpx, "pack reel ours.mkv --rate 24", folder)?;
    let (unpack, _) = measure(dpx, "unpack ours.mkv ours", folder)?;
    let settings =
        format!("-c:v ffv1 -level 3 -coder 1 -context 1 -g 1 -slicecrc 1 -slices {slices}");
    let (encode, _) = ffmpeg(&format!("-i reel/%04d.dpx {settings} theirs.mkv"))?;
    // It writes no file and hashes nothing, while we do both.
    let (decode, _) = ffmpeg("-i theirs.mkv -f null -")?;

    let last = format!("reel/{frames:04}.dpx");
    let is_same = fs::read(folder.join(&last))? == fs::read(folder.join("ours").join(&last))?;
    ensure!(is_same, "the restored frame differs");
    let len = |name: &str| folder.join(name).metadata().map(|file| file.len() as f64);
    let frames = f64::from(frames);
    Ok(format!(
        "| {width}x{height}, {depth}-bit | {:.1} | {:.1} | {:.1} | {:.1} | {:.3} | {peak_mib} |",
        frames / pack,
        (encode + decode) / pack,
        frames / unpack,
        decode / unpack,
        len("ours.mkv")? / len("theirs.mkv")?,
    ))
}

/// A command's seconds, and its peak memory in MiB by GNU time.
fn measure(program: &Path, arguments: &str, folder: &Path) -> Result<(f64, u64)> {
    // Otherwise our syncs would wait for what others wrote.
    command("sync").arg("--file-system").arg(folder).run_quietly()?;
    let mut timed = command("time");
    timed.args(["--format=%M", "--output=memory"]).arg(program).args(arguments.split(' '));
    let start = Instant::now();
    timed.current_dir(folder).run_quietly()?;
    let seconds = start.elapsed().as_secs_f64();
    Ok((seconds, fs::read_to_string(folder.join("memory"))?.trim().parse::<u64>()? / 1024))
}

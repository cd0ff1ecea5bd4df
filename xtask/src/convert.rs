//! The benchmark of `dpx convert`: a 4K reel from 10 to 16 bits, beside the `ffmpeg` command.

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
    name: "convert",
    about: "dpx convert beside the ffmpeg command",
    bench: Some(bench),
    ..Part::EMPTY
};

const FRAMES: u32 = 12;
const ROUNDS: usize = 5;

fn bench() -> Result<()> {
    packages::install(&["ffmpeg"])?;
    let dpx = cli::build(Profile::Release)?;
    let folder = paths::fresh_folder(paths::target().join("bench-convert"))?;
    let result = measure(&dpx, &folder);
    fs::remove_dir_all(&folder)?;
    result
}

fn measure(dpx: &Path, folder: &Path) -> Result<()> {
    let frames = |name: &str| folder.join(name).join("%04d.dpx");
    let count = FRAMES.to_string();
    command(dpx)
        .arg("chart")
        .arg(frames("in"))
        .args(["--size", "4096x3112", "--count", &count])
        .run()?;

    let mut ours = command(dpx);
    ours.arg("convert").arg(frames("in")).arg(frames("ours")).args(["--depth", "16"]);
    let mut theirs = command("ffmpeg");
    theirs.args(["-v", "error", "-i"]).arg(frames("in"));
    theirs.args(["-pix_fmt", "rgb48be", "-start_number", "0"]).arg(frames("theirs"));
    let mut copy = command(dpx);
    copy.arg("convert").arg(frames("ours")).arg(frames("copy"));
    let mut runs = [("ours", ours, vec![]), ("theirs", theirs, vec![]), ("copy", copy, vec![])];
    for _ in 0..ROUNDS {
        for (name, command, times) in &mut runs {
            paths::fresh_folder(folder.join(name))?;
            times.push(milliseconds(command)? / f64::from(FRAMES));
        }
    }

    let last = format!("{:04}.dpx", FRAMES - 1);
    let datums = |name| command(dpx).arg("dump").arg(folder.join(name).join(&last)).output();
    let (our_datums, their_datums) = (datums("ours")?.stdout, datums("theirs")?.stdout);
    ensure!(!our_datums.is_empty() && our_datums == their_datums, "the outputs differ");

    let [ours, theirs, copy] = runs.map(|(_, _, mut times)| {
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    let version = command("ffmpeg").arg("-version").read()?;
    let version = version.split_whitespace().nth(2).unwrap_or_default();
    println!(
        "\n{FRAMES} cached frames of 4096x3112, 10-bit to 16-bit DPX; median of {ROUNDS} runs\n"
    );
    println!("| command | ms a frame | times as fast as ffmpeg | target |\n|---|---|---|---|");
    println!("| `ffmpeg` {version} | {theirs:.1} | 1.0 | |");
    println!("| `dpx convert --depth 16` | {ours:.1} | {:.1} | 3 |", theirs / ours);
    println!("| copying the 16-bit files | {copy:.1} | {:.1} | |", theirs / copy);
    Ok(())
}

fn milliseconds(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    let output = command.output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(start.elapsed().as_secs_f64() * 1000.0)
}

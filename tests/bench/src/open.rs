//! `image::open` on a cached file, beside OpenImageIO, and its peak memory.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use dpxkit::{Decode, PixelFormat, Reader, Sample};

use crate::subject::Subject;
use crate::{peers, timing};

const MIB: f64 = (1 << 20) as f64;

pub fn report(folder: &Path) -> Result<()> {
    let file = Subject::SCAN.file()?;
    let reader = Reader::from_slice(&file)?;
    let decode = |sample| reader.picture()?.to_vec::<u8>(&PixelFormat::rgb(sample), &Decode::new());
    let oiio =
        peers::measure(&Subject::SCAN, &file, &decode(Sample::Bits(10))?, folder)?.oiio_decode;
    let oiio = oiio.context("OpenImageIO did not read the frame as we do")?;

    let path = folder.join("frame.dpx");
    dpxkit_image::register();
    let pixels = decode(Sample::U16)?;
    ensure!(image::open(&path)?.as_bytes() == pixels, "image::open gives other pixels");
    let ours = timing::time(|| Ok(image::open(&path).map(drop)?))?;
    let child = Command::new(std::env::current_exe()?).arg("peak").arg(&path).output()?;
    let beyond = match String::from_utf8_lossy(&child.stdout).trim().parse::<f64>() {
        Ok(peak) => format!("{:.1}", (peak - pixels.len() as f64) / MIB),
        Err(_) => "-".to_owned(),
    };
    println!(
        "| Work | ms | OIIO, ms | Speed-up | Peak memory beyond the output, MiB |\n|---|--:|--:|--:|--:|"
    );
    println!(
        "| `image::open`, 10-bit RGB | {ours:.1} | {oiio:.1} | {:.1}x | {beyond} |",
        oiio / ours
    );
    Ok(())
}

/// Opens the file in a process that does nothing else, and prints its peak size in bytes (Linux).
pub fn print_peak(path: &str) -> Result<()> {
    dpxkit_image::register();
    let _image = image::open(path)?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{}", peak.context("no VmHWM")?.parse::<u64>()? * 1024);
    Ok(())
}

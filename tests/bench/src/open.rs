//! `image::open` on a cached file, beside OpenImageIO, and its peak memory.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use dpxkit::{Decode, PixelFormat, Reader, Sample};

use crate::subject::{SIZE, Subject};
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
    println!(
        "| Work | ms | OIIO, ms | Speed-up | Peak memory beyond the output, MiB |\n|---|--:|--:|--:|--:|"
    );
    let (ours, beyond) = cost(&path, pixels.len())?;
    println!(
        "| `image::open`, 10-bit RGB | {ours:.1} | {oiio:.1} | {:.1}x | {beyond} |",
        oiio / ours
    );

    std::fs::write(&path, Subject { size: (SIZE.0, 10 * SIZE.1), ..Subject::SCAN }.file()?)?;
    let (ours, beyond) = cost(&path, 10 * pixels.len())?;
    println!("| The same, 10 times the frame | {ours:.1} | - | - | {beyond} |");
    Ok(())
}

/// `image::open`, but for its limit of 512 MiB.
fn open(path: &Path) -> Result<image::DynamicImage> {
    let mut reader = image::ImageReader::open(path)?;
    reader.no_limits();
    Ok(reader.decode()?)
}

/// Milliseconds, and the peak memory beyond the output.
fn cost(path: &Path, output_len: usize) -> Result<(f64, String)> {
    let ms = timing::time(|| open(path).map(drop))?;
    let child = Command::new(std::env::current_exe()?).arg("peak").arg(path).output()?;
    let peak = String::from_utf8_lossy(&child.stdout).trim().parse::<f64>();
    Ok((ms, peak.map_or("-".into(), |peak| format!("{:.1}", (peak - output_len as f64) / MIB))))
}

/// Opens the file in a process that does nothing else, and prints its peak size in bytes (Linux).
pub fn print_peak(path: &str) -> Result<()> {
    dpxkit_image::register();
    let _image = open(Path::new(path))?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!("{}", peak.context("no VmHWM")?.parse::<u64>()? * 1024);
    Ok(())
}

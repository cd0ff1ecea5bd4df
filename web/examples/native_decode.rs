//! The benchmark's yardstick: prints the median milliseconds that native code takes, on one
//! thread, to decode a 10-bit RGB file from memory into a reused buffer.

use std::error::Error;
use std::time::Instant;

use dpxkit::{Decode, PixelFormat, Reader, Sample};

fn main() -> Result<(), Box<dyn Error>> {
    let file = std::fs::read(std::env::args_os().nth(1).ok_or("usage: native_decode FILE")?)?;
    let (format, options) = (PixelFormat::rgb(Sample::Bits(10)), Decode::new());
    let mut codes: Vec<u16> = Reader::from_slice(&file)?.picture()?.to_vec(&format, &options)?;
    let mut times = Vec::new();
    for _ in 0..31 {
        let start = Instant::now();
        Reader::from_slice(&file)?.picture()?.decode_into(&format, &options, &mut codes)?;
        times.push(start.elapsed());
    }
    times.sort();
    println!("{}", times[times.len() / 2].as_secs_f64() * 1000.0);
    Ok(())
}

//! Stopwatches.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use dpxkit::memory::zeroed;

const RUNS: usize = 9;

fn once(work: &mut impl FnMut() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Milliseconds: the median of several runs, after one to warm up.
pub fn time(mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    work()?;
    Ok(median((0..RUNS).map(|_| once(&mut work)).collect::<Result<_>>()?))
}

/// A time in milliseconds, and its ratio to a memcpy that moves as many bytes in all.
#[derive(Clone, Copy, Default)]
pub struct Timing {
    pub ms: f64,
    pub to_memcpy: f64,
}

/// Times `work`, which reads and writes `traffic` bytes together, and then that memcpy.
pub fn beside_memcpy(traffic: usize, work: impl FnMut() -> Result<()>) -> Result<Timing> {
    let (mut from, mut to) = (zeroed::<u8>(traffic / 2)?, zeroed::<u8>(traffic / 2)?);
    from.fill(1);
    let ms = time(work)?;
    let memcpy = time(|| {
        black_box(&mut to).copy_from_slice(black_box(&from));
        Ok(())
    })?;
    Ok(Timing { ms, to_memcpy: ms / memcpy })
}

//! Resizing with a filter, for final renders in a host that fixes the output's size.

use std::ops::Range;

use dpxkit::{Decode, PixelFormat};

use crate::footage::Picture;
use crate::ofx::{Depth, Result};
use crate::placement::{Blend, Placement};
use crate::tile::Tile;

/// How much of the picture is decoded at a time, however far it shrinks.
const STRIP_PIXELS: usize = 1 << 17;

/// Fills `band`. The format is of four floats.
pub fn draw(
    picture: &Picture,
    format: &PixelFormat,
    decode: &Decode,
    placement: Placement,
    band: Tile,
    depth: Depth,
) -> Result<()> {
    let ((across, x_step), (down, y_step)) = (placement.across.thinned(), placement.down.thinned());
    let across: Vec<Blend> = band.xs().map(|x| across.blend(x)).collect();
    let down: Vec<Blend> = band.ys().map(|y| down.blend(y)).collect();
    let kept = |some: &Range<u32>, step| some.clone().map(|at| at * step + step / 2).collect();
    let mut sums = vec![[0.0; 4]; across.len() * down.len()];
    let (mut strip, mut line) = (Vec::<f32>::new(), Vec::<f32>::new());

    for (columns, rows) in strips(span(&across), span(&down), picture.orientation().transposes()) {
        let row_len = 4 * columns.len();
        strip.resize(row_len * rows.len(), 0.0);
        let part = decode.clone().grid(kept(&columns, x_step), kept(&rows, y_step));
        picture.decode_into(format, &part, &mut strip)?;
        let across: Vec<_> = across.iter().map(|blend| blend.within(&columns)).collect();

        for (blend, sums) in down.iter().zip(sums.chunks_mut(across.len())) {
            let (first, weights) = blend.within(&rows);
            if weights.is_empty() {
                continue;
            }
            line.clear();
            line.resize(row_len, 0.0);
            for (row, &weight) in strip[first * row_len..].chunks(row_len).zip(weights) {
                add(&mut line, row, weight);
            }
            let (pixels, _) = line.as_chunks::<4>();
            for (sum, &(first, weights)) in sums.iter_mut().zip(&across) {
                let mut total = *sum;
                pixels[first..]
                    .iter()
                    .zip(weights)
                    .for_each(|(pixel, &weight)| add(&mut total, pixel, weight));
                *sum = total;
            }
        }
    }
    for (row, sums) in band.rows.into_iter().zip(sums.chunks(across.len())) {
        let values = sums.as_flattened();
        match depth {
            Depth::Float => store(row, values, f32::to_ne_bytes),
            // The casts clamp.
            Depth::Short => {
                store(row, values, |value| ((value * 65535.0 + 0.5) as u16).to_ne_bytes())
            }
            Depth::Byte => store(row, values, |value| [(value * 255.0 + 0.5) as u8]),
        }
    }
    Ok(())
}

fn span(blends: &[Blend]) -> Range<u32> {
    let ends = blends.first().zip(blends.last());
    ends.map_or(0..0, |(first, last)| first.pixels.start..last.pixels.end)
}

/// The columns and rows of each strip. Strips follow the stored lines.
fn strips(
    columns: Range<u32>,
    rows: Range<u32>,
    transposed: bool,
) -> impl Iterator<Item = (Range<u32>, Range<u32>)> {
    let (along, lines) = if transposed { (rows, columns) } else { (columns, rows) };
    let count = (STRIP_PIXELS / along.len().max(1)).max(1);
    lines.clone().step_by(count).map(move |first| {
        let some = first..lines.end.min(first + count as u32);
        if transposed { (some, along.clone()) } else { (along.clone(), some) }
    })
}

#[inline]
fn add(sums: &mut [f32], values: &[f32], weight: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * weight);
}

fn store<const N: usize>(row: &mut [u8], values: &[f32], bytes: impl Fn(f32) -> [u8; N]) {
    row.as_chunks_mut().0.iter_mut().zip(values).for_each(|(slot, &value)| *slot = bytes(value));
}

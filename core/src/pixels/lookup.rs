//! The quick way to a look: where each integer component is treated alone, one table holds it all.

use super::{Channel, LineBuilder, Rows, Shape};
use crate::color::{Levels, Renderer};
use crate::error::Result;
use crate::layout::{Component, Words};
use crate::packing::{Tap, quantize};

enum Table {
    Bytes(Vec<u8>),
    Integers(Vec<u16>),
    Floats(Vec<f32>),
}

struct Stream {
    builder: LineBuilder,
    is_alpha: bool,
    row: Option<u32>,
    line: Vec<u8>,
}

pub(super) struct LookupRows<'a> {
    inner: Box<dyn Rows + 'a>,
    table: Table,
    codes: Vec<u16>,
    channels: Vec<Channel>,
    streams: Vec<Stream>,
}

impl<'a> LookupRows<'a> {
    /// From codes of `depth` bits to samples of `output_depth`.
    pub fn new(
        inner: Box<dyn Rows + 'a>,
        renderer: &Renderer,
        levels: Levels,
        depth: u8,
        output_depth: u8,
    ) -> Result<Self> {
        let (largest, black, white) =
            (f64::from((1u32 << depth) - 1), f64::from(levels.black), f64::from(levels.white));
        let results = (0..1u32 << depth).map(|code| {
            renderer.neutral((f64::from(code) / largest - black) / (white - black)) as f32
        });
        let (table, output) = if output_depth > 16 {
            (Table::Floats(results.collect()), Words::native(32))
        } else if output_depth == 8 {
            (
                Table::Bytes(results.map(|level| quantize(level, 255.0) as u8).collect()),
                Words::native(8),
            )
        } else {
            let largest = ((1u32 << output_depth) - 1) as f32;
            (
                Table::Integers(results.map(|level| quantize(level, largest)).collect()),
                Words::native_u16(output_depth),
            )
        };
        let width = inner.shape().size.0;
        let (mut channels, mut streams) = (Vec::new(), Vec::new());
        for channel in inner.channels() {
            let is_alpha = channel.role == Component::Alpha;
            let words = if is_alpha { output } else { Words::native_u16(depth) };
            let builder = LineBuilder::new(inner.as_ref(), &[channel.role], width, words)?;
            channels.push(Channel { tap: Tap::plain(streams.len(), output), ..*channel });
            streams.push(Stream {
                builder,
                is_alpha,
                row: None,
                line: vec![0; output.tight_len(width.into()) as usize],
            });
        }
        Ok(Self { inner, table, codes: vec![0; width as usize], channels, streams })
    }
}

/// Not inlined, so that the compiler knows that the three slices lie apart.
#[inline(never)]
fn look_up<T: Copy, const SIZE: usize>(
    table: &[T],
    codes: &[u16],
    line: &mut [u8],
    bytes: impl Fn(T) -> [u8; SIZE],
) {
    // Masking by the table's length, a power of two, spares a bounds check.
    let Some(mask) = table.len().checked_sub(1) else { return };
    for (sample, &code) in line.as_chunks_mut().0.iter_mut().zip(codes) {
        *sample = bytes(table[usize::from(code) & mask]);
    }
}

impl Rows for LookupRows<'_> {
    fn shape(&self) -> Shape {
        self.inner.shape()
    }

    fn channels(&self) -> &[Channel] {
        &self.channels
    }

    fn load(&mut self, stream: usize, row: u32) -> Result<()> {
        let stream = &mut self.streams[stream];
        if stream.row.replace(row) == Some(row) {
            return Ok(());
        }
        if stream.is_alpha {
            return stream.builder.build(self.inner.as_mut(), row, &mut stream.line);
        }
        stream.builder.build(
            self.inner.as_mut(),
            row,
            bytemuck::cast_slice_mut(&mut self.codes),
        )?;
        match &self.table {
            Table::Bytes(table) => look_up(table, &self.codes, &mut stream.line, u8::to_ne_bytes),
            Table::Integers(table) => {
                look_up(table, &self.codes, &mut stream.line, u16::to_ne_bytes)
            }
            Table::Floats(table) => look_up(table, &self.codes, &mut stream.line, f32::to_ne_bytes),
        }
        Ok(())
    }

    fn line(&self, stream: usize) -> &[u8] {
        &self.streams[stream].line
    }
}

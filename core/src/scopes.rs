//! Histograms and waveforms of code values.

use crate::layout::Subsampling;
use crate::memory::Plain;
use crate::{Component, Decode, Picture, PixelFormat, Result, Sample, Source};

/// Rows decoded at a time. Even, so that 4:2:0 rows stay in their pairs.
const BAND_ROWS: usize = 64;

/// One component's statistics.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scope {
    /// The component.
    pub component: Component,
    /// Its lowest and its highest code value; `None` if there is no finite one.
    pub extremes: Option<(f32, f32)>,
    /// Counts in equal bins over [`Scopes::scale`]: one for each code up to 10 bits, else 1024.
    pub histogram: Vec<u32>,
    /// [`Scopes::LEVELS`] rows of counts, lowest level first, with [`Scopes::columns`] in each.
    pub waveform: Vec<u32>,
}

/// Statistics of a picture's code values, taken at their full depth and before any conversion.
///
/// ```
/// use dpxkit::{Component, Reader, Scopes};
///
/// let file = dpxkit::test_chart(256, 144, 0)?;
/// let scopes = Scopes::measure(&Reader::from_slice(&file)?.picture()?, &[Component::Green], 1)?;
/// assert_eq!(scopes.components[0].extremes, Some((0.0, 1023.0)));
/// assert_eq!(scopes.components[0].histogram.iter().sum::<u32>(), 256 * 144);
/// # Ok::<(), dpxkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scopes {
    /// The code values at the two ends of every scale. For floats they take in 0, 1 and the data.
    pub scale: (f32, f32),
    /// A waveform's columns, from left to right of the upright picture.
    pub columns: usize,
    /// The statistics, in the order asked for.
    pub components: Vec<Scope>,
}

impl Scopes {
    /// The rows of a waveform.
    pub const LEVELS: usize = 256;

    /// Measures every `step`-th pixel of every `step`-th row that the file holds.
    pub fn measure<S: Source>(
        picture: &Picture<'_, S>,
        components: &[Component],
        step: u32,
    ) -> Result<Self> {
        let sampler = Sampler::new(picture, components, step.max(1) as usize)?;
        let depth = picture.depth();
        let bins = 1 << depth.min(10);
        let empty = |&component| Scope {
            component,
            extremes: None,
            histogram: vec![0; bins],
            waveform: vec![0; Self::LEVELS * sampler.columns],
        };
        let components = components.iter().map(empty).collect();
        let mut scopes = Self { scale: (0.0, 1.0), columns: sampler.columns, components };
        if depth > 16 {
            scopes.count_floats(&sampler)?;
        } else {
            scopes.count_integers(&sampler)?;
        }
        Ok(scopes)
    }

    fn count_integers<S: Source>(&mut self, sampler: &Sampler<S>) -> Result<()> {
        let depth = sampler.picture.depth();
        let largest = (1u32 << depth) - 1;
        // Decoding moves signed codes up by half their range, and widens single bits to 8.
        let signed = sampler.picture.elements().all(|element| element.is_signed());
        let lowest = if signed { -(largest.div_ceil(2) as f32) } else { 0.0 };
        self.scale = (lowest, lowest + largest as f32);
        let wide = depth.max(8);
        let (to_code, to_bin, to_level) = (wide - depth, wide - depth.min(10), wide - 8);
        sampler.visit(Sample::Bits(wide), |plane, row: &[u16], columns| {
            let scope = &mut self.components[plane];
            for (&code, &column) in row.iter().zip(columns) {
                scope.histogram[usize::from(code >> to_bin)] += 1;
                scope.waveform[usize::from(code >> to_level) * self.columns + column] += 1;
            }
            let (low, high) = row
                .iter()
                .fold((u16::MAX, 0), |(low, high), &code| (low.min(code), high.max(code)));
            [low, high]
                .into_iter()
                .for_each(|code| scope.reach(f32::from(code >> to_code) + lowest));
        })
    }

    fn count_floats<S: Source>(&mut self, sampler: &Sampler<S>) -> Result<()> {
        sampler.visit(Sample::F32, |plane, row: &[f32], _| {
            let finite = row.iter().filter(|value| value.is_finite());
            finite.for_each(|&value| self.components[plane].reach(value));
        })?;
        for (low, high) in self.components.iter().filter_map(|scope| scope.extremes) {
            self.scale = (self.scale.0.min(low), self.scale.1.max(high));
        }
        let (low, high) = self.scale;
        sampler.visit(Sample::F32, |plane, row: &[f32], columns| {
            let scope = &mut self.components[plane];
            let bins = scope.histogram.len();
            for (value, &column) in row.iter().zip(columns).filter(|(value, _)| !value.is_nan()) {
                let bin = (((value - low) / (high - low) * bins as f32) as usize).min(bins - 1);
                scope.histogram[bin] += 1;
                scope.waveform[bin * Self::LEVELS / bins * self.columns + column] += 1;
            }
        })
    }
}

impl Scope {
    fn reach(&mut self, value: f32) {
        let (low, high) = self.extremes.unwrap_or((value, value));
        self.extremes = Some((low.min(value), high.max(value)));
    }
}

/// Goes through the chosen stored pixels, and knows the waveform column of each.
struct Sampler<'a, S> {
    picture: &'a Picture<'a, S>,
    components: &'a [Component],
    subsampling: Subsampling,
    pixels: Vec<u32>,
    rows: Vec<u32>,
    columns: usize,
    /// By stored pixel, or by stored row where rows are shown as columns.
    column_of: Vec<usize>,
}

impl<'a, S: Source> Sampler<'a, S> {
    fn new(picture: &'a Picture<'a, S>, components: &'a [Component], step: usize) -> Result<Self> {
        const MOST_COLUMNS: usize = 384;
        // Whole rows give colour differences as they are stored, with none made up in between.
        let subsampling = if step == 1 { picture.subsampling() } else { Subsampling::None };
        let present = picture.rows_present()? & !u32::from(subsampling == Subsampling::Both);
        let (orientation, upright) =
            (picture.orientation(), picture.output_size(&Decode::new().upright()));
        let spacing = if subsampling == Subsampling::None { step } else { 2 };
        let columns = (upright.0 as usize).div_ceil(spacing).min(MOST_COLUMNS);
        let mut column_of = vec![0; upright.0 as usize];
        for x in 0..upright.0 {
            let (pixel, row) = orientation.to_stored((x, 0), upright);
            let stored = if orientation.transposes() { row } else { pixel };
            column_of[stored as usize] = x as usize * columns / upright.0 as usize;
        }
        let pixels = (0..picture.size().0).step_by(step).collect();
        let rows = (0..present).step_by(step).collect();
        Ok(Self { picture, components, subsampling, pixels, rows, columns, column_of })
    }

    /// Gives `count` each row of each component: its index, its samples and their columns.
    fn visit<T: Plain>(
        &self,
        sample: Sample,
        mut count: impl FnMut(usize, &[T], &[usize]),
    ) -> Result<()> {
        let format = PixelFormat::planar(sample, self.components).subsampled(self.subsampling);
        let mut columns = Vec::new();
        for rows in self.rows.chunks(BAND_ROWS) {
            let options = Decode::new().grid(self.pixels.clone(), rows.to_vec());
            let band = self.picture.to_vec::<T>(&format, &options)?;
            let mut band = band.as_slice();
            for plane in 0..self.components.len() {
                let (width, height) =
                    format.plane_extent(plane, self.picture.output_size(&options));
                columns.clear();
                let pixels = self.pixels.iter().step_by(self.pixels.len() / width as usize);
                let transposed = self.picture.orientation().transposes();
                columns.extend(
                    pixels.map(|&x| if transposed { 0 } else { self.column_of[x as usize] }),
                );
                for &row in rows.iter().step_by(rows.len() / height as usize) {
                    if transposed {
                        columns.fill(self.column_of[row as usize]);
                    }
                    count(plane, band.split_off(..width as usize).unwrap_or_default(), &columns);
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Component::{Cb, Cr, Luma};
    use crate::{Encoder, Frame, Header, ReadOptions, Reader, field};

    fn file<T: Plain>(
        size: (u32, u32),
        format: &PixelFormat,
        orientation: u32,
        values: &[T],
    ) -> Vec<u8> {
        let mut header = Header::new();
        header.set(field::ORIENTATION, orientation).unwrap();
        let encoder = Encoder { header: Some(header), ..Encoder::new() };
        let mut file = Vec::new();
        encoder.encode(&Frame::contiguous(size, format, values).unwrap(), &mut file).unwrap();
        file
    }

    fn measure(file: &[u8], components: &[Component]) -> Scopes {
        let options = ReadOptions { recover: true, ..ReadOptions::default() };
        let reader = Reader::with_options(file, &options).unwrap();
        Scopes::measure(&reader.picture().unwrap(), components, 1).unwrap()
    }

    fn filled(counts: &[u32]) -> Vec<(usize, u32)> {
        counts.iter().copied().enumerate().filter(|&(_, count)| count > 0).collect()
    }

    #[test]
    fn the_waveform_follows_the_upright_picture() {
        let grey = PixelFormat::planar(Sample::Bits(10), &[Luma]);
        // The first stored pixel is white; these are the columns where each orientation shows it.
        for (orientation, column) in (0..).zip([0, 3, 0, 3, 0, 1, 0, 1]) {
            let codes = [1023u16, 0, 0, 0, 0, 0, 0, 1];
            let scopes = measure(&file((4, 2), &grey, orientation, &codes), &[Luma]);
            let scope = &scopes.components[0];
            assert_eq!(filled(&scope.waveform[255 * scopes.columns..]), [(column, 1)]);
            assert_eq!(filled(&scope.histogram), [(0, 6), (1, 1), (1023, 1)]);
        }
    }

    #[test]
    fn subsampled_colour_is_counted_as_stored() {
        let format = PixelFormat::planar(Sample::Bits(10), &[Luma, Cb, Cr]);
        let format = format.subsampled(Subsampling::Horizontal);
        let codes = [64u16, 64, 940, 940, 100, 900, 512, 512];
        let scopes = measure(&file((4, 1), &format, 0, &codes), &[Luma, Cb, Cr]);
        assert_eq!(filled(&scopes.components[1].histogram), [(100, 1), (900, 1)]);
        assert_eq!(scopes.components[0].extremes, Some((64.0, 940.0)));
    }

    #[test]
    fn the_scale_of_floats_takes_in_their_finite_values() {
        let grey = PixelFormat::planar(Sample::F32, &[Luma]);
        let scopes = measure(&file((4, 1), &grey, 0, &[-1.0, 3.0, f32::NAN, 1.0]), &[Luma]);
        assert_eq!(scopes.scale, (-1.0, 3.0));
        assert_eq!(filled(&scopes.components[0].histogram), [(0, 1), (512, 1), (1023, 1)]);
    }

    #[test]
    fn lines_that_a_cut_file_has_lost_are_not_counted() {
        let whole = file((2, 3), &PixelFormat::planar(Sample::U16, &[Luma]), 0, &[40_001u16; 6]);
        let scope = &measure(&whole[..whole.len() - 3], &[Luma]).components[0];
        assert_eq!(scope.extremes, Some((40_001.0, 40_001.0)));
        assert_eq!(filled(&scope.histogram), [(625, 4)]);
    }
}

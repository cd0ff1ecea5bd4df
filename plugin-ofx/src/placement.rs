//! Where the picture lies among the output's pixels.

use std::ops::Range;

use crate::choices::Fit;
use crate::ofx::Rect;

/// The picture's place along one axis. Both axes run as in the file: rightwards and downwards.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    /// The output coordinate of the picture's first edge.
    start: f64,
    /// The output pixels for each of the picture's.
    zoom: f64,
    /// The picture's pixels.
    length: u32,
}

impl Axis {
    /// The indices of those among `outputs` that the picture touches.
    pub fn covered(self, outputs: Range<i64>) -> Range<usize> {
        const ROUNDING: f64 = 1e-6;
        let end = self.start + self.zoom * f64::from(self.length);
        let index =
            |edge: f64| ((edge as i64).clamp(outputs.start, outputs.end) - outputs.start) as usize;
        index((self.start + ROUNDING).floor())..index((end - ROUNDING).ceil())
    }

    /// The picture's pixel under the centre of an output pixel.
    pub fn nearest(self, output: i64) -> u32 {
        (self.centre(output) as u32).min(self.length - 1)
    }

    /// The picture's pixels that blend into an output pixel.
    ///
    /// The weights form a tent, which widens as the picture shrinks so that every pixel counts.
    pub fn blend(self, output: i64) -> Blend {
        let middle = (self.centre(output) - 0.5).clamp(0.0, f64::from(self.length - 1));
        let reach = self.zoom.recip().max(1.0);
        let first = ((middle - reach).floor() + 1.0) as u32;
        let end = ((middle + reach).ceil() as u32).min(self.length);
        let tent = (first..end).map(|pixel| reach - (f64::from(pixel) - middle).abs());
        let total: f64 = tent.clone().sum();
        Blend { pixels: first..end, weights: tent.map(|weight| (weight / total) as f32).collect() }
    }

    /// The same place for every `n`th pixel alone, and `n`. A thumbnail needs no more than a few
    /// samples each way, and must not cost what the whole picture does.
    pub fn thinned(self) -> (Self, u32) {
        const LEAST_SAMPLES: f64 = 4.0;
        let step = ((self.zoom.recip() / LEAST_SAMPLES) as u32).clamp(1, self.length);
        (Self { zoom: self.zoom * f64::from(step), length: self.length / step, ..self }, step)
    }

    fn centre(self, output: i64) -> f64 {
        (output as f64 + 0.5 - self.start) / self.zoom
    }
}

/// Some of the picture's pixels along one axis, and a weight for each.
pub struct Blend {
    pub pixels: Range<u32>,
    weights: Vec<f32>,
}

impl Blend {
    /// Its part in `strip`: where that starts in the strip, and its weights.
    pub fn within(&self, strip: &Range<u32>) -> (usize, &[f32]) {
        let (start, end) = (self.pixels.start.max(strip.start), self.pixels.end.min(strip.end));
        if start >= end {
            return (0, &[]);
        }
        let weights = &self.weights[(start - self.pixels.start) as usize..];
        ((start - strip.start) as usize, &weights[..(end - start) as usize])
    }
}

/// The picture's place in the output.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub across: Axis,
    /// In output coordinates turned over: the host's row `y` is `-1 - y` here.
    pub down: Axis,
}

impl Placement {
    /// On the origin and at the render scale, for a host that took our region of definition.
    pub fn own_size([width, height]: [u32; 2], scale: [f64; 2]) -> Self {
        Self {
            across: Axis { start: 0.0, zoom: scale[0], length: width },
            down: Axis { start: -f64::from(height) * scale[1], zoom: scale[1], length: height },
        }
    }

    /// Inside a frame that the host chose. `stretch` is the file's pixel aspect over the frame's.
    pub fn fitted(size: [u32; 2], stretch: f64, frame: Rect, scale: [f64; 2], fit: Fit) -> Self {
        let room = [frame.width() as f64, frame.height() as f64];
        let pixels = size.map(f64::from);
        let undistorted = [pixels[0] * scale[0] * stretch, pixels[1] * scale[1]];
        let ratios = [room[0] / undistorted[0], room[1] / undistorted[1]];
        let extent = match fit {
            Fit::Inside => undistorted.map(|side| side * ratios[0].min(ratios[1])),
            Fit::Fill => undistorted.map(|side| side * ratios[0].max(ratios[1])),
            Fit::Stretch => room,
            Fit::Centre => [pixels[0] * scale[0], pixels[1] * scale[1]],
        };
        let edges = [f64::from(frame.left), -f64::from(frame.top)];
        let [across, down] = [0, 1].map(|axis| {
            // On whole pixels, so that a picture that needs no resizing is copied exactly.
            let extent = extent[axis].round().max(1.0);
            let start = edges[axis] + ((room[axis] - extent) / 2.0).floor();
            Axis { start, zoom: extent / pixels[axis], length: size[axis] }
        });
        Self { across, down }
    }

    /// Whether one of the picture's pixels is one of the output's.
    pub fn is_one_to_one(self) -> bool {
        self.across.zoom == 1.0 && self.down.zoom == 1.0
    }
}

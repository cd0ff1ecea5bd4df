//! From R', G', B' to linear light, and on to a display.

use super::tables::{LightTable, SignalTable};
use super::{ColorSpec, Curve, Mat3, Primaries, Triple, adx, apply_matrix, multiply, rescale};
use crate::error::{Error, Result};

/// What decoded values stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Look {
    /// The file's own code values.
    #[default]
    Codes,
    /// Linear light, by the picture's [`Curve`]. Only float samples can hold all of it.
    Linear,
    /// A preview in sRGB. Log, PQ and HLG get a soft shoulder. Video, integers labelled linear
    /// and unlabelled pictures are shown as their codes are, as players do.
    Display,
}

/// A look, and what the caller has chosen about it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rendering {
    pub look: Look,
    pub curve: Option<Curve>,
    pub primaries: Option<Primaries>,
    pub exposure: f32,
}

/// BT.2408's reference white, in the linear light of [`Curve::Pq`].
const HDR_WHITE: f64 = 2.03;
/// Where highlights start to be compressed.
const SHOULDER: f64 = 0.6;

pub(crate) struct Renderer {
    /// ADX only: the scale of its densities.
    density: Option<(f64, f64)>,
    curve: Curve,
    gain: f64,
    primaries: Option<Mat3>,
    display: bool,
    shoulder: bool,
    tables: Option<(SignalTable, LightTable)>,
}

impl Renderer {
    /// `None` for [`Look::Codes`].
    pub fn new(rendering: &Rendering, color: &ColorSpec) -> Result<Option<Self>> {
        let display = match rendering.look {
            Look::Codes => return Ok(None),
            look => look == Look::Display,
        };
        let is_float = color.depth > 16;
        let curve = match (rendering.curve, color.curve) {
            (None, None) if is_float => Curve::Linear,
            (None, None | Some(Curve::Linear)) if display && !is_float => Curve::Srgb,
            (Some(curve), _) | (None, Some(curve)) => curve,
            (None, None) => {
                return Err(Error::usage(
                    "the header does not name a transfer curve: choose one to get linear light",
                ));
            }
        };
        if !curve.is_usable() || !rendering.exposure.is_finite() {
            let why = "a log curve needs 0 <= black < white <= 1023, a gamma 0.1 to 10, and an exposure a number";
            return Err(Error::usage(why));
        }
        let (curve, white) = match curve {
            Curve::Bt709 | Curve::Smpte240 | Curve::Xvycc if display => (Curve::Srgb, 1.0),
            Curve::Pq if display => (curve, HDR_WHITE),
            Curve::Hlg if display => (curve, curve.to_linear(0.75)),
            _ => (curve, 1.0),
        };
        let from = if curve == Curve::Adx { Some(Primaries::Aces) } else { color.primaries };
        let to = if display { Some(Primaries::Bt709) } else { rendering.primaries };
        if !display && to.is_some() && from.is_none() {
            return Err(Error::usage(
                "the header does not name its primaries, so they cannot be converted",
            ));
        }
        let mut primaries =
            from.zip(to).filter(|(from, to)| from != to).map(|(from, to)| from.matrix_to(to));
        if curve == Curve::Adx {
            primaries =
                Some(primaries.map_or(adx::EXPOSURE_TO_ACES, |matrix| {
                    multiply(&matrix, &adx::EXPOSURE_TO_ACES)
                }));
        }
        Ok(Some(Self {
            density: (curve == Curve::Adx).then(|| adx::density_scale(color.depth)),
            curve,
            gain: f64::from(rendering.exposure).exp2() / white,
            primaries,
            display,
            shoulder: curve.is_density() || matches!(curve, Curve::Pq | Curve::Hlg),
            tables: None,
        }))
    }

    /// Whether a component's result depends on the others.
    pub fn mixes_components(&self) -> bool {
        self.primaries.is_some()
    }

    /// The result for a neutral pixel, or for any component where they are not mixed.
    pub fn neutral(&self, signal: f64) -> f64 {
        let light =
            self.light(self.density.map_or(signal, |(offset, gain)| (signal + offset) * gain));
        if self.display { self.shown(light) } else { light }
    }

    fn light(&self, signal: f64) -> f64 {
        self.gain
            * if self.density.is_some() {
                adx::exposure(signal)
            } else {
                self.curve.to_linear(signal)
            }
    }

    fn shown(&self, light: f64) -> f64 {
        let excess = (light - SHOULDER) / (1.0 - SHOULDER);
        let light = if self.shoulder && excess > 0.0 {
            1.0 - (1.0 - SHOULDER) / (1.0 + excess)
        } else {
            light
        };
        Curve::Srgb.to_signal(light.clamp(0.0, 1.0))
    }

    pub fn render(&mut self, lines: &mut Triple) {
        if let Some((offset, gain)) = self.density {
            lines.iter_mut().for_each(|line| rescale(line, offset as f32, gain as f32));
            apply_matrix(&adx::TO_INDEPENDENT_DENSITY, lines);
        }
        let (signals, lights) = self.tables.take().unwrap_or_else(|| {
            (
                SignalTable::new(|signal| self.light(signal)),
                LightTable::new(self.display, |light| self.shown(light)),
            )
        });
        for line in lines.iter_mut() {
            match self.curve {
                Curve::Linear => rescale(line, 0.0, self.gain as f32),
                _ => line.iter_mut().for_each(|value| {
                    *value =
                        signals.get(*value).unwrap_or_else(|| self.light(f64::from(*value)) as f32);
                }),
            }
        }
        if let Some(matrix) = &self.primaries {
            apply_matrix(matrix, lines);
        }
        if self.display {
            lines
                .iter_mut()
                .for_each(|line| line.iter_mut().for_each(|value| *value = lights.get(*value)));
        }
        self.tables = Some((signals, lights));
    }
}

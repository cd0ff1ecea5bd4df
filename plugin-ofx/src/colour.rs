//! What the output's numbers mean: how to get them, and what to call them.

use std::ffi::CStr;

use dpxkit::{ColorModel, Curve, Decode, Look, Primaries, SignalRange};

use crate::choices::{Colour, Transfer};
use crate::controls;
use crate::footage::Picture;
use crate::ofx::names::{kOfxImageEffectColourManagementCore, kOfxImageEffectColourManagementFull};
use crate::ofx::{Params, Result};

/// Data that no host should convert.
pub const RAW: &CStr = c"ofx_raw";

/// The artist's controls over colour.
pub struct Colouring {
    output: Colour,
    transfer: Transfer,
    black: Option<u32>,
    white: Option<u32>,
}

impl Colouring {
    pub fn read(params: Params) -> Result<Self> {
        Ok(Self {
            output: controls::COLOUR.get(params)?,
            transfer: controls::TRANSFER.get(params)?,
            black: controls::BLACK_POINT.get_if_given(params)?,
            white: controls::WHITE_POINT.get_if_given(params)?,
        })
    }

    pub fn apply(&self, picture: &Picture, decode: Decode) -> Decode {
        match (self.output, self.curve(picture)) {
            (Colour::CodeValues, _) => decode,
            (Colour::Linear, None) => decode.look(Look::Linear),
            (Colour::Linear, Some(curve)) => decode.look(Look::Linear).curve(curve),
        }
    }

    /// The output's name in OpenFX's colour configuration, as exact as the host's style allows.
    pub fn colourspace(&self, picture: &Picture, style: &CStr) -> &'static CStr {
        let is_full = style == kOfxImageEffectColourManagementFull;
        let has_exact_names = is_full || style == kOfxImageEffectColourManagementCore;
        let is_float = picture.depth() > 16;
        let Some(curve) = self.curve(picture).or(is_float.then_some(Curve::Linear)) else {
            return RAW;
        };
        let primaries =
            if curve == Curve::Adx { Some(Primaries::Aces) } else { picture.color().primaries };
        let primaries = primaries.filter(|_| has_exact_names);

        // The named spaces run from 0 to 1. YCbCr is expanded to that; other code values are not.
        let has_own_levels =
            picture.model() != ColorModel::YCbCr && picture.color().range() != SignalRange::Full;
        // FFmpeg labels every picture linear.
        let is_doubtful =
            self.transfer == Transfer::FromHeader && curve == Curve::Linear && !is_float;
        let curve = match self.output {
            Colour::Linear => Curve::Linear,
            Colour::CodeValues if has_own_levels || is_doubtful => return RAW,
            Colour::CodeValues => curve,
        };
        match (curve, primaries) {
            (Curve::Linear, Some(Primaries::Aces)) => c"ACES2065-1",
            (Curve::Linear, Some(Primaries::Bt709)) => c"lin_rec709_srgb",
            (Curve::Linear, Some(Primaries::Bt2020)) => c"lin_rec2020",
            (Curve::Linear, Some(Primaries::P3D65)) => c"lin_p3d65",
            (Curve::Linear, _) => c"ofx_scene_linear",
            (Curve::Adx, _) if is_full && picture.depth() == 10 => c"ADX10",
            (Curve::Adx, _) if is_full && picture.depth() == 16 => c"ADX16",
            (Curve::Adx | Curve::Log { .. }, _) => c"ofx_scene_log",
            (Curve::Pq, Some(Primaries::Bt2020)) => c"rec2100_pq_display",
            (Curve::Pq, Some(Primaries::P3D65)) => c"st2084_p3d65_display",
            (Curve::Hlg, Some(Primaries::Bt2020)) => c"rec2100_hlg_display",
            (Curve::Pq | Curve::Hlg, _) => c"ofx_display_hdr",
            (Curve::Srgb, Some(Primaries::Bt709)) => c"srgb_display",
            (Curve::Bt709 | Curve::Gamma(2.4), Some(Primaries::Bt709)) => c"rec1886_rec709_display",
            (Curve::Bt709 | Curve::Gamma(2.4), Some(Primaries::Bt2020)) => {
                c"rec1886_rec2020_display"
            }
            _ => c"ofx_display_sdr",
        }
    }

    fn curve(&self, picture: &Picture) -> Option<Curve> {
        let stated = picture.color().curve;
        let curve = match self.transfer {
            Transfer::FromHeader => stated?,
            Transfer::Log => {
                stated.filter(|curve| matches!(curve, Curve::Log { .. })).unwrap_or(Curve::LOG)
            }
            Transfer::Adx => Curve::Adx,
            Transfer::Linear => Curve::Linear,
            Transfer::Srgb => Curve::Srgb,
            Transfer::Bt709 => Curve::Bt709,
            Transfer::Gamma22 => Curve::Gamma(2.2),
            Transfer::Gamma24 => Curve::Gamma(2.4),
            Transfer::Gamma26 => Curve::Gamma(2.6),
            Transfer::Pq => Curve::Pq,
            Transfer::Hlg => Curve::Hlg,
        };
        let Curve::Log { black, white } = curve else { return Some(curve) };
        let point = |given: Option<u32>, stated| given.map_or(stated, |code| code as f32);
        Some(Curve::Log { black: point(self.black, black), white: point(self.white, white) })
    }
}

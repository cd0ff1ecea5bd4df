use super::adx;

/// The curve between a signal, 0.0 to 1.0, and linear light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Curve {
    /// None.
    Linear,
    /// Printing density, as in Cineon: 0.002 of density to a 10-bit code, on a negative of gamma
    /// 0.6. The black point becomes 0.0 and the white point 1.0.
    Log {
        /// The black point, as a 10-bit code at any depth.
        black: f32,
        /// The white point, as a 10-bit code at any depth.
        white: f32,
    },
    /// The Academy Density Exchange encoding (ST 2065-3). Its light is ACES.
    Adx,
    /// The camera curve of BT.601, BT.709 and BT.2020.
    Bt709,
    /// The camera curve of SMPTE 240M.
    Smpte240,
    /// BT.709's curve, mirrored below black (IEC 61966-2-4).
    Xvycc,
    /// IEC 61966-2-1.
    Srgb,
    /// A pure power law with this exponent.
    Gamma(f32),
    /// BT.2100's perceptual quantizer. Linear 1.0 is 100 cd/m², so the signal's top is 100.0.
    Pq,
    /// BT.2100's hybrid log-gamma camera curve. The signal's top is 1.0.
    Hlg,
}

const PQ_M1: f64 = 2610.0 / 16384.0;
const PQ_M2: f64 = 2523.0 / 4096.0 * 128.0;
const PQ_C2: f64 = 2413.0 / 4096.0 * 32.0;
const PQ_C3: f64 = 2392.0 / 4096.0 * 32.0;
const PQ_C1: f64 = PQ_C3 - PQ_C2 + 1.0;
const HLG_A: f64 = 0.178_832_77;
const HLG_B: f64 = 1.0 - 4.0 * HLG_A;
const HLG_C: f64 = 0.559_910_729_529_562;
/// 10-bit codes to a tenfold rise in exposure.
const CODES_PER_DECADE: f64 = 0.6 / 0.002;

/// A power law with a straight toe.
struct Segmented {
    slope: f64,
    /// The light at which the toe ends.
    toe: f64,
    offset: f64,
    exponent: f64,
}

const BT709: Segmented = Segmented { slope: 4.5, toe: 0.018, offset: 0.099, exponent: 0.45 };
const SMPTE_240: Segmented = Segmented { slope: 4.0, toe: 0.0228, offset: 0.1115, exponent: 0.45 };
const SRGB: Segmented =
    Segmented { slope: 12.92, toe: 0.003_130_8, offset: 0.055, exponent: 1.0 / 2.4 };

impl Segmented {
    fn encode(&self, light: f64) -> f64 {
        if light < self.toe {
            light * self.slope
        } else {
            (1.0 + self.offset) * light.powf(self.exponent) - self.offset
        }
    }

    fn decode(&self, signal: f64) -> f64 {
        let light =
            ((signal.max(0.0) + self.offset) / (1.0 + self.offset)).powf(1.0 / self.exponent);
        if light < self.toe { signal / self.slope } else { light }
    }
}

impl Curve {
    /// Printing density with the usual black and white points, 95 and 685.
    pub const LOG: Self = Self::Log { black: 95.0, white: 685.0 };

    /// The light that a signal stands for. For ADX that is of a neutral pixel of 10-bit codes:
    /// the whole transform also mixes the components.
    ///
    /// ```
    /// assert!((dpxkit::Curve::LOG.to_linear(685.0 / 1023.0) - 1.0).abs() < 1e-12);
    /// ```
    pub fn to_linear(self, signal: f64) -> f64 {
        match self {
            Self::Linear => signal,
            Self::Log { black, white } => {
                let exposure = |code: f64| 10f64.powf((code - f64::from(white)) / CODES_PER_DECADE);
                let floor = exposure(black.into());
                (exposure(signal * 1023.0) - floor) / (1.0 - floor)
            }
            Self::Adx => {
                let (offset, gain) = adx::density_scale(10);
                adx::exposure((signal + offset) * gain)
            }
            Self::Bt709 => BT709.decode(signal),
            Self::Smpte240 => SMPTE_240.decode(signal),
            Self::Xvycc => BT709.decode(signal.abs()).copysign(signal),
            Self::Srgb => SRGB.decode(signal),
            Self::Gamma(gamma) => signal.abs().powf(gamma.into()).copysign(signal),
            Self::Pq => {
                // The curve has a pole not far above 1.0.
                let power = signal.clamp(0.0, 1.5).powf(1.0 / PQ_M2);
                100.0 * ((power - PQ_C1).max(0.0) / (PQ_C2 - PQ_C3 * power)).powf(1.0 / PQ_M1)
            }
            Self::Hlg if signal <= 0.5 => signal * signal.abs() / 3.0,
            Self::Hlg => (((signal - HLG_C) / HLG_A).exp() + HLG_B) / 12.0,
        }
    }

    /// The signal for some light, for the curves that signal formats and displays are built on.
    pub(super) fn to_signal(self, light: f64) -> f64 {
        match self {
            Self::Srgb => SRGB.encode(light),
            Self::Pq => {
                let power = (light.max(0.0) / 100.0).powf(PQ_M1);
                ((PQ_C1 + PQ_C2 * power) / (1.0 + PQ_C3 * power)).powf(PQ_M2)
            }
            Self::Hlg if light <= 1.0 / 12.0 => (3.0 * light.abs()).sqrt().copysign(light),
            Self::Hlg => HLG_A * (12.0 * light - HLG_B).ln() + HLG_C,
            _ => BT709.encode(light),
        }
    }

    /// Whether its parameters give finite light.
    pub(super) fn is_usable(self) -> bool {
        match self {
            Self::Log { black, white } => 0.0 <= black && black < white && white <= 1023.0,
            Self::Gamma(gamma) => (0.1..=10.0).contains(&gamma),
            _ => true,
        }
    }

    pub(super) fn is_density(self) -> bool {
        matches!(self, Self::Log { .. } | Self::Adx)
    }
}

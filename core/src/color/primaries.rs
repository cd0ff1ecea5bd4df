use super::{Mat3, invert, multiply, transform};

/// A set of three primaries and a white.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primaries {
    /// BT.709 and sRGB.
    Bt709,
    /// BT.601 with 625 lines, and PAL.
    Bt601Pal,
    /// BT.601 with 525 lines, SMPTE 170M and 240M.
    Bt601Ntsc,
    /// BT.2020 and BT.2100.
    Bt2020,
    /// P3 with a D65 white.
    P3D65,
    /// P3 with the DCI white.
    P3Dci,
    /// P3 with the ACES white.
    P3D60,
    /// ACES AP0 (ST 2065-1).
    Aces,
}

const BRADFORD: Mat3 =
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]];

fn xyz([x, y]: [f64; 2]) -> [f64; 3] {
    [x / y, 1.0, (1.0 - x - y) / y]
}

fn diagonal([a, b, c]: [f64; 3]) -> Mat3 {
    [[a, 0.0, 0.0], [0.0, b, 0.0], [0.0, 0.0, c]]
}

impl Primaries {
    /// CIE x and y of red, green, blue and white.
    pub fn chromaticities(self) -> [[f64; 2]; 4] {
        const D65: [f64; 2] = [0.3127, 0.3290];
        const ACES_WHITE: [f64; 2] = [0.32168, 0.33767];
        let p3 = |white| [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060], white];
        match self {
            Self::Bt709 => [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06], D65],
            Self::Bt601Pal => [[0.64, 0.33], [0.29, 0.60], [0.15, 0.06], D65],
            Self::Bt601Ntsc => [[0.630, 0.340], [0.310, 0.595], [0.155, 0.070], D65],
            Self::Bt2020 => [[0.708, 0.292], [0.170, 0.797], [0.131, 0.046], D65],
            Self::P3D65 => p3(D65),
            Self::P3Dci => p3([0.314, 0.351]),
            Self::P3D60 => p3(ACES_WHITE),
            Self::Aces => [[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.0770], ACES_WHITE],
        }
    }

    /// From linear RGB to Bradford's cone responses, scaled so that white is (1, 1, 1).
    fn to_adapted_cones(self) -> Mat3 {
        let [red, green, blue, white] = self.chromaticities().map(xyz);
        let columns = [0, 1, 2].map(|row| [red[row], green[row], blue[row]]);
        let to_xyz = multiply(&columns, &diagonal(transform(&invert(&columns), white)));
        let adapt = diagonal(transform(&BRADFORD, white).map(f64::recip));
        multiply(&adapt, &multiply(&BRADFORD, &to_xyz))
    }

    /// The matrix that takes linear RGB to other primaries, with white staying white.
    pub(super) fn matrix_to(self, other: Self) -> Mat3 {
        multiply(&invert(&other.to_adapted_cones()), &self.to_adapted_cones())
    }
}

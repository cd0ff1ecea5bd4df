use std::fmt;
use std::str::FromStr;

use crate::error::Error;

/// Frames per second as an exact fraction.
///
/// ```
/// let rate = dpxkit::FrameRate::from_fps(23.976).unwrap();
/// assert_eq!((rate.numerator(), rate.denominator(), rate.nominal()), (24000, 1001, 24));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameRate {
    numerator: u32,
    denominator: u32,
}

impl FrameRate {
    /// The fraction in lowest terms, unless a part of it is zero.
    pub fn new(numerator: u32, denominator: u32) -> Option<Self> {
        (numerator != 0 && denominator != 0).then(|| {
            let (numerator, denominator) = lowest_terms(numerator, denominator);
            Self { numerator, denominator }
        })
    }

    /// The rate that a rounded figure stands for: 23.976 and 23.98 are 24000/1001. `None` outside
    /// 0.001 to 100,000, since writers leave junk in unset floats.
    pub fn from_fps(fps: f64) -> Option<Self> {
        if !(0.001..=100_000.0).contains(&fps) {
            return None;
        }
        let whole = fps.round();
        if (12.0..=240.0).contains(&whole) && (fps - whole / 1.001).abs() < 0.0065 {
            return Self::new(whole as u32 * 1000, 1001);
        }
        Self::new((fps * 1000.0).round() as u32, 1000)
    }

    /// The top of the fraction.
    pub fn numerator(self) -> u32 {
        self.numerator
    }

    /// The bottom of the fraction.
    pub fn denominator(self) -> u32 {
        self.denominator
    }

    /// The rate as a float.
    pub fn fps(self) -> f64 {
        f64::from(self.numerator) / f64::from(self.denominator)
    }

    /// The whole number of frames that time code counts in a second.
    pub fn nominal(self) -> u32 {
        (self.fps().round() as u32).max(1)
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}

impl FromStr for FrameRate {
    type Err = Error;

    /// Reads `24`, `23.976` or `24000/1001`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || match text.split_once('/') {
            Some((top, bottom)) => Self::new(top.trim().parse().ok()?, bottom.trim().parse().ok()?),
            None => Self::from_fps(text.trim().parse().ok()?),
        };
        parse().ok_or_else(|| {
            Error::usage(format!("{text:?} is not a frame rate such as 24, 23.976 or 24000/1001"))
        })
    }
}

/// Both numbers must be positive.
pub(super) fn lowest_terms(top: u32, bottom: u32) -> (u32, u32) {
    let (mut divisor, mut rest) = (top, bottom);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (top / divisor, bottom / divisor)
}

//! Which file a moment on the host's timeline shows.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use dpxkit::sequence::Sequence;

use crate::choices::{Missing, Outside};
use crate::ofx::{Failure, Result};

/// The artist's controls over time.
pub struct Timing {
    pub first: Option<u32>,
    pub last: Option<u32>,
    pub before: Outside,
    pub after: Outside,
    pub missing: Missing,
    pub starting_time: Option<u32>,
    pub offset: i32,
}

/// A sequence, placed on the timeline.
pub struct Timeline<'a> {
    sequence: &'a Sequence,
    timing: &'a Timing,
    // Wide enough for any frame number with any time added.
    first: i128,
    last: i128,
    offset: i128,
}

impl<'a> Timeline<'a> {
    pub fn new(sequence: &'a Sequence, timing: &'a Timing) -> Result<Self> {
        let first = timing.first.map_or(i128::from(*sequence.range().start()), i128::from);
        let last = timing.last.map_or(i128::from(*sequence.range().end()), i128::from);
        if first > last {
            return Err(Failure(format!(
                "{sequence}: the first frame, {first}, is after the last, {last}"
            )));
        }
        let start = timing.starting_time.map_or(first, i128::from);
        let offset = start - first + i128::from(timing.offset);
        Ok(Self { sequence, timing, first, last, offset })
    }

    /// The times of the first frame and the last.
    pub fn domain(&self) -> [f64; 2] {
        [self.first, self.last].map(|number| (number + self.offset) as f64)
    }

    /// The files in the frame range, in order.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let first = self.sequence.at_or_after(self.first as u64);
        std::iter::successors(first, |frame| {
            self.sequence.at_or_after(frame.number.checked_add(1)?)
        })
        .take_while(|frame| self.numbers().contains(&frame.number))
        .map(|frame| frame.path)
    }

    /// The file to show, or `None` for black.
    pub fn file_at(&self, time: f64) -> Result<Option<PathBuf>> {
        let Some(pattern) = self.sequence.pattern() else {
            // A file without a number is a still.
            return Ok(Some(self.sequence.first().path));
        };
        let Some(number) = self.number_at(time)? else { return Ok(None) };
        // A stand-in never comes from the part that the artist trimmed off.
        let in_range = |frame: &dpxkit::sequence::Frame| self.numbers().contains(&frame.number);
        let previous = self.sequence.at_or_before(number).filter(in_range);
        let next = self.sequence.at_or_after(number).filter(in_range);
        let frame = match self.timing.missing {
            Missing::Previous => previous,
            Missing::Next => next,
            Missing::Nearest => {
                previous.into_iter().chain(next).min_by_key(|f| f.number.abs_diff(number))
            }
            Missing::Error => self.sequence.frame(number),
            Missing::Black => return Ok(self.sequence.frame(number).map(|frame| frame.path)),
        };
        let missing =
            || Failure(format!("{}: this frame is missing", pattern.path(number).display()));
        frame.map(|frame| Some(frame.path)).ok_or_else(missing)
    }

    fn numbers(&self) -> RangeInclusive<u64> {
        self.first as u64..=self.last as u64
    }

    fn number_at(&self, time: f64) -> Result<Option<u64>> {
        let Self { sequence, first, last, .. } = *self;
        // Halves round down: a frame's second field is rendered half a frame after it.
        let number = i128::from((time - 0.5).ceil() as i64) - self.offset;
        let rule = match number {
            _ if number < first => self.timing.before,
            _ if number > last => self.timing.after,
            _ => Outside::Hold,
        };
        let span = last - first;
        let number = match rule {
            Outside::Hold => number.clamp(first, last),
            Outside::Loop => first + (number - first).rem_euclid(span + 1),
            Outside::Bounce => last - ((number - first).rem_euclid((2 * span).max(1)) - span).abs(),
            Outside::Black => return Ok(None),
            Outside::Error => {
                return Err(Failure(format!(
                    "{sequence}: frame {number} is outside the range {first} to {last}"
                )));
            }
        };
        Ok(Some(number as u64))
    }
}

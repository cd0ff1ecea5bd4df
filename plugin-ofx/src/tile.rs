//! A rectangle of the host's pixels, and cutting it into pieces of work.

use std::ops::Range;

/// Rows of pixels, the top one first.
pub struct Tile<'a> {
    /// The first pixel's place, in the coordinates of a [`Placement`](crate::placement::Placement).
    pub left: i64,
    pub top: i64,
    pub pixel_bytes: usize,
    pub rows: Vec<&'a mut [u8]>,
}

impl<'a> Tile<'a> {
    pub fn width(&self) -> usize {
        self.rows.first().map_or(0, |row| row.len() / self.pixel_bytes)
    }

    pub fn xs(&self) -> Range<i64> {
        self.left..self.left + self.width() as i64
    }

    pub fn ys(&self) -> Range<i64> {
        self.top..self.top + self.rows.len() as i64
    }

    /// Makes it transparent black.
    pub fn clear(&mut self) {
        self.rows.iter_mut().for_each(|row| row.fill(0));
    }

    /// Clears all but these columns and rows of it, and gives those.
    pub fn clear_around(mut self, columns: Range<usize>, rows: Range<usize>) -> Self {
        self.take_rows(rows.start).clear();
        let mut middle = self.take_rows(rows.len());
        self.clear();
        middle.take_columns(columns.start).clear();
        let inside = middle.take_columns(columns.len());
        middle.clear();
        inside
    }

    /// Bands of about `pixels` each: of whole rows, or with `upright` of whole columns.
    pub fn bands(mut self, pixels: usize, upright: bool) -> Vec<Self> {
        let length = if upright { self.rows.len() } else { self.width() };
        let thickness = (pixels / length.max(1)).max(1);
        let next = || {
            let take = if upright { Self::take_columns } else { Self::take_rows };
            (self.width() > 0).then(|| take(&mut self, thickness))
        };
        std::iter::from_fn(next).collect()
    }

    fn take_rows(&mut self, count: usize) -> Self {
        let rows: Vec<_> = self.rows.drain(..count.min(self.rows.len())).collect();
        let taken = Self { rows, ..*self };
        self.top += taken.rows.len() as i64;
        taken
    }

    fn take_columns(&mut self, count: usize) -> Self {
        let count = count.min(self.width());
        let length = count * self.pixel_bytes;
        let rows = self.rows.iter_mut().filter_map(|row| row.split_off_mut(..length)).collect();
        let taken = Self { rows, ..*self };
        self.left += count as i64;
        taken
    }
}

//! What a new file does not keep of its source.

use crate::error::Result;
use crate::header::{Header, is_filler};
use crate::reader::Reader;
use crate::source::Source;

/// A sentence for each loss, without repeats.
#[derive(Clone, Default)]
pub(super) struct Losses(pub Vec<String>);

impl Losses {
    pub fn add(&mut self, loss: impl Into<String>) {
        let loss = loss.into();
        if !self.0.contains(&loss) {
            self.0.push(loss);
        }
    }

    /// What is lost of a file of which only the elements that `is_kept` are written.
    pub fn of_file<S: Source>(reader: &Reader<S>, is_kept: impl Fn(usize) -> bool) -> Result<Self> {
        let (layout, source, mut losses) = (reader.layout()?, reader.source(), Self::default());
        let mut sections: Vec<_> =
            layout.user_data_range().into_iter().chain(layout.metadata_range()).collect();
        let mut is_whole = layout.left_out().is_empty();
        for element in layout.elements() {
            let (index, missing) =
                (element.index, element.line_count - reader.lines_present(element.index)?);
            if !is_kept(index) {
                losses.add(format!("element {} is left out", index + 1));
            } else if missing > 0 {
                losses.add(format!("{missing} lines that the cut file lacks are written as zeros"));
            }
            is_whole &= missing == 0;
            sections.extend(reader.data_range(index).ok());
        }
        layout
            .left_out()
            .iter()
            .for_each(|index| losses.add(format!("element {} is left out", index + 1)));

        let ends = sections.iter().map(|section| section.end).chain([Header::SIZE as u64]);
        for start in
            ends.filter(|end| is_whole && !sections.iter().any(|section| section.contains(end)))
        {
            let end =
                sections.iter().map(|section| section.start).filter(|&next| next > start).min();
            let mut gap =
                vec![0; end.unwrap_or(source.size()).saturating_sub(start).min(1 << 16) as usize];
            source.read_at(start, &mut gap).map_err(|error| reader.named(error.into()))?;
            if !gap.iter().all(is_filler) {
                losses.add("data that lies outside every section of the file is left out");
            }
        }
        Ok(losses)
    }
}

//! The checks that read the picture: padding bits, and the levels of a video signal.

use std::io::{self, Write};

use super::Severity::{Error, Warning};
use super::{Checked, Issue};
use crate::{
    ColorModel, ColorSpec, Component, ElementLayout, Reader, Result, SignalRange, Source, field,
};

impl Checked {
    /// Also reads the whole picture: for damaged run-length data, padding bits that are not zero,
    /// and in narrow-range video for illegal levels and SMPTE 267M's reserved codes.
    #[must_use]
    pub fn with_pixels<S: Source>(mut self, reader: &Reader<S>) -> Self {
        let known =
            self.issues.iter().any(|issue| matches!(issue.id, "truncated" | "picture-unreadable"));
        if !known && let Err(error) = check(reader, &mut self.issues) {
            self.issues.push(super::unreadable("picture-unreadable", &error));
        }
        self
    }
}

fn check<S: Source>(reader: &Reader<S>, issues: &mut Vec<Issue>) -> Result<()> {
    let elements = reader.check()?.elements();
    let has_chroma = elements
        .iter()
        .flat_map(|element| element.descriptor().components())
        .any(|component| component.is_chroma());
    let model = if has_chroma { ColorModel::YCbCr } else { ColorModel::Rgb };
    for element in elements {
        let (index, depth) = (element.index(), element.depth());
        if let Some(offset) = reader.first_nonzero_padding(index)? {
            let issue = Issue::new(
                "padding-not-zero",
                Warning,
                "padding bits are set; a conversion would lose them",
            );
            issues.push(
                issue
                    .values(format!("a set bit in byte {offset}"), "zeros")
                    .in_field(field::PACKING.of(index)),
            );
        }
        let is_integer = (8..=16).contains(&depth) && !element.is_signed();
        if is_integer
            && ColorSpec::of(reader.header(), index, model, depth).range() == SignalRange::Narrow
        {
            let mut levels = Levels::new(element);
            reader.dump(index, &mut levels)?;
            issues.extend(levels.issues(element));
        }
    }
    Ok(())
}

/// The least and the greatest datum at each place in a row of whole pixels.
struct Levels {
    least: Vec<u16>,
    greatest: Vec<u16>,
}

impl Levels {
    fn new(element: &ElementLayout) -> Self {
        // Many pixels wide, so that the comparisons are vectorised.
        let len = element.descriptor().components().len() * 256;
        Self { least: vec![u16::MAX; len], greatest: vec![0; len] }
    }

    fn issues(&self, element: &ElementLayout) -> Vec<Issue> {
        let components = element.descriptor().components().iter().cycle();
        let places = || {
            components
                .clone()
                .zip(self.least.iter().zip(&self.greatest))
                .filter(|(_, (least, greatest))| least <= greatest)
        };
        let is_signal = |component: &Component| {
            !matches!(
                component,
                Component::Alpha | Component::Depth | Component::Composite | Component::User(_)
            )
        };
        let range_of = |wanted: &dyn Fn(Component) -> bool| {
            let chosen =
                places().filter(|(component, _)| is_signal(component) && wanted(**component));
            chosen
                .map(|(_, (&least, &greatest))| (u32::from(least), u32::from(greatest)))
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let step = 1 << (element.depth() - 8);
        let breaches = |name: &str, found: Option<(u32, u32)>, (low, high): (u32, u32)| {
            let (least, greatest) =
                found.filter(|&(least, greatest)| least < low || greatest > high)?;
            Some((format!("{name} from {least} to {greatest}"), format!("{low} to {high}")))
        };
        let reserved = breaches("codes", range_of(&|_| true), (step, 255 * step - 1));
        let illegal = breaches(
            "levels",
            range_of(&|component| !component.is_chroma()),
            (16 * step, 235 * step),
        )
        .or_else(|| {
            breaches("colour differences", range_of(&Component::is_chroma), (16 * step, 240 * step))
        });
        let issues = [
            (
                reserved,
                Issue::new(
                    "reserved-code-values",
                    Error,
                    "codes that SMPTE 267M keeps for timing references",
                ),
            ),
            (
                illegal,
                Issue::new("illegal-levels", Warning, "values outside the legal range of video"),
            ),
        ];
        let field = field::HIGH_CODE.of(element.index());
        issues
            .into_iter()
            .filter_map(|(breach, issue)| {
                breach.map(|(found, expected)| issue.values(found, expected).in_field(field))
            })
            .collect()
    }
}

/// Takes whole lines of little-endian datums, as [`Reader::dump`] writes them.
impl Write for Levels {
    fn write(&mut self, lines: &[u8]) -> io::Result<usize> {
        for row in lines.as_chunks::<2>().0.chunks(self.least.len()) {
            for ((datum, least), greatest) in
                row.iter().zip(&mut self.least).zip(&mut self.greatest)
            {
                let datum = u16::from_le_bytes(*datum);
                (*least, *greatest) = (datum.min(*least), datum.max(*greatest));
            }
        }
        Ok(lines.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

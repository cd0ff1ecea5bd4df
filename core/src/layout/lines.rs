//! Decides how an element's lines follow each other. Writers disagree here more than anywhere.
//!
//! An exact fit to the space in the file decides; failing that the padding bytes, the size field
//! and the picture itself. A scanner's name counts only where those do not speak against it.

use super::evidence::{self, Padding, Tail};
use super::finding::{Concern, FindingKind as Kind, Findings};
use super::{ElementLayout, Lines};
use crate::error::Result;
use crate::header::{Header, field};
use crate::source::Source;

/// The field that names a scanner known for run-on lines, if there is one.
pub(crate) fn run_on_vendor_field(header: &Header) -> Option<field::Field> {
    let names = [
        (field::DEVICE_NAME, "Scanity"),
        (field::CREATOR, "Lasergraphics Inc."),
        (field::CREATOR, "DIAMANT-Film"),
    ];
    let named =
        |&(field, name): &(_, &str)| header.text(field).is_some_and(|text| text.starts_with(name));
    names.into_iter().find(named).map(|(field, _)| field)
}

/// The space that an element has, from its offset on.
pub(super) struct Room {
    /// Where the next element, the metadata or the file's end is.
    pub limit: u64,
    /// Where the size field says that the file ends, if the element is last in it.
    pub stated_end: Option<u64>,
    pub image_padding: u64,
}

impl Room {
    pub fn holds(&self, element: &ElementLayout) -> bool {
        element.needed_end() <= self.limit
    }

    pub fn is_filled_by(&self, element: &ElementLayout) -> bool {
        self.ends_at(element.end(), self.limit)
    }

    pub fn is_stated_for(&self, element: &ElementLayout) -> bool {
        self.stated_end.is_some_and(|stated| self.ends_at(element.end(), stated))
    }

    pub fn ends_at(&self, data_end: u64, end: u64) -> bool {
        let word_end = data_end.checked_next_multiple_of(4).unwrap_or(data_end);
        [data_end, word_end, data_end.saturating_add(self.image_padding)].contains(&end)
    }
}

/// The readings that an element allows, the one that its header means first.
fn readings(declared: &ElementLayout) -> Vec<ElementLayout> {
    let padding = declared.line_padding;
    let mut forms = vec![
        (Lines::Padded, padding),
        (Lines::Unpadded, padding),
        (Lines::Padded, 0),
        (Lines::Unpadded, 0),
        (Lines::RunOn, 0),
    ];
    let tight = declared.words.tight_len(declared.datums_per_line());
    if padding > 0 && (tight + u64::from(padding)).is_multiple_of(4) {
        forms.swap(0, 1);
    }
    let mut readings: Vec<ElementLayout> = Vec::new();
    for (lines, line_padding) in forms {
        let reading = ElementLayout { lines, line_padding, ..declared.clone() };
        let repeats = readings.iter().any(|other| other.line_stride() == reading.line_stride());
        if evidence::allows(declared, lines) && !repeats {
            readings.push(reading);
        }
    }
    readings.truncate(if declared.line_count == 1 { 1 } else { usize::MAX });
    readings
}

/// Chooses a reading, which does not fit the room if the file is cut, and reports it.
pub(super) fn choose(
    declared: &ElementLayout,
    room: &Room,
    header: &Header,
    source: &dyn Source,
    findings: &mut Findings,
) -> Result<ElementLayout> {
    let mut others = readings(declared);
    let standard = others.remove(0);
    let vendor = run_on_vendor_field(header)
        .filter(|_| others.iter().any(|other| other.lines == Lines::RunOn));
    let mut ranked = Vec::new();
    for other in &others {
        let named = vendor.is_some() && other.lines == Lines::RunOn;
        let has_data_for_padding = others.len() > 1
            && !room.is_filled_by(&standard)
            && other.lines != Lines::RunOn
            && evidence::padding(other, source)? == Padding::Used;
        let sizes = (room.is_filled_by(other), room.is_stated_for(other));
        ranked.push(((sizes, named, room.holds(other), !has_data_for_padding), other));
    }
    // Reversed, so that the earliest wins a tie.
    let Some((_, rival)) = ranked.into_iter().rev().max_by_key(|&(rank, _)| rank) else {
        report(declared, &standard, true, findings);
        return Ok(standard);
    };
    let named = vendor.is_some() && rival.lines == Lines::RunOn;
    let (takes_rival, sure) = weigh(&standard, rival, room, named, source)?;
    let chosen = if takes_rival { rival } else { &standard };
    report(declared, chosen, sure, findings);
    if let Some(field) = vendor.filter(|_| !takes_rival && sure && room.holds(chosen)) {
        let message = "the scanner named is known for run-on lines, but these are padded";
        findings.note(Kind::VendorIgnored, field, message);
    }
    Ok(chosen.clone())
}

/// Whether to take the rival, a shorter reading, and whether that is beyond doubt.
fn weigh(
    standard: &ElementLayout,
    rival: &ElementLayout,
    room: &Room,
    named: bool,
    source: &dyn Source,
) -> Result<(bool, bool)> {
    let rival_stated = room.is_stated_for(rival) && !room.is_stated_for(standard);
    let undisputed = !named && !rival_stated;
    if undisputed && !room.holds(rival) {
        return Ok((false, true));
    }
    if room.is_filled_by(rival) && !room.is_filled_by(standard) && !room.is_stated_for(standard) {
        // A padded file could be cut to just this length, but then its padding would show.
        let cut = !rival_stated && !named && evidence::padding(standard, source)? == Padding::Zero;
        return Ok((!cut, true));
    }
    let padding = evidence::padding(standard, source)?;
    if padding == Padding::Zero {
        // Dark picture in the few places sampled can pass for padding, so a name or a size that
        // says otherwise still stands if the file has nothing where the last lines should be.
        let contradicted = !undisputed && !room.is_filled_by(standard) && room.holds(rival);
        let blank = contradicted && evidence::tail(standard, rival, source)? == Tail::Ended;
        return Ok((blank, !blank));
    }
    if !room.holds(standard) {
        let cut = room.is_stated_for(standard) && !room.is_filled_by(rival) && !named;
        let takes_rival = !cut && (padding == Padding::Used || !undisputed);
        return Ok((takes_rival, !takes_rival || !undisputed));
    }
    if padding == Padding::Blank && room.is_filled_by(standard) {
        return Ok((false, true));
    }
    let (tail, is_exact) = (evidence::tail(standard, rival, source)?, room.is_filled_by(standard));
    let shear = evidence::odds_of_shear(standard, rival, source)?;
    let (is_sheared, is_straight) = (shear >= 6.0, shear <= 1.0 / 6.0);
    let bytes_say_rival = !undisputed
        || (padding == Padding::Used
            && (tail == Tail::Ended || evidence::shows_padding(rival, source)?));
    // The picture alone does not overturn an exact fit, nor zero padding with data to the end.
    let may_overturn = !is_exact && (padding == Padding::Used || tail != Tail::Data);
    if (bytes_say_rival && !is_straight) || (is_sheared && may_overturn) {
        let is_confirmed = (tail == Tail::Ended && !is_exact) || rival_stated || is_sheared;
        return Ok((true, bytes_say_rival && is_confirmed));
    }
    let needs_no_proof = padding == Padding::Blank || is_exact;
    Ok((false, !bytes_say_rival && (is_straight || (needs_no_proof && shear <= 3.0))))
}

fn report(declared: &ElementLayout, chosen: &ElementLayout, sure: bool, findings: &mut Findings) {
    let (width_field, padding_field) = (field::WIDTH, field::LINE_PADDING.of(declared.index));
    let (concern, caveat) = match sure {
        true => (Concern::Deviation, ""),
        false => (Concern::Doubt, "; the file also allows another reading"),
    };
    let before = findings.0.len();
    let mut add = |kind, field, message: &str| {
        findings.add(concern, kind, field, &format!("{message}{caveat}"))
    };
    let padding = declared.line_padding;
    if chosen.line_padding != padding {
        let message = format!("the {padding} bytes of end-of-line padding are not in the file");
        add(Kind::LinePaddingAbsent, padding_field, &message);
    }
    let owner = if declared.index > 0 {
        format!("element {}: ", declared.index + 1)
    } else {
        String::new()
    };
    match chosen.lines {
        Lines::Padded => {}
        Lines::RunOn => add(
            Kind::LinesRunOn,
            width_field,
            &format!("{owner}datums run on across the ends of lines"),
        ),
        Lines::Unpadded if chosen.stride().is_multiple_of(4) => {
            let message = "the end-of-line padding counts the bytes that complete the last word";
            add(Kind::LinePaddingIsAlignment, padding_field, message);
        }
        Lines::Unpadded => add(
            Kind::LinesUnpadded,
            width_field,
            &format!("{owner}lines are not padded to 32 bits"),
        ),
    }
    if !sure && findings.0.len() == before {
        let message =
            "lines are read as padded to 32 bits, but the file also allows another reading";
        findings.doubt(Kind::LinesDoubtful, width_field, &format!("{owner}{message}"));
    }
    if chosen.line_padding > 0 && chosen.lines == Lines::Padded {
        let message = format!("lines end in {padding} bytes of padding, which most readers ignore");
        findings.note(Kind::LinePadding, padding_field, &message);
    }
}

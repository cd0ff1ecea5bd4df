//! Targets whose input is text, or a small file that a user supplies.

use dpxkit::audit::{History, Manifest, Policy, Sound};
use dpxkit::edit::{Edit, Import, Place};
use dpxkit::mastering::HdrMetadata;
use dpxkit::sequence::{DPX, Pattern, Sequence};
use dpxkit::{DateTime, Field, FrameRate, Header, Reader, Timecode, Version};

/// Process history, and every value that a field can be set to.
pub fn history(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let history = History::parse(&text);
    if history.problems().is_empty() {
        assert_eq!(History::parse(&history.to_string()), history);
    }
    if let Ok(date) = text.parse::<DateTime>() {
        assert_eq!(date.to_smpte(Version::V2).parse::<DateTime>().unwrap(), date);
        assert_eq!(date.to_string().parse::<DateTime>().unwrap(), date);
    }
    if let Ok(timecode) = text.parse::<Timecode>() {
        assert_eq!(timecode.to_string().parse::<Timecode>().unwrap(), timecode);
    }
    let _ = text.parse::<FrameRate>();

    let file = Header::new().as_bytes().to_vec();
    let field = Field::all().nth(input.len() % 200).unwrap_or(dpxkit::field::TIMECODE);
    let mut edit = Edit::default();
    if edit.set_per_frame(&field.to_string(), &text).is_ok() {
        let _ = edit.plan(
            &Reader::from_slice(&file).unwrap(),
            &Place::in_sequence("a.7.dpx", Some(7), 6, 9),
        );
    }
}

/// Each line is a file's name, and the first is a pattern too.
pub fn sequence(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    if let Some(pattern) = Pattern::parse(text.lines().next().unwrap_or_default()) {
        assert_eq!(pattern.number_of(pattern.path(86_400)), Some(86_400));
    }
    for sequence in Sequence::group(text.lines(), DPX) {
        let mut last = None;
        for frame in sequence.frames() {
            assert!(
                text.lines().any(|name| frame.path.as_os_str() == name),
                "{frame:?} was not among the names"
            );
            assert!(last.replace(frame.number) < Some(frame.number));
        }
        assert!(sequence.gaps().all(|gap| sequence.frame(*gap.start()).is_none()));
    }
}

/// Spreadsheets, change files, policies, manifests, WAV headers and mastering metadata.
pub fn import(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    let _ = (Policy::parse(&text), Manifest::parse(&text), Sound::read(&input));
    let _ = (HdrMetadata::from_klv(input), HdrMetadata::from_xml(input));
    if let Ok(import) = Import::parse(input) {
        let file = Header::new().as_bytes().to_vec();
        let _ = import.plan(
            &Edit::default(),
            &Reader::from_slice(&file).unwrap(),
            &Place::alone("a.dpx"),
        );
    }
}

//! Frames made from the standard's offsets, with none of the product's code, and what it finds in them.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use dpxkit::Reader;
use dpxkit::audit::{Audit, Checks, Issue, Profile};
use dpxkit_tests::{Run, dpx, scratch};

/// The bytes of one big-endian frame.
#[derive(Clone, PartialEq, Debug)]
pub struct Frame(pub Vec<u8>);

impl Frame {
    /// A faultless V2.0 frame of 8x4 10-bit RGB, with its picture at `offset`.
    pub fn at(offset: u32) -> Frame {
        let mut bytes = vec![0xff; 2048];
        for text in [
            8..16,
            36..660,
            664..768,
            1356..1408,
            1432..1620,
            1644..1712,
            1732..1920,
            1931..1932,
            1972..2048,
        ] {
            bytes[text].fill(0);
        }
        (0..8).for_each(|element| bytes[820 + 72 * element..][..32].fill(0));
        bytes.resize(offset as usize, 0);
        bytes.extend(
            (1..=32u32).flat_map(|pixel| (pixel.wrapping_mul(0x9e37_79b9) & !3).to_be_bytes()),
        );
        let size = bytes.len() as u32;
        let numbers = [
            (4, offset),
            (16, size),
            (20, 1),
            (24, 1664),
            (28, offset.min(2048) - 1664),
            (32, 0),
            (768, 1),
            (772, 8),
            (776, 4),
            (780, 0),
            (804, 1 << 16),
            (808, offset),
            (812, 0),
            (816, 0),
        ];
        let frame = Frame(bytes).put(0, b"SDPX").put(8, b"V2.0").put(800, &[50, 1, 1, 10]);
        numbers.into_iter().fold(frame, |frame, (at, number)| frame.number(at, number))
    }

    pub fn new() -> Frame {
        Frame::at(2048)
    }

    pub fn hdr() -> Frame {
        Frame::new()
            .put(8, b"V2.0HDR")
            .put(664, &[255, 255, 255, 255, 1])
            .number(784, 0)
            .number(792, 1023)
            .put(1972, &[255; 3])
    }

    /// Frame `number` of a sound reel at 24 frames a second, which starts at 1.
    pub fn counted(number: u32) -> Frame {
        let decimal = |value: u32| value / 10 * 16 + value % 10;
        let timecode = 1 << 24 | decimal((number - 1) / 24) << 8 | decimal((number - 1) % 24);
        let key_code = format!("0253{:02}123456{:04}", number % 16 * 4, 100 + number / 16);
        let frame = Frame::new().put(36, name(number).as_bytes()).put(1664, key_code.as_bytes());
        frame.number(1712, number).number(1724, 24f32.to_bits()).number(1920, timecode)
    }

    pub fn put(mut self, at: usize, bytes: &[u8]) -> Frame {
        self.0[at..at + bytes.len()].copy_from_slice(bytes);
        self
    }

    pub fn number(self, at: usize, number: u32) -> Frame {
        self.put(at, &number.to_be_bytes())
    }

    /// With this user data in the room before the picture.
    pub fn user_data(self, id: &str, data: &[u8]) -> Frame {
        self.number(32, 32 + data.len() as u32).put(2048, id.as_bytes()).put(2080, data)
    }

    pub fn number_at(&self, at: usize) -> u32 {
        u32::from_be_bytes(self.0[at..at + 4].try_into().unwrap())
    }

    pub fn text_at(&self, at: usize, len: usize) -> String {
        String::from_utf8_lossy(&self.0[at..at + len]).trim_end_matches('\0').to_owned()
    }

    pub fn picture(&self) -> &[u8] {
        &self.0[self.number_at(4) as usize..][..128]
    }
}

/// What an audit finds in a file named `a.dpx` and in its pixels, gravest first.
pub fn issues(file: &[u8], profile: Profile) -> Vec<Issue> {
    let (reader, mut audit) = (Reader::from_slice(file).unwrap(), Audit::new(profile));
    audit.add(None, Checks::new(profile).frame("a.dpx", &reader).with_pixels(&reader));
    audit.finish().groups().iter().map(|group| group.issue().clone()).collect()
}

pub fn name(number: u32) -> String {
    format!("s.{number:04}.dpx")
}

/// A folder named `reel`, with room beside it for other files.
pub struct Reel(tempfile::TempDir);

impl Reel {
    pub fn of(frames: impl IntoIterator<Item = Frame>) -> Reel {
        let reel = Reel(scratch());
        fs::create_dir(reel.folder()).unwrap();
        (1..).zip(frames).for_each(|(number, frame)| reel.write(number, &frame));
        reel
    }

    pub fn folder(&self) -> PathBuf {
        self.beside("reel")
    }

    pub fn beside(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn path(&self, number: u32) -> PathBuf {
        self.folder().join(name(number))
    }

    pub fn write(&self, number: u32, frame: &Frame) {
        fs::write(self.path(number), &frame.0).unwrap();
    }

    pub fn read(&self, number: u32) -> Frame {
        Frame(fs::read(self.path(number)).unwrap())
    }

    /// Every file in the folder, hidden ones too.
    pub fn contents(&self) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.folder()).unwrap().map(Result::unwrap);
        entries
            .map(|entry| {
                (entry.file_name().to_string_lossy().into_owned(), fs::read(entry.path()).unwrap())
            })
            .collect()
    }

    /// `dpx COMMAND reel ARGUMENTS...`, run beside the folder.
    pub fn dpx(&self, command: &str, arguments: &[&str]) -> Command {
        let mut dpx = dpx();
        dpx.current_dir(self.0.path()).args([command, "reel"]).args(arguments);
        dpx
    }

    /// The findings graver than a note, each as "id first-last first-last ...".
    pub fn findings(&self, arguments: &[&str]) -> Vec<String> {
        let report = self.dpx("check", arguments).arg("--json").finish().json();
        let spell = |finding: &serde_json::Value| {
            let ranges = finding["ranges"].as_array().unwrap().iter();
            let ranges: String = ranges
                .map(|range| format!(" {}-{}", range["first_frame"], range["last_frame"]))
                .collect();
            format!("{}{ranges}", finding["id"].as_str().unwrap())
        };
        report["findings"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|finding| finding["severity"] != "info")
            .map(spell)
            .collect()
    }
}

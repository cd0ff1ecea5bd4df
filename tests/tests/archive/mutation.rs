//! Seeded damage to frames and to users' files: no panic, and no edit that changes the pixels.

use dpxkit::Reader;
use dpxkit::audit::{Audit, Checks, Manifest, Policy, Profile, Sound, image_hash};
use dpxkit::edit::{self, DateStyle, Edit, Import, Options, Place, Sheet};

use crate::edit::XMP;
use crate::frames::Frame;

const ROUNDS: usize = 2000;

struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}

fn damaged(random: &mut Random) -> Frame {
    let mut with_xmp = Frame::hdr().number(664, 2176).number(16, 2312);
    with_xmp.0.resize(2312, 0);
    let mut frame = random.pick(&[
        Frame::at(1664),
        Frame::counted(7),
        with_xmp.put(2176, b"XMP").number(2304, 4),
        Frame::at(4096).user_data("FADGI process history", b"O=print\r\n"),
        Frame::at(4096)
            .put(8, b"V2.0HDR")
            .put(668, &[1])
            .number(664, 2100)
            .put(2100, b"XMP")
            .number(32, 52),
    ]);
    for _ in 0..=random.below(3) {
        let anywhere = 4 + random.below(frame.0.len() / 4 - 1) * 4;
        let at = random.pick(&[
            4, 16, 32, 664, 664, 768, 772, 776, 800, 804, 808, 812, 880, 1724, anywhere, anywhere,
        ]);
        let (small, any) = (random.below(4400) as u32, random.below(1 << 31) as u32 * 2);
        frame = frame.number(
            at,
            random.pick(&[
                0,
                1,
                2,
                1664,
                1700,
                2048,
                2050,
                u32::MAX,
                u32::MAX - 1,
                small,
                small,
                any,
            ]),
        );
    }
    if random.below(8) == 0 {
        frame.0.truncate(1664 + random.below(frame.0.len() - 1664));
    }
    frame
}

#[test]
fn damaged_frames_are_audited_and_edited_without_harm() {
    let mut options = Options::default();
    (options.force, options.replace_user_data) = (true, true);
    let long = format!("T={}", "x".repeat(3000));
    let edits = [
        &[("slate", "s")][..],
        &[("history", &long)],
        &[("xmp", XMP)],
        &[("xmp", ""), ("history", "")],
        &[("xmp", XMP), ("history", &long)],
    ]
    .map(|values| {
        let mut edit = Edit::new(options.clone());
        values.iter().for_each(|(name, value)| edit.set(name, value).unwrap());
        edit
    });
    let (mut random, mut audit, mut compared) = (Random(1), Audit::new(Profile::Fadgi), 0);
    for round in 0..ROUNDS {
        let frame = damaged(&mut random);
        let reader = Reader::from_slice(&frame.0).unwrap();
        audit.add(
            Some(round as u64),
            Checks::new(Profile::Fadgi).frame("a", &reader).with_pixels(&reader),
        );
        let _ = Sheet::covering(&[reader.header().clone()]).row("a", &reader);
        let plans = edits.iter().map(|edit| edit.plan(&reader, &Place::alone("a")));
        for plan in plans.chain([edit::fix(&reader, DateStyle::Smpte)]).flatten() {
            let edited = plan.apply(&frame.0).unwrap();
            let datums = |file: &[u8]| {
                let mut datums = Vec::new();
                Reader::from_slice(file)
                    .and_then(|reader| reader.dump(0, &mut datums).and(image_hash(&reader)))
                    .ok()
                    .map(|_| datums)
            };
            assert!(datums(&edited) == datums(&frame.0), "round {round}: {:?}", plan.changes());
            compared += 1;
        }
    }
    assert!(compared > ROUNDS && audit.finish().frames() == ROUNDS as u64);
}

#[test]
fn damaged_text_is_refused_or_read() {
    let samples = [
        "Reel 1\nfile;creator;source-date;film-rate;timecode;history\na;\"US, X\";22 Mar 2016 7:07:12 pm +01:00;23,976;01:00:00:00;O=print\n",
        "source-date,creation-date,held-count\n20160322T190712-0500,2016:03:22:19:07:12.000Z,\"1,234\"",
        r#"{"CREATOR": "US, X", "HELD_COUNT": 2}"#,
        "depth = [10, 16]\n[warn]\nwidth = { min = 4096 }\n",
        "RIFF....WAVEfmt \x10\0\0\0\x01\0\x02\0\x40\x1f\0\0....\x04\0\x10\0data\x04\0\0\0....",
    ];
    let (mut random, frame, mut read) = (Random(2), Frame::new(), 0);
    let reader = Reader::from_slice(&frame.0).unwrap();
    for _ in 0..ROUNDS {
        let mut text: Vec<char> = random.pick(&samples).chars().collect();
        for _ in 0..=random.below(3) {
            let at = random.below(text.len());
            text.splice(
                at..at + random.below(2),
                random
                    .pick(&["", "\"", "\n", ",", "-", ":", "é", "\0", "0", "9999", " ", "'", "{"])
                    .chars(),
            );
        }
        let text = String::from_iter(text);
        let plan = Import::parse(text.as_bytes())
            .and_then(|import| import.plan(&Edit::default(), &reader, &Place::alone("a")));
        read += usize::from(
            plan.is_ok_and(|plan| plan.apply(&frame.0).unwrap().ends_with(frame.picture())),
        );
        let _ = (Policy::parse(&text), Manifest::parse(&text), Sound::read(&text.as_bytes()));
    }
    assert!(read > ROUNDS / 20, "{read}");
}

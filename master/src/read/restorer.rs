//! Gives back one file of a master, and checks it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::ops::Range;

use dpxkit::Source;
use dpxkit_ffv1 as ffv1;
use md5::{Digest, Md5};

use super::entry::{Content, Entry};
use super::scan::PacketAt;
use super::{Master, Track, TrackKind};
use crate::ebml::Window;
use crate::error::{Error, ErrorKind, Result};
use crate::hashing::Hashing;
use crate::matroska::cluster;
use crate::picture::{self, Coding, Picture};
use crate::reversibility::{Record, id, packed};
use crate::sound::PACKET_SAMPLES;
use crate::sound::flac::{self, SampleBytes};
use crate::sound::wav::WavHeader;

/// How far back a key frame is sought, in a track where not every frame is one.
const MAX_FRAMES_FROM_KEY: u32 = 1000;

/// What came of restoring a file that was written out to its end.
#[derive(Debug, Default)]
pub(crate) struct Restored {
    pub len: u64,
    /// Why what was written is not the file.
    pub fault: Option<Error>,
    /// Whether bytes that hold the file are damaged, even if it came back right.
    pub met_damage: bool,
}

/// The buffers and the decoder that restoring needs. Keep one for each thread.
#[derive(Default)]
pub struct Restorer {
    picture: Option<Picture>,
    /// A packet, after the start of its Cluster if that is one of ours.
    cluster: Vec<u8>,
    frame: Vec<u8>,
}

impl Restorer {
    /// A restorer with no buffers yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces `bytes` with the file that is entry `index`, as it was packed.
    ///
    /// # Errors
    /// [`Damaged`](ErrorKind::Damaged) if it fails its CRCs or its MD5, and
    /// [`Missing`](ErrorKind::Missing) if it is not there. `bytes` is then empty.
    pub fn read(&mut self, master: &Master, index: usize, bytes: &mut Vec<u8>) -> Result<()> {
        let entry =
            master.entries.get(index).ok_or_else(|| Error::usage("there is no such entry"))?;
        let restored = match entry.content {
            Content::Frame { .. } => self.rebuild_frame(master, entry, bytes),
            _ => {
                bytes.clear();
                self.restore(master, entry, bytes)
            }
        };
        restored.and_then(|restored| restored.fault.map_or(Ok(()), Err)).map_err(|error| {
            bytes.clear();
            error.about(master.path_of(entry))
        })
    }

    /// Writes a file out, with black or silence for what is damaged.
    pub(crate) fn restore(
        &mut self,
        master: &Master,
        entry: &Entry,
        output: &mut dyn Write,
    ) -> Result<Restored> {
        let (source, len) = (&*master.source, master.source.size());
        let mut output = Hashing::new(output);
        let mut restored = match &entry.content {
            Content::Frame { .. } => {
                let mut frame = std::mem::take(&mut self.frame);
                let restored = self.rebuild_frame(master, entry, &mut frame);
                self.frame = frame;
                return restored
                    .and_then(|it| Ok(output.output.write_all(&self.frame).map(|()| it)?));
            }
            &Content::Sound { track } => {
                let track = &master.tracks[track as usize];
                self.sound(master, track, entry.md5().is_some(), &mut output)?
            }
            Content::Lost => return Err(missing()),
            Content::Packed(range) | Content::Plain(range) if range.end > len => {
                return Err(missing());
            }
            Content::Plain(range) => copy(&mut Stretch::buffered(source, range), &mut output)?,
            Content::Packed(range) => match packed::reader(Stretch::buffered(source, range)) {
                Ok(mut content) => copy(&mut content, &mut output)?,
                Err(error) => return Err(read_failure(error)),
            },
        };
        restored.len = output.len;
        let is_right = entry.md5().map(|md5| md5 == output.md5());
        let is_right = is_right.or(entry.size().filter(|&size| size != output.len).map(|_| false));
        Ok(judged(restored, is_right))
    }

    /// Reads a packet. Gives where it starts in `self.cluster`, and whether that is undamaged.
    fn load(&mut self, source: &dyn Source, packet: PacketAt) -> Result<(usize, bool)> {
        if packet.start + u64::from(packet.len) > source.size() {
            return Err(missing());
        }
        let prefix_len = u64::from(packet.prefix_len);
        picture::resize(&mut self.cluster, prefix_len + u64::from(packet.len))?;
        source.read_at(packet.start - prefix_len, &mut self.cluster)?;
        Ok((prefix_len as usize, prefix_len == 0 || cluster::is_intact(&self.cluster)))
    }

    fn rebuild_frame(
        &mut self,
        master: &Master,
        entry: &Entry,
        file: &mut Vec<u8>,
    ) -> Result<Restored> {
        let Content::Frame { track, index, record, .. } = entry.content else {
            return Err(missing());
        };
        let (track, source) = (&master.tracks[track as usize], &*master.source);
        let coding = match &track.kind {
            TrackKind::Reel(coding) => coding,
            TrackKind::Unreadable(kind, why) => return Err(Error::new(*kind, why)),
            _ => return Err(Error::damaged("its track is not a picture")),
        };
        let (damaged, is_intact) = self.decode(source, track, coding, index)?;
        let picture = self.picture.as_mut().ok_or_else(missing)?;
        let mut assemble = |source: &dyn Source, record: u64| {
            let window = &mut Window::new(source, Window::HOP);
            let record = Record::read_at(window, record)?.ok_or_else(missing)?;
            picture.assemble(window, &record, &track.masks, file)?;
            Ok((file.len() as u64, entry.md5().map(|md5| md5[..] == Md5::digest(&*file)[..])))
        };
        let (mut outcome, mut met_damage): (Result<_>, _) = (assemble(source, record), !is_intact);
        let has_copy = track.packet(index).is_some_and(|packet| packet.prefix_len > 0);
        let is_right = |outcome: &Result<_>| matches!(outcome, Ok((_, Some(true))));
        if has_copy && !is_right(&outcome) && (damaged.is_empty() || outcome.is_err()) {
            (outcome, met_damage) = (assemble(&&self.cluster[..], cluster::RECORD_AT), true);
        }
        let (len, is_right) = outcome?;
        let fault = (!damaged.is_empty()).then(|| {
            let slices = damaged.iter().map(|slice| slice.index).collect();
            Error::damaged(ffv1::Error::Damaged(damaged).to_string()).in_slices(slices)
        });
        let fault = match (fault, is_right, track.packet(index)) {
            (None, None, Some(packet)) if master.unmarked_clusters.fails_crc(source, packet)? => {
                Some(Error::damaged("its Cluster fails its CRC, and it has no checksum of its own"))
            }
            (fault, ..) => fault,
        };
        Ok(judged(Restored { len, fault, met_damage }, is_right))
    }

    /// Fills the picture's planes. Gives the damaged slices, and whether the Cluster is undamaged.
    fn decode(
        &mut self,
        source: &dyn Source,
        track: &Track,
        coding: &Coding,
        index: u32,
    ) -> Result<(Vec<ffv1::DamagedSlice>, bool)> {
        track.packet(index).ok_or_else(missing)?;
        self.picture.take_if(|picture| picture.coding != *coding);
        let (mut first, mut next) = (index, index);
        loop {
            let (start, is_intact) = self.load(source, track.packet(next).ok_or_else(missing)?)?;
            let picture = match &mut self.picture {
                Some(picture) => picture,
                none => none.insert(Picture::new(coding)?),
            };
            match picture.decode(&self.cluster[start..], next > first) {
                Ok(decoded) if next == index => return Ok((decoded.damaged, is_intact)),
                Ok(_) => next += 1,
                Err(ffv1::Error::MissingKeyframe)
                    if next == first && first > index.saturating_sub(MAX_FRAMES_FROM_KEY) =>
                {
                    (first, next) = (first - 1, first - 1);
                }
                Err(error @ (ffv1::Error::Unsupported(_) | ffv1::Error::TooLarge { .. })) => {
                    return Err(Error::unsupported(error.to_string()));
                }
                Err(error) => return Err(Error::damaged(error.to_string())),
            }
        }
    }

    fn sound(
        &mut self,
        master: &Master,
        track: &Track,
        has_md5: bool,
        output: &mut Hashing<&mut dyn Write>,
    ) -> Result<Restored> {
        let source = &*master.source;
        // Each FLAC packet has a CRC of its own.
        let needs_cluster_crc = !has_md5 && matches!(track.kind, TrackKind::Pcm);
        let around = |field| track.record.unpacked(field, Record::MAX_AROUND);
        let (before, after) = (around(id::BEFORE)?, around(id::AFTER)?);
        let header = WavHeader::parse(&before).ok().flatten();
        let format = header.as_ref().map(|header| header.format);
        let samples = match &track.kind {
            TrackKind::Unreadable(kind, why) => return Err(Error::new(*kind, why)),
            TrackKind::Flac => {
                let samples = format.map(SampleBytes::of_wav).or(SampleBytes::of_aiff(&before));
                Some(samples.ok_or_else(|| Error::damaged("its header is damaged"))?)
            }
            _ => None,
        };
        // Our packets are of one length, so silence can stand in for one that is lost.
        let packet_len = format.map_or(0, |format| PACKET_SAMPLES * format.block_len()) as u64;
        let data_end =
            track.record.uint(id::SIZE).map(|size| size.saturating_sub(after.len() as u64));
        let (mut restored, mut pcm, mut first_lost) = (Restored::default(), Vec::new(), None);
        let count = track.record.uint(id::PACKET_COUNT).unwrap_or(0);
        let found = track.packets.len() as u64;

        output.write_all(&before)?;
        let mut next = 0;
        for &packet in &track.packets {
            let start = match self.load(source, packet) {
                Ok((start, mut is_intact)) => {
                    is_intact &= !(needs_cluster_crc
                        && master.unmarked_clusters.fails_crc(source, packet)?);
                    restored.met_damage |= !is_intact;
                    first_lost = first_lost.or((!is_intact).then_some(packet.index.into()));
                    start
                }
                Err(error) if error.kind() == ErrorKind::Missing => break,
                Err(error) => return Err(error),
            };
            let bytes = match samples {
                Some(samples) => {
                    flac::decode(&self.cluster[start..], samples, &mut pcm).map(|()| &pcm[..])
                }
                None => Some(&self.cluster[start..]),
            };
            if bytes.is_none() || u64::from(packet.index) > next {
                first_lost.get_or_insert(next);
            }
            let lost = (u64::from(packet.index) - next + u64::from(bytes.is_none())).min(found);
            let room = data_end.map_or(0, |end| end.saturating_sub(output.len));
            let silence = if format.is_some_and(|format| format.bits == 8) { 0x80 } else { 0 };
            io::copy(&mut io::repeat(silence).take(room.min(lost * packet_len)), output)?;
            output.write_all(bytes.unwrap_or_default())?;
            next = u64::from(packet.index) + 1;
        }
        // Without our count of packets, only the header says how much there should be.
        let announced = header.and_then(|header| header.data_len).filter(|_| data_end.is_none());
        let is_short = next < count || announced > Some(output.len - before.len() as u64);
        output.write_all(&after)?;

        let time = |packet: u64| match (format, data_end) {
            (Some(format), Some(_)) => {
                let seconds = packet as f64 * PACKET_SAMPLES as f64 / f64::from(format.sample_rate);
                format!("at {seconds:.1} s")
            }
            _ => format!("in packet {packet}"),
        };
        restored.fault = match first_lost {
            _ if is_short => {
                Some(Error::new(ErrorKind::Missing, format!("its sound breaks off {}", time(next))))
            }
            None if count == 0 && announced.is_none() && !master.damage.is_empty() => {
                Some(Error::damaged("the master is damaged, and nothing shows that this is whole"))
            }
            lost => lost
                .map(|lost| Error::damaged(format!("its sound is damaged, first {}", time(lost)))),
        };
        Ok(restored)
    }
}

fn missing() -> Error {
    Error::new(ErrorKind::Missing, "it is missing from the master")
}

/// Lets the MD5 have the last word, where there is one.
fn judged(restored: Restored, matches_md5: Option<bool>) -> Restored {
    let Restored { len, fault, met_damage } = restored;
    match matches_md5 {
        Some(true) => Restored { len, met_damage: met_damage || fault.is_some(), fault: None },
        Some(false) => {
            let fault = fault.unwrap_or_else(|| Error::damaged("it does not match its checksum"));
            Restored { len, fault: Some(fault), met_damage }
        }
        None => Restored { len, fault, met_damage },
    }
}

/// zlib says that a stream is damaged in the same way as the system says that a read failed.
fn read_failure(error: io::Error) -> Error {
    use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    match error.kind() {
        InvalidData | InvalidInput | UnexpectedEof => Error::damaged("its content is damaged"),
        _ => error.into(),
    }
}

fn copy(content: &mut dyn Read, output: &mut Hashing<&mut dyn Write>) -> Result<Restored> {
    let mut content = BufReader::with_capacity(1 << 18, content);
    loop {
        let len = match content.fill_buf() {
            Ok([]) => return Ok(Restored::default()),
            Ok(bytes) => output.write_all(bytes).map(|()| bytes.len())?,
            Err(error) => {
                return Ok(Restored { fault: Some(read_failure(error)), ..Restored::default() });
            }
        };
        content.consume(len);
    }
}

/// A range of the master, to be read in order.
struct Stretch<'a> {
    source: &'a dyn Source,
    left: Range<u64>,
}

impl<'a> Stretch<'a> {
    fn buffered(source: &'a dyn Source, range: &Range<u64>) -> BufReader<Self> {
        BufReader::with_capacity(1 << 16, Self { source, left: range.clone() })
    }
}

impl Read for Stretch<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = (self.left.end - self.left.start).min(buffer.len() as u64);
        self.source.read_at(self.left.start, &mut buffer[..len as usize])?;
        self.left.start += len;
        Ok(len as usize)
    }
}

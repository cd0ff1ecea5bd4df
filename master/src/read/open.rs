//! Opening a master: from its own index if it is as we wrote it, and otherwise from whatever is
//! left of it.

use std::sync::Arc;

use dpxkit::payload::Payload;
use dpxkit::{FrameRate, Source};

use super::catalog::{Catalog, ListedTrack};
use super::entry::{Content, Entry, Reel};
use super::head::Head;
use super::scan::{self, Found, PacketAt};
use super::unmarked::{self, Clusters, Counted, Losses};
use super::{Master, Track, TrackKind};
use crate::ebml::{self, Window};
use crate::error::{Error, Result};
use crate::matroska::track::{self, Codec};
use crate::matroska::{self, id as mkv};
use crate::picture::Coding;
use crate::reversibility::{self, Record, Whole, id, packed, spare};

/// All that is known before the packets are found.
struct Description {
    head: Head,
    catalog: Catalog,
    codecs: Vec<Codec>,
    /// Whether it comes from a spare, so that frames' records may be lacking.
    is_from_spare: bool,
    damage: Vec<String>,
}

pub fn open(source: Arc<dyn Source + Send + Sync>) -> Result<Master> {
    let mut description = describe(&mut Window::new(&*source, Window::RUN))?;
    let window = &mut Window::new(&*source, Window::HOP);
    let Packets { packets, is_indexed, unmarked_clusters } =
        find_packets(&*source, &mut description)?;
    let Description { head, catalog, codecs, damage, .. } = description;
    let segment = catalog.segment.as_ref();
    let text = |field| Some(String::from_utf8_lossy(segment?.get(field)?).into_owned());
    let folders = segment.into_iter().flat_map(|segment| segment.all(id::EMPTY_FOLDER));
    let mut master = Master {
        source: Arc::clone(&source),
        entries: Vec::new(),
        reels: Vec::new(),
        tracks: Vec::new(),
        empty_folders: folders.flat_map(|it| packed::unpack(it, &[], Record::MAX_NAME)).collect(),
        part: text(id::PART),
        whole: segment
            .and_then(|it| it.pair(id::WHOLE))
            .map(|(fingerprint, files)| Whole { files, fingerprint }),
        len: catalog
            .index
            .as_ref()
            .filter(|_| is_indexed)
            .map_or(source.size(), |it| it.master_len),
        first_bad_sector: Arc::default(),
        writer: text(id::LIBRARY_NAME).zip(text(id::LIBRARY_VERSION)).map(|(a, b)| a + " " + &b),
        damage,
        lists_every_file: !catalog.is_damaged,
        sections: head.sections,
        unmarked_clusters,
        spare_count: catalog.index.filter(|_| is_indexed).map_or(0, |index| index.spare_count),
        by_name: Default::default(),
    };
    if codecs.len() != catalog.tracks.len() {
        let (tracks, listed) = (codecs.len(), catalog.tracks.len());
        master
            .damage
            .push(format!("it has {tracks} tracks, but its reversibility data lists {listed}"));
        master.lists_every_file &= tracks < listed;
    }
    let mut found = codecs.into_iter().zip(packets);
    for listed in catalog.tracks {
        let absent = || (Codec::Unsupported("its track is not there".into()), Vec::new());
        let (codec, packets) = found.next().unwrap_or_else(absent);
        master.add_track(window, listed, codec, packets);
    }
    master.entries.extend(catalog.side_files);
    Ok(master)
}

fn describe(window: &mut Window) -> Result<Description> {
    let mut head = Head::read(window)?;
    let catalog = head.records.clone().map(|records| Catalog::read(window, records)).transpose()?;
    let codecs = track::codecs(&head.tracks);
    let is_intact = catalog.as_ref().is_some_and(|catalog| {
        let is_complete = |track: &ListedTrack| {
            let (is_reel, count) =
                (track.record.get(id::LAYOUT), track.record.uint(id::PACKET_COUNT));
            is_reel.is_none() || count == Some(track.frames.len() as u64)
        };
        let has_all = catalog.index.is_some() && catalog.tracks.len() == codecs.len();
        !catalog.is_damaged
            && ebml::crc_matches(&head.tracks) != Some(false)
            && !codecs.is_empty()
            && (!catalog.is_ours || (has_all && catalog.tracks.iter().all(is_complete)))
    });
    let (len, mut damage) = (window.file_len(), Vec::new());
    let spare = if is_intact { None } else { spare::find(window)? };
    let expected_len = spare.as_ref().map(|spare| spare.around.master_len).or(head.segment_end);
    let expected_len =
        expected_len.max(head.records.as_ref().map(|it| it.end).filter(|_| spare.is_none()));
    if let Some(expected) = expected_len.filter(|&expected| expected > len) {
        damage.push(format!("it is truncated: it has {len} of its {expected} bytes"));
    }

    let is_from_spare = spare.is_some();
    let (catalog, codecs) = match (spare, catalog) {
        (Some(spare), _) => {
            if damage.is_empty() || spare.around.records.end <= len {
                damage.push(
                    "its headers or its list of files are damaged; spare copies were used".into(),
                );
            }
            let mut catalog = Catalog::read(window, spare.records)?;
            catalog.glean(window, spare.around.records)?;
            head.end = spare.around.body_start;
            head.segment_end = Some(spare.around.master_len);
            (catalog, track::codecs(&spare.tracks))
        }
        (None, Some(mut catalog)) => {
            if !is_intact {
                damage.push("its headers or its list of files are damaged".into());
            }
            if !catalog.is_ours {
                catalog.attach(std::mem::take(&mut head.attachments));
                // Nothing else covers the names in RAWcooked's records.
                if let Some(attachments) = head.sections.iter().find(|it| it.id == mkv::ATTACHMENTS)
                    && window.crc_matches(attachments.data.clone())? == Some(false)
                {
                    damage.push("its attachments fail their CRC, so names may be wrong".into());
                    catalog.is_damaged = true;
                }
            }
            (catalog, codecs)
        }
        (None, None) => {
            return Err(Error::invalid(match (head.is_matroska, damage.first()) {
                (false, _) => "not a Matroska file".to_owned(),
                (true, Some(truncated)) => format!("no reversibility data is left: {truncated}"),
                (true, None) => "not a master: this Matroska file has no reversibility data".into(),
            }));
        }
    };
    refuse_unsupported(&catalog)?;
    Ok(Description { head, catalog, codecs, is_from_spare, damage })
}

fn refuse_unsupported(catalog: &Catalog) -> Result<()> {
    let records = catalog.segment.iter().chain(catalog.tracks.iter().map(|track| &track.record));
    for record in records {
        if let Some(version) = record.uint(id::VERSION).filter(|&it| it > reversibility::VERSION) {
            let message = format!("it has format version {version}, and needs a later dpxkit");
            return Err(Error::unsupported(message));
        }
        if record.get(id::LIBRARY_VERSION) == Some(b"__NOT FOR PRODUCTION Alpha 1__") {
            return Err(Error::unsupported(
                "it is from RAWcooked's first alpha, which nothing reads",
            ));
        }
        if record.id == id::SEGMENT && record.get(id::IN).is_some() {
            return Err(Error::unsupported("it holds an AVI file, which only RAWcooked restores"));
        }
    }
    match catalog.tracks.is_empty() {
        true => Err(Error::invalid("its reversibility data lists no track")),
        false => Ok(()),
    }
}

struct Packets {
    /// Each track's, in order.
    packets: Vec<Vec<PacketAt>>,
    /// Whether our index gave them.
    is_indexed: bool,
    unmarked_clusters: Clusters,
}

fn find_packets(source: &dyn Source, found: &mut Description) -> Result<Packets> {
    let window = &mut Window::new(source, Window::HOP);
    let Description { head, catalog, codecs, is_from_spare, damage } = found;
    let mut packets = vec![Vec::<PacketAt>::new(); codecs.len()];
    let (len, mut start) = (window.file_len(), head.end);
    let mut index = catalog.index.as_ref().filter(|index| index.master_len <= len);
    // A tape may pad the end. Bytes that were added anywhere else have moved the Cues.
    if let Some(padded) = index.filter(|index| index.master_len < len) {
        let sizes = padded.clusters().map(|size| size.len());
        let cues = window.element(sizes.fold(padded.body_start, u64::saturating_add))?;
        index = index.filter(|_| cues.is_some_and(|cues| cues.id == mkv::CUES));
    }
    let is_indexed = index.is_some();
    if let Some(index) = index {
        let mut at = index.body_start.min(len);
        for size in index.clusters() {
            if let Some(packets) = packets.get_mut(size.track as usize) {
                let (len, prefix_len, index) =
                    (size.packet_len, size.prefix_len, packets.len() as u32);
                packets.push(PacketAt {
                    start: at + u64::from(prefix_len),
                    len,
                    prefix_len,
                    index,
                });
            }
            at = (at + size.len()).min(len);
        }
        if head.end != index.body_start {
            damage
                .push(format!("its structure is damaged at byte {} or before", head.end.min(len)));
        }
        start = if *is_from_spare { index.body_start } else { at };
    }

    // Remuxing drops our marks, and its packets are then counted as RAWcooked's are. Where there
    // are marks, a packet without one is damaged or is another master's.
    let mut counted = vec![Vec::<Counted>::new(); codecs.len()];
    let (mut has_marks, tag) = (is_indexed, catalog.tag());
    let tick = head.tick_nanoseconds.unwrap_or(matroska::TICK);
    let visit = |Found { track, start, len, ticks, marked }| {
        if let Some((cluster_start, record)) = marked {
            has_marks = true;
            if *is_from_spare && record.get(id::HASH).is_some() {
                catalog.add_frame(&record);
            }
            if let Some(place) = record.place()
                && let Some(packets) = packets.get_mut(place.track as usize)
            {
                let (prefix_len, index) = ((start - cluster_start) as u32, place.index as u32);
                packets.push(PacketAt { start, len, prefix_len, index });
            }
        } else {
            let position = match codecs[track] {
                Codec::Ffv1 { frame_nanoseconds: Some(period @ 1..), .. } => {
                    Some((ticks as f64 * tick as f64 / period as f64).round() as u64)
                }
                _ => None,
            };
            let packet = PacketAt { start, len, prefix_len: 0, index: counted[track].len() as u32 };
            counted[track].push(Counted { packet, position });
        }
    };
    let end = head.segment_end.unwrap_or(len);
    let mut scanned = scan::scan(window, start, end, tag, codecs.len(), visit)?;
    if let Some(broken) = scanned.broken.as_ref().filter(|_| damage.is_empty()) {
        damage.push(format!("its structure is damaged at byte {}", broken.start()));
    }
    if end > len {
        scanned.note_break(len);
    }
    let has_cues = scanned.sections.iter().any(|section| section.id == mkv::CUES);
    if is_indexed && damage.is_empty() && !has_cues {
        damage.push("its Cues element is damaged".into());
    }
    head.sections.extend(scanned.sections);
    head.sections.sort_by_key(|section| section.start);
    head.sections.dedup_by_key(|section| section.start);

    let mut unmarked_clusters = Clusters::default();
    if !has_marks {
        unmarked_clusters = Clusters::new(scanned.clusters);
        let losses = Losses { source, clusters: &unmarked_clusters, broken: scanned.broken };
        for (number, (counted, packets)) in counted.iter().zip(&mut packets).enumerate() {
            let frames = catalog.tracks.get(number).map_or(&[][..], |track| &track.frames);
            if !frames.is_empty() && frames.len() != counted.len() && damage.is_empty() {
                let (number, found, listed) = (number + 1, counted.len(), frames.len());
                damage.push(format!("its track {number} has {found} frames instead of {listed}"));
            }
            *packets = unmarked::place(counted, frames, &losses)?;
        }
    }
    for packets in &mut packets {
        packets.sort_by_key(|packet| packet.index);
        packets.dedup_by_key(|packet| packet.index);
        packets.shrink_to_fit();
    }
    Ok(Packets { packets, is_indexed, unmarked_clusters })
}

impl Master {
    fn add_track(
        &mut self,
        window: &mut Window,
        listed: ListedTrack,
        codec: Codec,
        packets: Vec<PacketAt>,
    ) {
        let ListedTrack { record, name, masks, mut frames } = listed;
        let number = self.tracks.len() as u32;
        let count = record.uint(id::PACKET_COUNT);
        if let Some(name) = name {
            // RAWcooked packs a single picture as it does a sound: as a Track with no Blocks.
            let content = match codec {
                Codec::Ffv1 { .. } => {
                    Content::Frame { track: number, index: 0, position: 0, record: record.start }
                }
                _ => Content::Sound { track: number },
            };
            frames = vec![Entry::new(&record, name, content)];
        }
        frames.sort_by_key(Entry::packet_index);
        frames.dedup_by_key(|frame| frame.packet_index());

        let kind = match codec {
            Codec::Ffv1 { size, configuration_record, frame_nanoseconds } => {
                let found = packets.last().map(|last| u64::from(last.index) + 1);
                if let Some(lost @ 1..) =
                    count.or(found).map(|it| it.saturating_sub(frames.len() as u64))
                {
                    self.damage.push(format!(
                        "its list of files lacks {lost} of the frames of track {}",
                        number + 1
                    ));
                    self.lists_every_file = false;
                }
                let stated =
                    record.pair(id::RATE).and_then(|(a, b)| FrameRate::new(a as u32, b as u32));
                let rate = stated.or_else(|| FrameRate::from_fps(1e9 / frame_nanoseconds? as f64));
                let frames_at = self.entries.len()..self.entries.len() + frames.len();
                self.reels.extend((!frames.is_empty()).then_some(Reel {
                    frames: frames_at,
                    size,
                    rate,
                }));
                let mut from_first_header = || {
                    let first = match frames.first().map(|frame| &frame.content) {
                        Some(&Content::Frame { record, .. }) => Record::read_at(window, record)?,
                        _ => None,
                    };
                    let first =
                        first.ok_or_else(|| Error::damaged("its reel has no first frame"))?;
                    Payload::from_rawcooked(&masks.before(window, &first)?, size).map_err(|error| {
                        Error::unsupported(format!("dpxkit does not restore {}", error.message()))
                    })
                };
                let payload = match record.get(id::LAYOUT) {
                    Some(layout) => Payload::from_bytes(layout).map_err(Error::from),
                    None => from_first_header(),
                };
                match payload {
                    Ok(payload) => TrackKind::Reel(Coding { payload, configuration_record }),
                    Err(error) => TrackKind::Unreadable(error.kind(), error.message().to_owned()),
                }
            }
            Codec::Flac => TrackKind::Flac,
            Codec::Pcm => TrackKind::Pcm,
            Codec::Unsupported(why) => TrackKind::Unreadable(crate::ErrorKind::Unsupported, why),
        };
        match self.entries.is_empty() {
            true => self.entries = frames,
            false => self.entries.append(&mut frames),
        }
        self.tracks.push(Track { kind, record, masks, packets });
    }
}

//! Finds the packets of a master that has no index that holds, by hopping through its Clusters.
//! After damage it searches for the next Cluster.

use std::io;
use std::ops::{Range, RangeInclusive};

use crate::ebml::{self, Element, Window};
use crate::matroska::cluster::{self, BlockHeader, Tag};
use crate::matroska::{self, id as mkv, lacing};
use crate::reversibility::Record;

/// Where a packet is.
#[derive(Clone, Copy, Debug)]
pub struct PacketAt {
    pub start: u64,
    pub len: u32,
    /// The bytes before it of a Cluster of ours; 0 in any other.
    pub prefix_len: u32,
    /// How many come before it in its track.
    pub index: u32,
}

/// A packet, as the scan finds it.
pub struct Found {
    /// Counted from 0.
    pub track: usize,
    pub start: u64,
    pub len: u32,
    pub ticks: u64,
    /// With one of our Clusters: where that starts, and its record.
    pub marked: Option<(u64, Record)>,
}

#[derive(Default)]
pub struct Scanned {
    pub sections: Vec<Element>,
    /// The content of each Cluster whose size is known.
    pub clusters: Vec<Range<u64>>,
    /// The first and the last place where the structure is broken.
    pub broken: Option<RangeInclusive<u64>>,
}

impl Scanned {
    pub fn note_break(&mut self, at: u64) {
        let (first, last) = self.broken.take().map_or((at, at), RangeInclusive::into_inner);
        self.broken = Some(first.min(at)..=last.max(at));
    }
}

/// Scans from `start` on. What lies beyond `segment_end` is tried, but need not make sense.
pub fn scan(
    window: &mut Window,
    start: u64,
    segment_end: u64,
    tag: Option<Tag>,
    track_count: usize,
    mut visit: impl FnMut(Found),
) -> io::Result<Scanned> {
    let (mut scanned, mut at, len) = (Scanned::default(), start, window.file_len());
    let (mut cluster, mut ticks, mut record) = (0..0, 0, None);
    // Bytes may be missing, so that the last Cluster claims the start of the next.
    let mut search_from = start + 1;
    let mark = tag.map(cluster::mark);
    let (mut unchecked_content, mut passes_crc, mut checked_until) = (None, false, 0);
    while at < len {
        let element = window.element(at)?;
        let is_in_cluster = element.as_ref().is_some_and(|it| it.data.end <= cluster.end);
        at = match element {
            Some(Element { id: ebml::HEADER, .. }) if at >= segment_end => break,
            Some(it @ Element { id: mkv::CLUSTER, .. }) => {
                let end = if it.has_unknown_size() { u64::MAX } else { it.data.end };
                (cluster, record, search_from) = (it.start..end, None, it.start + 1);
                (unchecked_content, passes_crc) =
                    ((end < u64::MAX).then(|| it.data.clone()), false);
                scanned.clusters.extend(unchecked_content.clone());
                it.data.start
            }
            Some(Element { id: mkv::TIMESTAMP, data, .. }) if is_in_cluster => {
                ticks = ebml::uint(window.bytes(data.start..data.end.min(data.start + 8))?);
                data.end
            }
            Some(Element { id: ebml::VOID, data, .. }) if is_in_cluster => {
                if let Some(mark) = &mark
                    && window.bytes(data.start..data.start + mark.len() as u64)? == &mark[..]
                {
                    record = Record::read_at(window, data.start + mark.len() as u64)?;
                }
                data.end
            }
            Some(Element { id: mkv::BLOCK_GROUP, data, .. }) if is_in_cluster => data.start,
            Some(Element { id: mkv::SIMPLE_BLOCK | mkv::BLOCK, data, .. }) if is_in_cluster => {
                let block = read_block(window, data.clone(), track_count)?;
                if let Some(Block { track, ticks_after_cluster, packets }) = block {
                    for (start, len) in packets {
                        let ticks = ticks.saturating_add_signed(ticks_after_cluster.into());
                        let marked = record.take().filter(|it| it.is_checked);
                        let marked = marked.map(|it| (cluster.start, it));
                        visit(Found { track, start, len, ticks, marked });
                    }
                } else {
                    scanned.note_break(at);
                }
                data.end
            }
            Some(it) if is_in_cluster && belongs_in_cluster(&it) => it.data.end,
            Some(it) if at >= cluster.end.min(segment_end) && is_section(&it, segment_end) => {
                let end = it.data.end;
                scanned.sections.extend((it.id != ebml::VOID).then_some(it));
                end
            }
            Some(it) if cluster.end == u64::MAX && is_section(&it, segment_end) => it.data.end,
            other => {
                // Section 7 has us skip an unknown element, but only a CRC tells it from damage.
                let is_new = |content: &Range<u64>| is_in_cluster && content.start >= checked_until;
                if let Some(content) = unchecked_content.take().filter(is_new) {
                    checked_until = content.end;
                    passes_crc = window.crc_matches(content)? == Some(true);
                }
                if let Some(unknown) = other.filter(|_| is_in_cluster && passes_crc) {
                    at = unknown.data.end;
                    continue;
                }
                if at < segment_end {
                    scanned.note_break(at);
                }
                cluster = 0..0;
                let next = window.find(&mkv::CLUSTER.to_be_bytes(), search_from..len)?;
                search_from = next.unwrap_or(len) + 1;
                next.unwrap_or(len)
            }
        };
    }
    Ok(scanned)
}

struct Block {
    track: usize,
    ticks_after_cluster: i16,
    /// The start and the length of each.
    packets: Vec<(u64, u32)>,
}

/// `None` if it is damaged, as one of a track that does not exist is.
fn read_block(
    window: &mut Window,
    data: Range<u64>,
    track_count: usize,
) -> io::Result<Option<Block>> {
    let head = window.bytes(data.start..data.end.min(data.start + BlockHeader::MAX_LEN))?;
    let Some(header) = BlockHeader::parse(head) else { return Ok(None) };
    let start = data.start + header.len as u64;
    let packets = match header.lacing {
        0 => Some(std::iter::once(0..data.end - start).collect()),
        laced => {
            let table = window.bytes(start..data.end.min(start + lacing::MAX_TABLE_LEN))?;
            lacing::packets(laced, table, data.end - start)
        }
    };
    let block = || {
        let track = usize::try_from(header.track_number.checked_sub(1)?).ok()?;
        let place = |it: Range<u64>| Some((start + it.start, (it.end - it.start).try_into().ok()?));
        let packets = packets?.into_iter().map(place).collect::<Option<_>>()?;
        let ticks_after_cluster = header.ticks_after_cluster;
        (track < track_count).then_some(Block { track, ticks_after_cluster, packets })
    };
    Ok(block())
}

/// One flipped bit turns a block's id into that of a number, but not its size into a number's.
fn belongs_in_cluster(Element { id, data, .. }: &Element) -> bool {
    mkv::OTHERS_IN_CLUSTER.contains(id)
        || (mkv::NUMBERS_IN_CLUSTER.contains(id) && data.end - data.start <= 8)
}

fn is_section(element: &Element, segment_end: u64) -> bool {
    matroska::section_name(element.id).is_some() && element.data.end <= segment_end
}

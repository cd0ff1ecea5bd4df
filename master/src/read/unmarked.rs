//! Packets without our marks: RAWcooked's, and ours after remuxing. Only their order and their
//! times say whose they are, and a frame without an MD5 would not show a wrong guess.

use std::io;
use std::ops::{Range, RangeInclusive};
use std::sync::OnceLock;

use dpxkit::Source;

use super::entry::Entry;
use super::scan::PacketAt;
use crate::ebml::Window;

/// A packet, numbered in the order in which it was found.
#[derive(Clone, Copy)]
pub struct Counted {
    pub packet: PacketAt,
    /// Its time, in frame periods. `None` for sound, or if the track states no rate.
    pub position: Option<u64>,
}

/// What is known of where a master has lost something.
pub struct Losses<'a> {
    pub source: &'a dyn Source,
    pub clusters: &'a Clusters,
    /// The first and the last place where its structure is broken. Truncation is one.
    pub broken: Option<RangeInclusive<u64>>,
}

impl Losses<'_> {
    fn are_before(&self, packet: PacketAt) -> io::Result<bool> {
        let is_broken = self.broken.as_ref().is_some_and(|broken| *broken.start() < packet.start);
        Ok(is_broken || self.clusters.any_fails_crc(self.source, 0..packet.start)?)
    }

    fn are_after(&self, packet: PacketAt) -> io::Result<bool> {
        let is_broken = self.broken.as_ref().is_some_and(|broken| *broken.end() > packet.start);
        Ok(is_broken || self.clusters.any_fails_crc(self.source, packet.start..u64::MAX)?)
    }
}

/// Numbers a track's packets as its `frames` are. Counting is right unless one was lost or added.
pub fn place(counted: &[Counted], frames: &[Entry], losses: &Losses) -> io::Result<Vec<PacketAt>> {
    let in_order = counted.iter().map(|it| it.packet);
    if frames.is_empty() || (counted.len() == frames.len() && losses.broken.is_none()) {
        return Ok(in_order.collect());
    }
    let mut listed: Vec<(u64, u32)> =
        frames.iter().filter_map(|frame| frame.position().zip(frame.packet_index())).collect();
    listed.sort_unstable();
    let timed = |it: Option<&Counted>| it.and_then(|it| Some((it.position?, it.packet)));
    let (Some(first), Some(last), Some(&(start, _)), Some(&(end, last_index))) =
        (timed(counted.first()), timed(counted.last()), listed.first(), listed.last())
    else {
        let is_before_damage =
            |it: &PacketAt| losses.broken.as_ref().is_some_and(|broken| it.start < *broken.start());
        return Ok(in_order.take_while(is_before_damage).collect());
    };

    // A remux can shift the times, or trim the film and start them afresh. So each end must lie
    // where it is listed, unless damage shows why it does not.
    let are_times_as_listed = (first.0 == start
        || (last.0 <= end && losses.are_before(first.1)?))
        && (last.0 >= end || losses.are_after(last.1)?);
    if !are_times_as_listed && frames.iter().any(|frame| frame.md5().is_none()) {
        return Ok(Vec::new());
    }
    let shift =
        if are_times_as_listed || last.0 == end { 0 } else { first.0.saturating_sub(start) };
    let by_time = |it: &Counted| {
        let position = it.position?.checked_sub(shift)?;
        let index = match position.checked_sub(end) {
            Some(beyond) => last_index.checked_add(beyond.try_into().ok()?)?,
            None => listed[listed.binary_search_by_key(&position, |it| it.0).ok()?].1,
        };
        Some(PacketAt { index, ..it.packet })
    };
    Ok(counted.iter().filter_map(by_time).collect())
}

/// The Clusters of such packets. Each is checked against its CRC when that is first needed.
#[derive(Default)]
pub struct Clusters(Vec<(Range<u64>, OnceLock<bool>)>);

impl Clusters {
    pub fn new(mut contents: Vec<Range<u64>>) -> Self {
        contents.sort_by_key(|content| content.start);
        // One that claims the start of the next fails anyway, and no byte is then read twice.
        for next in 1..contents.len() {
            contents[next - 1].end = contents[next - 1].end.min(contents[next].start);
        }
        Self(contents.into_iter().map(|it| (it, OnceLock::new())).collect())
    }

    /// Whether the Cluster that holds a packet has a CRC, and fails it.
    pub fn fails_crc(&self, source: &dyn Source, packet: PacketAt) -> io::Result<bool> {
        self.any_fails_crc(source, packet.start..packet.start + 1)
    }

    /// The same for any Cluster that has a byte of `range`.
    fn any_fails_crc(&self, source: &dyn Source, range: Range<u64>) -> io::Result<bool> {
        let reached = &self.0[self.0.partition_point(|(it, _)| it.end <= range.start)..];
        // Truncation fails a CRC, but harms nothing before the cut.
        let counts = |it: &Range<u64>| it.start < range.end && it.end <= source.size();
        for (content, known) in reached.iter().take_while(|(content, _)| counts(content)) {
            if known.get().is_none() {
                let matches = Window::new(source, Window::HOP).crc_matches(content.clone())?;
                known.get_or_init(|| matches == Some(false));
            }
            if known.get() == Some(&true) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

//! Packets without our marks: RAWcooked's, and ours after remuxing. Only their order and their
//! times say whose they are, and a frame without an MD5 would not show a wrong guess.

use std::io;
use std::ops::Range;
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

/// Numbers a track's packets as its `frames` are. Counting is right unless one was lost or added.
pub fn place(counted: &[Counted], frames: &[Entry], first_damage: Option<u64>) -> Vec<PacketAt> {
    let in_order = counted.iter().map(|it| it.packet);
    if frames.is_empty() || (counted.len() == frames.len() && first_damage.is_none()) {
        return in_order.collect();
    }
    let mut listed: Vec<(u64, u32)> =
        frames.iter().filter_map(|frame| frame.position().zip(frame.packet_index())).collect();
    listed.sort_unstable();
    let Some(&(last_position, last_index)) = listed.last() else { return Vec::new() };
    let index_at = |position: u64| match position.checked_sub(last_position) {
        Some(beyond) => last_index.checked_add(beyond.try_into().ok()?),
        None => listed.binary_search_by_key(&position, |it| it.0).ok().map(|at| listed[at].1),
    };
    let by_time = |it: &Counted| Some(PacketAt { index: index_at(it.position?)?, ..it.packet });

    if counted.iter().any(|it| it.position.is_none()) {
        return in_order.take_while(|it| first_damage.is_none_or(|at| it.start < at)).collect();
    }
    // Times that run past the last frame's were not counted from the first one's.
    let are_times_shifted = counted.iter().any(|it| it.position > Some(last_position));
    if are_times_shifted && frames.iter().any(|frame| frame.md5().is_none()) {
        let agrees = |it: &Counted| by_time(it).filter(|timed| timed.index == it.packet.index);
        return counted.iter().map_while(agrees).collect();
    }
    counted.iter().filter_map(by_time).collect()
}

/// The Clusters of such packets. Each is checked against its CRC when that is first needed.
#[derive(Default)]
pub struct Clusters(Vec<(Range<u64>, OnceLock<bool>)>);

impl Clusters {
    pub fn new(contents: Vec<Range<u64>>) -> Self {
        let mut all: Vec<_> = contents.into_iter().map(|it| (it, OnceLock::new())).collect();
        all.sort_by_key(|(content, _)| content.start);
        Self(all)
    }

    /// Whether the Cluster that holds a packet has a CRC, and fails it.
    pub fn fails_crc(&self, source: &dyn Source, packet: PacketAt) -> io::Result<bool> {
        let before = &self.0[..self.0.partition_point(|(it, _)| it.start <= packet.start)];
        // Truncation fails a CRC, but harms nothing before the cut.
        let holds = |content: &Range<u64>| (packet.start..=source.size()).contains(&content.end);
        let Some((content, known)) = before.last().filter(|(content, _)| holds(content)) else {
            return Ok(false);
        };
        if let Some(&fails) = known.get() {
            return Ok(fails);
        }
        let matches = Window::new(source, Window::HOP).crc_matches(content.clone())?;
        Ok(*known.get_or_init(|| matches == Some(false)))
    }
}

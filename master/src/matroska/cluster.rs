//! Our Clusters. Each holds one packet, and says whose it is:
//!
//! ```text
//! Cluster
//!   CRC-32
//!   Timestamp
//!   Void: MARK, the master's tag, a copy of the packet's record
//!   SimpleBlock: the packet
//! ```
//!
//! Players skip the Void. With it a frame can be restored, or a `pack` resumed, from the Cluster
//! alone.

use super::{id, lacing};
use crate::ebml::{self, Put};

const MARK: &[u8; 8] = b"dpxkit:b";

/// Tells one master's Clusters from those of another that is stored inside it.
pub type Tag = [u8; 8];

/// Bytes from the start of a Cluster to its CRC-32 element.
pub const CONTENT_AT: u64 = 4 + ebml::WIDE_SIZE_LEN;
/// Bytes from the start of a Cluster to its [`mark`].
pub const MARK_AT: u64 = CONTENT_AT + ebml::CRC_LEN + 10 + 1 + ebml::WIDE_SIZE_LEN;
/// Bytes from the start of a Cluster to its record.
pub const RECORD_AT: u64 = MARK_AT + 16;

/// What the Void of each of a master's Clusters starts with.
pub fn mark(tag: Tag) -> Vec<u8> {
    [*MARK, tag].concat()
}

/// A coded frame, or a block of sound.
pub struct Packet {
    pub bytes: Vec<u8>,
    crc: crc32fast::Hasher,
}

impl Packet {
    pub fn new(bytes: Vec<u8>) -> Self {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&bytes);
        Self { bytes, crc }
    }

    /// All of its Cluster that comes before it. `track` is counted from 0.
    pub fn cluster_prefix(&self, tag: Tag, track: usize, ticks: u64, record: &[u8]) -> Vec<u8> {
        let mut block = Vec::new();
        block.vint(track as u64 + 1);
        // No offset from the Cluster's time, and the flag of a key frame (section 10.2).
        block.extend([0, 0, 0x80]);

        let (mut content, mark) = (Vec::new(), mark(tag));
        content.wide_uint(id::TIMESTAMP, ticks);
        content.open(ebml::VOID, (mark.len() + record.len()) as u64);
        content.extend(mark);
        content.extend(record);
        content.open(id::SIMPLE_BLOCK, (block.len() + self.bytes.len()) as u64);
        content.extend(block);

        let mut crc = crc32fast::Hasher::new();
        crc.update(&content);
        crc.combine(&self.crc);
        let mut prefix = Vec::new();
        prefix.open(id::CLUSTER, ebml::CRC_LEN + (content.len() + self.bytes.len()) as u64);
        prefix.crc(crc.finalize());
        prefix.append(&mut content);
        prefix
    }
}

/// Whether `cluster` is one of ours, whole and as it was written.
pub fn is_intact(cluster: &[u8]) -> bool {
    let Some((start, content)) = cluster.split_at_checked(CONTENT_AT as usize) else {
        return false;
    };
    let mut expected = Vec::new();
    expected.open(id::CLUSTER, content.len() as u64);
    start == expected && ebml::crc_matches(content) == Some(true)
}

/// The start of a Block or SimpleBlock (section 10.1).
pub struct BlockHeader {
    /// Counted from 1.
    pub track_number: u64,
    pub ticks_after_cluster: i16,
    /// Zero if it holds just one packet.
    pub lacing: u8,
    pub len: usize,
}

impl BlockHeader {
    pub const MAX_LEN: u64 = 11;

    pub fn parse(block: &[u8]) -> Option<Self> {
        let mut rest = block;
        let track_number = ebml::take_vint(&mut rest)?;
        let (&[high, low, flags], rest) = rest.split_first_chunk()?;
        Some(Self {
            track_number,
            ticks_after_cluster: i16::from_be_bytes([high, low]),
            lacing: flags & lacing::FLAG_BITS,
            len: block.len() - rest.len(),
        })
    }
}

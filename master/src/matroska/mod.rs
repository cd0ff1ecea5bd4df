//! The part of Matroska (RFC 9559) that a master uses.

pub mod cluster;
pub mod color;
pub mod lacing;
pub mod track;

use crate::ebml::{self, Put};

/// Element ids, by the names of section 5.1.
pub mod id {
    use crate::ebml::Id;

    pub const SEGMENT: Id = 0x1853_8067;

    pub const SEEK_HEAD: Id = 0x114D_9B74;
    pub const SEEK: Id = 0x4DBB;
    pub const SEEK_ID: Id = 0x53AB;
    pub const SEEK_POSITION: Id = 0x53AC;

    pub const INFO: Id = 0x1549_A966;
    pub const SEGMENT_UUID: Id = 0x73A4;
    pub const TIMESTAMP_SCALE: Id = 0x2A_D7B1;
    pub const DURATION: Id = 0x4489;
    pub const MUXING_APP: Id = 0x4D80;
    pub const WRITING_APP: Id = 0x5741;

    pub const CLUSTER: Id = 0x1F43_B675;
    pub const TIMESTAMP: Id = 0xE7;
    pub const SIMPLE_BLOCK: Id = 0xA3;
    pub const BLOCK_GROUP: Id = 0xA0;
    pub const BLOCK: Id = 0xA1;
    /// The other numbers in a Cluster or a BlockGroup: CRC-32, Position, PrevSize, BlockDuration,
    /// ReferencePriority, ReferenceBlock and DiscardPadding.
    pub const NUMBERS_IN_CLUSTER: [Id; 7] = [0xBF, 0xA7, 0xAB, 0x9B, 0xFA, 0xFB, 0x75A2];
    /// The rest of what they may hold: SilentTracks, BlockAdditions and CodecState.
    pub const OTHERS_IN_CLUSTER: [Id; 3] = [0x5854, 0x75A1, 0xA4];

    pub const TRACKS: Id = 0x1654_AE6B;
    pub const TRACK_ENTRY: Id = 0xAE;
    pub const TRACK_NUMBER: Id = 0xD7;
    pub const TRACK_UID: Id = 0x73C5;
    pub const TRACK_TYPE: Id = 0x83;
    pub const FLAG_DEFAULT: Id = 0x88;
    pub const FLAG_LACING: Id = 0x9C;
    pub const DEFAULT_DURATION: Id = 0x23_E383;
    pub const NAME: Id = 0x536E;
    pub const LANGUAGE: Id = 0x22_B59C;
    pub const CODEC_ID: Id = 0x86;
    pub const CODEC_PRIVATE: Id = 0x63A2;
    pub const CONTENT_ENCODINGS: Id = 0x6D80;

    pub const VIDEO: Id = 0xE0;
    pub const FLAG_INTERLACED: Id = 0x9A;
    pub const FIELD_ORDER: Id = 0x9D;
    pub const PIXEL_WIDTH: Id = 0xB0;
    pub const PIXEL_HEIGHT: Id = 0xBA;
    pub const DISPLAY_WIDTH: Id = 0x54B0;
    pub const DISPLAY_HEIGHT: Id = 0x54BA;
    pub const DISPLAY_UNIT: Id = 0x54B2;

    pub const COLOUR: Id = 0x55B0;
    pub const MATRIX_COEFFICIENTS: Id = 0x55B1;
    pub const CHROMA_SITING_HORZ: Id = 0x55B7;
    pub const CHROMA_SITING_VERT: Id = 0x55B8;
    pub const RANGE: Id = 0x55B9;
    pub const TRANSFER_CHARACTERISTICS: Id = 0x55BA;
    pub const PRIMARIES: Id = 0x55BB;

    pub const AUDIO: Id = 0xE1;
    pub const SAMPLING_FREQUENCY: Id = 0xB5;
    pub const CHANNELS: Id = 0x9F;
    pub const BIT_DEPTH: Id = 0x6264;

    pub const CUES: Id = 0x1C53_BB6B;
    pub const CUE_POINT: Id = 0xBB;
    pub const CUE_TIME: Id = 0xB3;
    pub const CUE_TRACK_POSITIONS: Id = 0xB7;
    pub const CUE_TRACK: Id = 0xF7;
    pub const CUE_CLUSTER_POSITION: Id = 0xF1;

    pub const ATTACHMENTS: Id = 0x1941_A469;
    pub const ATTACHED_FILE: Id = 0x61A7;
    pub const FILE_NAME: Id = 0x466E;
    pub const FILE_MEDIA_TYPE: Id = 0x4660;
    pub const FILE_DATA: Id = 0x465C;
    pub const FILE_UID: Id = 0x46AE;

    pub const CHAPTERS: Id = 0x1043_A770;

    pub const TAGS: Id = 0x1254_C367;
    pub const TAG: Id = 0x7373;
    pub const TARGETS: Id = 0x63C0;
    pub const TARGET_TYPE_VALUE: Id = 0x68CA;
    pub const TAG_TRACK_UID: Id = 0x63C5;
    pub const SIMPLE_TAG: Id = 0x67C8;
    pub const TAG_NAME: Id = 0x45A3;
    pub const TAG_STRING: Id = 0x4487;
}

/// Nanoseconds in a tick of our timestamps: Matroska's default.
pub const TICK: u64 = 1_000_000;

/// The EBML header, and the start of a Segment. The Colour element needs version 4.
pub fn start(segment_len: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    bytes.document_header("matroska", 4, 2);
    bytes.open(id::SEGMENT, segment_len);
    bytes
}

/// Where the Segment's content starts, which is what Matroska counts positions from.
pub fn segment_start() -> u64 {
    start(0).len() as u64
}

/// The name of a Segment's child other than a Cluster, for messages.
pub fn section_name(id: ebml::Id) -> Option<&'static str> {
    Some(match id {
        id::SEEK_HEAD => "SeekHead",
        id::INFO => "Info",
        id::TRACKS => "Tracks",
        id::CUES => "Cues",
        id::ATTACHMENTS => "Attachments",
        id::CHAPTERS => "Chapters",
        id::TAGS => "Tags",
        ebml::VOID => "Void",
        _ => return None,
    })
}

/// The tick nearest to `count` periods of `denominator / numerator` seconds.
pub fn ticks(count: u64, numerator: u32, denominator: u32) -> u64 {
    let (top, bottom) = (u128::from(count) * u128::from(denominator) * 1000, u128::from(numerator));
    ((top + bottom / 2) / bottom) as u64
}

//! An audio track, fed with the bytes of its file.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::spool::Spool;
use crate::error::{Error, Result};
use crate::hashing::Hashing;
use crate::matroska::{self, cluster::Packet, track::Audio};
use crate::names;
use crate::notice::Notice;
use crate::reversibility::{Record, RecordBuilder, id};
use crate::sound::wav::{self, WavHeader};
use crate::sound::{PACKET_SAMPLES, PcmFormat, flac};

/// A packet that waits for the picture to reach its time.
pub struct SoundPacket {
    pub index: u64,
    pub ticks: u64,
    pub packet: Packet,
}

pub struct SoundTrack {
    pub name: PathBuf,
    stored_name: Vec<u8>,
    pub modified: Option<SystemTime>,
    /// Unknown until a WAV file's header is whole.
    format: Option<PcmFormat>,
    channel_mask: u32,
    flac: Option<flac::Encoder>,
    before: Vec<u8>,
    after: Vec<u8>,
    /// Samples that do not yet fill a packet.
    pending: Vec<u8>,
    /// Bytes of samples still to come.
    data_left: u64,
    /// Bare samples, kept since the file's MD5 starts with a header that counts them.
    bare_samples: Option<Spool>,
    /// The file so far.
    file: Hashing<io::Sink>,
    samples: u64,
    packets: u64,
    /// The packets that an interrupted run has written.
    pub resumed_packets: u64,
    pub ready: VecDeque<SoundPacket>,
}

impl SoundTrack {
    pub fn for_wav(name: &Path) -> Result<Self> {
        Ok(Self {
            name: name.to_owned(),
            stored_name: names::to_stored(name)?,
            modified: None,
            format: None,
            channel_mask: 0,
            flac: None,
            before: Vec::new(),
            after: Vec::new(),
            pending: Vec::new(),
            data_left: u64::MAX,
            bare_samples: None,
            file: Hashing::new(io::sink()),
            samples: 0,
            packets: 0,
            resumed_packets: 0,
            ready: VecDeque::new(),
        })
    }

    pub fn for_pcm(
        name: &Path,
        format: PcmFormat,
        spool: Spool,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        let mut track = Self::for_wav(name)?;
        track.push(&wav::new_header(format, 0), notices)?;
        Ok(Self { bare_samples: Some(spool), ..track })
    }

    pub fn push(&mut self, bytes: &[u8], notices: &mut Vec<Notice>) -> Result<()> {
        match &mut self.bare_samples {
            Some(spool) => spool.push(bytes).map(|_| ())?,
            None => self.file.write_all(bytes)?,
        }
        if self.format.is_some() {
            return self.push_data(bytes);
        }
        self.before.extend_from_slice(bytes);
        if let Some(header) = WavHeader::parse(&self.before)? {
            let refusal = header.not_for_rawcooked;
            notices.extend(refusal.map(|what| Notice::not_for_rawcooked(&self.name, what)));
            (self.format, self.flac) = (Some(header.format), flac::Encoder::new(header.format));
            self.channel_mask = header.channel_mask;
            self.data_left = header.data_len.unwrap_or(u64::MAX);
            let data = self.before.split_off(header.len);
            self.push_data(&data)?;
        }
        self.check_room()
    }

    fn push_data(&mut self, bytes: &[u8]) -> Result<()> {
        let (data, trailer) = bytes.split_at(self.data_left.min(bytes.len() as u64) as usize);
        self.data_left -= data.len() as u64;
        self.after.extend_from_slice(trailer);
        let mut pending = std::mem::take(&mut self.pending);
        pending.extend_from_slice(data);
        let packet_len = PACKET_SAMPLES * self.format.map_or(1, PcmFormat::block_len);
        pending.chunks_exact(packet_len).try_for_each(|pcm| self.code(pcm))?;
        pending.drain(..pending.len() - pending.len() % packet_len);
        self.pending = pending;
        if self.data_left == 0 {
            self.end_samples()?;
        }
        self.check_room()
    }

    fn check_room(&self) -> Result<()> {
        match self.before.len().max(self.after.len()) as u64 > Record::MAX_AROUND / 2 {
            true => Err(Error::unsupported("it has over 32 MiB beside its samples")),
            false => Ok(()),
        }
    }

    fn code(&mut self, pcm: &[u8]) -> Result<()> {
        // A resumed run codes every packet too, since FLAC numbers them.
        let bytes = self.flac.as_mut().map_or_else(|| Ok(pcm.to_vec()), |flac| flac.encode(pcm))?;
        if self.packets >= self.resumed_packets {
            let (index, ticks) = (self.packets, self.ticks());
            self.ready.push_back(SoundPacket { index, ticks, packet: Packet::new(bytes) });
        }
        self.packets += 1;
        self.samples += (pcm.len() / self.format.map_or(1, PcmFormat::block_len)) as u64;
        Ok(())
    }

    /// Codes the last samples, so that their packet takes its turn in the body.
    pub fn end_samples(&mut self) -> Result<()> {
        let Some(format) = self.format else { return Ok(()) };
        let mut pcm = std::mem::take(&mut self.pending);
        let part_of_a_sample = pcm.split_off(pcm.len() - pcm.len() % format.block_len());
        self.after.splice(..0, part_of_a_sample);
        self.data_left = 0;
        if pcm.is_empty() { Ok(()) } else { self.code(&pcm) }
    }

    pub fn close(&mut self) -> Result<()> {
        let format = self.format.ok_or_else(|| Error::invalid("it ends before its samples"))?;
        self.end_samples()?;
        if let Some(mut spool) = self.bare_samples.take() {
            let (len, pad) = (spool.len(), &[0][..spool.len() as usize % 2]);
            self.before = wav::new_header(format, len);
            self.after.extend(pad);
            self.file = Hashing::new(io::sink());
            self.file.write_all(&self.before)?;
            spool.copy(0..len, &mut self.file)?;
            self.file.write_all(pad)?;
        }
        Ok(())
    }

    /// The time at which the coded packets end.
    pub fn ticks(&self) -> u64 {
        self.format.map_or(0, |format| matroska::ticks(self.samples, format.sample_rate, 1))
    }

    /// The playing time of all that has been pushed.
    pub fn time(&self) -> Duration {
        self.format.map_or(Duration::ZERO, |format| {
            let samples = self.samples + (self.pending.len() / format.block_len()) as u64;
            Duration::from_secs(samples) / format.sample_rate
        })
    }

    pub fn put_entry(&self, entry: &mut Vec<u8>) {
        let Some(PcmFormat { sample_rate, channels, bits, is_float }) = self.format else { return };
        let flac_header =
            self.flac.as_ref().map(|flac| flac.stream_header(self.samples, self.channel_mask));
        Audio { sample_rate, channels, bits, is_float, flac_header }.put(entry);
    }

    pub fn record(&self) -> Vec<u8> {
        RecordBuilder::new(id::TRACK)
            .packed(id::NAME, &self.stored_name, &[])
            .packed(id::BEFORE, &self.before, &[])
            .packed(id::AFTER, &self.after, &[])
            .file(self.file.md5(), self.file.len, self.modified)
            .uint(id::PACKET_COUNT, self.packets)
            .build()
    }
}

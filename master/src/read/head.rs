//! What a Matroska file says outside its Clusters.

use std::io;
use std::ops::Range;

use crate::ebml::{self, Element, Window};
use crate::matroska::{self, id as mkv};
use crate::reversibility::id;

/// The most bytes of an element that is read whole.
const MAX_SECTION: u64 = 1 << 24;

/// As much as could be read: damage ends it early, and is no error here.
#[derive(Default)]
pub struct Head {
    pub is_matroska: bool,
    /// Where the Segment says that it ends, if it does.
    pub segment_end: Option<u64>,
    pub tick_nanoseconds: Option<u64>,
    /// The content of Tracks.
    pub tracks: Vec<u8>,
    /// The reversibility data.
    pub records: Option<Range<u64>>,
    /// The other attachments, with their names.
    pub attachments: Vec<(Vec<u8>, Range<u64>)>,
    pub sections: Vec<Element>,
    /// Where reading stopped, which should be at the first Cluster.
    pub end: u64,
}

impl Head {
    pub fn read(window: &mut Window) -> io::Result<Self> {
        let (mut head, len) = (Self::default(), window.file_len());
        let mut rest = 0..len;
        head.is_matroska = window.next_in(&mut rest)?.is_some_and(|it| it.id == ebml::HEADER);
        let segment = window.element(rest.start)?.filter(|it| it.id == mkv::SEGMENT);
        let Some(segment) = segment.filter(|_| head.is_matroska) else { return Ok(head) };
        head.segment_end = (!segment.has_unknown_size()).then_some(segment.data.end);

        head.end = segment.data.start;
        while let Some(section) = window.element(head.end)? {
            if matroska::section_name(section.id).is_none() && section.id != ebml::CRC_32 {
                break;
            }
            head.end = section.data.end;
            head.read_section(window, section)?;
        }
        if head.tracks.is_empty() || head.records.is_none() {
            head.follow_seek_heads(window, segment.data.start)?;
        }

        if let Some(header) = window.element(segment.data.end)?.filter(|it| it.id == ebml::HEADER)
            && let Some(appended) = window.element(header.data.end)?
            && appended.id == id::APPENDED
        {
            head.records.get_or_insert(appended.data.clone());
            head.sections.push(appended);
        }
        Ok(head)
    }

    fn read_section(&mut self, window: &mut Window, section: Element) -> io::Result<()> {
        match section.id {
            mkv::TRACKS => self.tracks = content(window, &section)?.to_vec(),
            mkv::ATTACHMENTS => self.read_attachments(window, section.data.clone())?,
            mkv::INFO => {
                let scale = ebml::child(content(window, &section)?, mkv::TIMESTAMP_SCALE);
                self.tick_nanoseconds = scale.map(ebml::uint).filter(|&scale| scale > 0);
            }
            _ => {}
        }
        self.sections.extend((section.id != ebml::VOID).then_some(section));
        Ok(())
    }

    /// Finds what an editor has moved behind the Clusters. There are two SeekHeads at most
    /// (section 6.3), and the first names the second.
    fn follow_seek_heads(&mut self, window: &mut Window, segment_start: u64) -> io::Result<()> {
        let mut wanted = vec![mkv::INFO, mkv::TRACKS, mkv::ATTACHMENTS];
        wanted.retain(|&id| self.sections.iter().all(|section| section.id != id));
        wanted.push(mkv::SEEK_HEAD);
        for turn in 0..2 {
            let mut seek_heads = self.sections.iter().filter(|it| it.id == mkv::SEEK_HEAD);
            let Some(seek_head) = seek_heads.nth(turn) else { break };
            let seeks = content(window, seek_head)?.to_vec();
            for (_, seek) in ebml::children(&seeks).filter(|(id, _)| *id == mkv::SEEK) {
                let number = |id| ebml::child(seek, id).map_or(0, ebml::uint);
                let id = number(mkv::SEEK_ID) as ebml::Id;
                let start = segment_start.saturating_add(number(mkv::SEEK_POSITION));
                if wanted.contains(&id)
                    && let Some(section) = window.element(start)?.filter(|it| it.id == id)
                {
                    wanted.retain(|&other| other != id);
                    self.read_section(window, section)?;
                }
            }
        }
        Ok(())
    }

    fn read_attachments(&mut self, window: &mut Window, mut files: Range<u64>) -> io::Result<()> {
        while let Some(Element { id, data: mut fields, .. }) = window.next_in(&mut files)? {
            let (mut name, mut data) = (Vec::new(), 0..0);
            while id == mkv::ATTACHED_FILE
                && let Some(field) = window.next_in(&mut fields)?
            {
                match field.id {
                    mkv::FILE_NAME if field.data.end - field.data.start < MAX_SECTION => {
                        let padded = window.bytes(field.data)?;
                        name = padded.iter().copied().take_while(|&byte| byte != 0).collect();
                    }
                    mkv::FILE_DATA => data = field.data,
                    _ => {}
                }
            }
            // RAWcooked's first versions gave the data no header, and another name.
            let first = window.next_in(&mut data.clone())?.map(|element| element.id);
            let starts_so = matches!(first, Some(ebml::HEADER | id::TRACK | id::BLOCK));
            if starts_so && (name.starts_with(b"RAWcooked") || self.records.is_none()) {
                self.records = Some(data);
            } else if id == mkv::ATTACHED_FILE {
                self.attachments.push((name, data));
            }
        }
        Ok(())
    }
}

fn content<'a>(window: &'a mut Window, section: &Element) -> io::Result<&'a [u8]> {
    window.bytes(section.data.start..section.data.end.min(section.data.start + MAX_SECTION))
}

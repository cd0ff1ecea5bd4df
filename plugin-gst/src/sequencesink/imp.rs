use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::{LazyLock, Mutex};

use gst::{ResourceError, glib};
use gst_base::prelude::*;
use gst_base::subclass::prelude::*;

use dpxkit::sequence::Pattern;
use dpxkit::{AtomicFile, FileFormat, Reader, storage, stream};

use crate::{caps, failure};

#[derive(Clone)]
struct Settings {
    location: Option<String>,
    start_number: u64,
    overwrite: bool,
    fsync: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { location: None, start_number: 0, overwrite: false, fsync: true }
    }
}

#[derive(Default, glib::Properties)]
#[properties(wrapper_type = super::DpxSequenceSink)]
pub struct DpxSequenceSink {
    #[property(name = "location", get, set, type = Option<String>, member = location, mutable_ready,
        blurb = "A pattern such as reel/scan_%07d.dpx or reel/scan_####.dpx")]
    #[property(name = "start-number", get, set, type = u64, member = start_number, mutable_ready,
        maximum = i64::MAX as u64, blurb = "The number of the first file")]
    #[property(name = "overwrite", get, set, type = bool, member = overwrite, mutable_ready,
        blurb = "Replace files that exist")]
    #[property(name = "fsync", get, set, type = bool, member = fsync, mutable_ready, default = true,
        blurb = "Wait until a frame is on the disk before naming it, so that a power cut leaves no part of one")]
    settings: Mutex<Settings>,
    output: Mutex<Option<Output>>,
}

/// What lives from `start` to `stop`.
struct Output {
    settings: Settings,
    pattern: Pattern,
    next_number: u64,
    /// A later frame would take the number of the one that was lost, and hide the loss.
    has_failed: bool,
}

#[glib::object_subclass]
impl ObjectSubclass for DpxSequenceSink {
    const NAME: &str = "GstDpxSequenceSink";
    type Type = super::DpxSequenceSink;
    type ParentType = gst_base::BaseSink;
}

#[glib::derived_properties]
impl ObjectImpl for DpxSequenceSink {
    fn constructed(&self) {
        self.parent_constructed();
        self.obj().set_sync(false);
    }
}

impl GstObjectImpl for DpxSequenceSink {}

impl ElementImpl for DpxSequenceSink {
    fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
        static METADATA: LazyLock<gst::subclass::ElementMetadata> = LazyLock::new(|| {
            let about = "Writes each DPX frame to a numbered file, whole or not at all";
            gst::subclass::ElementMetadata::new(
                "DPX sequence sink",
                "Sink/File",
                about,
                crate::AUTHOR,
            )
        });
        Some(&METADATA)
    }

    fn pad_templates() -> &'static [gst::PadTemplate] {
        static TEMPLATES: LazyLock<[gst::PadTemplate; 1]> =
            LazyLock::new(|| [caps::sink_template(&caps::any_bytes())]);
        &*TEMPLATES
    }
}

impl BaseSinkImpl for DpxSequenceSink {
    fn start(&self) -> Result<(), gst::ErrorMessage> {
        let settings = self.settings.lock().unwrap().clone();
        let location = settings.location.as_deref().unwrap_or_default();
        let pattern = Pattern::parse(location).ok_or_else(|| {
            let cause =
                format!("`{location}` is not a pattern such as scan_%07d.dpx or scan_####.dpx");
            failure::error(ResourceError::Settings, "location", cause)
        })?;
        let folder = pattern.folder();
        let recovery = storage::create_folder(&folder)
            .and_then(|()| storage::recover(&folder))
            .map_err(|error| failure::error(ResourceError::OpenWrite, folder.display(), error))?;
        for note in recovery.notes() {
            failure::warn(&*self.obj(), folder.display(), note);
        }
        let next_number = settings.start_number;
        *self.output.lock().unwrap() =
            Some(Output { settings, pattern, next_number, has_failed: false });
        Ok(())
    }

    fn stop(&self) -> Result<(), gst::ErrorMessage> {
        *self.output.lock().unwrap() = None;
        Ok(())
    }

    fn render(&self, buffer: &gst::Buffer) -> Result<gst::FlowSuccess, gst::FlowError> {
        let mut guard = self.output.lock().unwrap();
        let output = guard.as_mut().ok_or(gst::FlowError::Flushing)?;
        if output.has_failed {
            return Err(gst::FlowError::Error);
        }
        let written = output.write(buffer);
        output.has_failed = written.is_err();
        drop(guard);
        written.map_err(|message| failure::post(&*self.obj(), message))?;
        Ok(gst::FlowSuccess::Ok)
    }
}

impl Output {
    fn write(&mut self, buffer: &gst::Buffer) -> Result<(), gst::ErrorMessage> {
        let path = self.pattern.path(self.next_number);
        let name = path.display();
        let bytes = buffer
            .map_readable()
            .map_err(|error| failure::error(ResourceError::Failed, &name, error))?;
        if let Err(error) =
            Reader::new(bytes.as_slice()).and_then(|reader| reader.check().map(drop))
        {
            let cause = format!("not written, since the buffer is not a whole frame: {error}");
            return Err(failure::error(gst::StreamError::Format, &name, cause));
        }
        if stream::holds_more_frames(&bytes) {
            let cause = "not written, since the buffer holds several frames; add dpxparse";
            return Err(failure::error(gst::StreamError::Format, &name, cause));
        }
        let is_named = |format: FileFormat| {
            path.extension().is_some_and(|end| end.eq_ignore_ascii_case(format.extension()))
        };
        if let Some(format) = FileFormat::from_magic(&bytes)
            && FileFormat::ALL.iter().copied().any(|other| other != format && is_named(other))
        {
            let cause = format!(
                "not written, since the frame is {}; dpxdec ! dpxenc makes DPX of any frame",
                format.name()
            );
            return Err(failure::error(gst::StreamError::Format, &name, cause));
        }
        self.save(&path, &bytes).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists => {
                let cause = "the file exists; set overwrite=true to replace it";
                failure::error(ResourceError::OpenWrite, &name, cause)
            }
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
                failure::error(ResourceError::NoSpaceLeft, &name, error)
            }
            _ => failure::error(ResourceError::Write, &name, error),
        })?;
        self.next_number += 1;
        Ok(())
    }

    fn save(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut file = if self.settings.overwrite {
            AtomicFile::replace(path)?
        } else {
            AtomicFile::create(path)?
        };
        file.write_all(bytes)?;
        if self.settings.fsync { file.commit_synced() } else { file.commit() }
    }
}

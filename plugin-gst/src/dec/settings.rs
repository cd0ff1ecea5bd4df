//! The decoder's properties, and what they ask of the core.

use std::sync::LazyLock;

use gst::glib;

use dpxkit::{Curve, Decode, Picture, ReadOptions, Reader};

/// What the decoded values stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstDpxLook")]
pub enum Look {
    #[default]
    #[enum_value(name = "The file's own code values", nick = "codes")]
    Codes,
    #[enum_value(name = "An sRGB rendering, by the header's curve", nick = "display")]
    Display,
    #[enum_value(
        name = "An sRGB rendering of printing density, whatever the header says",
        nick = "display-log"
    )]
    DisplayLog,
}

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub look: Look,
    pub exposure: f32,
    pub upright: bool,
    pub element: u32,
    pub strict: bool,
    pub threads: u32,
}

impl Settings {
    pub fn open<'a>(&self, file: &'a [u8]) -> dpxkit::Result<Reader<&'a [u8]>> {
        let mut options = ReadOptions::default();
        options.strict = self.strict;
        Reader::with_options(file, &options)
    }

    /// The element that was asked for alone, counted from 0.
    pub fn lone_element(&self) -> Option<usize> {
        (self.element as usize).checked_sub(1)
    }

    pub fn picture<'a, 'b>(
        &self,
        reader: &'a Reader<&'b [u8]>,
    ) -> dpxkit::Result<Picture<'a, &'b [u8]>> {
        self.lone_element().map_or_else(|| reader.picture(), |index| reader.element(index))
    }

    pub fn decode_options(&self) -> Decode {
        /// Beyond this, memory is the limit.
        const USEFUL_THREADS: usize = 4;
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));

        let threads =
            if self.threads == 0 { CORES.min(USEFUL_THREADS) } else { self.threads as usize };
        let options = Decode::new().threads(threads);
        let options = if self.upright { options.upright() } else { options };
        match self.look {
            Look::Codes => options,
            Look::Display => options.look(dpxkit::Look::Display).exposure(self.exposure),
            Look::DisplayLog => {
                options.look(dpxkit::Look::Display).exposure(self.exposure).curve(Curve::LOG)
            }
        }
    }
}

//! DPX for the [`image`] crate.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("frame.dpx");
//! # dpxkit_image::save(&image::DynamicImage::new_rgb16(64, 48), &path, &Default::default())?;
//! dpxkit_image::register();
//! let frame = image::open(&path)?;
//! assert_eq!((frame.width(), frame.color()), (64, image::ColorType::Rgb16));
//! # Ok::<(), image::ImageError>(())
//! ```
//!
//! `image::open` gives the pixels in stored order and calls them sRGB, as it does for every
//! format. [`open`] turns them upright and says what they are.
//!
//! Code values are never passed through a curve. 10 and 12 bits are widened to 16 by repeating
//! bits, so writing them back at their own depth loses nothing. YCbCr becomes RGB.

mod color;
mod decoder;
mod encoder;
mod error;

use std::path::Path;

pub use color::{color_type, pixel_format};
pub use decoder::DpxDecoder;
pub use dpxkit;
use dpxkit::{AtomicFile, ByteOrder, Encoder, ReadOptions, Reader};
pub use encoder::DpxEncoder;
use image::{DynamicImage, ImageResult, hooks};

/// Makes `image::open`, `image::load_from_memory` and `ImageReader` read DPX.
///
/// Returns `false`, and changes nothing, if a DPX decoder is registered already.
pub fn register() -> bool {
    register_with(ReadOptions::default())
}

/// Like [`register`], with options for every file.
///
/// `image::open` has no way to warn. With `strict` it refuses each file that would need a warning.
pub fn register_with(options: ReadOptions) -> bool {
    let hook: hooks::DecodingHook =
        Box::new(move |stream| Ok(Box::new(DpxDecoder::with_options(stream, &options)?)));
    let is_first = hooks::register_decoding_hook("dpx".into(), hook);
    if is_first {
        for order in [ByteOrder::Big, ByteOrder::Little] {
            hooks::register_format_detection_hook("dpx".into(), order.magic(), None);
        }
    }
    is_first
}

/// Opens a DPX file upright, with its colour space set, on all cores.
///
/// It needs no [`register`], takes any file name, and is bound by [`dpxkit::Limits`] instead of
/// `image`'s 512 MiB. For other options see [`DpxDecoder::into_upright_image`].
pub fn open(path: impl AsRef<Path>) -> ImageResult<DynamicImage> {
    DpxDecoder::from_reader(Reader::open(path).map_err(error::decoding)?)?.into_upright_image()
}

/// Writes a DPX file, which `DynamicImage::save` cannot. The file appears whole or not at all,
/// and replaces one of the same name.
pub fn save(image: &DynamicImage, path: impl AsRef<Path>, settings: &Encoder) -> ImageResult<()> {
    let mut file = AtomicFile::replace(path)?;
    image.write_with_encoder(DpxEncoder::with_settings(&mut file, settings.clone()))?;
    Ok(file.commit()?)
}

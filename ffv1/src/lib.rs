//! FFV1 (RFC 9043), the lossless video codec of film and video archives: planes to packets and
//! back. This crate knows nothing of files or containers.
//!
//! An [`Encoder`] writes version 3.4, range coded, with every frame a keyframe and a CRC on every
//! slice. The same picture gives the same bytes on every processor and with any number of threads.
//! A [`Decoder`] reads versions 0, 1 and 3 from any encoder.
//!
//! ```
//! use dpxkit_ffv1::{ColorModel, Decoder, DecoderOptions, Encoder, EncoderOptions, Format};
//! use dpxkit_ffv1::{Plane, PlaneMut};
//!
//! let (width, height) = (64, 48);
//! let rgb: Vec<u16> = (0..64 * 48 * 3).map(|i| i % 1024).collect();
//!
//! let format = Format::new(width, height, 10, ColorModel::Rgb);
//! let mut encoder = Encoder::new(format, &EncoderOptions::new())?;
//! let mut packet = Vec::new();
//! encoder.encode(&[Plane::new(&rgb, 64 * 3).interleaved(3, &[0, 1, 2])], &mut packet)?;
//!
//! // A container stores the record once, and a packet for each frame.
//! let record = encoder.configuration_record();
//! let mut decoder = Decoder::new(record, width, height, &DecoderOptions::new())?;
//! let mut restored = vec![0_u16; rgb.len()];
//! decoder.decode(&packet, &mut [PlaneMut::new(&mut restored, 64 * 3).interleaved(3, &[0, 1, 2])])?;
//! assert_eq!(restored, rgb);
//! # Ok::<(), dpxkit_ffv1::Error>(())
//! ```
//!
//! For the most frames a second, give each thread an encoder or decoder of its own. The `threads`
//! options shorten the wait for one frame instead.
//!
//! Section numbers in the source are those of RFC 9043.

// On other processors no vector kernel uses what they share.
#![cfg_attr(
    not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))),
    allow(unused)
)]

mod decoder;
mod encoder;
mod error;
mod format;
mod framing;
mod grid;
mod kernel;
mod lanes;
mod parameters;
mod plane;
mod quantization;
mod range_coder;
mod reference;
mod slice;
mod threads;
mod transitions;

pub use decoder::{Decoded, Decoder, DecoderOptions};
pub use encoder::{Encoder, EncoderOptions};
pub use error::{DamagedSlice, Error, Result};
pub use format::{ColorModel, Format, Subsampling};
pub use kernel::Kernel;
pub use plane::{Plane, PlaneMut, Sample};
pub use slice::PictureStructure;

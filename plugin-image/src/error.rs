//! The core's errors as `image`'s.

use dpxkit::{Error, ErrorKind};
use image::ImageError;
use image::error::{
    DecodingError, EncodingError, ImageFormatHint, LimitError, LimitErrorKind, UnsupportedError,
    UnsupportedErrorKind,
};

fn dpx() -> ImageFormatHint {
    ImageFormatHint::Name("DPX".into())
}

pub fn unsupported(kind: UnsupportedErrorKind) -> ImageError {
    ImageError::Unsupported(UnsupportedError::from_format_and_kind(dpx(), kind))
}

pub fn decoding(error: Error) -> ImageError {
    match error.kind() {
        ErrorKind::Io => ImageError::IoError(error.into()),
        ErrorKind::Unsupported => {
            unsupported(UnsupportedErrorKind::GenericFeature(error.to_string()))
        }
        ErrorKind::Limit => ImageError::Limits(LimitError::from_kind(match error.field() {
            Some(_) => LimitErrorKind::DimensionError,
            None => LimitErrorKind::InsufficientMemory,
        })),
        _ => ImageError::Decoding(DecodingError::new(dpx(), error)),
    }
}

pub fn encoding(error: Error) -> ImageError {
    match error.kind() {
        ErrorKind::Io => ImageError::IoError(error.into()),
        _ => ImageError::Encoding(EncodingError::new(dpx(), error)),
    }
}

//! The host's output image.

use std::ffi::{CStr, CString, c_void};
use std::ptr::{null, null_mut};

use ofx_sys::{OfxImageClipHandle, OfxPropertySetHandle};

use super::names::*;
use super::{Failure, Host, Properties, Result};

/// Pixels from `left` and `bottom` up to, but without, `right` and `top`. Y runs upwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: i32,
    pub bottom: i32,
    pub right: i32,
    pub top: i32,
}

impl From<[i32; 4]> for Rect {
    fn from([left, bottom, right, top]: [i32; 4]) -> Self {
        Self { left, bottom, right, top }
    }
}

impl Rect {
    pub fn width(self) -> usize {
        (self.left..self.right).len()
    }

    pub fn height(self) -> usize {
        (self.bottom..self.top).len()
    }

    pub fn is_empty(self) -> bool {
        self.width() == 0 || self.height() == 0
    }

    pub fn intersect(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            bottom: self.bottom.max(other.bottom),
            right: self.right.min(other.right),
            top: self.top.min(other.top),
        }
    }
}

/// The type of a component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Depth {
    Float,
    Short,
    Byte,
}

impl Depth {
    /// The deepest first.
    pub const ALL: [Self; 3] = [Self::Float, Self::Short, Self::Byte];

    pub fn name(self) -> &'static CStr {
        match self {
            Self::Float => kOfxBitDepthFloat,
            Self::Short => kOfxBitDepthShort,
            Self::Byte => kOfxBitDepthByte,
        }
    }

    /// The size of a pixel's four components.
    pub fn pixel_bytes(self) -> usize {
        match self {
            Self::Float => 16,
            Self::Short => 8,
            Self::Byte => 4,
        }
    }
}

/// An image of four components, given back to the host when dropped.
pub struct Image<'a> {
    host: &'a Host,
    handle: OfxPropertySetHandle,
}

impl<'a> Image<'a> {
    /// # Safety
    /// `clip` is the output clip of an instance that is rendering for all of `'a`.
    pub(super) unsafe fn fetch(
        host: &'a Host,
        clip: OfxImageClipHandle,
        time: f64,
    ) -> Result<Self> {
        let mut handle = null_mut();
        // SAFETY: the caller vouches for the clip; a null region asks for the default one.
        let found = unsafe { call!(host.effect, clipGetImage(clip, time, null(), &mut handle)) };
        if !found || handle.is_null() {
            return Err(Failure::refused(c"image to render into"));
        }
        Ok(Self { host, handle })
    }

    pub fn properties(&self) -> Properties<'_> {
        // SAFETY: the set is live until `drop`.
        unsafe { Properties::new(self.host.property, self.handle) }
    }

    pub fn bounds(&self) -> Result<Rect> {
        let bounds = self.properties().get_array(kOfxImagePropBounds);
        bounds.map(Rect::from).ok_or_else(|| Failure::refused(kOfxImagePropBounds))
    }

    pub fn depth(&self) -> Result<Depth> {
        let depth: CString = self.properties().require(kOfxImageEffectPropPixelDepth)?;
        let components: CString = self.properties().require(kOfxImageEffectPropComponents)?;
        Depth::ALL
            .into_iter()
            .find(|known| known.name() == &*depth && components.as_c_str() == kOfxImageComponentRGBA)
            .ok_or_else(|| {
                Failure(format!(
                    "the host asked for {components:?} in {depth:?}, not RGBA in 8 bits, 16 bits or float"
                ))
            })
    }

    /// Whether blue comes first, as it may in Vegas.
    pub fn is_bgra(&self) -> bool {
        let order = self.properties().get::<CString>(kOfxImagePropPixelOrder);
        order.as_deref() == Some(kOfxImagePixelOrderBGRA)
    }

    /// The bytes of the window's rows, the top one first.
    ///
    /// Nothing outside the window is borrowed: other threads may be rendering there.
    pub fn rows(&mut self, window: Rect) -> Result<Vec<&mut [u8]>> {
        let (bounds, pixel) = (self.bounds()?, self.depth()?.pixel_bytes());
        if window.is_empty() {
            return Ok(Vec::new());
        }
        let origin: *mut c_void = self.properties().require(kOfxImagePropData)?;
        let stride = self.properties().require::<i32>(kOfxImagePropRowBytes)? as isize;
        let rows_overlap = bounds.height() > 1 && stride.unsigned_abs() < bounds.width() * pixel;
        if origin.is_null() || rows_overlap || window.intersect(bounds) != window {
            return Err(Failure(
                "the host's image does not hold the pixels that it asked for".into(),
            ));
        }
        let margin = (bounds.left..window.left).len() * pixel;
        let row = |y: i32| {
            let rise = (bounds.bottom..y).len() as isize * stride;
            // SAFETY: the row lies in the bounds, which the host keeps allocated until `drop`; no
            // two rows overlap; and in this action the window is ours alone.
            unsafe {
                let start = origin.cast::<u8>().offset(rise).add(margin);
                std::slice::from_raw_parts_mut(start, window.width() * pixel)
            }
        };
        Ok((window.bottom..window.top).rev().map(row).collect())
    }
}

impl Drop for Image<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle came from `clipGetImage` and is released once.
        unsafe { call!(self.host.effect, clipReleaseImage(self.handle)) };
    }
}

//! Agreeing on a raw format with downstream, and filling its buffers.

use gst_video::prelude::*;
use gst_video::{VideoFrameRef, VideoInfo};

use dpxkit::{Decode, Picture, PlaneMut, memory};

use super::description::Description;
use super::{DpxDec, Stop};
use crate::formats::{self, RawFormat};

#[derive(Clone)]
pub struct Output {
    pub description: Description,
    pub raw: &'static RawFormat,
    info: VideoInfo,
}

impl Output {
    pub(super) fn negotiate(decoder: &DpxDec, description: Description) -> Result<Self, Stop> {
        let content = description.content;
        let offers = decoder.src_pad().peer_query_caps(Some(&formats::caps()));
        let Some(raw) = content.best_format(&offers) else {
            let own = content.best_format(&formats::caps()).map_or("", |raw| raw.name);
            let cause = format!(
                "downstream takes no format that suits this {own} picture; add videoconvert"
            );
            return Err(refused(decoder, cause));
        };
        let caps = description.caps(raw);
        let info = VideoInfo::from_caps(&caps).map_err(|_| {
            let (width, height) = content.size;
            Stop::Bad(format!("{width}x{height} {} is too large for GStreamer", raw.name).into())
        })?;
        // A buffer pool aborts the process when memory runs out, so room for two is tried first.
        // An optimised build would leave out an allocation that nothing looks at.
        std::hint::black_box(memory::zeroed::<u8>(info.size().saturating_mul(2))?);
        let mut state = decoder
            .set_output_state(raw.format, info.width(), info.height(), None)
            .map_err(Stop::Flow)?;
        state.set_info(info.clone());
        state.set_caps(&caps);
        decoder
            .negotiate(state)
            .map_err(|_| refused(decoder, format!("downstream does not take {caps}")))?;
        Ok(Self { description, raw, info })
    }

    pub(super) fn fill(
        &self,
        buffer: &mut gst::BufferRef,
        picture: &Picture<&[u8]>,
        options: &Decode,
    ) -> Result<(), Stop> {
        let mut video = VideoFrameRef::from_buffer_ref_writable(buffer, &self.info)?;
        let strides = video.plane_stride().to_vec();
        let planes = video.planes_data_mut().into_iter().zip(strides);
        let mut planes: Vec<_> =
            planes.map(|(bytes, stride)| PlaneMut::new(bytes, stride as usize)).collect();
        Ok(picture.decode(&self.raw.pixels, options, &mut planes)?)
    }
}

/// Negotiation also fails while a seek flushes the pads, and that is no error.
fn refused(decoder: &DpxDec, cause: String) -> Stop {
    let pads = [Some(decoder.src_pad().clone()), decoder.src_pad().peer()];
    if pads.iter().flatten().any(|pad| pad.pad_flags().contains(gst::PadFlags::FLUSHING)) {
        return Stop::Flow(gst::FlowError::Flushing);
    }
    Stop::Refused(cause)
}

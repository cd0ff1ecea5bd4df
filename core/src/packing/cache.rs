//! Advice to the processor's caches. It changes no result, and does nothing outside x86-64.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__m128i, _MM_HINT_T1, _mm_prefetch, _mm_sfence, _mm_stream_si128};

/// How the lines that a converter makes meet main memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    /// Write past the caches, which saves reading every cache line before it is overwritten.
    pub bypass_cache: bool,
    /// This converter is number `.0` of `.1` that read each input line in turn. Each fetches its
    /// share of the next line, so that memory is not idle while the later ones work.
    pub read_ahead: Option<(usize, usize)>,
}

impl Traffic {
    /// Whether output of this many bytes would have left the caches before anything reads it.
    pub fn outgrows_cache(len: usize) -> bool {
        len >= 12 << 20
    }
}

pub(super) fn can_bypass(output: &[u8]) -> bool {
    cfg!(target_arch = "x86_64")
        && output.as_ptr().addr().is_multiple_of(16)
        && output.len() >= 2048
}

/// With `bypass`, the output must have passed [`can_bypass`], and [`finish_bypass`] must follow.
#[inline(always)]
pub(super) fn store(output: &mut [u8; 32], bytes: [u8; 32], bypass: bool) {
    if bypass {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `output` is 32 writable bytes aligned to 16, and the caller fences before
        // anything else touches them.
        unsafe {
            let [low, high] = std::mem::transmute::<[u8; 32], [__m128i; 2]>(bytes);
            _mm_stream_si128(output.as_mut_ptr().cast(), low);
            _mm_stream_si128(output.as_mut_ptr().add(16).cast(), high);
        }
    } else {
        *output = bytes;
    }
}

pub(super) fn finish_bypass() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction.
    unsafe {
        _mm_sfence();
    }
}

/// Walks over a share of whatever follows a line in memory, which is most likely the next line.
#[derive(Clone, Copy)]
pub(super) struct Ahead {
    at: *const u8,
    stride: usize,
}

impl Ahead {
    pub fn new(traffic: Traffic, line: &[u8], stops: usize) -> Self {
        match traffic.read_ahead {
            Some((turn, turns)) => {
                let share = line.len() / turns;
                Self {
                    at: line.as_ptr().wrapping_add(line.len() + turn * share),
                    stride: share.div_ceil(stops.max(1)),
                }
            }
            None => Self { at: line.as_ptr(), stride: 0 },
        }
    }

    #[inline(always)]
    pub fn prefetch(&mut self) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch reads nothing, and any address will do.
        unsafe {
            _mm_prefetch::<_MM_HINT_T1>(self.at.cast());
        }
        self.at = self.at.wrapping_add(self.stride);
    }
}

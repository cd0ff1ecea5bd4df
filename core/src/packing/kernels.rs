//! Runs a [`Program`] on AVX2, SSE4.2, NEON or wasm SIMD128, from one source.
#![allow(unsafe_code)]

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, i32x8, u8x16, u8x32, u16x16};

use super::MAX_STREAMS;
use super::program::{Kernel, Lane, NOTHING, Program, Step, Term, VECTOR, WINDOW};

/// The widest instructions that this processor has, up to the 256 bits that programs use.
pub(super) fn best_level() -> Level {
    let level = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = level.as_avx2() {
        return avx2.level();
    }
    level
}

/// Fills `output`, which is a whole number of periods long.
///
/// # Panics
/// If an input has fewer periods than the output.
pub(super) fn run(level: Level, program: &Program, inputs: &[&[u8]], output: &mut [u8]) {
    let periods = output.len() / program.period_len;
    let mut cursor = Cursor {
        starts: [[0; WINDOW].as_ptr(); MAX_STREAMS],
        strides: [0; MAX_STREAMS],
        count: inputs.len(),
    };
    assert_eq!(inputs.len(), program.inputs.len());
    for (at, (input, &(_, stride))) in inputs.iter().zip(&program.inputs).enumerate() {
        assert!(input.len() / stride >= periods);
        (cursor.starts[at], cursor.strides[at]) = (input.as_ptr(), stride);
    }
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    match (level.as_avx2(), level.as_sse4_2()) {
        (Some(simd), _) => simd.vectorize(
            #[inline(always)]
            || tuned(simd, program, cursor, output),
        ),
        _ => dispatch!(level, simd => periods_of::<_, 0, false>(simd, program, cursor, output)),
    }
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    dispatch!(level, simd => tuned(simd, program, cursor, output));
}

/// Where the present period starts in each input.
#[derive(Clone, Copy)]
struct Cursor {
    starts: [*const u8; MAX_STREAMS],
    strides: [usize; MAX_STREAMS],
    count: usize,
}

/// Picks a copy of the loops that knows its number of terms and whether it has one input.
#[inline(always)]
fn tuned<S: Simd>(simd: S, program: &Program, cursor: Cursor, output: &mut [u8]) {
    macro_rules! with {
        ($terms:literal, $single:literal) => {
            simd.vectorize(
                #[inline(always)]
                || periods_of::<S, $terms, $single>(simd, program, cursor, output),
            )
        };
    }
    match (program.terms.len() / program.steps.len(), cursor.count == 1) {
        (1, true) => with!(1, true),
        (2, true) => with!(2, true),
        (3, true) => with!(3, true),
        (4, true) => with!(4, true),
        (3, false) => with!(3, false),
        (4, false) => with!(4, false),
        _ => with!(0, false),
    }
}

/// `TERMS` is the number of terms in a step, or 0 to take it from the program.
#[inline(always)]
fn periods_of<S: Simd, const TERMS: usize, const SINGLE: bool>(
    simd: S,
    program: &Program,
    mut cursor: Cursor,
    output: &mut [u8],
) {
    let count = if TERMS == 0 { program.terms.len() / program.steps.len() } else { TERMS };
    let (from, to) = (u32::from(program.input_depth), u32::from(program.output.depth));

    // Runs `$body` for each `$chunk` bytes of output; `$next!()` gives the next step and its terms.
    macro_rules! each {
        ($chunk:expr, |$out:ident, $next:ident| $body:expr) => {
            for period in output.chunks_exact_mut(program.period_len) {
                let mut at = 0;
                macro_rules! $next {
                    () => {{
                        at += 1;
                        // SAFETY: a period of output is one chunk for each step (or pair of steps),
                        // and `Program::new` gives every step `count` terms.
                        unsafe {
                            let terms = program.terms.get_unchecked((at - 1) * count..at * count);
                            (program.steps.get_unchecked(at - 1), terms)
                        }
                    }};
                }
                for $out in period.as_chunks_mut::<{ $chunk }>().0 {
                    $body
                }
                for input in 0..if SINGLE { 1 } else { cursor.count.min(MAX_STREAMS) } {
                    cursor.starts[input] = cursor.starts[input].wrapping_add(cursor.strides[input]);
                }
            }
        };
    }

    match program.kernel {
        Kernel::Copy => each!(VECTOR, |out, next| {
            let (step, terms) = next!();
            *out = (gather::<S, SINGLE>(simd, &cursor, terms) ^ u8x32::simd_from(simd, step.flip))
                .into();
        }),
        Kernel::Unpack(Lane::U16) => each!(VECTOR, |out, next| {
            *out =
                (unpack::<S, SINGLE>(simd, &cursor, next!(), from) >> (16 - to)).to_bytes().into();
        }),
        Kernel::Unpack(Lane::U8) => each!(VECTOR, |out, next| {
            let first = unpack::<S, SINGLE>(simd, &cursor, next!(), from) >> 8;
            let second = unpack::<S, SINGLE>(simd, &cursor, next!(), from) >> 8;
            *out = first.narrow(second).into();
        }),
        Kernel::Unpack(Lane::F32) => {
            // A true division, so that every code gives the nearest float and the largest gives 1.
            let largest = f32x8::splat(simd, ((1u32 << from) - 1) as f32);
            each!(2 * VECTOR, |out, next| {
                let (low, high) =
                    (unpack::<S, SINGLE>(simd, &cursor, next!(), from) >> (16 - from)).widen();
                for (out, codes) in out.as_chunks_mut::<VECTOR>().0.iter_mut().zip([low, high]) {
                    *out = (codes.bitcast::<i32x8<S>>().to_float::<f32x8<S>>() / largest)
                        .to_bytes()
                        .into();
                }
            })
        }
        Kernel::Pack => {
            let largest = u16x16::splat(simd, program.output.largest() as u16);
            each!(VECTOR, |out, next| {
                let (step, terms) = next!();
                let mut bytes = u8x32::simd_from(simd, step.flip);
                for term in terms {
                    let samples: u16x16<S> = load::<S, SINGLE>(simd, &cursor, term).bitcast();
                    let placed =
                        ((samples >> (from - to)) & largest) * u16x16::simd_from(simd, term.scale);
                    bytes ^= shuffle(simd, placed.to_bytes(), term);
                }
                *out = bytes.into();
            })
        }
    }
}

#[inline(always)]
fn load<S: Simd, const SINGLE: bool>(simd: S, cursor: &Cursor, term: &Term) -> u8x32<S> {
    let window = |half: usize| {
        let start =
            cursor.starts[if SINGLE { 0 } else { usize::from(term.streams[half]) % MAX_STREAMS }];
        // SAFETY: `Program::new` keeps each window inside one period of its input, and `run`
        // checked that the input has a period for each one of the output.
        unsafe { start.add(term.offsets[half] as usize).cast::<[u8; WINDOW]>().read() }
    };
    u8x16::simd_from(simd, window(0)).combine(u8x16::simd_from(simd, window(1)))
}

#[inline(always)]
fn shuffle<S: Simd>(simd: S, bytes: u8x32<S>, term: &Term) -> u8x32<S> {
    let indices = u8x32::simd_from(simd, term.shuffle);
    let shuffled = bytes.swizzle_dyn_within_blocks(indices);
    if has_byte_shuffle(simd.level()) {
        return shuffled;
    }
    indices.simd_eq(u8x32::splat(simd, NOTHING)).select(u8x32::splat(simd, 0), shuffled)
}

/// The instructions give zero for [`NOTHING`]; their emulation does not.
#[inline(always)]
fn has_byte_shuffle(level: Level) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return level.as_sse4_2().is_some();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    return !level.is_fallback();
}

#[inline(always)]
fn gather<S: Simd, const SINGLE: bool>(simd: S, cursor: &Cursor, terms: &[Term]) -> u8x32<S> {
    let mut bytes = u8x32::splat(simd, 0);
    for term in terms {
        bytes |= shuffle(simd, load::<S, SINGLE>(simd, cursor, term), term);
    }
    bytes
}

/// Sixteen datums of `depth` bits, widened to 16.
#[inline(always)]
fn unpack<S: Simd, const SINGLE: bool>(
    simd: S,
    cursor: &Cursor,
    (step, terms): (&Step, &[Term]),
    depth: u32,
) -> u16x16<S> {
    let lanes: u16x16<S> = gather::<S, SINGLE>(simd, cursor, terms).bitcast();
    let top =
        (lanes * u16x16::simd_from(simd, step.scale)) & u16x16::splat(simd, !0 << (16 - depth));
    let top = top ^ u8x32::simd_from(simd, step.flip).bitcast::<u16x16<S>>();
    top | ((top >> (depth % 16)) & u16x16::simd_from(simd, step.replicate))
}

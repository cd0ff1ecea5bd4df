//! Runs a [`Program`] on AVX2, SSE4.2, NEON or wasm SIMD128, from one source.
#![allow(unsafe_code)]

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8, i32x8, u8x16, u8x32, u16x16};

use super::cache::{self, Ahead, Traffic};
use super::program::{Kernel, Lane, Program, Step, VECTOR, WINDOW};
use super::windows::{NOTHING, Term};

/// A vector draws on at most 32 datums, and each could need a window of its own.
const MAX_TERMS: usize = 32;

/// Fills `output`, which is a whole number of periods long.
///
/// # Panics
/// If an input has fewer periods than the output.
pub(super) fn run(
    level: Level,
    traffic: Traffic,
    program: &Program,
    inputs: &[&[u8]],
    output: &mut [u8],
) {
    let periods = output.len() / program.period_len;
    assert_eq!(inputs.len(), program.inputs.len());
    assert!(
        inputs.iter().zip(&program.inputs).all(|(input, &(_, len))| input.len() >= periods * len)
    );
    if program.is_identity && !traffic.bypass_cache {
        return output.copy_from_slice(&inputs[0][..output.len()]);
    }
    if cfg!(target_arch = "wasm32") && super::stepwise::try_run(level, program, inputs, output) {
        return;
    }
    let bypass = traffic.bypass_cache && cache::is_aligned(output);
    let ahead =
        Ahead::new(traffic, inputs.first().copied().unwrap_or_default(), output.len() / VECTOR);
    let line = Line { program, inputs, bypass, ahead };
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    match level.as_avx2() {
        Some(simd) => tuned(simd, &line, output),
        None => dispatch!(level, simd => general(simd, &line, output)),
    }
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    dispatch!(level, simd => tuned(simd, &line, output));
}

struct Line<'a> {
    program: &'a Program,
    inputs: &'a [&'a [u8]],
    bypass: bool,
    ahead: Ahead,
}

/// Picks a copy of the loops that knows its number of terms, so that they live in registers.
#[inline(always)]
fn tuned<S: Simd>(simd: S, line: &Line, output: &mut [u8]) {
    macro_rules! with {
        ($terms:literal, $shared:literal) => {
            simd.vectorize(
                #[inline(always)]
                || periods::<S, $terms, $shared>(simd, line, output),
            )
        };
    }
    match (line.program.windows.inputs.len(), line.program.windows.shared) {
        (1, false) => with!(1, false),
        (2, false) => with!(2, false),
        (3, false) => with!(3, false),
        (4, false) => with!(4, false),
        (3, true) => with!(3, true),
        (4, true) => with!(4, true),
        _ => simd.vectorize(
            #[inline(always)]
            || general(simd, line, output),
        ),
    }
}

#[inline(always)]
fn general<S: Simd>(simd: S, line: &Line, output: &mut [u8]) {
    match line.program.windows.shared {
        true => periods::<S, MAX_TERMS, true>(simd, line, output),
        false => periods::<S, MAX_TERMS, false>(simd, line, output),
    }
}

/// `TERMS` is the number of terms in a step, unless it is [`MAX_TERMS`].
#[inline(always)]
fn periods<S: Simd, const TERMS: usize, const SHARED: bool>(
    simd: S,
    line: &Line,
    output: &mut [u8],
) {
    let Line { program, inputs, bypass, mut ahead } = *line;
    let count = if TERMS == MAX_TERMS { program.windows.inputs.len() } else { TERMS };
    let (mut starts, mut strides) = ([std::ptr::null(); TERMS], [0; TERMS]);
    for (term, &input) in program.windows.inputs[..count].iter().enumerate() {
        (starts[term], strides[term]) = (inputs[input].as_ptr(), program.inputs[input].1);
    }
    let (steps, terms) = (program.steps.as_slice(), program.windows.terms.as_slice());
    let (from, to) = (u32::from(program.input_depth), u32::from(program.output.depth));
    let mut store = |out: &mut [u8; VECTOR], bytes: u8x32<S>| {
        ahead.prefetch();
        cache::store(out, bytes.into(), bypass);
    };

    // Runs `$body` for each `$chunk` bytes of output; `$next!()` gives the next step to take.
    macro_rules! each {
        ($chunk:expr, |$out:ident, $next:ident| $body:expr) => {
            if TERMS != MAX_TERMS && steps.len() == 1 {
                // Copies, so that the tables stay in registers.
                let (step, terms): (Step, [Term; TERMS]) =
                    (steps[0], std::array::from_fn(|at| terms[at]));
                macro_rules! $next {
                    () => {
                        Taken { step: &step, terms: &terms, starts: &starts }
                    };
                }
                for $out in output.as_chunks_mut::<{ $chunk }>().0 {
                    $body;
                    (0..count)
                        .for_each(|term| starts[term] = starts[term].wrapping_add(strides[term]));
                }
            } else {
                for period in output.chunks_exact_mut(program.period_len) {
                    let mut at = 0;
                    macro_rules! $next {
                        () => {{
                            at += 1;
                            // SAFETY: a period has a step for each that its chunks take, and
                            // `Windows` has `count` terms for every step.
                            let (step, terms) = unsafe {
                                (
                                    steps.get_unchecked(at - 1),
                                    terms.get_unchecked((at - 1) * count..at * count),
                                )
                            };
                            Taken { step, terms, starts: &starts }
                        }};
                    }
                    for $out in period.as_chunks_mut::<{ $chunk }>().0 {
                        $body
                    }
                    (0..count)
                        .for_each(|term| starts[term] = starts[term].wrapping_add(strides[term]));
                }
            }
        };
    }

    // Runs `$body` with `$plain` as a constant. WebAssembly does without the second copy.
    macro_rules! each_kind {
        ($chunk:expr, |$out:ident, $next:ident, $plain:ident| $body:expr) => {
            if program.is_plain && TERMS != MAX_TERMS && !cfg!(target_arch = "wasm32") {
                let $plain = true;
                each!($chunk, |$out, $next| $body)
            } else {
                let $plain = false;
                each!($chunk, |$out, $next| $body)
            }
        };
    }

    let input = (from, program.ceiling);
    match program.kernel {
        Kernel::Copy => each!(VECTOR, |out, next| {
            let taken = next!();
            store(out, taken.gather::<S, SHARED>(simd) ^ u8x32::simd_from(simd, taken.step.flip));
        }),
        Kernel::Pack => each_kind!(VECTOR, |out, next, plain| {
            store(out, next!().pack::<S, SHARED>(simd, if plain { 0 } else { from - to }, to));
        }),
        Kernel::Unpack(_) if SHARED => unreachable!("unpacking never shares windows"),
        Kernel::Unpack(Lane::U16) => each_kind!(VECTOR, |out, next, plain| {
            store(out, (next!().unpack(simd, input, plain) >> (16 - to)).to_bytes());
        }),
        Kernel::Unpack(Lane::U8) => each_kind!(VECTOR, |out, next, plain| {
            let first = next!().unpack(simd, input, plain) >> 8;
            store(out, first.narrow(next!().unpack(simd, input, plain) >> 8));
        }),
        Kernel::Unpack(Lane::F32) => {
            // A true division, so that every code gives the nearest float and the largest gives 1.
            let largest = f32x8::splat(simd, ((1u32 << from) - 1) as f32);
            each_kind!(2 * VECTOR, |out, next, plain| {
                let (low, high) = (next!().unpack(simd, input, plain) >> (16 - from)).widen();
                for (out, codes) in out.as_chunks_mut().0.iter_mut().zip([low, high]) {
                    store(
                        out,
                        (codes.bitcast::<i32x8<S>>().to_float::<f32x8<S>>() / largest).to_bytes(),
                    );
                }
            })
        }
    }
}

/// A step, its terms, and where the present period starts in each term's input.
#[derive(Clone, Copy)]
struct Taken<'a> {
    step: &'a Step,
    terms: &'a [Term],
    starts: &'a [*const u8],
}

impl Taken<'_> {
    #[inline(always)]
    fn gather<S: Simd, const SHARED: bool>(self, simd: S) -> u8x32<S> {
        let mut bytes = u8x32::splat(simd, 0);
        for (term, &start) in self.terms.iter().zip(self.starts) {
            bytes |= shuffle(simd, load::<S, SHARED>(simd, start, term), term.shuffles[0]);
        }
        bytes
    }

    /// Sixteen datums of `depth` bits, widened to 16. If `plain`, junk follows their own bits.
    #[inline(always)]
    fn unpack<S: Simd>(self, simd: S, (depth, ceiling): (u32, u16), plain: bool) -> u16x16<S> {
        let lanes = self.gather::<S, false>(simd).bitcast::<u16x16<S>>();
        let scale = u16x16::simd_from(simd, self.step.scale);
        let flip = u8x32::simd_from(simd, self.step.flip).bitcast::<u16x16<S>>();
        if plain {
            return (lanes * scale) ^ flip;
        }
        let top = ((lanes.min(ceiling) * scale) & u16x16::splat(simd, !0 << (16 - depth))) ^ flip;
        top | ((top >> (depth % 16)) & u16x16::simd_from(simd, self.step.replicate))
    }

    /// A vector of datums of `to` bits, from samples that have `dropped` more.
    #[inline(always)]
    fn pack<S: Simd, const SHARED: bool>(self, simd: S, dropped: u32, to: u32) -> u8x32<S> {
        let largest = u16x16::splat(simd, !0 >> (16 - to));
        let mut bytes = u8x32::simd_from(simd, self.step.flip);
        for (term, &start) in self.terms.iter().zip(self.starts) {
            let samples: u16x16<S> = load::<S, SHARED>(simd, start, term).bitcast();
            let placed = ((samples >> dropped).min(largest) * u16x16::simd_from(simd, term.scale))
                .to_bytes();
            for &indices in &term.shuffles[..if SHARED { 1 } else { 2 }] {
                bytes ^= shuffle(simd, placed, indices);
            }
        }
        bytes
    }
}

#[inline(always)]
fn load<S: Simd, const SHARED: bool>(simd: S, start: *const u8, term: &Term) -> u8x32<S> {
    // SAFETY: `Windows` keeps each window inside one period of its input, `start` is at a
    // period, and `run` checked that the input has as many periods as the output.
    let window = |half: usize| unsafe {
        start.add(term.offsets[half] as usize).cast::<[u8; WINDOW]>().read()
    };
    u8x16::simd_from(simd, window(0)).combine(u8x16::simd_from(simd, window(usize::from(!SHARED))))
}

#[inline(always)]
fn shuffle<S: Simd>(simd: S, bytes: u8x32<S>, indices: [u8; VECTOR]) -> u8x32<S> {
    let indices = u8x32::simd_from(simd, indices);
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

//! Threads that each code whole frames, with the results handed back in order.
//!
//! The codec's vector lanes leave too few jobs in one frame to keep many cores busy.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

/// Roughly what the raw frames being coded may take, however many cores there are.
const RAW_BYTES_IN_FLIGHT: usize = 1 << 30;

/// A decoder's and an encoder's together stay under the second that a `queue` holds. With more, a
/// demuxer waits for room for its sound, while a muxer waits for the pictures held here.
const MOST_FRAMES_IN_FLIGHT: usize = 10;

/// How threads are divided.
#[derive(Clone, Copy)]
pub struct Sharing {
    pub frames_at_once: usize,
    pub threads_per_frame: usize,
}

impl Sharing {
    /// `threads` is the property, where 0 means one for each core.
    pub fn new(threads: u32, frame_bytes: usize, frames_are_independent: bool) -> Self {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let threads = if threads == 0 { cores() } else { threads as usize };
        let room = (RAW_BYTES_IN_FLIGHT / frame_bytes.max(1)).clamp(1, MOST_FRAMES_IN_FLIGHT);
        let frames_at_once = if frames_are_independent { threads.min(room) } else { 1 };
        Self { frames_at_once, threads_per_frame: threads.div_ceil(frames_at_once) }
    }

    /// The delay that holding so many frames adds to a live stream.
    pub fn latency(self, rate: gst::Fraction) -> gst::ClockTime {
        let seconds =
            self.frames_at_once as f64 * f64::from(rate.denom()) / f64::from(rate.numer());
        gst::ClockTime::try_from_seconds_f64(seconds).unwrap_or_default()
    }
}

type Job<S> = Box<dyn FnOnce(&mut S) + Send>;

/// Each thread keeps a state `S`, such as its codec, and each frame gives an `R`.
pub struct Workers<S, R> {
    jobs: Option<Sender<Job<S>>>,
    threads: Vec<JoinHandle<()>>,
    /// By the base class's frame number, the oldest first.
    pending: VecDeque<(u32, Receiver<R>)>,
    has_given_one: bool,
}

impl<S: Default + 'static, R: Send + 'static> Workers<S, R> {
    pub fn start(count: usize) -> std::io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job<S>>();
        let queue = Arc::new(Mutex::new(queue));
        let spawn = |_| {
            let queue = queue.clone();
            thread::Builder::new().name("dpx-ffv1".into()).spawn(move || {
                let (mut state, next) = (S::default(), || queue.lock().ok()?.recv().ok());
                while let Some(job) = next() {
                    job(&mut state);
                }
            })
        };
        let threads = (0..count).map(spawn).collect::<Result<_, _>>()?;
        Ok(Self { jobs: Some(jobs), threads, pending: VecDeque::new(), has_given_one: false })
    }

    pub fn submit(&mut self, frame: u32, work: impl FnOnce(&mut S) -> R + Send + 'static) {
        let (reply, result) = mpsc::channel();
        self.pending.push_back((frame, result));
        // If either send fails, `next` finds the reply's channel closed, or is never called.
        let job = Box::new(move |state: &mut S| drop(reply.send(work(state))));
        let _ = self.jobs.as_ref().map(|jobs| jobs.send(job));
    }

    /// The oldest frame's result, or `None` for a result if its thread panicked.
    ///
    /// Unless `is_draining`, this waits only when more frames are pending than there are threads.
    /// That leaves every thread busy while upstream makes the next frame. The first is always
    /// awaited, since upstream may send no more until the pipeline has prerolled.
    pub fn next(&mut self, is_draining: bool) -> Option<(u32, Option<R>)> {
        let (_, oldest) = self.pending.front()?;
        let may_hold =
            !is_draining && self.has_given_one && self.pending.len() <= self.threads.len();
        let result = match oldest.try_recv() {
            Err(TryRecvError::Empty) if may_hold => return None,
            Err(_) => oldest.recv().ok(),
            Ok(result) => Some(result),
        };
        self.has_given_one = true;
        Some((self.pending.pop_front()?.0, result))
    }
}

impl<S, R> Drop for Workers<S, R> {
    fn drop(&mut self) {
        self.jobs = None;
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
    }
}

//! The host: its suites, its capabilities and its threads.

use std::ffi::{CStr, c_uint, c_void};
use std::sync::{Mutex, PoisonError};

use ofx_sys::{
    OfxHost, OfxImageEffectSuiteV1, OfxMessageSuiteV1, OfxMessageSuiteV2, OfxMultiThreadSuiteV1,
    OfxParameterSuiteV1, OfxPropertySetHandle, OfxPropertySuiteV1,
};

use super::entry::guard;
use super::names::*;
use super::{Properties, Result};

/// The application that loaded us.
#[derive(Clone, Copy)]
pub struct Host {
    handle: OfxPropertySetHandle,
    pub(super) property: &'static OfxPropertySuiteV1,
    pub(super) effect: &'static OfxImageEffectSuiteV1,
    pub(super) parameter: &'static OfxParameterSuiteV1,
    pub(super) message: Option<&'static OfxMessageSuiteV1>,
    pub(super) persistent_message: Option<&'static OfxMessageSuiteV2>,
    threads: Option<&'static OfxMultiThreadSuiteV1>,
}

// SAFETY: the suites and the host's read-only properties serve every thread that calls an action.
unsafe impl Send for Host {}
// SAFETY: as above.
unsafe impl Sync for Host {}

impl Host {
    /// `None` if a mandatory suite is missing.
    ///
    /// # Safety
    /// `host` is null or what `setHost` was given, which lasts while the library is loaded.
    pub(super) unsafe fn connect(host: *const OfxHost) -> Option<Self> {
        unsafe fn suite<T>(host: &OfxHost, name: &CStr, version: i32) -> Option<&'static T> {
            // SAFETY: the caller names the suite whose table is a `T`.
            unsafe { host.fetchSuite?(host.host, name.as_ptr(), version).cast::<T>().as_ref() }
        }
        // SAFETY: the caller vouches for `host`, and each name and version goes with its type.
        unsafe {
            let host = host.as_ref()?;
            Some(Self {
                handle: host.host,
                property: suite(host, kOfxPropertySuite, 1)?,
                effect: suite(host, kOfxImageEffectSuite, 1)?,
                parameter: suite(host, kOfxParameterSuite, 1)?,
                message: suite(host, kOfxMessageSuite, 1),
                // Resolve 14 has no setter here, and its clearer is not a function.
                persistent_message: suite::<OfxMessageSuiteV2>(host, kOfxMessageSuite, 2)
                    .filter(|suite| suite.setPersistentMessage.is_some()),
                threads: suite(host, kOfxMultiThreadSuite, 1),
            })
        }
    }

    pub fn properties(&self) -> Properties<'_> {
        // SAFETY: the host's set lasts while the library is loaded.
        unsafe { Properties::new(self.property, self.handle) }
    }

    /// Whether the host claims this capability.
    pub fn can(&self, capability: &CStr) -> bool {
        self.properties().get(capability).unwrap_or(false)
    }

    /// Whether every image has the project's size, whatever region a plugin defines.
    pub fn fixes_size(&self) -> bool {
        !self.can(kOfxImageEffectPropSupportsMultiResolution)
    }

    /// Does every job, on the host's threads where it lends them. The first failure ends the work.
    pub fn share<J: Send>(
        &self,
        jobs: Vec<J>,
        work: impl Fn(J) -> Result<()> + Sync,
    ) -> Result<()> {
        let wanted = c_uint::try_from(jobs.len()).unwrap_or(c_uint::MAX);
        let queue = Mutex::new(Ok(jobs.into_iter()));
        let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || lock().as_mut().ok()?.next();
        let worker = || {
            while let Some(job) = next() {
                if let Err(failure) = guard(|| work(job)) {
                    *lock() = Err(failure);
                }
            }
        };
        self.run_on_threads(wanted, &worker);
        // A host may decline, as it does on one of its own workers. What is left is done here.
        worker();
        queue.into_inner().unwrap_or_else(PoisonError::into_inner).map(drop)
    }

    fn run_on_threads<F: Fn() + Sync>(&self, most: c_uint, worker: &F) {
        unsafe extern "C" fn enter<F: Fn()>(_index: c_uint, _count: c_uint, worker: *mut c_void) {
            // SAFETY: this is the `&F` given below, and `multiThread` returns after its threads.
            unsafe { (*worker.cast::<F>())() }
        }
        let Some(suite) = self.threads else { return };
        let mut cpus = 1;
        let argument = std::ptr::from_ref(worker).cast_mut().cast();
        // SAFETY: `cpus` and `worker` outlive the calls; `worker` is `Sync` and catches its panics.
        unsafe {
            if call!(suite, multiThreadNumCPUs(&mut cpus)) && cpus.min(most) > 1 {
                call!(suite, multiThread(Some(enter::<F>), cpus.min(most), argument));
            }
        }
    }
}

//! The effect, while it is being described and once it is an instance.

use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::Mutex;

use ofx_sys::{OfxImageClipHandle, OfxImageEffectHandle, OfxParamSetHandle};

use super::messages::Messages;
use super::names::*;
use super::{Failure, Host, Image, Params, Properties, Result};

/// What descriptors and instances have in common.
#[derive(Clone, Copy)]
pub(super) struct Effect<'a> {
    pub host: &'a Host,
    pub handle: OfxImageEffectHandle,
}

impl<'a> Effect<'a> {
    fn properties(self) -> Properties<'a> {
        let mut set = null_mut();
        // SAFETY: the effect is live for `'a`, and its set with it; on failure the set stays null.
        unsafe {
            call!(self.host.effect, getPropertySet(self.handle, &mut set));
            Properties::new(self.host.property, set)
        }
    }

    fn parameter_set(self) -> Result<OfxParamSetHandle> {
        let mut set = null_mut();
        // SAFETY: the effect is live, and `set` outlives the call.
        unsafe { call!(self.host.effect, getParamSet(self.handle, &mut set)) }
            .then_some(set)
            .ok_or_else(|| Failure::refused(c"parameters"))
    }

    fn state(self) -> Option<*mut State> {
        let pointer: *mut c_void = self.properties().get(kOfxPropInstanceData)?;
        (!pointer.is_null()).then_some(pointer.cast())
    }

    pub fn create_state(self) {
        let state = Box::into_raw(Box::<State>::default());
        self.properties().set(kOfxPropInstanceData, state.cast::<c_void>());
    }

    /// # Safety
    /// No other action is running on the instance.
    pub unsafe fn destroy_state(self) {
        if let Some(state) = self.state() {
            self.properties().set(kOfxPropInstanceData, null_mut::<c_void>());
            // SAFETY: `create_state` boxed it, and the only pointer to it has just been erased.
            drop(unsafe { Box::from_raw(state) });
        }
    }

    pub fn instance(self) -> Option<Instance<'a>> {
        // SAFETY: the state lives from the create action to the destroy action, and is only shared.
        let state = unsafe { &*self.state()? };
        Some(Instance { effect: self, state, messages_known: state.messages.posted() })
    }
}

/// The effect during a describe action.
#[derive(Clone, Copy)]
pub struct Descriptor<'a>(pub(super) Effect<'a>);

impl<'a> Descriptor<'a> {
    pub fn host(self) -> &'a Host {
        self.0.host
    }

    pub fn properties(self) -> Properties<'a> {
        self.0.properties()
    }

    pub fn define_clip(self, name: &CStr) -> Result<Properties<'a>> {
        let Effect { host, handle } = self.0;
        let mut set = null_mut();
        // SAFETY: the descriptor is live for `'a`, and owns the new clip's set.
        unsafe {
            call!(host.effect, clipDefine(handle, name.as_ptr(), &mut set))
                .then(|| Properties::new(host.property, set))
                .ok_or_else(|| Failure::refused(name))
        }
    }

    pub fn define_parameter(self, kind: &CStr, name: &CStr) -> Result<Properties<'a>> {
        let (host, parameters) = (self.0.host, self.0.parameter_set()?);
        let mut set = null_mut();
        // SAFETY: the descriptor is live for `'a`, and owns the new parameter's set.
        unsafe {
            call!(host.parameter, paramDefine(parameters, kind.as_ptr(), name.as_ptr(), &mut set))
                .then(|| Properties::new(host.property, set))
                .ok_or_else(|| Failure::refused(name))
        }
    }
}

/// What this layer keeps for each instance.
#[derive(Default)]
pub(super) struct State {
    /// Hosts built on HostSupport return a string parameter in one buffer for all threads.
    reading_text: Mutex<()>,
    pub messages: Messages,
}

/// One node or one use on a clip.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub(super) effect: Effect<'a>,
    pub(super) state: &'a State,
    /// How many messages there had been when this action began.
    pub(super) messages_known: u64,
}

// SAFETY: the plugin declares itself fully thread-safe, so the host expects calls about one
// instance from several threads, its own workers among them.
unsafe impl Sync for Instance<'_> {}

impl<'a> Instance<'a> {
    pub fn host(self) -> &'a Host {
        self.effect.host
    }

    pub fn properties(self) -> Properties<'a> {
        self.effect.properties()
    }

    pub fn params(self) -> Result<Params<'a>> {
        let set = self.effect.parameter_set()?;
        // SAFETY: the set lives as long as the instance.
        Ok(unsafe { Params::new(self.host(), set, &self.state.reading_text) })
    }

    /// Whether the host no longer wants the frame being rendered.
    pub fn is_aborted(self) -> bool {
        // SAFETY: the instance is live.
        self.host().effect.abort.is_some_and(|abort| unsafe { abort(self.effect.handle) != 0 })
    }

    pub fn output_properties(self) -> Result<Properties<'a>> {
        Ok(self.output()?.1)
    }

    /// The image to render into. Fetch it once in an action, so that no pixel is lent twice.
    pub(super) fn output_image(self, time: f64) -> Result<Image<'a>> {
        // SAFETY: the clip lives as long as the instance.
        unsafe { Image::fetch(self.host(), self.output()?.0, time) }
    }

    fn output(self) -> Result<(OfxImageClipHandle, Properties<'a>)> {
        let Effect { host, handle } = self.effect;
        let (mut clip, mut set) = (null_mut(), null_mut());
        let name = kOfxImageEffectOutputClipName;
        // SAFETY: the instance is live for `'a`, and owns the clip and its set.
        unsafe {
            call!(host.effect, clipGetHandle(handle, name.as_ptr(), &mut clip, &mut set))
                .then(|| (clip, Properties::new(host.property, set)))
                .ok_or_else(|| Failure::refused(c"output clip"))
        }
    }
}

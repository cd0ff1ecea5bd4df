//! Messages to the artist.

use std::ffi::CStr;
use std::sync::{MutexGuard, PoisonError};

use super::Instance;
use super::names::*;
use super::properties::c_string;

/// The message that an instance last showed, until it is withdrawn.
#[derive(Default)]
pub(super) struct Shown {
    kind: Option<&'static CStr>,
    text: String,
}

impl<'a> Instance<'a> {
    pub fn warn(self, text: &str) {
        self.show(kOfxMessageWarning, text);
    }

    pub(super) fn report_error(self, text: &str) {
        self.show(kOfxMessageError, text);
    }

    /// Withdraws an error. Nuke renders nothing while one stands.
    pub fn clear_error(self) {
        let is_error = self.shown().kind == Some(kOfxMessageError);
        if is_error && self.host().persistent_message.is_some() {
            self.clear_message();
        }
    }

    /// Withdraws an error or a warning.
    pub fn clear_message(self) {
        let was_shown = self.shown().kind.take().is_some();
        if was_shown && let Some(suite) = self.host().persistent_message {
            // SAFETY: the instance is live.
            unsafe { call!(suite, clearPersistentMessage(self.effect.handle.cast())) };
        }
    }

    fn show(self, kind: &'static CStr, text: &str) {
        let next = Shown { kind: Some(kind), text: text.to_owned() };
        let last = std::mem::replace(&mut *self.shown(), next);
        // A plain message may be a dialog: one for each tile or frame would bury the artist.
        let is_repeat =
            last.kind == Some(kind) && (kind == kOfxMessageWarning || last.text == text);

        let text = c_string(text);
        let (handle, kind) = (self.effect.handle.cast(), kind.as_ptr());
        let (id, format) = (c"".as_ptr(), c"%s".as_ptr());
        // SAFETY: the instance is live, and the format takes exactly the one string that follows.
        unsafe {
            let is_shown = self.host().persistent_message.is_some_and(|suite| {
                call!(suite, setPersistentMessage(handle, kind, id, format, text.as_ptr()))
            });
            if !is_shown
                && !is_repeat
                && let Some(suite) = self.host().message
            {
                call!(suite, message(handle, kind, id, format, text.as_ptr()));
            }
        }
    }

    fn shown(self) -> MutexGuard<'a, Shown> {
        self.state.shown.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

//! The values of an instance's parameters.

use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, PoisonError};

use ofx_sys::{OfxParamHandle, OfxParamSetHandle};

use super::properties::c_string;
use super::{Failure, Host, Properties, Result};

/// An instance's parameters.
///
/// The host's getters and setters are variadic and check no type, so a parameter is reached only
/// through an [`IntegerName`] or a [`TextName`], the same value that defined it.
#[derive(Clone, Copy)]
pub struct Params<'a> {
    host: &'a Host,
    set: OfxParamSetHandle,
    reading_text: &'a Mutex<()>,
}

/// Names an integer or a choice parameter.
#[derive(Clone, Copy)]
pub struct IntegerName(pub &'static CStr);

/// Names a string parameter.
#[derive(Clone, Copy)]
pub struct TextName(pub &'static CStr);

impl<'a> Params<'a> {
    /// # Safety
    /// `set` is an instance's parameter set that lives for `'a`.
    pub(super) unsafe fn new(
        host: &'a Host,
        set: OfxParamSetHandle,
        reading_text: &'a Mutex<()>,
    ) -> Self {
        Self { host, set, reading_text }
    }

    pub fn properties(self, name: &CStr) -> Result<Properties<'a>> {
        Ok(self.find(name)?.1)
    }

    /// Of a parameter that is not animated. A render may only ask for a value at some time.
    pub fn integer(self, IntegerName(name): IntegerName) -> Result<i32> {
        let (parameter, _) = self.find(name)?;
        let mut value: c_int = 0;
        // SAFETY: integers and choices are read into one int, after a time that is a double.
        unsafe { call!(self.host.parameter, paramGetValueAtTime(parameter, 0.0, &raw mut value)) }
            .then_some(value)
            .ok_or_else(|| Failure::refused(name))
    }

    pub fn set_integer(self, IntegerName(name): IntegerName, value: i32) -> Result<()> {
        let (parameter, _) = self.find(name)?;
        // SAFETY: integers and choices are set from one int.
        unsafe { call!(self.host.parameter, paramSetValue(parameter, value)) }
            .then_some(())
            .ok_or_else(|| Failure::refused(name))
    }

    pub fn text_at(self, TextName(name): TextName, time: f64) -> Result<CString> {
        let (parameter, _) = self.find(name)?;
        let mut text: *const c_char = null();
        let _alone = self.reading_text.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: a string is read into one pointer, and copied before the next call can free it.
        unsafe {
            if !call!(self.host.parameter, paramGetValueAtTime(parameter, time, &raw mut text)) {
                return Err(Failure::refused(name));
            }
            Ok(if text.is_null() { CString::default() } else { CStr::from_ptr(text).to_owned() })
        }
    }

    pub fn set_text(self, TextName(name): TextName, text: &str) -> Result<()> {
        let (parameter, _) = self.find(name)?;
        let text = c_string(text);
        // SAFETY: a string is set from one pointer, and the host copies it.
        unsafe { call!(self.host.parameter, paramSetValue(parameter, text.as_ptr())) }
            .then_some(())
            .ok_or_else(|| Failure::refused(name))
    }

    fn find(self, name: &CStr) -> Result<(OfxParamHandle, Properties<'a>)> {
        let (mut parameter, mut set) = (null_mut(), null_mut());
        // SAFETY: the parameter set is live for `'a`, and owns the parameter and its properties.
        unsafe {
            call!(
                self.host.parameter,
                paramGetHandle(self.set, name.as_ptr(), &mut parameter, &mut set)
            )
            .then(|| (parameter, Properties::new(self.host.property, set)))
            .ok_or_else(|| Failure::refused(name))
        }
    }
}

//! Property sets.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;

use ofx_sys::{OfxPropertySetHandle, OfxPropertySuiteV1 as Suite};

use super::{Failure, Result};

/// One of the host's property sets. An absent set behaves as an empty one.
#[derive(Clone, Copy)]
pub struct Properties<'a> {
    suite: &'a Suite,
    handle: OfxPropertySetHandle,
}

impl<'a> Properties<'a> {
    /// # Safety
    /// `handle` is null, or a property set that lives for `'a`.
    pub(super) unsafe fn new(suite: &'a Suite, handle: OfxPropertySetHandle) -> Self {
        Self { suite, handle }
    }

    /// The first value, or `None` if this host lacks the property.
    pub fn get<T: Get>(self, name: &CStr) -> Option<T> {
        self.get_at(name, 0)
    }

    /// The first `N` values.
    pub fn get_array<T: Get + Copy + Default, const N: usize>(self, name: &CStr) -> Option<[T; N]> {
        let mut values = [T::default(); N];
        for (index, value) in (0..).zip(&mut values) {
            *value = self.get_at(name, index)?;
        }
        Some(values)
    }

    /// A value that no action can do without.
    pub fn require<T: Get>(self, name: &CStr) -> Result<T> {
        self.get(name).ok_or_else(|| Failure::refused(name))
    }

    /// Whether any of the property's strings is `wanted`.
    pub fn contains(self, name: &CStr, wanted: &CStr) -> bool {
        let mut count = 0;
        // SAFETY: the set is live, and `count` outlives the call.
        let known = !self.handle.is_null()
            && unsafe {
                call!(self.suite, propGetDimension(self.handle, name.as_ptr(), &mut count))
            };
        known && (0..count).any(|i| self.get_at::<CString>(name, i).as_deref() == Some(wanted))
    }

    /// Sets the first value. Every host lacks some properties, so a refusal is not an error.
    pub fn set<T: Set>(self, name: &CStr, value: T) -> Self {
        self.set_all(name, [value])
    }

    /// Sets the values in order.
    pub fn set_all<T: Set>(self, name: &CStr, values: impl IntoIterator<Item = T>) -> Self {
        if !self.handle.is_null() {
            for (index, value) in (0..).zip(values) {
                value.set(Slot { set: self, name, index });
            }
        }
        self
    }

    fn get_at<T: Get>(self, name: &CStr, index: c_int) -> Option<T> {
        if self.handle.is_null() {
            return None;
        }
        T::get(Slot { set: self, name, index })
    }
}

/// One value's place in a live property set.
pub struct Slot<'a> {
    set: Properties<'a>,
    name: &'a CStr,
    index: c_int,
}

/// A type that a property can be read as.
pub trait Get: Sized {
    fn get(slot: Slot) -> Option<Self>;
}

/// A type that a property can be set from.
pub trait Set {
    fn set(self, slot: Slot);
}

macro_rules! plain_value {
    ($type:ty, $empty:expr, $get:ident, $set:ident) => {
        impl Get for $type {
            fn get(Slot { set, name, index }: Slot) -> Option<Self> {
                let mut value = $empty;
                // SAFETY: a slot's set is live, and `value` has the type that this getter writes.
                unsafe { call!(set.suite, $get(set.handle, name.as_ptr(), index, &mut value)) }
                    .then_some(value)
            }
        }

        impl Set for $type {
            fn set(self, Slot { set, name, index }: Slot) {
                // SAFETY: a slot's set is live, and the host only stores the value.
                unsafe { call!(set.suite, $set(set.handle, name.as_ptr(), index, self)) };
            }
        }
    };
}

plain_value!(i32, 0, propGetInt, propSetInt);
plain_value!(f64, 0.0, propGetDouble, propSetDouble);
plain_value!(*mut c_void, ptr::null_mut(), propGetPointer, propSetPointer);

impl Get for bool {
    fn get(slot: Slot) -> Option<Self> {
        i32::get(slot).map(|value| value != 0)
    }
}

impl Set for bool {
    fn set(self, slot: Slot) {
        i32::from(self).set(slot);
    }
}

impl Get for CString {
    fn get(Slot { set, name, index }: Slot) -> Option<Self> {
        let mut text: *const c_char = ptr::null();
        // SAFETY: a slot's set is live. The host's string lasts until the next call to it, and is
        // copied before that.
        unsafe {
            let found =
                call!(set.suite, propGetString(set.handle, name.as_ptr(), index, &mut text));
            (found && !text.is_null()).then(|| CStr::from_ptr(text).to_owned())
        }
    }
}

impl Set for &CStr {
    fn set(self, Slot { set, name, index }: Slot) {
        // SAFETY: a slot's set is live, and the host copies the string.
        unsafe { call!(set.suite, propSetString(set.handle, name.as_ptr(), index, self.as_ptr())) };
    }
}

impl Set for &str {
    fn set(self, slot: Slot) {
        c_string(self).as_c_str().set(slot);
    }
}

/// `text` for the host, without the control characters that a file or its name may have brought.
pub(super) fn c_string(text: &str) -> CString {
    let printable = text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    CString::new(printable).unwrap_or_default()
}

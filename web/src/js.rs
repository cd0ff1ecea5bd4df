//! Errors, options and results as JavaScript has them.

use std::ops::RangeInclusive;

use dpxkit::ErrorKind;
use js_sys::{Array, Object, Reflect};
use wasm_bindgen::prelude::*;

pub type Result<T> = std::result::Result<T, Failure>;

/// Thrown as an `Error` with a `kind`.
pub struct Failure(JsValue);

impl Failure {
    fn new(kind: ErrorKind, message: &str) -> Self {
        let error = JsValue::from(js_sys::Error::new(message));
        set(&error, "name", "DpxError".into());
        set(&error, "kind", kind.id().into());
        Self(error)
    }

    pub fn usage(message: &str) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub fn limit(message: &str) -> Self {
        Self::new(ErrorKind::Limit, message)
    }
}

impl From<dpxkit::Error> for Failure {
    fn from(error: dpxkit::Error) -> Self {
        let failure = Self::new(error.kind(), &error.to_string());
        if let Some(field) = error.field() {
            set(&failure.0, "field", field.to_string().into());
        }
        if let Some(offset) = error.offset() {
            set(&failure.0, "offset", (offset as f64).into());
        }
        failure
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

fn set(object: &JsValue, key: &str, value: JsValue) {
    // Only objects made here are given, and they refuse no property.
    let _ = Reflect::set(object, &key.into(), &value);
}

/// A plain object. `None` becomes `null`.
pub fn object(entries: &[(&str, JsValue)]) -> JsValue {
    let object = JsValue::from(Object::new());
    for (key, value) in entries {
        set(&object, key, if value.is_undefined() { JsValue::NULL } else { value.clone() });
    }
    object
}

pub fn array<T: Into<JsValue>>(items: impl IntoIterator<Item = T>) -> JsValue {
    items.into_iter().map(Into::into).collect::<Array>().into()
}

/// The caller's options. JavaScript checks no types, so each is checked as it is read.
pub struct Options(pub JsValue);

impl Options {
    pub fn get(&self, key: &str) -> Option<JsValue> {
        Reflect::get(&self.0, &key.into()).ok().filter(|value| !value.is_null_or_undefined())
    }

    fn read<T>(
        &self,
        key: &str,
        what: &str,
        read: impl Fn(&JsValue) -> Option<T>,
    ) -> Result<Option<T>> {
        let refusal = || Failure::usage(&format!("`{key}` must be {what}"));
        self.get(key).map(|value| read(&value).ok_or_else(refusal)).transpose()
    }

    pub fn flag(&self, key: &str) -> Result<bool> {
        Ok(self.read(key, "true or false", JsValue::as_bool)?.unwrap_or_default())
    }

    pub fn text(&self, key: &str) -> Result<Option<String>> {
        self.read(key, "a string", JsValue::as_string)
    }

    pub fn number(&self, key: &str) -> Result<Option<f64>> {
        self.read(key, "a finite number", |value| value.as_f64().filter(|value| value.is_finite()))
    }

    pub fn whole(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<u32>> {
        let what = format!("a whole number from {} to {}", range.start(), range.end());
        self.read(key, &what, |value| {
            let number = value.as_f64()?;
            Some(number as u32).filter(|whole| f64::from(*whole) == number && range.contains(whole))
        })
    }

    pub fn required(&self, key: &str, range: RangeInclusive<u32>) -> Result<u32> {
        self.whole(key, range)?.ok_or_else(|| Failure::usage(&format!("`{key}` is missing")))
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        self.read(key, &format!("one of {}", names.join(", ")), |value| {
            let given = value.as_string()?;
            choices.iter().find(|(name, _)| *name == given).map(|(_, choice)| *choice)
        })
    }
}

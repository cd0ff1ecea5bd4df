//! The options that every reading function shares.

use dpxkit::Component::{Alpha, Blue, Cb, Cr, Green, Luma, Red};
use dpxkit::{Component, Curve, Decode, Look, ReadOptions};
use wasm_bindgen::JsValue;

use crate::js::{Options, Result};
use crate::source::JsSource;

pub type Reader = dpxkit::Reader<JsSource>;
pub type Picture<'a> = dpxkit::Picture<'a, JsSource>;

/// Less than the core allows: calls are synchronous and have one thread, so a few kilobytes must
/// not become many seconds of work. An RGBA frame of 4096x3112 still fits.
const MOST_EXPANDED_MIB: u32 = 100;

pub fn open(source: JsValue, options: &Options) -> Result<Reader> {
    let mut read = ReadOptions::default();
    read.strict = options.flag("strict")?;
    read.recover = options.flag("recover")?;
    let expanded = options.whole("maxExpandedMiB", 0..=2048)?.unwrap_or(MOST_EXPANDED_MIB);
    read.limits.max_expanded_bytes = u64::from(expanded) << 20;
    Ok(Reader::with_options(JsSource::new(source)?, &read)?)
}

/// The element asked for, counted from 0.
pub fn element(options: &Options) -> Result<Option<usize>> {
    Ok(options.whole("element", 1..=8)?.map(|number| number as usize - 1))
}

pub fn picture<'a>(reader: &'a Reader, options: &Options) -> Result<Picture<'a>> {
    Ok(element(options)?.map_or_else(|| reader.picture(), |index| reader.element(index))?)
}

/// The picture's components as people list them, whatever their order in the file.
pub fn components(picture: &Picture) -> Vec<Component> {
    let (usual, stored) = ([Red, Green, Blue, Luma, Cb, Cr, Alpha], picture.components());
    let others = stored.iter().filter(|component| !usual.contains(component));
    usual.iter().filter(|component| stored.contains(component)).chain(others).copied().collect()
}

/// Upright decoding in the view that is asked for.
pub fn view(options: &Options) -> Result<Decode> {
    let shown = |curve| (Look::Display, Some(curve));
    let views = [
        ("header", (Look::Display, None)),
        ("code", (Look::Codes, None)),
        ("log", shown(Curve::LOG)),
        ("video", shown(Curve::Bt709)),
        ("srgb", shown(Curve::Srgb)),
        ("linear", shown(Curve::Linear)),
        ("pq", shown(Curve::Pq)),
        ("hlg", shown(Curve::Hlg)),
    ];
    let (look, curve) = options.choice("view", &views)?.unwrap_or((Look::Display, None));
    let decode = Decode::new().upright().look(look);
    Ok(match curve {
        Some(curve) => decode.curve(curve),
        None => decode,
    })
}

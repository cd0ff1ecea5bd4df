//! Sorting names into sequences.

use std::collections::BTreeMap;

use dpxkit::sequence::{DPX, Frame, Sequence};
use js_sys::{Float64Array, Uint32Array};
use wasm_bindgen::prelude::*;

use crate::js::{array, object};

#[wasm_bindgen]
pub fn sequences(names: Vec<String>) -> JsValue {
    // The core sorts names with this type of map too, so the module carries its code only once.
    let mut places: BTreeMap<Vec<u8>, u32> = BTreeMap::new();
    for (name, place) in names.iter().zip(0..) {
        places.entry(name.clone().into_bytes()).or_insert(place);
    }
    let place = |frame: Frame| {
        Some((frame.number, *places.get(frame.path.as_os_str().as_encoded_bytes())?))
    };
    array(Sequence::group(&names, DPX).iter().map(|sequence| {
        let mut frames: Vec<(u64, u32)> = sequence.frames().filter_map(place).collect();
        for duplicate in sequence.duplicates().filter_map(place) {
            frames.insert(frames.partition_point(|frame| frame.0 <= duplicate.0), duplicate);
        }
        let (numbers, indexes): (Vec<f64>, Vec<u32>) =
            frames.iter().map(|&(number, index)| (number as f64, index)).unzip();
        object(&[
            ("pattern", sequence.to_string().into()),
            ("indexes", Uint32Array::from(indexes.as_slice()).into()),
            ("numbers", Float64Array::from(numbers.as_slice()).into()),
        ])
    }))
}

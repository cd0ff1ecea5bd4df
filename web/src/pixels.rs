//! Decoding into JavaScript's arrays.

use std::io;

use dpxkit::Component::{Alpha, Blue, Green, Red, Unused};
use dpxkit::{ColorModel, Component, Decode, Look, PixelFormat, Sample, memory};
use js_sys::{ArrayBuffer, Function, Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

use crate::js::{Failure, Options, Result, array, object};
use crate::reading::{self, Picture};

/// Plain unpacking goes in bands that are still in the cache when they are copied out.
const SMALL_BAND: usize = 1 << 20;
/// A look builds its tables, and a turned picture reads every line, once for each band.
const LARGE_BAND: usize = 32 << 20;

/// A new array, or a refusal where the engine has no room for it.
fn allocate(len: u64) -> Result<Uint8Array> {
    let constructor: Function = ArrayBuffer::new(0).constructor();
    let length = array([len as f64]).unchecked_into();
    let buffer = Reflect::construct(&constructor, &length).ok().filter(|_| len <= i32::MAX as u64);
    let refusal = || Failure::limit(&format!("there is no room for {len} bytes of pixels"));
    Ok(Uint8Array::new(&buffer.ok_or_else(refusal)?))
}

/// Some pixels of a picture, and how to decode them.
struct Request {
    format: PixelFormat,
    decode: Decode,
    columns: Vec<u32>,
    rows: Vec<u32>,
}

impl Request {
    fn pixels(&self) -> u64 {
        self.columns.len() as u64 * self.rows.len() as u64
    }

    /// Decodes band by band, from the top.
    fn run(&self, picture: &Picture, band_len: usize, mut take: impl FnMut(&[u8])) -> Result<()> {
        let (row_len, _) = self.format.plane_size(0, (self.columns.len() as u32, 1));
        let band_rows = (band_len / row_len).clamp(1, self.rows.len());
        let mut band = memory::zeroed::<u8>(band_rows * row_len)?;
        for rows in self.rows.chunks(band_rows) {
            let band = &mut band[..rows.len() * row_len];
            let decode = self.decode.clone().grid(self.columns.clone(), rows.to_vec());
            picture.decode_into(&self.format, &decode, band)?;
            take(band);
        }
        Ok(())
    }

    fn result(&self, components: &[Component], bytes: Uint8Array) -> JsValue {
        object(&[
            ("width", self.columns.len().into()),
            ("height", self.rows.len().into()),
            ("components", array(components.iter().map(ToString::to_string))),
            ("data", bytes.into()),
        ])
    }
}

/// Fills an array from its start.
fn appender(array: &Uint8Array) -> impl FnMut(&[u8]) {
    let mut filled = 0;
    move |bytes| {
        let end = filled + bytes.len() as u32;
        array.subarray(filled, end).copy_from(bytes);
        filled = end;
    }
}

#[wasm_bindgen]
pub fn decode(source: JsValue, options: JsValue, into: Option<Uint8Array>) -> Result<JsValue> {
    let options = Options(options);
    let reader = reading::open(source, &options)?;
    let picture = reading::picture(&reader, &options)?;
    let codes = Sample::Bits(picture.depth().clamp(8, 16));
    let types = [("u8", Sample::U8), ("u16", codes), ("f32", Sample::F32)];
    let sample = match options.choice("type", &types)? {
        None if picture.depth() > 16 => {
            return Err(Failure::usage(
                "the file holds floats: ask for the type f32, or u16 to clip",
            ));
        }
        chosen => chosen.unwrap_or(codes),
    };
    let (linear, upright) = (options.flag("linear")?, options.flag("upright")?);
    if linear && sample != Sample::F32 {
        return Err(Failure::usage("linear light needs the type f32"));
    }
    let components = match picture.model() {
        _ if !linear && !options.flag("rgb")? => reading::components(&picture),
        _ if picture.has_alpha() => vec![Red, Green, Blue, Alpha],
        _ => vec![Red, Green, Blue],
    };
    let decode = if upright { Decode::new().upright() } else { Decode::new() };
    let (width, height) = picture.output_size(&decode);
    let request = Request {
        format: PixelFormat::interleaved(sample, &components),
        decode: decode.look(if linear { Look::Linear } else { Look::Codes }),
        columns: (0..width).collect(),
        rows: (0..height).collect(),
    };
    let samples = request.pixels() * components.len() as u64;
    let len = samples * sample.size() as u64;
    let output = match into {
        Some(into) if u64::from(into.length()) == len => into,
        Some(_) => return Err(Failure::usage(&format!("`into` must hold {samples} samples"))),
        None => allocate(len)?,
    };
    let costly_start = linear || (upright && picture.orientation().transposes());
    request.run(&picture, if costly_start { LARGE_BAND } else { SMALL_BAND }, appender(&output))?;
    Ok(request.result(&components, output))
}

/// Every `step`-th position of the region's extent along one axis.
fn positions(options: &Options, [start, len]: [&str; 2], all: u32) -> Result<Vec<u32>> {
    let step = options.whole("step", 1..=u32::MAX)?.unwrap_or(1) as usize;
    let Some(region) = options.get("region").map(Options) else {
        return Ok((0..all).step_by(step).collect());
    };
    let start = region.required(start, 0..=all - 1)?;
    Ok((start..start + region.required(len, 1..=all - start)?).step_by(step).collect())
}

fn lone_component(picture: &Picture, options: &Options) -> Result<Option<Component>> {
    let named: Vec<_> =
        picture.components().into_iter().map(|one| (one.to_string(), one)).collect();
    let choices: Vec<_> = named.iter().map(|(name, one)| (name.as_str(), *one)).collect();
    Ok(options.choice("component", &choices)?.filter(|_| choices.len() > 1))
}

#[wasm_bindgen]
pub fn render(source: JsValue, options: JsValue) -> Result<JsValue> {
    let options = Options(options);
    let reader = reading::open(source, &options)?;
    let picture = reading::picture(&reader, &options)?;
    let exposure = options.number("exposure")?.unwrap_or(0.0) as f32;
    let decode = reading::view(&options)?.exposure(exposure);
    let (width, height) = picture.output_size(&decode);
    let mut request = Request {
        format: PixelFormat::interleaved(Sample::U8, &[Red, Green, Blue, Unused]),
        decode,
        columns: positions(&options, ["x", "width"], width)?,
        rows: positions(&options, ["y", "height"], height)?,
    };
    let output = allocate(request.pixels() * 4)?;
    if let Some(component) = lone_component(&picture, &options)? {
        request.format = PixelFormat::planar(Sample::U8, &[component]);
        // Alpha and colour differences are not light, so no curve applies to them.
        if !ColorModel::Rgb.components().contains(&component) {
            request.decode = request.decode.look(Look::Codes);
        }
        let mut append = appender(&output);
        request.run(&picture, LARGE_BAND / 4, |greys| {
            let pixels: Vec<_> = greys.iter().map(|&grey| [grey, grey, grey, u8::MAX]).collect();
            append(pixels.as_flattened());
        })?;
    } else {
        request.run(&picture, LARGE_BAND, appender(&output))?;
    }
    Ok(request.result(&[Red, Green, Blue, Alpha], output))
}

struct Output<F>(F);

impl<F: FnMut(&[u8])> io::Write for Output<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0)(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[wasm_bindgen]
pub fn dump(source: JsValue, options: JsValue) -> Result<Uint8Array> {
    let options = Options(options);
    let reader = reading::open(source, &options)?;
    let layout = reader.check()?;
    let elements = match reading::element(&options)? {
        Some(index) => std::slice::from_ref(layout.element(index)?),
        None => layout.elements(),
    };
    let output = allocate(elements.iter().map(|element| element.dump_len()).sum())?;
    let mut writer = Output(appender(&output));
    for element in elements {
        reader.dump(element.index(), &mut writer)?;
    }
    Ok(output.clone())
}

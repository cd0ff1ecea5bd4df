//! Decoding into JavaScript's arrays.

use std::io;

use dpxkit::Component::{Alpha, Blue, Green, Red, Unused};
use dpxkit::{ColorModel, Component, Decode, Look, Orientation, PixelFormat, Sample, memory};
use js_sys::{ArrayBuffer, Function, Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

use crate::js::{Failure, Options, Result, array, object};
use crate::reading::{self, Picture};

/// Plain unpacking goes in bands that are still in the cache when they are copied out.
const SMALL_BAND: usize = 1 << 20;
/// A look builds its tables, and a turned picture is copied out row by row, once for each band.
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
    /// The one that `decode` applies.
    orientation: Orientation,
    /// Whether the format is one 8-bit component, to be given as RGBA.
    is_grey: bool,
    columns: Vec<u32>,
    rows: Vec<u32>,
}

impl Request {
    fn pixels(&self) -> u64 {
        self.columns.len() as u64 * self.rows.len() as u64
    }

    /// Decodes bands of stored lines into `output`, which holds zeros. Lines that a cut file has
    /// lost stay so: converted, they would pass for a colour.
    fn run(&self, picture: &Picture, band_len: usize, output: &Uint8Array) -> Result<()> {
        let turned = self.orientation.transposes();
        let (lines, along) =
            if turned { (&self.columns, &self.rows) } else { (&self.rows, &self.columns) };
        let (size, present) = (picture.output_size(&self.decode), picture.rows_present()?);
        let is_present = |&&at: &&u32| {
            self.orientation.to_stored(if turned { (at, 0) } else { (0, at) }, size).1 < present
        };
        let mut done = lines.iter().take_while(|at| !is_present(at)).count();
        let lines = &lines[done..][..lines.iter().filter(is_present).count()];

        let (decoded_len, _) = self.format.plane_size(0, (1, 1));
        let pixel_len = if self.is_grey { 4 } else { decoded_len };
        let band_lines = (band_len / (along.len() * pixel_len)).min(lines.len()).max(1);
        let mut band = memory::zeroed::<u8>(band_lines * along.len() * decoded_len)?;
        let mut greys = Vec::new();
        for lines in lines.chunks(band_lines) {
            let band = &mut band[..lines.len() * along.len() * decoded_len];
            let (columns, rows) = if turned { (lines, &along[..]) } else { (&along[..], lines) };
            let decode = self.decode.clone().grid(columns.to_vec(), rows.to_vec());
            picture.decode_into(&self.format, &decode, band)?;
            if self.is_grey {
                greys.clear();
                greys.extend(band.iter().map(|&grey| [grey, grey, grey, u8::MAX]));
            }
            let band = if self.is_grey { greys.as_flattened() } else { band };
            let row_len = self.columns.len() * pixel_len;
            let (start, piece_len) = match turned {
                true => (done * pixel_len, lines.len() * pixel_len),
                false => (done * row_len, band.len()),
            };
            for (row, piece) in band.chunks(piece_len).enumerate() {
                put(output, start + row * row_len, piece);
            }
            done += lines.len();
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

fn put(array: &Uint8Array, start: usize, bytes: &[u8]) {
    array.subarray(start as u32, (start + bytes.len()) as u32).copy_from(bytes);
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
        orientation: if upright { picture.orientation() } else { Orientation::TopLeft },
        is_grey: false,
        columns: (0..width).collect(),
        rows: (0..height).collect(),
    };
    let samples = request.pixels() * components.len() as u64;
    let len = samples * sample.size() as u64;
    let output = match into {
        Some(into) if u64::from(into.length()) != len => {
            return Err(Failure::usage(&format!("`into` must hold {samples} samples")));
        }
        Some(into) if picture.rows_present()? < picture.size().1 => into.fill(0, 0, into.length()),
        Some(into) => into,
        None => allocate(len)?,
    };
    let costly_start = linear || request.orientation.transposes();
    request.run(&picture, if costly_start { LARGE_BAND } else { SMALL_BAND }, &output)?;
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
        orientation: picture.orientation(),
        is_grey: false,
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
        request.is_grey = true;
    }
    request.run(&picture, LARGE_BAND, &output)?;
    Ok(request.result(&[Red, Green, Blue, Alpha], output))
}

/// Fills an array from its start.
struct Output {
    array: Uint8Array,
    filled: usize,
}

impl io::Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        put(&self.array, self.filled, bytes);
        self.filled += bytes.len();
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
    let array = allocate(elements.iter().map(|element| element.dump_len()).sum())?;
    let mut output = Output { array, filled: 0 };
    for element in elements {
        reader.dump(element.index(), &mut output)?;
    }
    Ok(output.array)
}

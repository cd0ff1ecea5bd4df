//! Files that lie in JavaScript's memory, or behind it.

use std::io;

use js_sys::{ArrayBuffer, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, FileReaderSync};

use crate::js::{Failure, Options, Result};

#[wasm_bindgen]
extern "C" {
    /// The package's `ByteSource`.
    type ByteSource;

    #[wasm_bindgen(method, catch)]
    fn read(this: &ByteSource, offset: f64, length: usize)
    -> std::result::Result<JsValue, JsValue>;
}

enum Bytes {
    Array(Uint8Array),
    Blob(Blob, FileReaderSync),
    OnDemand(ByteSource),
}

pub struct JsSource {
    bytes: Bytes,
    size: u64,
}

impl JsSource {
    pub fn new(value: JsValue) -> Result<Self> {
        let size = Options(value.clone()).number("size")?.filter(|size| *size >= 0.0);
        if value.is_instance_of::<ArrayBuffer>() {
            return Self::new(Uint8Array::new(&value).into());
        }
        let (bytes, size) = match (value.dyn_into::<Uint8Array>(), size) {
            (Ok(array), _) => (Bytes::Array(array.clone()), array.length().into()),
            (Err(value), Some(size)) if value.is_instance_of::<Blob>() => {
                let why = "a Blob can be read only in a worker: give its arrayBuffer() instead";
                let reader = FileReaderSync::new().map_err(|_| Failure::usage(why))?;
                (Bytes::Blob(value.unchecked_into(), reader), size)
            }
            (Err(value), Some(size)) => (Bytes::OnDemand(value.unchecked_into()), size),
            (Err(_), None) => {
                let why = "a source must be a Uint8Array, an ArrayBuffer, a Blob or { size, read }";
                return Err(Failure::usage(why));
            }
        };
        Ok(Self { bytes, size: size as u64 })
    }

    fn fetch(&self, start: u64, len: usize) -> std::result::Result<Uint8Array, JsValue> {
        let end = start.saturating_add(len as u64);
        match &self.bytes {
            Bytes::Array(array) => {
                Ok(array.subarray(start.min(self.size) as u32, end.min(self.size) as u32))
            }
            Bytes::Blob(blob, reader) => {
                let part = blob.slice_with_f64_and_f64(start as f64, end as f64)?;
                Ok(Uint8Array::new(reader.read_as_array_buffer(&part)?.as_ref()))
            }
            Bytes::OnDemand(source) => source.read(start as f64, len)?.dyn_into(),
        }
    }
}

impl dpxkit::Source for JsSource {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
        let bytes = self.fetch(offset, buffer.len()).map_err(|thrown| {
            let message = Options(thrown).text("message").ok().flatten();
            io::Error::other(message.unwrap_or_else(|| "`read` gave no Uint8Array".to_owned()))
        })?;
        match (bytes.length() as usize).cmp(&buffer.len()) {
            std::cmp::Ordering::Less => Err(io::ErrorKind::UnexpectedEof.into()),
            std::cmp::Ordering::Greater => Err(io::Error::other("`read` gave too many bytes")),
            std::cmp::Ordering::Equal => {
                bytes.copy_to(buffer);
                Ok(())
            }
        }
    }
}

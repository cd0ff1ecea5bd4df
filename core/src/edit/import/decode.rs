//! The one place where a text file from a user becomes a string.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// Decodes a text file as editors and spreadsheets save it: UTF-8 or UTF-16, with or without
/// a byte-order mark, else Windows-1252. Every line end becomes `\n`.
///
/// ```
/// assert_eq!(dpxkit::edit::decode_text(b"\xFF\xFEa\0\r\0\n\0")?, "a\n");
/// assert_eq!(dpxkit::edit::decode_text(b"caf\xE9")?, "café");
/// # Ok::<(), dpxkit::Error>(())
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(Error::invalid(
            "this is a workbook or a document, not text; save it as CSV or plain text",
        ));
    }
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .filter(|text| !text.contains('\0'))
        .ok_or_else(|| {
            Error::invalid("not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")
        })?;
    // DOS tools end a file with Ctrl-Z, and a file saved twice can have two marks.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Decodes an XMP file. UTF-8, which DPX stores, stays exactly as it is but for a byte-order mark;
/// anything else loses the XML declaration that named its encoding.
///
/// ```
/// let packet = dpxkit::edit::decode_xmp(b"<?xml encoding='windows-1252'?><a>\xA9</a>")?;
/// assert_eq!(packet, "<a>©</a>");
/// # Ok::<(), dpxkit::Error>(())
/// ```
pub fn decode_xmp(bytes: &[u8]) -> Result<String> {
    let packet = match std::str::from_utf8(bytes).ok().filter(|text| !text.contains('\0')) {
        Some(text) => text.trim_start_matches('\u{FEFF}').to_owned(),
        None => {
            let text = decode_text(bytes)?;
            let after_declaration =
                text.strip_prefix("<?xml ").and_then(|rest| rest.split_once("?>"));
            after_declaration.map_or(&*text, |(_, rest)| rest.trim_start()).to_owned()
        }
    };
    if packet.is_empty() { Err(Error::invalid("the file is empty")) } else { Ok(packet) }
}

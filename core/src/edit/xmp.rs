//! Keeps what is plainly not XMP out of a file.

use crate::{Error, Limits, Result};

/// An empty packet stands for none.
pub(super) fn check(packet: &str) -> Result<()> {
    let refuse = |why: &str| Error::usage(format!("not an XMP packet: {why}"));
    if !packet.is_empty() && !packet.contains("http://www.w3.org/1999/02/22-rdf-syntax-ns#") {
        return Err(refuse("it does not use the RDF namespace"));
    }
    let most = Limits::default().max_metadata_bytes;
    if packet.len() as u64 > most {
        return Err(Error::limit(format!("XMP of more than {most} bytes could not be read back")));
    }
    #[cfg(feature = "archive")]
    well_formed(packet).map_err(|why| refuse(&why))?;
    Ok(())
}

#[cfg(feature = "archive")]
fn well_formed(packet: &str) -> Result<(), String> {
    use quick_xml::events::Event;

    let (mut reader, mut depth) = (quick_xml::Reader::from_str(packet), 0_usize);
    loop {
        match reader.read_event() {
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => return Err("it ends before its elements do".to_owned()),
            Ok(_) => {}
            Err(error) => return Err(format!("at byte {}: {error}", reader.error_position())),
        }
    }
}

//! HDR items in XMP and Reg-XML, known by their local names.

use quick_xml::events::{BytesStart, Event};

use super::{Found, MAX_LUMINANCE, MIN_LUMINANCE, PRIMARIES, WHITE_POINT};

pub(super) fn read(bytes: &[u8]) -> Found {
    let text = String::from_utf8_lossy(bytes);
    let mut reader = quick_xml::Reader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let mut walk = Walk::default();
    loop {
        match reader.read_event() {
            Ok(Event::Start(element)) => walk.open(&element),
            Ok(Event::Text(text)) => walk.text += &String::from_utf8_lossy(text.as_ref().as_ref()),
            Ok(Event::End(element)) => walk.close(element.local_name().as_ref().as_ref()),
            Ok(Event::Eof) | Err(_) => return walk.found,
            Ok(_) => {}
        }
    }
}

#[derive(Default)]
struct Walk {
    found: Found,
    /// The text since the last tag.
    text: String,
    /// The item to which an X or a Y belongs.
    inside: Option<&'static str>,
    point: [Option<u16>; 2],
}

impl Walk {
    fn open(&mut self, element: &BytesStart) {
        self.text.clear();
        let name = element.local_name();
        let name: &[u8] = name.as_ref().as_ref();
        if let Some(item) =
            [PRIMARIES, WHITE_POINT].into_iter().find(|item| item.as_bytes() == name)
        {
            (self.inside, self.point) = (Some(item), [None; 2]);
            if item == PRIMARIES {
                self.found.primaries.clear();
            }
        }
        // XMP may give any simple value as an attribute.
        for attribute in element.attributes().with_checks(false).flatten() {
            let value = String::from_utf8_lossy(attribute.value.as_ref().as_ref());
            self.take(attribute.key.local_name().as_ref().as_ref(), &value);
        }
    }

    fn close(&mut self, name: &[u8]) {
        let text = std::mem::take(&mut self.text);
        self.take(name, &text);
        if self.inside.is_some_and(|item| item.as_bytes() == name) {
            self.inside = None;
        }
    }

    fn take(&mut self, name: &[u8], text: &str) {
        let long = text.trim().parse().ok();
        let short = text.trim().parse().ok();
        match str::from_utf8(name).unwrap_or_default() {
            MAX_LUMINANCE => self.found.max_luminance = long,
            MIN_LUMINANCE => self.found.min_luminance = long,
            "MaxCLL" | "MaximumContentLightLevel" => self.found.max_pixel = short,
            "MaxFALL" | "MaximumFrameAverageLightLevel" => self.found.max_frame_average = short,
            "X" => self.point[0] = short,
            "Y" => self.point[1] = short,
            _ => {}
        }
        if let [Some(x), Some(y)] = self.point {
            self.point = [None; 2];
            match self.inside {
                Some(PRIMARIES) => self.found.primaries.push([x, y]),
                Some(_) => self.found.white_point = Some([x, y]),
                None => {}
            }
        }
    }
}

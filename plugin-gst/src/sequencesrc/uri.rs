//! `dpx:///path?property=value&...`

use gst::glib;
use gst::prelude::*;
use gst::subclass::prelude::*;

use super::imp::DpxSequenceSrc;

impl URIHandlerImpl for DpxSequenceSrc {
    const URI_TYPE: gst::URIType = gst::URIType::Src;

    fn protocols() -> &'static [&'static str] {
        &["dpx"]
    }

    fn uri(&self) -> Option<String> {
        let path = std::path::absolute(self.obj().location()?).ok()?;
        let uri = glib::filename_to_uri(path, None).ok()?;
        Some(uri.replacen("file", "dpx", 1))
    }

    fn set_uri(&self, uri: &str) -> Result<(), glib::Error> {
        let source = self.obj();
        if source.current_state() > gst::State::Ready {
            let message = "the URI cannot change while frames are being read";
            return Err(glib::Error::new(gst::URIError::BadState, message));
        }
        let bad = |why: &str| glib::Error::new(gst::URIError::BadUri, &format!("{uri}: {why}"));
        let (address, query) = uri.split_once('?').unwrap_or((uri, ""));
        let location = address
            .split_once(':')
            .filter(|_| !address.contains('#'))
            .and_then(|(_, rest)| glib::filename_from_uri(&format!("file:{rest}")).ok())
            .filter(|(_, host)| host.is_none())
            .and_then(|(path, _)| path.into_os_string().into_string().ok())
            .ok_or_else(|| bad("expected dpx:///absolute/path, with % as %25 and # as %23"))?;

        let mut values = vec![("location", location.to_value())];
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, text) = pair.split_once('=').unwrap_or((pair, ""));
            let property = Self::properties()
                .iter()
                .find(|property| property.name() == name && name != "location")
                .ok_or_else(|| bad(&format!("there is no option `{name}`")))?;
            let value = glib::uri_unescape_string(text, None::<&str>)
                .and_then(|text| glib::Value::deserialize_with_pspec(&text, property).ok())
                .filter(|value| is_in_range(property, value))
                .ok_or_else(|| bad(&format!("`{name}` cannot be `{text}`")))?;
            values.push((name, value));
        }
        for (name, value) in values {
            source.set_property_from_value(name, &value);
        }
        Ok(())
    }
}

/// Setting a property out of its range panics.
fn is_in_range(property: &glib::ParamSpec, value: &glib::Value) -> bool {
    if let Some(range) = property.downcast_ref::<glib::ParamSpecUInt>() {
        value.get().is_ok_and(|number: u32| number <= range.maximum())
    } else if let Some(range) = property.downcast_ref::<glib::ParamSpecInt64>() {
        value.get().is_ok_and(|number: i64| number >= range.minimum())
    } else if let Some(range) = property.downcast_ref::<gst::ParamSpecFraction>() {
        value
            .get()
            .is_ok_and(|rate: gst::Fraction| (range.minimum()..=range.maximum()).contains(&rate))
    } else {
        !property.is::<glib::ParamSpecEnum>() || glib::EnumValue::from_value(value).is_some()
    }
}

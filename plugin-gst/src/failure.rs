//! Bus messages that name a file and a cause.

use std::fmt::Display;

use gst::prelude::*;

use dpxkit::Printable;

/// File names and headers may hold anything, and messages end up on terminals.
pub fn line(name: impl Display, cause: impl Display) -> String {
    Printable(&format!("{name}: {cause}")).to_string()
}

#[track_caller]
pub fn error(
    code: impl gst::MessageErrorDomain,
    name: impl Display,
    cause: impl Display,
) -> gst::ErrorMessage {
    let at = std::panic::Location::caller();
    gst::ErrorMessage::new(&code, Some(&line(name, cause)), None, at.file(), "dpx", at.line())
}

/// Posts an error, and gives the flow return that goes with it.
pub fn post(element: &impl IsA<gst::Element>, message: gst::ErrorMessage) -> gst::FlowError {
    element.post_error_message(message);
    gst::FlowError::Error
}

/// For the outcome of a push at the end of a stream, which the base classes discard. By then no
/// source is left to report a refusal, and the pipeline would end well without its last frames.
pub fn report_refusal(
    element: &impl IsA<gst::Element>,
    pushed: Result<gst::FlowSuccess, gst::FlowError>,
    name: impl FnOnce() -> String,
) -> Result<gst::FlowSuccess, gst::FlowError> {
    if pushed != Err(gst::FlowError::NotNegotiated) {
        return pushed;
    }
    let cause = "a later element refuses it, perhaps since its size or format is a new one";
    Err(post(element, error(gst::CoreError::Negotiation, name(), cause)))
}

/// Whether a frame was lost by this, so that no later one may follow it.
pub fn is_fatal(flow: Result<gst::FlowSuccess, gst::FlowError>) -> bool {
    matches!(flow, Err(gst::FlowError::Error | gst::FlowError::NotNegotiated))
}

pub fn warn(element: &impl IsA<gst::Element>, name: impl Display, cause: impl Display) {
    let text = line(name, cause);
    gst::element_warning!(element.as_ref(), gst::StreamError::Format, ("{text}"));
}

/// Remembers what has been warned about, so that a reel does not say it for every frame.
#[derive(Default)]
pub struct Warnings(std::sync::Mutex<std::collections::HashSet<String>>);

impl Warnings {
    /// Says `cause` unless something with the same `key` has been said.
    pub fn once(
        &self,
        element: &impl IsA<gst::Element>,
        key: &str,
        name: impl FnOnce() -> String,
        cause: impl Display,
    ) {
        let is_new = self.0.lock().unwrap().insert(key.to_owned());
        if is_new {
            warn(element, name(), cause);
        }
    }

    pub fn clear(&self) {
        self.0.lock().unwrap().clear();
    }
}

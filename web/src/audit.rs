//! Checking a frame or a reel.

use dpxkit::audit::{self, Checked, Checks, Group, Profile, Severity, Sound};
use wasm_bindgen::prelude::*;

use crate::js::{Options, Result, array, object};
use crate::reading::Reader;
use crate::source::JsSource;

#[wasm_bindgen]
pub struct Audit {
    checks: Checks,
    reel: audit::Audit,
}

#[wasm_bindgen]
impl Audit {
    #[wasm_bindgen(constructor)]
    pub fn new(options: JsValue) -> Result<Audit> {
        let profiles = [Profile::Smpte, Profile::Fadgi].map(|profile| (profile.id(), profile));
        let profile = Options(options).choice("profile", &profiles)?.unwrap_or_default();
        Ok(Self { checks: Checks::new(profile), reel: audit::Audit::new(profile) })
    }

    pub fn add(&mut self, source: JsValue, options: JsValue) -> Result<()> {
        let options = Options(options);
        let name = options.text("name")?.unwrap_or_default();
        let number = options.number("number")?.map(|number| number as u64);
        let checked = match Reader::new(JsSource::new(source)?) {
            Ok(reader) => self.checks.frame(&name, &reader),
            Err(error) => Checked::unreadable(&name, &error),
        };
        self.reel.add(number, checked);
        Ok(())
    }

    #[wasm_bindgen(js_name = compareSound)]
    pub fn compare_sound(&mut self, wav: JsValue) -> Result<()> {
        self.reel.compare_sound(&Sound::read(&JsSource::new(wav)?)?, None);
        Ok(())
    }

    pub fn finish(self) -> JsValue {
        let report = self.reel.finish();
        object(&[
            ("frames", (report.frames() as f64).into()),
            ("issues", array(report.groups().iter().map(describe_group))),
            ("json", report.to_json(Severity::Error).into()),
            ("csv", report.to_csv().into()),
        ])
    }
}

fn describe_group(group: &Group) -> JsValue {
    let runs = group.ranges().map(|run| array([*run.start() as f64, *run.end() as f64]));
    let issue = group.issue();
    object(&[
        ("id", issue.id.into()),
        ("severity", issue.severity.id().into()),
        ("message", issue.message.as_ref().into()),
        ("field", issue.field.map(|field| field.to_string()).into()),
        ("found", issue.found.as_str().into()),
        ("expected", issue.expected.as_ref().into()),
        ("frames", array(runs)),
    ])
}

//! A process has one logger, so this test has a process of its own.

use std::sync::Mutex;

use dpxkit_image::dpxkit;

struct Recorder(Mutex<Vec<String>>);

impl log::Log for Recorder {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        self.0.lock().unwrap().push(record.args().to_string());
    }

    fn flush(&self) {}
}

#[test]
fn a_doubtful_layout_is_a_warning_in_the_log() {
    static LOG: Recorder = Recorder(Mutex::new(Vec::new()));
    log::set_logger(&LOG).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    dpxkit_image::register();

    let mut file = dpxkit::test_chart(64, 36, 0).unwrap();
    image::load_from_memory(&file).unwrap();
    assert!(LOG.0.lock().unwrap().is_empty());

    file[dpxkit::field::PACKING.offset()..][..2].fill(0xff);
    image::load_from_memory(&file).unwrap();
    let warnings = LOG.0.lock().unwrap();
    assert!(matches!(&warnings[..], [only] if only.contains("packing-invalid")), "{warnings:?}");
}

//! Bad input gets a message, and harms nothing.

use std::fs;

use dpxkit_tests::test_needs;

use crate::fixture::{Dpx, at, rgb};

#[test_needs(ofx_host)]
fn each_bad_frame_is_named_and_the_next_good_one_renders() {
    for context in ["Reader", "Generator", "General", "Filter"] {
        let mut host = host!("context={context}");
        let good = Dpx::rgb(8, 6, 1);
        host.write("a%s.9.dpx", &good);
        let cases = [
            (good.clone().truncated_to(0), "found 0"),
            (good.clone().truncated_to(2100), "truncated"),
            (good.clone().with(0, *b"GIF8"), "not a DPX"),
            (good.clone().with_words(0, [0x802a_5fd7]), "Cineon"),
            (good.clone().with(at::DEPTH, [99]), "99"),
        ];
        for (number, (file, _)) in cases.iter().enumerate() {
            host.write(&format!("a%s.{number}.dpx"), file);
        }
        host.choose("a%s.9.dpx");
        for (number, (_, cause)) in cases.iter().enumerate() {
            let message = host.refusal(&format!("times={number}"));
            let (file, why) = message.split_once(": ").unwrap();
            assert!(
                file.ends_with(&format!("a%s.{number}.dpx")) && why.contains(cause),
                "{message}"
            );
            let (frames, reply) = host.try_render("times=9");
            frames[0].assert_is([8, 6], |x, y| rgb(1, x, y));
            assert_eq!(reply.all("cleared").len(), 1);
        }
    }
}

#[test_needs(ofx_host)]
fn a_name_that_leads_nowhere() {
    let mut host = host!("");
    for (name, cause) in
        [("", "no .dpx files"), ("no.dpx", "os error 2"), ("a.####.dpx", "no file fits")]
    {
        let message = host.choose(name).refusal("");
        assert!(
            message.starts_with(host.path(name).to_str().unwrap()) && message.contains(cause),
            "{message}"
        );
    }
    for name in ["a.1.dpx", "a.2.dpx", "b.1.dpx", "b.2.dpx"] {
        host.write(name, &Dpx::rgb(2, 2, 1));
    }
    assert!(host.choose("").refusal("").contains("2 sequences"));
    host.choose("a.1.dpx").render("times=2");
    fs::remove_file(host.path("a.2.dpx")).unwrap();
    assert!(host.set("lastFrame", 2).refusal("times=2").contains("a.2.dpx"));
}

#[cfg(unix)]
#[test_needs(ofx_host)]
fn a_pipe_is_refused_without_waiting_for_it() {
    let mut host = host!("");
    assert!(
        std::process::Command::new("mkfifo").arg(host.path("pipe.dpx")).status().unwrap().success()
    );
    assert!(host.choose("pipe.dpx").refusal("").contains("pipe.dpx"));
}

#[test_needs(ofx_host)]
fn an_error_is_withdrawn_before_the_host_decides_to_render() {
    let mut host = host!("");
    host.choose("no.dpx").refusal("");
    let reply = host.ask(&["identity"]);
    assert_eq!((reply.one("status"), reply.all("cleared").len()), ("14", 1));
}

#[test_needs(ofx_host)]
fn an_error_outlasts_the_frames_that_were_under_way() {
    let good = Dpx::rgb(8, 6, 1);
    let doubtful = good.clone().with_element(8, 16, |_, _| [7]);
    for (file, warnings) in [(&good, 0), (&doubtful, 1)] {
        let mut host = host!("");
        host.write("a.1.dpx", file);
        host.write("a.2.dpx", &good.clone().truncated_to(2100));
        let (frames, reply) = host.choose("").try_render("times=1 meanwhile=2");
        frames[0].assert_is([8, 6], |x, y| rgb(1, x, y));
        assert!(reply.one("message").contains("a.2.dpx") && reply.all("cleared").is_empty());
        let (_, next) = host.try_render("times=1");
        assert_eq!((next.all("cleared").len(), next.all("message").len()), (1, warnings));
    }
}

#[test_needs(ofx_host)]
fn a_doubtful_reading_renders_with_a_warning() {
    let mut host = host!("");
    let second_is_unreadable =
        Dpx::rgb(8, 6, 1).with_element(4, 16, |_, _| [0]).with(72 + at::DEPTH, [99]);
    let (frames, reply) = host.show(&second_is_unreadable).try_render("");
    frames[0].assert_is([8, 6], |x, y| rgb(1, x, y));
    let warning = reply.one("message");
    assert!(
        warning.starts_with("OfxMessageWarning")
            && warning.contains("still.dpx: element-unreadable")
    );
    assert_eq!(host.show(&Dpx::rgb(8, 6, 1)).try_render("").1.all("message"), [""; 0]);
}

#[test_needs(ofx_host)]
fn what_does_not_fit_in_rgba_is_left_out_with_a_warning() {
    let mut host = host!("");
    host.show(&Dpx::rgb(8, 6, 1).with_element(8, 16, |_, _| [7]));
    assert!(host.try_render("").1.one("message").contains("only 1 of 2 elements"));
    assert_eq!(host.set("element", "Element 1").try_render("").1.all("message"), [""; 0]);
    host.show(&Dpx::new(2, 2).with_element(154, 16, |_, _| [7; 6]));
    assert!(host.try_render("").1.one("message").contains("only 4 of 6 components"));
}

#[test_needs(ofx_host)]
fn hosts_with_lesser_message_suites() {
    for (messages, dialogs) in [("plain", 1), ("none", 0)] {
        let mut host = host!("messages={messages}");
        let (frames, reply) = host.choose("no.dpx").try_render("tile=8");
        assert!(!frames[0].succeeded);
        assert_eq!(reply.all("dialog").len(), dialogs);
        host.show(&Dpx::rgb(2, 2, 1)).render("");
    }
}

#[test_needs(ofx_host)]
fn a_message_needs_no_arguments() {
    for (messages, key) in [("persistent", "message"), ("plain", "dialog")] {
        let mut host = host!("losesArguments=1 messages={messages}");
        host.write("5%s%%.dpx", &Dpx::rgb(8, 6, 1).truncated_to(2100));
        let (_, reply) = host.choose("5%s%%.dpx").try_render("");
        assert!(reply.one(key).replace('\\', "/").contains("/5%s%%.dpx: "), "{reply:?}");
    }
}

#[test_needs(ofx_host)]
fn a_choice_from_a_later_release_is_refused() {
    let mut host = host!("");
    let message = host.show(&Dpx::rgb(2, 2, 1)).set("colour", 40).refusal("");
    assert!(message.contains("colour") && message.contains("40"), "{message}");
}

#[cfg(target_os = "linux")]
#[test_needs(ofx_host)]
fn wild_headers_within_a_gibibyte() {
    use std::time::{Duration, Instant};

    use crate::session::Session;

    let capped = ["sh", "-c", "ulimit -v 1048576 && exec \"$@\"", "sh"];
    let wild = [0, 1, 0xffff, 0x10_0000, 0x7fff_ffff, 0xffff_fffe];
    let fields = [at::IMAGE_OFFSET, at::FILE_SIZE, 24, 32, at::ORIENTATION, at::WIDTH, at::HEIGHT]
        .into_iter()
        .chain([at::LOW_CODE, at::HIGH_CODE, at::DESCRIPTOR, at::PACKING, at::DATA_OFFSET])
        .chain([at::LINE_PADDING, at::IMAGE_PADDING, at::ASPECT, at::FILM_RATE]);
    let good = Dpx::rgb(8, 6, 1);
    let mut files: Vec<Dpx> =
        fields.flat_map(|at| wild.map(|value| good.clone().with_words(at, [value]))).collect();
    // Runs that claim far more pixels than the file has bytes.
    let runs = Dpx::new(4, 4096).with_element(6, 16, |_, _| [0xffff]).with(at::ENCODING, [0, 1]);
    for size in wild
        .into_iter()
        .chain([32767])
        .flat_map(|side| [[side, side], [side, 1], [1, side], [side, 4096]])
    {
        files.extend([&good, &runs].map(|file| file.clone().with_words(at::WIDTH, size)));
    }

    for traits in ["", "freeSize=0 tiles=0"] {
        let mut host = Session::start_under(&capped, traits);
        let mut slowest = Duration::ZERO;
        for (index, file) in files.iter().enumerate() {
            let start = Instant::now();
            host.show(file).set("colour", index % 2).ask(&["region", "1"]).one("region");
            let (frames, reply) = host.try_render("size=32,24");
            if !frames[0].succeeded {
                let message = reply.one("message");
                assert!(
                    message.contains("still.dpx") && !message.contains("internal"),
                    "{message}"
                );
            }
            // Only a hang is looked for: a busy machine must not fail this.
            assert!(start.elapsed() < Duration::from_secs(20), "file {index}");
            slowest = slowest.max(start.elapsed());
        }
        eprintln!("the slowest of {} files took {slowest:.0?}", files.len());
        host.show(&good).set("colour", 0).render("");
    }
}

use dpxkit_tests::Run;
use serde_json::{Value, json};

use crate::Desk;

fn describe(desk: &Desk, name: &str) -> Value {
    desk.dpx(&format!("info {name} --json --strict")).succeeds().json()
}

fn datums(desk: &Desk, arguments: &str) -> Vec<u16> {
    let bytes = desk.dpx(&format!("dump {arguments}")).succeeds().stdout;
    bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect()
}

#[test]
fn each_flag_shapes_the_file_and_keeps_the_datums() {
    let desk = Desk::new();
    for (flags, place, value) in [
        ("--packing packed", "/header/elements/0/packing", json!(0)),
        ("--packing b", "/header/elements/0/packing", json!(2)),
        ("--byte-order le", "/header/magic", json!("XPDS")),
        ("--dpx-version 1.0", "/header/version", json!("V1.0")),
        ("--dpx-version 2.0hdr", "/header/version", json!("V2.0HDR")),
        ("--direction r2l", "/header/direction", json!(0)),
        ("--rle", "/header/elements/0/encoding", json!(1)),
        ("--transfer 17", "/picture/curve", json!("pq")),
        ("--colorimetric 14", "/picture/primaries", json!("bt2020")),
        ("--range narrow", "/header/elements/0/high_code", json!(940)),
    ] {
        let done = desk.dpx(&format!("convert a.dpx b.dpx --overwrite {flags}")).succeeds();
        assert_eq!(done.stderr, "", "{flags}");
        let file = describe(&desk, "b.dpx");
        assert_eq!(file.pointer(place), Some(&value), "{flags}");
        assert_eq!(file["timecode"], "01:00:00:00", "{flags}");
        assert_eq!(datums(&desk, "b.dpx"), datums(&desk, "a.dpx"), "{flags}");
    }
}

#[test]
fn depth_widens_by_repeating_bits_and_comes_back() {
    let desk = Desk::new();
    desk.dpx("convert a.dpx b.dpx --depth 16").succeeds();
    let widened: Vec<u16> = datums(&desk, "a.dpx").iter().map(|it| it << 6 | it >> 4).collect();
    assert_eq!(datums(&desk, "b.dpx"), widened);
    desk.dpx("convert b.dpx c.dpx --depth 10").succeeds();
    assert!(desk.read("c.dpx") == desk.read("a.dpx"));
}

#[test]
fn elements_are_split_chosen_and_merged() {
    let desk = Desk::new();
    let rgb = datums(&desk, "a.dpx");
    let green: Vec<u16> = rgb.iter().copied().skip(1).step_by(3).collect();
    desk.dpx("convert a.dpx planes.dpx --descriptor 1,2,3").succeeds();
    assert_eq!(datums(&desk, "planes.dpx --element 2"), green);
    desk.dpx("convert planes.dpx green.dpx --element 2").succeeds().saying("element 1 is left out");
    assert_eq!(datums(&desk, "green.dpx"), green);
    desk.dpx("convert planes.dpx merged.dpx --descriptor 50").succeeds();
    assert_eq!(datums(&desk, "merged.dpx"), rgb);
    desk.dpx("dump planes.dpx --element 4").exits_with(2).saying("there is no element 4");
}

#[test]
fn a_mislabelled_file_is_put_right() {
    let desk = Desk::new();
    desk.patch("wrong.dpx", &[(804, &[0, 2])]);
    assert_ne!(datums(&desk, "wrong.dpx"), datums(&desk, "a.dpx"));
    desk.dpx("convert wrong.dpx right.dpx --assume packing=a,lines=padded").succeeds();
    assert!(desk.read("right.dpx") == desk.read("a.dpx"));
}

#[test]
fn a_header_that_names_its_file_names_the_new_one() {
    let desk = Desk::new();
    desk.patch("named.dpx", &[(36, b"named.dpx")]);
    desk.dpx("convert named.dpx b.dpx --depth 12").succeeds();
    let header = &describe(&desk, "b.dpx")["header"];
    assert_eq!([&header["file_name"], &header["source_file_name"]], ["b.dpx", "named.dpx"]);
}

#[test]
fn every_loss_is_named() {
    let desk = Desk::new();
    for flags in ["rgba.dpx --descriptor 51", "422.dpx --descriptor 100", "f.dpx --depth 32"] {
        desk.dpx(&format!("convert a.dpx {flags}")).succeeds();
    }
    desk.dpx("convert a.dpx light.exr --look linear").succeeds();
    desk.dpx("convert a.dpx two.dpx --descriptor 50,50").succeeds();
    for (arguments, warning) in [
        ("a.dpx x.dpx --depth 8", "narrowed to 8 bits"),
        ("a.dpx x.png --depth 8", "narrowed to 8 bits"),
        ("a.dpx x.dpx --descriptor 6", "reduced to grey"),
        ("a.dpx x.png", "does not keep the header's metadata"),
        ("a.dpx x.tif", "keep their curve, log:95:685"),
        ("a.dpx x.exr", "EXR gets the code values"),
        ("a.dpx x.png --look linear", "clipped"),
        ("a.dpx x.jpg", "lossy"),
        ("rgba.dpx x.jpg", "no alpha"),
        ("rgba.dpx x.dpx --descriptor 50", "component A is left out"),
        ("422.dpx x.tif", "YCbCr to RGB"),
        ("f.dpx x.png", "clipped"),
        ("f.dpx x.dpx --depth 16", "clipped"),
        ("light.exr x.dpx --depth 16", "clipped"),
        ("two.dpx x.png", "element 2 is left out"),
    ] {
        desk.dpx(&format!("convert {arguments} --overwrite")).succeeds().saying(warning);
    }
}

#[test]
fn a_look_relabels_the_file() {
    let desk = Desk::new();
    for (look, curve, depth) in [("linear", "linear", 32), ("display", "srgb", 10)] {
        let done = desk.dpx(&format!("convert a.dpx b.dpx --overwrite --look {look}")).succeeds();
        assert_eq!(done.stderr, "");
        let picture = &describe(&desk, "b.dpx")["picture"];
        assert_eq!((&picture["curve"], &picture["depth"]), (&json!(curve), &json!(depth)));
    }
}

#[test]
fn nothing_is_replaced_unasked_and_an_input_never() {
    let desk = Desk::new();
    let original = desk.read("a.dpx");
    desk.write("b.png", "precious");
    desk.dpx("convert a.dpx b.png").exits_with(1).saying("b.png already exists");
    assert_eq!(desk.read("b.png"), b"precious");
    desk.dpx("convert a.dpx b.png --overwrite").succeeds();
    assert!(desk.read("b.png").starts_with(b"\x89PNG"));

    std::fs::hard_link(desk.path("a.dpx"), desk.path("link.dpx")).unwrap();
    for output in ["a.dpx", "./a.dpx", ".", "link.dpx", "new/../a.dpx"] {
        let arguments = format!("convert a.dpx {output} --overwrite --depth 8");
        desk.dpx(&arguments).exits_with(2).saying("is an input");
    }
    assert!(desk.read("a.dpx") == original);
}

#[test]
fn wrong_usage_exits_with_2_and_writes_nothing() {
    let desk = Desk::new();
    for arguments in [
        "",
        "x.gif",
        "x.dpx --depth 9",
        "x.png --depth 10",
        "x.png --rle",
        "x.png --format jpeg",
        "x.png --quality 50",
        "x.png --exposure 1",
        "x.dpx --descriptor 49",
        "x.dpx --dpx-version 2.0 --direction r2l",
        "x.dpx --dpx-version 1.0 --packing b",
        "x.dpx --frames 9-1",
        "x.dpx --assume colour=red",
        "x.dpx --limit width=-1",
        "x.exr --look linear --curve log:700:95",
    ] {
        desk.dpx(&format!("convert a.dpx {arguments}")).exits_with(2).saying("error");
        assert_eq!(desk.list("."), ["a.dpx"], "{arguments}");
    }
}

#[test]
fn a_chart_needs_a_name_that_suits_it() {
    let desk = Desk::new();
    desk.dpx("chart x.png --size 48x32").exits_with(2).saying("a chart is DPX");
    desk.dpx("chart new/ --size 48x32").exits_with(2).saying("must be a file");
    desk.dpx("chart a.dpx/x.dpx --size 48x32").exits_with(1).saying("the name of its folder");
    desk.dpx("chart x.dpx --size 48x32").succeeds();
    assert_eq!(desk.list("."), ["a.dpx", "x.dpx"]);
    assert!(desk.read("x.dpx") == desk.read("a.dpx"));
}

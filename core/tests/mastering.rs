//! Static HDR metadata in each syntax of the standards-based section.

use dpxkit::mastering::{ContentLight, HdrMetadata, MasteringDisplay};

const P3_D65: MasteringDisplay = MasteringDisplay {
    primaries: [[34000, 16000], [13250, 34500], [7500, 3000]],
    white_point: [15635, 16450],
    max_luminance: 10_000_000,
    min_luminance: 50,
};
const LIGHT: ContentLight = ContentLight { max_pixel: 950, max_frame_average: 210 };

fn item(name: [u8; 8], value: &[u8]) -> Vec<u8> {
    let prefix = [0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01, 0x0e];
    [&prefix[..], &name, &[value.len() as u8], value].concat()
}

fn klv_items() -> Vec<u8> {
    let words =
        |values: &[u16]| -> Vec<u8> { values.iter().flat_map(|v| v.to_be_bytes()).collect() };
    let display = |number| [0x04, 0x20, 0x04, 0x01, 0x01, number, 0, 0];
    let light = |number| [0x0e, 0x20, 0x04, 0x01, 0x05, 0x03, 0x01, number];
    [
        item([1, 2, 3, 4, 5, 6, 7, 8], b"something else"),
        // Green, blue, red: the order of HEVC.
        item(display(1), &words(&[13250, 34500, 7500, 3000, 34000, 16000])),
        item(display(2), &words(&[15635, 16450])),
        item(display(3), &10_000_000u32.to_be_bytes()),
        item(display(4), &50u32.to_be_bytes()),
        item(light(1), &words(&[950])),
        item(light(2), &words(&[210])),
    ]
    .concat()
}

#[test]
fn klv_items_are_read_alone_and_in_a_set() {
    let items = klv_items();
    let key = [6, 0x0e, 0x2b, 0x34, 2, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0];
    let set = [&key[..], &[0x82, 0, items.len() as u8], &items].concat();
    for bytes in [items, set] {
        let hdr = HdrMetadata::from_klv(&bytes);
        assert_eq!((hdr.display, hdr.content_light), (Some(P3_D65), Some(LIGHT)));
    }
}

#[test]
fn cut_klv_never_gives_a_wrong_display() {
    let items = klv_items();
    for length in 0..items.len() {
        let display = HdrMetadata::from_klv(&items[..length]).display;
        assert!(display.is_none_or(|display| display == P3_D65), "{length}");
    }
    let endless = [&items[..16], &[0xff; 200]].concat();
    assert_eq!(HdrMetadata::from_klv(&endless), HdrMetadata::default());
}

#[cfg(feature = "xml")]
mod xml {
    use super::*;

    const REG_XML: &str = r#"<a:RGBADescriptor xmlns:a="a" xmlns:e="e" xmlns:t="t">
        <e:Elsewhere><t:X>1</t:X><t:Y>2</t:Y></e:Elsewhere>
        <e:MasteringDisplayMaximumLuminance>
          10000000
        </e:MasteringDisplayMaximumLuminance>
        <e:MasteringDisplayMinimumLuminance>50</e:MasteringDisplayMinimumLuminance>
        <e:MasteringDisplayWhitePointChromaticity>
          <t:X>15635</t:X><t:Y>16450</t:Y>
        </e:MasteringDisplayWhitePointChromaticity>
        <e:MasteringDisplayPrimaries>
          <t:ColorPrimary><t:X>34000</t:X><t:Y>16000</t:Y></t:ColorPrimary>
          <t:ColorPrimary><t:Y>34500</t:Y><t:X>13250</t:X></t:ColorPrimary>
          <t:ColorPrimary t:X="7500" t:Y="3000"/>
        </e:MasteringDisplayPrimaries>
        <e:Afterwards><t:X>3</t:X><t:Y>4</t:Y></e:Afterwards>
      </a:RGBADescriptor>"#;

    #[test]
    fn values_are_read_from_elements_and_attributes() {
        let hdr = HdrMetadata::from_xml(REG_XML.as_bytes());
        assert_eq!((hdr.display, hdr.content_light), (Some(P3_D65), None));
    }

    #[test]
    fn an_incomplete_or_impossible_display_stays_unknown() {
        for (from, to) in [
            (">50<", "><"),
            (">50<", ">20000000<"),
            ("34000", "60000"),
            ("34000", "0.68"),
            (r#"<t:ColorPrimary t:X="7500" t:Y="3000"/>"#, ""),
        ] {
            let hdr = HdrMetadata::from_xml(REG_XML.replace(from, to).as_bytes());
            assert_eq!(hdr.display, None, "{from} as {to}");
        }
    }

    #[test]
    fn our_xmp_reads_back() {
        let hdr = HdrMetadata::from_klv(&klv_items());
        assert_eq!(HdrMetadata::from_xml(hdr.to_xmp().as_bytes()), hdr);
    }

    #[test]
    fn deep_nesting_needs_no_stack() {
        let deep = "<a>".repeat(200_000) + "<MaxCLL>950</MaxCLL><MaxFALL>210</MaxFALL>";
        let hdr = HdrMetadata::from_xml(deep.as_bytes());
        assert_eq!(hdr.content_light, Some(LIGHT));
    }
}

//! Static HDR metadata: the mastering display (SMPTE ST 2086) and content light levels (CTA-861).

mod klv;
#[cfg(feature = "xml")]
mod xml;

use std::fmt::Write;

use crate::Metadata;

/// A CIE 1931 chromaticity, x then y, in steps of 1/50,000.
type Chromaticity = [u16; 2];

/// The display on which a picture was graded, in the integer units of HEVC and MXF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MasteringDisplay {
    /// The x and y of red, green and blue, in steps of 1/50,000.
    pub primaries: [[u16; 2]; 3],
    /// The x and y of white, in steps of 1/50,000.
    pub white_point: [u16; 2],
    /// The peak luminance, in steps of 0.0001 cd/m².
    pub max_luminance: u32,
    /// The black level, in steps of 0.0001 cd/m².
    pub min_luminance: u32,
}

/// How bright the content gets, in cd/m². Zero means unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContentLight {
    /// The brightest pixel (MaxCLL).
    pub max_pixel: u16,
    /// The brightest frame's average (MaxFALL).
    pub max_frame_average: u16,
}

/// What a file's standards-based metadata says about high dynamic range.
///
/// ```
/// use dpxkit::mastering::{ContentLight, HdrMetadata};
///
/// let mut hdr = HdrMetadata::default();
/// hdr.content_light = Some(ContentLight { max_pixel: 1000, max_frame_average: 400 });
/// # #[cfg(feature = "xml")]
/// assert_eq!(HdrMetadata::from_xml(hdr.to_xmp().as_bytes()), hdr);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HdrMetadata {
    /// Present only if the primaries, the white point and both luminances are all given.
    pub display: Option<MasteringDisplay>,
    /// Present if either level is given.
    pub content_light: Option<ContentLight>,
}

impl HdrMetadata {
    /// Reads a file's [`Metadata`] in whichever syntax it names. XML needs the `xml` feature.
    pub fn of(metadata: &Metadata) -> Self {
        match metadata.format() {
            name if name.eq_ignore_ascii_case(Metadata::KLV) => Self::from_klv(metadata.data()),
            #[cfg(feature = "xml")]
            _ => Self::from_xml(metadata.data()),
            #[cfg(not(feature = "xml"))]
            _ => Self::default(),
        }
    }

    /// Reads SMPTE ST 336 items that stand alone or in universal sets.
    ///
    /// Reading stops at the first malformed item and keeps what came before it.
    pub fn from_klv(bytes: &[u8]) -> Self {
        klv::read(bytes).finish()
    }

    /// Reads XMP or Reg-XML that uses the names of the SMPTE register, as ST 268-2 shows them.
    ///
    /// Reading stops at the first malformed element and keeps what came before it.
    #[cfg(feature = "xml")]
    pub fn from_xml(bytes: &[u8]) -> Self {
        xml::read(bytes).finish()
    }

    /// An XMP packet in the form of ST 268-2, Annex C.
    ///
    /// The register has no public names for light levels. They are written as
    /// `dpxkit:MaxCLL` and `dpxkit:MaxFALL`, in the namespace `urn:dpxkit:hdr:1`.
    pub fn to_xmp(&self) -> String {
        let mut body = String::new();
        if let Some(display) = self.display {
            let point = |[x, y]: Chromaticity| format!("<r2:X>{x}</r2:X><r2:Y>{y}</r2:Y>");
            let primaries = display
                .primaries
                .map(|primary| format!("<rdf:li {RESOURCE}>{}</rdf:li>", point(primary)));
            let _ = write!(
                body,
                "<r0:RGBADescriptor {RESOURCE}>\n\
                 <r1:{MAX_LUMINANCE}>{}</r1:{MAX_LUMINANCE}>\n\
                 <r1:{MIN_LUMINANCE}>{}</r1:{MIN_LUMINANCE}>\n\
                 <r1:{WHITE_POINT} {RESOURCE}>{}</r1:{WHITE_POINT}>\n\
                 <r1:{PRIMARIES}><rdf:Seq>{}</rdf:Seq></r1:{PRIMARIES}>\n\
                 </r0:RGBADescriptor>\n",
                display.max_luminance,
                display.min_luminance,
                point(display.white_point),
                primaries.concat(),
            );
        }
        if let Some(light) = self.content_light {
            let _ = write!(
                body,
                "<dpxkit:MaxCLL>{}</dpxkit:MaxCLL>\n<dpxkit:MaxFALL>{}</dpxkit:MaxFALL>\n",
                light.max_pixel, light.max_frame_average
            );
        }
        format!("{XMP_START}{body}{XMP_END}")
    }
}

const PRIMARIES: &str = "MasteringDisplayPrimaries";
const WHITE_POINT: &str = "MasteringDisplayWhitePointChromaticity";
const MAX_LUMINANCE: &str = "MasteringDisplayMaximumLuminance";
const MIN_LUMINANCE: &str = "MasteringDisplayMinimumLuminance";

// RDF needs this on a structure; the standard's example leaves it out, and both forms are read.
const RESOURCE: &str = r#"rdf:parseType="Resource""#;
const XMP_START: &str = r#"<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about=""
 xmlns:r0="http://www.smpte-ra.org/reg/395/2014/13/1/aaf"
 xmlns:r1="http://www.smpte-ra.org/reg/335/2012/"
 xmlns:r2="http://www.smpte-ra.org/reg/2003/2012/"
 xmlns:dpxkit="urn:dpxkit:hdr:1">
"#;
const XMP_END: &str = "</rdf:Description>\n</rdf:RDF>\n</x:xmpmeta>\n<?xpacket end=\"r\"?>";

/// The values found so far, in whichever syntax.
#[derive(Default)]
struct Found {
    primaries: Vec<Chromaticity>,
    white_point: Option<Chromaticity>,
    max_luminance: Option<u32>,
    min_luminance: Option<u32>,
    max_pixel: Option<u16>,
    max_frame_average: Option<u16>,
}

impl Found {
    fn finish(self) -> HdrMetadata {
        let has_light = self.max_pixel.or(self.max_frame_average).is_some();
        HdrMetadata {
            display: self.display(),
            content_light: has_light.then(|| ContentLight {
                max_pixel: self.max_pixel.unwrap_or(0),
                max_frame_average: self.max_frame_average.unwrap_or(0),
            }),
        }
    }

    fn display(&self) -> Option<MasteringDisplay> {
        // Writers differ on the order (HEVC starts with green), so the values decide.
        let mut primaries: [Chromaticity; 3] = self.primaries.as_slice().try_into().ok()?;
        primaries.sort_by_key(|[x, _]| std::cmp::Reverse(*x));
        primaries[1..].sort_by_key(|[_, y]| std::cmp::Reverse(*y));
        let display = MasteringDisplay {
            primaries,
            white_point: self.white_point?,
            max_luminance: self.max_luminance?,
            min_luminance: self.min_luminance?,
        };
        let points = primaries.iter().chain([&display.white_point]);
        let in_range = points.flatten().all(|&value| value <= 50_000);
        (in_range && display.min_luminance < display.max_luminance).then_some(display)
    }
}

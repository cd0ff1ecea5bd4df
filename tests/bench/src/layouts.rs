//! Every layout in real use, decoded and encoded beside memcpy and the peers.

use std::path::Path;

use anyhow::{Result, ensure};
use dpxkit::{ByteOrder, Decode, Frame, PixelFormat, Reader, Sample};

use crate::peers::{self, PeerTimes};
use crate::subject::{self, Subject};
use crate::timing::{Timing, beside_memcpy};

struct Measured {
    /// To planes, interleaved, and interleaved floats; then from planes, and interleaved.
    ours: [Timing; 5],
    peers: PeerTimes,
}

/// Times decoding into a reused buffer, and gives the buffer.
pub fn decode(file: &[u8], format: &PixelFormat, options: &Decode) -> Result<(Timing, Vec<u8>)> {
    let mut pixels: Vec<u8> = Reader::from_slice(file)?.picture()?.to_vec(format, options)?;
    let timing = beside_memcpy(file.len() + pixels.len(), || {
        Ok(Reader::from_slice(file)?.picture()?.decode_into(format, options, &mut pixels)?)
    })?;
    Ok((timing, pixels))
}

fn encode(subject: &Subject, file: &[u8], format: &PixelFormat, pixels: &[u8]) -> Result<Timing> {
    let (encoder, frame, mut written) =
        (subject.encoder(), Frame::contiguous(subject.size, format, pixels)?, Vec::new());
    let timing = beside_memcpy(file.len() + pixels.len(), || {
        Ok(encoder.encode_into(&frame, &mut written).map(drop)?)
    })?;
    ensure!(written == file, "{} does not encode to the file that it came from", subject.name());
    Ok(timing)
}

fn measure(subject: &Subject, folder: Option<&Path>) -> Result<Measured> {
    let (file, options) = (subject.file()?, Decode::new());
    let (planar, interleaved) = (subject.planar(), subject.interleaved(subject.sample()));
    let (to_planes, planes) = decode(&file, &planar, &options)?;
    let (to_pixels, pixels) = decode(&file, &interleaved, &options)?;
    let (to_floats, _) = decode(&file, &subject.interleaved(Sample::F32), &options)?;
    let from_planes = encode(subject, &file, &planar, &planes)?;
    let from_pixels = encode(subject, &file, &interleaved, &pixels)?;
    let peers = folder.map(|folder| peers::measure(subject, &file, &pixels, folder)).transpose()?;
    Ok(Measured {
        ours: [to_planes, to_pixels, to_floats, from_planes, from_pixels],
        peers: peers.unwrap_or_default(),
    })
}

/// Prints a row for each layout whose name contains `filter`. Each figure is the worse of the two
/// byte orders'. Without a folder for their files, the peers are left out.
pub fn report(filter: &str, folder: Option<&Path>) -> Result<()> {
    println!(
        "| Layout | Decode, ms | To planes | To interleaved | To float | From planes | From interleaved \
         | FFmpeg decode | FFmpeg encode | OIIO decode | OIIO encode |\n|---|{}",
        "--:|".repeat(10)
    );
    for subject in subject::layouts().filter(|subject| subject.name().contains(filter)) {
        let both = [
            measure(&subject, folder)?,
            measure(&Subject { order: ByteOrder::Little, ..subject }, folder)?,
        ];
        let worst = |figure: &dyn Fn(&Measured) -> f64| figure(&both[0]).max(figure(&both[1]));
        print!("| {} | {:.1} |", subject.name(), worst(&|measured| measured.ours[1].ms));
        for column in 0..5 {
            print!(" {:.2} |", worst(&|measured| measured.ours[column].to_memcpy));
        }
        // FFmpeg has planes at 10 and 12 bits and interleaves the rest; OpenImageIO interleaves all.
        let like_ffmpeg = usize::from(!matches!(subject.depth, 10 | 12));
        for (peer, column) in [like_ffmpeg, 3 + like_ffmpeg, 1, 4].into_iter().enumerate() {
            let speed_up = |Measured { ours, peers }: &Measured| {
                let times = [
                    peers.ffmpeg_decode,
                    peers.ffmpeg_encode,
                    peers.oiio_decode,
                    peers.oiio_encode,
                ];
                Some(times[peer]? / ours[column].ms)
            };
            match both.iter().filter_map(speed_up).reduce(f64::min) {
                Some(times) => print!(" {times:.1}x |"),
                None => print!(" - |"),
            }
        }
        println!();
    }
    Ok(())
}

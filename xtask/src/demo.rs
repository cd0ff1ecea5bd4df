//! `cargo xtask demo`: makes a master of a sequence with sound, or shows and converts a frame.

use std::ffi::OsString;
use std::path::{self, Path};

use anyhow::{Result, bail};

use crate::cli::{self, Profile};
use crate::shell::{Run, command};
use crate::{gst, paths};

pub fn run(arguments: &[OsString]) -> Result<()> {
    match arguments {
        [] => gst::demo::chart(),
        [folder] if Path::new(folder).is_dir() => gst::demo::mux(&path::absolute(folder)?, None),
        [folder, sound] => gst::demo::mux(&path::absolute(folder)?, Some(&path::absolute(sound)?)),
        [file] => frame(&path::absolute(file)?),
        _ => bail!("usage: cargo xtask demo [FILE | FOLDER [WAV]]"),
    }
}

fn frame(file: &Path) -> Result<()> {
    let dpx = cli::build(Profile::Release)?;
    // The folder is never cleared: the file given may be in it.
    let folder = paths::target().join("demo");
    command(&dpx).arg("info").arg(file).run()?;

    let outputs: [(&str, &[&str], &str); 3] = [
        ("preview.png", &["--look", "display", "--depth", "8"], "to look at"),
        ("codes.tif", &[], "the code values"),
        ("16-bit.dpx", &["--depth", "16"], "another layout, with the same metadata"),
    ];
    for (name, flags, _) in outputs {
        let mut convert = command(&dpx);
        convert.arg("convert").arg(file).arg(folder.join(name)).arg("--overwrite");
        convert.args(flags).run()?;
    }
    println!("\nWritten to {}:", folder.display());
    for (name, _, purpose) in outputs {
        println!("  {name:<12} {purpose}");
    }
    Ok(())
}

//! The OpenFX reader.

mod bundle;
mod host;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::cli::Profile;
use crate::part::Part;
use crate::shell::{Run, cargo, command};
use crate::{packages, paths, python};

pub const PART: Part = Part {
    name: "ofx",
    about: "the OpenFX reader",
    crates: &["dpxkit-ofx"],
    set_up: Some(set_up),
    test: Some(test),
    bench: Some(bench),
    dist: Some(dist),
    ..Part::EMPTY
};

/// `ofx_sys` makes its bindings with libclang.
fn set_up() -> Result<()> {
    packages::install(&["libclang-dev"])
}

fn test() -> Result<()> {
    let plugins = paths::fresh_folder(paths::target().join("ofx/debug"))?;
    bundle::build(Profile::Dev, &plugins)?;
    cargo(["test", "--no-fail-fast", "--package", "dpxkit-ofx"])
        .env("DPXKIT_OFX_HOST", host::build()?)
        .env("DPXKIT_OFX_PLUGINS", plugins)
        .run()
}

fn bench() -> Result<()> {
    let plugins = paths::fresh_folder(paths::target().join("ofx/release"))?;
    bundle::build(Profile::Release, &plugins)?;
    let script = "plugin-ofx/benches/beside_openimageio.py";
    command(python::interpreter()?).arg(script).arg(host::build()?).arg(plugins).run()
}

fn dist() -> Result<()> {
    bundle::build(Profile::Release, &paths::dist("ofx")?).map(drop)
}

/// Builds the bundle and puts it in the folder given, or else where every host looks.
pub fn install(arguments: &[OsString]) -> Result<()> {
    let folder = match arguments {
        [] => bundle::standard_folder(),
        [folder] => PathBuf::from(folder),
        _ => bail!("install-ofx takes one folder at most"),
    };
    set_up()?;
    let built = bundle::build(Profile::Release, &paths::dist("ofx")?)?;
    let installed = bundle::lay_out(&bundle::library_in(&built)?, &folder)
        .with_context(|| by_hand(&built, &folder))?;
    println!("Installed {}. Restart the host to load it.", installed.display());
    Ok(())
}

fn by_hand(built: &Path, folder: &Path) -> String {
    let (built, folder) = (built.display(), folder.display());
    let how = if cfg!(windows) {
        format!("run this again as an administrator, or copy {built} there")
    } else {
        format!("run\n\n    sudo mkdir -p '{folder}' && sudo cp -Rf '{built}' '{folder}'\n")
    };
    format!("cannot install in {folder}; {how}\nThe cause")
}

//! Building the headless host in `plugin-ofx/tests/host`.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{Run, cargo, command};
use crate::{packages, paths};

/// Compiles the host, unless it is up to date, and says where it is.
pub fn build() -> Result<PathBuf> {
    packages::install(&["g++", "libexpat1-dev"])?;
    let program = std::env::var_os("CXX").unwrap_or_else(|| "c++".into());
    compile(paths::target().join("ofx/host"), &program, &[], &["-lexpat", "-ldl"])
}

/// The same with MinGW, into `folder`.
pub fn build_for_windows(folder: &Path) -> Result<PathBuf> {
    let options = [
        "-DWINDOWS",
        "-DWIN64",
        "-DNOMINMAX",
        "-Wa,-mbig-obj",
        "-Ixtask/src/wine",
        "-Drealpath(path,resolved)=_fullpath(resolved,path,PATH_MAX)",
    ];
    compile(
        folder.join("host.exe"),
        "x86_64-w64-mingw32-g++-posix".as_ref(),
        &options,
        &["-static"],
    )
}

fn compile(
    host: PathBuf,
    program: &OsStr,
    options: &[&str],
    libraries: &[&str],
) -> Result<PathBuf> {
    let (sources, folder) = (paths::root().join("plugin-ofx/tests/host"), host.with_file_name(""));
    let modified = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    let newest = files_in(&sources)?.iter().filter_map(|file| modified(file)).max();
    if modified(&host) > newest {
        return Ok(host);
    }

    let openfx = download_openfx(&sources)?;
    // As one unit, the library's headers are parsed once and not a dozen times.
    let (unit, library) = (folder.join("host_support.cpp"), folder.join("host_support.o"));
    let files = files_in(&openfx.join("HostSupport/src"))?;
    let includes = files.iter().map(|file| format!("#include \"{}\"\n", file.display()));
    fs::create_dir_all(&folder)?;
    fs::write(&unit, includes.collect::<String>())?;
    eprintln!("Compiling {}", host.display());
    let compiler = || compiler(program, &openfx, options);
    compiler().args(["-w", "-c"]).arg(&unit).arg("-o").arg(&library).run_quietly()?;
    compiler()
        .args(["-Wall", "-Wextra"])
        .args([sources.join("main.cpp"), library])
        .args(libraries)
        .args(["-pthread", "-o"])
        .arg(&host)
        .run_quietly()?;
    Ok(host)
}

/// The OpenFX tree inside the crate that the host's manifest names.
fn download_openfx(sources: &Path) -> Result<PathBuf> {
    let metadata =
        cargo(["metadata", "--quiet", "--locked", "--format-version=1", "--manifest-path"])
            .arg(sources.join("Cargo.toml"))
            .read()?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let manifest = packages
        .find(|package| package["name"] == "openfx-sys")
        .and_then(|package| package["manifest_path"].as_str())
        .context("cargo did not say where openfx-sys is")?;
    Ok(Path::new(manifest).with_file_name("openfx"))
}

fn compiler(program: &OsStr, openfx: &Path, options: &[&str]) -> Command {
    let mut compiler = command(program);
    // C++17 removed features that HostSupport uses.
    compiler.args(["-std=c++14", "-DOFX_SUPPORTS_MULTITHREAD"]).args(options);
    for headers in ["include", "HostSupport/include"] {
        compiler.arg("-isystem").arg(openfx.join(headers));
    }
    compiler
}

fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| format!("listing {}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.sort();
    Ok(files)
}

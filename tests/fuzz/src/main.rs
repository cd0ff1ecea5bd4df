//! Built by cargo-fuzz, this fuzzes the target that `DPXKIT_FUZZ_TARGET` names: one binary serves
//! them all, so the core is instrumented once.
//!
//! Built plainly, `fuzz seed FOLDER` writes each target's first inputs to a folder of its own, and
//! `fuzz TARGET FILE...` replays inputs.
#![cfg_attr(fuzzing, no_main)]

use dpxkit_fuzz::{TARGETS, Target};

fn named(name: &str) -> &'static Target {
    TARGETS
        .iter()
        .find(|target| target.name == name)
        .unwrap_or_else(|| panic!("no target is called {name:?}"))
}

#[cfg(fuzzing)]
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    static TARGET: std::sync::LazyLock<&Target> = std::sync::LazyLock::new(|| {
        named(&std::env::var("DPXKIT_FUZZ_TARGET").unwrap_or_default())
    });
    (TARGET.run)(input);
});

#[cfg(not(fuzzing))]
fn main() -> std::io::Result<()> {
    use std::fs;

    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.as_slice() {
        [command, folder] if command == "seed" => {
            for target in TARGETS {
                let folder = std::path::Path::new(folder).join(target.name);
                fs::create_dir_all(&folder)?;
                for (index, seed) in (target.seeds)().iter().enumerate() {
                    fs::write(folder.join(format!("seed-{index}")), seed)?;
                }
            }
        }
        [name, files @ ..] => {
            for file in files {
                (named(name).run)(&fs::read(file)?);
            }
        }
        [] => eprintln!("Usage: fuzz seed FOLDER | fuzz TARGET FILE..."),
    }
    Ok(())
}

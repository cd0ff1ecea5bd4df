//! The engine's speed on 4096x3112 frames: one thread, from memory, into a reused buffer.
//!
//! With no argument it prints every table. `open` or `extras` prints that one, and any other text
//! prints the layouts whose names contain it, without the peers.

mod extras;
mod layouts;
mod open;
mod peers;
mod subject;
mod timing;

use anyhow::Result;

fn main() -> Result<()> {
    match std::env::args().nth(1).as_deref() {
        None => {
            let folder = dpxkit_tests::scratch();
            layouts::report("", Some(folder.path()))?;
            println!();
            open::report(folder.path())?;
            println!();
            extras::report()
        }
        Some("peak") => open::print_peak(&std::env::args().nth(2).unwrap_or_default()),
        Some("open") => open::report(dpxkit_tests::scratch().path()),
        Some("extras") => extras::report(),
        Some(filter) => layouts::report(filter, None),
    }
}

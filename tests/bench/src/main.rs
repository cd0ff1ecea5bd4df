//! The engine's speed on 4096x3112 frames: one thread, from memory, into a reused buffer.
//!
//! With no argument it prints every table. `extras` prints that one, and any other text prints
//! the layouts whose names contain it, without the peers.

mod extras;
mod layouts;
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
            extras::report()
        }
        Some("extras") => extras::report(),
        Some(filter) => layouts::report(filter, None),
    }
}

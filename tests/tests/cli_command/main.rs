//! The `dpx` command as a user meets it.

mod bad_input;
mod convert;
mod info;
#[cfg(target_os = "linux")]
mod memory_cap;
mod reels;

use std::path::PathBuf;
use std::process::Command;

use dpxkit_tests::scratch;

/// A folder to work in, with short relative names.
struct Desk(tempfile::TempDir);

impl Desk {
    /// With `a.dpx`, a 10-bit RGB chart of 48x32 whose data starts at byte 8192.
    fn new() -> Desk {
        let desk = Desk(scratch());
        desk.write("a.dpx", chart(0));
        desk
    }

    /// `dpx` with these arguments, split at spaces.
    fn dpx(&self, arguments: &str) -> Command {
        self.with(dpxkit_tests::dpx(), arguments)
    }

    fn with(&self, mut command: Command, arguments: &str) -> Command {
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    /// Writes `a.dpx` under another name, with bytes changed.
    fn patch(&self, name: &str, changes: &[(usize, &[u8])]) {
        let mut file = self.read("a.dpx");
        for &(offset, bytes) in changes {
            file[offset..offset + bytes.len()].copy_from_slice(bytes);
        }
        self.write(name, file);
    }

    /// All that is in a folder, hidden files too.
    fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }
}

fn chart(frame: u32) -> Vec<u8> {
    dpxkit::test_chart(48, 32, frame).unwrap()
}

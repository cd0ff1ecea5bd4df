//! The `dpx` command.

fn main() {}

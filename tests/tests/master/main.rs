//! Masters: `dpx pack`, `unpack` and `verify`, and the crate behind them.

mod corpus;
mod damage;
mod fixtures;
#[cfg(target_os = "linux")]
mod interruption;
mod packing;
mod peers;
mod remuxed;
mod streaming;
mod unpacking;

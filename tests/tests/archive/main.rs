//! `dpx check`, `set` and their companions, on frames built here byte by byte and on the corpus.

mod check;
mod corpus;
mod edit;
mod frames;
mod import;
#[cfg(target_os = "linux")]
mod interruption;
mod journal;
mod mutation;
mod rules;

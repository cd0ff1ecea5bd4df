//! `dpx check`, `set` and their companions, on frames built here byte by byte and on the corpus.

mod check;
mod checksums;
mod corpus;
mod delivery;
mod edit;
mod edit_title;
mod edit_values;
mod frames;
mod guide;
mod import;
#[cfg(target_os = "linux")]
mod interruption;
mod journal;
#[cfg(unix)]
mod links;
mod mutation;
mod reports;
mod rules;
mod systems;
mod title;
mod undo;

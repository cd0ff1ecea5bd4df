//! The built bundle, loaded by the OpenFX HostSupport library. Run with `cargo xtask test ofx`.

/// Starts a host with these traits, or skips the test if there is none. See `host/main.cpp`.
macro_rules! host {
    ($($traits:tt)*) => {
        match crate::session::Session::start(&format!($($traits)*)) {
            Some(session) => session,
            None => return,
        }
    };
}

mod fixture;
mod session;

mod bad_files;
mod colour;
mod corpus;
mod description;
mod fit;
mod pixels;
mod time;

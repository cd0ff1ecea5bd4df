//! dpxkit for JavaScript. The types and the documentation that users see are in `package/`.
//!
//! Files and pixels stay in JavaScript's memory and pass through the module's in strips. A call
//! keeps nothing, so there is nothing for the caller to free.

mod audit;
mod describe;
mod js;
mod pixels;
mod probe;
mod reading;
mod sequence;
mod source;
mod write;

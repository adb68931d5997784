//! The taktc compiler. Its interface is the `taktc` command; these items are not stable.
#![doc(hidden)]

pub mod diagnostic;
pub mod dialect;
pub mod source;

//! The simulated controller that compiled programs run on.
//!
//! This crate is a part of taktc and has no stable interface of its own.
#![doc(hidden)]

pub mod encoding;

//! The simulated controller that compiled programs run on.
//!
//! [`launch`] shows a run from start to end. Compiled code reaches the [`controller`] through [`native`] functions;
//! all that is particular to one vendor lies under [`dialect`].
//!
//! This crate is a part of taktc and has no stable interface of its own.
#![doc(hidden)]

pub mod arm;
pub mod cell;
pub mod controller;
pub mod data;
pub mod dialect;
pub mod encoding;
pub mod engine;
pub mod executable;
pub mod exploration;
pub mod host;
pub mod image;
pub mod launch;
pub mod memory;
pub mod native;
pub mod options;
pub mod outcome;
mod platform;
pub mod replace;
pub mod report;
pub mod scheduler;
mod state_file;
pub mod time;
pub mod xml;

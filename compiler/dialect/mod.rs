//! The front ends. Each loads, parses, checks and lowers one language, and knows nothing of the others.

pub mod baps;

pub mod rapid;

pub mod sympas;

pub mod val3;

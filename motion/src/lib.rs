//! The motion engine.

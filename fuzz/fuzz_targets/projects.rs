//! Whole folders: backups, program files, configuration, applications with libraries, and cell files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| taktc_fuzz::compile(None, "cell.toml", bytes));

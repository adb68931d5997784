#![no_main]

use taktc_runtime::dialect::Dialect;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| taktc_fuzz::compile(Some(Dialect::Sympas), "MAIN.SRC", bytes));

//! The parser and evaluator of density formulas.

#![no_main]

use powercell_fuzz::{laws, run};

libfuzzer_sys::fuzz_target!(|data: &[u8]| run(laws::formulas, data));

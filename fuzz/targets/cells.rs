//! Diagrams in boxes, periods and polytopes.

#![no_main]

use powercell_fuzz::{laws, run};

libfuzzer_sys::fuzz_target!(|data: &[u8]| run(laws::cells, data));

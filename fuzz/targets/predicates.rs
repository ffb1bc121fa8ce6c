//! Orientation, in-sphere and the tie rule.

#![no_main]

use powercell_fuzz::{laws, run};

libfuzzer_sys::fuzz_target!(|data: &[u8]| run(laws::predicates, data));

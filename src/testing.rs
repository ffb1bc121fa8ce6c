//! What the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// The same `cases` on every run.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Default::default() }
}

/// Small integers, ordinary fractions, and doubles of every size.
pub(crate) fn any_double() -> impl Strategy<Value = f64> + Clone {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL};
    prop_oneof![(-9..10).prop_map(f64::from), -1.0..1.0, POSITIVE | NEGATIVE | NORMAL | SUBNORMAL]
}

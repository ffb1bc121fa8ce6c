//! Laws that hold for every input, tried on seeded bytes. The fuzz targets try the same laws on theirs.

mod findings;
mod laws;

use arbitrary::Unstructured;
use laws::Law;
use powercell::Statistics;
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};

/// Tries a law on `cases` inputs, or on `PROPTEST_CASES` if that is set, and sums what the stages decided.
fn try_law(law: Law, cases: u32) -> Statistics {
    let config =
        ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..Default::default() };
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { config.cases } else { cases };
    let max_shrink_iters = config.max_shrink_iters.min(200);
    let total = std::cell::RefCell::new(Statistics::default());
    let bytes = prop::collection::vec(any::<u8>(), 32..200);
    let outcome =
        TestRunner::new(ProptestConfig { cases, max_shrink_iters, ..config }).run(&bytes, |bytes| {
            *total.borrow_mut() += law(&mut Unstructured::new(&bytes))?;
            Ok(())
        });
    outcome.unwrap();
    total.into_inner()
}

/// A law proves little unless its inputs reach every stage.
#[track_caller]
fn assert_hard(decided: Statistics) {
    let Statistics { filtered, adaptive, exact, ties, .. } = decided;
    assert!([filtered, adaptive, exact, ties].iter().all(|&signs| signs > 100), "{decided:?}");
}

#[test]
fn predicates_agree_with_integer_determinants() {
    assert!(try_law(laws::predicates, 1500).ties > 100);
}

#[test]
fn triangulations_are_valid_and_keep_their_cells_under_symmetries() {
    assert_hard(try_law(laws::dual, 500));
}

#[test]
fn diagrams_in_convex_domains_are_exact_and_keep_their_topology_under_symmetries() {
    assert_hard(try_law(laws::cells, 300));
}

#[test]
fn diagrams_on_meshes_are_exact_and_keep_their_topology_under_symmetries() {
    assert_hard(try_law(laws::meshes, 200));
}

#[test]
fn formulas_have_the_value_that_they_read_as() {
    try_law(laws::formulas, 400);
}

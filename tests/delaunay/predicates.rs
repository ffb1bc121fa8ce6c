use powercell::predicates::{in_sphere, in_sphere_with_tie_rule, orientation};
use powercell::{Error, Sign, Sites};

use crate::{indices, lattice, subsets};

#[test]
fn one_ulp_decides_in_every_dimension() {
    for dim in 1..=16 {
        // The origin and the unit points, whose sphere passes through (1, …, 1).
        let corners = (0..=dim).flat_map(|corner| (1..=dim).map(move |axis| f64::from(axis == corner)));
        let queries =
            [1_f64.next_down(), 1.0, 1_f64.next_up()].into_iter().flat_map(|value| vec![value; dim]);
        let sites = Sites::new(dim, corners.chain(queries).collect::<Vec<_>>()).unwrap();
        let mut simplex: Vec<_> = (0..=dim).collect();
        for sign in [Sign::Positive, Sign::Negative] {
            assert_eq!(orientation(&sites, &simplex), Ok(sign));
            let sides = [1, 2, 3].map(|query| in_sphere(&sites, &simplex, dim + query).unwrap());
            assert_eq!(sides, [sign, Sign::Zero, -sign]);
            simplex.swap(0, dim);
        }
    }
}

#[test]
fn the_tie_rule_is_the_limit_of_small_weights() {
    let grid = lattice(2, 3);
    let raised =
        grid.clone().with_weights((1..=9).map(|site| 0.5_f64.powi(20 * site)).collect::<Vec<_>>()).unwrap();
    for simplex in subsets(9, 3).iter().map(|simplex| indices(simplex)).chain([vec![0, 0, 4]]) {
        for query in 0..9 {
            assert_eq!(in_sphere_with_tie_rule(&grid, &simplex, query), in_sphere(&raised, &simplex, query));
        }
    }
}

#[test]
fn a_wrong_length_or_index_is_an_error() {
    let sites = lattice(2, 2);
    assert!(matches!(orientation(&sites, &[]), Err(Error::Mismatch { expected: 3, found: 0, .. })));
    assert!(matches!(orientation(&sites, &[0, 1, 4]), Err(Error::Index { index: 4, .. })));
    assert!(matches!(in_sphere(&sites, &[0, 1, 2], 9), Err(Error::Index { index: 9, .. })));
}

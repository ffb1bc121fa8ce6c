//! The predicates, whichever stage answers, against determinants of plain big integers.

use arbitrary::{Result, Unstructured};
use num_bigint::BigInt;
use num_traits::{Float, Zero};
use powercell::predicates::{in_sphere, in_sphere_with_tie_rule, orientation};
use powercell::sample::arbitrary_sites;
use powercell::{Sign, Sites, Statistics};

/// Orientation, in-sphere and the tie rule are right for any d + 2 sites. Only the ties are counted.
pub fn predicates(bytes: &mut Unstructured) -> Result<Statistics> {
    let dim = *bytes.choose(&[2, 3, 1, 2, 3, 4, 4, 5, 6, 8])?;
    let mut chosen: Vec<_> = (0..dim + 4).collect();
    for last in 1..chosen.len() {
        chosen.swap(last, bytes.choose_index(last + 1)?);
    }
    let sites = arbitrary_sites(bytes, dim..=dim, dim + 4..=dim + 4)?;
    chosen.truncate(dim + 2);
    let (simplex, query) = (&chosen[..=dim], chosen[dim + 1]);

    let (points, mut weights) = integers(&sites);
    let edges = simplex[1..].iter().map(|&corner| difference(&points[corner], &points[simplex[0]]));
    assert_eq!(orientation(&sites, simplex), Ok(determinant(edges.collect())), "{chosen:?} of {sites:?}");

    let lifted = |weights: &[BigInt]| {
        let row = |&corner: &usize| {
            let mut row = difference(&points[corner], &points[query]);
            row.push(row.iter().map(|at| at * at).sum::<BigInt>() - &weights[corner] + &weights[query]);
            row
        };
        let sign = determinant(simplex.iter().map(row).collect());
        if dim % 2 == 0 { sign } else { -sign }
    };
    let mut sign = lifted(&weights);
    assert_eq!(in_sphere(&sites, simplex, query), Ok(sign), "{chosen:?} of {sites:?}");
    let mut statistics = Statistics::default();
    statistics.ties = u64::from(sign == Sign::Zero);

    // The determinant is linear in each weight, so on a tie the first site whose weight matters decides.
    for site in (0..sites.len()).filter(|site| chosen.contains(site)) {
        if sign == Sign::Zero {
            weights[site] += 1;
            sign = lifted(&weights);
        }
    }
    assert_eq!(in_sphere_with_tie_rule(&sites, simplex, query), Ok(sign), "{chosen:?} of {sites:?}");
    Ok(statistics)
}

/// The positions and weights, in a unit of length that makes them whole.
pub fn integers(sites: &Sites) -> (Vec<Vec<BigInt>>, Vec<BigInt>) {
    let exponent = |value: f64| if value == 0.0 { 0 } else { i32::from(value.integer_decode().1) };
    let weights = || (0..sites.len()).map(|site| sites.weight(site));
    let lengths = sites.coordinates().iter().map(|&at| exponent(at));
    let unit = lengths.chain(weights().map(|weight| exponent(weight).div_euclid(2))).fold(0, i32::min);
    let whole = |value: f64, unit: i32| {
        let (mantissa, _, sign) = value.integer_decode();
        (BigInt::from(mantissa) * sign) << (exponent(value) - unit)
    };
    let points = sites.positions().map(|point| point.iter().map(|&at| whole(at, unit)).collect());
    (points.collect(), weights().map(|weight| whole(weight, 2 * unit)).collect())
}

fn difference(to: &[BigInt], from: &[BigInt]) -> Vec<BigInt> {
    to.iter().zip(from).map(|(to, from)| to - from).collect()
}

/// The sign of a determinant, by Bareiss's elimination.
fn determinant(mut rows: Vec<Vec<BigInt>>) -> Sign {
    let (mut sign, mut divisor) = (Sign::Positive, BigInt::from(1));
    for column in 0..rows.len() {
        let Some(at) = rows.iter().position(|row| !row[column].is_zero()) else { return Sign::Zero };
        let pivot = rows.remove(at);
        for row in &mut rows {
            for later in column + 1..row.len() {
                row[later] = (&row[later] * &pivot[column] - &row[column] * &pivot[later]) / &divisor;
            }
        }
        sign = if at % 2 == 0 { sign } else { -sign };
        divisor = pivot[column].clone();
    }
    sign * divisor.cmp(&BigInt::ZERO).into()
}

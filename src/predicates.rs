//! Exact orientation and in-sphere tests in any dimension.
//!
//! A simplex is the indices of d + 1 sites in d dimensions. Any other length, or an index past the last
//! site, is an error.
//!
//! ```
//! use powercell::predicates::{in_sphere, in_sphere_with_tie_rule, orientation};
//! use powercell::{Sign, Sites};
//!
//! let square = Sites::from_rows([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]])?;
//! assert_eq!(orientation(&square, &[0, 1, 2])?, Sign::Positive);
//! assert_eq!(in_sphere(&square, &[0, 1, 2], 3)?, Sign::Zero);
//! assert_eq!(in_sphere_with_tie_rule(&square, &[0, 1, 2], 3)?, Sign::Positive);
//! # Ok::<(), powercell::Error>(())
//! ```

use crate::delaunay::lifted::{Lifted, Ruler};
use crate::polytope::ANY;
use crate::sites::check_equal;
use crate::{Error, MAX_DIM, Result, Sign, Sites};

/// The sign of the determinant whose rows are the later corners less the first: positive for a
/// counterclockwise triangle, and zero for a flat simplex. Weights play no part.
pub fn orientation(sites: &Sites, simplex: &[usize]) -> Result<Sign> {
    seen_from(sites, simplex, simplex.first().copied().unwrap_or(0), |lifted| lifted.cofactor(0))
}

/// Whether the site `query` is inside the sphere of a positive simplex (positive), on it, or outside.
/// A negative simplex reverses the sign.
///
/// With weights, inside means that the query is nearer in power to the simplex's dual vertex than the corners
/// are.
pub fn in_sphere(sites: &Sites, simplex: &[usize], query: usize) -> Result<Sign> {
    seen_from(sites, simplex, query, |lifted| lifted.in_sphere())
}

/// [`in_sphere`] with the weight of each site i raised by εⁱ⁺¹, as the whole library breaks ties.
///
/// The sign is zero only if an index is repeated, or the corners and the query are all in one hyperplane.
pub fn in_sphere_with_tie_rule(sites: &Sites, simplex: &[usize], query: usize) -> Result<Sign> {
    seen_from(sites, simplex, query, |lifted| {
        if simplex.iter().enumerate().any(|(at, &site)| site == query || simplex[..at].contains(&site)) {
            return Ok(Sign::Zero);
        }
        Ok(lifted.in_perturbed_sphere(query as u32, orientation(sites, simplex)?))
    })?
}

fn seen_from<T>(
    sites: &Sites,
    simplex: &[usize],
    query: usize,
    ask: impl FnOnce(&mut Lifted) -> T,
) -> Result<T> {
    check_equal("the number of corners", sites.dim() + 1, simplex.len())?;
    if let Some(&index) = simplex.iter().chain([&query]).find(|&&site| site >= sites.len()) {
        return Err(Error::Index { what: "site", index, len: sites.len() });
    }
    let axes: [_; MAX_DIM] = std::array::from_fn(|axis| axis);
    let corners: [_; ANY] = std::array::from_fn(|slot| simplex.get(slot).map_or(0, |&site| site as u32));
    let (axes, corners) = (&axes[..sites.dim()], &corners[..simplex.len()]);
    Ok(ask(&mut Lifted::new(sites, axes, corners, sites.position(query), sites.weight(query))
        .estimated(Ruler::PLAIN)))
}

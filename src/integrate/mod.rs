//! Densities, and their integrals over cells and facets.
//!
//! A constant scales the cell's closed forms. For any other density the cell is cut into simplices, each of which
//! yields a row of moments: exactly for polynomials and pictures, and by adaptive quadrature for the rest.

mod creases;
mod density;
mod draw;
mod formula;
mod integrals;
mod integrator;
mod kernel;
mod named;
mod picture;
mod pool;
mod quadrature;
mod rule;
mod slice;

pub use density::Density;
pub use integrals::Integrals;
pub(crate) use integrator::Contact;
pub use integrator::{CellIntegrals, Integrator};

use crate::Domain;

// The columns of a row of moments, which are taken about a pool's origin.
/// ∫ρ.
const MASS: usize = 0;
/// An estimate of the error in the mass.
const ERROR: usize = 1;
/// ∫ρ|x|².
const SECOND: usize = 2;
/// ∫ρx, from here to the end of the row.
const FIRST: usize = 3;

/// A coordinate, moved by whole periods into the domain's box if its axis is periodic.
#[inline]
pub(crate) fn wrapped(domain: &Domain, axis: usize, coordinate: f64) -> f64 {
    let (low, high) = (domain.low()[axis], domain.high()[axis]);
    if !domain.is_periodic(axis) || (low..high).contains(&coordinate) {
        return coordinate;
    }
    // Remainders are exact, so a coordinate that is many periods away loses nothing.
    let period = high - low;
    let inside = low + (coordinate % period - low % period).rem_euclid(period);
    if inside < high { inside } else { low }
}

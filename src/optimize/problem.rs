//! A transport problem, and what one choice of weights makes of it.

use super::energy;
use super::laplacian::Laplacian;
use super::vector::{largest, zip_with};
use crate::diagram::Series;
use crate::integrate::Contact;
use crate::{Density, Diagram, Error, Integrals, Result, Sites};

pub(super) struct Problem<'a> {
    pub sites: &'a Sites,
    pub density: Density,
    /// The part of the whole mass that each site is to get. They are positive and sum to 1.
    pub shares: Vec<f64>,
    pub tolerance: f64,
    pub series: &'a Series<'a>,
}

impl Problem<'_> {
    pub fn evaluate(&self, weights: Vec<f64>) -> Result<State> {
        self.evaluate_while(weights, |_, _| true)
    }

    /// The state, or `None` as soon as a cell has less than `floor` of this blend, by the totals of `near`.
    pub fn attempt(&self, weights: Vec<f64>, near: &State, blend: f64, floor: f64) -> Result<Option<State>> {
        let [scale, constant] = near.mixture(blend);
        match self.evaluate_while(weights, |mass, volume| scale * mass + constant * volume >= floor) {
            Err(Error::Stopped) => Ok(None),
            state => state.map(Some),
        }
    }

    fn evaluate_while(&self, weights: Vec<f64>, suits: impl Fn(f64, f64) -> bool + Sync) -> Result<State> {
        let sites = self.sites.clone().with_weights(weights)?;
        // Quadrature depends on the order of the cuts, and the masses must be those that anyone finds afresh.
        let integrate = |diagram: &Diagram| diagram.integrate_with_facets(&self.density, &suits);
        let (integrals, contacts) = self.series.next(&sites, self.density.is_exact(), integrate)?;
        // Quadrature gives each diagram a slightly different total, and only targets with that sum can be met.
        let (mass, volume) = (integrals.checked_mass()?, integrals.volumes().iter().sum());
        let targets = self.shares.iter().map(|share| share * mass).collect();
        Ok(State { sites, integrals, contacts, targets, mass, volume })
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub sites: Sites,
    pub integrals: Integrals,
    contacts: Vec<Contact>,
    pub targets: Vec<f64>,
    pub mass: f64,
    volume: f64,
}

impl State {
    pub fn weights(&self) -> &[f64] {
        self.sites.weights().unwrap_or_default()
    }

    pub fn gradient(&self) -> Vec<f64> {
        zip_with(&self.targets, self.integrals.masses(), |target, mass| target - mass)
    }

    pub fn energy(&self) -> f64 {
        energy::value(&self.sites, &self.integrals, &self.gradient())
    }

    /// The largest |mass/target − 1|.
    pub fn residual(&self) -> f64 {
        relative_error(self.integrals.masses(), &self.targets)
    }

    /// Each cell's part of the whole, once `blend` times the density's mean has been added to it.
    pub fn shares(&self, blend: f64) -> Vec<f64> {
        let [scale, constant] = self.mixture(blend);
        zip_with(self.integrals.masses(), self.integrals.volumes(), |mass, volume| {
            scale * mass + constant * volume
        })
    }

    /// The derivative of those parts in the weights.
    pub fn laplacian(&self, blend: f64) -> Laplacian {
        let [scale, constant] = self.mixture(blend);
        energy::laplacian(self.sites.len(), &self.contacts, scale, constant)
    }

    fn mixture(&self, blend: f64) -> [f64; 2] {
        [1.0 / (1.0 + blend) / self.mass, blend / (1.0 + blend) / self.volume]
    }

    /// The largest of the quadrature's estimated errors, as a part of its target.
    pub fn quadrature_error(&self) -> f64 {
        largest(self.integrals.errors().iter().zip(&self.targets).map(|(error, target)| error / target))
    }

    /// About the residual that quadrature and the rounding of the weights can cause by themselves.
    pub fn noise(&self, laplacian: &Laplacian) -> f64 {
        let noise = |(site, target): (usize, &f64)| {
            let rounding = self.weights()[site].abs() * laplacian.diagonal[site] * self.mass + target;
            (self.integrals.errors()[site] + 64.0 * f64::EPSILON * rounding) / target
        };
        largest(self.targets.iter().enumerate().map(noise))
    }
}

pub(super) fn relative_error(masses: &[f64], targets: &[f64]) -> f64 {
    largest(masses.iter().zip(targets).map(|(mass, target)| (mass / target - 1.0).abs()))
}

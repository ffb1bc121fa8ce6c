//! The diagrams of a run, which are counted as its evaluations, and integrated here or by workers. Those of blurred masses are always integrated here.

use std::cell::Cell;

use super::request::Request;
use crate::integrate::Contact;
use crate::{Density, Domain, Error, Integrals, Result, Sites};

/// Takes an [encoded](Request::encode) request to other processes, and brings back their answers.
pub(super) type Workers<'a> = dyn Fn(&[f64]) -> Result<Vec<Vec<f64>>> + 'a;

pub(super) struct Diagrams<'a> {
    pub domain: &'a Domain,
    workers: Option<&'a Workers<'a>>,
    count: Cell<usize>,
}

impl<'a> Diagrams<'a> {
    pub fn new(domain: &'a Domain, workers: Option<&'a Workers<'a>>) -> Self {
        Self { domain, workers, count: Cell::new(0) }
    }

    /// How many there have been.
    pub fn count(&self) -> usize {
        self.count.get()
    }

    /// The integrals of all cells, however small.
    pub fn integrate(
        &self,
        sites: &Sites,
        density: &Density,
        has_contacts: bool,
    ) -> Result<(Integrals, Vec<Contact>)> {
        let request = Request { sites, has_contacts, mixture: [0.0; 2], floor: 0.0 };
        self.attempt(&request, density)?.ok_or(Error::Stopped)
    }

    /// The integrals of all cells, unless one is below the request's floor.
    pub fn attempt(
        &self,
        request: &Request<'_>,
        density: &Density,
    ) -> Result<Option<(Integrals, Vec<Contact>)>> {
        self.count.set(self.count.get() + 1);
        let found = match self.workers.filter(|_| !density.aim().is_blurred) {
            Some(workers) => request.join(&workers(&request.encode(density))?)?,
            None => request.serve(self.domain, density, None)?,
        };
        Ok(found.map(|(table, contacts)| (Integrals::new(self.domain.dim(), &table), contacts)))
    }
}

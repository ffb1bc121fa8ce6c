//! Semi-discrete optimal transport: the weights that give each cell a chosen mass.

use std::ops::ControlFlow;
use std::rc::Rc;

use super::lbfgs::Lbfgs;
use super::line_search::{Objective, Point};
use super::newton::Newton;
use super::order::Order;
use super::problem::{Problem, State};
use super::report::{Observer, Run};
use super::start;
use super::vector::{largest, norm};
use crate::diagram::Series;
use crate::integrate::wrapped;
use crate::memory::Budget;
use crate::sites::{check_equal, check_rows, repeats};
use crate::{Density, Domain, Error, Integrals, Progress, Report, Result, Sites, Step, Stop};

/// How [`Transport`] finds the weights.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TransportMethod {
    /// Damped Newton steps, which end by doubling the correct digits each time.
    #[default]
    Newton,
    /// L-BFGS, as in Caplan's paper. It solves no linear system, and takes many more diagrams.
    Lbfgs,
}

/// The options of an optimal transport from a density to sites, for the cost |x − y|².
///
/// The solution is a power diagram: each site gets the mass in its cell. Sites may be anywhere, so long as no two
/// are at the same place. If they have weights, the run starts from those, which is how to resume one.
///
/// ```
/// use powercell::{Density, Domain, Sites, Transport};
///
/// let sites = Sites::from_rows([[0.1, 0.2], [0.9, 0.4], [5.0, 5.0]])?;
/// let transport = Transport::new().density(Density::bowl()).masses([1.0, 1.0, 2.0]).tolerance(1e-10);
/// let plan = transport.run(&sites, &Domain::unit_cube(2)?)?;
/// assert!(plan.report.converged());
/// assert!((plan.integrals.masses()[2] / plan.integrals.mass() - 0.5).abs() < 1e-10);
/// # Ok::<(), powercell::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Transport {
    density: Density,
    masses: Option<Vec<f64>>,
    method: TransportMethod,
    tolerance: f64,
    iterations: Option<usize>,
}

/// The outcome of a [`Transport`], whether or not it [converged](Report::converged).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The sites, with the weights found.
    pub sites: Sites,
    /// The masses that their cells have, and the [cost](Integrals::cost) of the transport.
    pub integrals: Integrals,
    /// The masses asked for, scaled to sum to the domain's.
    pub targets: Vec<f64>,
    /// How the run went. Its residual is the largest |mass/target − 1|.
    pub report: Report,
}

impl Default for Transport {
    fn default() -> Self {
        Self {
            density: Density::uniform(),
            masses: None,
            method: TransportMethod::Newton,
            tolerance: 1e-6,
            iterations: None,
        }
    }
}

impl Transport {
    /// A uniform density and equal masses, by Newton's method, to a tolerance of 10⁻⁶.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the density.
    pub fn density(self, density: Density) -> Self {
        Self { density, ..self }
    }

    /// Sets one positive mass for each site. Only their ratios matter.
    pub fn masses(self, masses: impl Into<Vec<f64>>) -> Self {
        Self { masses: Some(masses.into()), ..self }
    }

    /// Sets the method.
    pub fn method(self, method: TransportMethod) -> Self {
        Self { method, ..self }
    }

    /// Sets the largest |mass/target − 1| that counts as converged.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the most iterations to take. The default is 1,000 for Newton's method and 10,000 for L-BFGS.
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// Finds the weights. A run that falls short of the tolerance is not an error: see its [`Report`].
    pub fn run(&self, sites: &Sites, domain: &Domain) -> Result<Plan> {
        self.run_observed(sites, domain, |_| ControlFlow::Continue(()))
    }

    /// The same, with an observer that sees each iteration and can stop the run there.
    ///
    /// ```
    /// use std::ops::ControlFlow::{Break, Continue};
    ///
    /// use powercell::{Density, Domain, Stop, Transport};
    ///
    /// let square = Domain::unit_cube(2)?;
    /// let sites = Density::uniform().sample(&square, 100, 0)?;
    /// let rough = Transport::new()
    ///     .run_observed(&sites, &square, |now| if now.step.residual < 0.1 { Break(()) } else { Continue(()) })?;
    /// assert_eq!(rough.report.stop, Stop::Observer);
    /// assert!(Transport::new().run(&rough.sites, &square)?.report.converged());
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn run_observed(
        &self,
        sites: &Sites,
        domain: &Domain,
        mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Plan> {
        check_equal("the domain's dimension", sites.dim(), domain.dim())?;
        // As measured on random sites. Most of it is the Hessian, and a cell's facets double with each dimension.
        let bytes_per_site = (200 << domain.rank().min(6)).max(360 * sites.dim());
        Budget::default().check(sites.len().saturating_mul(bytes_per_site))?;
        if let Some(&(site, first)) = coincident(sites, domain).first() {
            return Err(Error::SamePlace { first: first as usize, second: site as usize });
        }
        let order = Order::new(sites, domain);
        let (sorted, shares) = (order.sort_sites(sites)?, order.sort(&self.shares(sites.len())?));
        let plan =
            self.solve(&sorted, shares, &Series::new(domain), &mut |now| order.show(now, &mut observer))?;
        let (sites, integrals) = order.restore_state(&plan.sites, &plan.integrals);
        Ok(Plan { sites, integrals, targets: order.restore(&plan.targets), report: plan.report })
    }

    /// Gives distinct sites these shares of the mass, in place of the options' own.
    pub(super) fn solve<'a>(
        &self,
        sites: &Sites,
        shares: Vec<f64>,
        series: &Series<'_>,
        observer: &'a mut Observer<'a>,
    ) -> Result<Plan> {
        let usual = if self.method == TransportMethod::Newton { 1000 } else { 10_000 };
        let mut run = Run::new(self.tolerance, self.iterations.unwrap_or(usual), observer)?;
        let mut problem =
            Problem { sites, density: self.density.clone(), shares, tolerance: self.tolerance, series };
        let (mut state, mut coarser) = (start::first_state(&problem)?, f64::INFINITY);
        let stop = loop {
            let stop;
            (state, stop) = self.iterate(&problem, state, &mut run)?;
            // Quadrature jumps a little wherever a cell's simplices change, and a finer one jumps less. A level
            // costs eight times the last, which is in vain where the last did not gain as much.
            let error = state.quadrature_error();
            let is_worthwhile =
                stop == Stop::Stalled && error > 0.1 * state.residual() && error < coarser / 8.0;
            match problem.density.clone().with_refinement(problem.density.refinement() + 1) {
                Ok(finer) if is_worthwhile => (problem.density, coarser) = (finer, error),
                _ => break stop,
            }
            state = problem.evaluate(state.weights().to_vec())?;
        };
        Ok(Plan {
            sites: state.sites,
            integrals: state.integrals,
            targets: state.targets,
            report: run.finish(stop),
        })
    }

    fn shares(&self, count: usize) -> Result<Vec<f64>> {
        let Some(masses) = &self.masses else { return Ok(vec![1.0 / count as f64; count]) };
        check_equal("the number of masses", count, masses.len())?;
        check_rows("mass", 1, masses)?;
        if let Some(row) = masses.iter().position(|&mass| mass <= 0.0) {
            return Err(Error::NotPositive { what: "mass", row, value: masses[row] });
        }
        let largest = largest(masses.iter().copied());
        let total: f64 = masses.iter().map(|mass| mass / largest).sum();
        Ok(masses.iter().map(|mass| (mass / largest / total).max(f64::MIN_POSITIVE)).collect())
    }

    /// Records `state` and each that follows it, and returns the last.
    fn iterate(&self, problem: &Problem<'_>, mut state: State, run: &mut Run<'_>) -> Result<(State, Stop)> {
        let (mut newton, mut lbfgs) = (Newton::default(), Lbfgs::new(problem));
        let mut started = false;
        loop {
            let (iteration, evaluations) = (run.iteration(), problem.series.count());
            let (energy, gradient_norm, residual) =
                (state.energy(), norm(&state.gradient()), state.residual());
            let step = Step { iteration, evaluations, energy, gradient_norm, residual };
            if let Some(stop) =
                run.record(Progress { step, sites: &state.sites, integrals: &state.integrals })
            {
                return Ok((state, stop));
            }
            let next = if !started && start::has_empty_cell(&state) {
                start::revive(problem, &state)?.map(|weights| problem.evaluate(weights)).transpose()?
            } else if self.method == TransportMethod::Newton {
                newton.step(problem, &state)?
            } else {
                // From here on, L-BFGS brings back by itself any cell that it empties.
                started = true;
                let next = lbfgs.step(&Rc::new(point(state.clone())))?;
                next.map(|point| point.data.clone())
            };
            match next {
                Some(next) => state = next,
                None => return Ok((state, Stop::Stalled)),
            }
        }
    }
}

/// Each site that is at the same place as an earlier one, with the first such.
pub(super) fn coincident(sites: &Sites, domain: &Domain) -> Vec<(u32, u32)> {
    let place =
        |site: usize| sites.position(site).iter().enumerate().map(|(axis, &x)| wrapped(domain, axis, x));
    repeats(sites.len(), place, |a, b| place(a).eq(place(b)))
}

/// Minus the energy, as a function of the weights.
impl Objective for &Problem<'_> {
    type Data = State;

    fn evaluate(&self, weights: Vec<f64>, _: &State) -> Result<Point<State>> {
        Problem::evaluate(self, weights).map(point)
    }
}

fn point(state: State) -> Point<State> {
    // The blend gives a stiffness to cells without mass, and the floor gives one to cells without facets.
    let stiffness = state.laplacian(0.1).diagonal;
    let floor = 0.1 * stiffness.iter().sum::<f64>() / stiffness.len() as f64;
    let compliance = stiffness.iter().map(|stiffness| 0.5 / (stiffness.max(floor) * state.mass)).collect();
    Point {
        position: state.weights().to_vec(),
        value: -state.energy(),
        noise: state.integrals.noise(&state.sites),
        gradient: state.gradient().iter().map(|slope| -slope).collect(),
        compliance,
        data: state,
    }
}

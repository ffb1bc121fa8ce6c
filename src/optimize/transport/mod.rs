//! Semi-discrete optimal transport: the weights that give each cell a chosen mass.

mod ascent;
mod blend;
mod blurred;
mod damping;
mod diagnosis;
mod marginal;
mod multiscale;
mod newton;
mod problem;
mod roots;
mod start;
mod verdict;

use std::ops::ControlFlow;

use self::ascent::Ascent;
use self::newton::Newton;
use self::problem::{Problem, State};
use self::verdict::Verdict;
use super::diagrams::Diagrams;
use super::order::Order;
use super::report::{Journal, Observer, Obstacle, Progress, Report, Step, Stop};
use super::vector::{dot, largest, norm};
use super::{energy, request};
use crate::diagram::Placement;
use crate::sites::{check_equal, check_rows};
use crate::support::Budget;
use crate::{Density, Domain, Error, Integrals, Result, Sites};

/// After this many laborious steps, Newton's method starts again from coarser problems.
const LABORIOUS: usize = 16;

/// How often L-BFGS may take over where Newton's method is stuck for no known reason.
const MAX_DETOURS: usize = 2;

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
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The sites, with the weights found.
    pub sites: Sites,
    /// The masses that their cells have, and the [cost](Integrals::cost) of the transport.
    pub integrals: Integrals,
    /// The masses asked for, scaled to sum to the domain's.
    pub targets: Vec<f64>,
    /// How the run went. Its residual is the largest |mass/target − 1|, plus the [error of integration](Report::integration_error).
    pub report: Report,
}

impl Plan {
    /// The gradient of the [cost](Integrals::cost) in the sites' positions, one site after another, as the weights follow them.
    ///
    /// ```
    /// use powercell::{Domain, Sites, Transport};
    ///
    /// // The cells are the halves of the segment, whatever the sites.
    /// let plan = Transport::new().tolerance(1e-12).run(&Sites::new(1, [0.25, 1.75])?, &Domain::unit_cube(1)?)?;
    /// assert!(plan.site_gradient()[0].abs() < 1e-10 && (plan.site_gradient()[1] - 1.0).abs() < 1e-10);
    /// // Mass that changes sides at 1/2 costs 1.25² in place of 0.25².
    /// assert!((plan.target_gradient()[1] - plan.target_gradient()[0] - 1.5).abs() < 1e-10);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn site_gradient(&self) -> Vec<f64> {
        energy::site_gradient(&self.sites, &self.integrals)
    }

    /// The gradient of the cost in the [targets](Self::targets), as they are scaled back to their sum after a change. It is the weights,
    /// less their mean under the targets.
    pub fn target_gradient(&self) -> Vec<f64> {
        let weights = self.sites.weights().unwrap_or_default();
        let mean = dot(weights, &self.targets) / self.targets.iter().sum::<f64>();
        weights.iter().map(|weight| weight - mean).collect()
    }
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

    /// Sets the largest |mass/target − 1| that counts as converged. It applies to the true masses, so the error of integration
    /// counts too.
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
        observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Plan> {
        self.run_on(sites, &Diagrams::new(domain, None), observer)
    }

    /// The same, with the cells of each diagram clipped and integrated by other processes, whose number changes no bit of the plan.
    ///
    /// For each diagram, `workers` gets a request. It has [`answer`](Self::answer) called on that for each of any number of shares, with
    /// the same options and domain, and returns the answers in the order of the shares. Requests and answers mean nothing to another
    /// version of the library. The linear systems are solved here. For a constant density in a 2-D or 3-D box, [`run`](Self::run) reads
    /// most cells off the triangulation, and its plan may differ within the tolerance. Otherwise it is the same.
    ///
    /// ```
    /// use std::ops::ControlFlow::Continue;
    ///
    /// use powercell::{Density, Domain, Transport};
    ///
    /// let (square, transport) = (Domain::unit_cube(2)?, Transport::new().density(Density::gaussian()));
    /// let sites = Density::uniform().sample(&square, 50, 0)?;
    /// let workers = |request: &[f64]| (0..3).map(|share| transport.answer(&square, request, share, 3)).collect();
    /// let plan = transport.run_distributed(&sites, &square, workers, |_| Continue(()))?;
    /// assert_eq!(plan, transport.run(&sites, &square)?);
    /// # Ok::<(), powercell::Error>(())
    /// ```
    pub fn run_distributed(
        &self,
        sites: &Sites,
        domain: &Domain,
        workers: impl Fn(&[f64]) -> Result<Vec<Vec<f64>>>,
        observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Plan> {
        self.run_on(sites, &Diagrams::new(domain, Some(&workers)), observer)
    }

    /// A worker's part of [`run_distributed`](Self::run_distributed): one of `shares` equal shares of a request, counted from 0.
    pub fn answer(&self, domain: &Domain, request: &[f64], share: usize, shares: usize) -> Result<Vec<f64>> {
        request::answer(domain, &self.density.aimed(self.tolerance), request, [share, shares])
    }

    fn run_on(
        &self,
        sites: &Sites,
        diagrams: &Diagrams<'_>,
        mut observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
    ) -> Result<Plan> {
        let domain = diagrams.domain;
        check_equal("the domain's dimension", sites.dim(), domain.dim())?;
        // As measured on random sites. Most of it is the Hessian, and a cell's facets double with each dimension.
        let bytes_per_site = (200 << domain.rank().min(6)).max(360 * sites.dim());
        Budget::default().check(sites.len().saturating_mul(bytes_per_site))?;
        if let Some(&(site, first)) = Placement::new(sites, domain)?.coincident().first() {
            return Err(Error::SamePlace { first: first as usize, second: site as usize });
        }
        let order = Order::new(sites, domain);
        let (sorted, shares) = (order.sort_sites(sites)?, order.sort(&self.shares(sites.len())?));
        let plan =
            self.solve((&sorted, true), shares, diagrams, &mut |now| order.show(now, &mut observer))?;
        let (sites, integrals) = order.restore_state(&plan.sites, &plan.integrals);
        Ok(Plan {
            sites,
            integrals,
            targets: order.restore(&plan.targets),
            report: order.restore_report(plan.report),
        })
    }

    /// Gives distinct sites these shares of the mass, in place of the options' own. Unless it `is_final`, the run may find a better
    /// start than the sites' weights, and takes the quadrature's masses for the true ones.
    pub(super) fn solve<'a>(
        &self,
        (sites, is_final): (&Sites, bool),
        shares: Vec<f64>,
        diagrams: &Diagrams<'_>,
        observer: &'a mut Observer<'a>,
    ) -> Result<Plan> {
        let usual = if self.method == TransportMethod::Newton { 1000 } else { 10_000 };
        let mut run = Journal::new(self.tolerance, self.iterations.unwrap_or(usual), observer)?;
        let density = self.density.aimed(self.tolerance);
        let mut problem = Problem { sites, density, shares, tolerance: self.tolerance, diagrams };
        let near = if self.method == TransportMethod::Newton { blurred::start(&problem)? } else { None };
        let mut state = near.map_or_else(|| start::first_state(&problem, is_final), Ok)?;
        let mut verdict = Verdict::new(&problem, !is_final);
        let stop = loop {
            let stop;
            (state, stop) = self.iterate(&problem, state, &verdict, &mut run)?;
            if stop != Stop::Stalled || !verdict.sharpen(&mut problem, &mut state)? {
                break stop;
            }
        };
        let obstacle = (stop == Stop::Stalled).then(|| diagnosis::obstacle(&problem, &state)).transpose()?;
        let report = Report { integration_error: verdict.error(&state), ..run.finish(stop, obstacle) };
        Ok(Plan { sites: state.sites, integrals: state.integrals, targets: state.targets, report })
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
    fn iterate(
        &self,
        problem: &Problem<'_>,
        mut state: State,
        verdict: &Verdict,
        run: &mut Journal<'_>,
    ) -> Result<(State, Stop)> {
        let (mut newton, mut ascent) = (Newton::START, Ascent::START);
        let (mut may_restart, mut detours) = (problem.sites.len() > multiscale::COARSEST, 0);
        loop {
            let residual = verdict.residual(problem, &mut state)?;
            let (iteration, evaluations) = (run.iteration(), problem.diagrams.count());
            let (energy, gradient_norm) = (state.energy(), norm(&state.gradient()));
            let step = Step { iteration, evaluations, energy, gradient_norm, residual };
            if let Some(stop) =
                run.record(Progress { step, sites: &state.sites, integrals: &state.integrals })
            {
                return Ok((state, stop));
            }
            let next = if verdict.is_spent(problem, &state) {
                None
            } else if self.method == TransportMethod::Lbfgs {
                ascent.step(problem, &state)?
            } else if may_restart && newton.laborious >= LABORIOUS {
                (newton, may_restart) = (Newton::START, false);
                Some(multiscale::start(problem)?)
            } else {
                match newton.step(problem, &state)? {
                    None if detours < MAX_DETOURS
                        && diagnosis::obstacle(problem, &state)? == Obstacle::Unknown =>
                    {
                        (newton, detours) = (Newton::START, detours + 1);
                        Some(ascent::detour(problem, &state)?)
                    }
                    next => next,
                }
            };
            match next {
                Some(next) => state = next,
                None => return Ok((state, Stop::Stalled)),
            }
        }
    }
}

//! Lloyd's method against L-BFGS, for 10,000 sites in four dimensions.

use std::ops::ControlFlow::{Break, Continue};

use powercell::io::{Plot, write_npy_f64};
use powercell::{Density, Domain, Quantization, Quantize, QuantizeMethod, sample};

use crate::{Outcome, Run, timed};

/// The degree of the quadrature, which is low, as in the paper.
const ORDER: usize = 3;

/// Moves white noise until the run's diagrams are used up.
pub fn quantize(
    run: &Run,
    count: usize,
    density: &Density,
    method: QuantizeMethod,
) -> powercell::Result<Quantization> {
    let cube = Domain::unit_cube(4)?;
    let options = Quantize::new().density(density.clone()).method(method);
    options.run_observed(&sample::white(&cube, run.sites(count), 0)?, &cube, |now| {
        if now.step.evaluations >= run.evaluations() { Break(()) } else { Continue(()) }
    })
}

/// Plots both methods, relative to their start, and keeps the sites of L-BFGS.
pub fn compare(run: &Run, name: &str, density: Density) -> Outcome {
    let (density, axis) = (density.with_order(ORDER)?, format!("diagrams computed ({name} density)"));
    let (mut energy, mut gradient) =
        (Plot::new(&axis, "relative energy"), Plot::new(&axis, "relative gradient norm").log_y());
    let mut rows = Vec::new();
    for (label, method) in [("L-BFGS", QuantizeMethod::Lbfgs), ("Lloyd", QuantizeMethod::Lloyd)] {
        let (result, seconds) = timed(|| quantize(run, 10_000, &density, method))?;
        if method == QuantizeMethod::Lbfgs {
            let (shape, values) = ([result.sites.len(), 4], result.sites.coordinates());
            run.write(&format!("{name}.npy"), |out| write_npy_f64(out, &shape, values.iter().copied()))?;
        }
        let (first, last, steps) =
            (result.report.history[0], result.report.last, result.report.history.iter());
        assert!(last.energy < first.energy, "{label} lowers the energy");
        let relative = steps.map(|at| {
            [at.evaluations as f64, at.energy / first.energy, at.gradient_norm / first.gradient_norm]
        });
        energy = energy.curve(label, relative.clone().map(|at| [at[0], at[1]]));
        gradient = gradient.curve(label, relative.clone().map(|at| [at[0], at[2]]));
        rows.extend(
            relative.map(|[diagrams, energy, gradient]| format!("{label},{diagrams},{energy},{gradient}")),
        );
        println!("{name}, {label}: {} diagrams in {seconds:.1} processor seconds", last.evaluations);
    }
    run.table(name, "method,diagrams,relative_energy,relative_gradient_norm", &rows)?;
    run.plots(name, &[energy, gradient])
}

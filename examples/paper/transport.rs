//! L-BFGS against Newton's method, for the weights that give 1,000 cells in four dimensions equal masses.

use std::ops::ControlFlow::Continue;

use powercell::io::Plot;
use powercell::{Density, Domain, QuantizeMethod, Transport, TransportMethod};

use crate::quantization::quantize;
use crate::{Outcome, Run, timed};

pub fn compare(run: &Run) -> Outcome {
    let (cube, mut rows) = (Domain::unit_cube(4)?, Vec::new());
    for (name, density) in [("uniform", Density::uniform()), ("bowl", Density::bowl())] {
        let sites = quantize(run, 1_000, &density, QuantizeMethod::Lbfgs)?.sites;
        let axis = format!("diagrams computed ({name} density)");
        let (mut gradient, mut spread) =
            (Plot::new(&axis, "gradient norm").log_y(), Plot::new(&axis, "mass / target"));
        for (label, method) in [("L-BFGS", TransportMethod::Lbfgs), ("Newton", TransportMethod::Newton)] {
            let (options, mut steps) =
                (Transport::new().density(density.clone()).method(method).tolerance(1e-8), Vec::new());
            let (plan, seconds) = timed(|| {
                options.run_observed(&sites, &cube, |now| {
                    let target = now.integrals.mass() / sites.len() as f64;
                    let masses = now.integrals.masses().iter().map(|mass| mass / target);
                    let (least, most) = (masses.clone().fold(f64::MAX, f64::min), masses.fold(0.0, f64::max));
                    steps.push([now.step.evaluations as f64, now.step.gradient_norm, least, most]);
                    Continue(())
                })
            })?;
            assert!(plan.report.converged(), "{label} finds the weights");
            gradient = gradient.curve(label, steps.iter().map(|at| [at[0], at[1]]));
            let outline =
                steps.iter().map(|at| [at[0], at[3]]).chain(steps.iter().rev().map(|at| [at[0], at[2]]));
            spread = spread.curve(&format!("{label}: least and most"), outline);
            rows.extend(steps.iter().map(|[diagrams, norm, least, most]| {
                format!("{name},{label},{diagrams},{norm:e},{least},{most}")
            }));
            println!(
                "{name}, {label}: {} diagrams in {seconds:.1} processor seconds",
                plan.report.last.evaluations
            );
        }
        run.plots(&format!("transport-{name}"), &[gradient, spread])?;
    }
    run.table("transport", "density,method,diagrams,gradient_norm,least_mass,most_mass", &rows)
}

//! Shares out a town's people among five schools, so that each gets its capacity at the least total of
//! squared distances.
//!
//! `cargo run --release --example transport`

use std::ops::ControlFlow;

use powercell::{Density, Diagram, Domain, Sites, Transport};

fn main() -> powercell::Result<()> {
    let town = Domain::cuboid(&[0.0, 0.0], &[4.0, 3.0])?;
    // People per square kilometre: a crowded center, and suburbs that thin out.
    let people = Density::from_fn(|x| 200.0 + 5000.0 * (-(x[0] - 1.5).powi(2) - (x[1] - 1.0).powi(2)).exp());
    let schools = Sites::from_rows([[0.5, 0.5], [1.6, 1.1], [3.5, 0.4], [1.0, 2.5], [3.0, 2.2]])?;

    let transport = Transport::new().density(people).masses([2.0, 3.0, 1.0, 2.0, 2.0]);
    let plan = transport.run_observed(&schools, &town, |now| {
        println!("step {}: masses within {:.1e}", now.step.iteration, now.step.residual);
        ControlFlow::Continue(())
    })?;
    assert!(plan.report.converged());

    for (school, mass) in plan.integrals.masses().iter().enumerate() {
        println!("school {school}: {mass:.0} people, weight {:+.4}", plan.sites.weight(school));
    }
    println!("root-mean-square distance: {:.3} km", (plan.integrals.cost() / plan.integrals.mass()).sqrt());
    let districts = Diagram::new(&plan.sites, &town)?;
    println!("a house at (2, 1) belongs to school {}", districts.locate(&[2.0, 1.0])?);
    Ok(())
}

use powercell::{Error, Plan, Quantize, Stop, Transport, TransportMethod};

use super::*;

/// Runs a transport, and checks its masses on a diagram computed afresh.
#[track_caller]
pub fn solve(options: Transport, sites: &Sites, domain: &Domain, density: &Density) -> Plan {
    let plan = options.density(density.clone()).run(sites, domain).unwrap();
    assert!(plan.report.converged(), "{:?} at {:?}", plan.report.stop, plan.report.last);
    for (&mass, &target) in integrate(&plan.sites, domain, density).masses().iter().zip(&plan.targets) {
        assert_near(mass, target, 1.01e-6);
    }
    plan
}

#[track_caller]
pub fn solve_uniform(sites: &Sites, domain: &Domain) -> Plan {
    solve(Transport::new(), sites, domain, &Density::uniform())
}

fn lattice(side: usize) -> Sites {
    Sites::from_rows(
        (0..side * side).map(|site| [site % side, site / side].map(|k| k as f64 / (side - 1) as f64)),
    )
    .unwrap()
}

#[test]
fn on_a_segment_the_cells_are_quantiles_in_order() {
    for method in [TransportMethod::Newton, TransportMethod::Lbfgs] {
        let options = Transport::new().method(method).masses([3.0, 1.0]).tolerance(1e-12);
        let plan = solve(options, &Sites::new(1, [7.0, 5.0]).unwrap(), &cube(1), &formula("2*x0"));
        // The cells meet at 1/2, where the powers are equal.
        assert_near(plan.sites.weight(0) - plan.sites.weight(1), 6.5 * 6.5 - 4.5 * 4.5, 1e-12);
        let antiderivative = |x: f64, y: f64| x.powi(4) / 2.0 - 4.0 * y * x.powi(3) / 3.0 + y * y * x * x;
        let cost = antiderivative(0.5, 5.0) + antiderivative(1.0, 7.0) - antiderivative(0.5, 7.0);
        assert_near(plan.integrals.cost(), cost, 1e-11);
        assert_near(plan.report.last.energy, cost, 1e-13);
    }
}

#[test]
fn it_starts_from_any_distinct_sites() {
    let with_outlier = Sites::new(2, [random(2, 50).coordinates(), &[300.0, 200.0]].concat()).unwrap();
    let diagonal = Sites::from_rows((0..40).map(|site| [f64::from(site) / 40.0; 2])).unwrap();
    let [outside, huddled, wide] =
        [(1.0, 5.0), (1e-4, 0.0), (50.0, -20.0)].map(|(a, b)| moved(&random(2, 100), |x| a * x + b));
    for sites in [random(2, 1), outside, huddled, wide, diagonal, lattice(6), with_outlier] {
        for domain in [cube(2), horseshoe()] {
            solve_uniform(&sites, &domain);
        }
    }
}

#[test]
fn it_starts_from_weights_that_hide_nearly_every_site() {
    let weights: Vec<_> = (0..100).map(|site| f64::from(site * 37 % 100)).collect();
    for domain in [cube(2), torus(2)] {
        solve_uniform(&random(2, 100).with_weights(weights.clone()).unwrap(), &domain);
    }
}

#[test]
fn surfaces_periodic_boxes_and_separate_parts_are_solved() {
    solve_uniform(&moved(&random(3, 60), |x| 2.0 * x - 1.0), &octahedron());
    solve_uniform(&moved(&random(3, 30), |x| x + 3.0), &octahedron());
    solve_uniform(&moved(&random(2, 50), |x| x / 100.0), &torus(2));
    solve(Transport::new(), &random(3, 20), &torus(3), &Density::bowl());
    solve_uniform(&moved(&random(2, 41), |x| 2.0 * x), &squares(&[[0.0, 0.0], [3.0, 0.0], [0.0, 4.0]]));
}

#[test]
fn bisectors_along_the_edges_of_a_mesh_still_carry_mass() {
    let sites = Sites::from_rows([[0.5, 0.5], [1.5, 0.5], [2.5, 0.5]]).unwrap();
    let strip = squares(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]);
    solve(Transport::new().masses([1.0, 2.0, 4.0]), &sites, &strip, &Density::uniform());
}

#[test]
fn densities_may_vanish_or_nearly_so() {
    let islands: Vec<_> = (0..49).map(|pixel| f64::from(pixel % 7 % 3 == 0 && pixel / 7 % 3 == 0)).collect();
    for density in [
        Density::picture(7, islands).unwrap(),
        formula("x0^12"),
        formula("abs(x0 - x1) * (x0 > 0.6)"),
        Density::gaussian(),
        formula("max(0, x0 - 0.7)^3"),
    ] {
        solve(Transport::new(), &random(2, 100), &cube(2), &density);
    }
}

#[test]
fn a_crowded_density_takes_about_as_few_diagrams_as_the_uniform_one() {
    let (sites, ramp) = (random(2, 3000), formula("exp(-12*x0 - 8*x1)"));
    let diagrams =
        |density: &Density| solve(Transport::new(), &sites, &cube(2), density).report.last.evaluations;
    // One more shows the marginals, and one checks the quadrature.
    let allowed = diagrams(&Density::uniform()) + 3;
    for density in [Density::gaussian(), ramp] {
        assert!(diagrams(&density) <= allowed, "{} of {allowed}", diagrams(&density));
    }
}

#[test]
fn a_fine_grid_starts_near_its_solution_and_a_coarse_one_does_not() {
    for (dim, side, domain) in [(2, 160, cube(2)), (2, 160, torus(2)), (3, 28, cube(3))] {
        let first_residual = |side: usize| {
            solve(Transport::new(), &random(dim, 300), &domain, &waves(dim, side)).report.history[0].residual
        };
        assert!(first_residual(side) < 0.3 && first_residual(side / 2) > 1.0, "{dim}-D");
    }
}

#[test]
fn a_fine_grid_is_solved_though_the_middles_of_the_cells_miss_its_mass() {
    let rim = |at: usize| f64::from(at.is_multiple_of(160));
    solve(
        Transport::new(),
        &random(2, 256),
        &cube(2),
        &Density::grid(&[160; 2], Vec::from_iter((0..160 * 160).map(rim))).unwrap(),
    );
}

#[test]
fn masses_may_span_six_decades() {
    let scrambled: Vec<_> =
        (0..1000).map(|site| 10_f64.powf(-0.006 * f64::from(site * 377 % 1000))).collect();
    solve(
        Transport::new().masses(scrambled),
        &moved(&random(2, 1000), |x| 0.5 * x),
        &cube(2),
        &Density::uniform(),
    );
    let masses: Vec<_> = (0..200).map(|site| 10_f64.powf(-6.0 * f64::from(site) / 199.0)).collect();
    solve(Transport::new().masses(masses), &random(2, 200), &cube(2), &Density::uniform());
}

#[test]
fn newton_needs_few_steps_from_quantized_sites_and_lbfgs_agrees() {
    let sites =
        Quantize::new().density(Density::bowl()).iterations(10).run(&random(3, 60), &cube(3)).unwrap().sites;
    let newton = solve(Transport::new().tolerance(1e-9), &sites, &cube(3), &Density::bowl());
    let lbfgs = solve(Transport::new().method(TransportMethod::Lbfgs), &sites, &cube(3), &Density::bowl());
    assert!(newton.report.last.iteration <= 10);
    assert_near(lbfgs.report.last.energy, newton.report.last.energy, 1e-10);
}

#[test]
fn a_run_that_falls_short_says_so_and_can_be_resumed() {
    let options = || Transport::new().density(Density::gaussian());
    let short = options().iterations(4).run(&random(2, 50), &cube(2)).unwrap();
    assert_eq!((short.report.stop, short.report.history.len()), (Stop::Iterations, 5));
    let resumed = options().run(&short.sites, &cube(2)).unwrap();
    assert_eq!(resumed.report.history[0].residual, short.report.last.residual);
    assert!(resumed.report.converged());
    for method in [TransportMethod::Newton, TransportMethod::Lbfgs] {
        let beyond_doubles =
            Transport::new().method(method).tolerance(0.0).run(&random(2, 30), &cube(2)).unwrap();
        assert_eq!(beyond_doubles.report.stop, Stop::Stalled);
        assert!(beyond_doubles.report.last.residual < 1e-11);
    }
    // Every point of the square is as far from one site as from the other, so no weights can share it out.
    let flat = mesh([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], [[0, 1, 2]]);
    let mirrored = Sites::from_rows([[0.0, 0.0, 1.0], [0.0, 0.0, -1.0]]).unwrap();
    assert_eq!(Transport::new().run(&mirrored, &flat).unwrap().report.stop, Stop::Stalled);
}

#[test]
fn impossible_requests_are_refused_by_row() {
    let (sites, run) =
        (random(1, 3), |options: Transport, sites: &Sites| options.run(sites, &torus(1)).unwrap_err());
    assert!(matches!(
        run(Transport::new().masses([1.0, 0.0, 1.0]), &sites),
        Error::NotPositive { row: 1, .. }
    ));
    assert!(matches!(
        run(Transport::new().masses([1.0, 1.0, f64::NAN]), &sites),
        Error::NotFinite { row: 2, .. }
    ));
    assert!(matches!(run(Transport::new().masses([1.0]), &sites), Error::Mismatch { .. }));
    assert!(matches!(run(Transport::new().tolerance(f64::NAN), &sites), Error::Setting { .. }));
    assert!(matches!(run(Transport::new().density(formula("0")), &sites), Error::TotalMass { .. }));
    let images = Sites::new(1, [0.25, 0.5, 1.25]).unwrap();
    assert_eq!(run(Transport::new(), &images), Error::SamePlace { first: 0, second: 2 });
    // Wrapped in doubles these two would round to one place. Each has half of the circle.
    let (twins, circle) = (Sites::new(1, [1e-30, 2e-30]).unwrap(), Domain::cuboid(&[0.3], &[1.0]).unwrap());
    assert!(Transport::new().run(&twins, &circle.periodic([0]).unwrap()).unwrap().report.converged());
}

#[test]
fn the_units_do_not_matter() {
    for scale in [1e-40, 1e40] {
        let (sites, domain) =
            (moved(&random(2, 30), |x| x * scale), Domain::cuboid(&[0.0; 2], &[scale; 2]).unwrap());
        solve_uniform(&sites, &domain);
        solve(Transport::new().method(TransportMethod::Lbfgs), &sites, &domain, &Density::uniform());
        assert!(Quantize::new().tolerance(1e-4).run(&sites, &domain).unwrap().report.converged());
    }
}

#[test]
fn extreme_scales_end_without_a_panic() {
    for (spread, side) in [(1e300, 1.0), (1e-300, 1.0), (1e150, 1e150), (1e-160, 1e-160), (1.0, 1e308)] {
        let (sites, domain) =
            (moved(&random(2, 5), |x| x * spread), Domain::cuboid(&[0.0; 2], &[side; 2]).unwrap());
        for density in [Density::uniform(), Density::bowl(), Density::picture(2, [1.0, 0.0]).unwrap()] {
            if let Ok(moved) = Quantize::new().density(density.clone()).iterations(3).run(&sites, &domain) {
                assert_eq!(moved.sites.len(), sites.len());
            }
            if let Ok(plan) = Transport::new().density(density).iterations(20).run(&sites, &domain) {
                assert_eq!(plan.report.converged(), plan.report.last.residual <= 1e-6);
            }
        }
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    let [one, three] = [1, 3].map(|threads| {
        let run = || {
            Transport::new().density(Density::cone()).iterations(4).run(&random(2, 400), &cube(2)).unwrap()
        };
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(run)
    });
    assert_eq!((one.sites, one.report), (three.sites, three.report));
}

#[test]
fn the_gradients_are_those_of_the_cost() {
    let (sites, masses, step) = (random(2, 6), [1.0, 2.0, 3.0, 1.0, 1.0, 2.0], 1e-5);
    for domain in [cube(2), torus(2)] {
        let plan = |sites: &Sites, masses: &[f64]| {
            Transport::new().masses(masses).tolerance(1e-12).run(sites, &domain).unwrap()
        };
        let nudged =
            |values: &[f64], side: f64| [&values[..2], &[values[2] + side * step], &values[3..]].concat();
        let slope = |plan: &dyn Fn(f64) -> Plan| {
            (plan(1.0).integrals.cost() - plan(-1.0).integrals.cost()) / 2.0 / step
        };
        let by_site =
            slope(&|side| plan(&Sites::new(2, nudged(sites.coordinates(), side)).unwrap(), &masses));
        assert_near(plan(&sites, &masses).site_gradient()[2], by_site, 1e-5);
        // The masses sum to ten times the domain's.
        assert_near(
            plan(&sites, &masses).target_gradient()[2] / 10.0,
            slope(&|side| plan(&sites, &nudged(&masses, side))),
            1e-4,
        );
    }
}

use std::ops::ControlFlow;

use powercell::{Quantize, QuantizeMethod, Stop};

use super::*;

const METHODS: [QuantizeMethod; 2] = [QuantizeMethod::Lloyd, QuantizeMethod::Lbfgs];

#[test]
fn sites_on_a_segment_become_evenly_spaced() {
    for method in METHODS {
        let result = Quantize::new().method(method).tolerance(1e-10).run(&random(1, 5), &cube(1)).unwrap();
        assert!(result.report.converged());
        let mut positions = result.sites.coordinates().to_vec();
        positions.sort_by(f64::total_cmp);
        positions
            .iter()
            .zip([0.1, 0.3, 0.5, 0.7, 0.9])
            .for_each(|(&found, exact)| assert_near(found, exact, 1e-8));
    }
}

#[test]
fn the_energy_descends_to_near_that_of_hexagons() {
    let hexagons = 5.0 / (18.0 * 3_f64.sqrt()) / 100.0;
    for method in METHODS {
        let result = Quantize::new().method(method).run(&random(2, 100), &torus(2)).unwrap();
        assert!(
            result.report.history.windows(2).all(|pair| pair[1].energy <= pair[0].energy * (1.0 + 1e-14))
        );
        assert!((hexagons..1.03 * hexagons).contains(&result.report.last.energy));
        assert_near(
            result.report.last.energy,
            integrate(&result.sites, &torus(2), &Density::uniform()).cost(),
            1e-13,
        );
        assert!(result.sites.coordinates().iter().all(|x| (0.0..1.0).contains(x)));
    }
}

#[test]
fn lbfgs_starts_with_lloyds_step_and_ends_lower() {
    for density in [Density::uniform(), Density::gaussian()] {
        let run = |method| {
            Quantize::new()
                .density(density.clone())
                .method(method)
                .iterations(30)
                .run(&random(2, 300), &cube(2))
        };
        let [lloyd, lbfgs] = METHODS.map(|method| run(method).unwrap().report.history);
        assert_near(lbfgs[1].energy, lloyd[1].energy, 1e-12);
        assert!(lbfgs.iter().rfind(|step| step.evaluations <= 31).unwrap().energy < lloyd[30].energy);
    }
}

#[test]
fn sites_without_mass_are_put_to_work() {
    let left = Density::picture(2, [1.0, 0.0]).unwrap();
    let starts = [moved(&random(2, 20), |x| x + 5.0), moved(&random(2, 20), |_| 0.5), random(2, 20)];
    for (sites, method) in starts.iter().flat_map(|sites| METHODS.map(|method| (sites, method))) {
        for equal_mass in [false, true] {
            let options =
                Quantize::new().density(left.clone()).method(method).equal_mass(equal_mass).iterations(20);
            let result = options.run(sites, &cube(2)).unwrap();
            assert!(
                result.sites.positions().all(|x| (0.0..0.5).contains(&x[0]) && (0.0..1.0).contains(&x[1]))
            );
            assert!(result.integrals.masses().iter().all(|&mass| mass > 0.005));
        }
    }
}

#[test]
fn equal_masses_put_sites_at_the_centroids_of_the_quantiles() {
    for method in METHODS {
        let options =
            Quantize::new().density(formula("2*x0")).method(method).equal_mass(true).tolerance(1e-5);
        let result = options.run(&Sites::new(1, [0.1, 0.2, 0.3, 0.4]).unwrap(), &cube(1)).unwrap();
        assert!(result.report.converged());
        for (site, &found) in result.sites.coordinates().iter().enumerate() {
            let cubed_quantile = |k: usize| (k as f64 / 4.0).powf(1.5);
            assert_near(found, 8.0 / 3.0 * (cubed_quantile(site + 1) - cubed_quantile(site)), 1e-5);
        }
    }
}

#[test]
fn meshes_and_surfaces_are_quantized() {
    for domain in [horseshoe(), octahedron()] {
        let sites = Density::uniform().sample(&domain, 24, 0).unwrap();
        assert!(Quantize::new().tolerance(1e-6).run(&sites, &domain).unwrap().report.converged());
    }
}

#[test]
fn the_observer_sees_every_state_and_stops_the_run_at_one() {
    let mut seen = Vec::new();
    let observer = |progress: &powercell::Progress<'_>| {
        seen.push((progress.step, progress.sites.clone()));
        if progress.step.iteration == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let result = Quantize::new().run_observed(&random(3, 20), &cube(3), observer).unwrap();
    assert_eq!((result.report.stop, &result.sites), (Stop::Observer, &seen[3].1));
    assert!(result.report.history.iter().eq(seen.iter().map(|(step, _)| step)));
}

#[test]
fn an_error_inside_a_line_search_is_not_lost() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    let broken = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&broken);
    let density = Density::from_fn(move |_| if flag.load(Relaxed) { -1.0 } else { 1.0 });
    let result = Quantize::new().density(density).run_observed(&random(1, 3), &cube(1), |_| {
        broken.store(true, Relaxed);
        ControlFlow::Continue(())
    });
    assert!(matches!(result, Err(powercell::Error::DensityValue { .. })));
}

use std::f64::consts::PI;

use powercell::Error;

use super::*;

/// The mass of `gaussian` over the unit interval: erf(2.5).
const GAUSSIAN_SIDE: f64 = 0.999_593_047_982_555;

#[test]
fn polynomials_are_exact_in_every_dimension() {
    for dim in 1..=5 {
        let sites = random(dim, 8);
        assert_near(
            integrate(&sites, &cube(dim), &Density::bowl()).mass(),
            1.0 + 100.0 * dim as f64 / 12.0,
            1e-13,
        );
        let product = integrate(&sites, &cube(dim), &Density::polynomial([(1.0, vec![1; dim])]));
        assert_near(product.mass(), 0.5_f64.powi(dim as i32), 1e-12);
        assert!(product.errors().iter().all(|&error| error == 0.0));
    }
    // ρ = x⁵ on [0, 1], about the site 2.
    let integrals = integrate(&Sites::new(1, [2.0]).unwrap(), &cube(1), &formula("x0^5"));
    assert_near(integrals.centroid(0).unwrap()[0], 6.0 / 7.0, 1e-13);
    assert_near(integrals.cost(), 1.0 / 8.0 - 4.0 / 7.0 + 4.0 / 6.0, 1e-13);
}

#[test]
fn quadrature_of_a_constant_agrees_with_the_closed_forms() {
    for (sites, domain) in [
        (random(4, 20), cube(4)),
        (random(3, 5), torus(3)),
        (random(2, 9), horseshoe()),
        (random(3, 9), octahedron()),
    ] {
        let [closed, summed] =
            [formula("3"), Density::from_fn(|_| 3.0)].map(|density| integrate(&sites, &domain, &density));
        for site in 0..sites.len() {
            assert_near(summed.masses()[site], closed.masses()[site], 1e-11);
            assert_near(summed.second_moments()[site], closed.second_moments()[site], 1e-11);
            let axes =
                summed.centroid(site).into_iter().flatten().zip(closed.centroid(site).into_iter().flatten());
            assert!(axes.into_iter().all(|(a, b)| (a - b).abs() < 1e-11));
        }
    }
}

#[test]
fn ten_slabs_under_the_gaussian_get_their_masses() {
    // Simpson's rule on the 1-D density.
    let line = |x: f64| (-25.0 * (x - 0.5) * (x - 0.5)).exp() * 5.0 / PI.sqrt();
    let slab = |slab: usize| -> f64 {
        let starts = (0..100).map(|step| slab as f64 / 10.0 + f64::from(step) / 1000.0);
        starts.map(|x| (line(x) + 4.0 * line(x + 0.0005) + line(x + 0.001)) / 6000.0).sum()
    };
    for (dim, tolerance) in [(1, 1e-9), (2, 1e-9), (3, 1e-6), (4, 1e-3)] {
        let row = |site: usize| {
            (0..dim).map(|axis| if axis == 0 { 0.05 + site as f64 / 10.0 } else { 0.3 }).collect::<Vec<_>>()
        };
        let integrals =
            integrate(&Sites::from_rows((0..10).map(row)).unwrap(), &cube(dim), &Density::gaussian());
        for (site, &mass) in integrals.masses().iter().enumerate() {
            assert_near(mass, slab(site) * GAUSSIAN_SIDE.powi(dim as i32 - 1), tolerance);
        }
    }
}

#[test]
fn higher_orders_and_refinement_are_more_accurate() {
    let error = |density: Density| {
        (integrate(&random(3, 10), &cube(3), &density).mass() - GAUSSIAN_SIDE.powi(3)).abs()
    };
    let errors = [1, 3, 5].map(|order| error(Density::gaussian().with_order(order).unwrap()));
    assert!(errors[0] < 1e-2 && errors[1] < errors[0] / 10.0 && errors[2] < errors[1] / 10.0, "{errors:?}");
    assert!(error(Density::gaussian().with_order(3).unwrap().with_refinement(1).unwrap()) < errors[1] / 4.0);
}

#[test]
fn a_jump_gives_no_negative_mass_and_no_stray_centroid() {
    let integrals = integrate(&random(2, 300), &cube(2), &formula("hypot(x0 - 0.5, x1 - 0.5) < 0.3"));
    assert_near(integrals.mass(), PI * 0.09, 1e-8);
    assert!(integrals.masses().iter().chain(integrals.second_moments()).all(|&value| value >= 0.0));
    assert!(
        (0..300).filter_map(|site| integrals.centroid(site)).all(|c| (c[0] - 0.5).hypot(c[1] - 0.5) < 0.31)
    );
}

#[test]
fn jumps_and_bends_along_planes_are_exact() {
    for (text, mass) in [
        ("x0 + x1 + x2 < 1", 1.0 / 6.0),
        ("abs(x0 - x2)", 1.0 / 3.0),
        ("max(0, 2*x0 - 1)^2 * (x1 >= 1/3)", 1.0 / 9.0),
        ("min(x0, x1)", 1.0 / 3.0),
        ("exp(x0) * (x0 < 0.3)", 0.3_f64.exp() - 1.0),
    ] {
        for (sites, domain) in [(random(3, 9), cube(3)), (moved(&random(3, 3), |x| 5.0 * x), torus(3))] {
            assert_near(integrate(&sites, &domain, &formula(text)).mass(), mass, 1e-12);
        }
    }
}

#[test]
fn a_periodic_cell_meets_the_density_wrapped() {
    let sites = moved(&random(2, 7), |x| 9.0 * x - 4.0);
    assert_near(integrate(&sites, &torus(2), &formula("x0*x1^2")).mass(), 1.0 / 6.0, 1e-12);
    assert_near(
        integrate(&sites, &torus(2), &Density::picture(2, [1.0, 2.0, 3.0, 6.0]).unwrap()).mass(),
        3.0,
        1e-12,
    );
}

#[test]
fn a_picture_is_the_sum_of_its_pixels_as_domains() {
    let (width, height, sites) = (9, 7, random(2, 6));
    let values: Vec<f64> = (0..width * height).map(|pixel| f64::from(pixel * pixel % 11)).collect();
    let whole = integrate(&sites, &cube(2), &Density::picture(width as usize, values.clone()).unwrap());
    let mut sums = vec![[0.0; 3]; sites.len()];
    for (pixel, value) in (0..).zip(values) {
        let corner = |step: u32| {
            [f64::from(pixel % width + step) / 9.0, f64::from(height - 1 - pixel / width + step) / 7.0]
        };
        let part = integrate(&sites, &Domain::cuboid(&corner(0), &corner(1)).unwrap(), &Density::uniform());
        for (site, sum) in sums.iter_mut().enumerate() {
            sum[0] += value * part.masses()[site];
            sum[1] += value * part.masses()[site] * part.centroid(site).map_or(0.0, |centroid| centroid[1]);
            sum[2] += value * part.second_moments()[site];
        }
    }
    for (site, [mass, first, second]) in sums.into_iter().enumerate() {
        assert_near(whole.masses()[site], mass, 1e-13);
        assert_near(whole.centroid(site).unwrap()[1], first / mass, 1e-13);
        assert_near(whole.second_moments()[site], second, 1e-13);
    }
}

#[test]
fn a_grid_in_space_gives_a_cell_the_sum_of_its_voxels() {
    // Half of the grid has one value, and the cells have facets of many corners.
    let (side, sites) = (8, random(3, 60));
    let value = |at: usize| if at < 256 { 2.0 } else { (at * at % 7) as f64 };
    let (density, mut sums) =
        (Density::grid(&[side; 3], Vec::from_iter((0..512).map(value))).unwrap(), vec![[0.0; 2]; 60]);
    for at in 0..512 {
        let corner =
            |step: usize| [at / 64, at / 8 % 8, at % 8].map(|index| (index + step) as f64 / side as f64);
        let part = integrate(&sites, &Domain::cuboid(&corner(0), &corner(1)).unwrap(), &Density::uniform());
        for (site, [mass, second]) in sums.iter_mut().enumerate() {
            *mass += value(at) * part.masses()[site];
            *second += value(at) * part.second_moments()[site];
        }
    }
    for domain in [cube(3), cube_of_tetrahedra()] {
        let whole = integrate(&sites, &domain, &density);
        for (site, &[mass, second]) in sums.iter().enumerate() {
            assert_near(whole.masses()[site], mass, 1e-10);
            assert_near(whole.second_moments()[site], second, 1e-10);
        }
    }
}

#[test]
fn a_bad_value_is_an_error_that_names_its_point() {
    let diagram = Diagram::new(&random(2, 20), &cube(2)).unwrap();
    for density in
        [formula("0.5 - x0"), formula("sqrt(0.5 - x0)"), Density::from_fn(|x| 1.0 / f64::from(x[0] < 0.5))]
    {
        assert!(
            matches!(diagram.integrate(&density), Err(Error::DensityValue { point, .. }) if point[0] >= 0.5)
        );
    }
    assert!(matches!(diagram.integrate(&formula("-1")), Err(Error::DensityValue { .. })));
    assert!(matches!(diagram.integrate(&formula("x2")), Err(Error::FormulaAxis { axis: 2, .. })));
    let failing = Density::from_batches(|_, _| Err("no data".into()));
    assert!(diagram.integrate(&failing).unwrap_err().to_string().contains("no data"));
    assert!(Density::picture(2, [1.0, 1.0, 1.0]).is_err() && Density::picture(1, [-1.0]).is_err());
}

#[test]
fn a_sample_has_the_moments_of_its_density() {
    let mean =
        |sites: &Sites, of: fn(&[f64]) -> f64| sites.positions().map(of).sum::<f64>() / sites.len() as f64;
    let ramp = formula("x0").sample(&cube(2), 10_000, 0).unwrap();
    assert_near(mean(&ramp, |x| x[0]), 2.0 / 3.0, 0.015);
    let surface = Density::uniform().sample(&octahedron(), 10_000, 0).unwrap();
    assert!(surface.positions().all(|x| (x.iter().map(|x| x.abs()).sum::<f64>() - 1.0).abs() < 1e-14));
    assert_near(mean(&surface, |x| x[2] * x[2]), 1.0 / 6.0, 0.05);
    assert!(matches!(formula("0").sample(&cube(1), 1, 0), Err(Error::TotalMass { .. })));
}

#[test]
fn a_narrow_peak_is_counted_among_few_cells_or_many() {
    for (dim, count) in [(1, 2), (2, 3000), (3, 2), (3, 1000), (4, 2)] {
        let square = String::from_iter(
            [0.137, 0.611, 0.293, 0.779][..dim]
                .iter()
                .zip(0..)
                .map(|(at, axis)| format!("+(x{axis}-{at})^2")),
        );
        let peak = formula(&format!("1 + exp(-({square}) / 2e-6) / sqrt(2e-6 * pi)^{dim}"));
        assert_near(integrate(&random(dim, count), &cube(dim), &peak).mass(), 2.0, 1e-4);
    }
    let wide = Domain::cuboid(&[-300.0; 2], &[500.0; 2]).unwrap();
    assert_near(integrate(&random(2, 3), &wide, &Density::gaussian()).mass(), 1.0, 1e-6);
}

#[test]
fn jumps_are_followed_on_a_surface_and_in_four_dimensions() {
    // A sphere cuts a disc out of each face, whose distance from the center is 1/√3.
    let caps = integrate(&random(3, 5), &octahedron(), &formula("x0^2 + x1^2 + x2^2 < 0.4"));
    assert_near(caps.mass(), 8.0 * PI * (0.4 - 1.0 / 3.0), 1e-7);
    let orthant = integrate(&random(4, 30), &cube(4), &formula("x0^2 + x1^2 + x2^2 + x3^2 < 1"));
    assert_near(orthant.mass(), PI * PI / 32.0, 1e-4);
}

#[test]
fn a_pole_or_a_wild_formula_ends_with_its_error_admitted() {
    for (text, mass) in
        [("1/sqrt(x0)", 2.0), ("-log(x0*x1)", 2.0), ("1 + sin(1e9*x0)", 1.0), ("floor(1000*x0)", 499.5)]
    {
        let integrals = integrate(&random(2, 5), &cube(2), &formula(text));
        assert!(
            (integrals.mass() - mass).abs() <= integrals.errors().iter().sum::<f64>(),
            "{text}: {integrals:?}"
        );
    }
}

#[test]
fn a_cell_far_smaller_than_a_voxel_keeps_its_digits() {
    let density = Density::grid(&[2, 2, 2], [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 5.0]).unwrap();
    let corner = |axis: usize, step: f64| [0, 1, 2].map(|k| 0.5 + step * f64::from(k == axis));
    let sites = (0..3).flat_map(|axis| [-1.0, 1.0].map(|side| corner(axis, side * 0.5_f64.powi(40))));
    let integrals =
        integrate(&Sites::from_rows([[0.5; 3]].into_iter().chain(sites)).unwrap(), &cube(3), &density);
    assert_near(integrals.masses()[0], 5.0 * 0.5_f64.powi(123), 1e-12);
}

#[test]
fn vertices_at_one_place_keep_their_own_values() {
    let (domain, values) = (squares(&[[0.0, 0.0], [1.0, 0.0]]), [0.0, 0.0, 0.0, 0.0, 0.0, 3.0, 3.0, 0.0]);
    let jump = Density::mesh_values([1.0, 1.0, 1.0, 1.0, 3.0, 3.0, 3.0, 3.0], None).unwrap();
    assert_near(integrate(&random(2, 5), &domain, &jump).mass(), 4.0, 1e-14);
    let ramp = Density::mesh_values(values, None).unwrap().sample(&domain, 4000, 0).unwrap();
    assert_near(ramp.positions().map(|x| x[0]).sum::<f64>() / 4000.0, 5.0 / 3.0, 0.01);
}

#[test]
fn a_sample_of_a_grid_lies_in_its_voxels() {
    let density = Density::grid(&[2, 1, 3], [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]).unwrap();
    assert!(density.sample(&cube(3), 50, 0).unwrap().positions().all(|x| x[0] <= 0.5 && x[2] >= 2.0 / 3.0));
}

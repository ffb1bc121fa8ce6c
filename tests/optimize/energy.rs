use powercell::Energy;

use super::*;

const STEP: f64 = 1e-6;

fn cases() -> Vec<(Sites, Domain, Density)> {
    let weighted = |sites: Sites| {
        let weights: Vec<_> = (0..sites.len()).map(|site| 0.002 * (site % 3) as f64).collect();
        sites.with_weights(weights).unwrap()
    };
    vec![
        (weighted(random(1, 4)), cube(1), Density::gaussian()),
        (weighted(random(2, 6)), cube(2), Density::gaussian()),
        (weighted(random(2, 6)), cube(2), Density::picture(3, [1.0, 0.0, 2.0, 5.0, 3.0, 1.0]).unwrap()),
        (weighted(random(4, 5)), cube(4), Density::bowl()),
        (weighted(random(3, 6)), cube(3), Density::uniform()),
        (weighted(random(3, 6)), cube(3), waves(3, 5)),
        (weighted(random(3, 3)), torus(3), waves(3, 5)),
        (weighted(random(3, 6)), cube_of_tetrahedra(), waves(3, 5)),
        (weighted(random(2, 3)), torus(2), Density::bowl()),
        (weighted(moved(&random(2, 6), |x| 3.0 * x)), horseshoe(), Density::bowl()),
        (weighted(moved(&random(3, 6), |x| 2.0 * x - 1.0)), octahedron(), formula("2 + x0")),
    ]
}

/// The energies with one of the sites' numbers a step lower and a step higher: coordinates first, then weights.
fn around((sites, domain, density): &(Sites, Domain, Density), variable: usize) -> [Energy; 2] {
    [-STEP, STEP].map(|step| {
        let mut values = [sites.coordinates(), sites.weights().unwrap()].concat();
        values[variable] += step;
        let (coordinates, weights) = values.split_at(sites.coordinates().len());
        let sites = Sites::new(sites.dim(), coordinates).unwrap().with_weights(weights).unwrap();
        Energy::new(&Diagram::new(&sites, domain).unwrap(), density, &vec![0.1; sites.len()]).unwrap()
    })
}

#[test]
fn the_gradients_and_the_hessian_match_finite_differences() {
    for (index, case @ (sites, domain, density)) in cases().iter().enumerate() {
        let count = sites.len();
        let (energy, hessian) =
            Energy::with_hessian(&Diagram::new(sites, domain).unwrap(), density, &vec![0.1; count]).unwrap();
        let scale = energy.integrals.mass();
        for (variable, slope) in energy.site_gradient.iter().chain(&energy.weight_gradient).enumerate() {
            let [low, high] = around(case, variable);
            assert!(
                ((high.value - low.value) / (2.0 * STEP) - slope).abs() < 1e-7 * scale,
                "case {index}, variable {variable}"
            );
        }
        // Quadrature on facets stops at four digits.
        let accuracy = if energy.integrals.errors()[0] > 0.0 { 1e-4 } else { 1e-6 };
        let mut dense = vec![vec![0.0; count]; count];
        hessian.entries().for_each(|(row, column, value)| dense[row][column] += value);
        for (site, row) in dense.iter().enumerate() {
            let [low, high] = around(case, sites.coordinates().len() + site);
            for (other, entry) in row.iter().enumerate() {
                let slope = (high.weight_gradient[other] - low.weight_gradient[other]) / (2.0 * STEP);
                assert!(
                    (slope - entry).abs() < accuracy * scale.max(entry.abs()),
                    "case {index}: {slope}, {entry}"
                );
            }
        }
    }
}

#[test]
fn an_empty_cell_has_no_pull_on_its_site() {
    let diagram = Diagram::new(&Sites::new(1, [0.5, 9.0]).unwrap(), &cube(1)).unwrap();
    let (energy, hessian) = Energy::with_hessian(&diagram, &Density::uniform(), &[0.5, 0.5]).unwrap();
    assert_eq!((energy.site_gradient, energy.integrals.centroid(1)), (vec![0.0, 0.0], None));
    assert_eq!(hessian.newton_step(&energy.weight_gradient).unwrap(), [0.0, 0.0]);
}

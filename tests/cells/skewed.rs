//! Skewed periods.

use powercell::sample::white;
use powercell::{Density, Diagram, Domain, Quantize, Sites, Status, Transport, check};

const TRICLINIC: [f64; 9] = [2.0, 0.0, 0.0, 0.75, 1.5, 0.0, -0.5, 0.625, 1.25];

fn lattice(dim: usize, periods: &[f64]) -> Domain {
    Domain::from_periods(&vec![0.0; dim], periods).unwrap()
}

#[test]
fn the_cells_of_known_lattices_have_their_known_facets() {
    let body_centered = [-1.0, 1.0, 1.0, 1.0, -1.0, 1.0, 1.0, 1.0, -1.0];
    let checkerboard = [1.0, 1.0, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0, 0.0, 1.0, -1.0];
    for (dim, periods, facets, volume) in
        [(2, &[2.0, 0.0, 1.0, 3.0][..], 6, "6"), (3, &body_centered, 14, "4"), (4, &checkerboard, 24, "2")]
    {
        let diagram =
            Diagram::new(&Sites::new(dim, vec![0.1; dim]).unwrap(), &lattice(dim, periods)).unwrap();
        let found = diagram.cell(0, |cell| Ok((cell.facets()?.len(), cell.exact_volume()?.to_string())));
        assert_eq!(found.unwrap(), (facets, volume.into()));
    }
}

#[test]
fn many_weighted_sites_pass_the_checker() {
    let domain = lattice(2, &[1.0, 0.1, 0.45, 0.9]);
    let sites = white(&domain, 150, 1).unwrap();
    let weights = Vec::from_iter(sites.positions().map(|at| 0.05 * at[0] - 0.02 * at[1]));
    assert!(
        check::verify(&Diagram::new(&sites.with_weights(weights).unwrap(), &domain).unwrap())
            .unwrap()
            .is_valid()
    );
}

/// In this basis a cell starts as a parallelogram with two corners far outside the square that holds it in the end.
#[test]
fn nothing_is_left_in_a_far_corner_of_a_skewed_start() {
    let periods = [0.3, 0.0, 0.6, 0.3];
    let [x, y] = [0.27277393539545286, 0.2558479048793316];
    let sites = Sites::from_rows([[1.0 / 3.0, 0.0], [x, y], [-x, -y]]).unwrap();
    let sites = sites.with_weights([1.0 / 9.0, 0.1398637702622662, 0.028752659151155123]).unwrap();
    let diagram = Diagram::new(&sites, &Domain::from_periods(&[1e3; 2], &periods).unwrap()).unwrap();
    assert_eq!(diagram.map(|cell| Ok(cell.status())).unwrap(), [Status::Empty, Status::Ok, Status::Empty]);

    let (domain, square) = (lattice(2, &periods), lattice(2, &[0.3, 0.0, 0.0, 0.3]));
    for seed in 0..2000 {
        let count = 2 + seed as usize % 11;
        let weights = white(&Domain::cuboid(&[0.0], &[0.2]).unwrap(), count, !seed).unwrap();
        let sites = white(&domain, count, seed).unwrap().with_weights(weights.coordinates()).unwrap();
        let volumes = |domain| Diagram::new(&sites, domain).unwrap().map(|cell| cell.exact_volume());
        assert_eq!(volumes(&domain), volumes(&square), "seed {seed}");
    }
}

#[test]
fn a_cubic_lattice_in_a_bad_basis_has_the_cells_of_the_box() {
    for (dim, count) in [(3, 200), (8, 30), (16, 10)] {
        let cube = Domain::unit_cube(dim).unwrap().periodic(0..dim).unwrap();
        let entry =
            |at: usize| if at % dim <= at / dim { ((at / dim - at % dim) * 7 + 1) as f64 } else { 0.0 };
        let (sites, sheared) =
            (white(&cube, count, 2).unwrap(), lattice(dim, &Vec::from_iter((0..dim * dim).map(entry))));
        let [plain, skewed] = [&cube, &sheared].map(|domain| Diagram::new(&sites, domain).unwrap());
        for point in
            white(&Domain::cuboid(&vec![-5.0; dim], &vec![5.0; dim]).unwrap(), 20, 3).unwrap().positions()
        {
            assert_eq!(skewed.locate(point), plain.locate(point));
        }
        if dim == 3 {
            assert_eq!(skewed.map(|cell| cell.exact_volume()), plain.map(|cell| cell.exact_volume()));
        }
    }
}

#[test]
fn a_density_is_read_in_the_home_cell() {
    let domain = lattice(3, &TRICLINIC);
    let sites = white(&Domain::cuboid(&[-9.0; 3], &[9.0; 3]).unwrap(), 5, 4).unwrap();
    let mass = |formula: &str| {
        let integrals =
            Diagram::new(&sites, &domain).unwrap().integrate(&formula.parse::<Density>().unwrap());
        integrals.unwrap().masses().iter().sum::<f64>()
    };
    let (picture, flat) = (Density::picture(2, [1.0, 2.0]).unwrap(), lattice(2, &[1.0, 0.0, 0.5, 1.0]));
    assert!(Diagram::new(&white(&flat, 1, 0).unwrap(), &flat).unwrap().integrate(&picture).is_err());
    // The cell has the volume 3.75, its middle at x0 = 1.125, and its top at x2 = 1.25.
    assert!((mass("1 + x0") - 3.75 * 2.125).abs() < 1e-12);
    assert!((mass("x2 < 0.25") - 0.75).abs() < 1e-12);
}

#[test]
fn transport_and_quantization_converge() {
    let domain = lattice(3, &TRICLINIC);
    let droplet = white(&Domain::cuboid(&[7.0; 3], &[7.1; 3]).unwrap(), 60, 5).unwrap();
    let plan = Transport::new().run(&droplet, &domain).unwrap();
    let volumes = Diagram::new(&plan.sites, &domain).unwrap().map(|cell| cell.volume()).unwrap();
    assert!(volumes.iter().all(|volume| (volume * 60.0 / 3.75 - 1.0).abs() < 1e-6));

    // Four hexagons fit this period exactly, and each has the second moment 5A²/(18√3).
    let (hexagonal, area) = (lattice(2, &[2.0, 0.0, 1.0, 3_f64.sqrt()]), 3_f64.sqrt() / 2.0);
    let start = Sites::from_rows([[0.1, 0.0], [1.0, 0.1], [0.4, 0.9], [7.5, 0.8]]).unwrap();
    let moved = Quantize::new().run(&start, &hexagonal).unwrap().sites;
    let moments = Diagram::new(&moved, &hexagonal).unwrap().map(|cell| cell.second_moment()).unwrap();
    assert!((moments.iter().sum::<f64>() / 4.0 - 5.0 * area * area / (18.0 * 3_f64.sqrt())).abs() < 1e-6);
}

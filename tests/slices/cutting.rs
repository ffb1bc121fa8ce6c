use powercell::{Density, Domain, Error, Hyperplane, Sites, Slice};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{assert_close, cube_mesh, in_cube, lattice, random_sites, slice};

fn total(slice: &Slice) -> f64 {
    slice.pieces().iter().map(|piece| piece.volume().unwrap()).sum()
}

/// What each of `count` sites has, when site k stands for `site(k)`.
fn shares(slice: &Slice, count: usize, site: impl Fn(usize) -> usize) -> Vec<f64> {
    let mut shares = vec![0.0; count];
    slice.pieces().iter().for_each(|piece| shares[site(piece.site())] += piece.volume().unwrap());
    shares
}

#[track_caller]
fn assert_same_shares(found: &[f64], expected: &[f64]) {
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected));
}

/// Sites and hyperplanes on a grid of quarters, where ties of every kind are common.
fn tied_cases(count: u64) -> impl Iterator<Item = (Sites, Vec<Hyperplane>)> {
    (0..count).map(|seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (dim, count) = (random.random_range(2..=4), random.random_range(1..12));
        let cuts = random.random_range(1..dim);
        let mut steps = |count, low: i32, high: i32, step: f64| -> Vec<f64> {
            (0..count).map(|_| f64::from(random.random_range(low..=high)) * step).collect()
        };
        let sites = Sites::new(dim, steps(dim * count, 0, 4, 0.25)).unwrap();
        let sites = sites.with_weights(steps(count, 0, (seed % 3) as i32, 0.0625)).unwrap();
        let plane = |axis: usize| {
            let mut normal = steps(dim, -((seed % 4) as i32), (seed % 4) as i32, 1.0);
            normal[..axis].fill(0.0);
            normal[axis] = 1.0;
            Hyperplane::new(normal, steps(1, 0, 4, 0.25)[0])
        };
        (sites, (0..cuts).map(plane).collect())
    })
}

#[test]
fn an_upright_slice_is_the_power_diagram_of_the_projected_sites() {
    for (dim, rank, grid) in
        [(2, 1, 8.0), (3, 2, 4.0), (4, 3, 1024.0), (5, 3, 4.0), (6, 4, 64.0), (14, 2, 1024.0)]
    {
        let rounded = random_sites(dim, 60, 1)
            .coordinates()
            .iter()
            .map(|x| (x * grid).round() / grid)
            .collect::<Vec<_>>();
        let sites = Sites::new(dim, rounded).unwrap();
        let depths =
            sites.positions().map(|site| -site[rank..].iter().map(|x| (x - 0.5).powi(2)).sum::<f64>());
        let projected = Sites::from_rows(sites.positions().map(|site| &site[..rank])).unwrap();
        let projected = in_cube(&projected.with_weights(depths.collect::<Vec<_>>()).unwrap());
        let planes: Vec<_> = (rank..dim).map(|axis| Hyperplane::at(axis, 0.5)).collect();
        let slice = in_cube(&sites).slice(&planes).unwrap();

        let volumes = projected.map(|cell| Ok(cell.exact_volume()?.to_string())).unwrap();
        let owners: Vec<_> = (0..60).filter(|&site| volumes[site] != "0").collect();
        assert_eq!(slice.pieces().iter().map(|piece| piece.site()).collect::<Vec<_>>(), owners);
        let facets = projected.map_sites(&owners, |cell| Ok(cell.facets()?.len())).unwrap();
        assert_eq!(slice.pieces().iter().map(|piece| piece.facets().len()).collect::<Vec<_>>(), facets);
        let complex = projected.complex().unwrap();
        assert!(slice.vertices().map(|at| &at[..rank]).eq(complex.vertices().iter().map(|at| at.position())));
        assert_close(total(&slice), 1.0);
    }
}

#[test]
fn oblique_slices_fill_the_known_sections_of_cubes() {
    // A regular hexagon and a regular octahedron.
    for (dim, volume) in [(3, 0.75 * 3_f64.sqrt()), (4, 4.0 / 3.0)] {
        for sites in [random_sites(dim, 200, 2), lattice(dim, 4)] {
            let diagram = in_cube(&sites);
            let slice = diagram.slice(&[Hyperplane::new(vec![-3.0; dim], -1.5 * dim as f64)]).unwrap();
            assert_close(total(&slice), volume);
            slice.origin().iter().for_each(|&coordinate| assert_close(coordinate, 0.5));
            let vertices: Vec<_> = slice.vertices().collect();
            for piece in slice.pieces() {
                let corners = piece.facets().concat();
                let mean =
                    |axis| corners.iter().map(|&at| vertices[at][axis]).sum::<f64>() / corners.len() as f64;
                assert_eq!(diagram.locate(&(0..dim).map(mean).collect::<Vec<_>>()), Ok(piece.site()));
            }
        }
    }
}

#[test]
fn a_slice_along_facets_or_walls_gives_each_piece_once() {
    let diagram = in_cube(&lattice(4, 2));
    let owners = |planes: &[Hyperplane]| {
        let slice = diagram.slice(planes).unwrap();
        assert_close(total(&slice), 1.0);
        slice.pieces().iter().map(|piece| piece.site()).collect::<Vec<_>>()
    };
    let at = Hyperplane::at;
    assert_eq!(owners(&[at(3, 0.0)]), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(owners(&[at(3, 0.5)]), [0, 1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(owners(&[at(3, 0.5_f64.next_up())]), [8, 9, 10, 11, 12, 13, 14, 15]);
    assert_eq!(owners(&[at(3, 1.0), at(0, 0.5), at(3, 1.0)]), [8, 10, 12, 14]);
}

#[test]
fn a_cube_is_cut_alike_as_a_box_as_halfspaces_and_as_a_mesh() {
    for (sites, planes) in tied_cases(150) {
        let (dim, count) = (sites.dim(), sites.len());
        let row = |wall: usize| {
            let normal = (0..dim).map(move |axis| f64::from(axis == wall / 2) * [-3.0, 3.0][wall % 2]);
            normal.chain([[0.0, 3.0][wall % 2]])
        };
        let walls = Domain::from_halfspaces(dim, &(0..2 * dim).flat_map(row).collect::<Vec<_>>()).unwrap();
        let boxed = in_cube(&sites).slice(&planes).unwrap();
        assert_close(total(&boxed), total(&in_cube(&lattice(dim, 1)).slice(&planes).unwrap()));
        for domain in [walls, cube_mesh(dim)] {
            let other = slice(&sites, &domain, &planes);
            assert_same_shares(&shares(&other, count, |site| site), &shares(&boxed, count, |site| site));
        }
    }
}

#[test]
fn a_periodic_slice_is_that_of_the_sites_and_their_copies() {
    for (case, (sites, planes)) in tied_cases(200).enumerate() {
        let (dim, count) = (sites.dim(), sites.len());
        let (wrapping, planes) = (1 + case % dim, if case % 7 == 0 { &[] } else { &planes[..] });
        let copies = 3_usize.pow(wrapping as u32);
        let copy = |at: usize| {
            let shift = move |axis: usize| {
                (at % copies / 3_usize.pow(axis as u32) % 3) as f64 - f64::from(axis < wrapping)
            };
            sites.position(at / copies).iter().enumerate().map(move |(axis, x)| x + shift(axis))
        };
        let weights: Vec<_> = (0..count * copies).map(|at| sites.weight(at / copies)).collect();
        let tiled = Sites::new(dim, (0..count * copies).flat_map(copy).collect::<Vec<_>>()).unwrap();
        let tiled = in_cube(&tiled.with_weights(weights).unwrap()).slice(planes).unwrap();
        let periodic = slice(&sites, &Domain::unit_cube(dim).unwrap().periodic(0..wrapping).unwrap(), planes);
        assert_same_shares(&shares(&periodic, count, |site| site), &shares(&tiled, count, |at| at / copies));
    }
}

#[test]
fn a_surface_is_cut_into_curves_unless_some_of_it_lies_in_the_plane() {
    let corners = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    let surface = Domain::from_mesh(3, &corners, 3, &[0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3]).unwrap();
    let cut = |plane| slice(&random_sites(3, 30, 3), &surface, &[plane]);
    let (across, through_edge) = (cut(Hyperplane::at(2, 0.5)), cut(Hyperplane::new([1.0, -1.0, 0.0], 0.0)));
    let base = cut(Hyperplane::at(2, 0.0));
    assert_eq!((across.rank(), through_edge.rank(), base.rank()), (1, 1, 2));
    assert_close(total(&across), 1.0 + 0.5_f64.sqrt());
    assert_close(total(&through_edge), 1.0 + 0.5_f64.sqrt() + 1.5_f64.sqrt());
    assert_close(total(&base), 0.5);
}

#[test]
fn the_masses_of_the_pieces_sum_to_the_integral_over_the_section() {
    for (dim, integral) in [(2, 0.25), (3, 0.125), (4, 0.0625), (5, 0.03125)] {
        let slice = in_cube(&random_sites(dim, 20, 6)).slice(&[Hyperplane::at(0, 0.5)]).unwrap();
        let masses = slice.masses(&Density::polynomial([(1.0, vec![1; dim])])).unwrap();
        assert_close(masses.iter().sum(), integral);
    }
}

#[test]
fn scaling_and_moving_a_diagram_keeps_its_slices() {
    let coordinates =
        random_sites(3, 40, 4).coordinates().iter().map(|x| (x * 64.0).round()).collect::<Vec<_>>();
    let cut = |scale: f64, start: f64| {
        let sites =
            Sites::new(3, coordinates.iter().map(|x| (start + x) * scale).collect::<Vec<_>>()).unwrap();
        let domain = Domain::cuboid(&[start * scale; 3], &[(start + 64.0) * scale; 3]).unwrap();
        let slice = slice(&sites, &domain, &[Hyperplane::new([1.0, 2.0, -4.0], -(start + 7.0) * scale)]);
        shares(&slice, 40, |site| site).iter().map(|share| share / scale / scale).collect::<Vec<_>>()
    };
    for (scale, start) in [(2_f64.powi(-480), 0.0), (2_f64.powi(480), 0.0), (1.0, 1e15)] {
        assert_same_shares(&cut(scale, start), &cut(1.0, 0.0));
    }
}

#[test]
fn hyperplanes_may_miss_but_must_make_sense() {
    let diagram = in_cube(&random_sites(3, 10, 5));
    let (at, cut) =
        (Hyperplane::at, |planes: &[Hyperplane]| diagram.slice(planes).map(|slice| slice.pieces().len()));
    assert_eq!(cut(&[at(0, 1.5)]), Ok(0));
    assert_eq!(cut(&[at(0, 0.25), at(0, 0.5)]), Ok(0));
    assert_eq!(cut(&[Hyperplane::new([1.0, 1.0, 0.0], 2.0)]), Ok(0));
    assert!(matches!(cut(&[at(3, 0.5)]), Err(Error::Index { .. })));
    assert!(matches!(cut(&[at(0, 0.5), at(1, f64::NAN)]), Err(Error::NotFinite { row: 1, .. })));
    assert!(matches!(cut(&[Hyperplane::new([1.0], 0.5)]), Err(Error::Mismatch { .. })));
    assert!(matches!(cut(&[Hyperplane::new([0.0; 3], 0.0)]), Err(Error::Unsupported { .. })));
    assert!(matches!(cut(&[at(0, 0.5), at(1, 0.5), at(2, 0.5)]), Err(Error::Unsupported { .. })));
}

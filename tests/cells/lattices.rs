//! The Voronoi cells of lattices, whose faces are known.

use crate::*;

/// The volume and the face counts of the cell in the middle of the grid points that `keep` selects.
fn middle_cell(dim: usize, side: usize, keep: impl Fn(&[i32]) -> bool) -> (f64, Vec<usize>) {
    let centered =
        |point: Vec<f64>| point.iter().map(|&value| value as i32 - side as i32 / 2).collect::<Vec<_>>();
    let points: Vec<_> = grid(dim, side).into_iter().map(centered).filter(|point| keep(point)).collect();
    let sites = Sites::new(dim, points.concat().into_iter().map(f64::from).collect::<Vec<_>>()).unwrap();
    let read = |cell: &powercell::Cell| {
        let shape = cell.shape()?;
        assert_eq!(cell.facets()?.len(), shape.facets().len());
        assert_close(rounded(&cell.exact_volume()?), cell.volume()?, 1e-13);
        Ok((rounded(&cell.exact_volume()?), (0..dim).map(|dim| shape.faces(dim).len()).collect()))
    };
    diagram(&sites, &cube(dim, -9.0, 9.0)).cell(sites.len() / 2, read).unwrap()
}

fn even_sum(point: &[i32]) -> bool {
    point.iter().sum::<i32>() % 2 == 0
}

#[test]
fn the_cubic_lattice_has_cubes() {
    assert_eq!(middle_cell(3, 5, |_| true), (1.0, vec![8, 12, 6]));
    assert_eq!(middle_cell(5, 3, |_| true), (1.0, vec![32, 80, 80, 40, 10]));
}

#[test]
fn the_body_centered_lattice_has_truncated_octahedra() {
    assert_eq!(
        middle_cell(3, 7, |point| point.iter().all(|value| (value - point[0]) % 2 == 0)),
        (4.0, vec![24, 36, 14])
    );
}

#[test]
fn the_face_centered_lattice_has_rhombic_dodecahedra() {
    assert_eq!(middle_cell(3, 5, even_sum), (2.0, vec![14, 24, 12]));
}

#[test]
fn the_d4_lattice_has_24_cells() {
    assert_eq!(middle_cell(4, 5, even_sum), (2.0, vec![24, 96, 96, 24]));
}

#[test]
fn a_rotated_lattice_tiles_its_box_exactly() {
    let turn = |point: &Vec<f64>| {
        [
            0.6 * point[0] - 0.8 * point[1],
            0.48 * point[0] + 0.36 * point[1] - 0.8 * point[2],
            0.64 * point[0] + 0.48 * point[1] + 0.6 * point[2],
        ]
    };
    let diagram = diagram(&Sites::from_rows(grid(3, 4).iter().map(turn)).unwrap(), &cube(3, -3.0, 6.0));
    assert_tiles(&diagram, 729.0);
    assert_eq!(exact_volumes(&diagram).iter().sum::<BigRational>(), rational(729.0));
}

#[test]
fn the_cells_of_a_cube_share_one_vertex_and_one_merged_dual() {
    let diagram = diagram(&Sites::from_rows(grid(3, 2)).unwrap(), &cube(3, 0.0, 1.0));
    let (complex, all) = (diagram.complex().unwrap(), (0..8).collect::<Vec<_>>());
    assert_eq!((complex.vertices().len(), complex.vertices()[13].sites()), (27, &all[..]));
    assert_eq!(complex.vertices()[0].walls(), [0, 2, 4]);
    assert_eq!(diagram.restricted_cells().unwrap().iter().collect::<Vec<_>>(), [[0, 1, 2, 3, 4, 5, 6, 7]]);

    // Oriented positively, the simplices' volumes sum to the cube's.
    let six_volumes = |simplex: &[u32]| {
        let at = |corner: usize, axis: usize| diagram.sites().position(simplex[corner] as usize)[axis % 3];
        let edge = |corner: usize, axis: usize| at(corner, axis) - at(0, axis);
        (0..3)
            .map(|k| edge(1, k) * (edge(2, k + 1) * edge(3, k + 2) - edge(2, k + 2) * edge(3, k + 1)))
            .sum::<f64>()
    };
    assert_eq!(diagram.restricted_simplices().unwrap().iter().map(six_volumes).sum::<f64>(), 6.0);
}

//! Delaunay triangulations in five dimensions: of random sites, and of a cube's corners, which all tie.

use powercell::{Domain, Sites, Triangulation, sample};

fn main() -> powercell::Result<()> {
    let random = Triangulation::new(&sample::white(&Domain::unit_cube(5)?, 300, 0)?)?;
    let hull = (0..random.len()).flat_map(|simplex| random.neighbors(simplex)).filter(Option::is_none);
    println!("300 random sites: {} simplices, {} facets on the hull", random.len(), hull.count());
    println!("simplex 0 joins {:?}, around {:.3?}", random.simplex(0), random.dual_vertex(0));

    let corners = (0..32).map(|corner| [0, 1, 2, 3, 4].map(|axis| f64::from(corner >> axis & 1)));
    let cube = Triangulation::new(&Sites::from_rows(corners)?)?;
    println!(
        "a cube: {} simplices, which merge into {} cell",
        cube.len(),
        cube.merged_cells().iter().count()
    );
    Ok(())
}

//! Five weighted sites in a square: each cell's area and neighbors, and a picture in `diagram.svg`.

use powercell::io::{Drawing, Output, Style};
use powercell::{Diagram, Domain, Sites};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sites = Sites::from_rows([[0.2, 0.2], [0.8, 0.3], [0.5, 0.5], [0.3, 0.8], [0.8, 0.8]])?;
    let sites = sites.with_weights([0.0, 0.0, 0.05, 0.0, -0.02])?;
    let diagram = Diagram::new(&sites, &Domain::unit_cube(2)?)?;

    let lines = diagram.map(|cell| {
        let neighbors: Vec<_> = cell.facets()?.iter().map(|facet| facet.neighbor()).collect();
        Ok(format!("site {}: area {:.4}, beside {neighbors:?}", cell.site(), cell.volume()?))
    })?;
    println!("{}", lines.join("\n"));

    let mut out = Output::create(std::env::args().nth(1).unwrap_or("diagram.svg".into()))?;
    Drawing::cells(&diagram)?.write_svg(&mut out, &Style::new())?;
    Ok(out.finish()?)
}

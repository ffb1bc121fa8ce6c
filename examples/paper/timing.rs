//! The cost and the size of Voronoi diagrams in the unit cube.

use powercell::io::Plot;
use powercell::{Density, Diagram, Domain, sample};

use crate::{Outcome, Run, timed};

/// Each dimension with its most sites. Each of the smaller runs has a quarter of the sites of the next.
const LARGEST: [(usize, usize); 5] = [(2, 1_024_000), (3, 256_000), (4, 16_000), (5, 8_000), (6, 4_000)];

/// The rows of the paper's Table 1.
const ROWS: [(usize, [usize; 3]); 3] =
    [(2, [10_000, 100_000, 1_000_000]), (3, [10_000, 100_000, 250_000]), (4, [1_000, 10_000, 15_000])];

/// Time, vertices and facets against the number of sites.
pub fn scaling(run: &Run) -> Outcome {
    let mut rows = Vec::new();
    for noise in ["white", "blue"] {
        let titles = ["processor seconds", "vertices of all cells", "facets of all cells"];
        let mut plots =
            titles.map(|title| Plot::new(&format!("sites ({noise} noise)"), title).log_x().log_y());
        for (dim, largest) in LARGEST {
            let (cube, mut curve) = (Domain::unit_cube(dim)?, Vec::new());
            for count in [64, 16, 4, 1].map(|share| run.sites(largest / share)) {
                let sites = match noise {
                    "white" => sample::white(&cube, count, 0)?,
                    _ => sample::blue(&cube, count, 0)?.sites,
                };
                let (_, seconds) = timed(|| Diagram::new(&sites, &cube)?.map(|cell| Ok(cell.status())))?;
                let sizes = Diagram::new(&sites, &cube)?
                    .map(|cell| Ok([cell.vertex_count()?, cell.facets()?.len()]))?;
                let [vertices, facets] =
                    [0, 1].map(|kind| sizes.iter().map(|size| size[kind]).sum::<usize>());
                rows.push(format!("{noise},{dim},{count},{seconds:.4},{vertices},{facets}"));
                curve.push((count as f64, [seconds, vertices as f64, facets as f64]));
            }
            for (kind, plot) in plots.iter_mut().enumerate() {
                *plot = plot.clone().curve(&format!("{dim}-D"), curve.iter().map(|at| [at.0, at.1[kind]]));
            }
        }
        run.plots(&format!("scaling-{noise}"), &plots)?;
    }
    run.table("scaling", "noise,dim,sites,seconds,vertices,facets", &rows)
}

/// The time of each phase. Cells are not stored, so each integration includes clipping them again.
pub fn table(run: &Run) -> Outcome {
    let mut rows = Vec::new();
    for (dim, count) in ROWS.into_iter().flat_map(|(dim, counts)| counts.map(|count| (dim, run.sites(count))))
    {
        let cube = Domain::unit_cube(dim)?;
        let sites = sample::white(&cube, count, 0)?;
        let (diagram, tree) = timed(|| Diagram::new(&sites, &cube))?;
        let (_, cells) = timed(|| diagram.map(|cell| Ok(cell.status())))?;
        let mut row = format!("{dim},{count},{tree:.4},{cells:.4}");
        let by_quadrature = [3, 5].map(|order| Density::from_fn(|_| 1.0).with_order(order));
        for density in [Ok(Density::uniform())].into_iter().chain(by_quadrature) {
            let (integrals, seconds) = timed(|| diagram.integrate(&density?))?;
            assert!((integrals.mass() - 1.0).abs() < 1e-9, "the cells fill the cube");
            row += &format!(",{seconds:.4}");
        }
        rows.push(row);
    }
    run.table("table", "dim,sites,tree,cells,closed_form,degree_3,degree_5", &rows)
}

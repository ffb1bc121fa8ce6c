//! Slices of the quantized diagrams, colored by the volumes of the whole cells.

use powercell::io::{Color, Cutaway, Drawing, Reader, Style};
use powercell::{Diagram, Domain, Hyperplane};

use crate::{Outcome, Run};

const AXES: [&str; 4] = ["x", "y", "z", "t"];

pub fn draw(run: &Run) -> Outcome {
    for name in ["uniform", "gaussian", "cone"] {
        let sites = Reader::new().sites(run.folder.join(format!("{name}.npy")))?.value;
        let diagram = Diagram::new(&sites, &Domain::unit_cube(4)?)?;
        let volumes = diagram.map(|cell| cell.volume())?;
        for (axis, value) in [(3, 0.0), (3, 0.5), (3, 1.0), (0, 0.0)] {
            let slice = diagram.slice(&[Hyperplane::at(axis, value)])?;
            let drawing = Drawing::slice(&slice)?.with_quantity("4-D cell volume", &*volumes)?;
            let style = Style::new().title(format!("{name}, {} = {value}", AXES[axis])).names(AXES);
            let style = style.color(Color::Quantity("4-D cell volume".into()));
            let style = match name {
                "gaussian" => style.cutaway(Cutaway::Corner),
                // The cone's axis runs through the corner at 0, so it meets the walls there.
                "cone" => style.view(230.0, if axis == 0 { 25.0 } else { -25.0 }),
                _ => style,
            };
            run.write(&format!("{name}-{}{value}.svg", AXES[axis]), |out| drawing.write_svg(out, &style))?;
        }
    }
    Ok(())
}

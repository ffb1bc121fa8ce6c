//! The flags that give the density.

use std::path::PathBuf;

use clap::Args;
use powercell::io::read_picture;
use powercell::{Density, Domain};

use crate::failure::{Failure, Outcome};

#[derive(Args)]
#[command(next_help_heading = "Density")]
pub struct DensityFlags {
    /// uniform, gaussian, cone, bowl, or a formula such as '1 + x0*x1 + sin(x3)' [default: uniform]
    #[arg(long, value_name = "NAME|FORMULA", allow_hyphen_values = true, group = "rho")]
    density: Option<Density>,
    /// A PNG, JPEG or PGM picture, stretched over a 2-D domain's box; dark is dense
    #[arg(long, value_name = "FILE", group = "rho")]
    density_image: Option<PathBuf>,
    /// The degree of the quadrature, from 1 to 15 [default: 9 in 1-D and 2-D, 7 in 3-D, 5 above]
    #[arg(long, value_name = "K")]
    order: Option<usize>,
    /// Make the quadrature finer, from 0 to 3; each level allows 8 times the subdivisions
    #[arg(long, value_name = "L", default_value_t = 0)]
    refine: usize,
}

impl DensityFlags {
    /// Whether the density is other than the default.
    pub fn is_given(&self) -> bool {
        self.density_image.is_some() || self.density.as_ref().is_some_and(|density| !density.is_uniform())
    }

    /// The density, to be used on this domain.
    pub fn read(&self, domain: &Domain) -> Outcome<Density> {
        let density = match &self.density_image {
            Some(path) if domain.dim() != 2 => {
                let (path, dim) = (path.display(), domain.dim());
                return Err(Failure::refused(format!("{path}: a picture is 2-D, but the domain is {dim}-D")));
            }
            Some(path) => {
                let picture = read_picture(path)?;
                Density::picture(picture.width, picture.values)?
            }
            None => self.density.clone().unwrap_or_default(),
        };
        let density = density.with_refinement(self.refine)?;
        Ok(match self.order {
            Some(order) => density.with_order(order)?,
            None => density,
        })
    }
}

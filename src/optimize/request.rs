//! What an optimizer asks of one diagram, and how that and its answers travel between processes, as doubles.

use crate::integrate::{Contact, Tabulation, tabulate_by_dual};
use crate::sites::check_equal;
use crate::{Density, Diagram, Domain, Error, Integrals, Result, Sites};

/// How often a quadrature may be sharpened, the last time only to check another.
pub(super) const SHARPEST: usize = 4;

const BAD_REQUEST: Error = Error::Unsupported { what: "a request that no transport in this domain made" };
const BAD_ANSWER: Error = Error::Unsupported { what: "an answer that no worker gave to this request" };

pub(super) struct Request<'a> {
    pub sites: &'a Sites,
    pub has_contacts: bool,
    /// A cell's mass and volume, times these, must add up to the `floor`.
    pub mixture: [f64; 2],
    pub floor: f64,
}

impl Request<'_> {
    /// Integrates some cells or all, unless one is below the floor.
    pub fn serve(
        &self,
        domain: &Domain,
        density: &Density,
        cells: Option<&[usize]>,
    ) -> Result<Option<Tabulation>> {
        let Self { sites, has_contacts, mixture: [scale, constant], floor } = *self;
        let suits = |mass: f64, volume: f64| scale * mass + constant * volume >= floor;
        if let Some(grid) = density.voxels().filter(|_| density.aim().is_blurred) {
            // Only an empty cell is known to be below the floor before it is weighed.
            let uniform = Self { mixture: [0.0, 1.0], floor: floor.min(f64::MIN_POSITIVE), ..*self };
            let Some(mut found) = uniform.serve(domain, &Density::uniform(), None)? else { return Ok(None) };
            grid.weigh(domain, &mut found);
            return Ok(Integrals::all_suit(domain.dim(), &found.0, &suits).then_some(found));
        }
        let by_dual =
            (has_contacts && cells.is_none()).then(|| tabulate_by_dual(sites, domain, density, &suits));
        let clipped = || Diagram::new(sites, domain)?.tabulate(density, cells, has_contacts, &suits);
        match by_dual.flatten().unwrap_or_else(clipped) {
            Err(Error::Stopped) => Ok(None),
            found => found.map(Some),
        }
    }

    /// A header, the positions and the weights. Workers have the density, and need only be told how sharp its quadrature is.
    pub fn encode(&self, density: &Density) -> Vec<f64> {
        let Self { sites, has_contacts, mixture: [scale, constant], floor } = *self;
        let header =
            [sites.dim() as f64, density.aim().sharpness as f64, has_contacts.into(), scale, constant, floor];
        let weights = (0..sites.len()).map(|site| sites.weight(site));
        header.iter().chain(sites.coordinates()).copied().chain(weights).collect()
    }

    /// Puts the [answers](answer) for all shares together.
    pub fn join(&self, answers: &[Vec<f64>]) -> Result<Option<Tabulation>> {
        let (count, width) = (self.sites.len(), Integrals::width(self.sites.dim()));
        let (mut table, mut contacts) = (Vec::with_capacity(count * width), Vec::new());
        for answer in answers {
            let [first, end, rest @ ..] = answer.as_slice() else { return Ok(None) };
            check_equal("the first site of a worker's answer", table.len() / width, *first as usize)?;
            let length = ((end - first) as usize).saturating_mul(width);
            let (rows, links) = rest.split_at_checked(length).ok_or(BAD_ANSWER)?;
            table.extend_from_slice(rows);
            for link in links.chunks(4) {
                let &[site, rival, measure, mass] = link else { return Err(BAD_ANSWER) };
                contacts.push(Contact { sites: [site as u32, rival as u32], measure, mass });
            }
        }
        check_equal("the number of cells in the workers' answers", count, table.len() / width)?;
        let is_pair =
            |Contact { sites: [site, rival], .. }: &Contact| site < rival && (*rival as usize) < count;
        if contacts.iter().all(is_pair) { Ok(Some((table, contacts))) } else { Err(BAD_ANSWER) }
    }
}

/// The range of one share of a request's sites, their rows, and their contacts. It is empty if a cell is below the floor.
pub(super) fn answer(
    domain: &Domain,
    density: &Density,
    request: &[f64],
    [share, shares]: [usize; 2],
) -> Result<Vec<f64>> {
    let &[dim, sharpness, has_contacts, scale, constant, floor, ref rest @ ..] = request else {
        return Err(BAD_REQUEST);
    };
    if dim != domain.dim() as f64 || !(0.0..=SHARPEST as f64).contains(&sharpness) {
        return Err(BAD_REQUEST);
    } else if share >= shares {
        return Err(Error::Index { what: "share", index: share, len: shares });
    }
    let (positions, weights) = rest.split_at(rest.len() / (domain.dim() + 1) * domain.dim());
    let sites = Sites::new(domain.dim(), positions)?.with_weights(weights)?;
    let density = (0..sharpness as usize).fold(density.clone(), |density, _| density.sharpened());
    let [first, end] =
        [share, share + 1].map(|at| (at as u128 * sites.len() as u128 / shares as u128) as usize);
    let request =
        Request { sites: &sites, has_contacts: has_contacts != 0.0, mixture: [scale, constant], floor };
    let Some((table, contacts)) = request.serve(domain, &density, Some(&Vec::from_iter(first..end)))? else {
        return Ok(Vec::new());
    };
    let link = |Contact { sites: [site, rival], measure, mass }| [site.into(), rival.into(), measure, mass];
    Ok([first as f64, end as f64]
        .into_iter()
        .chain(table)
        .chain(contacts.into_iter().flat_map(link))
        .collect())
}

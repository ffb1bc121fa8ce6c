//! Whose cell lies across a facet.
//!
//! Where several bisectors hold a whole facet, all but one belong to cells without volume. The site that gains
//! fastest beyond the facet is the true neighbor.

use super::placement::CellFrame;
use crate::domain::{Mesh, basis};
use crate::exact::{Dyadic, Point, Sign};
use crate::polytope::{Bisector, Constraint, Dim, Frame, Image};

/// Calls `found` with each wall or rival across a piece's facet, on all of which the `touching` constraints hold
/// with equality too. A wall comes with the number that users know it by.
pub(super) fn across(
    frame: &CellFrame,
    facet: Constraint,
    touching: &[Constraint],
    mut found: impl FnMut(Constraint),
) {
    let domain = &frame.placement.domain;
    match (facet, frame.simplex.zip(domain.mesh())) {
        (Constraint::Bisector(_), _) if touching.is_empty() => found(facet),
        (Constraint::Bisector(_), _) => {
            let outward = frame.row(facet).normal;
            let gain = |&other: &Constraint| (Dyadic::dot(&frame.row(other).normal, &outward), other);
            found(winner(gain(&facet), touching.iter().map(gain)));
        }
        (Constraint::Wall(wall), None) if domain.is_periodic(wall as usize / 2) => {
            let image = Image::HOME.shifted(wall as usize / 2, if wall % 2 == 0 { -1 } else { 1 });
            found(Constraint::Bisector(Bisector { rival: frame.owner, image }));
        }
        (Constraint::Wall(_), None) => found(facet),
        (Constraint::Wall(corner), Some((simplex, mesh)))
            if mesh.across(simplex, corner).next().is_none() =>
        {
            found(Constraint::Wall(mesh.wall(simplex, corner)));
        }
        (Constraint::Wall(_), Some(_)) if touching.is_empty() => {}
        (Constraint::Wall(corner), Some((simplex, mesh))) => {
            in_other_simplices(frame, mesh, (simplex, corner), touching).into_iter().for_each(found);
        }
    }
}

/// The rivals that own the simplices beyond a side, next to a facet that lies along it.
///
/// Differences of power are affine and vanish on the side, so the far corner of each simplex decides. Where the owner
/// has several of the simplices around the side, only the first of them reports the rivals.
fn in_other_simplices(
    frame: &CellFrame,
    mesh: &Mesh,
    (simplex, corner): (u32, u32),
    touching: &[Constraint],
) -> Vec<Constraint> {
    let own = Constraint::Bisector(Bisector { rival: frame.owner, image: Image::HOME });
    let mut rivals = Vec::new();
    for (other, far) in mesh.across(simplex, corner) {
        let far = Point { numerators: Dyadic::differences(far, frame.origin()), denominator: Dyadic::ONE };
        let gains = touching.iter().filter_map(|&constraint| match constraint {
            Constraint::Bisector(bisector) => Some((frame.bisector(bisector).excess(&far), constraint)),
            Constraint::Wall(_) => None,
        });
        match winner((Dyadic::ZERO, own), gains) {
            winner if winner != own => rivals.push(winner),
            _ if other < simplex => return Vec::new(),
            _ => {}
        }
    }
    rivals.sort_unstable();
    rivals.dedup();
    rivals
}

/// The bisector with the largest gain, and of those the one with the lowest rival.
fn winner(first: (Dyadic, Constraint), others: impl Iterator<Item = (Dyadic, Constraint)>) -> Constraint {
    let better = |best: (Dyadic, Constraint), next: (Dyadic, Constraint)| match (&next.0 - &best.0).sign() {
        Sign::Positive => next,
        Sign::Zero if next.1 < best.1 => next,
        _ => best,
    };
    others.fold(first, better).1
}

/// About how far the rival across a facet is from the owner, counting only directions within the piece: a change δ of
/// the weight moves the facet by δ over twice this. A wall is infinitely far.
pub(super) fn separation<const D: usize>(frame: &CellFrame, dim: Dim<D>, across: Constraint) -> f64 {
    let Constraint::Bisector(Bisector { rival, image }) = across else { return f64::INFINITY };
    let (homes, domain) = (&frame.placement.homes, &frame.placement.domain);
    let (from, to, scale) =
        (homes.position(frame.owner as usize), homes.position(rival as usize), domain.scale());
    let period = |axis: usize| domain.high()[axis] * scale - domain.low()[axis] * scale;
    let toward = |axis: usize| (to[axis] - from[axis]) * scale + f64::from(image.shift(axis)) * period(axis);
    let within = match frame.simplex.zip(domain.mesh()) {
        Some((simplex, mesh)) if mesh.rank() < dim.get() => basis(dim, mesh.points(simplex))
            .0
            .iter()
            .map(|along| dim.sum(|axis| along[axis] * toward(axis)).powi(2))
            .sum(),
        _ => 0.0,
    };
    (if within > 0.0 { within } else { dim.sum(|axis| toward(axis).powi(2)) }).sqrt() / scale
}

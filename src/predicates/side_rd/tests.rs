//! Each bound of the filter against exact numbers.

use proptest::prelude::*;

use super::chart::Chart;
use super::constraint::{Constraint, Corners, Frame};
use super::filter::{Estimate, Plane};
use super::lone_vertex::LoneVertex;
use super::refine::FinePlane;
use super::row::Row;
use crate::Sign;
use crate::exact::{Dyadic, Point, power_of_two};
use crate::predicates::rounding::ROUNDOFF;
use crate::predicates::site_view::SiteView;
use crate::support::{ANY, Dim};
use crate::testing::{any_double, holds, seeded};

fn assert_within(bound: f64, errors: impl Iterator<Item = Dyadic>) {
    if bound.is_finite() {
        let (bound, errors) = (Dyadic::from(bound), errors.collect::<Vec<_>>());
        assert_ne!((&bound * &bound - &Dyadic::dot(&errors, &errors)).sign(), Sign::Negative);
    }
}

/// The plane stands for the row times 2^`power`, with positions in units of 2^`unit`.
fn assert_plane(plane: &Plane<ANY>, row: &Row, power: i32, unit: i32) {
    let normal = || row.normal.iter().map(|entry| entry.clone().scaled(power));
    if plane.error.is_finite() && plane.norm.is_finite() {
        assert_within(plane.norm, normal());
        assert_within(2.0 * ROUNDOFF * plane.norm, normal().zip(plane.normal).map(|(a, b)| a - &b.into()));
        let error = (row.offset.clone().scaled(power - unit) - &plane.offset.into()).abs();
        assert_within(plane.error, [error + &Dyadic::from(plane.offset.abs()).scaled(-53)].into_iter());
    }
}

/// Two corners more than the dimension, and as many sites, in tight clusters or of every size.
fn points() -> impl Strategy<Value = (usize, Vec<f64>)> {
    let clustered = (-2..3, -50..0, -1.0..1.0)
        .prop_map(|(at, size, noise)| f64::from(at) / 3.0 + noise * 2_f64.powi(size));
    let coordinates =
        [(-1.0..1.0).boxed(), clustered.boxed(), any_double().prop_map(|value| value % 2.0).boxed()];
    (1..6_usize, prop::sample::select(coordinates.to_vec())).prop_flat_map(|(dim, coordinate)| {
        (Just(dim), prop::collection::vec(coordinate, 2 * (dim + 2) * dim))
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_rounded_plane_is_within_its_bounds((count, values) in points(), advantage in -0.1..0.1_f64) {
        let (dim, [site, rival, from]) = (Dim::<ANY>::new(count), [0, 1, 2].map(|at| &values[at * count..][..count]));
        let row = Row::bisector(Dyadic::differences(rival, site), &advantage.into()).seen_from(&Dyadic::differences(from, site));
        let [toward, site] = [(rival, site), (site, from)].map(|(to, from)| dim.vector(|axis| to[axis] - from[axis]));
        let plane = Plane::bisector(dim, toward, &site, advantage);
        assert_plane(&plane, &row, 0, 0);
        // In a large unit, the normal underflows.
        let minute = |value: f64| value * power_of_two(-1000) * power_of_two(-50);
        assert_plane(&Plane::bisector(dim, toward.map(minute), &site.map(minute), minute(minute(advantage))), &row, -1050, 1050);
        assert_plane(&Plane::rounded(dim, &row, 3), &row, -row.log_size(), 3);

        // Far along it, the product with the normal is all cancellation.
        let along = dim.vector(|axis| if axis < 2 { toward[1 - axis] * [1000.1, -1000.1][axis] } else { 0.0 });
        assert_plane(&plane.seen_from(dim, &along), &row.clone().seen_from(&Dyadic::vector(&along[..count])), 0, 0);

        // Seen from a point nearly on it, the offset is all cancellation.
        let near = dim.vector(|axis| toward[axis] * (plane.offset / dim.dot(&toward, &toward)).clamp(-1e100, 1e100));
        prop_assume!(dim.size(&near).is_finite());
        let fine = FinePlane::new(dim, &row, 0).seen_from(dim, &near);
        assert_plane(&fine, &row.clone().seen_from(&Dyadic::vector(&near[..count])), -row.log_size(), 0);

        let corners = || values.chunks(count).skip(3).take(count + 1);
        let estimate = |corner: &[f64]| Estimate::rounded_once(dim, dim.vector(|axis| corner[axis] - from[axis]));
        let estimates: Vec<_> = corners().map(estimate).collect();
        assert_plane(&plane.pulled_back(dim, &estimates[0], &estimates[1..]), &Chart::new(corners(), from).pull_back(row), 0, 0);
    }

    #[test]
    fn a_vertex_solved_in_space_or_on_a_face_is_within_its_radius((count, values) in points(), rank in 0..6_usize) {
        let ((sites, corners), rank) = (values.split_at(values.len() / 2), rank % (count + 1));
        let (dim, meet) = (Dim::<ANY>::new(count), Vec::from_iter(0..=rank));
        let vertex = LoneVertex::new(SiteView::new(count, sites)?, &corners[..(rank + 1) * count], &meet, 0);
        let planes: Vec<_> = meet[1..].iter().map(|&rival| vertex.plane(dim, rival)).collect();
        let rows: Vec<_> = (1..=rank as u32).map(|rival| vertex.row(Constraint::bisector(rival))).collect();
        let solved = (rank == count).then(|| Estimate::solve(dim, &std::array::from_fn(|at| planes[at % count]))).flatten();
        let on_face = Estimate::on_face(dim, Corners((2 << rank) - 1), &planes, &vertex);
        let exact = Point::solve(rank, Row::system(rows.iter())).map(|shares| vertex.embed(&shares).scaled(-vertex.unit()));
        prop_assert!(exact.is_some() || on_face.is_none());
        for (estimate, exact) in [solved, on_face].iter().flatten().flat_map(|estimate| Some((estimate, exact.as_ref()?))) {
            prop_assert!(holds(dim, estimate, exact));
        }
    }
}

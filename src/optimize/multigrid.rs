//! Solves a graph Laplacian by conjugate gradients with an aggregation multigrid.
//!
//! Each level merges strongly linked nodes, about five into one, and so is a Laplacian again. Up to two steps of
//! conjugate gradients on every coarse level (Notay's K-cycle) make up for so crude an interpolation, and keep the
//! number of iterations nearly independent of the size.

use super::laplacian::{Groups, Laplacian};
use super::vector::{add_scaled, dot, scaled_norm};

const MAX_ITERATIONS: usize = 200;

/// An `x` whose product with the matrix is `right`, which must sum to zero over each connected component.
///
/// It stops once the residual has shrunk by `tolerance`, in the norm Σ rᵢ²/`scales`ᵢ, and no entry of it
/// exceeds `cap` times its scale.
pub(super) fn solve(matrix: &Laplacian, right: &[f64], scales: &[f64], tolerance: f64, cap: f64) -> Vec<f64> {
    let goal = tolerance * scaled_norm(right, scales);
    let done = |residual: &[f64]| {
        scaled_norm(residual, scales) <= goal
            && residual.iter().zip(scales).all(|(entry, scale)| entry.abs() <= cap * scale)
    };
    conjugate_gradients(matrix, &coarsen(matrix), right.to_vec(), MAX_ITERATIONS, &done)
}

struct Level {
    /// Which node of this level each node of the finer one belongs to.
    groups: Groups,
    matrix: Laplacian,
}

fn coarsen(finest: &Laplacian) -> Vec<Level> {
    let mut levels: Vec<Level> = Vec::new();
    loop {
        let fine = levels.last().map_or(finest, |level| &level.matrix);
        let mut groups = pair(fine, |_, _| 0.0);
        let halfway = fine.merged(&groups);
        // Relaxation cannot move two stiff groups against each other, so a weak link must not hide that motion
        // from the next level too.
        let (stiffness, weak) = (groups.sums(&fine.diagonal), 0.4 / fine.mean_degree());
        let second = pair(&halfway, |a, b| weak * stiffness[a].min(stiffness[b]));
        if second.count == 0 {
            return levels;
        }
        groups
            .of
            .iter_mut()
            .for_each(|group| *group = second.of.get(*group as usize).copied().unwrap_or(Groups::NONE));
        groups.count = second.count;
        levels.push(Level { groups, matrix: halfway.merged(&second) });
    }
}

/// Puts each linked node with a free neighbor to which it is strongly linked, or else in the group of its
/// strongest neighbor. A node stays alone only if that link is below the `least` for its ends.
fn pair(matrix: &Laplacian, least: impl Fn(usize, usize) -> f64) -> Groups {
    let mut groups = Groups::none(matrix.len());
    for node in 0..matrix.len() {
        if groups.of[node] != Groups::NONE {
            continue;
        }
        let appeal = |&(neighbor, weight): &(usize, f64)| {
            if groups.of[neighbor] == Groups::NONE { 2.0 * weight } else { weight }
        };
        if let Some((best, weight)) = matrix.links(node).max_by(|a, b| appeal(a).total_cmp(&appeal(b))) {
            let partner = if weight < least(node, best) { node } else { best };
            if groups.of[partner] == Groups::NONE {
                groups.open(partner);
            }
            groups.of[node] = groups.of[partner];
        }
    }
    groups
}

/// The flexible form, since a cycle is not a linear map.
fn conjugate_gradients(
    matrix: &Laplacian,
    coarser: &[Level],
    mut residual: Vec<f64>,
    iterations: usize,
    done: &dyn Fn(&[f64]) -> bool,
) -> Vec<f64> {
    let mut solution = vec![0.0; matrix.len()];
    let mut previous: Option<(Vec<f64>, Vec<f64>, f64)> = None;
    for _ in 0..iterations {
        if done(&residual) {
            break;
        }
        let mut direction = cycle(matrix, coarser, &residual);
        if let Some((last, image, curvature)) = &previous {
            let overlap = dot(&direction, image) / curvature;
            add_scaled(&mut direction, -overlap, last);
        }
        let image = matrix.times(&direction);
        let curvature = dot(&direction, &image);
        let step = dot(&direction, &residual) / curvature;
        // A direction that is constant but for rounding would turn the residual's rounding into a huge step.
        let size: f64 =
            direction.iter().zip(&matrix.diagonal).map(|(value, diagonal)| value * diagonal * value).sum();
        if !(curvature > f64::EPSILON * size && step.is_finite()) {
            break;
        }
        add_scaled(&mut solution, step, &direction);
        add_scaled(&mut residual, -step, &image);
        previous = Some((direction, image, curvature));
    }
    solution
}

/// An approximate solution: Gauss–Seidel forwards, a correction from the next level, Gauss–Seidel backwards.
fn cycle(matrix: &Laplacian, coarser: &[Level], right: &[f64]) -> Vec<f64> {
    let mut x = vec![0.0; matrix.len()];
    relax(matrix, right, &mut x, 0..matrix.len());
    if let [level, coarser @ ..] = coarser {
        let mut residual = vec![0.0; level.groups.count];
        level
            .groups
            .members()
            .for_each(|(node, group)| residual[group] += right[node] - matrix.row_times(node, &x));
        let goal = dot(&residual, &residual) / 16.0;
        let correction =
            conjugate_gradients(&level.matrix, coarser, residual, 2, &|rest| dot(rest, rest) <= goal);
        level.groups.members().for_each(|(node, group)| x[node] += correction[group]);
    }
    relax(matrix, right, &mut x, (0..matrix.len()).rev());
    x
}

fn relax(matrix: &Laplacian, right: &[f64], x: &mut [f64], nodes: impl Iterator<Item = usize>) {
    for node in nodes.filter(|&node| matrix.diagonal[node] > 0.0) {
        let pull: f64 = matrix.links(node).map(|(neighbor, weight)| weight * x[neighbor]).sum();
        x[node] = (right[node] + pull) / matrix.diagonal[node];
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::laplacian::Edge;
    use super::*;

    /// How many iterations shrink the residual by 10⁸ on a graph whose weights span this many decades.
    fn iterations(nodes: u32, edges: impl Iterator<Item = [u32; 2]>, decades: f64) -> usize {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let edges: Vec<_> =
            edges.map(|ends| Edge { ends, weight: 10_f64.powf(decades * random.random::<f64>()) }).collect();
        let matrix = Laplacian::new(nodes as usize, edges.iter().copied());
        let mut right: Vec<f64> = (0..nodes).map(|_| random.random()).collect();
        matrix.components().balance(&mut right, &vec![1.0; nodes as usize]);
        let (goal, count) = (1e-16 * dot(&right, &right), Cell::new(0));
        let done = |residual: &[f64]| {
            count.set(count.get() + 1);
            dot(residual, residual) <= goal
        };
        let x = conjugate_gradients(&matrix, &coarsen(&matrix), right.clone(), MAX_ITERATIONS, &done);
        for Edge { ends: [a, b], weight } in edges {
            let flow = weight * (x[a as usize] - x[b as usize]);
            right[a as usize] -= flow;
            right[b as usize] += flow;
        }
        assert!(dot(&right, &right) <= 4.0 * goal);
        count.get()
    }

    fn grid(side: u32) -> impl Iterator<Item = [u32; 2]> {
        (0..side).flat_map(move |a| {
            (1..side)
                .flat_map(move |b| [[a * side + b - 1, a * side + b], [(b - 1) * side + a, b * side + a]])
        })
    }

    #[test]
    fn iterations_hardly_grow_with_the_size_of_a_grid() {
        let [small, large] = [20, 160].map(|side| iterations(side * side, grid(side), 1.0));
        assert!(large <= 2 * small, "{small}, {large}");
    }

    #[test]
    fn rough_weights_stars_paths_and_loose_parts_are_solved() {
        iterations(2500, grid(50), 6.0);
        iterations(1000, (1..1000).map(|leaf| [0, leaf]), 3.0);
        iterations(1000, (1..1000).map(|node| [node - 1, node]), 1.0);
        iterations(1000, (1..900).filter(|node| node % 7 != 0).map(|node| [node - 1, node]), 3.0);
        iterations(1, [].into_iter(), 0.0);
    }
}

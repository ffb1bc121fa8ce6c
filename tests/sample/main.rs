//! The samplers, through the public API.

#[cfg(feature = "cli")]
mod command;
mod families;
mod modifiers;
mod noise;

use std::collections::HashSet;

use powercell::Sites;

fn distinct(sites: &Sites) -> usize {
    let bits = |point: &[f64]| point.iter().map(|at| (at + 0.0).to_bits()).collect::<Vec<_>>();
    sites.positions().map(bits).collect::<HashSet<_>>().len()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// A hash of every bit of every number.
fn fingerprint(samples: impl IntoIterator<Item = Sites>) -> u64 {
    let numbers = |sites: Sites| [sites.coordinates(), sites.weights().unwrap_or_default()].concat();
    let bytes = samples.into_iter().flat_map(numbers).flat_map(f64::to_le_bytes);
    bytes.fold(0, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3))
}

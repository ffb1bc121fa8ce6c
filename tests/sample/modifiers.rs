//! Each modifier changes what it says, and keeps the rest.

use powercell::sample::{Family, Modifier};
use powercell::{Error, Sites};

use crate::{distance, fingerprint};

fn weighted() -> Sites {
    Family::Hidden.sites(4, 20, 0).unwrap()
}

#[test]
fn a_rotation_moves_every_site_and_keeps_distances() {
    let (before, after) = (weighted(), Modifier::Rotate.apply(&weighted(), 1).unwrap());
    for site in 1..before.len() {
        let [old, new] =
            [&before, &after].map(|sites| distance(sites.position(site - 1), sites.position(site)));
        assert!((old - new).abs() < 1e-14 && distance(before.position(site), after.position(site)) > 1e-3);
    }
    assert_eq!(before.weights(), after.weights());
}

#[test]
fn weights_scale_as_squared_lengths() {
    let site = |at: f64, weight: f64| Sites::new(1, [at]).unwrap().with_weights([weight]);
    assert_eq!(Modifier::Scale(-3.0).apply(&site(2.0, 5.0).unwrap(), 0), site(-6.0, 45.0));
}

#[test]
fn a_nudge_reaches_the_neighboring_doubles_and_no_others() {
    for value in [0.0, -0.0, 1.0, -5e-324, -0.1, f64::MAX] {
        let sites = Modifier::Nudge(1).apply(&Sites::new(1, [value; 50]).unwrap(), 0).unwrap();
        let expected = [value.next_down(), value, value.next_up().min(f64::MAX)];
        assert!(sites.coordinates().iter().all(|at| expected.contains(at)));
        assert!(expected.iter().all(|at| sites.coordinates().contains(at)));
    }
}

#[test]
fn a_shuffle_keeps_each_weight_with_its_site() {
    let (before, after) = (weighted(), Modifier::Shuffle.apply(&weighted(), 1).unwrap());
    assert_ne!(before, after);
    for (site, point) in before.positions().enumerate() {
        assert_eq!(
            after.weight(after.positions().position(|other| other == point).unwrap()),
            before.weight(site)
        );
    }
}

#[test]
fn an_overflow_is_an_error() {
    for modifier in [Modifier::Scale(1e200), Modifier::Shift(f64::NAN)] {
        assert!(matches!(modifier.apply(&weighted(), 0), Err(Error::NotFinite { .. })));
    }
}

/// The number records the first release: a user's seed must keep its meaning.
#[test]
fn the_modifiers_keep_their_bits() {
    let modifiers = [Modifier::Rotate, Modifier::Nudge(3), Modifier::Shuffle];
    assert_eq!(
        fingerprint(modifiers.map(|modifier| modifier.apply(&weighted(), 1).unwrap())),
        5354531233049413476
    );
}

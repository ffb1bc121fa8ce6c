use std::ops::ControlFlow;

use powercell::{Diagram, Domain, Error, Triangulation};

use crate::random_sites;

#[test]
fn a_triangulation_beyond_the_memory_limit_is_an_error() {
    for (dim, count) in [(2, 100_000), (5, 2000), (16, 200)] {
        let result = Triangulation::builder().max_memory(5_000_000).build(&random_sites(dim, count));
        assert_eq!(result.err(), Some(Error::MemoryLimit { limit: 5_000_000 }));
    }
}

#[test]
fn faces_beyond_the_memory_limit_are_an_error() {
    let simplex = Triangulation::builder().max_memory(500_000).build(&random_sites(16, 17)).unwrap();
    assert_eq!(simplex.faces(1).unwrap().len(), 17 * 16 / 2);
    assert_eq!(simplex.faces(8), Err(Error::MemoryLimit { limit: 500_000 }));
}

#[test]
fn the_observer_sees_every_stage_and_can_stop_the_build() {
    let (sites, mut seen) = (random_sites(3, 5000), vec![]);
    let builder = Triangulation::builder().observer(|progress| {
        seen.push(progress.inserted);
        ControlFlow::Continue(())
    });
    builder.build(&sites).unwrap();
    assert!(seen.len() > 3 && seen.is_sorted() && seen.ends_with(&[5000]), "{seen:?}");
    let stopped = Triangulation::builder().observer(|_| ControlFlow::Break(())).build(&sites);
    assert_eq!(stopped.err(), Some(Error::Stopped));
}

#[test]
fn the_restricted_dual_heeds_the_limit_and_the_observer() {
    let diagram = Diagram::new(&random_sites(3, 500), &Domain::unit_cube(3).unwrap()).unwrap();
    let limited = || Triangulation::builder().max_memory(10_000);
    assert_eq!(limited().restricted_simplices(&diagram), Err(Error::MemoryLimit { limit: 10_000 }));
    assert_eq!(limited().restricted_cells(&diagram), Err(Error::MemoryLimit { limit: 10_000 }));
    let stopping = Triangulation::builder().observer(|_| ControlFlow::Break(()));
    assert_eq!(stopping.restricted_simplices(&diagram), Err(Error::Stopped));
}

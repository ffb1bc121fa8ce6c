use std::cell::Cell;
use std::ops::ControlFlow::Continue;

use powercell::{Error, Plan, Result, Transport, TransportMethod};

use super::*;

/// A run whose answers pass through `carry`.
fn run(
    (options, sites, domain): (&Transport, &Sites, &Domain),
    shares: usize,
    carry: impl Fn(&mut Vec<Vec<f64>>),
) -> Result<Plan> {
    let workers = |request: &[f64]| {
        let answers = (0..shares).map(|share| options.answer(domain, request, share, shares));
        let mut answers = answers.collect::<Result<_>>()?;
        carry(&mut answers);
        Ok(answers)
    };
    options.run_distributed(sites, domain, workers, |_| Continue(()))
}

#[test]
fn any_number_of_shares_gives_the_same_plan() {
    let (new, refusals) = (Transport::new, Cell::new(0));
    let cases = [
        (new(), random(3, 60), torus(3)),
        (new().density(formula("exp(-40*x0)")), random(2, 40), cube(2)),
        (new().density(formula("hypot(x0-.5, x1-.5) < .3")).tolerance(1e-5), random(2, 6), cube(2)),
        (new().density(Density::cone()).tolerance(1e-11), random(2, 5), cube(2)),
        (new().method(TransportMethod::Lbfgs).masses([1.0, 2.0, 3.0]), random(2, 3), cube(2)),
        (new(), moved(&random(2, 30), |x| x / 2.0), horseshoe()),
        (new(), random(3, 20), octahedron()),
        (new().density(waves(2, 160)), random(2, 300), cube(2)),
    ];
    for (options, sites, domain) in &cases {
        let alone = options.run(sites, domain).unwrap();
        for shares in [1, 7] {
            let note = |answers: &mut Vec<Vec<f64>>| {
                refusals.set(refusals.get() + usize::from(answers.contains(&vec![])))
            };
            assert_eq!(run((options, sites, domain), shares, note).unwrap(), alone);
        }
    }
    assert!(refusals.get() > 0, "no step was too long");
}

#[test]
fn answers_that_are_lost_mixed_up_or_damaged_are_errors() {
    let faults: [fn(&mut Vec<Vec<f64>>); 6] = [
        |answers| answers.clear(),
        |answers| answers.truncate(2),
        |answers| answers.swap(0, 1),
        |answers| answers[1].truncate(5),
        |answers| answers[2].push(0.0),
        |answers| answers[0].extend([0.0, 30.0, 1.0, 1.0]),
    ];
    for fault in faults {
        let error = run((&Transport::new(), &random(2, 30), &cube(2)), 3, fault).unwrap_err();
        assert!(error.to_string().contains("answer"), "{error}");
    }
}

#[test]
fn a_workers_error_ends_the_run_at_once() {
    let (options, sites, square, calls) = (Transport::new(), random(2, 30), cube(2), Cell::new(0));
    let workers = |request: &[f64]| match calls.replace(calls.get() + 1) {
        0 => Ok(vec![options.answer(&square, request, 0, 1)?]),
        _ => Err(Error::Stopped),
    };
    let error = options.run_distributed(&sites, &square, workers, |_| Continue(())).unwrap_err();
    assert!(matches!(error, Error::Stopped) && calls.get() == 2);
}

#[test]
fn a_worker_refuses_what_is_not_meant_for_it() {
    let (options, square) = (Transport::new(), cube(2));
    let workers = |request: &[f64]| {
        assert!(options.answer(&cube(3), request, 0, 1).is_err());
        assert!(options.answer(&square, request, 1, 1).is_err());
        assert!(options.answer(&square, &request[..request.len() - 1], 0, 1).is_err());
        assert!(options.answer(&square, &[], 0, 1).is_err());
        Ok(vec![options.answer(&square, request, 0, 1)?])
    };
    assert!(
        options
            .run_distributed(&random(2, 4), &square, workers, |_| Continue(()))
            .unwrap()
            .report
            .converged()
    );
}

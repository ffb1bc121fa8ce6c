//! `powercell sample`.

use std::process::{Command, Output};

use powercell::io::{Input, Reader};
use powercell::sample::{Family, Modifier, blue, white};
use powercell::{Domain, Sites};

fn run(words: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_powercell")).arg("sample").args(words.split(' ')).output().unwrap()
}

fn sampled(words: &str, reader: Reader) -> Sites {
    reader.sites(Input::bytes("output", &run(words).stdout)).unwrap().value
}

#[test]
fn a_lattice_is_printed_as_csv() {
    assert_eq!(run("cubic --dim 1 --count 2 --shift -0.5").stdout, b"x0\n-0.5\n0.5\n");
}

#[test]
fn the_output_reads_back_as_the_sites_of_the_library() {
    let domain = Domain::cuboid(&[-1.0, 0.0], &[1.0, 5.0]).unwrap().periodic([1]).unwrap();
    let flags = "--count 40 --seed 3 --box -1:1,0:5 --periodic 1";
    assert_eq!(Ok(sampled(&format!("white {flags}"), Reader::new())), white(&domain, 40, 3));
    assert_eq!(sampled(&format!("blue {flags}"), Reader::new()), blue(&domain, 40, 3).unwrap().sites);

    let modifiers = [Modifier::Rotate, Modifier::Scale(0.1), Modifier::Nudge(2)];
    let tied = Family::TiedWeights.sites(3, 20, 5).unwrap();
    let expected = modifiers.iter().try_fold(tied, |sites, modifier| modifier.apply(&sites, 5));
    let words = "tied-weights -d 3 -n 20 --seed 5 --nudge 2 --scale 0.1 --rotate";
    assert_eq!(Ok(sampled(words, Reader::new().weight_column("weight"))), expected);
}

#[test]
fn a_sample_that_cannot_be_made_is_refused_by_its_cause() {
    for (words, cause) in [
        ("white -n 5", "--dim"),
        ("white -n 5 -d 17", "17"),
        ("blue -n 0 -d 2", "no sites"),
        ("cubic -n 3000000000 -d 2", "more than 2147483648"),
        ("cubic -n 5 -d 2 --box 0:1", "--scale"),
        ("sphere -n 5 -d 2 --rank 1", "--rank"),
        ("cubic -n 9 -d 2 --scale 1e308", "after --scale"),
    ] {
        let output = run(words);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{words}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{words}: {output:?}");
    }
}

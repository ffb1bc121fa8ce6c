use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use powercell::io::{Input, Reader};
use tempfile::TempDir;

use super::assert_near;

/// A folder in which to run the command.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(folder.0.path().join(name), text).unwrap());
        folder
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_powercell"));
        command.current_dir(self.0.path()).args(words.split(' '));
        command
    }

    /// Standard output and standard error of a run that must end with this status.
    #[track_caller]
    fn run(&self, words: &str, status: i32) -> [String; 2] {
        let output = self.command(words).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{words}: {err}");
        [out, err]
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

fn column(csv: &str, name: &str) -> Vec<f64> {
    Reader::new().columns([name]).points(Input::bytes("out.csv", csv)).unwrap().value.values
}

const PAIR: (&str, &str) = ("pair.csv", "x,y\n0.25,0.5\n0.75,0.5\n");

#[test]
fn cells_takes_a_formula_or_a_picture() {
    let folder = Folder::with(&[PAIR, ("steps.pgm", "P2 2 1 4\n3 1\n")]);
    for (flag, masses) in [("--density 8*x0", [1.0, 3.0]), ("--density-image steps.pgm", [0.125, 0.375])] {
        let [out, _] = folder.run(&format!("cells pair.csv --box 0:1 {flag}"), 0);
        assert_eq!(column(&out, "volume"), [0.5, 0.5]);
        column(&out, "mass")
            .into_iter()
            .zip(masses)
            .for_each(|(found, mass)| assert_near(found, mass, 1e-13));
    }
}

#[test]
fn transport_reports_masses_and_resumes_from_its_own_output() {
    let folder = Folder::with(&[PAIR, ("masses.txt", "1\n8\n")]);
    let call = "transport pair.csv --box 0:1 --density 2*x0 --masses masses.txt --tolerance 1e-12";
    let [_, err] = folder.run(&format!("{call} --iterations 1 -o plan.csv --history first.csv"), 3);
    assert!(err.contains("residual"), "{err}");
    let [out, _] = folder.run(&format!("{call} --weights plan.csv --history second.csv"), 0);
    assert!(out.starts_with("site,weight,mass,target\n0,"));
    assert_near(column(&out, "mass")[0], 1.0 / 9.0, 1e-12);
    // The cells meet at x = 1/3.
    assert_near(column(&out, "weight")[1] - column(&out, "weight")[0], 1.0 / 6.0, 1e-11);
    let [first, second] = ["first.csv", "second.csv"].map(|name| column(&folder.read(name), "residual"));
    assert_eq!((first.len(), first[1]), (2, second[0]));
}

#[test]
fn quantize_succeeds_without_a_tolerance_and_not_short_of_one() {
    let folder = Folder::with(&[]);
    let call = "quantize --count 30 --dim 3 --iterations 3";
    let [out, _] = folder.run(&format!("{call} --history plot.svg --threads 1"), 0);
    assert!(out.starts_with("x0,x1,x2\n") && out.lines().count() == 31);
    assert!(folder.read("plot.svg").contains("<polyline"));
    assert_eq!(folder.run(&format!("{call} --tolerance 1e-9 --threads 3"), 3)[0], out);
    assert_ne!(folder.run(&format!("{call} --seed 1"), 0)[0], out);
}

#[test]
fn a_refusal_names_its_place_and_writes_nothing() {
    let folder = Folder::with(&[PAIR, ("twice.csv", "x\n0.5\n0.1\n\n0.5\n"), ("zero.txt", "mass\n1\n0\n")]);
    for (words, mentions) in [
        ("transport twice.csv --box 0:1", &["twice.csv", "line 2", "line 5"][..]),
        ("transport pair.csv --box 0:1 --masses zero.txt", &["zero.txt", "line 3", "positive"]),
        ("transport pair.csv --box 0:1 --masses twice.csv", &["twice.csv", "3", "2"]),
        ("transport pair.csv --box 0:1 --tolerance -1", &["tolerance"]),
        ("transport pair.csv --box 0:1 --history h.pdf", &["h.pdf", ".svg"]),
        ("cells pair.csv --box 0:1 --density -x0", &["negative"]),
        ("cells pair.csv --box 0:1 --density x0+y", &["character 4"]),
        ("cells pair.csv --box 0:1 --density x2", &["x2"]),
        ("cells pair.csv --box 0:1 --density bowl --exact", &["--exact"]),
        ("cells pair.csv --box 0:1 --density-image pair.csv", &["pair.csv", "PNG"]),
        ("cells pair.csv --box 0:1 --order 99", &["order"]),
        ("quantize --count 5", &["--dim"]),
        ("quantize pair.csv --count 5", &["--count"]),
    ] {
        let [out, err] = folder.run(words, 2);
        assert!(out.is_empty() && mentions.iter().all(|word| err.contains(word)), "{words}: {err}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_writes_its_state() {
    let folder = Folder::with(&[]);
    let mut command = folder
        .command("quantize --count 2000 --dim 2 --method lloyd --iterations 1000000 --verbose -o sites.csv");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("iteration 1:")));
    assert!(
        Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success()
    );
    assert!(lines.last().unwrap().contains("interrupted"));
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert_eq!(column(&folder.read("sites.csv"), "x1").len(), 2000);
}

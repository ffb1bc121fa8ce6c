//! `cells`, `locate`, and the flags that all subcommands share.

use std::process::Stdio;

use crate::Folder;

const LINE: (&str, &str) = ("line.csv", "x\n0.25\n0.75\n0.25\n9\n");
const PAIR: (&str, &str) = ("pair.csv", "0.25,0.5\n0.75,0.5\n");

fn column(csv: &str, index: usize) -> Vec<&str> {
    csv.lines().skip(1).map(|row| row.split(',').nth(index).unwrap()).collect()
}

#[test]
fn every_site_has_its_row_and_every_facet_two() {
    let folder = Folder::with(&[LINE]);
    let cells = folder.run("cells line.csv --box 0:1 --exact --neighbors n.csv");
    assert!(cells.starts_with("site,status,volume,mass,energy,centroid_0\n"));
    assert_eq!(column(&cells, 1), ["ok", "ok", "duplicate", "empty"]);
    assert_eq!(column(&cells, 2), ["1/2", "1/2", "0", "0"]);
    assert_eq!(column(&cells, 5), ["1/4", "3/4", "nan", "nan"]);
    assert_eq!(folder.read("n.csv"), "site,neighbor,measure\n0,1,1.0\n0,-1,1.0\n1,0,1.0\n1,-2,1.0\n");
}

#[test]
fn every_kind_of_domain_and_weight_is_read() {
    let square = "OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2\n3 0 2 3\n";
    let tables = [
        ("v.txt", "0 0\n1 0\n1 1\n0 1\n"),
        ("s.txt", "0 1 2\n0 2 3\n0 0 1\n"),
        ("h.txt", "-1 0 0\n1 0 1\n0 -1 0\n0 1 1\n"),
    ];
    let folder =
        Folder::with(&[&[PAIR, ("w.txt", "0.25\n0\n"), ("square.off", square)][..], &tables].concat());
    for domain in [
        "--box 0:1,0:1",
        "--box 0:1 --periodic 1",
        "--halfspaces h.txt",
        "--mesh square.off",
        "--mesh v.txt --simplices s.txt",
    ] {
        assert_eq!(
            column(&folder.run(&format!("cells pair.csv --weights w.txt --exact {domain}")), 2),
            ["3/4", "1/4"]
        );
    }
    assert!(
        folder
            .call("cells pair.csv --mesh v.txt --simplices s.txt")
            .2
            .contains("1 flat simplex, the first at s.txt, line 3")
    );
    assert_eq!(
        column(&folder.run("cells pair.csv --columns 0 --radius-column 1 --box -1:1 --exact"), 2),
        ["3/2", "1/2"]
    );
}

#[test]
fn json_has_the_merged_vertices_and_the_facets() {
    let folder = Folder::with(&[LINE]);
    folder.run("cells line.csv --box 0:1 --exact --subset 1-2 -o cells.json");
    let json = folder.read("cells.json");
    assert!(json.contains(r#""vertices":[["1/2"],["1"]],"facets":[{"neighbor":0,"vertices":[0]},{"neighbor":-2,"vertices":[1]}]},"#));
    assert!(json.ends_with("\"centroid\":null,\"neighbors\":[],\"vertices\":[],\"facets\":[]}\n]}\n"));
}

#[test]
fn npy_holds_the_same_bits_as_csv() {
    let folder = Folder::with(&[PAIR]);
    folder.run("cells pair.csv --box -0.1:1.3 -o cells.npy");
    let stored = powercell::io::Reader::new().points(folder.path("cells.npy")).unwrap().value.values;
    let csv = folder.run("cells pair.csv --box -0.1:1.3");
    let printed =
        csv.lines().skip(1).flat_map(|row| row.split(',').skip(2)).map(|word| word.parse::<f64>().unwrap());
    assert_eq!(printed.collect::<Vec<_>>(), stored);
}

#[test]
fn a_measure_beyond_a_double_keeps_its_exponent() {
    let folder = Folder::with(&[("one.txt", "0 0 0\n")]);
    assert!(column(&folder.run("cells one.txt --box 0:2e200"), 2)[0].ends_with("e600"));
    folder.assert_refused("cells one.txt --box 0:2e200 -o cells.npy", "beyond the range of a double");
}

#[test]
fn a_refusal_names_its_cause_and_leaves_files_alone() {
    let halves = [("open.txt", "-1 0 0\n1 0 1\n0 -1 0\n"), ("none.txt", "-1 0 0\n1 0 1\n# empty\n1 0 -1\n")];
    let folder = Folder::with(&[PAIR, halves[0], halves[1], ("w.txt", "1\n2\n3\n"), ("old.csv", "kept")]);
    for (flags, mention) in [
        ("", "give a domain with --box"),
        ("--box 0:1,0:1,0:1", "--box has 3 ranges"),
        ("--box 0:1 --periodic 2", "--periodic: there is no axis 2"),
        ("--box 0:1 --weights w.txt", "w.txt has 3 weights, but pair.csv has 2 sites"),
        ("--box 0:1 --subset 2", "no site 2"),
        ("--halfspaces open.txt", "unbounded"),
        ("--halfspaces none.txt", "none.txt, line 4"),
    ] {
        folder.assert_refused(&format!("cells pair.csv -o old.csv {flags}"), mention);
    }
    folder.assert_refused("cells pair.csv --box 0:1 -o cells.xlsx", "cannot write .xlsx");
    assert_eq!(folder.read("old.csv"), "kept");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let sites: String = (0..20_000).map(|site| format!("{site}.5\n")).collect();
    let folder = Folder::with(&[("sites.txt", &sites)]);
    let mut child = folder
        .command("cells sites.txt --box 0:20000")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn locate_gives_ties_to_the_lower_site_and_wraps() {
    let folder = Folder::with(&[PAIR, ("points.txt", "0.5 0\n0.6 7\n1.2 0\n")]);
    assert_eq!(folder.run("locate pair.csv points.txt"), "0\n1\n1\n");
    assert_eq!(folder.run("locate pair.csv points.txt --box 0:1 --periodic all"), "0\n1\n0\n");
}

#[test]
fn completions_know_the_flags() {
    assert!(Folder::with(&[]).run("completions bash").contains("--halfspaces"));
}

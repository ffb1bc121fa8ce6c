use crate::Folder;

const PAIR: (&str, &str) = ("pair.csv", "east,north\n0.25,0.5\n0.75,0.5\n");
const FOUR: (&str, &str) = ("four.csv", "0.1,0.2,0.3,0.4\n0.9,0.7,0.5,0.3\n0.2,0.8,0.9,0.9\n");

#[test]
fn a_slice_is_printed_as_json_with_the_masses_of_its_pieces() {
    let json = Folder::with(&[PAIR]).run("slice pair.csv --box 0:1 --at north=0.5 --density 8*x0");
    let json: String = json.split_whitespace().collect();
    let head = r#"{"dim":1,"rank":1,"origin":[0.0,0.5],"basis":[[1.0,0.0]],"points":[[0.0],[0.5],[1.0]],"#;
    assert!(json.starts_with(head), "{json}");
    let masses = json.split("\"mass\":").skip(1).map(|rest| rest.split(',').next().unwrap().parse().unwrap());
    let close: Vec<_> =
        masses.zip([1.0, 3.0]).map(|(mass, exact): (f64, f64)| (mass - exact).abs() < 1e-14).collect();
    assert_eq!(close, [true, true], "{json}");
}

#[test]
fn pictures_are_labelled_with_the_names_of_the_file_and_its_columns() {
    let folder = Folder::with(&[PAIR, ("values.txt", "3\n7\n")]);
    folder.run("cells pair.csv --box 0:1 --values values.txt -o out.svg");
    let svg = folder.read("out.svg");
    assert!(
        ["pair.csv", "east", "north", "value", "7"].iter().all(|text| svg.contains(&format!(">{text}<")))
    );
}

#[test]
fn a_sweep_runs_from_wall_to_wall_on_any_number_of_threads() {
    let sweep = |threads| {
        Folder::with(&[FOUR])
            .run(&format!("slice four.csv --box=-0.1:1.1 --sweep 3 --frames 5 --threads {threads}"))
    };
    let page = sweep(1);
    let labels: Vec<_> =
        page.split("data-label=\"x3 = ").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    assert_eq!(labels, ["-0.1", "0.2", "0.5", "0.8", "1.1"]);
    assert_eq!(page, sweep(3));
}

#[test]
fn refusals_say_what_to_do() {
    let folder = Folder::with(&[PAIR, FOUR]);
    for (words, mention) in [
        ("slice four.csv", "--at"),
        ("slice four.csv --at 4=0.5", "0 to 3"),
        ("slice four.csv --at 3=nan", "finite"),
        ("slice four.csv --at 3=7", "miss the domain"),
        ("slice four.csv --plane 1,1,1", "5 numbers"),
        ("slice four.csv --plane 0,0,0,0,0", "zero"),
        ("slice four.csv --at 3=0.5 -o out.csv", ".vtu"),
        ("slice four.csv --sweep 3 -o out.svg", ".html"),
        ("slice four.csv --at 3=0.5 --only 0:1 -o out.svg", "--color"),
        ("slice four.csv --at 3=0.5 --cutaway -o out.vtu", ".svg"),
        ("cells four.csv -o out.vtu", "slice"),
        ("cells pair.csv --box 0:1 --color mass", ".svg"),
        ("cells pair.csv --box 0:1 --exact -o out.obj", ".json"),
        ("delaunay pair.csv --merged -o out.svg", "text"),
        ("delaunay pair.csv --color weight -o out.svg", "volume"),
    ] {
        folder.assert_refused(words, mention);
    }
}

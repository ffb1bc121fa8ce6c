//! No input makes a reader panic, hang, or return data that breaks its promises.

use powercell::io::{Decimal, Format, Input, Reader, Separator};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{gmsh, meshes, npy};

pub fn seeded(cases: u32) -> ProptestConfig {
    let config =
        ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() };
    // `PROPTEST_CASES` can ask for a longer run.
    ProptestConfig { cases: cases.max(config.cases), ..config }
}

const PIECES: [&str; 32] = [
    "\n",
    "\n",
    "\r",
    " ",
    "\t",
    ",",
    ";",
    "|",
    "\"",
    "\\",
    "#",
    "-",
    ".",
    "[",
    "]",
    "{",
    "0",
    "1",
    "2",
    "0.5",
    "1,234",
    "1e308",
    "nan",
    "x",
    "id",
    "é",
    "\u{FEFF}",
    "sep=",
    "OFF",
    "4294967296",
    "9223372036854775807",
    "18446744073709551615",
];

fn samples() -> Vec<Vec<u8>> {
    let texts = [
        "Title\n\nname,x,weight\n,m,m\n\"a, b\",0.5,1\nc,2,3 # d\n",
        ",0,1\n0,0.5,1.0\n1,2.0,3.0\n",
        "x;y\n0,5;1.234,5\n2;3\n",
        "2\n0 1 2\n2 1 3\n",
        "[[1, 2],\n[3, null], {\"x\": 1}]",
        "2 rbox\n2\n0 1\n2 3\n",
        "nOFF\n2\n4 1 0\n0 0\n2 0\n1 1\n0 2\n4 0 1 2 3\n",
        "v 0 0 0\nv 2 0 0\nv 1 1 0\nv 0 2 0\nf 1/1 2 \\\n -2 4\nl 1 2 3\n",
        &meshes::medit("Quadrilaterals 1\n1 2 3 4 0\nPrisms 0\nCorners 1 1\n"),
    ];
    let arrays = [npy("'<f4'", true, "(2, 2)", [0; 16]), npy("'>i2'", false, "(2,)", [1; 4])];
    texts.map(Vec::from).into_iter().chain(arrays).chain(gmsh::samples()).collect()
}

/// A sample with a few short stretches replaced.
fn damaged() -> impl Strategy<Value = Vec<u8>> {
    let noise = prop::collection::vec(any::<u8>(), 0..3);
    let patch = prop_oneof![4 => select(&PIECES[..]).prop_map(Vec::from), 1 => noise];
    let edits = prop::collection::vec((any::<Index>(), 0..4_usize, patch), 0..4);
    (select(samples()), edits).prop_map(|(mut bytes, edits)| {
        for (at, len, patch) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..bytes.len().min(at + len), patch);
        }
        bytes
    })
}

fn read_in_every_way(bytes: &[u8]) {
    let input = || Input::bytes("data", bytes);
    let formats = [Format::Npy, Format::Json, Format::Off, Format::Qhull, Format::Voro];
    let readers = [
        Reader::new(),
        Reader::new().skip_missing(true).radius_column(0).header(true),
        Reader::new().columns(["x", "0"]).separator(Separator::Comma).decimal(Decimal::Comma),
    ];
    for reader in readers.into_iter().chain(formats.map(|format| Reader::new().format(format))) {
        _ = reader.sites(input());
    }
    let reader = Reader::new();
    _ = (reader.simplices(input()), reader.halfspaces(input()));
    assert!(reader.weights(input()).iter().flat_map(|read| &read.value).all(|weight| weight.is_finite()));
    for read in [reader.mesh(input()), reader.mesh_tables(input(), input())].into_iter().flatten() {
        let (vertices, simplices) = (read.value.vertices, read.value.simplices);
        assert!(vertices.values.iter().all(|value| value.is_finite()));
        assert!(simplices.values.iter().all(|&index| index < vertices.rows().len()));
        assert!(
            (2..=vertices.width + 1).contains(&simplices.width)
                && simplices.values.len() % simplices.width == 0
        );
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn no_damaged_file_breaks_a_reader(bytes in damaged()) {
        read_in_every_way(&bytes);
    }

    #[test]
    fn no_jumble_of_syntax_breaks_a_reader(pieces in prop::collection::vec(select(&PIECES[..]), 0..24)) {
        read_in_every_way(pieces.concat().as_bytes());
    }

    #[test]
    fn no_random_bytes_break_a_reader(bytes in prop::collection::vec(any::<u8>(), 0..64)) {
        read_in_every_way(&bytes);
    }
}

/// Quadratic work on any of these would take minutes.
#[test]
fn long_runs_of_one_thing_are_read_in_linear_time() {
    for piece in ["\"", "\"a\n", "\\\" ", "[", "1,", "1", "#\n", "a#", " ", "v \\\n"] {
        read_in_every_way(piece.repeat(100_000).as_bytes());
    }
}

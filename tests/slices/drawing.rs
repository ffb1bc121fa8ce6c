use std::collections::HashMap;

use powercell::io::{Color, Cutaway, Drawing, Style, write_sweep};
use powercell::{Diagram, Domain, Error, Hyperplane, Sites, Triangulation};

use crate::{assert_close, cube_mesh, in_cube, lattice, random_sites, slice};

fn text(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The signed volume of each piece, by the divergence theorem.
fn volumes(drawing: &Drawing) -> Vec<f64> {
    let points: Vec<_> = drawing.points().collect();
    let cone = |ring: &[u32]| -> f64 {
        let point = |at: usize| points[ring[at % ring.len()] as usize];
        let minor =
            |at: usize, i: usize, j: usize| point(at)[i] * point(at + 1)[j] - point(at)[j] * point(at + 1)[i];
        let term = |at: usize| match point(0).len() {
            2 => minor(at, 0, 1) / 2.0,
            _ => (0..3).map(|k| point(0)[k] * minor(at, (k + 1) % 3, (k + 2) % 3) / 6.0).sum(),
        };
        (0..ring.len()).map(term).sum()
    };
    drawing.pieces().map(|piece| piece.faces().map(cone).sum()).collect()
}

/// The numbers of a VTU array.
fn array(vtu: &str, name: &str) -> Vec<f64> {
    let (_, rest) = vtu.split_once(&format!("Name=\"{name}\" format=\"ascii\">")).unwrap();
    rest.split_once('<').unwrap().0.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn drawings_of_unit_cubes() -> Vec<Drawing> {
    let periodic = Domain::unit_cube(4).unwrap().periodic([0, 3]).unwrap();
    vec![
        Drawing::cells(&in_cube(&random_sites(2, 50, 0))).unwrap(),
        Drawing::cells(&in_cube(&random_sites(3, 50, 0))).unwrap(),
        Drawing::cells(&in_cube(&lattice(3, 4))).unwrap(),
        Drawing::cells(&Diagram::new(&random_sites(3, 20, 0), &cube_mesh(3)).unwrap()).unwrap(),
        Drawing::slice(&in_cube(&random_sites(4, 100, 0)).slice(&[Hyperplane::at(1, 0.5)]).unwrap()).unwrap(),
        Drawing::slice(&slice(&random_sites(4, 20, 0), &periodic, &[Hyperplane::at(3, 0.0)])).unwrap(),
    ]
}

#[test]
fn pieces_are_oriented_and_have_the_volumes_that_exports_state() {
    for drawing in drawings_of_unit_cubes().into_iter().flat_map(|drawing| [drawing.split(), drawing]) {
        let (mut measured, mut stated) =
            (volumes(&drawing), array(&text(|out| drawing.write_vtu(out)), "volume"));
        assert_close(stated.iter().sum(), 1.0);
        measured.sort_by(f64::total_cmp);
        stated.sort_by(f64::total_cmp);
        assert!(measured.iter().zip(&stated).all(|(a, b)| (a - b).abs() < 1e-14));
    }
}

#[test]
fn tetrahedra_meet_face_to_face() {
    let split = Drawing::cells(&in_cube(&random_sites(3, 50, 0))).unwrap().split();
    let (points, mut uses) = (split.points().collect::<Vec<_>>(), HashMap::new());
    for face in split.pieces().flat_map(|piece| piece.faces()) {
        let mut corners = face.to_vec();
        corners.sort_unstable();
        *uses.entry(corners).or_insert(0) += 1;
    }
    for (corners, count) in uses {
        let on_wall =
            |wall: usize| corners.iter().all(|&at| points[at as usize][wall / 2] == (wall % 2) as f64);
        assert_eq!(count, if (0..6).any(on_wall) { 1 } else { 2 });
    }
}

#[test]
fn polygons_on_a_surface_face_as_its_triangles_do() {
    let corners = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    let surface = Domain::from_mesh(3, &corners, 3, &[0, 2, 1, 0, 0, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3]).unwrap();
    let drawing = Drawing::cells(&Diagram::new(&random_sites(3, 30, 0), &surface).unwrap()).unwrap();
    assert_close(volumes(&drawing).iter().sum(), 1.0 / 6.0);
}

#[test]
fn a_triangulation_keeps_its_sites_and_its_simplices() {
    for (dim, hull) in [(2, 0.5625), (3, 0.421875)] {
        let triangulation = Triangulation::new(&lattice(dim, 4)).unwrap();
        let drawing = Drawing::simplices(triangulation.sites(), triangulation.simplices()).unwrap();
        let vtu = text(|out| drawing.write_vtu(out));
        assert!(drawing.points().eq(triangulation.sites().positions()));
        assert!(
            array(&vtu, "connectivity")
                .into_iter()
                .eq(triangulation.simplices().flatten().map(|&at| f64::from(at)))
        );
        assert_close(array(&vtu, "volume").iter().sum(), hull);
        assert_close(volumes(&drawing).iter().sum(), hull);
    }
}

#[test]
fn two_rectangles_are_written_in_full() {
    let diagram = in_cube(&Sites::from_rows([[0.25, 0.5], [0.75, 0.5]]).unwrap());
    let drawing = Drawing::cells(&diagram).unwrap().with_quantity("a\"b", [f64::NAN, 2.0]).unwrap();
    let points = "v 0.0 0.0 0.0\nv 0.0 1.0 0.0\nv 0.5 0.0 0.0\nv 0.5 1.0 0.0\nv 1.0 0.0 0.0\nv 1.0 1.0 0.0\n";
    assert_eq!(
        text(|out| drawing.write_obj(out)),
        format!("{points}g site_0\nf 3 4 2 1\ng site_1\nf 5 6 4 3\n")
    );
    let piece = r#"{"site":0,"volume":0.5,"a\u0022b":null,"faces":[[2,3,1,0]]}"#;
    assert!(text(|out| drawing.write_json(out)).contains(piece));
}

#[test]
fn a_picture_holds_only_the_faces_that_can_be_seen() {
    let drawing = Drawing::cells(&in_cube(&lattice(3, 4))).unwrap();
    let faces = |style: Style| text(|out| drawing.write_svg(out, &style)).matches("<path fill=\"#").count();
    assert_eq!(faces(Style::new()), 48);
    assert_eq!(faces(Style::new().cutaway(Cutaway::Corner)), 48);
    assert_eq!(faces(Style::new().cutaway(Cutaway::Half)), 32);
    assert_eq!(faces(Style::new().color(Color::Quantity("volume".into())).only(1.0, 2.0)), 0);
}

#[test]
fn names_stay_text() {
    let name = "<b a=\"1\">&\u{1}";
    let drawing = Drawing::cells(&in_cube(&lattice(2, 1))).unwrap().with_quantity(name, [1.0]).unwrap();
    let style = Style::new().title(name).names([name]).color(Color::Quantity(name.into()));
    let (svg, vtu) = (text(|out| drawing.write_svg(out, &style)), text(|out| drawing.write_vtu(out)));
    let page = text(|out| write_sweep(out, name, &[(0.0, drawing)], &style));
    for (file, uses) in [(svg, 3), (vtu, 1), (page, 5)] {
        assert_eq!(file.matches("&lt;b a=&quot;1&quot;&gt;&amp; ").count(), uses);
        assert!(!file.contains("<b "));
    }
}

#[test]
fn any_finite_sites_make_a_small_finite_picture() {
    let values = [0.0, 5e-324, 1e-300, 1.0, 1.0 + f64::EPSILON, -1e299, f64::MAX, f64::MIN];
    for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
        for dim in 1..=4 {
            let sites = Sites::from_rows(
                [[a, a, b, a], [b, a, a, b], [a, b, 1.0, 0.0]].iter().map(|row| &row[..dim]),
            );
            let drawing = Drawing::simplices(&sites.unwrap(), [&[0, 1, 2][..dim.min(2) + 1]; 2]).unwrap();
            let drawing = drawing.with_quantity("q", [a, b]).unwrap();
            let svg = text(|out| drawing.write_svg(out, &Style::new().color(Color::Quantity("q".into()))));
            assert!(svg.len() < 10_000 && !svg.contains("NaN") && !svg.contains("inf"), "{a} {b} {svg}");
        }
    }
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    let sites = lattice(4, 2);
    assert!(matches!(Drawing::cells(&in_cube(&sites)), Err(Error::Unsupported { .. })));
    assert!(matches!(Drawing::simplices(&sites, [[0, 16]]), Err(Error::Index { .. })));
    assert!(matches!(Drawing::simplices(&sites, [&[0, 1][..], &[0]]), Err(Error::Mismatch { .. })));
    let segment = Drawing::simplices(&sites, [[0, 1]]).unwrap();
    assert!(segment.write_svg(&mut Vec::new(), &Style::new().color(Color::Quantity("mass".into()))).is_err());
    assert!(segment.with_masses([1.0, 2.0]).is_err());
}

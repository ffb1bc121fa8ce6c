//! Text tables as people and programs save them.

use powercell::io::{Decimal, Encoding, Reader, Separator};

use crate::{assert_noted, assert_refused, assert_sites, file, sites};

const CLEAN: [[f64; 2]; 3] = [[0.25, 0.5], [-0.75, 1250.125], [2.0, 0.875]];

#[track_caller]
fn assert_all_clean(texts: &[&str]) {
    for text in texts {
        let read = sites(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(read.value.positions().collect::<Vec<_>>(), CLEAN, "{text:?}");
    }
}

#[test]
fn any_usual_separator_and_line_end_gives_the_same_sites() {
    for separator in [" ", "   ", "\t", ",", ", ", ",\t", ";", " ; ", "|"] {
        for end in ["\n", "\r\n", "\r", "\r\r\n", " \n\n"] {
            let rows = CLEAN.map(|[x, y]| format!("{x}{separator}{y}")).join(end);
            assert_all_clean(&[&rows, &format!("x{separator}y{end}{rows}{end}")]);
        }
    }
    assert_all_clean(&[
        "0.25\t\t0.5\n-0.75\t1250.125\n2 0.875\n",
        "sep=;\nx;y\n0.25;0.5\n-0.75;1250.125\n2;0.875\n",
        "x,y,\n0.25,0.5,\n-0.75,1250.125\n2,0.875,,\n,,\n",
        "| x | y |\n|---|---|\n| 0.25 | 0.5 |\n| -0.75 | 1250.125 |\n| 2 | 0.875 |\n",
    ]);
}

#[test]
fn a_declared_separator_is_no_header() {
    for text in ["sep=,\n0,1,4,10\n0,1,8,4\n", "sep=;\r\n0;1;4;10\r\n0;1;8;4\r\n"] {
        assert_sites(sites(text), &[[0.0, 1.0, 4.0, 10.0], [0.0, 1.0, 8.0, 4.0]]);
    }
    assert_refused(sites("sep=,\n0,1\n2,\n3,4\n"), &["line 3"]);
}

#[test]
fn any_usual_encoding_gives_the_same_sites() {
    let text = "é,y\r\n0.25,0.5\r\n-0.75,1250.125\r\n2,0.875\r\n";
    let marked = format!("\u{FEFF}{text}");
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        text.chars().map(|c| c as u8).chain([0x1A]).collect::<Vec<_>>(),
    ] {
        assert_sites(Reader::new().columns(["é", "y"]).sites(file(&bytes)), &CLEAN);
    }
}

#[test]
fn a_named_code_page_decodes_the_header() {
    let reader = Reader::new().encoding("cp1251".parse::<Encoding>().unwrap()).columns(["ж"]);
    assert_sites(reader.sites(file(b"a,\xE6\n1,2\n")), &[[2.0]]);
    assert_noted(&sites(b"a,\xE6\n1,2\n").unwrap(), "--encoding");
}

#[test]
fn numbers_may_be_spelled_in_any_usual_way() {
    assert_all_clean(&[
        "x;y\n0,25;0,5\n-0,75;1250,125\n2;0,875\n",
        "0,25 0,5\n-0,75 1250,125\n2 8,75E-1\n",
        "\"0,25\",\"0,5\"\n\"-0,75\",\"1.250,125\"\n2,\"0,875\"\n",
        "0,25;0,5\n-0,75;1\u{A0}250,125\n2;0,875\n",
        "0.25,0.5\n-0.75,\"1,250.125\"\n2,0.875\n",
        "  2.5D-01  +5.0d-1\n -7.5D-01  1.250125D+03\n 0.2000+001  .875\n",
        "０．２５,0.5\n−0.75,1'250.125\n2.,0.875\n",
    ]);
}

#[test]
fn what_stands_around_the_data_is_skipped() {
    assert_all_clean(&[
        "# made by hand\n% on Monday\n0.25 0.5 # first\n// a gap\n\n-0.75 1250.125\n2 0.875\n",
        "0.25,0.5 # first, of 3\n-0.75,1250.125\n2,0.875\n",
        "Survey 2024\n\n0.25 0.5\n-0.75 1250.125\n2 0.875\n",
        "Survey 2024\nx,y\n0.25,0.5\n-0.75,1250.125\n2,0.875\n",
        "Exported,2024-01-02\nRows,3\n\nx,y\n0.25,0.5\n-0.75,1250.125\n2,0.875\n",
        "Rows,3,\n,,\nname,x,y\nA,0.25,0.5\nB,-0.75,1250.125\nC,2,0.875\n",
        "x,y\nm,m\n0.25,0.5\n-0.75,1250.125\n2,0.875\n",
        "x,y\n-,-\n0.25,0.5\n-0.75,1250.125\n2,0.875\n",
        "Site,North\nNotes,,\n0.25,0.5\n-0.75,1250.125\n2,0.875\n",
        "3\n0.25 0.5\n-0.75 1250.125\n2 0.875\n",
    ]);
    assert_noted(&sites("Wells\n\nx,y\n1,2\n").unwrap(), "`Wells`");
}

#[test]
fn labels_and_row_names_are_skipped() {
    assert_all_clean(&[
        "Wells, north\n\nname,x,y\n\"Côte, \"\"A\"\"\",0.25,0.5\nWell #2,-0.75,1250.125\n7,2,0.875\n",
        "Well 1 a\t0.25\t0.5\nWell 2 a\t-0.75\t1250.125\nWell 3 a\t2\t0.875\n",
        "x,y,remark\n0.25,0.5,\n-0.75,1250.125,\"two\nlines\"\n2,0.875\n",
        "2024-01-02 10:00,0.25,0.5\n2024-01-03 10:00,-0.75,1250.125\n2024-01-04 10:00,2,0.875\n",
        "x,y,tags\n0.25,0.5,a;1\n-0.75,1250.125,b;2\n2,0.875,c;3\n",
        ",x,y\n0,0.25,0.5\n1,-0.75,1250.125\n5,2,0.875\n",
        ",0,1\n0,0.25,0.5\n1,-0.75,1250.125\n2,2.0,0.875\n",
        "#,x,y\n1,0.25,0.5\n2,-0.75,1250.125\n3,2,0.875\n",
        "\"\",\"V1\",\"V2\"\n\"1\",0.25,0.5\n\"2\",-0.75,1250.125\n\"3\",2,0.875\n",
        "\"V1\" \"V2\"\n\"1\" 0.25 0.5\n\"2\" -0.75 1250.125\n\"3\" 2 0.875\n",
        "      x  y\n0  0.25  0.5\n1 -0.75  1250.125\n2  2.00  0.875\n",
    ]);
    assert_noted(&sites("1,2,a\n3,4,b\n").unwrap(), "text column 2");
    assert_noted(&sites("a,1,2\n#7,3,4\n").unwrap(), "needs quotes");
}

#[test]
fn each_site_knows_its_line() {
    let read = sites("name,x\na,1\n\n# gap\n\"b\nb\",2\nc,3\nd,4\ne,5\n").unwrap();
    assert_eq!(
        [0, 1, 2, 3, 4, 5].map(|site| read.line(site)),
        [Some(2), Some(5), Some(7), Some(8), Some(9), None]
    );
}

#[test]
fn a_bad_cell_or_row_is_refused_at_its_line() {
    for row in ["nan 0.5", "1e999 0.5", "0.5", "0.5 0.6 0.7", "0.5 O.6", "0.5 abc", "#N/A 0.5", "0.5 ******"]
    {
        assert_refused(sites(format!("0.1 0.2\n0.3 0.4\n{row}\n0.7 0.8\n")), &["data.txt, line 3"]);
    }
}

#[test]
fn a_faulty_first_row_does_not_pass_for_a_header() {
    for row in ["O.1,0.2", "0.1,abc", "NA,NA", "0.1,", "0.1", "0.1,0.2,0.3"] {
        assert_refused(sites(format!("{row}\n0.3,0.4\n0.5,0.6\n")), &["line 1"]);
    }
    assert_refused(sites("name,x\na,NA\nb,1\n"), &["line 2"]);
    assert_eq!(sites("y,x\nabout 2,1\n4,3\n6,5\n").unwrap_err().flag(), None);
    assert_refused(sites("x\n\"about 0.25\"\n0.5\n0.75\n"), &["line 2"]);
}

#[test]
fn a_column_of_damaged_numbers_does_not_pass_for_text() {
    for cell in ["(1.5)", "1.5 m", "$15", "15%", "1.5-"] {
        assert_refused(sites(format!("x,y\n1,{cell}\n2,{cell}\n")), &["line 2", cell, "--columns"]);
    }
    assert_refused(sites("1,0.5\n2,lost\n3,lost\n"), &["line 2", "`lost`"]);
}

#[test]
fn a_fault_far_below_the_first_rows_is_found() {
    let rows = "a,0.5,0.25\n".repeat(5000);
    assert_refused(sites(format!("{rows}a,0.5,x\n")), &["line 5001"]);
}

#[test]
fn a_row_of_totals_is_refused() {
    assert_refused(sites("a,1,2\nb,3,4\nTotal,4,6\n"), &["line 3", "summary"]);
}

#[test]
fn rows_with_missing_values_are_skipped_on_request() {
    let text = "x,y,remark\n1,2,\n3,,a\nNA,4,b\n5,6,c\n";
    assert_refused(sites(text), &["line 3", "--skip-missing"]);
    let reader = Reader::new().skip_missing(true);
    let read = reader.sites(file(text)).unwrap();
    assert_eq!((read.value.coordinates(), read.line(1)), (&[1.0, 2.0, 5.0, 6.0][..], Some(5)));
    assert_noted(&read, "line 3, line 4");
    assert_refused(reader.sites(file("1,2\n3,oops\n5,6\n")), &["line 2"]);
}

#[test]
fn an_ambiguous_mark_needs_an_option() {
    let with = |decimal, text| Reader::new().decimal(decimal).sites(file(text));
    assert_refused(sites("1,234\t5\n"), &["line 1", "--decimal"]);
    assert_sites(with(Decimal::Comma, "1,234\t5\n"), &[[1.234, 5.0]]);
    assert_sites(with(Decimal::Point, "1,234\t5\n"), &[[1234.0, 5.0]]);
    assert_refused(sites("3.000;5\n"), &["--decimal"]);
    for text in ["A 1 0,5\n", "name x y\nA 1 0,5\n"] {
        assert_refused(Reader::new().dim(2).sites(file(text)), &["--decimal"]);
        assert_sites(Reader::new().dim(2).decimal(Decimal::Comma).sites(file(text)), &[[1.0, 0.5]]);
    }
    assert_refused(sites("0,5;1.234\n"), &["--decimal"]);
    assert_refused(sites("x,y\n0,25,0,5\n"), &["line 2", "decimal commas"]);
}

#[test]
fn one_comma_to_a_row_is_a_separator_unless_it_looks_decimal() {
    assert_sites(sites("1,5\n2,25\n"), &[[1.0, 5.0], [2.0, 25.0]]);
    assert_refused(sites("1,5\n2,05\n"), &["--decimal"]);
    assert_refused(sites("A 0,5\nB 1,5\n"), &["--decimal"]);
    let text = "0,25\n0,5\n";
    assert_refused(sites(text), &["--decimal", "--separator"]);
    assert_sites(Reader::new().decimal(Decimal::Comma).sites(file(text)), &[[0.25], [0.5]]);
    assert_sites(Reader::new().separator(Separator::Comma).sites(file(text)), &[[0.0, 25.0], [0.0, 5.0]]);
}

#[test]
fn the_column_numbers_of_pandas_need_an_option() {
    let text = format!("0,1\n{}", "0.5,2.0\n".repeat(11));
    assert_refused(sites(&text), &["line 1", "--header"]);
    let len = |header| Reader::new().header(header).sites(file(&text)).unwrap().value.len();
    assert_eq!((len(true), len(false)), (11, 12));
}

#[test]
fn a_file_without_sites_is_refused_by_name() {
    for text in ["", "# nothing\n", "x,y\n", "[]"] {
        assert_refused(sites(text), &["data.txt", "no sites"]);
    }
    assert_eq!(sites("1 2\n\0 4\n").unwrap_err().flag(), None);
    assert_refused(sites(b"PK\x03\x04"), &[".xlsx"]);
    assert_refused(Reader::new().sites("no/such/file.csv"), &["no/such/file.csv", "cannot be read"]);
}

#[test]
fn a_point_that_may_group_thousands_among_integers_gets_a_note() {
    assert_noted(&sites("1\t2\n3.000\t4\n").unwrap(), "`3.000`");
    assert!(sites("1\t2.500\n3\t4.250\n").unwrap().notes.is_empty());
}

#[test]
fn a_number_may_have_any_number_of_digits_in_any_spelling() {
    assert_sites(sites(format!("1;{}\n", (-3e-300).to_string().replace('.', ","))), &[[1.0, -3e-300]]);
}

#[test]
fn a_title_with_a_word_for_each_column_does_not_name_them() {
    assert_sites(sites("Site index\nx\ty\n0.5\t2\n"), &[[0.5, 2.0]]);
}

#[test]
fn a_label_without_numbers_below_the_header_is_a_row() {
    for text in [
        "name,y,x\nWell,,\nA,2,1\n",
        "y,x,name\n,,Well\n2,1,A\n",
        ",y,x\nWell,,\nA,2,1\n",
        "# name,y,x\nWell,,\nA,2,1\n",
        "name;kind;y;x\nWell;dry;;\nPit;wet;;\nA;dry;2;1\n",
        "name\ty\tx\nOld well\t\t\n\nA\t2\t1\n",
    ] {
        assert_refused(sites(text), &["line 2", "--skip-missing"]);
        assert_sites(Reader::new().skip_missing(true).sites(file(text)), &[[1.0, 2.0]]);
    }
    assert_refused(sites("name x weight\nWell\nA 1 2\n"), &["line 2", "1 value"]);
    assert_refused(sites("Wells,,\nname,x,y\n,m,m\nWell,,\nA,1,2\n"), &["line 4"]);
    assert_refused(Reader::new().weights(file("name,weight\nWell,\nA,1\n")), &["line 2"]);
}

#[test]
fn other_text_below_the_header_does_not_hide_it() {
    for text in [
        "y,x\nNorth field,\n2,1\n",
        "name y x\n--------\nA 2 1\n",
        "name,y,x\n(metres)\nA,2,1\n",
        "y x\n(all in metres)\n2 1\n",
        "      y  x\nname\nA  2  1\n",
        ",y,x\n,m,m\nname,,\nA,2,1\n",
    ] {
        assert_sites(sites(text), &[[1.0, 2.0]]);
        assert_noted(&sites(text).unwrap(), "skipped 1 line of text");
    }
}

#[test]
fn a_row_of_empty_fields_among_the_data_gets_a_note() {
    assert_noted(&sites("x,y\n,\n1,2\n\n\"\",\"\"\n3,4\n").unwrap(), "line 2, line 5");
    assert_noted(&sites("1\t2\n\t\n3\t4\n").unwrap(), "line 2");
    assert!(sites(",\nx,y\n1,2\n\n3,4\n,\n").unwrap().notes.is_empty());
}

#[test]
fn lines_are_skipped_on_request_and_still_counted() {
    let skipping = |lines| Reader::new().skip_rows(lines).sites(file("# run\r\n\r\n7 8 9\r\ny,x\r\n2,1\r\n"));
    assert_eq!(skipping(3).unwrap().line(0), Some(5));
    assert_sites(skipping(3), &[[1.0, 2.0]]);
    for lines in [5, usize::MAX] {
        assert_refused(skipping(lines), &["5 lines"]);
    }
    assert_eq!(Reader::new().skip_rows(1).weights(file("1\n2\n")).unwrap().value, [1.0, 2.0]);
}

#[test]
fn an_option_meant_for_another_file_yields_to_plain_evidence() {
    let reader = Reader::new().decimal(Decimal::Comma).separator(Separator::Semicolon);
    assert_sites(reader.sites(file("0.25 1.5\n")), &[[0.25, 1.5]]);
    assert_sites(reader.columns([0]).sites(file("1.250;1.5\n")), &[[1250.0]]);
}

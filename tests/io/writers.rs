//! Outputs, numbers as text, and `.npy` arrays.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use powercell::io::{Output, Reader, write_float, write_integer, write_npy_f64, write_npy_i64};
use proptest::prelude::*;

use crate::any_bytes::seeded;
use crate::file;

fn write(path: impl AsRef<Path>, text: &str) {
    let mut out = Output::create(path).unwrap();
    out.write_all(text.as_bytes()).unwrap();
    out.finish().unwrap();
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn floats_read_back_to_the_same_bits(bits in any::<u64>()) {
        prop_assume!(f64::from_bits(bits).is_finite());
        let mut text = Vec::new();
        write_float(&mut text, f64::from_bits(bits)).unwrap();
        prop_assert_eq!(Reader::new().weights(file(&text)).unwrap().value[0].to_bits(), bits);
    }
}

#[test]
fn integers_are_written_in_full() {
    let mut text = Vec::new();
    write_integer(&mut text, i64::MIN).unwrap();
    assert_eq!(text, b"-9223372036854775808");
}

#[test]
fn an_npy_header_is_padded_to_64_bytes() {
    let mut bytes = Vec::new();
    write_npy_i64(&mut bytes, &[1], [-2]).unwrap();
    let header = format!("{:117}\n", "{'descr': '<i8', 'fortran_order': False, 'shape': (1,), }");
    assert_eq!(bytes, [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), &(-2_i64).to_le_bytes()].concat());
}

#[test]
fn a_long_npy_array_reads_back_from_its_path() {
    let folder = tempfile::tempdir().unwrap();
    let (path, values) = (folder.path().join("a.npy"), (0..30_000).map(|at| f64::from(at) / 7.0));
    let mut out = Output::create(&path).unwrap();
    write_npy_f64(&mut out, &[10_000, 3], values.clone()).unwrap();
    out.finish().unwrap();
    let read = Reader::new().points(&path).unwrap().value;
    assert_eq!((read.width, read.values), (3, values.collect()));
}

#[test]
fn values_must_fill_the_shape() {
    assert_eq!(
        write_npy_f64(&mut Vec::new(), &[2, 2], [0.0; 3]).unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
}

#[test]
fn an_unfinished_output_leaves_the_old_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    write(&path, "old");
    let mut out = Output::create(&path).unwrap();
    out.write_all(&vec![b'x'; 200_000]).unwrap();
    drop(out);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    write(&path, "");
    assert_eq!(fs::read_to_string(&path).unwrap(), "");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_path_that_cannot_be_written_fails_at_once_by_name() {
    let folder = tempfile::tempdir().unwrap();
    for path in
        [folder.path().join("absent/out.csv"), folder.path().join("absent/"), folder.path().to_owned()]
    {
        assert!(Output::create(&path).unwrap_err().to_string().starts_with(path.to_str().unwrap()));
    }
}

#[cfg(unix)]
mod unix {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    use super::*;

    #[test]
    fn links_are_followed_and_permissions_kept() {
        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        symlink("target", &link).unwrap();
        write(&link, "first");
        fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
        write(&link, "second");
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "second");
        assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);
    }

    #[test]
    fn a_named_pipe_is_written_directly() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        std::thread::scope(|scope| {
            scope.spawn(|| write(&pipe, "through"));
            assert_eq!(fs::read_to_string(&pipe).unwrap(), "through");
        });
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());
    }

    #[test]
    fn the_file_behind_a_descriptor_is_not_replaced() {
        let mut log = tempfile::NamedTempFile::new().unwrap();
        log.write_all(b"before ").unwrap();
        write(format!("/dev/fd/{}", log.as_raw_fd()), "after");
        assert_eq!(fs::read_to_string(log.path()).unwrap(), "before after");
    }
}

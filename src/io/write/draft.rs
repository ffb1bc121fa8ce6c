//! A file that has no name until it is complete, so that nothing is left of it however the process ends.

use std::fs::{File, Permissions};
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A draft that replaces a file goes to the disk in pieces of about so many bytes.
const PIECE: u64 = 8 << 20;

#[derive(Debug)]
pub(super) struct Draft {
    file: File,
    /// The file that it is to replace.
    path: PathBuf,
    /// Those of that file, if it exists.
    permissions: Option<Permissions>,
    /// The bytes that are written, and not yet on their way to the disk.
    unsent: Range<u64>,
}

impl Draft {
    pub fn new(path: PathBuf, permissions: Option<Permissions>) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder(&path))?, path, permissions, unsent: 0..0 })
    }

    /// Gives the draft a name beside the file, and then the file's place.
    pub fn commit(&self) -> io::Result<()> {
        let name = |path: &Path| {
            self.permit(&self.file);
            if link(&self.file, path) {
                return Ok(None);
            }
            // Made as any new file is, since a temporary one would be private to its owner.
            File::create_new(path).map(Some)
        };
        let prefix = format!(".powercell-{}-", std::process::id());
        let named =
            tempfile::Builder::new().prefix(&prefix).suffix(".tmp").make_in(folder(&self.path), name)?;
        if let Some(mut copy) = named.as_file().as_ref() {
            self.permit(copy);
            (&self.file).rewind()?;
            io::copy(&mut &self.file, &mut copy)?;
        }
        Ok(named.persist(&self.path).map(drop)?)
    }

    /// Some file systems have no permissions to set, which is no reason to lose the result.
    fn permit(&self, file: &File) {
        _ = self.permissions.clone().map(|permissions| file.set_permissions(permissions));
    }
}

impl Write for Draft {
    /// ext4 and Btrfs send a file to the disk before it takes another's place. Starting early lets that overlap the writing.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.unsent.end += written as u64;
        if self.permissions.is_some() && self.unsent.end - self.unsent.start >= PIECE {
            send(&self.file, &self.unsent);
            self.unsent.start = self.unsent.end;
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn folder(path: &Path) -> PathBuf {
    Path::new(".").join(path.with_file_name(""))
}

/// Names a nameless file without copying it, where the file system can.
#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> bool {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, linkat};

    linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn link(_: &File, _: &Path) -> bool {
    false
}

/// Starts writing some bytes to the disk, and does not wait. This advice is the one safe call that does so. A page that has not yet
/// reached the disk stays in the cache, and just after a write that is nearly all.
#[cfg(target_os = "linux")]
fn send(file: &File, bytes: &Range<u64>) {
    use rustix::fs::{Advice, fadvise};

    _ = fadvise(file, bytes.start, (bytes.end - bytes.start).try_into().ok(), Advice::DontNeed);
}

#[cfg(not(target_os = "linux"))]
fn send(_: &File, _: &Range<u64>) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draft_that_cannot_be_linked_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut file) = (folder.path().join("a"), tempfile::NamedTempFile::new().unwrap().into_file());
        file.write_all(b"whole").unwrap();
        Draft { file, path: path.clone(), permissions: None, unsent: 0..0 }.commit().unwrap();
        assert_eq!(std::fs::read(path).unwrap(), b"whole");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn a_draft_that_is_sent_in_pieces_replaces_the_file_whole_and_only_at_the_end() {
        let old = tempfile::NamedTempFile::new().unwrap().into_temp_path();
        std::fs::write(&old, b"old").unwrap();
        let mut draft = Draft::new(old.to_path_buf(), Some(old.metadata().unwrap().permissions())).unwrap();
        let bytes = Vec::from_iter((0..2 * PIECE + PIECE / 2).map(|at| (at % 251) as u8));
        bytes.chunks(100_003).for_each(|chunk| draft.write_all(chunk).unwrap());
        assert!(draft.unsent.start >= 2 * PIECE);
        assert_eq!(std::fs::read(&old).unwrap(), b"old");
        draft.commit().unwrap();
        assert!(std::fs::read(&old).unwrap() == bytes);
    }
}

//! Where the bytes come from: a file, standard input or memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{Error, Result};

/// Something to read. Any path converts into one, and the path `-` means standard input.
#[derive(Clone, Debug)]
pub struct Input<'a> {
    name: String,
    source: Source<'a>,
}

#[derive(Clone, Debug)]
enum Source<'a> {
    File(PathBuf),
    Stdin,
    Memory(&'a [u8]),
}

impl<P: AsRef<Path>> From<P> for Input<'_> {
    fn from(path: P) -> Self {
        match path.as_ref() {
            path if path == Path::new("-") => Self { name: "standard input".into(), source: Source::Stdin },
            path => Self { name: path.display().to_string(), source: Source::File(path.to_owned()) },
        }
    }
}

impl<'a> Input<'a> {
    /// Bytes in memory, read as a file called `name` would be.
    pub fn bytes(name: &str, bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { name: name.to_owned(), source: Source::Memory(bytes.as_ref()) }
    }

    /// What errors and notes call this input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The extension in lower case, or nothing.
    pub(super) fn extension(&self) -> String {
        Path::new(&self.name).extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    pub(super) fn open(&self) -> Result<Stream<'a>> {
        self.try_open().map_err(Error::unreadable)
    }

    fn try_open(&self) -> io::Result<Stream<'a>> {
        let (mut rest, size): (Box<dyn Read>, u64) = match &self.source {
            Source::File(path) => {
                let file = File::open(path)?;
                let size = file.metadata()?.len();
                (Box::new(file), size)
            }
            Source::Stdin => (Box::new(io::stdin().lock()), 0),
            Source::Memory(bytes) => (Box::new(*bytes), bytes.len() as u64),
        };
        let mut start = Vec::new();
        rest.by_ref().take(Stream::START).read_to_end(&mut start)?;
        Ok(Stream { start, rest, size: usize::try_from(size).unwrap_or(usize::MAX) })
    }
}

/// An open input whose first bytes have been read, to tell its format.
pub(super) struct Stream<'a> {
    pub start: Vec<u8>,
    pub rest: Box<dyn Read + 'a>,
    /// The length in bytes, or 0 for a pipe. Memory is reserved by this, never by a count in the file.
    pub size: usize,
}

impl Stream<'_> {
    /// The length of the signature and version of a `.npy` file.
    const START: u64 = 8;

    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        let mut bytes = self.start;
        bytes.try_reserve_exact(self.size).map_err(|error| Error::unreadable(error.into()))?;
        self.rest.read_to_end(&mut bytes).map_err(Error::unreadable)?;
        Ok(bytes)
    }
}

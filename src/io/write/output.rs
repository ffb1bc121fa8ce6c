//! A destination that never holds half a result.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::draft::Draft;

/// A buffered writer to standard output, or to a file that is replaced only by [`finish`](Self::finish).
///
/// Left unfinished, even by a killed process, it leaves the file as it was. Symbolic links are followed, and a replaced file keeps
/// its permissions. Devices and pipes, such as `/dev/stdout`, are written directly. Errors name the file and
/// keep their [`ErrorKind`], so a closed pipe is still `BrokenPipe`.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// let path = folder.path().join("cells.csv");
/// let mut out = powercell::io::Output::create(&path)?;
/// writeln!(out, "site,volume")?;
/// assert!(!path.exists());
/// out.finish()?;
/// assert_eq!(std::fs::read_to_string(&path)?, "site,volume\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a file appears only when `finish` is called"]
pub struct Output(BufWriter<Sink>);

impl Output {
    /// Standard output.
    pub fn stdout() -> Self {
        Self::new("standard output".into(), Target::Stdout(io::stdout()))
    }

    /// The file at `path`, or standard output for `-`. A path that cannot be written fails here, before any
    /// work.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self::stdout());
        }
        let name = path.display().to_string();
        let target = Target::open(path).map_err(|error| named(&name, error))?;
        Ok(Self::new(name, target))
    }

    /// Writes what is buffered, and puts the file in its place.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        let Sink { name, target } = self.0.get_mut();
        match target {
            Target::Replace(draft) => draft.commit().map_err(|error| named(name, error)),
            Target::Stdout(_) | Target::Direct(_) => Ok(()),
        }
    }

    fn new(name: String, target: Target) -> Self {
        Self(BufWriter::with_capacity(1 << 16, Sink { name, target }))
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn named(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{name}: cannot be written: {error}"))
}

/// A target whose errors carry its name.
#[derive(Debug)]
struct Sink {
    name: String,
    target: Target,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.target.writer().write(bytes).map_err(|error| named(&self.name, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.target.writer().flush().map_err(|error| named(&self.name, error))
    }
}

#[derive(Debug)]
enum Target {
    Stdout(io::Stdout),
    Direct(File),
    Replace(Draft),
}

impl Target {
    fn open(path: &Path) -> io::Result<Self> {
        let existing = match fs::metadata(path) {
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if path.as_os_str().is_empty() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the path has no file name"));
        }
        let append = || OpenOptions::new().append(true).open(path);
        match follow_links(path).filter(|_| existing.as_ref().is_none_or(fs::Metadata::is_file)) {
            None => append().map(Self::Direct),
            Some(path) => {
                // A rename would get round a file's write protection.
                existing.as_ref().map(|_| append()).transpose()?;
                Draft::new(path, existing.map(|metadata| metadata.permissions())).map(Self::Replace)
            }
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(out) => out,
            Self::Direct(file) => file,
            Self::Replace(draft) => draft,
        }
    }
}

/// Where a chain of links ends, even if nothing is there yet. `None` if it names an open descriptor, as
/// `/dev/stdout` does: the file behind that is the shell's, and must not be swapped for another.
fn follow_links(path: &Path) -> Option<PathBuf> {
    const MAX_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = path.parent().unwrap_or(&path);
        if folder
            .canonicalize()
            .is_ok_and(|folder| folder.starts_with("/proc") || folder == Path::new("/dev/fd"))
        {
            return None;
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => break,
        }
    }
    Some(path)
}

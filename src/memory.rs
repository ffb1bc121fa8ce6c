//! How much memory a computation may plan to use.
//!
//! Linux grants more than it has and kills the process later, so the limits are read beforehand. Other
//! systems have none of these files, and there only a failed allocation sets a limit.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::LazyLock;

use crate::{Error, Result};

/// The bytes that one computation may use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget(pub usize);

impl Budget {
    pub fn check(self, bytes: usize) -> Result<()> {
        if bytes <= self.0 { Ok(()) } else { Err(self.exceeded()) }
    }

    pub fn exceeded(self) -> Error {
        Error::MemoryLimit { limit: self.0 }
    }

    /// An empty vector with this capacity, or an error where the allocator would abort.
    pub fn vector<T>(self, capacity: usize) -> Result<Vec<T>> {
        let mut vector = vec![];
        vector.try_reserve_exact(capacity).map_err(|_| self.exceeded())?;
        Ok(vector)
    }

    /// Makes a vector at least this long, or gives an error where the allocator would abort.
    #[inline(always)]
    pub fn lengthen<T: Clone + Default>(self, vector: &mut Vec<T>, len: usize) -> Result<()> {
        if vector.len() < len { self.lengthen_short(vector, len) } else { Ok(()) }
    }

    #[cold]
    fn lengthen_short<T: Clone + Default>(self, vector: &mut Vec<T>, len: usize) -> Result<()> {
        // A little more than is asked for keeps these calls rare.
        let len = len.next_multiple_of(1 << 10);
        vector.try_reserve(len - vector.len()).map_err(|_| self.exceeded())?;
        vector.resize(len, T::default());
        Ok(())
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self(default_limit())
    }
}

/// Four fifths of the least of the physical memory, the control groups' limits and the address space, in bytes.
pub(crate) fn default_limit() -> usize {
    static LIMIT: LazyLock<usize> = LazyLock::new(|| {
        let least = least_limit(|path| read_to_string(path).ok());
        least.map_or(usize::MAX, |bytes| usize::try_from(bytes).unwrap_or(usize::MAX) / 5 * 4)
    });
    *LIMIT
}

fn least_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    // An absent limit is a word such as "max" or "unlimited", which does not parse.
    let number_after = |path: &Path, name: &str| -> Option<u64> {
        read(path)?.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
    };
    let mut limits = vec![
        number_after("/proc/meminfo".as_ref(), "MemTotal:").map(|kibibytes| kibibytes.saturating_mul(1024)),
        number_after("/proc/self/limits".as_ref(), "Max address space"),
        number_after("/proc/self/limits".as_ref(), "Max data size"),
    ];
    for line in read("/proc/self/cgroup".as_ref()).unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let enclosing = Path::new(group.trim_start_matches('/')).ancestors();
        limits.extend(enclosing.map(|group| number_after(&Path::new(root).join(group).join(file), "")));
    }
    limits.into_iter().flatten().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_wins() {
        let files = [
            ("/proc/meminfo", "MemTotal:     8000 kB\nMemFree:     10 kB\n", 8_192_000),
            ("/proc/self/limits", "Max data size  unlimited\nMax address space  7000  9000  bytes\n", 7000),
            ("/proc/self/cgroup", "0::/jobs/ours\n", 7000),
            ("/sys/fs/cgroup/jobs/ours/memory.max", "max\n", 7000),
            ("/sys/fs/cgroup/jobs/memory.max", "6000\n", 6000),
        ];
        assert_eq!(least_limit(|_| None), None);
        for (last, &(.., expected)) in files.iter().enumerate() {
            let find = |path: &Path| files[..=last].iter().find(|file| path == Path::new(file.0));
            assert_eq!(least_limit(|path| find(path).map(|file| file.1.into())), Some(expected));
        }
    }
}

//! The system's allocator, except that large blocks are mapped in whole huge pages.
//!
//! Most Linux distributions grant those only on request. With them a large table takes one page fault in place of 512, and scattered
//! reads seldom miss the address cache; docs/speed.md has the gain. No safe call makes the request for memory that a `Vec` owns, and
//! mimalloc, which does make it, copies a table when it grows.
//!
//! A huge page is dear if the kernel must compact memory for it, or a virtual machine fetch it from its host. So the first page of each
//! request is timed, and after a slow one there are no more requests.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::{copy_nonoverlapping, null_mut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustix::mm::{Advice, MapFlags, MremapFlags, ProtFlags, madvise, mmap_anonymous, mremap, munmap};

const HUGE_PAGE: usize = 2 << 20;
/// About what as many small pages take to fault in.
const SLOW: Duration = Duration::from_millis(1);

static WAS_SLOW: AtomicBool = AtomicBool::new(false);

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// The length of a block's own mapping, if it gets one. A mapping is aligned to a page.
fn mapped(layout: Layout) -> Option<usize> {
    (layout.size() >= HUGE_PAGE / 2 && layout.align() <= 4096)
        .then(|| layout.size().next_multiple_of(HUGE_PAGE))
}

/// Makes a new mapping, or gives an `old` one of some length another. What it adds is zeros. Null if that fails.
///
/// # Safety
///
/// `old` must be a whole mapping from here, which is not used again unless this fails.
unsafe fn map(old: Option<(*mut u8, usize)>, length: usize) -> *mut u8 {
    // SAFETY: the kernel chooses the address, so no memory in use is touched. Advice changes no contents, and may be refused. The byte
    // that is written lies in the part that is new.
    unsafe {
        let block = match old {
            None => mmap_anonymous(null_mut(), length, ProtFlags::READ | ProtFlags::WRITE, MapFlags::PRIVATE),
            Some((block, old)) => mremap(block.cast(), old, length, MremapFlags::MAYMOVE),
        };
        let (Ok(block), kept) = (block, old.map_or(0, |old| old.1)) else { return null_mut() };
        if kept < length && !WAS_SLOW.load(Relaxed) {
            _ = madvise(block, length, Advice::LinuxHugepage);
            let start = Instant::now();
            block.cast::<u8>().add(kept).write_volatile(0);
            WAS_SLOW.fetch_or(start.elapsed() > SLOW, Relaxed);
        }
        if WAS_SLOW.load(Relaxed) {
            _ = madvise(block, length, Advice::LinuxNoHugepage);
        }
        block.cast()
    }
}

// SAFETY: callers pass a block's layout back, and that alone tells whether it is a mapping or came from `System`.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { mapped(layout).map_or_else(|| System.alloc(layout), |length| map(None, length)) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { mapped(layout).map_or_else(|| System.alloc_zeroed(layout), |length| map(None, length)) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match mapped(layout) {
            Some(length) => _ = unsafe { munmap(block.cast(), length) },
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let Ok(wanted) = Layout::from_size_align(size, layout.align()) else { return null_mut() };
        match (mapped(layout), mapped(wanted)) {
            (None, None) => unsafe { System.realloc(block, layout, size) },
            (Some(old), Some(new)) => unsafe { map(Some((block, old)), new) },
            _ => unsafe {
                let moved = self.alloc(wanted);
                if !moved.is_null() {
                    copy_nonoverlapping(block, moved, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_vector_keeps_its_values_as_it_grows_and_shrinks_through_every_kind_of_block() {
        let mut values = vec![0_u64; 300_000];
        assert!(values.iter().all(|&value| value == 0));
        values.clear();
        for len in [10, 100_000, 140_000, 1_000_000, 400_000, 1000] {
            values.truncate(len);
            values.extend(values.len() as u64..len as u64);
            values.shrink_to_fit();
            assert!(values.iter().copied().eq(0..len as u64));
        }
    }
}

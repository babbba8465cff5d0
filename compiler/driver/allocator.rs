//! The command's allocator. The passes allocate for nearly every op, and mimalloc is much quicker at
//! that than the C library. But it reserves a gigabyte at a time, which a tight limit can't spare.

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;

/// It chooses at the first allocation, which may come before `main`.
pub struct Allocator {
    is_frugal: OnceLock<bool>,
}

fn must_be_frugal() -> bool {
    let is_tight = super::address_space::most_threads() == Some(1);
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if is_tight {
        // SAFETY: the call takes only numbers. Each further arena would reserve 64 MiB.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
    is_tight
}

impl Allocator {
    pub const fn new() -> Self {
        Self { is_frugal: OnceLock::new() }
    }

    fn is_frugal(&self) -> bool {
        *self.is_frugal.get_or_init(must_be_frugal)
    }
}

// SAFETY: every call goes to the same one of two sound allocators.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { if self.is_frugal() { System.alloc(layout) } else { MiMalloc.alloc(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { if self.is_frugal() { System.dealloc(block, layout) } else { MiMalloc.dealloc(block, layout) } }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            if self.is_frugal() { System.realloc(block, layout, size) } else { MiMalloc.realloc(block, layout, size) }
        }
    }
}

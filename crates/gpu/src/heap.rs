//! Speeds up the driver's start-up by backing the heap with huge pages.
//!
//! Loading a driver and compiling the first shaders makes megabytes of small allocations, and each new 4 KiB
//! page costs a page fault. Many Linux systems provide transparent huge pages only on request.

/// Requests huge pages for the C heap's next allocations. The request is only a hint. It affects the whole
/// process, so the `tesslab` executable should call this, but users of the library should not.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare_heap() {
    use std::hint::black_box;

    /// The bytes of heap to prepare. glibc's mmap threshold (see below) cannot rise above 32 MiB.
    const ROOM: usize = 24 << 20;
    const HUGE_PAGE: usize = 2 << 20;

    // glibc serves a large allocation with its own `mmap`. Freeing one raises the threshold, so that smaller
    // allocations come from the heap, and up to twice that size is retained when they are freed. See
    // M_MMAP_THRESHOLD in mallopt(3).
    drop(black_box(Vec::<u8>::with_capacity(ROOM + HUGE_PAGE)));
    let mut room = black_box(Vec::<u8>::with_capacity(ROOM));

    let unaligned = room.as_ptr().align_offset(HUGE_PAGE);
    let pages = &mut room.spare_capacity_mut()[unaligned..][..ROOM - HUGE_PAGE];
    // SAFETY: the range lies in a block that this function owns, and the advice changes no byte.
    unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len(), libc::MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare_heap() {}

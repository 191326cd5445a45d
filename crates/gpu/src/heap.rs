//! Makes the driver's start cheaper, by giving it memory in huge pages.
//!
//! Loading a driver and compiling the first shaders makes megabytes of small allocations, and each
//! new page of 4 KiB costs a fault. Many Linux systems give huge pages only to those who ask.

/// Asks for huge pages under the C heap's next allocations. It is only advice, and it affects the
/// whole process, so it is for the command and not for the library's users.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare_heap() {
    use std::hint::black_box;

    /// glibc's threshold, below, rises no further than 32 MiB.
    const ROOM: usize = 24 << 20;
    const HUGE_PAGE: usize = 2 << 20;

    // glibc maps a large block on its own. Once one is freed, it takes smaller ones from the heap,
    // and keeps up to twice that size when they are freed: see M_MMAP_THRESHOLD in mallopt(3).
    drop(black_box(Vec::<u8>::with_capacity(ROOM + HUGE_PAGE)));
    let mut room = black_box(Vec::<u8>::with_capacity(ROOM));

    let unaligned = room.as_ptr().align_offset(HUGE_PAGE);
    let pages = &mut room.spare_capacity_mut()[unaligned..][..ROOM - HUGE_PAGE];
    // SAFETY: the range lies in a block that this function owns, and the advice changes no byte.
    unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len(), libc::MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare_heap() {}

//! Gives the memory of a finished analysis back to the system.

/// glibc keeps up to 64 MB of what a thread has freed, and `malloc_trim` reaches only a part of that. So this takes the
/// thread's free memory, tells the system that its contents are not needed, and frees it again. The host's threads and
/// the allocator's settings are left alone.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn release() {
    const PIECE_BYTES: usize = 1 << 16;
    const PIECES: usize = 1536;
    // SAFETY: the call has no preconditions.
    let Ok(page_bytes) = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }) else { return };
    let take = |_| {
        let mut piece = Vec::<u8>::new();
        piece.try_reserve_exact(PIECE_BYTES).ok()?;
        let before_page = piece.as_ptr().align_offset(page_bytes).min(PIECE_BYTES);
        let whole_pages = (PIECE_BYTES - before_page) / page_bytes * page_bytes;
        // SAFETY: the pages lie within the piece's capacity, which holds nothing.
        let status =
            unsafe { libc::madvise(piece.as_mut_ptr().add(before_page).cast(), whole_pages, libc::MADV_DONTNEED) };
        // It fails where the host has locked all memory, and taking more would then do harm.
        (status == 0).then_some(piece)
    };
    drop((0..PIECES).map_while(take).collect::<Vec<_>>());
}

/// Other allocators are left to themselves.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) fn release() {}

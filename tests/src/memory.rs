//! Watches the plugin's use of memory from outside, on Linux with glibc.
//!
//! A program's own `malloc` takes the place of the C library's in every library that it loads, so the release bundle
//! is watched exactly as it is shipped.

use std::cell::Cell;

/// Whether the figures here are real. Elsewhere they are zero.
pub const IS_WATCHED: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

thread_local! {
    static HEAP_CALLS: Cell<u64> = const { Cell::new(0) };
}

/// How often this thread has allocated or freed.
pub fn heap_calls() -> u64 {
    HEAP_CALLS.get()
}

/// The memory that this process has touched and still holds.
pub fn resident_mb() -> f64 {
    status_mb("VmRSS:")
}

/// The most that [`resident_mb`] has been.
pub fn peak_mb() -> f64 {
    status_mb("VmHWM:")
}

fn status_mb(key: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(key)?.trim().strip_suffix(" kB")?.parse().ok());
    kilobytes.unwrap_or(0.0) / 1024.0
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod interposed {
    use std::ffi::{c_int, c_void};

    const ENOMEM: c_int = 12;

    unsafe extern "C" {
        fn __libc_malloc(size: usize) -> *mut c_void;
        fn __libc_calloc(count: usize, size: usize) -> *mut c_void;
        fn __libc_realloc(block: *mut c_void, size: usize) -> *mut c_void;
        fn __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
        fn __libc_free(block: *mut c_void);
    }

    fn counted<T>(result: T) -> T {
        super::HEAP_CALLS.set(super::heap_calls() + 1);
        result
    }

    // SAFETY of each: it hands its caller's arguments to the C library's function of the same contract.
    #[unsafe(no_mangle)]
    unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
        counted(unsafe { __libc_malloc(size) })
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
        counted(unsafe { __libc_calloc(count, size) })
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn realloc(block: *mut c_void, size: usize) -> *mut c_void {
        counted(unsafe { __libc_realloc(block, size) })
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn posix_memalign(block: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
        let aligned = counted(unsafe { __libc_memalign(alignment, size) });
        if aligned.is_null() {
            return ENOMEM;
        }
        unsafe { block.write(aligned) };
        0
    }

    #[unsafe(no_mangle)]
    unsafe extern "C" fn free(block: *mut c_void) {
        counted(());
        unsafe { __libc_free(block) }
    }
}

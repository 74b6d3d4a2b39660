//! Room for work that takes more stack than a host's thread may have.

use std::thread;

/// Building an engine takes half a megabyte, which is all that macOS gives a thread.
const ROOMY_BYTES: usize = 4 << 20;

/// Waits while another thread does the work. If none can be started, this one does it.
pub(super) fn with_room<T: Send>(mut work: impl FnMut() -> T + Send) -> T {
    let done = thread::scope(|scope| {
        let helper = thread::Builder::new().stack_size(ROOMY_BYTES).spawn_scoped(scope, &mut work).ok()?;
        Some(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    done.unwrap_or_else(work)
}

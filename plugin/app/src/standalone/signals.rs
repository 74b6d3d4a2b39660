//! Notices the signals that would end or suspend the program, so that the actuator can fade first.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Ctrl-Z ends the program too: a JACK server may repeat the last block of a client that is suspended.
#[cfg(unix)]
const ENDING: &[c_int] = &[
    libc::SIGINT,
    libc::SIGTERM,
    libc::SIGHUP,
    libc::SIGQUIT,
    libc::SIGTSTP,
    libc::SIGUSR1,
    libc::SIGUSR2,
    libc::SIGALRM,
    libc::SIGXCPU,
];
#[cfg(not(unix))]
const ENDING: &[c_int] = &[libc::SIGINT, libc::SIGTERM];

static CAUGHT: AtomicBool = AtomicBool::new(false);

extern "C" fn note(_: c_int) {
    CAUGHT.store(true, Relaxed);
}

/// From now on these signals only set [`caught`].
pub fn catch() {
    for &signal in ENDING {
        // SAFETY: the handler only stores to an atomic.
        unsafe { libc::signal(signal, note as extern "C" fn(c_int) as libc::sighandler_t) };
    }
    // These would suspend a background job that touches the terminal.
    #[cfg(unix)]
    for signal in [libc::SIGTTIN, libc::SIGTTOU] {
        // SAFETY: ignoring a signal runs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

/// The audio thread may ask.
pub fn caught() -> bool {
    CAUGHT.load(Relaxed)
}

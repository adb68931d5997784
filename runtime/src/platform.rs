//! All that differs between Unix and other systems.

use std::ffi::{OsString, c_char, c_int};
use std::fs::Permissions;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

/// Does for a C `main` what Rust's own start-up would, and gives the command line.
///
/// # Safety
/// The arguments must be those of `main`.
#[cfg(unix)]
pub(crate) unsafe fn start_process(count: c_int, arguments: *const *const c_char) -> Vec<OsString> {
    use std::os::unix::ffi::OsStringExt;

    // With a handler, a write to a closed pipe or socket is an error and no longer kills the process.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGPIPE, std::sync::Arc::default());
    // SAFETY: `main` gets `count` C strings.
    let argument = |index: usize| unsafe { std::ffi::CStr::from_ptr(*arguments.add(index)) };
    (0..count as usize).map(|index| OsString::from_vec(argument(index).to_bytes().into())).collect()
}

/// # Safety
/// None is needed here: Windows keeps the command line itself.
#[cfg(not(unix))]
pub(crate) unsafe fn start_process(_count: c_int, _arguments: *const *const c_char) -> Vec<OsString> {
    std::env::args_os().collect()
}

/// Gives a signal its usual effect when it comes again after a second. Sooner does not count, since `timeout` and some
/// CI runners send it twice: to the process and to its group.
pub(crate) fn end_process_when_repeated(signal: c_int) {
    use signal_hook::low_level;

    let (start, first_ms) = (Instant::now(), AtomicU64::new(u64::MAX));
    let action = move || {
        let now_ms = start.elapsed().as_millis() as u64;
        if now_ms.saturating_sub(first_ms.fetch_min(now_ms, Ordering::Relaxed)) >= 1000 {
            let _ = low_level::emulate_default_handler(signal);
        }
    };
    // SAFETY: reading the clock, an atomic and the default handler are all safe within a signal handler.
    let _ = unsafe { low_level::register(signal, action) };
}

/// What a new file gets before the user's mask is applied.
#[cfg(unix)]
pub(crate) fn new_file_permissions(executable: bool) -> Option<Permissions> {
    Some(std::os::unix::fs::PermissionsExt::from_mode(if executable { 0o777 } else { 0o666 }))
}

#[cfg(not(unix))]
pub(crate) fn new_file_permissions(_executable: bool) -> Option<Permissions> {
    None
}

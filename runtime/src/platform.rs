//! All that differs between Unix and other systems.

use std::ffi::{OsString, c_char, c_int};
use std::fs::Permissions;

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

/// What a new file gets before the user's mask is applied.
#[cfg(unix)]
pub(crate) fn new_file_permissions(executable: bool) -> Option<Permissions> {
    Some(std::os::unix::fs::PermissionsExt::from_mode(if executable { 0o777 } else { 0o666 }))
}

#[cfg(not(unix))]
pub(crate) fn new_file_permissions(_executable: bool) -> Option<Permissions> {
    None
}

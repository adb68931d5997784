//! The files of stdlib/rapid.

macro_rules! files {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../../../stdlib/rapid/", $name)))),*]
    };
}

/// Each file's name and text.
pub const FILES: &[(&str, &str)] = files! {
    "kernel.sys"
    "errors.sys"
    "interrupts.sys"
    "tasks.sys"

    // Motion
    "no_arm.sys"

    // The rest
    "maths.sys"
    "bits.sys"
    "strings.sys"
    "geometry.sys"
    "signals.sys"
    "clocks.sys"
    "pendant.sys"
    "dialogs.sys"
    "files.sys"
    "raw_bytes.sys"
    "sockets.sys"
    "data.sys"
    "messages.sys"
    "system.sys"
    "egm.sys"
    "options.sys"
};

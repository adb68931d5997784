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
    "motion_data.sys"
    "motion_moves.sys"
    "motion_position.sys"
    "motion_settings.sys"
    "motion_path.sys"
    "motion_triggers.sys"
    "motion_search.sys"
    "motion_zones.sys"
    "motion_units.sys"
    "motion_process.sys"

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
    "force_control.sys"
    "welding_cell.sys"
    "dispensing.sys"
    "options.sys"
};

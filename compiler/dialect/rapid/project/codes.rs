//! What can be wrong with the files that make a RAPID project.

use crate::diagnostic::codes;

codes! {
    /// The paths hold several programs.
    ///
    /// A task has one `main`, so modules that each have one are different programs. The message lists the paths that
    /// name each of them. A module named after a folder picks that program, and the folder supplies what it needs.
    SEVERAL_PROGRAMS = "E1901";
    /// The paths hold no RAPID module.
    ///
    /// Modules end in .mod, .sys, .modx, .sysx or .prg. Name one, a .pgf file, a backup, or a folder that holds them.
    NO_MODULE = "E1902";
    /// A module is encrypted.
    ///
    /// Only a controller can read an encrypted module. Ask its author for the source, or write a module that declares
    /// the names which the program uses from it.
    ENCRYPTED = "E1903";
    /// A program file is not valid, or lists a module that is not there.
    ///
    /// A .pgf file is XML: a `Program` element with one `Module` element for each file beside it.
    PROGRAM_FILE = "E1904";
    /// A configuration file is not valid.
    ///
    /// In EIO.cfg, SYS.cfg and MOC.cfg a line such as `EIO_SIGNAL:` opens a section, and each entry is a run of
    /// `-Attribute value` that a backslash continues on the next line. Save the file from the controller again.
    CONFIGURATION = "E1905";
    /// The paths hold several programs, and each was checked by itself.
    ///
    /// To run one of them, give the paths that the message lists for it.
    SEVERAL_PROGRAMS_CHECKED = "W1901";
    /// A file was left out of the program.
    ///
    /// It has a module's extension but is encrypted or holds something else, or the backup lists it and it is missing.
    /// Whatever it declares is unknown to the other modules.
    LEFT_OUT = "W1902";
    /// A task is not started.
    ///
    /// None of its modules has its entry routine. The other tasks run without it.
    TASK_NOT_STARTED = "W1903";
    /// Several modules with a `main` were named, and each runs as a task.
    ///
    /// This suits a server with a logger beside it. If they are alternatives, name only one.
    RUN_AS_TASKS = "W1904";
}

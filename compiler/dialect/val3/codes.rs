//! The diagnostics of VAL 3.

use crate::diagnostic::codes;

codes! {
    /// A project, program or data file is not valid.
    ///
    /// The file is not well-formed XML, or an element lacks an attribute or gives it an impossible value. Mend the
    /// place shown, or save the application again from the editor that made it.
    MALFORMED_FILE = "E2001";
    /// A file that the project lists is missing.
    ///
    /// Each `Program` and `Data` entry of a .pjx file names a file relative to the project's folder, in any letter
    /// case. Restore the file or remove the entry.
    MISSING_FILE = "E2002";
    /// A library or a user type is missing.
    ///
    /// `Disk://` is the controller's `usr/usrapp` folder. taktc looks for the path in each folder above the project,
    /// so keep the library where it lies on the controller, relative to the application.
    MISSING_LIBRARY = "E2003";
    /// Libraries use each other, or a user type contains itself.
    ///
    /// If library A uses library B, then B cannot use A (manual 6.6). Move what both need into a third library.
    CIRCULAR = "E2004";
    /// A library is encrypted.
    ///
    /// taktc cannot read a .zip library. Unpack it into a folder of the same name, and name that folder without a
    /// password.
    ENCRYPTED = "E2005";
    /// There is no single application to run.
    ///
    /// An application needs a program `start` without parameters. Where a folder holds several applications, give the
    /// folder or the .pjx file of one. `--entry` names another program to start with.
    NO_APPLICATION = "E2006";
    /// A name is declared twice.
    ///
    /// The programs, the global data, the libraries and the types of a project each need their own names, as do the
    /// parameters and local variables of one program.
    DUPLICATE = "E2007";
    /// A line is not valid VAL 3.
    ///
    /// A program is `begin`, one instruction a line, and `end`. A comment takes a whole line, and `=` may only assign
    /// at the start of one.
    SYNTAX = "E2101";
    /// A block is not closed, or a closing word has no block.
    ///
    /// `if`, `while`, `for`, `switch` and `do` end with `endIf`, `endWhile`, `endFor`, `endSwitch` and `until`.
    /// `break` belongs in a `switch`: it does not leave a loop.
    BLOCK = "E2102";
    /// A name is not declared.
    ///
    /// Global data is declared in the .dtx file, local variables and parameters in the .pgx file, and programs,
    /// libraries and types in the .pjx file. Letter case matters.
    UNKNOWN_NAME = "E2201";
    /// A program or a variable of a library is private.
    ///
    /// Only what a library declares with `access="public"` can be used through its alias (manual 6.2).
    PRIVATE = "E2202";
    /// A value has the wrong type.
    ///
    /// VAL 3 converts nothing by itself. Use `toString` and `toNum` between numbers and strings, and `aioGet` to read
    /// an analogue signal.
    TYPE = "E2203";
    /// The arguments do not fit the program or the instruction.
    ///
    /// The number and the types must match. A parameter by reference needs a variable, and an array parameter needs
    /// an array of as many dimensions (manual 2.6).
    ARGUMENTS = "E2204";
    /// An array or a collection is used in the wrong way.
    ///
    /// An array takes one number for each dimension, and a collection takes one string. A local array cannot change
    /// its size, and only a one-dimensional array can have elements inserted or deleted.
    CONTAINER = "E2205";
    /// The instruction belongs to an add-on or an option that taktc does not simulate.
    ///
    /// Of the instructions that start with `$`, taktc has the `$file` family, `$dins` and `$ddel`.
    /// docs/val3-instructions.md lists all that it has.
    ADD_ON = "E2206";
    /// A library that `libLoad` names cannot be used.
    ///
    /// The library is missing or has errors, so `libLoad` will return an error code. Check it on its own to see them.
    UNLOADABLE = "W2001";
    /// The `io` library is missing.
    ///
    /// Up to system version 7 the controller makes this library from its boards. taktc supplies each signal that
    /// the program names; `--strict` makes this an error.
    SUPPLIED_IO = "W2002";
    /// A library or a user type has another unit of length than the application.
    ///
    /// The controller warns too, and converts nothing: all lengths are read in the application's unit (manual 2.1.4.1).
    MIXED_UNITS = "W2003";
    /// A file of the controller's configuration cannot be read.
    ///
    /// taktc takes the sockets from `sio.cfx`, the robot from `arm.cfx` and the watchdog from `cell.cfx`. The cell file
    /// can name the sockets and the robot instead.
    UNREADABLE_SETUP = "W2004";
    /// A button of a user page cannot start its program.
    ///
    /// Each entry under `callbacks` in `interface/PAGE.bindings.json` names a program of the same project, which has no
    /// parameters. The application runs, but a click on that button does nothing.
    UNUSABLE_PAGE = "W2005";
}

//! The diagnostics of rw_SymPas. Section numbers are those of the APCI-800x programming and reference manual.

use crate::diagnostic::codes;

codes! {
    /// The text holds something that is no symbol of rw_SymPas.
    ///
    /// Names are made of the letters A to Z, digits and `_`. A comment runs from `{` to the first `}`, or from `//`
    /// to the end of the line. A string stands between apostrophes on one line (5.2).
    SYMBOL = "E4001";
    /// A compiler command is not valid.
    ///
    /// The commands are `{$I file}`, `{$TASK n}` with a constant from 0 to 3, and `{$FULLSYSTEM}` (6.7).
    DIRECTIVE = "E4002";
    /// A file cannot be included.
    ///
    /// `{$I file}` looks beside the file that holds it, then beside the program, in any letter case. Included files
    /// may include others, to 15 levels, but never themselves (6.7.1).
    INCLUDE = "E4003";
    /// The program does not follow the grammar.
    ///
    /// A program is `program Name;`, then labels, constants, variables, procedures and functions, then
    /// `begin ... end.` Statements end in a semicolon (5.3).
    SYNTAX = "E4004";
    /// A name is not declared.
    ///
    /// Names must be declared before they are used, and differ by letter case; so do axis names, qualifiers and
    /// system parameters. The controller's compiler calls this error 3 (5.3.2.2.2). Axis names other than A1 to A8
    /// come from the cell file.
    UNDECLARED = "E4101";
    /// A name is declared twice in one block.
    ///
    /// Only the first 32 characters of a name count (5.2.3.2.1). Rename one of the two.
    DUPLICATE = "E4102";
    /// A value has the wrong type.
    ///
    /// An integer becomes a single or a double by itself, and a single a double. The other way needs a conversion
    /// such as `INTEGER(x)` (5.3.1.2.4). Conditions are boolean; `mod`, `shl` and `shr` take integers.
    TYPE = "E4103";
    /// A name is used as something that it is not.
    ///
    /// Constants and read-only parameters cannot be assigned, procedures have no value, and an axis is read through
    /// a qualifier such as `A1.dp`. The result of a function must be used: error 91 of the controller's compiler.
    MISUSE = "E4104";
    /// The arguments do not fit the procedure, function or command.
    ///
    /// Section 6.6 lists what each command takes: axes as in `CL(A1, A2)`, axes with values as in
    /// `JA(A1 := 100.0)`, or plain values.
    ARGUMENTS = "E4105";
    /// A label is misused.
    ///
    /// A label is declared with `label` and marks exactly one statement. `goto` cannot leave its procedure, function
    /// or main program (5.3.5.3).
    LABEL = "E4106";
    /// A `forward` declaration has no matching body.
    ///
    /// The procedure or function must follow in full, with the same parameters and result (5.3.6).
    FORWARD = "E4107";
    /// A constant lies outside the range that its place allows.
    ///
    /// Tasks are 0 to 3, sets of zero offsets 0 to 4, common variables 0 to 999, and bits are counted from 1 to 32.
    RANGE = "E4108";
    /// A declaration is not allowed here, or not in this form.
    ///
    /// AXIS variables belong to the main program (5.3.3.1.1). A constant is one value, not a calculation
    /// (5.2.3.7.2.2). An event handler is a procedure without parameters (6.4).
    DECLARATION = "E4109";
    /// Two programs are loaded into one task.
    ///
    /// Each source goes into the task that its `{$TASK n}` names, and into task 0 without one (6.7.2). Give each its
    /// own task, or name only the sources that run together.
    TASK = "E4110";
    /// An integer constant is too large.
    ///
    /// As on the controller, it becomes the nearest integer: 2147483647 or -2147483648 (5.2.3.7.1). Write it with a
    /// decimal point to make it a double.
    CLAMPED = "W4001";
    /// A routine calls itself without a `forward` declaration.
    ///
    /// taktc runs it, but the controller's compiler knows a routine only after its end, unless its heading is
    /// declared `forward` first (5.3.6.1).
    NEEDS_FORWARD = "W4002";
    /// A function never sets its result.
    ///
    /// Assign the result to the function's name (5.3.6.2). Until then it is 0 or FALSE.
    NO_RESULT = "W4003";
    /// An offset into the common buffer will stop the task.
    ///
    /// The buffer has 1000 bytes. An integer or a single lies at a multiple of 4, and a double at a multiple of 8
    /// (6.6.52). Any other offset is run-time error 2048 or 256, even the 500 of the manual's example for RDCBD.
    BUFFER_OFFSET = "W4004";
}

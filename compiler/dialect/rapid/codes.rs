//! What can be wrong with a RAPID module. Section numbers are those of ABB's RAPID kernel manual.

use crate::diagnostic::codes;

codes! {
    /// A name, a number or a string is malformed.
    ///
    /// A name begins with a letter and has at most 32 characters. A string ends on its own line and has at most 80
    /// characters; in it, `""` is a quote, `\\` a backslash and `\0A` a character code (2.3 to 2.7).
    LEXICAL = "E1001";
    /// A statement or a declaration does not follow the grammar.
    ///
    /// The message says what was expected. Simple statements end with `;`, an assignment is `:=`, and a procedure's
    /// arguments have no parentheses round them (chapter 10).
    SYNTAX = "E1002";
    /// Something stands in the wrong place, or a block does not end.
    ///
    /// A module holds its data types, then its data, then its routines. A routine holds its data, its statements, and
    /// then BACKWARD, ERROR and UNDO. Each IF, FOR, WHILE and TEST needs its END word (5.3, 9.1).
    STRUCTURE = "E1003";
    /// A module's attributes do not go together.
    ///
    /// Each is given once, in the order SYSMODULE, NOVIEW, NOSTEPIN, VIEWONLY, READONLY. NOVIEW excludes the last
    /// three, and VIEWONLY excludes READONLY (9.1).
    ATTRIBUTES = "E1004";
    /// A name is declared nowhere.
    ///
    /// Check its spelling, and that its module is among the paths. A LOCAL name is visible only in its own module.
    /// Names of add-ins and options that taktc does not know can be declared in a module of your own (2.20, 5.2).
    UNDECLARED = "E1101";
    /// A name is declared twice.
    ///
    /// Names must differ within a routine, within a module, and among the modules and the global names of a task.
    /// Rename one, or make it LOCAL (2.20, 5.2, 9.1).
    DUPLICATE = "E1102";
    /// A name stands for another kind of thing than is needed here.
    ///
    /// A procedure is called as a statement, a function inside an expression, and a trap routine only by its
    /// interrupt. Your own names hide the predefined ones (chapter 5).
    WRONG_KIND = "E1103";
    /// A declaration depends on itself.
    ///
    /// A record cannot contain itself, and a constant cannot be computed from itself.
    CIRCULAR = "E1104";
    /// A declaration breaks a rule of its kind.
    ///
    /// Persistents are declared at module level, with a value unless they are shared by all tasks. Constants and
    /// persistents need a value type. An alias cannot name an alias. An array has one to three dimensions, each a
    /// whole number from 1 up (2.15 to 2.24, 5.1).
    DECLARATION = "E1105";
    /// A value must be known before the program runs.
    ///
    /// An initial value or a dimension may use literals, constants and operators, but no variables and no functions.
    /// A persistent's initial value may use only literals (3.1, 3.2).
    NOT_CONSTANT = "E1106";
    /// The task has no routine to start in.
    ///
    /// A task starts in a procedure without parameters: `main`, unless `--entry` or SYS.cfg names another (9).
    ENTRY = "E1107";
    /// A signal is declared nowhere, and `--strict` is given.
    ///
    /// Declare it in EIO.cfg, or under `[signals]` in the cell file.
    SIGNAL_UNDECLARED = "E1108";
    /// A value has the wrong data type.
    ///
    /// RAPID converts nothing by itself, not even num to dnum. An aggregate needs one member for each component or
    /// element, and a place that says what its type is (2.17, 3.9).
    TYPE = "E1201";
    /// An operator does not take these operands.
    ///
    /// Arithmetic takes two num or two dnum. `+` also joins strings; `+`, `-` and `*` take pos, and `*` takes orient.
    /// `=` and `<>` compare any two values of one type (3.11).
    OPERANDS = "E1202";
    /// Data has no such component or element.
    ///
    /// `.name` selects from a record, and `{index}` from an array, with one index for each dimension (3.5).
    SELECTOR = "E1203";
    /// Data of this type has no value.
    ///
    /// A file, a socket or a clock can only be passed to a VAR parameter. A signal can also be read, but is set only by
    /// instructions such as SetDO. A switch can only be tested with Present, or passed on with `?` (2.16, 5.1).
    VALUE_CLASS = "E1204";
    /// The arguments do not match the routine's parameters.
    ///
    /// Each required parameter needs an argument. Optional ones begin with a backslash and keep the order of the
    /// declaration, and of alternatives at most one is given (3.10).
    ARGUMENTS = "E1301";
    /// An argument or a target is the wrong kind of data.
    ///
    /// A PERS parameter, such as a move's tool or work object, needs a persistent. A VAR parameter needs a variable,
    /// and INOUT either. Constants, loop variables and ERRNO cannot be changed (4.4, 5.1).
    ACCESS = "E1302";
    /// A statement cannot stand here.
    ///
    /// RETRY, TRYNEXT and RAISE without a number belong in an error handler, and RAISE with a number outside it. Only
    /// a function returns a value. GOTO cannot enter a statement list from outside (4.6 to 4.11).
    STATEMENT = "E1401";
    /// A signal is declared nowhere, and its kind was inferred from its use.
    ///
    /// A controller's signals are in EIO.cfg, which is often not at hand. The signal starts at 0. Declare it under
    /// `[signals]` in the cell file to confirm it; `--strict` makes this an error.
    SIGNAL_INFERRED = "W1101";
    /// A mechanical unit or a camera is declared nowhere, and was inferred from its use.
    ///
    /// The controller's configuration names them. MOC.cfg beside the program declares the mechanical units;
    /// `--strict` makes this an error.
    DEVICE_INFERRED = "W1102";
    /// A backup uses a name that none of its readable modules declares.
    ///
    /// Its controller may have the name from an option or from an encrypted module. So the program runs, and a
    /// statement that needs the name raises ERR_REFUNKDAT, ERR_REFUNKFUN, ERR_REFUNKPRC or ERR_REFUNKTRP. For `check`,
    /// and with `--strict`, it is an error.
    UNKNOWN_IN_BACKUP = "W1103";
    /// NOT covers the whole of an AND.
    ///
    /// `NOT a AND b` means `NOT (a AND b)`, unlike in most languages. Add parentheses to say which is meant (3).
    NOT_BEFORE_AND = "W1201";
    /// The manual's grammar does not allow this, though its meaning is plain.
    ///
    /// taktc accepts it, and a controller may not: NOT or a sign straight after another operator, module data
    /// after a routine, or RAISE with a named error inside an error handler.
    BEYOND_GRAMMAR = "W1202";
    /// Process data has other components than taktc knows.
    ///
    /// Which components seamdata, welddata and their like have depends on the equipment that a controller is set up
    /// for. taktc takes the first two numbers, such as the weld speed, and the rest as zero. So a seam's further times
    /// are missing from the cycle time.
    PROCESS_DATA = "W1203";
    /// A module that the program might load has an error.
    ///
    /// The program runs, and `Load` of that module raises ERR_SYNTAX. `taktc check` lists all its errors.
    LOADABLE_FAULT = "W1301";
}

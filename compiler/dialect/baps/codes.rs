//! The diagnostics of BAPS programs.

crate::diagnostic::codes! {
    /// The text is not valid BAPS.
    ///
    /// A program is `PROGRAM name`, declarations, `BEGIN`, statements, `PROGRAM_END` and then its subroutines.
    /// One file uses either the English or the German keywords.
    SYNTAX = "E3001";
    /// A compiler statement is unknown or out of place.
    ///
    /// A line that begins with `;;` and a word is a compiler statement; a comment begins with one `;`.
    /// CONTROL, PROCESS_KIND, the list of KINEMATICS, JC_NAMES and WC_NAMES must come before PROGRAM.
    DIRECTIVE = "E3002";
    /// An included file or an external program is missing, or a file includes itself.
    ///
    /// `;;INCLUDE name` and `EXTERNAL: name` mean the file name.QLL beside the program, in any letter case.
    MISSING_FILE = "E3003";
    /// A name cannot be declared.
    ///
    /// A name has at most 12 characters, is declared once, and is no standard name such as V, A or T.
    /// It begins with `@` if, and only if, it is a JC_POINT.
    BAD_NAME = "E3004";
    /// A name is not declared, or is not the kind of thing that is needed here.
    ///
    /// Only points may be used without a declaration. External programs are declared with `EXTERNAL: name`.
    UNKNOWN_NAME = "E3005";
    /// TYPE conflict.
    ///
    /// An INTEGER may stand for a REAL. For the other way use ROUND or TRUNC, and between POINT and JC_POINT use JC
    /// and WC. AND and OR bind tighter than comparisons: write `(i = 10) AND (j = 50)`.
    TYPE_CONFLICT = "E3006";
    /// An input is set, or an output is read.
    ///
    /// Inputs and belts can only be read, and outputs can only be set. Keep a copy of an output in a variable.
    CHANNEL_USE = "E3007";
    /// The arguments of a call do not match the declaration.
    ///
    /// A parameter without VALUE needs a variable of exactly its type. The EXTERNAL declaration of a program must
    /// have the same parameters as that program's heading, and neither may have arrays.
    ARGUMENTS = "E3008";
    /// A jump or a return cannot be made.
    ///
    /// A label is set once, in the same main program or subroutine as the jump. No jump leads into RPT or EXCLUSIVE,
    /// nor into or out of a branch of PARALLEL. RETURN belongs in a subroutine.
    JUMP = "E3009";
    /// A constant is out of range.
    ///
    /// An INTEGER has 32 bits, a TEXT 80 characters, a priority is from 100 to 150, and an index lies within the
    /// bounds of its array.
    RANGE = "E3010";
    /// A point does not fit its kinematic.
    ///
    /// A point has one coordinate for each name in `;;WC_NAMES` or `;;JC_NAMES`, and belongs to one kinematic.
    /// Declare a point of another kinematic as `name.POINT: p`.
    KINEMATIC = "E3011";
    /// A movement or a wait is not valid.
    ///
    /// CIRCULAR takes pairs of points. T and TFIX belong after WITH. UNTIL tests one input, without AND or OR.
    /// A permanent process may not move.
    MOVEMENT = "E3012";
    /// A point has no value.
    ///
    /// A point that the program uses and never assigns is taught on the robot. Give its coordinates in the point file,
    /// which has the name of the program and the extension PNT. The error shows the lines to add.
    UNTAUGHT = "E3013";
    /// The point file is not valid.
    ///
    /// Its first line is `TAKTC_POINTS 1`. Each further line is `name = (x, y, z)` or `name[index] = (x, y, z)`.
    /// The binary point files of the control cannot be read.
    POINT_FILE = "E3014";
    /// taktc does not implement this.
    ///
    /// The manual lists WC_FRAME, WC_SYSTEM, WC_UR, WC_COMPUTATION, INT_ASC, ASC_INT, TOOL_COORD and ANTRIEBSART
    /// without describing them. Of the special functions, it describes 1, 2, 23, 24 and 27.
    NOT_IMPLEMENTED = "E3015";
    /// It is not clear which program to run.
    ///
    /// Name its file, or pass `--entry NAME`. A program with parameters can only be called by another.
    ENTRY = "E3016";
    /// A control may refuse this.
    ///
    /// taktc runs it, as its meaning is clear or the manual's own examples do the same. The message names the rule.
    NONSTANDARD = "W3001";
    /// An external program is not there to be checked.
    ///
    /// Programs are compiled one by one, so `check` goes on without it. To run, it must lie beside the program.
    UNCHECKED_PROGRAM = "W3002";
    /// The rho 3 has no channel of this type and number.
    ///
    /// BINARY channels are 1 to 120, REAL 201 to 224, INTEGER 401 to 408 and belts 501 to 508. Using another is the
    /// run-time error INVALID VALUE. With `;;CONTROL = rho4` any number is taken.
    CHANNEL_NUMBER = "W3003";
    /// A kinematic is not declared.
    ///
    /// A control knows its kinematics from its machine parameters. taktc numbers such names as it meets them.
    /// Declare them before PROGRAM: `;;KINEMATICS: (1=robot, 2=feeder)`.
    INFERRED_KINEMATIC = "W3004";
}

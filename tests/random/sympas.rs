//! rw_SymPas, whose only arrays are the common variables.

use super::syntax::{Program, Syntax};

pub const SYNTAX: Syntax = Syntax {
    first_index: 0,
    has_one_number_type: false,
    has_structures: false,
    element: |array, index| format!("{}[{index}]", if array == "reals" { "CD" } else { "CI" }),
    grid_element: "",
    fields: [""; 3],
    remainder: "($0 mod $1)",
    quotient: "($0 / $1)",
    magnitude: "magnitude($0)",
    roundings: &["integer($0)"],
    to_real: "double($0)",
    real_functions: &["abs($0)", "sqrt(abs($0))", "sin($0)", "double(single($0))"],
    whole_extras: &["($0 and $1)", "($0 or $1)", "($0 xor $1)", "($0 shl 3)", "($0 shr 2)", "($0 shr $1)", "(not $0)"],
    relations: ["=", "<>", "<", "<=", ">", ">="],
    connectives: &["($0 and $1)", "($0 or $1)", "($0 xor $1)", "(not $0)"],
    assignment: "$0 := $1;\n",
    choice: "if $0 then begin\n$1end else begin\n$2end;\n",
    while_loop: "while $0 do begin\n$1end;\n",
    counted_loop: |counter, first, last, step, body| {
        format!("for {counter} := {first} {} {last} do begin\n{body}end;\n", if step > 0 { "to" } else { "downto" })
    },
    call: "$0($1, $2);\n",
    print: "writeln($0);\n",
    extras: &["l1 := 0;\nrepeat l1 := l1 + 1; $0 := $1; until (l1 > 4) or $2;\n", "if $2 then h0 := $3;\n"],
    files,
};

const LOCALS: &str = "var l0, l1, i0, i1, i2 : integer; x0 : double;\n";

fn files(program: &Program) -> Vec<(String, String)> {
    let mut text = format!(
        "program Random;\n{LOCALS}var g0, g1, g2 : integer; h0, h1 : double;
function magnitude(n : integer) : integer;\nbegin if (n < 0) then magnitude := -n else magnitude := n; end;\n"
    );
    for routine in &program.routines {
        text += &format!("procedure {}(a : integer; b : double);\n{LOCALS}begin\n{}end;\n", routine.name, routine.body);
    }
    vec![("random.src".into(), format!("{text}begin\n{}end.\n", program.main.body))]
}

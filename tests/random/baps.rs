//! BAPS, with a parallel branch.

use super::syntax::{FEW, LENGTH, Program, ROWS, Syntax};

pub const SYNTAX: Syntax = Syntax {
    first_index: 1,
    has_one_number_type: false,
    has_structures: true,
    element: |array, index| format!("{array}[{index}]"),
    grid_element: "grid[$0][$1]",
    fields: ["X_K", "Y_K", "Z_K"],
    remainder: "($0 MOD $1)",
    quotient: "($0 / $1)",
    magnitude: "ABS($0)",
    roundings: &["TRUNC($0)", "ROUND($0)"],
    to_real: "($0 * 1.0)",
    real_functions: &["ABS($0)", "SQRT(ABS($0))", "SIN($0)"],
    whole_extras: &["($0 * 3 - $1)"],
    relations: ["=", "<>", "<", "<=", ">", ">="],
    connectives: &["($0 AND $1)", "($0 OR $1)", "(NOT $0)"],
    assignment: "$0 = $1\n",
    choice: "IF $0 THEN BEGIN\n$1END\nELSE BEGIN\n$2END\n",
    // A label must be unique, so the loop is counted and the condition skips its turns.
    while_loop: "RPT 14 TIMES\nIF $0 THEN BEGIN\n$1END\nRPT_END\n",
    counted_loop: |counter, first, last, step, body| {
        format!(
            "{counter} = {first}\nRPT ({last} - {counter}) / ({step}) + 1 TIMES\n{body}{counter} = {counter} + ({step})\nRPT_END\n"
        )
    },
    call: "$0($1, $2, $3, $4)\n",
    print: "WRITE $0\n",
    extras: &["lp = gp\n", "gp = lp + ($3, 1.0, 2.0)\n", "IF $2 THEN $0 = $1\n"],
    files,
};

fn files(program: &Program) -> Vec<(String, String)> {
    let locals = format!("INTEGER: l0, l1, i0, i1, i2\nREAL: x0\nARRAY [1..{FEW}] INTEGER: few\nPOINT: lp\n");
    let start = "lp = (0, 0, 0)\n";
    let body = match program.main.variety % 3 {
        0 => format!("PARALLEL\n{}ALSO\nRPT 50 TIMES\n{}RPT_END\nPARALLEL_END\n", program.main.body, program.intruder),
        _ => program.main.body.clone(),
    };
    let mut text = format!(
        ";;JC_NAMES = A_1,A_2,A_3\n;;WC_NAMES = X_K,Y_K,Z_K\nPROGRAM random
INTEGER: g0, g1, g2\nREAL: h0, h1\nPOINT: gp\nARRAY [1..{LENGTH}] INTEGER: wholes\nARRAY [1..{LENGTH}] REAL: reals
ARRAY [1..{ROWS}] ARRAY [1..{LENGTH}] INTEGER: grid\n{locals}BEGIN\ngp = (1, 2, 3)\n{start}{body}HALT\nPROGRAM_END\n"
    );
    for routine in &program.routines {
        let parameters = format!("VALUE INTEGER: a VALUE REAL: b INTEGER: c ARRAY [1..{LENGTH}] INTEGER: d");
        text += &format!("SUBROUTINE {}({parameters})\n{locals}BEGIN\n{start}{}SUB_END\n", routine.name, routine.body);
    }
    // `A` is the acceleration.
    let words = text.split_inclusive(|c: char| !c.is_alphanumeric());
    let renamed = words.map(|word| {
        if word.trim_end_matches(|c: char| !c.is_alphanumeric()) == "a" { "a".to_owned() + word } else { word.into() }
    });
    vec![("random.qll".into(), renamed.collect())]
}

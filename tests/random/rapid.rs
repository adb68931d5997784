//! RAPID, with error handlers and a timer's trap.

use super::syntax::{FEW, LENGTH, Program, ROWS, Routine, Syntax};

pub const SYNTAX: Syntax = Syntax {
    first_index: 1,
    has_one_number_type: true,
    has_structures: true,
    element: |array, index| format!("{array}{{{index}}}"),
    grid_element: "grid{$0, $1}",
    fields: ["x", "y", "z"],
    remainder: "($0 MOD $1)",
    quotient: "($0 DIV $1)",
    magnitude: "Abs($0)",
    roundings: &["Trunc($0)", "Round($0)"],
    to_real: "$0",
    real_functions: &[
        "Abs($0)",
        "Sqrt(Abs($0))",
        "Sin($0)",
        "Max($0, h0)",
        "VectMagn(lp * $0)",
        "DnumToNum(NumToDnum($0) / 3)",
    ],
    whole_extras: &[
        "Min($0, $1)",
        "Trunc($0 / 4)",
        "pick($0, $1)",
        "($0 + StrLen(text))",
        "BitXOr(Abs($0) MOD 256, BitAnd(BitOr(Abs($1) MOD 260, 5), 91))",
        "(BitLSh(Abs($0) MOD 256, 3) - BitRSh(200, Abs($1) MOD 9))",
        "DnumToNum(BitRShDnum(BitAndDnum(BitLShDnum(wide, Abs($1) MOD 30), 268435455), 8 + Abs($0) MOD 4))",
        "StrToByte(StrPart(text, Abs($0) MOD 4 + 1, 1) \\Char)",
        "Pow($0 MOD 50, 2)",
        "DnumToNum((NumToDnum($0) * 16807 + wide) MOD 1013)",
    ],
    relations: ["=", "<>", "<", "<=", ">", ">="],
    connectives: &["($0 AND $1)", "($0 OR $1)", "($0 XOR $1)", "(NOT $0)"],
    assignment: "$0 := $1;\n",
    choice: "IF $0 THEN\n$1ELSE\n$2ENDIF\n",
    while_loop: "WHILE $0 DO\n$1ENDWHILE\n",
    counted_loop: |counter, first, last, step, body| {
        // Without STEP the direction is found when the loop starts.
        let step = if step.abs() == 1 && body.len() % 4 != 0 { String::new() } else { format!(" STEP {step}") };
        format!("FOR {counter} FROM {first} TO {last}{step} DO\n{body}ENDFOR\n")
    },
    call: "$0 $1, $2, $3, $4;\n",
    print: "TPWrite \"\" \\Num:=$0;\n",
    extras: &[
        "Incr $0;\n",
        "Add $0, $1;\n",
        "lp := gp;\n",
        "gp := lp + [$3, $1, 1];\n",
        "lp := [lp.y, lp.x, $3];\n",
        "few := [$1, few{1}, 2];\n",
        "wide := (wide * 48271 + NumToDnum($1)) MOD 2147483647;\n",
        "text := StrPart(text + NumToStr($1, 0), 2, 4);\n",
        "text := text + ByteToStr(Abs($1) MOD 70 + 48 \\Char);\nIF StrLen(text) > 9 text := StrPart(text, 5, 5);\n",
        "IF StrPart(text, Abs($1) MOD 4 + 1, 1) = \"1\" OR text = \"abcd\" Incr $0;\n",
        "l1 := Abs(l1) MOD 256;\nIF BitCheck(l1, Abs($1) MOD 8 + 1) THEN BitClear l1, 2; ELSE BitSet l1, 3; ENDIF\n",
        "BitSet wide, Abs($1) MOD 30 + 1;\n",
        "IF $2 Decr $0;\n",
        "IF $2 AND g2 = 3 RETURN;\n",
        "IF $2 AND g1 = 5 RAISE 7;\n",
        "TEST $1 CASE 0, 2: Incr g1; CASE 1: l0 := 2; DEFAULT: h0 := $3; ENDTEST\n",
    ],
    files,
};

fn routine(parameters: &str, start: &str, Routine { name, body, variety }: &Routine) -> String {
    let handler = match variety % 6 {
        0 | 1 => "ERROR\nIncr errors;\nTRYNEXT;\n",
        2 => "ERROR\nIncr errors;\nl0 := 1;\nl1 := 2;\ng0 := 1;\nIF errors MOD 3 = 0 RETRY;\nRETURN;\n",
        _ => "",
    };
    format!("PROC {name}({parameters})\n{}{start}{body}{handler}ENDPROC\n", locals())
}

fn locals() -> String {
    format!("VAR num l0;\nVAR num l1 := 2;\nVAR num x0;\nVAR num few{{{FEW}}};\nVAR pos lp;\n")
}

fn files(program: &Program) -> Vec<(String, String)> {
    let mut text = format!(
        "MODULE Random
VAR num g0; VAR num g1 := 1; PERS num g2 := 2; VAR num h0 := 0.5; VAR num h1; VAR pos gp := [1, 2, 3];
VAR num wholes{{{LENGTH}}}; VAR num reals{{{LENGTH}}}; VAR num grid{{{ROWS}, {LENGTH}}};
VAR num errors; VAR dnum wide := 1; VAR string text := \"abcd\"; VAR intnum tick;
FUNC num pick(num first, num second)\nIF first > second RETURN first - second;\nRETURN second;\nENDFUNC\n"
    );
    text.extend(program.routines.iter().map(|each| routine("num a, num b, INOUT num c, INOUT num d{*}", "", each)));
    let has_trap = (program.main.variety / 6).is_multiple_of(3);
    if has_trap {
        text += &format!("TRAP intruder\n{}{}ERROR\nTRYNEXT;\nENDTRAP\n", locals(), program.intruder);
    }
    text +=
        &routine("", if has_trap { "CONNECT tick WITH intruder;\nITimer 0.01, tick;\n" } else { "" }, &program.main);
    vec![("random.mod".into(), text + "ENDMODULE\n")]
}

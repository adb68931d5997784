//! VAL 3, with arrays that grow and a second task.

use super::syntax::{FEW, LENGTH, Program, ROWS, Syntax};

pub const SYNTAX: Syntax = Syntax {
    first_index: 0,
    has_one_number_type: true,
    has_structures: true,
    element: |array, index| format!("{array}[{index}]"),
    grid_element: "grid[$0, $1]",
    fields: ["x", "y", "z"],
    remainder: "($0 % $1)",
    quotient: "roundDown($0 / $1)",
    magnitude: "abs($0)",
    roundings: &["round($0)", "roundUp($0)", "roundDown($0)"],
    to_real: "$0",
    real_functions: &["abs($0)", "sqrt(abs($0))", "sin($0)", "limit($0, -5, 5)", "($0 + distance(lp, gp))"],
    whole_extras: &[
        "min($0, $1)",
        "max($0, $1)",
        "sel($0 > 2, $1, 3)",
        "($0 + size(wholes))",
        "(asc(text, $0 % 6) + len(text))",
        "power($0 % 50, 2)",
        "(($0 * 1103515245 + 12345) % 1013)",
    ],
    relations: ["==", "!=", "<", "<=", ">", ">="],
    connectives: &["($0 and $1)", "($0 or $1)", "($0 xor $1)", "(!$0)"],
    assignment: "$0 = $1\n",
    choice: "if $0\n$1else\n$2endIf\n",
    while_loop: "while $0\n$1endWhile\n",
    counted_loop: |counter, first, last, step, body| {
        let step = if step == 1 { String::new() } else { format!(" step {step}") };
        format!("for {counter} = {first} to {last}{step}\n{body}endFor\n")
    },
    call: "call $0($1, $2, $3, $4)\n",
    print: "logMsg(toString(\".3\", $0))\n",
    extras: &[
        "lp = gp\n",
        "text = text + chr(abs($1) % 9 * 12 + 40)\nif len(text) > 7\ntext = right(text, 3)\nendIf\n",
        "text = text + mid(text, 1, abs($1) % 5)\n",
        "if mid(text, 1, abs($1) % 5) == \"4\" or text == \"(4\"\n$0 = 1\nendIf\n",
        "gp = {lp.y, $3, $1, 0, 0, 0}\n",
        "if size(wholes) < 40\nappend(wholes)\nendIf\n",
        "if $2 and g2 == 3\nreturn\nendIf\n",
        "switch $1\ncase 0, 2\n$0 = 1\nbreak\ndefault\nh0 = $3\nbreak\nendSwitch\n",
        "l1 = 0\ndo\nl1 = l1 + 1\n$0 = l1\nuntil l1 > 4 or $2\n",
    ],
    files,
};

const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;
const SPACE: &str = "http://www.staubli.com/robotics/VAL3";

fn declare(element: &str, names: &[&str], ty: &str, size: impl ToString) -> String {
    let size = size.to_string();
    names
        .iter()
        .map(|name| format!("<{element} name=\"{name}\" type=\"{ty}\" xsi:type=\"array\" size=\"{size}\" />\n"))
        .collect()
}

fn program_file(name: &str, parameters: &str, body: &str) -> (String, String) {
    let locals = declare("Local", &["l0", "l1", "x0", "i0", "i1", "i2"], "num", 1)
        + &declare("Local", &["few"], "num", FEW)
        + &declare("Local", &["lp"], "trsf", 1);
    let text = format!(
        "<Programs {XSI} xmlns=\"{SPACE}/Program/2\"><Program name=\"{name}\">
<Parameters xmlns=\"{SPACE}/Param/1\">{parameters}</Parameters>
<Locals>{locals}</Locals><Code><![CDATA[begin\n{body}end]]></Code></Program></Programs>"
    );
    (format!("{name}.pgx"), text)
}

fn files(program: &Program) -> Vec<(String, String)> {
    let parameters = r#"<Parameter name="a" type="num" xsi:type="element" /><Parameter name="b" type="num" xsi:type="element" />
<Parameter name="c" type="num" xsi:type="element" use="reference" /><Parameter name="d" type="num" xsi:type="array" use="reference" />"#;
    let start = if program.main.variety.is_multiple_of(3) { "taskCreate \"other\", 10, intruder()\n" } else { "" };
    let mut files: Vec<_> =
        program.routines.iter().map(|routine| program_file(&routine.name, parameters, &routine.body)).collect();
    files.push(program_file("start", "", &format!("{start}{}", program.main.body)));
    files.push(program_file("intruder", "", &format!("for i0 = 1 to 50\n{}delay(0)\nendFor\n", program.intruder)));
    let listed: String = files.iter().map(|(file, _)| format!("<Program file=\"{file}\" />")).collect();
    let project = format!(
        "<Project xmlns=\"{SPACE}/Project/3\"><Parameters version=\"s8.10\" stackSize=\"50000\" millimeterUnit=\"true\" />
<Programs>{listed}</Programs><Database><Data file=\"random.dtx\" /></Database></Project>"
    );
    let data = declare("Data", &["g0", "g1", "g2", "h0", "h1"], "num", 1)
        + &declare("Data", &["wholes", "reals"], "num", LENGTH)
        + &declare("Data", &["grid"], "num", format!("{ROWS} {LENGTH}"))
        + &declare("Data", &["text"], "string", 1)
        + &declare("Data", &["gp"], "trsf", 1);
    files.push(("random.pjx".into(), project));
    files.push((
        "random.dtx".into(),
        format!("<Database {XSI} xmlns=\"{SPACE}/Data/2\"><Datas>{data}</Datas></Database>"),
    ));
    files
}

//! What is too large is refused in a few lines, and what is merely long is not.

use super::{Application, global, local};
use crate::taktc::Output;

pub fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![
        deep_nesting_is_refused,
        long_lines_are_not,
        deep_libraries_and_types_are_refused,
        too_much_data_is_refused,
        large_locals_work_and_overflow_the_stack_in_a_recursion,
        there_are_at_most_256_tasks,
        a_flood_of_errors_is_cut_off,
        unusable_numbers_give_errors,
    ]
}

#[track_caller]
fn assert_refused(output: Output, exit: i32, cause: &str) {
    assert!(output.exit == Some(exit) && output.stderr.contains(cause) && output.stderr.len() < 3000, "{output:?}");
}

fn deep_nesting_is_refused() {
    let blocks = [("if true\n", "endIf\n"), ("do\n", "until true\n"), ("switch 1\ncase 1\n", "endSwitch\n")];
    let blocks = blocks.map(|(open, close)| ["", open, "putln(0)\n", close]);
    let values = [("(", ")"), ("abs(", ")"), ("n[", "]"), ("- ", ""), ("0*(", ")")];
    for [start, open, middle, close] in blocks.into_iter().chain(values.map(|(open, close)| ["? ", open, "0", close])) {
        let nested = |depth| format!("{start}{}{middle}{}", open.repeat(depth), close.repeat(depth));
        let run = |depth| Application::new(&nested(depth)).data(&global("num", "n", &[""])).run(&[]);
        assert_eq!(run(200).stdout, "0\n", "{open}");
        assert_refused(run(100_000), 1, "E0001");
    }
    assert_refused(Application::new("").data(&"<Field>".repeat(100_000)).run(&[]), 1, "more than 200 deep");
}

fn long_lines_are_not() {
    let run = |code: String| Application::new(&code).data(&global("num", "n", &["value=\"1\""])).run(&[]).stdout;
    assert_eq!(run(format!("? 0{}", "+1".repeat(100_000))), "100000\n");
    assert_eq!(run(format!("? 0{}", "+n".repeat(100_000))), "100000\n");
    assert_eq!(run(format!("? true{}", " and n>0".repeat(5000))), "true\n");
    assert_eq!(run(format!("? len(\"\"{})", "+\"x\"".repeat(5000))), "128\n");
    assert_eq!(run(format!("{}2\n? n", "n=".repeat(20_000))), "2\n");
    assert_eq!(run(format!("if false\n{}else\n? n\nendIf", "elseIf n==0\n".repeat(5000))), "1\n");
}

fn deep_libraries_and_types_are_refused() {
    for is_type in [false, true] {
        let disk = tempfile::tempdir().unwrap();
        let level = |next: usize| match is_type {
            true => Application::new("")
                .data(&global("Inner", "inner", &[""]))
                .uses(&format!("<Types><Type name=\"Inner\" path=\"L{next}\" /></Types>")),
            false => {
                Application::new("").uses(&format!("<Libraries><Library alias=\"a\" path=\"L{next}\" /></Libraries>"))
            }
        };
        (0..300).for_each(|index| level(index + 1).write(disk.path(), &format!("L{index}")));
        Application::new("").write(disk.path(), "L300");
        assert_eq!(level(150).run_in(disk.path(), &[]).exit, Some(0));
        assert_refused(level(0).run_in(disk.path(), &[]), 1, "more than 200 deep");
    }
}

fn too_much_data_is_refused() {
    let array = |size: &str| format!("<Data name=\"n\" xsi:type=\"array\" type=\"num\" size=\"{size}\" />");
    assert_refused(Application::new("").data(&array("4000000000 4000000000 4000000000")).run(&[]), 1, "1 GiB");
    assert_refused(
        Application::default().program("start", &local("string", "s", 100_000_000), "").run(&[]),
        1,
        "1 GiB",
    );
    let growing = Application::new("resize(n,1,9999)\nresize(n,2,100)\nresize(n,3,9999)").data(&array("1 1 1"));
    assert_refused(growing.run(&[]), 3, "error 40");
}

fn large_locals_work_and_overflow_the_stack_in_a_recursion() {
    let application = |code| Application::default().program("start", &local("num", "n", 2_000_000), code).run(&[]);
    assert_eq!(application("n[1999999-clock()]=4\n? n[1999999]").stdout, "4\n");
    assert_refused(application("n[clock()]=4\ncall start()\n? n[clock()]"), 3, "error 41");
}

fn there_are_at_most_256_tasks() {
    let code = "while true\ntaskCreate \"t\"+toString(\"\",n),10,idle()\nn=n+1\nputln(n)\nendWhile";
    let output = Application::new(code).program("idle", "", "delay(1)").data(&global("num", "n", &[""])).run(&[]);
    assert_eq!(output.stdout.lines().last(), Some("255"));
    assert_refused(output, 3, "at most 256 tasks");
}

fn a_flood_of_errors_is_cut_off() {
    let code: String = (0..20_000).map(|index| format!("unknown{index}=1\n")).collect();
    let output = Application::new(&code).run(&["--message-format", "short"]);
    assert!(output.exit == Some(1) && output.stderr.lines().count() < 300, "{}", output.stderr.len());
}

/// Each line is tried with each number in a task of its own, which must end or stop with an error of the manual.
fn unusable_numbers_give_errors() {
    const SET_UP: &str = "resetMotion()\nj={0,0,90,0,45,0}\np=jointToPoint(flange,world,j)\np.trsf.y=50\nt=flange\n\
                          m={100,100,100,9999,9999,joint,50,50}";
    // With the status for not-a-number, infinity and 1e300.
    let lines = [
        ("p.trsf.x=x\nmovel(p,t,m)", "514 514 5..."),
        ("p.trsf.rz=x\nmovej(p,t,m)", "514 514 -1"),
        ("j.j1=x\nmovej(j,t,m)", "514 514 520"),
        ("t.trsf.z=x\nmovel(p,t,m)", "514 514 5..."),
        ("movec(appro(p,{x,0,0,0,0,0}),p,t,m)", "514 514 5..."),
        ("m.vel=x\nmovel(p,t,m)", "100 100 100"),
        ("m.accel=x\nmovel(p,t,m)", "101 101 101"),
        ("m.decel=x\nmovel(p,t,m)", "102 102 102"),
        ("m.tvel=x\nmovel(p,t,m)", "103 103 103"),
        ("m.rvel=x\nmovel(p,t,m)", "104 104 104"),
        ("m.reach=x\nmovel(p,t,m)", "105 105 105"),
        ("m.leave=x\nmovel(p,t,m)", "106 106 106"),
        ("t.otime=x\nopen(t)", "70 70 70"),
        ("delay(x)", "70 70 70"),
        ("watch(true,x)", "70 70 -1"),
        ("setMoveId(x)", "156 156 156"),
        ("x=x[x]", "20 20 20"),
        ("insert(x[x])", "20 20 20"),
        ("taskCreate \"b\",x,start()", "70 70 70"),
        ("taskCreateSync \"b\",x,b,start()", "70 70 70"),
    ];
    let mut application = Application::default();
    let mut start = String::new();
    for (index, (line, _)) in lines.iter().enumerate() {
        application = application.program(&format!("try{index}"), "", &format!("{SET_UP}\n{line}\nwaitEndMove()"));
        for number in ["1e308*10-1e308*10", "1e308*10", "1e300"] {
            start += &format!("x={number}\ntaskCreate \"a\",10,try{index}()\ncall report()\n");
        }
        start += "putln(\"\")\n";
    }
    let report = "wait(taskStatus(\"a\")!=1)\nput(taskStatus(\"a\"))\nput(\" \")\ntaskKill(\"a\")";
    let globals = [("num", "x"), ("bool", "b"), ("jointRx", "j"), ("pointRx", "p"), ("tool", "t"), ("mdesc", "m")];
    let data = globals.map(|(ty, name)| global(ty, name, &[""])).concat();
    let output = application.program("start", "", &start).program("report", "", report).data(&data).run(&[]);
    assert_eq!((output.exit, output.stdout.lines().count()), (Some(0), lines.len()), "{output:?}");
    for ((line, wanted), got) in lines.iter().zip(output.stdout.lines()) {
        assert!(got.starts_with(wanted.trim_end_matches("...")), "{line}: {got}\n{}", output.stdout);
    }
}

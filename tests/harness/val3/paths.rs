//! Long paths in the shapes that generators give them. Each is compiled as data, and must act as its lines would.

use std::path::Path;

use super::{Application, FIRST_LINE, global};
use crate::taktc::{execute, taktc};

pub fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![
        each_shape_of_a_path_takes_the_same_time,
        a_path_in_many_libraries_takes_it_too,
        an_error_has_its_own_line_and_the_path_can_be_resumed,
        offsets_from_a_point_help_to_choose_the_robot,
    ]
}

const MOVES: usize = 2000;
const ENDING: &str = "waitEndMove()\nputln(clock())";
const DESCRIPTOR: &str = r#"tmax="200" leave="0.5" reach="0.5""#;
const ROBOT: &[&str] = &["--robot", "tx2-60"];

fn place(index: usize) -> [String; 2] {
    let (sin, cos) = (index as f64 * 0.03).sin_cos();
    [400.0 + 80.0 * cos, 80.0 * sin].map(|mm| format!("{mm:.3}"))
}

fn literal_move(index: usize, descriptor: &str) -> String {
    let [x, y] = place(index);
    format!("movel({{{{{x},{y},100,0,180,0}},{{ssame,esame,wsame}}}},flange,{descriptor})\n")
}

fn saved_point(index: usize) -> String {
    let [x, y] = place(index);
    format!(r#"x="{x}" y="{y}" z="100" ry="180" fatherId="world[0]""#)
}

fn each(line: impl Fn(usize) -> String) -> String {
    (0..MOVES).map(line).collect()
}

fn path(code: &str) -> Application {
    Application::new(&format!("{code}{ENDING}")).data(&global("mdesc", "m", &[DESCRIPTOR]))
}

/// Gives the time at the end, and the number of lines in the intermediate code.
fn time_and_size(application: &Application, disk: &Path) -> (f64, usize) {
    let output = application.run_in(disk, ROBOT);
    let time = output.stdout.lines().last().and_then(|line| line.parse().ok());
    execute(taktc().args(["build", "Main", "--emit", "ir", "-o", "main.ir"]).current_dir(disk), "");
    let code = std::fs::read_to_string(disk.join("main.ir")).unwrap_or_default();
    (time.unwrap_or_else(|| panic!("{output:?}")), code.lines().filter(|line| line.starts_with(' ')).count())
}

fn time_of_a_loop() -> f64 {
    let points = global("pointRx", "p", &(0..MOVES).map(saved_point).collect::<Vec<_>>());
    let looping = path("for i=0 to size(p)-1\nmovel(p[i],flange,m)\nendFor\n").data(&global("num", "i", &[""]));
    time_and_size(&looping.data(&points), tempfile::tempdir().unwrap().path()).0
}

fn each_shape_of_a_path_takes_the_same_time() {
    let interrupted = |index| if index % 40 == 0 { "if clock()<0\nendIf\n" } else { "" };
    let shapes = [
        path(&each(|index| literal_move(index, "m"))),
        path(&each(|index| format!("movel(p[{index}],flange,m)\n"))).data(&global(
            "pointRx",
            "p",
            &(0..MOVES).map(saved_point).collect::<Vec<_>>(),
        )),
        path(&each(|index| format!("movel(p{index},flange,m)\n")))
            .data(&each(|index| global("pointRx", &format!("p{index}"), &[saved_point(index)]))),
        path(&each(|index| literal_move(index, &format!("m{index}"))))
            .data(&each(|index| global("mdesc", &format!("m{index}"), &[DESCRIPTOR]))),
        path(&each(|index| format!("logMsg(\"point {index}\")\n{}", literal_move(index, "m")))),
        path(&each(|index| literal_move(index, "m") + interrupted(index))),
    ];
    let expected = time_of_a_loop();
    for (index, shape) in shapes.iter().enumerate() {
        let (time, size) = time_and_size(shape, tempfile::tempdir().unwrap().path());
        assert!((time - expected).abs() < 0.005, "shape {index} takes {time} s, not {expected} s");
        assert!((1..4 * MOVES).contains(&size), "shape {index} has {size} lines of code");
    }
    assert!(shapes[4].run(ROBOT).stdout.starts_with(&each(|index| format!("point {index}\n"))));
}

/// One task loads the next part while the arm follows the present one.
fn a_path_in_many_libraries_takes_it_too() {
    const PART: usize = 100;
    let (disk, mut code) = (tempfile::tempdir().unwrap(), String::new());
    for first in (0..MOVES).step_by(PART) {
        Application::new(&(0..PART).map(|index| format!("movel(p[{index}],flange,m)\n")).collect::<String>())
            .data(&global("mdesc", "m", &[DESCRIPTOR]))
            .data(&global("pointRx", "p", &(first..first + PART).map(saved_point).collect::<Vec<_>>()))
            .write(&disk.path().join("Main"), &format!("Part{first}"));
        code += &format!(
            "if part:libLoad(\"./Part{first}\")!=0\nreturn\nendIf\nwait(taskStatus(\"load\")==-1)\n\
             s=\"./Part{}\"\ntaskCreate \"load\",10,load()\ncall part:start()\n",
            first + PART
        );
    }
    let uses =
        r#"<Libraries><Library alias="part" path="./Part0" /><Library alias="next" path="./Part0" /></Libraries>"#;
    let main = path(&code).program("load", "", "next:libLoad(s)").data(&global("string", "s", &[""])).uses(uses);
    let (time, expected) = (time_and_size(&main, disk.path()).0, time_of_a_loop());
    assert!((time - expected).abs() < 0.005, "{time} s, not {expected} s");
}

fn an_error_has_its_own_line_and_the_path_can_be_resumed() {
    let moves = each(|index| literal_move(index, "m").replace(",100,", if index == 1234 { ",9000," } else { ",100," }));
    let start = "taskCreate \"path\",10,path()\nwait(taskStatus(\"path\")>1)\nputln(taskStatus(\"path\"))\n\
                 taskResume(\"path\",1)\nwait(taskStatus(\"path\")==-1)\nwaitEndMove()\nputln(getMoveId())";
    let application = Application::new(start).program("path", "", &moves).data(&global("mdesc", "m", &[DESCRIPTOR]));
    let output = application.run(ROBOT);
    assert_eq!((output.exit, &*output.stdout), (Some(0), &*format!("532\n{}\n", MOVES - 1)), "{output:?}");
    assert!(output.stderr.contains(&format!("path.pgx:{}:1", FIRST_LINE + 1234)), "{output:?}");
}

fn offsets_from_a_point_help_to_choose_the_robot() {
    let near = global("pointRx", "p", &[r#"x="250" z="100" ry="180" fatherId="world[0]""#]);
    for moves in [1, MOVES] {
        let output = path(&"movel(appro(p,{-250,0,0,0,0,0}),flange,m)\n".repeat(moves)).data(&near).run(&[]);
        assert_eq!(output.exit, Some(0), "{}", output.stderr);
        assert!(output.stderr.contains("the robot is tx2-60"), "{}", output.stderr);
    }
}

//! RAPID programs that are too large to keep as files: each runs, or is refused in a few lines.

use libtest_mimic::Trial;

use crate::taktc::{Output, execute, taktc};

fn run(declarations: &str, body: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let source = format!("MODULE M\nVAR num x := 1;\n{declarations}\nPROC main()\n{body}\nENDPROC\nENDMODULE\n");
    std::fs::write(folder.path().join("m.mod"), source).unwrap();
    execute(taktc().args(["run", "m.mod"]).current_dir(&folder), "")
}

fn assert_refused(output: &Output, words: &str) {
    assert_eq!(output.exit, Some(1));
    assert!(output.stderr.len() < 2000, "the message has {} bytes", output.stderr.len());
    assert!(output.stderr.contains(words), "{}", output.stderr);
}

fn deep_nesting_is_refused() {
    let expression = |depth| format!("x := {}7{};", "(".repeat(depth), ")".repeat(depth));
    let statement = |depth| "IF x > 0 THEN\n".repeat(depth) + &"ENDIF\n".repeat(depth);
    for nested in [&expression as &dyn Fn(usize) -> String, &statement] {
        assert_eq!(run("", &nested(150)).exit, Some(0));
        assert_refused(&run("", &nested(20_000)), "more than 200 deep");
    }
}

fn a_long_sum_is_no_nesting() {
    assert_eq!(run("", &format!("TPWrite \"\" \\Num:=0{};", "+x".repeat(100_000))).stdout, "100000\n");
}

fn a_long_chain_of_declarations_is_one_error() {
    let chain: String = (0..20_000).map(|index| format!("CONST num c{index} := c{};\n", index + 1)).collect();
    assert_refused(&run(&(chain + "CONST num c20000 := 1;"), "x := c0;"), "too long a chain");
}

fn a_monstrous_name_is_not_quoted_whole() {
    assert_refused(&run("", &format!("{} := 1;", "é".repeat(100_000))), "longer than 32 characters");
}

fn a_flood_is_counted() {
    let output = run("", &(0..1000).map(|index| format!("x := unknown{index} unknown;\n")).collect::<String>());
    assert_eq!(output.exit, Some(1));
    assert!(output.stderr.contains("more that are not shown"));
    assert_eq!(output.stderr.matches("error[").count(), 200);
}

pub fn trials() -> Vec<Trial> {
    crate::trials![
        deep_nesting_is_refused,
        a_long_sum_is_no_nesting,
        a_long_chain_of_declarations_is_one_error,
        a_monstrous_name_is_not_quoted_whole,
        a_flood_is_counted,
    ]
}

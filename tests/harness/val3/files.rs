//! Ways to save an application that only XML has, and what `libSave` leaves on the disk.

use std::fs;

use super::{Application, FIRST_LINE, global, run};
use crate::taktc::{execute, taktc};

pub fn trials() -> Vec<libtest_mimic::Trial> {
    crate::trials![
        markup_survives_pasting_and_a_wrong_declaration,
        a_legacy_code_page_is_declared_or_named,
        names_may_have_any_letter_case,
        saved_data_is_there_in_the_next_run,
        no_path_leaves_the_home,
        a_library_beside_the_users_own_files_does_not_open_them,
    ]
}

fn markup_survives_pasting_and_a_wrong_declaration() {
    let code = "  // Maß\n  putln(\"Größe: \"+s)\n  putln(1/0)";
    let application = Application::new(code).data(&global("string", "s", &["value=\"größer\u{a0}so\""]));
    let latin = |text: String| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    type Saving<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let ways: [Saving<'_>; 5] = [
        &|text| text.into(),
        &|text| latin(text.replace("utf-8", "iso-8859-1")),
        &|text| latin(text.into()),
        &|text| text.replace("  ", "\u{3000}\u{a0}").replace(" name=", "\u{a0}name=").into(),
        &|text| format!("  {text}").into(),
    ];
    for (index, save) in ways.into_iter().enumerate() {
        let disk = tempfile::tempdir().unwrap();
        application.write_as(disk.path(), "Prüf zelle", save);
        let output = run(disk.path(), "Prüf zelle", &[]);
        let has_place = output.stderr.contains(&format!("start.pgx:{}:3", FIRST_LINE + 2));
        assert!(output.stdout == "Größe: größer\u{a0}so\n" && has_place, "way {index}: {output:?}");
    }
}

fn a_legacy_code_page_is_declared_or_named() {
    const GBK: &[u8] = b"\xbb\xfa\xc6\xf7\xc8\xcb";
    let application = Application::new("// @\nputln(\"@\")");
    let run_as = |declared: &str, options: &[&str]| {
        let disk = tempfile::tempdir().unwrap();
        let save = |text: &str| text.replace("utf-8", declared).split('@').map(Vec::from).collect::<Vec<_>>().join(GBK);
        application.write_as(disk.path(), "Main", save);
        run(disk.path(), "Main", options)
    };
    assert_eq!(run_as("GB2312", &[]).stdout, "机器人\n");
    assert_eq!(run_as("utf-8", &["--encoding", "gbk"]).stdout, "机器人\n");
    assert_eq!(run_as("utf-8", &[]).exit, Some(0));
}

fn names_may_have_any_letter_case() {
    let disk = tempfile::tempdir().unwrap();
    Application::new("putln(7)").write(disk.path(), "LIB");
    let uses = r#"<Libraries><Library alias="lib" path="Disk://Lib/Lib.pjx" /></Libraries>"#;
    Application::new("putln(lib:libLoad(\"lib\"))\ncall lib:start()").uses(uses).write(disk.path(), "Main");
    for name in ["start.pgx", "Main.pjx", "Main.dtx"] {
        fs::rename(disk.path().join("Main").join(name), disk.path().join("Main").join(name.to_uppercase())).unwrap();
    }
    assert_eq!(run(disk.path(), "Main", &[]).stdout, "0\n7\n");
}

fn saved_data_is_there_in_the_next_run() {
    let disk = tempfile::tempdir().unwrap();
    let code = "append(n)\nn[size(n)-1]=n[size(n)-2]/3\nputln(size(n))\nputln(n[1]*3-1)\nputln(libSave())";
    let application = Application::new(code).data(&global("num", "n", &["value=\"1\""]));
    assert_eq!(application.run_in(disk.path(), &[]).stdout, "2\n0\n0\n");
    // The first run had no `--home`, and so changed only a copy.
    assert_eq!(run(disk.path(), "Main", &["--home", "Main"]).stdout, "2\n0\n0\n");
    assert_eq!(run(disk.path(), "Main", &["--home", "Main"]).stdout, "3\n0\n0\n");
    assert_eq!(fs::read_dir(disk.path().join("Main")).unwrap().count(), 3);
}

fn no_path_leaves_the_home() {
    let disk = tempfile::tempdir().unwrap();
    Application::new("").write(disk.path(), "Other");
    let code = r#"putln(libSave("../Copy"))
        putln(libDelete("Disk://../Other"))
        putln($fileOpen("../Other/start.pgx","r"))
        putln($fileOpen("USB0://../../new.txt","w"))
        ? libList("..",s)"#;
    let output = Application::new(code).data(&global("string", "s", &[""])).run_in(disk.path(), &["--home", "Main"]);
    assert_eq!(output.stdout, "21\n21\n-1\n-1\nfalse\n");
    assert_eq!([disk.path(), &disk.path().join("Other")].map(|it| fs::read_dir(it).unwrap().count()), [2, 3]);
}

fn a_library_beside_the_users_own_files_does_not_open_them() {
    let disk = tempfile::tempdir().unwrap();
    fs::write(disk.path().join("diary.txt"), "").unwrap();
    Application::new("").write(disk.path(), "Lib");
    let code = "? $fileExists(\"diary.txt\")\n? $fileExists(\"Lib/start.pgx\")\n? lib:libLoad(\"Lib\")";
    let application = Application::new(code).uses(r#"<Libraries><Library alias="lib" path="Lib" /></Libraries>"#);
    assert_eq!(application.run_in(disk.path(), &[]).stdout, "true\ntrue\n0\n");
    let mut as_user = taktc();
    as_user.args(["run", "Main"]).current_dir(&disk).env("HOME", disk.path()).env("USERPROFILE", disk.path());
    assert_eq!(execute(&mut as_user, "").stdout, "false\ntrue\n0\n");
}

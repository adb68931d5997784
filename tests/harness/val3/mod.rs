//! VAL 3 applications that are generated, or that need a peer.

mod files;
mod limits;
mod paths;
mod sockets;

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;

use crate::taktc::{Output, execute, taktc};

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n";
const XSI: &str = "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"";
/// The line of a program's file at which its code starts.
const FIRST_LINE: usize = 5;

pub fn trials() -> Vec<Trial> {
    [files::trials(), limits::trials(), paths::trials(), sockets::trials()].into_iter().flatten().collect()
}

/// A global with the attributes of each of its elements.
fn global<T: AsRef<str>>(ty: &str, name: &str, values: &[T]) -> String {
    let value = |(key, value): (usize, &T)| format!("<Value key=\"{key}\" {} />\n", value.as_ref());
    let (size, values) = (values.len(), values.iter().enumerate().map(value).collect::<String>());
    format!(
        "<Data name=\"{name}\" access=\"public\" xsi:type=\"array\" type=\"{ty}\" size=\"{size}\">\n{values}</Data>\n"
    )
}

fn local(ty: &str, name: &str, size: usize) -> String {
    format!("<Locals><Local name=\"{name}\" type=\"{ty}\" xsi:type=\"array\" size=\"{size}\" /></Locals>")
}

#[derive(Clone, Default)]
struct Application {
    /// Each with the text of its file.
    programs: Vec<(String, String)>,
    data: String,
    /// The libraries and the types, as the project file has them.
    uses: String,
}

impl Application {
    fn new(start: &str) -> Self {
        Self::default().program("start", "", start)
    }

    fn program(mut self, name: &str, declarations: &str, code: &str) -> Self {
        let text = format!(
            "{DECLARATION}<Programs {XSI} xmlns=\"http://www.staubli.com/robotics/VAL3/Program/2\">\n  \
             <Program name=\"{name}\" access=\"public\">{declarations}\n    \
             <Code><![CDATA[begin\n{code}\nend]]></Code>\n  </Program>\n</Programs>\n"
        );
        self.programs.push((name.into(), text));
        self
    }

    fn data(self, data: &str) -> Self {
        Self { data: self.data + data, ..self }
    }

    fn uses(self, uses: &str) -> Self {
        Self { uses: uses.into(), ..self }
    }

    /// Writes the folder `name` under `disk`, with each file as `save` turns it into bytes.
    fn write_as(&self, disk: &Path, name: &str, save: impl Fn(&str) -> Vec<u8>) {
        let Self { programs, data, uses } = self;
        let list: String = programs.iter().map(|(name, _)| format!("<Program file=\"{name}.pgx\" />")).collect();
        let project = format!(
            "{DECLARATION}<Project xmlns=\"http://www.staubli.com/robotics/VAL3/Project/3\">\n  \
             <Programs>{list}</Programs>\n  <Database><Data file=\"{name}.dtx\" /></Database>\n{uses}</Project>\n"
        );
        let data = format!("{DECLARATION}<Database {XSI}>\n  <Datas>\n{data}</Datas>\n</Database>\n");
        let programs = programs.iter().map(|(name, text)| (format!("{name}.pgx"), text));
        fs::create_dir_all(disk.join(name)).unwrap();
        for (file, text) in programs.chain([(format!("{name}.pjx"), &project), (format!("{name}.dtx"), &data)]) {
            fs::write(disk.join(name).join(file), save(text)).unwrap();
        }
    }

    fn write(&self, disk: &Path, name: &str) {
        self.write_as(disk, name, |text| text.into());
    }

    fn run_in(&self, disk: &Path, options: &[&str]) -> Output {
        self.write(disk, "Main");
        run(disk, "Main", options)
    }

    fn run(&self, options: &[&str]) -> Output {
        self.run_in(tempfile::tempdir().unwrap().path(), options)
    }
}

fn run(disk: &Path, name: &str, options: &[&str]) -> Output {
    execute(taktc().args(["run", name]).args(options).current_dir(disk), "")
}

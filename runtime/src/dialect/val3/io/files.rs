//! The `$file` add-on: text files, line by line.

use std::fs::{File, OpenOptions};
use std::hash::{Hash, Hasher};
use std::io::{self, ErrorKind, Read, Write};
use std::sync::Arc;

use crate::controller::{Controller, Fault};
use crate::dialect::val3::catalogue::ModuleId;
use crate::dialect::val3::disk::xml;
use crate::dialect::val3::errors;
use crate::dialect::val3::library::paths;
use crate::dialect::val3::numbers::{count_within, whole};
use crate::dialect::val3::values::{Str, string, text};
use crate::encoding::decode;
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![open_file, close_file, read_lines, write_lines, file_exists];

const LARGEST_FILE: u64 = 256 << 20;

#[derive(Clone)]
enum Open {
    Reading { text: Arc<str>, position: usize },
    Writing { name: String },
}

impl Hash for Open {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match self {
            Self::Reading { text, position } => (text.len(), position).hash(hasher),
            Self::Writing { name } => name.hash(hasher),
        }
    }
}

/// Programs take the handles to be 0 to 9.
#[derive(Clone, Default, Hash)]
struct Files([Option<Open>; 10]);

/// A file of the home as clean text.
pub fn read_text(controller: &Controller, name: &str) -> io::Result<String> {
    let mut bytes = Vec::new();
    if File::open(controller.host.home.for_reading(name)?)?.take(LARGEST_FILE).read_to_end(&mut bytes)? as u64
        == LARGEST_FILE
    {
        return Err(ErrorKind::FileTooLarge.into());
    }
    let code_page = xml::declared_code_page(&bytes);
    Ok(decode(bytes, code_page))
}

fn open(controller: &mut Controller, name: String, mode: &str) -> io::Result<Open> {
    if mode == "r" {
        return read_text(controller, &name).map(|text| Open::Reading { text: text.into(), position: 0 });
    }
    paths::create_folders(controller, &name)?;
    let path = controller.host.home.for_writing(&name)?;
    OpenOptions::new().create(true).write(true).truncate(mode == "w").open(path).map(|_| Open::Writing { name })
}

fn open_file(controller: &mut Controller, owner: ModuleId, path: Ref<Str>, mode: Ref<Str>) -> Result<f64, Fault> {
    let (path, mode) = (text(path), text(mode));
    if !["r", "w", "a"].contains(&&*mode) {
        return Err(errors::ARGUMENT.fault(format!("the mode \"{mode}\" is not \"r\", \"w\" or \"a\"")));
    }
    let handle = controller.part::<Files>().0.iter().position(Option::is_none);
    let opened = handle.ok_or_else(|| io::Error::other("ten files are open")).and_then(|handle| {
        let name =
            paths::resolve(controller, owner, &path).ok_or_else(|| io::Error::other("it lies outside the home"))?;
        controller.part::<Files>().0[handle] = Some(open(controller, name, &mode)?);
        Ok(handle as f64)
    });
    Ok(opened.unwrap_or_else(|error| {
        controller.note(format!("`$fileOpen` cannot open {path}: {error}"));
        -1.0
    }))
}

fn slot(controller: &mut Controller, handle: f64) -> Option<&mut Option<Open>> {
    controller.part::<Files>().0.get_mut(usize::try_from(whole(handle)).ok()?)
}

fn close_file(controller: &mut Controller, handle: f64) -> f64 {
    slot(controller, handle).and_then(Option::take).map_or(-1.0, |_| 0.0)
}

fn not_open(handle: f64, purpose: &str) -> Fault {
    errors::FILE.fault(format!("no file is open for {purpose} as {handle}")).help("test the result of `$fileOpen`")
}

fn read_lines(
    controller: &mut Controller,
    handle: f64,
    lines: Ref<Str>,
    length: i64,
    count: f64,
) -> Result<f64, Fault> {
    let lines = lines.array(count_within(count, length)?);
    let Some(Some(Open::Reading { text, position })) = slot(controller, handle) else {
        return Err(not_open(handle, "reading"));
    };
    let mut read = 0.0;
    let mut has_split = false;
    for element in lines.iter() {
        let Some(line) = text[*position..].split_inclusive('\n').next() else { break };
        let (content, piece) = (line.trim_end_matches('\n'), string(line.trim_end_matches('\n')));
        // The add-on gives the rest of a long line as the next one.
        has_split |= piece.len() < content.len();
        *position += if piece.len() < content.len() { piece.len() } else { line.len() };
        element.set(piece);
        read += 1.0;
    }
    if has_split {
        controller.note("a line of the file is longer than the 128 bytes of a string, and is read in pieces");
    }
    Ok(read)
}

fn write_lines(
    controller: &mut Controller,
    handle: f64,
    lines: Ref<Str>,
    length: i64,
    count: f64,
) -> Result<f64, Fault> {
    let lines = lines.array(count_within(count, length)?);
    let Some(Some(Open::Writing { name })) = slot(controller, handle).cloned() else {
        return Err(not_open(handle, "writing"));
    };
    let content: String = lines.iter().map(|line| text(line) + "\n").collect();
    let file = controller.host.home.for_writing(&name).and_then(|path| OpenOptions::new().append(true).open(path));
    let written = file.and_then(|mut file| file.write_all(content.as_bytes()));
    written.map(|()| lines.len() as f64).map_err(|error| errors::FILE.fault(format!("cannot write {name}: {error}")))
}

fn file_exists(controller: &mut Controller, owner: ModuleId, path: Ref<Str>) -> bool {
    paths::resolve(controller, owner, &text(path)).is_some_and(|name| controller.host.home.for_reading(&name).is_ok())
}

//! DAT files (chapter 18). All processes share a file's pointers.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};

use super::item::Item;
use super::note_outside_use;
use super::scan::{Source, is_wide_blank, scan, skip_blanks};
use crate::controller::{Controller, Fault};
use crate::dialect::baps::error::{Error, within};
use crate::dialect::baps::motion::tools;
use crate::dialect::baps::text::{decode, encode};
use crate::dialect::baps::{Device, Format, setup};
use crate::native::Native;

pub const NATIVES: &[Native] = crate::natives![read_begin, write_begin, write_end, close_file, end_of_file];

const LARGEST_FILE: u64 = 64 << 20;
const LAST_LINE: f32 = 1e7;

enum Open {
    /// The text is in the program's encoding, and its last line has an end.
    Reading {
        text: Vec<u8>,
        at: usize,
    },
    Writing(Output),
}

#[derive(Default)]
struct Files(BTreeMap<Device, Open>);

/// A file that grows, within the limit on size.
pub(super) struct Output {
    file: File,
    bytes: u64,
}

fn too_large() -> io::Error {
    io::Error::other("it would have more than 64 MiB")
}

impl Output {
    /// Replaces the file with one that begins with `kept`.
    pub fn create(controller: &mut Controller, name: &str, kept: &str) -> io::Result<Self> {
        let path = controller.host.home.for_writing(name)?;
        if !kept.is_empty() {
            crate::replace::replace(&path, kept.as_bytes())?;
        }
        let file = if kept.is_empty() { File::create(path) } else { File::options().append(true).open(path) }?;
        Ok(Self { file, bytes: kept.len() as u64 })
    }

    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.bytes += bytes.len() as u64;
        if self.bytes > LARGEST_FILE { Err(too_large()) } else { self.file.write_all(bytes) }
    }
}

pub(super) fn read_bytes(controller: &Controller, name: &str) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(controller.host.home.for_reading(name)?)?.take(LARGEST_FILE + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > LARGEST_FILE { Err(too_large()) } else { Ok(bytes) }
}

/// A file in the program's home, however it was saved. Each line has its end.
pub fn read_text(controller: &Controller, name: &str) -> io::Result<String> {
    let text = decode(controller, read_bytes(controller, name)?).replace(is_wide_blank, " ");
    Ok(if text.is_empty() || text.ends_with('\n') { text } else { text + "\n" })
}

fn name_of(controller: &Controller, file: Device) -> String {
    format!("{}.DAT", setup(controller).files[file.file_index().expect("the front end names only files here")])
}

fn open(controller: &mut Controller) -> &mut BTreeMap<Device, Open> {
    note_outside_use(controller);
    &mut controller.host.part::<Files>().0
}

fn unusable(name: &str, action: &str, error: &io::Error) -> Fault {
    match error.kind() {
        io::ErrorKind::NotFound => Error::File.fault(format!("there is no {name}")).help("put it beside the program"),
        _ => Error::File.fault(format!("cannot {action} {name}: {error}")),
    }
}

/// The text of a file and its read pointer. A file that is not open is opened.
fn reader(controller: &mut Controller, file: Device) -> Result<(&[u8], &mut usize), Fault> {
    let name = name_of(controller, file);
    if !open(controller).contains_key(&file) {
        let text = read_text(controller, &name).map_err(|error| unusable(&name, "read", &error))?;
        let text = encode(controller, &text);
        open(controller).insert(file, Open::Reading { text, at: 0 });
    }
    match open(controller).get_mut(&file) {
        Some(Open::Reading { text, at }) => Ok((text, at)),
        _ => Err(Error::File.fault(format!("{name} is open for writing")).help("CLOSE it before you read it")),
    }
}

/// How many lines come before this one.
fn lines_before(line: i32) -> Result<usize, Fault> {
    Ok(within("the line number", line as f32, 1.0..=LAST_LINE)? as usize - 1)
}

fn read_begin(controller: &mut Controller, file: Device, line: i32) -> Result<(), Fault> {
    let (skipped, (text, at)) = (lines_before(line)?, reader(controller, file)?);
    *at = text.split_inclusive(|&byte| byte == b'\n').take(skipped).map(<[u8]>::len).sum();
    Ok(())
}

fn end_of_file(controller: &mut Controller, file: Device) -> Result<bool, Fault> {
    let (text, at) = reader(controller, file)?;
    Ok(*at + skip_blanks(&text[*at..], Source::File) == text.len())
}

pub(super) fn read(controller: &mut Controller, file: Device, format: Format) -> Result<Item, Fault> {
    let (name, encoding) = (name_of(controller, file), controller.image.encoding);
    let (text, at) = reader(controller, file)?;
    let (item, length) = scan(&text[*at..], format, Source::File)
        .map_err(|flaw| {
            let before = &text[..*at + flaw.bytes.start];
            let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
            let column = 1 + before.iter().rev().take_while(|&&byte| byte != b'\n').count();
            let found = encoding.decode(&text[*at..][flaw.bytes]);
            Error::DatFormat.fault(format!("{name}:{line}:{column} has `{}`", found.escape_debug())).help(flaw.help)
        })?
        .ok_or_else(|| Error::File.fault(format!("{name} has no more values")).help("test END_OF_FILE first"))?;
    *at += length;
    Ok(item)
}

/// Opens a file for writing after so many lines, or else at its end.
fn begin_writing(controller: &mut Controller, file: Device, lines: Option<usize>) -> Result<(), Fault> {
    let name = name_of(controller, file);
    open(controller).remove(&file);
    let mut kept = match if lines == Some(0) { Ok(String::new()) } else { read_text(controller, &name) } {
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(unusable(&name, "read", &error)),
        old => old.unwrap_or_default(),
    };
    if let Some(lines) = lines {
        kept = kept.split_inclusive('\n').chain(std::iter::repeat("\n")).take(lines).collect();
    }
    let output = Output::create(controller, &name, &kept).map_err(|error| unusable(&name, "write", &error))?;
    open(controller).insert(file, Open::Writing(output));
    Ok(())
}

fn write_begin(controller: &mut Controller, file: Device, line: i32) -> Result<(), Fault> {
    begin_writing(controller, file, Some(lines_before(line)?))
}

fn write_end(controller: &mut Controller, file: Device) -> Result<(), Fault> {
    if matches!(open(controller).get(&file), Some(Open::Writing(_))) {
        Ok(())
    } else {
        begin_writing(controller, file, None)
    }
}

pub(super) fn write_line(controller: &mut Controller, file: Device, line: &str) -> Result<(), Fault> {
    let name = name_of(controller, file);
    tools::file_changed(controller, &name);
    let Some(Open::Writing(output)) = open(controller).get_mut(&file) else {
        let help = "open it with WRITE_BEGIN, or with WRITE_END to add to it";
        return Err(Error::File.fault(format!("{name} is not open for writing")).help(help));
    };
    output.write(format!("{line}\n").as_bytes()).map_err(|error| unusable(&name, "write", &error))
}

fn close_file(controller: &mut Controller, file: Device) {
    open(controller).remove(&file);
}

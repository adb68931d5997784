//! Open files: lines of text, and bytes.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow::{Break, Continue};

use super::bits::byte;
use super::folders::Path;
use super::literal::{Changes, Leaf, Piece, has_no_value, walk};
use super::number::{self, Line, NUM};
use super::pendant::with_value;
use super::raw_bytes::{self, RawBytes};
use super::{count, give, quoted, read_text, within};
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::{Any, LONGEST_STRING, Str};
use crate::encoding::{CodePage, decode};
use crate::native::{Native, Ref, TextEncoding};

pub const NATIVES: &[Native] = crate::natives![
    open_file,
    close_file,
    rewind_file,
    write_line,
    write_bin,
    write_str_bin,
    write_raw_bytes,
    write_any_bin,
    read_str,
    read_num,
    read_bin,
    read_str_bin,
    read_raw_bytes,
    read_any_bin,
];

const MOST_FILES: usize = 256;
/// Keeps an endless program from filling the disk.
const LARGEST_FILE: u64 = 1 << 30;
const LARGEST_CONVERTED_FILE: u64 = 16 << 20;
const END_TEXT: &[u8] = b"EOF";
const END_NUMBER: f32 = 9.999e36;
/// The first byte of each value that `WriteAnyBin` stores.
const ANY_BIN_VERSION: u8 = 1;

/// An `iodev`. It only says whether it is open; its address leads to the file.
type Device = Ref<u32>;

trait Stream: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Stream for T {}

struct Open {
    path: Path,
    file: BufReader<Box<dyn Stream>>,
    can_read: bool,
    can_write: bool,
    /// At most this large.
    size: u64,
}

#[derive(Default)]
struct Files(BTreeMap<u64, Open>);

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn open_file(
    controller: &mut Controller,
    object: Ref<Str>,
    name: Option<Ref<Str>>,
    device: Device,
    read: bool,
    write: bool,
    append: bool,
    binary: bool,
) -> Result<(), Fault> {
    close_file(controller, device);
    let mut spelling = read_text(controller, object);
    let channel = spelling.trim().to_ascii_lowercase();
    if ["com", "sio"].contains(&channel.trim_end_matches(|c: char| c == ':' || c.is_ascii_digit()))
        && channel.ends_with(':')
    {
        return Err(error::ERR_FILEOPEN.fault(format!("{spelling:?} is a serial channel, and those are not simulated")));
    }
    if let Some(name) = name {
        spelling = format!("{}/{}", spelling.trim_end_matches('/'), read_text(controller, name));
    }
    let path = Path::new(controller, spelling);
    // A binary file is appended to unless it is said otherwise; a text file is written anew.
    let appends = append || binary && !read && !write;
    let has_room = controller.host.part::<Files>().0.len() < MOST_FILES;
    let (home, encoding) = (&mut controller.host.home, controller.image.encoding);
    let mut open = || {
        if !has_room {
            return Err(io::Error::other(format!("{MOST_FILES} files are open")));
        }
        let mut file = match read {
            true => File::open(home.for_reading(&path.name)?)?,
            false => OpenOptions::new()
                .read(true)
                .write(true)
                .create(true)
                .truncate(!appends)
                .open(home.for_writing(&path.name)?)?,
        };
        if file.metadata()?.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        let size = if read { 0 } else { file.seek(SeekFrom::End(0))? };
        let converted = if read && !binary { converted_text(&mut file, encoding)? } else { None };
        let stream: Box<dyn Stream> = match converted {
            Some(text) => Box::new(Cursor::new(text)),
            None => Box::new(file),
        };
        Ok((BufReader::new(stream), size))
    };
    let (file, size) = open().map_err(|cause| path.fault(error::ERR_FILEOPEN, "open", &cause))?;
    let open = Open { path, file, can_read: read || binary, can_write: !read, size };
    controller.host.part::<Files>().0.insert(device.address().to_bits(), open);
    device.set(1);
    Ok(())
}

/// A text that an editor has saved in a way that no controller would, as a controller would have it. `None` for any
/// other file. Lines that end in CR LF stay so, since programs expect that of a PC's files.
fn converted_text(file: &mut File, encoding: TextEncoding) -> io::Result<Option<Vec<u8>>> {
    if file.metadata()?.len() > LARGEST_CONVERTED_FILE {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    file.rewind()?;
    let is_utf16 = matches!(bytes[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [0, _, ..] | [_, 0, ..]);
    let plain = match str::from_utf8(&bytes) {
        Ok(text) => text.replace("\r\n", "\n"),
        Err(_) if is_utf16 => String::new(),
        Err(_) => return Ok(None),
    };
    let text = decode(bytes, CodePage::WESTERN);
    let clean = if text.chars().all(|c| c <= '\u{ff}') { encoding.encode(&text) } else { text.into_bytes() };
    Ok(Some(clean).filter(|clean| clean != plain.as_bytes()))
}

fn close_file(controller: &mut Controller, device: Device) {
    controller.host.part::<Files>().0.remove(&device.address().to_bits());
    device.set(0);
}

fn with_file<T>(
    controller: &mut Controller,
    device: Device,
    action: &str,
    act: impl FnOnce(&mut Open) -> io::Result<T>,
) -> Result<T, Fault> {
    let open = controller.host.part::<Files>().0.get_mut(&device.address().to_bits()).filter(|_| device.get() != 0);
    let open = open.ok_or_else(|| error::ERR_FILEACC.fault("the file is not open").help("open it with `Open`"))?;
    act(open).map_err(|cause| open.path.fault(error::ERR_FILEACC, action, &cause))
}

fn rewind_file(controller: &mut Controller, device: Device) -> Result<(), Fault> {
    with_file(controller, device, "rewind", |open| open.file.rewind())
}

fn put(controller: &mut Controller, device: Device, bytes: &[u8]) -> Result<(), Fault> {
    with_file(controller, device, "write to", |open| {
        if !open.can_write {
            return Err(io::Error::other("it was opened with \\Read"));
        }
        open.size += bytes.len() as u64;
        if open.size > LARGEST_FILE {
            return Err(io::Error::other("it has reached 1 GiB"));
        }
        if !open.file.buffer().is_empty() {
            // What was read ahead has moved the file's own position.
            let position = open.file.stream_position()?;
            open.file.seek(SeekFrom::Start(position))?;
        }
        open.file.get_mut().write_all(bytes)
    })
}

fn get<T>(
    controller: &mut Controller,
    device: Device,
    read: impl FnOnce(&mut BufReader<Box<dyn Stream>>) -> io::Result<T>,
) -> Result<T, Fault> {
    with_file(controller, device, "read", |open| match open.can_read {
        true => read(&mut open.file),
        false => Err(io::Error::other("it was not opened with \\Read or \\Bin")),
    })
}

/// Fewer only at the end of the file.
fn get_bytes(controller: &mut Controller, device: Device, length: usize) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    get(controller, device, |file| file.take(length as u64).read_to_end(&mut bytes))?;
    Ok(bytes)
}

#[expect(clippy::too_many_arguments, reason = "they are those of the instruction")]
fn write_line(
    controller: &mut Controller,
    device: Device,
    text: Ref<Str>,
    single: Option<Ref<f32>>,
    truth: Option<Ref<u8>>,
    position: Option<Ref<[f32; 3]>>,
    orientation: Option<Ref<[f32; 4]>>,
    double: Option<Ref<f64>>,
    no_new_line: bool,
) -> Result<(), Fault> {
    let mut line = with_value(text, single, truth, position, orientation, double);
    line.extend((!no_new_line).then_some(b'\n'));
    put(controller, device, &line)
}

/// The first `wanted` elements of an array of bytes.
pub(super) fn bytes_of(first: Ref<f32>, wanted: usize) -> Result<Vec<u8>, Fault> {
    first.array(wanted).iter().map(|value| Ok(byte(value.get())? as u8)).collect()
}

fn write_bin(
    controller: &mut Controller,
    device: Device,
    first: Ref<f32>,
    length: i32,
    wanted: f32,
) -> Result<(), Fault> {
    put(controller, device, &bytes_of(first, within("NChar", wanted, 0..=length.into())? as usize)?)
}

fn write_str_bin(controller: &mut Controller, device: Device, text: Ref<Str>) -> Result<(), Fault> {
    put(controller, device, text.get().as_bytes())
}

fn write_raw_bytes(
    controller: &mut Controller,
    device: Device,
    raw: Ref<RawBytes>,
    length: Option<Ref<f32>>,
) -> Result<(), Fault> {
    put(controller, device, raw.get().first(length)?)
}

struct Field {
    text: Line,
    /// Whether it goes on past the length of a string.
    is_cut: bool,
}

/// Up to and without the next delimiter, but at most a string's length. `None` at the end of the file.
fn next_field(file: &mut impl BufRead, delimiters: &[u8], skip_leading: bool) -> io::Result<Option<Field>> {
    let mut field = Line::new();
    while let Some(&byte) = file.fill_buf()?.first() {
        let is_delimiter = byte == b'\n' || delimiters.contains(&byte);
        if !is_delimiter && field.len() == LONGEST_STRING {
            return Ok(Some(Field { text: field, is_cut: true }));
        }
        file.consume(1);
        if !is_delimiter {
            field.push(byte);
        } else if !(skip_leading && field.is_empty()) {
            return Ok(Some(Field { text: field, is_cut: false }));
        }
    }
    Ok((!field.is_empty()).then_some(Field { text: field, is_cut: false }))
}

#[expect(clippy::too_many_arguments, reason = "they are those of the function")]
fn read_str(
    controller: &mut Controller,
    device: Device,
    delimiters: Option<Ref<Str>>,
    remove_return: bool,
    skip_leading: bool,
    _seconds: Option<Ref<f32>>,
    line: Option<Ref<f32>>,
    status: Option<Ref<Str>>,
    result: Ref<Str>,
) -> Result<(), Fault> {
    let line = line.map(|line| within("Line", line.get(), 1..=i32::MAX.into())).transpose()?;
    let field = get(controller, device, |file| {
        if let Some(line) = line {
            file.rewind()?;
            for _ in 1..line {
                if file.skip_until(b'\n')? == 0 {
                    break;
                }
            }
        }
        next_field(file, delimiters.map_or(Str::EMPTY, Ref::get).as_bytes(), skip_leading)
    })?;
    let state: &[u8] = match &field {
        None => END_TEXT,
        Some(Field { is_cut: true, .. }) => b"REMAIN",
        Some(_) => b"OK",
    };
    give(status, Str::truncated(state));
    let text = field.as_ref().map_or(END_TEXT, |field| &field.text);
    result.set(Str::truncated(text.strip_suffix(b"\r").filter(|_| remove_return).unwrap_or(text)));
    Ok(())
}

fn read_num(
    controller: &mut Controller,
    device: Device,
    delimiters: Option<Ref<Str>>,
    _seconds: Option<Ref<f32>>,
) -> Result<f32, Fault> {
    let delimiters = delimiters.map_or(Str::EMPTY, Ref::get);
    while let Some(Field { text: field, .. }) =
        get(controller, device, |file| next_field(file, delimiters.as_bytes(), true))?
    {
        if !field.trim_ascii().is_empty() {
            let wrong = || error::ERR_RCVDATA.fault(format!("{} is not a number", quoted(&Str::truncated(&field))));
            return number::parse(&field, NUM).map(|value| value as f32).ok_or_else(wrong);
        }
    }
    Ok(END_NUMBER)
}

fn read_bin(controller: &mut Controller, device: Device, _seconds: Option<Ref<f32>>) -> Result<i32, Fault> {
    get(controller, device, |file| Ok(file.bytes().next().transpose()?.map_or(-1, i32::from)))
}

fn read_str_bin(
    controller: &mut Controller,
    device: Device,
    length: f32,
    _seconds: Option<Ref<f32>>,
    result: Ref<Str>,
) -> Result<(), Fault> {
    let length = within("NoOfChars", length, 0..=LONGEST_STRING as i64)? as usize;
    let bytes = get_bytes(controller, device, length)?;
    result.set(Str::truncated(if bytes.is_empty() && length > 0 { END_TEXT } else { &bytes }));
    Ok(())
}

fn read_raw_bytes(
    controller: &mut Controller,
    device: Device,
    raw: Ref<RawBytes>,
    length: Option<Ref<f32>>,
    _seconds: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let length = count("NoOfBytes", length, raw_bytes::CAPACITY)?;
    let bytes = get_bytes(controller, device, length)?;
    raw.set(RawBytes::new(&bytes));
    if bytes.is_empty() && length > 0 { Err(end_of_file()) } else { Ok(()) }
}

fn end_of_file() -> Fault {
    error::ERR_RANYBIN_EOF.fault("the file has ended")
}

fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum: u8, &byte| sum.rotate_left(1) ^ byte)
}

/// The version, each part of the value with the lowest byte first, and a checksum.
fn pack(controller: &Controller, data: Any) -> Result<Vec<u8>, Fault> {
    let mut bytes = vec![ANY_BIN_VERSION];
    let walked = walk(&controller.image.types, data, &mut |piece| {
        match piece {
            Piece::Mark(_) => {}
            Piece::Leaf(Leaf::Bool(truth)) => bytes.push(truth.get()),
            Piece::Leaf(Leaf::Num(value)) => bytes.extend(value.get().to_le_bytes()),
            Piece::Leaf(Leaf::Dnum(value)) => bytes.extend(value.get().to_le_bytes()),
            Piece::Leaf(Leaf::Text(text)) => {
                let (text, end) = (text.get(), bytes.len() + 1 + LONGEST_STRING);
                bytes.push(text.len() as u8);
                bytes.extend(text.as_bytes());
                bytes.resize(end, 0);
            }
            Piece::Leaf(Leaf::NonValue) => return Break(()),
        }
        Continue(())
    });
    bytes.push(checksum(&bytes));
    if walked.is_break() { Err(has_no_value(&controller.image.types, data)) } else { Ok(bytes) }
}

fn unpack_part(rest: &mut &[u8], piece: Piece, changes: &mut Changes) -> Option<()> {
    match piece {
        Piece::Mark(_) | Piece::Leaf(Leaf::NonValue) => {}
        Piece::Leaf(Leaf::Bool(place)) => changes.set(place, *rest.split_off_first().filter(|&&byte| byte <= 1)?),
        Piece::Leaf(Leaf::Num(place)) => {
            let value = f32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?);
            changes.set(place, value.is_finite().then_some(value)?);
        }
        Piece::Leaf(Leaf::Dnum(place)) => {
            let value = f64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
            changes.set(place, value.is_finite().then_some(value)?);
        }
        Piece::Leaf(Leaf::Text(place)) => {
            let length = usize::from(*rest.split_off_first()?);
            changes.set(place, Str::new(rest.split_off(..LONGEST_STRING)?.get(..length)?)?);
        }
    }
    Some(())
}

fn write_any_bin(controller: &mut Controller, device: Device, data: Ref<Any>) -> Result<(), Fault> {
    let bytes = pack(controller, data.get())?;
    put(controller, device, &bytes)
}

fn read_any_bin(
    controller: &mut Controller,
    device: Device,
    data: Ref<Any>,
    _seconds: Option<Ref<f32>>,
) -> Result<(), Fault> {
    let length = pack(controller, data.get())?.len();
    let bytes = get_bytes(controller, device, length)?;
    if bytes.len() < length {
        return Err(end_of_file());
    }
    let (mut rest, mut changes) = (&bytes[1..], Changes::default());
    let walked = walk(&controller.image.types, data.get(), &mut |piece| {
        unpack_part(&mut rest, piece, &mut changes).map_or(Break(()), Continue)
    });
    if walked.is_break() || bytes[0] != ANY_BIN_VERSION || rest != [checksum(&bytes[..length - 1])] {
        let help = "read it into the type that was written; a file that a real controller wrote cannot be read";
        return Err(error::ERR_RANYBIN_CHK.fault("the bytes are not a value of this type").help(help));
    }
    changes.apply();
    Ok(())
}

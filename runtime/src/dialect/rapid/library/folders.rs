//! Paths, and what is done to files and folders by name.
//!
//! `HOME:` is the program's home. Any other device, such as `TEMP:`, is a folder of that name in the home.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, ErrorKind};

use super::{read_text, write_text};
use crate::controller::{Controller, Fault};
use crate::dialect::rapid::error::{self, ErrorCode};
use crate::dialect::rapid::types::Str;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    is_file,
    file_size,
    make_dir,
    remove_dir,
    remove_file,
    rename_file,
    copy_file,
    open_dir,
    read_dir,
    close_dir,
];

/// The devices that every controller has. Their folders are made when they are first named.
const DEVICES: &[&str] = &["temp", "ramdisk", "ram1disk", "flp1", "backup", "data", "usbdisk"];

/// A path as the program names it.
pub(super) struct Path {
    spelling: String,
    /// Under the home.
    pub name: String,
}

impl Path {
    pub fn new(controller: &mut Controller, spelling: String) -> Self {
        let plain = spelling.trim().replace('\\', "/");
        let name = match (plain.split_once(':'), plain.to_ascii_lowercase().find("/home/")) {
            (Some((device, rest)), _) if device.trim_start_matches('/').eq_ignore_ascii_case("home") => rest.into(),
            // The long way to the home, as in /hd0a/Cell1/HOME/log.txt.
            (_, Some(start)) if plain.starts_with('/') || plain.contains(':') => plain[start + "/home/".len()..].into(),
            (Some((device, rest)), _) => {
                let kind = device.to_ascii_lowercase();
                let is_known = DEVICES.iter().any(|known| kind.starts_with(known));
                if is_known && controller.host.home.for_reading(device).is_err() {
                    // If this fails, so does what follows, and that is reported.
                    let _ = controller.host.home.create_folder(device);
                }
                format!("{device}/{rest}")
            }
            (None, _) => plain,
        };
        Self { spelling, name }
    }

    pub fn of(controller: &mut Controller, text: Ref<Str>) -> Self {
        Self::new(controller, read_text(controller, text))
    }

    pub fn fault(&self, code: ErrorCode, action: &str, cause: &io::Error) -> Fault {
        let reason = match cause.kind() {
            ErrorKind::NotFound => "it or its folder is not there".into(),
            ErrorKind::AlreadyExists => "it is there already".into(),
            _ if cause.raw_os_error().is_some() => cause.kind().to_string(),
            _ => cause.to_string(),
        };
        let fault = code.fault(format!("cannot {action} {:?}: {reason}", self.spelling));
        if cause.kind() != ErrorKind::NotFound {
            return fault;
        }
        let name = self.name.trim_start_matches('/');
        fault.help(format!("it is looked for as {name} in the program's folder, or in the one that `--home` names"))
    }

    fn access<T>(&self, action: &str, result: io::Result<T>) -> Result<T, Fault> {
        result.map_err(|cause| {
            let code = if cause.kind() == ErrorKind::AlreadyExists { error::ERR_FILEEXIST } else { error::ERR_FILEACC };
            self.fault(code, action, &cause)
        })
    }

    fn metadata(&self, controller: &Controller) -> Result<std::fs::Metadata, Fault> {
        self.access("find", controller.host.home.for_reading(&self.name).and_then(std::fs::metadata))
    }
}

/// A file that is not there is an error, and not FALSE.
fn is_file(
    controller: &mut Controller,
    path: Ref<Str>,
    folder: bool,
    pipe: bool,
    regular: bool,
    block_device: bool,
    character_device: bool,
) -> Result<bool, Fault> {
    let found = Path::of(controller, path).metadata(controller)?;
    Ok(if folder { found.is_dir() } else { !(pipe || block_device || character_device || regular && found.is_dir()) })
}

fn file_size(controller: &mut Controller, path: Ref<Str>) -> Result<f32, Fault> {
    let size = Path::of(controller, path).metadata(controller)?.len();
    if size as f64 > super::number::NUM.largest_integer {
        return Err(error::ERR_FILESIZE.fault(format!("the file has {size} bytes, which is too many for a num")));
    }
    Ok(size as f32)
}

fn make_dir(controller: &mut Controller, path: Ref<Str>) -> Result<(), Fault> {
    let path = Path::of(controller, path);
    controller.host.home.create_folder(&path.name).map_err(|cause| path.fault(error::ERR_FILEACC, "make", &cause))
}

fn remove(controller: &mut Controller, path: Ref<Str>, folder: bool) -> Result<(), Fault> {
    let path = Path::of(controller, path);
    let result = match (path.metadata(controller)?.is_dir(), folder) {
        (true, false) => Err(ErrorKind::IsADirectory.into()),
        (false, true) => Err(ErrorKind::NotADirectory.into()),
        _ => controller.host.home.remove(&path.name),
    };
    path.access("remove", result)
}

fn remove_dir(controller: &mut Controller, path: Ref<Str>) -> Result<(), Fault> {
    remove(controller, path, true)
}

fn remove_file(controller: &mut Controller, path: Ref<Str>) -> Result<(), Fault> {
    remove(controller, path, false)
}

fn rename_file(controller: &mut Controller, old: Ref<Str>, new: Ref<Str>) -> Result<(), Fault> {
    let (old, new) = (Path::of(controller, old), Path::of(controller, new));
    old.metadata(controller)?;
    new.access("make", controller.host.home.rename(&old.name, &new.name))
}

fn copy_file(controller: &mut Controller, old: Ref<Str>, new: Ref<Str>) -> Result<(), Fault> {
    let (old, new) = (Path::of(controller, old), Path::of(controller, new));
    let home = &mut controller.host.home;
    let mut source = old.access("read", home.for_reading(&old.name).and_then(std::fs::File::open))?;
    let copy = home.for_writing(&new.name).and_then(std::fs::File::create_new);
    new.access("make", copy.and_then(|mut copy| io::copy(&mut source, &mut copy))).map(drop)
}

/// The names still to be read, by the address of the `dir`, which itself only says whether it is open.
#[derive(Default)]
struct Listings(BTreeMap<u64, VecDeque<String>>);

fn open_dir(controller: &mut Controller, dir: Ref<u32>, path: Ref<Str>) -> Result<(), Fault> {
    let path = Path::of(controller, path);
    let names = path.access("list", controller.host.home.list(&path.name))?;
    let listing = [".".into(), "..".into()].into_iter().chain(names).collect();
    controller.host.part::<Listings>().0.insert(dir.address().to_bits(), listing);
    dir.set(1);
    Ok(())
}

fn read_dir(controller: &mut Controller, dir: Ref<u32>, name: Ref<Str>) -> Result<bool, Fault> {
    let listing = controller.host.part::<Listings>().0.get_mut(&dir.address().to_bits()).filter(|_| dir.get() != 0);
    let closed = || error::ERR_FILEACC.fault("the directory is not open").help("open it with `OpenDir`");
    let Some(next) = listing.ok_or_else(closed)?.pop_front() else { return Ok(false) };
    write_text(controller, name, &next).map(|()| true)
}

fn close_dir(controller: &mut Controller, dir: Ref<u32>) {
    controller.host.part::<Listings>().0.remove(&dir.address().to_bits());
    dir.set(0);
}

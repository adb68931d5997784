//! From the controller's paths to names in the home.
//!
//! `Disk://` is a folder of the home. Every other drive, such as `USB0://`, is a folder of that name in the home.

use super::{catalogue, instance_of};
use crate::controller::Controller;
use crate::data::same_name;
use crate::dialect::val3::catalogue::{Catalogue, Location, Module, ModuleId};
use crate::dialect::val3::disk::path::{self, ControllerPath};

/// Joins two paths and takes `.` and `..` out. `None` if that leads out of the home.
pub fn join(folder: &str, rest: &str) -> Option<String> {
    let mut parts = Vec::new();
    for part in path::parts(folder).chain(path::parts(rest)) {
        match part {
            "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

/// What follows the first part of a path, if that part is `first`.
fn after<'a>(path: &'a str, first: &str) -> Option<&'a str> {
    let path = path.trim_start_matches(['/', '\\']);
    let (head, rest) = path.split_once(['/', '\\']).unwrap_or((path, ""));
    head.eq_ignore_ascii_case(first).then_some(rest)
}

/// The application, if it stands alone. Its own folder is then both `Disk://` and `Disk://name`.
fn lone_application(controller: &Controller) -> Option<&Location> {
    let catalogue = catalogue(controller);
    Some(&catalogue.modules[ModuleId::APPLICATION.index()].location)
        .filter(|location| location.folder == catalogue.disk)
}

/// The name in the home of a path that the project in `folder` gives.
fn from_folder(controller: &Controller, folder: &str, text: &str) -> Option<String> {
    let on_disk = |path| {
        let inside = lone_application(controller).and_then(|application| after(path, &application.name));
        join(&catalogue(controller).disk, inside.unwrap_or(path))
    };
    match ControllerPath::new(text) {
        ControllerPath::Relative(path) => join(folder, path),
        ControllerPath::Disk(path) => on_disk(path),
        ControllerPath::Drive { root, path } => {
            match after(path, "usrapp").filter(|_| root.eq_ignore_ascii_case("Usr")) {
                Some(path) => on_disk(path),
                None => join(root, path),
            }
        }
    }
}

pub fn resolve(controller: &Controller, owner: ModuleId, text: &str) -> Option<String> {
    let folder = instance_of(controller, owner).map_or("", |instance| &instance.location.folder);
    from_folder(controller, folder, text).filter(|name| !is_foreign(controller, name))
}

/// A project chooses where `Disk://` is by how it names its libraries, and must not open the user's own files so.
fn is_foreign(controller: &Controller, name: &str) -> bool {
    let Catalogue { is_home_shared, modules, .. } = &**catalogue(controller);
    let is_inside = |module: &Module| path::parts(&module.location.folder).try_fold(name, after).is_some();
    *is_home_shared && controller.options.home.is_none() && !modules.iter().any(is_inside)
}

/// The project that a path names, with or without its file.
pub(super) fn locate(controller: &Controller, owner: ModuleId, text: &str) -> Option<Location> {
    let file = resolve(controller, owner, &path::project_file(text))?;
    let (folder, name) = file.rsplit_once('/').unwrap_or(("", &file));
    let name = name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.trim_matches('.').is_empty())?;
    Some(Location { folder: folder.into(), name: name.into() })
}

/// A name in the home as a program would write it.
pub(super) fn written(controller: &Controller, name: &str) -> String {
    let disk = &catalogue(controller).disk;
    let inside = path::parts(disk).try_fold(name, after);
    match (inside, lone_application(controller)) {
        (Some(""), Some(application)) => format!("Disk://{}", application.name),
        (Some(inside), _) => format!("Disk://{inside}"),
        (None, _) => format!("Disk://{}{name}", "../".repeat(path::parts(disk).count())),
    }
}

impl Location {
    pub(super) fn file(&self, name: &str) -> String {
        format!("{}/{name}", self.folder)
    }

    pub(super) fn project_file(&self) -> String {
        self.file(&format!("{}.pjx", self.name))
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        same_name(&self.name, &other.name) && same_name(&self.folder, &other.folder)
    }
}

/// Makes each folder on the way to the file `name`.
pub fn create_folders(controller: &mut Controller, name: &str) -> std::io::Result<()> {
    let home = &mut controller.host.home;
    for (end, _) in name.match_indices('/').filter(|&(end, _)| end > 0) {
        if home.for_reading(&name[..end]).is_err() {
            home.create_folder(&name[..end])?;
        }
    }
    Ok(())
}

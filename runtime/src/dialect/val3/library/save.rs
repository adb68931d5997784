//! `libSave`, `libDelete` and `libList` (manual 6.7).

use std::io;

use rustc_hash::FxHashMap;

use super::load::{Code, number};
use super::{Instance, Libraries, bound, catalogue, instance_of, paths, symbol_address};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::catalogue::{AliasId, Location, ModuleId};
use crate::dialect::val3::data::arrays::Part;
use crate::dialect::val3::data::{Header, Kind, Store};
use crate::dialect::val3::disk::path::ControllerPath;
use crate::dialect::val3::disk::{self, Entry};
use crate::dialect::val3::io::files::read_text;
use crate::dialect::val3::types::MOST_ELEMENTS;
use crate::dialect::val3::values::{Str, string, text};
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] =
    crate::natives![save_own, save_own_as, save_library, save_library_as, delete_library, list_folder];

fn save_own(controller: &mut Controller, owner: ModuleId) -> f64 {
    number(save(controller, instance_of(controller, owner).cloned().as_deref(), None))
}

fn save_own_as(controller: &mut Controller, owner: ModuleId, path: Ref<Str>) -> f64 {
    number(save(controller, instance_of(controller, owner).cloned().as_deref(), Some((owner, path))))
}

fn save_library(controller: &mut Controller, alias: AliasId) -> f64 {
    number(save(controller, bound(controller, alias).cloned().as_deref(), None))
}

fn save_library_as(controller: &mut Controller, alias: AliasId, path: Ref<Str>) -> f64 {
    let owner = catalogue(controller).aliases[alias.index()].owner;
    number(save(controller, bound(controller, alias).cloned().as_deref(), Some((owner, path))))
}

fn save(
    controller: &mut Controller,
    instance: Option<&Instance>,
    path: Option<(ModuleId, Ref<Str>)>,
) -> Result<Code, Code> {
    controller.end_turn();
    let instance = instance.ok_or(Code::NotLoaded)?;
    let location = match path {
        Some((owner, path)) => paths::locate(controller, owner, &text(path)).ok_or(Code::BadPath)?,
        None => instance.location.clone(),
    };
    let exists = controller.host.home.for_reading(&location.project_file()).is_ok();
    if exists && !location.is(&instance.location) {
        return Err(Code::Exists);
    }
    let data = data_file(controller, instance);
    let written = match &instance.project.data[..] {
        [entry] if exists => write(controller, &location.file(&entry.path), data.as_bytes()),
        _ => write_project(controller, instance, &location, &data),
    };
    written.map(|()| Code::Done).map_err(|error| {
        controller.note(format!("`libSave` cannot write {}: {error}", paths::written(controller, &location.folder)));
        Code::CannotWrite
    })
}

fn data_file(controller: &mut Controller, instance: &Instance) -> String {
    let mut store = Store::new(controller);
    let roots = store.catalogue.roots.map(|symbol| symbol_address(store.controller, symbol));
    let mut names: FxHashMap<_, _> = roots.into_iter().zip(["world[0]", "flange[0]"].map(String::from)).collect();
    for global in &instance.globals {
        global.container.name_fathers(&store.catalogue, &global.declared.name, &mut names);
    }
    let mut data: Vec<_> =
        instance.globals.iter().map(|global| store.save(global.container, &global.declared, &names)).collect();
    data.extend_from_slice(&instance.foreign);
    disk::write_data(&data)
}

fn write(controller: &mut Controller, name: &str, bytes: &[u8]) -> io::Result<()> {
    paths::create_folders(controller, name)?;
    crate::replace::replace(&controller.host.home.for_writing(name)?, bytes)
}

/// The project file comes last, so that a library is there either whole or not at all.
fn write_project(controller: &mut Controller, instance: &Instance, location: &Location, data: &str) -> io::Result<()> {
    let mut project = instance.project.clone();
    let mut programs = Vec::new();
    for entry in std::mem::take(&mut project.programs) {
        // The program files are gone if the library was deleted, or if an executable runs without them.
        let Ok(original) = controller.host.home.for_reading(&instance.location.file(&entry.path)) else { continue };
        write(controller, &location.file(&entry.path), &std::fs::read(original)?)?;
        programs.push(entry);
    }
    for entry in project.libraries.iter_mut().chain(&mut project.types) {
        if let ControllerPath::Relative(relative) = ControllerPath::new(&entry.path)
            && let Some(name) = paths::join(&instance.location.folder, relative)
        {
            entry.path = paths::written(controller, &name);
        }
    }
    let data_entry = Entry { path: format!("{}.dtx", location.name), ..Entry::default() };
    write(controller, &location.file(&data_entry.path), data.as_bytes())?;
    let project = disk::Project { programs, data: vec![data_entry], ..project };
    write(controller, &location.project_file(), disk::write_project(&project).as_bytes())
}

/// Removes the files that the project lists, and its folder if nothing else is in it.
fn delete(controller: &mut Controller, location: &Location) -> Result<Code, Code> {
    if let Ok(project) = read_text(controller, &location.project_file()) {
        let (project, home) = (disk::read_project(&project).unwrap_or_default(), &mut controller.host.home);
        home.remove(&location.project_file()).map_err(|_| Code::CannotWrite)?;
        let listed = project.programs.iter().chain(&project.data).map(|entry| location.file(&entry.path));
        listed.chain([location.folder.clone()]).for_each(|name| drop(home.remove(&name)));
    }
    let Libraries { catalogue, deleted, .. } = controller.part();
    if catalogue.modules.iter().any(|module| module.location.is(location)) && !deleted.contains(location) {
        deleted.push(location.clone());
    }
    Ok(Code::Done)
}

fn delete_library(controller: &mut Controller, owner: ModuleId, path: Ref<Str>) -> f64 {
    controller.end_turn();
    number(paths::locate(controller, owner, &text(path)).ok_or(Code::BadPath).and_then(|at| delete(controller, &at)))
}

fn list_folder(
    controller: &mut Controller,
    owner: ModuleId,
    path: Ref<Str>,
    header: Ref<Header>,
    start: i64,
    kind: Kind,
) -> Result<bool, Fault> {
    controller.end_turn();
    let names =
        paths::resolve(controller, owner, &text(path)).and_then(|folder| controller.host.home.list(&folder).ok());
    let (part, count) = (Part { header, start, kind }, names.as_ref().map_or(0, Vec::len) as i64);
    if count > part.len() && !part.is_fixed() && start + count <= MOST_ELEMENTS.into() {
        part.resize(controller, [count, 1, 1])?;
    }
    let mut listed = names.iter().flatten();
    part.elements().iter().for_each(|element| element.set(listed.next().map_or(Str::EMPTY, |name| string(name))));
    Ok(names.is_some() && count <= part.len())
}

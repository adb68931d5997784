//! `libLoad` (manual 6.6).

use std::path::Path;
use std::sync::Arc;

use super::{
    Instance, Libraries, Source, adopt, bind, bound, catalogue, discard, instances, instantiate, libraries, paths,
};
use crate::controller::Controller;
use crate::dialect::val3::catalogue::{AliasId, Form, Location, Module, ModuleId};
use crate::dialect::val3::disk::{self, Data, path};
use crate::dialect::val3::io::files::read_text;
use crate::dialect::val3::operator::pages;
use crate::dialect::val3::task;
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Str, text};
use crate::native::{Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![load_library];

/// What the library instructions return.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Code {
    Done = 0,
    OtherUnit = 1,
    NotLoaded = 10,
    OtherInterface = 11,
    Invalid = 12,
    IsRunning = 13,
    HasTasks = 14,
    IsBound = 15,
    BadPath = 21,
    Encrypted = 23,
    CannotWrite = 30,
    Exists = 31,
    NotFound = 39,
}

pub(super) fn number(result: Result<Code, Code>) -> f64 {
    f64::from(result.unwrap_or_else(|code| code) as u8)
}

fn load_library(controller: &mut Controller, alias: AliasId, path: Ref<Str>) -> f64 {
    controller.end_turn();
    number(load(controller, alias, &text(path)))
}

fn load(controller: &mut Controller, id: AliasId, written: &str) -> Result<Code, Code> {
    let catalogue = catalogue(controller).clone();
    let alias = &catalogue.aliases[id.index()];
    if path::has_extension(written, "zip") {
        controller.note(format!("the library `{written}` is encrypted, and taktc cannot read it"));
        return Err(Code::Encrypted);
    }
    let location = paths::locate(controller, alias.owner, written).ok_or(Code::BadPath)?;
    let leaving = bound(controller, id).filter(|instance| !is_needed_elsewhere(controller, instance, id)).cloned();
    leaving.iter().try_for_each(|instance| may_unload(controller, instance))?;
    let stays = |instance: &&Arc<Instance>| leaving.as_ref().is_none_or(|leaving| !Arc::ptr_eq(leaving, instance));
    let shared = instances(controller).iter().filter(stays).find(|instance| instance.location.is(&location)).cloned();

    let instance = match shared {
        Some(instance) => {
            leaving.inspect(|leaving| unload(controller, leaving, id));
            instance
        }
        None => {
            let (project, data) = read(controller, &location)?;
            let is_free = |id| !instances(controller).iter().filter(stays).any(|instance| instance.module == Some(id));
            let module = find_code(controller, &location, &project, &data, is_free);
            let interface = &catalogue.modules[alias.interface.index()];
            if module.is_none() && alias.is_called && listed_programs(&project, interface).next().is_some() {
                controller.note(format!("the programs of `{written}` are not compiled in, or another alias uses them"));
                return Err(Code::Invalid);
            }
            leaving.inspect(|leaving| unload(controller, leaving, id));
            let types = &module.map_or(interface, |module| &catalogue.modules[module.index()]).types;
            let source = Source { location: &location, project: &project, data: data.iter().collect() };
            let (instance, orphans) = instantiate(controller, source, module, types).map_err(|_| Code::Invalid)?;
            adopt(controller, &instance, &orphans);
            instance
        }
    };
    let interface = &catalogue.modules[alias.interface.index()];
    let has_programs = match instance.module {
        Some(_) => interface.public_programs.iter().all(|name| instance.public_programs.contains(name)),
        None => listed_programs(&instance.project, interface).count() == interface.public_programs.len(),
    };
    let has_other_unit = instance.project.inches != catalogue.modules[ModuleId::APPLICATION.index()].project.inches;
    Ok(match bind(controller, id, instance) && has_programs {
        false => Code::OtherInterface,
        true if has_other_unit => Code::OtherUnit,
        true => Code::Done,
    })
}

/// The interface's programs for which a project has files.
fn listed_programs<'a>(project: &'a disk::Project, interface: &'a Module) -> impl Iterator<Item = &'a String> {
    let has_file = |name: &&String| {
        let is_named = |entry: &disk::Entry| {
            Path::new(&entry.path).file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(name))
        };
        project.programs.iter().any(is_named)
    };
    interface.public_programs.iter().filter(has_file)
}

fn is_needed_elsewhere(controller: &Controller, instance: &Arc<Instance>, alias: AliasId) -> bool {
    let Libraries { catalogue, bindings, .. } = libraries(controller);
    let mut others =
        bindings.iter().enumerate().filter(|&(index, _)| index != alias.index()).flat_map(|(_, other)| other);
    instance.module.is_some_and(|module| catalogue.modules[module.index()].is_resident)
        || others.any(|other| Arc::ptr_eq(&other.instance, instance))
}

fn may_unload(controller: &Controller, instance: &Instance) -> Result<(), Code> {
    let runs_in = |module: ModuleId| {
        let others = controller.live_tasks().iter().filter(|&&task| task != controller.current_task());
        let sites = others.map(|&task| controller.task(task).site).filter(|&site| site != crate::image::SiteId::NONE);
        let mut routines = sites.map(|site| controller.image.sites[site.index()].routine);
        routines.any(|routine| catalogue(controller).routines[routine.index()] == module)
    };
    match instance.module {
        Some(module) if task::has_tasks(controller, module) => Err(Code::HasTasks),
        Some(module) if runs_in(module) => Err(Code::IsRunning),
        _ if pages::bound_variables(controller).any(|address| instance.name_of(controller, address).is_some()) => {
            Err(Code::IsBound)
        }
        _ => Ok(()),
    }
}

fn unload(controller: &mut Controller, instance: &Arc<Instance>, alias: AliasId) {
    discard(controller, instance);
    let libraries = controller.part::<Libraries>();
    libraries.bindings[alias.index()] = None;
    libraries.instances.retain(|other| !Arc::ptr_eq(other, instance));
}

/// Reads a library from the home. An executable that runs without its files falls back on what was compiled in.
fn read(controller: &mut Controller, location: &Location) -> Result<(disk::Project, Vec<Data>), Code> {
    let Libraries { catalogue, deleted, .. } = libraries(controller);
    if catalogue.faulty.iter().any(|faulty| faulty.is(location)) {
        return Err(Code::Invalid);
    }
    let compiled = || {
        let module = catalogue.modules.iter().find(|module| module.location.is(location))?;
        let data = || Source::compiled(module).data.into_iter().cloned().collect();
        (!deleted.iter().any(|deleted| deleted.is(location))).then(|| (module.project.clone(), data()))
    };
    // `verify` gives up a run that touches a file, so none has changed.
    if let Some(unchanged) = controller.exploration.as_ref().and_then(|_| compiled()) {
        return Ok(unchanged);
    }
    let Ok(project) = read_text(controller, &location.project_file()) else { return compiled().ok_or(Code::NotFound) };
    let invalid = |controller: &mut Controller, file: &str, why: &str| {
        controller.note(format!("`libLoad` cannot use {}: {why}", file.trim_start_matches('/')));
        Code::Invalid
    };
    let project =
        disk::read_project(&project).map_err(|fault| invalid(controller, &location.project_file(), &fault.message))?;
    let mut all = Vec::new();
    for file in project.data.iter().map(|entry| location.file(&entry.path)) {
        let data = read_text(controller, &file).map_err(|error| error.to_string()).and_then(|text| {
            let (data, mut faults) = disk::read_data(&text).map_err(|fault| fault.message)?;
            faults.pop().map_or(Ok(data), |(_, fault)| Err(fault.message))
        });
        all.extend(data.map_err(|why| invalid(controller, &file, &why))?);
    }
    Ok((project, all))
}

/// The free module that was compiled from this project, or from one with the same program files.
fn find_code(
    controller: &Controller,
    location: &Location,
    project: &disk::Project,
    data: &[Data],
    is_free: impl Fn(ModuleId) -> bool,
) -> Option<ModuleId> {
    let by_name: rustc_hash::FxHashMap<&str, &Data> = data.iter().rev().map(|data| (&*data.name, data)).collect();
    let has_data = |module: &Module| {
        module.globals.iter().all(|(global, _)| {
            let is_listed = global.form != Form::Inline;
            let is_same = |data: &&Data| {
                data.is_like(&global.saved)
                    && (Type::named(&data.type_name).is_some() || data.type_name == global.saved.type_name)
            };
            is_listed && by_name.get(&*global.saved.name).is_some_and(is_same)
        })
    };
    let modules = || catalogue(controller).modules.iter().zip((0..).map(ModuleId));
    let is_usable = |module: &Module, id| is_free(id) && has_data(module);
    let same_programs = || {
        let texts = project.programs.iter().map(|entry| read_text(controller, &location.file(&entry.path)).ok());
        let fingerprint = disk::fingerprint(texts.collect::<Option<Vec<_>>>()?.iter().map(String::as_str));
        modules().find(|&(module, id)| {
            module.fingerprint == fingerprint && !project.programs.is_empty() && is_usable(module, id)
        })
    };
    modules()
        .find(|&(module, id)| module.location.is(location) && is_usable(module, id))
        .or_else(same_programs)
        .map(|(_, id)| id)
}

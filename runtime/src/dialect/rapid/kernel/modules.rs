//! Late binding (4.5), and modules that come and go.
//!
//! Every module that `Load` could name is compiled into the program. Loading makes its names known, and gives its data
//! their initial values.

use super::{own, quoted};
use crate::controller::{Controller, Fault};
use crate::data::{Storage, same_name};
use crate::dialect::rapid::error::*;
use crate::dialect::rapid::setup::{ModuleSetup, ProcedureSetup, Setup};
use crate::dialect::rapid::types::Str;
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] = crate::natives![
    find_procedure,
    arguments_misfit,
    is_module_loaded,
    not_loaded,
    load_module,
    unload_module,
    erase_module,
    module_exists,
    begin_load_session,
    end_load_session,
];

/// The modules that are not as they were at the start: loaded ones, and erased ones. In order.
#[derive(Clone, Default, Hash)]
struct Changed(Vec<usize>);

struct Modules(std::sync::Arc<Setup>, usize);

impl Modules {
    fn of(controller: &mut Controller) -> Self {
        Self(Setup::of(controller), controller.current_task().index())
    }

    fn all(&self) -> &[ModuleSetup] {
        &self.0.tasks[self.1].modules
    }

    fn is_loaded(&self, controller: &mut Controller, module: usize) -> bool {
        self.all()[module].is_loadable == own::<Changed>(controller).0.contains(&module)
    }

    fn find_loaded(&self, controller: &mut Controller, is_meant: impl Fn(&ModuleSetup) -> bool) -> Option<usize> {
        (0..self.all().len()).find(|&index| is_meant(&self.all()[index]) && self.is_loaded(controller, index))
    }
}

fn toggle(controller: &mut Controller, module: usize) {
    let changed = &mut own::<Changed>(controller).0;
    match changed.binary_search(&module) {
        Ok(index) => drop(changed.remove(index)),
        Err(index) => changed.insert(index, module),
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or(path)
}

/// Gives the number of the procedure that `name`, `module:name` or `:name` stands for.
fn find_procedure(controller: &mut Controller, text: Ref<Str>) -> Result<i32, Fault> {
    let (modules, whole) = (Modules::of(controller), controller.decode(text.get().as_bytes()).to_lowercase());
    let (prefix, name) = whole.split_once(':').map_or((None, whole.as_str()), |(prefix, name)| (Some(prefix), name));
    if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        return Err(ERR_CALLPROC.fault(format!("{} is not the name of a procedure", quoted(text))));
    }
    let image = controller.image.clone();
    let calling_file =
        || image.files.get(image.sites[controller.site().index()].file as usize).map(|file| file_name(&file.name));
    let calling_file = calling_file();
    // The lower, the nearer in scope.
    let distance =
        |procedure: &ProcedureSetup| match (prefix, procedure.module.map(|index| &modules.all()[index as usize])) {
            (None, None) => Some(2),
            (None | Some(""), Some(_)) if !procedure.is_local => Some(1),
            (None, Some(module)) => (Some(module.file_name.as_str()) == calling_file).then_some(0),
            (Some(prefix), Some(module)) => same_name(prefix, &module.name).then_some(0),
            (Some(_), None) => None,
        };
    let procedures = &modules.0.tasks[modules.1].procedures;
    let namesakes =
        procedures[procedures.partition_point(|it| it.name.as_str() < name)..].iter().take_while(|it| it.name == name);
    let present = namesakes.filter(|it| it.module.is_none_or(|module| modules.is_loaded(controller, module as usize)));
    let nearest = present.filter_map(|procedure| Some((distance(procedure)?, procedure.number))).min();
    nearest.map(|(_, number)| number).ok_or_else(|| {
        let fault = ERR_REFUNKPRC.fault(format!("there is no procedure {}", quoted(text)));
        fault.help("add or Load its module; a LOCAL procedure of another module is named as `module:name`")
    })
}

fn arguments_misfit(name: Ref<Str>) -> Result<(), Fault> {
    Err(ERR_CALLPROC.fault(format!("{} is not a procedure that takes these arguments", quoted(name))))
}

fn is_module_loaded(controller: &mut Controller, module: i32) -> bool {
    Modules::of(controller).is_loaded(controller, module as usize)
}

fn not_loaded(name: Ref<Str>, is_function: bool) -> Result<(), Fault> {
    let code = if is_function { ERR_REFUNKFUN } else { ERR_REFUNKDAT };
    Err(code.fault(format!("the module that declares {} is not loaded", quoted(name))).help("Load it first"))
}

fn named_file(controller: &Controller, path: Ref<Str>, file: Option<Ref<Str>>) -> String {
    file_name(&controller.decode(file.unwrap_or(path).get().as_bytes())).into()
}

fn load_module(controller: &mut Controller, path: Ref<Str>, file: Option<Ref<Str>>) -> Result<(), Fault> {
    let (modules, file) = (Modules::of(controller), named_file(controller, path, file));
    let Some(index) = modules.all().iter().rposition(|module| same_name(&module.file_name, &file)) else {
        let help = "a module can be loaded only if it lies beside the program or under HOME when that is compiled";
        return Err(ERR_FILNOTFND.fault(format!("there is no module file `{file}`")).help(help));
    };
    let module = &modules.all()[index];
    if let Some(fault) = &module.fault {
        return Err(ERR_SYNTAX.fault(format!("`{file}` has an error at {fault}")));
    } else if modules.find_loaded(controller, |other| same_name(&other.name, &module.name)).is_some() {
        return Err(ERR_LOADED.fault(format!("the module {} is loaded already", module.name)).help("UnLoad it first"));
    }
    toggle(controller, index);
    reset_data(controller, &module.name);
    Ok(())
}

/// A persistent that another task shares keeps its value (14.4).
fn reset_data(controller: &mut Controller, module: &str) {
    let (image, task) = (&controller.image, &controller.task(controller.current_task()).plan.name);
    let is_own = |symbol: &&crate::data::Symbol| symbol.scopes == [task.as_str(), module];
    let others = image.symbols.iter().filter(|symbol| symbol.storage == Storage::Persistent && !is_own(symbol));
    let shared: rustc_hash::FxHashSet<u32> = others.map(|symbol| symbol.offset).collect();
    for symbol in
        image.symbols.iter().filter(is_own).filter(|it| it.storage != Storage::Constant && !shared.contains(&it.offset))
    {
        let (address, size) =
            (controller.memory.base().offset(symbol.offset as usize), image.types[symbol.ty].size as usize);
        address.zero(size);
        address
            .array(size)
            .copy_from(image.data.initial.get((symbol.offset - image.data.start) as usize..).unwrap_or_default());
    }
}

fn unload_module(controller: &mut Controller, path: Ref<Str>, file: Option<Ref<Str>>) -> Result<(), Fault> {
    let file = named_file(controller, path, file);
    let module = Modules::of(controller)
        .find_loaded(controller, |module| module.is_loadable && same_name(&module.file_name, &file));
    toggle(controller, module.ok_or_else(|| ERR_UNLOAD.fault(format!("`{file}` has not been loaded with Load")))?);
    Ok(())
}

fn loaded_by_name(controller: &mut Controller, name: Ref<Str>) -> Option<usize> {
    let name = controller.decode(name.get().as_bytes());
    Modules::of(controller).find_loaded(controller, |module| same_name(&module.name, &name))
}

fn erase_module(controller: &mut Controller, name: Ref<Str>) -> Result<(), Fault> {
    let module = loaded_by_name(controller, name)
        .ok_or_else(|| ERR_MODULE.fault(format!("there is no module {}", quoted(name))))?;
    toggle(controller, module);
    Ok(())
}

fn module_exists(controller: &mut Controller, name: Ref<Str>) -> bool {
    loaded_by_name(controller, name).is_some()
}

/// A `loadsession` holds the name of its file.
fn begin_load_session(path: Ref<Str>, file: Option<Ref<Str>>, session: Ref<Str>) -> Result<(), Fault> {
    if !session.get().is_empty() {
        return Err(ERR_LOADNO_INUSE.fault("the load session is in use").help("end it with WaitLoad or CancelLoad"));
    }
    session.set(file.unwrap_or(path).get());
    Ok(())
}

fn end_load_session(session: Ref<Str>, file: Ref<Str>) -> Result<(), Fault> {
    if session.get().is_empty() {
        return Err(ERR_LOADNO_NOUSE.fault("the load session is not in use").help("begin it with StartLoad"));
    }
    file.set(session.get());
    session.set(Str::EMPTY);
    Ok(())
}

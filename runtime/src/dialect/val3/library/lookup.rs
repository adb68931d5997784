//! Finds the data and programs of libraries by their names, as the program runs.

use super::{Instance, bound, catalogue, instance_of, instances, libraries, paths};
use crate::controller::{Controller, Fault};
use crate::dialect::val3::catalogue::{AliasId, ModuleId};
use crate::dialect::val3::data::saved::element_name;
use crate::dialect::val3::data::{Container, Kind, Store};
use crate::dialect::val3::disk::Key;
use crate::dialect::val3::errors;
use crate::dialect::val3::types::Type;
use crate::dialect::val3::values::{Str, string, text};
use crate::native::{Address, Native, Ref};

pub(in crate::dialect::val3) const NATIVES: &[Native] = crate::natives![
    library_variable,
    library_module,
    not_loaded,
    global_element,
    has_symbol,
    own_path,
    library_path,
    get_data,
    get_element,
    export,
    export_all,
    reset_exports,
];

/// The container of a global of the alias's interface, or null.
fn library_variable(controller: &mut Controller, alias: AliasId, index: i32) -> Address {
    let binding = libraries(controller).bindings[alias.index()].as_ref();
    binding.map_or(Address::NULL, |binding| binding.addresses[index as usize])
}

/// The module whose programs the alias stands for, or -1.
fn library_module(controller: &mut Controller, alias: AliasId) -> i32 {
    bound(controller, alias).and_then(|instance| instance.module).map_or(-1, |module| module.0 as i32)
}

fn not_loaded(controller: &mut Controller, alias: AliasId, wanted: Ref<Str>) -> Result<(), Fault> {
    let (name, wanted) = (&catalogue(controller).aliases[alias.index()].name, text(wanted));
    Err(match bound(controller, alias) {
        Some(instance) => {
            let message = format!("the library `{}` has no `{wanted}` like that of `{name}`", instance.location.name);
            errors::NOT_LOADED.fault(message).help("test for it with `libExist`")
        }
        None => errors::NOT_LOADED
            .fault(format!("`{name}:{wanted}` is used, but no library is loaded as `{name}`"))
            .help(format!("call `{name}:libLoad` first, and see that it returns 0")),
    })
}

/// The first element of a global, for a table of moves that name their targets.
fn global_element(controller: &mut Controller, module: ModuleId, index: i32, result: Address) -> Result<(), Fault> {
    let catalogue = catalogue(controller);
    let (global, symbol) = &catalogue.modules[module.index()].globals[index as usize];
    let array = Container::of(global, super::symbol_address(controller, *symbol)).array();
    result.copy_from(array.ok_or_else(|| errors::index_fault(0, 0))?.0, catalogue.size_of(global.ty) as usize);
    Ok(())
}

fn has_symbol(controller: &mut Controller, alias: AliasId, name: Ref<Str>) -> bool {
    let name = text(name);
    bound(controller, alias).is_some_and(|instance| match name.strip_suffix("()") {
        Some(program) => instance.public_programs.iter().any(|known| known == program),
        None => instance.global(&name).is_some_and(|global| global.declared.public),
    })
}

fn path_of(controller: &Controller, instance: Option<&Instance>) -> Str {
    instance.map_or(Str::EMPTY, |instance| string(&paths::written(controller, &instance.location.folder)))
}

fn own_path(controller: &mut Controller, owner: ModuleId, result: Ref<Str>) {
    result.set(path_of(controller, instance_of(controller, owner).map(|instance| &**instance)));
}

fn library_path(controller: &mut Controller, alias: AliasId, result: Ref<Str>) {
    result.set(path_of(controller, bound(controller, alias).map(|instance| &**instance)));
}

pub(super) fn alias_named(controller: &Controller, owner: Option<ModuleId>, name: &str) -> Option<AliasId> {
    let mut aliases = catalogue(controller).aliases.iter();
    aliases.position(|alias| Some(alias.owner) == owner && alias.name == name).map(AliasId::from_index)
}

/// The elements that `library:name[index]` stands for, or the code that `getData` returns.
fn named_data(controller: &Controller, owner: ModuleId, path: &str, ty: Type) -> Result<(Address, usize), f64> {
    let (instance, path) = match path.split_once(':') {
        Some((alias, path)) => (bound(controller, alias_named(controller, Some(owner), alias).ok_or(-2.0)?), path),
        None => (instance_of(controller, owner), path),
    };
    let (name, index) = path.split_at(path.find('[').unwrap_or(path.len()));
    let container = instance.ok_or(-5.0)?.global(name).filter(|global| global.declared.public).ok_or(-1.0)?.container;
    let (element, found) = container.follow(catalogue(controller), index).ok_or(-3.0)?;
    let following =
        container.array().filter(|(_, shape)| shape.rank() == 1 && found == container.ty).map(|(first, shape)| {
            shape.count() - (element.to_bits() - first.to_bits()) / u64::from(catalogue(controller).size_of(found))
        });
    if found == ty { Ok((element, following.unwrap_or(1) as usize)) } else { Err(-4.0) }
}

fn get_data(
    controller: &mut Controller,
    owner: ModuleId,
    name: Ref<Str>,
    to: Address,
    room: i64,
    kind: Kind,
) -> Result<f64, Fault> {
    match named_data(controller, owner, &text(name), kind.ty) {
        Ok((from, count)) => {
            let count = count.min(room as usize);
            Store::new(controller).assign(kind.ty, to, from, count).map(|()| count as f64)
        }
        Err(code) => Ok(code),
    }
}

fn get_element(
    controller: &mut Controller,
    owner: ModuleId,
    name: Ref<Str>,
    to: Address,
    kind: Kind,
) -> Result<f64, Fault> {
    get_data(controller, owner, name, to, 1, kind)
}

impl Instance {
    /// The name of the element of a global array in which `address` lies.
    pub(super) fn name_of(&self, controller: &Controller, address: Address) -> Option<String> {
        self.globals.iter().find_map(|global| {
            let ((first, shape), size) =
                (global.container.array()?, catalogue(controller).size_of(global.container.ty));
            let index = address.to_bits().checked_sub(first.to_bits())? / u64::from(size);
            (index < shape.count()).then(|| element_name(&global.declared.name, shape, &Key::Index(index as u32)))
        })
    }
}

/// The variables that an OPC UA server would show, with their owners and whether clients may write them.
#[derive(Clone, Default, Hash)]
struct Exports(std::collections::BTreeMap<(ModuleId, String), bool>);

fn record_exports(controller: &mut Controller, owner: ModuleId, names: Vec<String>, writable: bool) {
    let exports = &mut controller.part::<Exports>().0;
    let is_new = |name: &String| exports.insert((owner, name.clone()), writable) != Some(writable);
    let new: Vec<String> = names.into_iter().filter(is_new).collect();
    if !new.is_empty() {
        let access = if writable { "to read and write" } else { "to read" };
        controller.note(format!("exported {access}, but no OPC UA server runs: {}", new.join(", ")));
    }
}

fn export(controller: &mut Controller, owner: ModuleId, variable: Address, writable: bool) -> Result<(), Fault> {
    let name = instances(controller).iter().find_map(|instance| instance.name_of(controller, variable));
    let name = name.ok_or_else(|| errors::ARGUMENT.fault("only global data can be exported"))?;
    record_exports(controller, owner, vec![name], writable);
    Ok(())
}

fn export_all(controller: &mut Controller, owner: ModuleId) {
    let globals = instance_of(controller, owner).into_iter().flat_map(|instance| &instance.globals);
    let simple = globals.filter(|global| matches!(global.container.ty, Type::Num | Type::Bool | Type::String));
    let names = simple.filter(|global| global.declared.public).map(|global| global.declared.name.clone()).collect();
    record_exports(controller, owner, names, true);
}

fn reset_exports(controller: &mut Controller, owner: ModuleId) {
    controller.part::<Exports>().0.retain(|(module, _), _| *module != owner);
}

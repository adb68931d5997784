//! Data by name: reading it, writing it and searching for it.

use std::collections::{BTreeMap, VecDeque};

use super::signals::{as_signal, kind_of_type, named_signal};
use super::system::task_name;
use super::{read_text, write_text};
use crate::controller::{Controller, Fault, TaskId};
use crate::data::{DataTypeId, DataTypes, Shape, Storage, Symbol, same_name};
use crate::dialect::rapid::error;
use crate::dialect::rapid::types::{Any, Str};
use crate::native::{Native, Ref};

pub const NATIVES: &[Native] =
    crate::natives![get_data_val, set_data_val, set_all_data_val, set_data_search, get_next_sym, type_name];

/// A `datapos`: one more than the index of a symbol, or 0.
type Block = Ref<u32>;

/// Whether data of one type can be assigned to data of the other. Each task has its own copy of a record type.
fn is_same_element(types: &DataTypes, a: DataTypeId, b: DataTypeId) -> bool {
    match (&types[a].shape, &types[b].shape) {
        _ if a == b => true,
        (Shape::Record(these), Shape::Record(those)) => {
            let mut pairs = these.iter().zip(those);
            these.len() == those.len()
                && pairs.all(|(a, b)| same_name(&a.name, &b.name) && is_same_element(types, a.ty, b.ty))
        }
        (Shape::Opaque, Shape::Opaque) => types[a].size == types[b].size && same_name(&types[a].name, &types[b].name),
        (this, that) => this == that,
    }
}

pub(super) fn is_same_type(types: &DataTypes, a: Any, b: Any) -> bool {
    a.dimensions == b.dimensions && is_same_element(types, a.ty, b.ty)
}

pub(super) fn describe(types: &DataTypes, data: Any) -> String {
    let lengths: Vec<String> = data.dimensions.iter().filter(|&&length| length != 0).map(u32::to_string).collect();
    let name = &types[data.ty].name;
    if data.is_array() { format!("{name}{{{}}}", lengths.join(",")) } else { name.clone() }
}

fn data_of(controller: &Controller, symbol: &Symbol) -> Any {
    let mut data =
        Any { address: controller.memory.base().offset(symbol.offset as usize), ty: symbol.ty, dimensions: [0; 3] };
    for dimension in &mut data.dimensions {
        if let Shape::Array { element, length, .. } = controller.image.types[data.ty].shape {
            (data.ty, *dimension) = (element, length);
        }
    }
    data
}

fn is_in_task(symbol: &Symbol, task: &str) -> bool {
    symbol.scopes.first().is_none_or(|scope| same_name(scope, task))
}

fn module_of(symbol: &Symbol) -> Option<&str> {
    symbol.scopes.get(1).map(String::as_str)
}

/// The data that is named, if it has the type of `value`.
fn find(
    controller: &Controller,
    name: &str,
    block: Option<Block>,
    task: &str,
    value: Any,
) -> Result<(Any, Storage), Fault> {
    let (symbols, types) = (&controller.image.symbols, &controller.image.types);
    let searched = block.and_then(|block| symbols.get((block.get() as usize).wrapping_sub(1)));
    let named = || symbols.iter().filter(|symbol| same_name(&symbol.name, name) && is_in_task(symbol, task));
    let in_block = named().find(|symbol| searched.is_some_and(|searched| searched.scopes == symbol.scopes));
    // The program's own names hide the library's, which are in no module.
    let symbol = in_block.or_else(|| named().min_by_key(|symbol| module_of(symbol).is_none()));
    let symbol =
        symbol.ok_or_else(|| error::ERR_SYM_ACCESS.fault(format!("the task {task} has no data named {name:?}")))?;
    let data = data_of(controller, symbol);
    if !is_same_type(types, data, value) {
        let code = if is_same_element(types, data.ty, value.ty) { error::ERR_INVDIM } else { error::ERR_SYMBOL_TYPE };
        return Err(code.fault(format!("{name} is a {}, and not a {}", describe(types, data), describe(types, value))));
    }
    Ok((data, symbol.storage))
}

fn get_data_val(
    controller: &mut Controller,
    name: Ref<Str>,
    block: Option<Block>,
    task: Option<Ref<u32>>,
    named_task: Option<Ref<Str>>,
    value: Ref<Any>,
) -> Result<(), Fault> {
    let (name, task, value) = (read_text(controller, name), task_name(controller, task, named_task)?, value.get());
    let found = find(controller, &name, block, &task, value);
    if let Some((place, kind)) = as_signal(controller, value).filter(|_| found.is_err())
        && let Some(signal) = named_signal(controller, &name, kind)
    {
        if controller.signal(signal).kind != kind {
            return Err(
                error::ERR_SYMBOL_TYPE.fault(format!("{name} is not a {}", controller.image.types[value.ty].name))
            );
        }
        place.set(signal.into());
        return Ok(());
    }
    value.address.copy_from(found?.0.address, value.size(controller));
    Ok(())
}

fn set_data_val(
    controller: &mut Controller,
    name: Ref<Str>,
    block: Option<Block>,
    task: Option<Ref<u32>>,
    named_task: Option<Ref<Str>>,
    value: Ref<Any>,
) -> Result<(), Fault> {
    let (name, task, value) = (read_text(controller, name), task_name(controller, task, named_task)?, value.get());
    let (data, storage) = find(controller, &name, block, &task, value)?;
    if storage == Storage::Constant || controller.image.types[data.ty].shape == Shape::Opaque {
        return Err(error::ERR_SYM_ACCESS.fault(format!("{name} cannot be assigned to")));
    }
    data.address.copy_from(value.address, value.size(controller));
    Ok(())
}

/// Whether all of `name` fits a regular expression with `.`, `[...]` and `*`, in any letter case.
fn fits(pattern: &str, name: &str) -> bool {
    let name: Vec<char> = name.to_lowercase().chars().collect();
    let pattern: Vec<char> = pattern.trim_start_matches('^').trim_end_matches('$').to_lowercase().chars().collect();
    // For each number of characters, whether the pattern so far can take that many.
    let mut reached: Vec<bool> = (0..=name.len()).map(|length| length == 0).collect();
    let mut rest = &pattern[..];
    while !rest.is_empty() {
        let element;
        let length = if rest[0] == '[' { rest.iter().position(|&c| c == ']').map_or(1, |end| end + 1) } else { 1 };
        (element, rest) = rest.split_at(length);
        let takes = |c: char| match element {
            ['[', '^', set @ .., ']'] => !is_in_set(set, c),
            ['[', set @ .., ']'] => is_in_set(set, c),
            _ => element[0] == '.' || element[0] == c,
        };
        if let ['*', after @ ..] = rest {
            (0..name.len()).for_each(|index| reached[index + 1] |= reached[index] && takes(name[index]));
            rest = after;
        } else {
            (0..name.len()).rev().for_each(|index| reached[index + 1] = reached[index] && takes(name[index]));
            reached[0] = false;
        }
    }
    reached[name.len()]
}

fn is_in_set(set: &[char], c: char) -> bool {
    c != '-' && set.contains(&c) || set.windows(3).any(|range| range[1] == '-' && (range[0]..=range[2]).contains(&c))
}

/// The symbols of the running task with this type and a name that fits, each with its index.
fn matching<'a>(
    controller: &'a Controller,
    ty: &'a str,
    pattern: &'a str,
) -> impl Iterator<Item = (usize, &'a Symbol)> {
    let task = &controller.task(controller.current_task()).plan.name;
    controller.image.symbols.iter().enumerate().filter(move |(_, symbol)| {
        let has_type = || same_name(&controller.image.types[data_of(controller, symbol).ty].name, ty);
        is_in_task(symbol, task) && has_type() && fits(pattern, &symbol.name)
    })
}

fn pattern(controller: &Controller, object: Option<Ref<Str>>) -> String {
    object.map_or(".*".into(), |object| read_text(controller, object))
}

fn set_all_data_val(
    controller: &mut Controller,
    ty: Ref<Str>,
    _type_module: Option<Ref<Str>>,
    object: Option<Ref<Str>>,
    _hidden: bool,
    value: Ref<Any>,
) -> Result<(), Fault> {
    let (ty, pattern, value) = (read_text(controller, ty), pattern(controller, object), value.get());
    let types = &controller.image.types;
    for (_, symbol) in matching(controller, &ty, &pattern).filter(|(_, symbol)| symbol.storage != Storage::Constant) {
        let (data, size) = (data_of(controller, symbol), value.size(controller));
        if value.is_array() || !is_same_element(types, data.ty, value.ty) || types[data.ty].shape == Shape::Opaque {
            return Err(
                error::ERR_SYMBOL_TYPE.fault(format!("a {} cannot be assigned to a {ty}", describe(types, value)))
            );
        }
        (0..data.count()).for_each(|index| data.address.offset(index * size).copy_from(value.address, size));
    }
    Ok(())
}

/// What each task's search has still to give: a name and its `datapos`.
#[derive(Clone, Default, Hash)]
struct Searches(BTreeMap<TaskId, VecDeque<(String, u32)>>);

fn set_data_search(
    controller: &mut Controller,
    ty: Ref<Str>,
    object: Option<Ref<Str>>,
    persistents: bool,
    variables: bool,
    constants: bool,
    module: Option<Ref<Str>>,
) {
    let (ty, pattern, module) =
        (read_text(controller, ty), pattern(controller, object), module.map(|name| read_text(controller, name)));
    let wants = |storage| match storage {
        _ if !(persistents || variables || constants) => true,
        Storage::Persistent => persistents,
        Storage::Variable => variables,
        Storage::Constant => constants,
    };
    let is_wanted = |symbol: &Symbol| {
        wants(symbol.storage)
            && module_of(symbol).is_some_and(|own| module.as_ref().is_none_or(|module| same_name(own, module)))
    };
    let symbols = matching(controller, &ty, &pattern).filter(|(_, symbol)| is_wanted(symbol));
    let mut found: VecDeque<_> = symbols.map(|(index, symbol)| (symbol.name.clone(), index as u32 + 1)).collect();
    if let Some(kind) = kind_of_type(&ty).filter(|_| module.is_none() && wants(Storage::Variable)) {
        let signals = controller.signal_ids().map(|id| controller.signal(id));
        found.extend(
            signals
                .filter(|signal| signal.kind == kind && fits(&pattern, &signal.name))
                .map(|signal| (signal.name.clone(), 0)),
        );
    }
    let task = controller.current_task();
    controller.part::<Searches>().0.insert(task, found);
}

fn get_next_sym(controller: &mut Controller, name: Ref<Str>, block: Block, _recursive: bool) -> Result<bool, Fault> {
    let task = controller.current_task();
    let Some((next, position)) = controller.part::<Searches>().0.get_mut(&task).and_then(VecDeque::pop_front) else {
        return Ok(false);
    };
    block.set(position);
    write_text(controller, name, &next).map(|()| true)
}

fn type_name(controller: &mut Controller, data: Ref<Any>, wants_base: bool, result: Ref<Str>) -> Result<(), Fault> {
    let ty = &controller.image.types[data.get().ty];
    let name = match ty.shape {
        Shape::Bool if wants_base => "bool",
        Shape::F32 if wants_base => "num",
        Shape::F64 if wants_base => "dnum",
        Shape::Text if wants_base => "string",
        _ => &ty.name,
    };
    write_text(controller, result, name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn patterns_take_whole_names() {
        for (pattern, name, fits) in [
            ("^p.*", "Pick", true),
            ("p", "pick", false),
            (".*_[0-9][0-9]*$", "slot_12", true),
            (".*_[^0-9]", "slot_1", false),
            ("[", "[", true),
            (&".*".repeat(39), &"a".repeat(32), true),
        ] {
            assert_eq!(super::fits(pattern, name), fits, "{pattern} {name}");
        }
    }
}

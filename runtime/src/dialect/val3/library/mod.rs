//! The application and its libraries in memory (manual 6).
//!
//! Each compiled [`Module`] has storage for one set of data. A loaded library is an [`Instance`]: it lives in the
//! storage of the module that has its programs, or in the heap if it needs none.

pub(super) mod load;
pub(super) mod lookup;
pub(super) mod paths;
pub(super) mod save;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::catalogue::{AliasId, Catalogue, Form, Location, Module, ModuleId};
use super::data::saved::{Filling, Orphan, element_name};
use super::data::{Container, Content, Header, Kind, Store, fathers};
use super::disk::{self, Data};
use super::io::{self, Naming};
use super::types::Type;
use super::values::{Father, Frame, Link, Tool, Trsf, root_of};
use crate::controller::{Controller, Fault};
use crate::native::Address;

pub(super) struct Instance {
    pub location: Location,
    project: disk::Project,
    module: Option<ModuleId>,
    pub globals: Vec<Global>,
    by_name: FxHashMap<String, usize>,
    /// Data of types that the application does not know. It is only ever saved again.
    foreign: Vec<Data>,
    public_programs: Vec<String>,
}

pub(super) struct Global {
    /// Without values.
    pub declared: Data,
    pub container: Container,
}

impl Instance {
    fn global(&self, name: &str) -> Option<&Global> {
        self.by_name.get(name).map(|&index| &self.globals[index])
    }
}

/// What an alias stands for.
#[derive(Clone)]
struct Binding {
    instance: Arc<Instance>,
    /// For each global of the interface. Null if the library lacks it.
    addresses: Arc<[Address]>,
}

#[derive(Clone, Default)]
struct Libraries {
    catalogue: Arc<Catalogue>,
    instances: Vec<Arc<Instance>>,
    /// By alias.
    bindings: Vec<Option<Binding>>,
    /// What `libDelete` has removed, and must not be found among the compiled modules either.
    deleted: Vec<Location>,
}

impl Hash for Libraries {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.bindings
            .iter()
            .for_each(|binding| binding.as_ref().map(|binding| &binding.instance.location).hash(hasher));
    }
}

fn libraries(controller: &Controller) -> &Libraries {
    controller.existing_part().expect("the firmware has started")
}

pub(super) fn catalogue(controller: &Controller) -> &Arc<Catalogue> {
    &libraries(controller).catalogue
}

pub(super) fn instances(controller: &Controller) -> &[Arc<Instance>] {
    &libraries(controller).instances
}

pub(super) fn instance_of(controller: &Controller, module: ModuleId) -> Option<&Arc<Instance>> {
    instances(controller).iter().find(|instance| instance.module == Some(module))
}

fn bound(controller: &Controller, alias: AliasId) -> Option<&Arc<Instance>> {
    libraries(controller).bindings[alias.index()].as_ref().map(|binding| &binding.instance)
}

pub(super) fn symbol_address(controller: &Controller, symbol: u32) -> Address {
    controller.memory.base().offset(controller.image.symbols[symbol as usize].offset as usize)
}

/// Loads the application, and the libraries that it has from the start.
pub(super) fn start(controller: &mut Controller) -> Result<(), Fault> {
    let catalogue: Arc<Catalogue> = Arc::new(controller.image.dialect_data());
    let bindings = vec![None; catalogue.aliases.len()];
    *controller.part() = Libraries { catalogue: catalogue.clone(), bindings, ..Libraries::default() };

    // Each root is its own father, so that a copy of it is linked too.
    let [world, flange] = catalogue.roots.map(|symbol| symbol_address(controller, symbol));
    world.set(Frame::new(Trsf::default(), fathers::father_at(controller, world)));
    flange.set(Tool { father: fathers::father_at(controller, flange), gripper: Link::FIRST_VALVE, ..Tool::default() });
    io::start(controller);

    let modules = || catalogue.modules.iter().enumerate().map(|(index, module)| (ModuleId::from_index(index), module));
    let is_autoloaded = |id: ModuleId| catalogue.aliases.iter().any(|alias| alias.autoload && alias.interface == id);
    let mut unlinked = Vec::new();
    for (id, module) in modules().filter(|&(id, module)| module.is_resident || is_autoloaded(id)) {
        unlinked.push(instantiate(controller, Source::compiled(module), Some(id), &module.types)?);
    }
    for (index, alias) in catalogue.aliases.iter().enumerate().filter(|(_, alias)| alias.autoload) {
        if let Some(instance) = instance_of(controller, alias.interface).cloned() {
            bind(controller, AliasId::from_index(index), instance);
        }
    }
    unlinked.into_iter().for_each(|(instance, orphans)| adopt(controller, &instance, &orphans));
    Ok(())
}

/// A project as it is saved.
struct Source<'a> {
    location: &'a Location,
    project: &'a disk::Project,
    data: Vec<&'a Data>,
}

impl<'a> Source<'a> {
    fn compiled(module: &'a Module) -> Self {
        let data = module.globals.iter().map(|(global, _)| &global.saved).collect();
        Self { location: &module.location, project: &module.project, data }
    }
}

/// Makes the variables of a library. `module` must have each of its globals in `source`, with the same type and rank.
fn instantiate<'a>(
    controller: &mut Controller,
    source: Source<'a>,
    module: Option<ModuleId>,
    types: &[(String, Type)],
) -> Result<(Arc<Instance>, Vec<Orphan<'a>>), Fault> {
    let mut store = Store::new(controller);
    let catalogue = store.catalogue.clone();
    let compiled = module.map(|id| &catalogue.modules[id.index()]);
    let storage: FxHashMap<&str, _> =
        compiled.iter().flat_map(|module| &module.globals).map(|global| (&*global.0.saved.name, global)).collect();
    let mut instance = Instance {
        location: source.location.clone(),
        project: source.project.clone(),
        module,
        globals: Vec::new(),
        by_name: FxHashMap::default(),
        foreign: Vec::new(),
        public_programs: compiled.map(|module| module.public_programs.clone()).unwrap_or_default(),
    };
    let mut orphans = Vec::new();
    for data in source.data {
        let user_type = types.iter().find(|(name, _)| *name == data.type_name).map(|&(_, ty)| ty);
        let (container, is_output) =
            match (storage.get(&*data.name), user_type.or_else(|| Type::named(&data.type_name))) {
                _ if instance.by_name.contains_key(&data.name) => continue,
                (Some((global, symbol)), _) => {
                    (Container::of(global, symbol_address(store.controller, *symbol)), global.is_output)
                }
                (None, Some(ty)) => {
                    let address =
                        store.allocate(size_of::<Header>(), Content::Header(Kind { ty, rank: data.shape.rank() }))?;
                    (Container { address, ty, shape: data.shape, form: Form::Listed }, false)
                }
                (None, None) => {
                    instance.foreign.push(data.clone());
                    continue;
                }
            };
        let naming = Naming { name: &data.name, library: &source.location.name, is_output };
        let filled = store.fill(container, data, &mut Filling { naming, orphans: &mut orphans });
        instance.by_name.insert(data.name.clone(), instance.globals.len());
        instance.globals.push(Global { declared: data.declaration(), container });
        filled.inspect_err(|_| discard(store.controller, &instance))?;
        complete_links(&mut store, container, naming);
    }
    let instance = Arc::new(instance);
    controller.part::<Libraries>().instances.push(instance.clone());
    Ok((instance, orphans))
}

/// Links what the file leaves unlinked: a position to its root, and a signal to the cell's signal of its name.
fn complete_links(store: &mut Store, container: Container, naming: Naming) {
    if let (Some(root), Some((first, shape))) = (root_of(container.ty), container.array()) {
        let size = store.size_of(container.ty);
        (0..shape.count() as usize).for_each(|index| first.offset(index * size + Frame::FATHER as usize).set(root));
    } else if root_of(container.ty).is_some() || matches!(container.ty, Type::Dio | Type::Aio | Type::Sio) {
        let (shape, elements) = container.elements(&store.catalogue);
        for (key, element) in elements {
            if let Some(root) = root_of(container.ty) {
                element.offset(Frame::FATHER as usize).set(root);
            } else if element.get::<Link>() == Link::NONE {
                let name = element_name(naming.name, shape, &key);
                element.set(io::link_by_name(
                    store.controller,
                    container.ty,
                    element,
                    Naming { name: &name, ..naming },
                ));
            }
        }
    }
}

/// Links saved positions to the fathers that their file names. One that is missing is an error when it is used.
fn adopt(controller: &mut Controller, instance: &Instance, orphans: &[Orphan]) {
    let mut known: FxHashMap<(&str, bool), Father> = FxHashMap::default();
    for &Orphan { address, ty, father } in orphans {
        let wanted = if ty == Type::Tool { ty } else { Type::Frame };
        let father = *known.entry((father, ty == Type::Tool)).or_insert_with(|| {
            let (library, path) = father.split_once(':').map_or((None, father), |(alias, path)| (Some(alias), path));
            let (name, rest) = path.split_at(path.find(['[', '.']).unwrap_or(path.len()));
            if name == if ty == Type::Tool { "flange" } else { "world" } {
                return root_of(ty).unwrap_or(Father::NONE);
            }
            let owner = match library {
                Some(alias) => lookup::alias_named(controller, instance.module, alias)
                    .and_then(|alias| bound(controller, alias))
                    .map(|instance| &**instance),
                None => Some(instance),
            };
            let found = owner.and_then(|owner| owner.global(name)?.container.follow(catalogue(controller), rest));
            found
                .filter(|found| found.1 == wanted)
                .map_or(Father::NONE, |found| fathers::father_at(controller, found.0))
        });
        address.offset(Frame::FATHER as usize).set(father);
    }
}

/// Returns whether the library has all the data of the alias's interface.
fn bind(controller: &mut Controller, alias: AliasId, instance: Arc<Instance>) -> bool {
    let libraries = controller.part::<Libraries>();
    let interface = &libraries.catalogue.modules[libraries.catalogue.aliases[alias.index()].interface.index()];
    let mut is_complete = true;
    let addresses = interface.globals.iter().map(|(wanted, _)| {
        let is_same = |global: &&Global| {
            let Container { ty, shape, form, .. } = global.container;
            let is_same_form = (form == Form::Inline) == (wanted.form == Form::Inline);
            global.declared.public && (ty, shape.rank()) == (wanted.ty, wanted.saved.shape.rank()) && is_same_form
        };
        let found = instance.global(&wanted.saved.name).filter(is_same);
        is_complete &= found.is_some() || !wanted.saved.public;
        found.map_or(Address::NULL, |global| global.container.address)
    });
    libraries.bindings[alias.index()] = Some(Binding { addresses: addresses.collect(), instance });
    is_complete
}

/// Frees the variables of a library.
fn discard(controller: &mut Controller, instance: &Instance) {
    let mut store = Store::new(controller);
    let (base, end) = (store.controller.memory.base().to_bits(), u64::from(store.controller.image.data.end));
    for Global { container, .. } in &instance.globals {
        if let (Type::Sio, Some((first, shape))) = (container.ty, container.array()) {
            io::sockets::forget(store.controller, first, shape.count() as usize);
        }
        store.empty(*container);
        if container.address.to_bits().wrapping_sub(base) >= end {
            store.release(container.address, size_of::<Header>(), Content::Header(container.kind()));
        }
    }
}

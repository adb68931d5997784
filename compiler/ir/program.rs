//! A whole program, as a front end hands it over.

use std::time::Duration;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use taktc_runtime::data::{DataTypeId, Shape, Storage};
use taktc_runtime::dialect::Dialect;
use taktc_runtime::image::{Image, SignalDeclaration, SignalId, SignalKind};
use taktc_runtime::native::Native;

use super::{Builder, Callee, EntryId, Function, Op, RoutineId, Shortcuts, SiteId, Type};
use crate::source::{FileId, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "f");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GlobalId(u32);
entity_impl!(GlobalId, "g");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NativeId(u32);
entity_impl!(NativeId, "native");

/// Memory that lasts for the whole run, aligned to 8.
#[derive(Clone, Debug)]
pub struct Global {
    pub size: u32,
    /// Its first bytes, little-endian. The rest are zero. It cannot hold an address.
    pub initial: Vec<u8>,
    pub constant: bool,
}

/// A name by which users reach a global. One global may have several.
#[derive(Clone, Debug)]
pub struct GlobalName {
    pub name: String,
    /// From the outside in: a task, a module or a library.
    pub scopes: Vec<String>,
    pub global: GlobalId,
    pub offset: u32,
    pub ty: DataTypeId,
    pub storage: Storage,
}

#[derive(Clone, Copy, Debug)]
pub struct SiteData {
    pub file: FileId,
    pub offset: u32,
    pub routine: RoutineId,
}

#[derive(Clone, Debug)]
pub struct Program {
    /// The front end sets its first part: tasks, signals, data types, text encoding and home.
    pub image: Image,
    pub functions: PrimaryMap<FunctionId, Function>,
    pub globals: PrimaryMap<GlobalId, Global>,
    pub names: Vec<GlobalName>,
    pub natives: PrimaryMap<NativeId, &'static Native>,
    /// By [`EntryId`]. Each takes nothing or the task's `I64` argument, and returns nothing.
    pub entries: Vec<FunctionId>,
    /// Site `n` is at index `n - 1`.
    pub sites: Vec<SiteData>,
    /// What a `Poll` and a wait call. It suspends, and then calls the interrupt hook, if there is one.
    pub yield_function: FunctionId,
    /// See [`Self::set_interrupt_hook`].
    pub interrupt_hook: Option<FunctionId>,
    pub shortcuts: Shortcuts,
    constants: FxHashMap<Box<[u8]>, GlobalId>,
    native_ids: FxHashMap<&'static str, NativeId>,
}

impl Program {
    /// Longer constants are tables, which are not worth comparing.
    const LONGEST_SHARED_CONSTANT: usize = 512;

    pub fn new(dialect: Dialect, statement_time: Duration) -> Self {
        let mut functions = PrimaryMap::new();
        let yield_function = functions.push(Function::new("yield".into(), &[], None));
        let mut program = Self {
            image: Image::new(dialect, statement_time),
            functions,
            globals: PrimaryMap::new(),
            names: Vec::new(),
            natives: PrimaryMap::new(),
            entries: Vec::new(),
            sites: Vec::new(),
            yield_function,
            interrupt_hook: None,
            shortcuts: Shortcuts::default(),
            constants: FxHashMap::default(),
            native_ids: FxHashMap::default(),
        };
        program.define_yield();
        program
    }

    /// Names the function, without parameters or result, that a task runs each time it is resumed: it asks the
    /// dialect's natives for pending interrupts and calls their routines. If it fails, so does the `Poll` or the wait.
    /// A program without interrupt routines should have none, since the optimiser can do more without.
    pub fn set_interrupt_hook(&mut self, hook: FunctionId) {
        self.interrupt_hook = Some(hook);
        self.define_yield();
    }

    fn define_yield(&mut self) {
        let (function, hook) = (self.yield_function, self.interrupt_hook);
        self.functions[function] = Function::new("yield".into(), &[], None);
        let mut builder = Builder::new(self, function);
        builder.suspend();
        if let Some(hook) = hook {
            builder.call(hook, &[]);
        }
        builder.return_(None);
    }

    /// Declares library code. A [`Builder`] gives it its body, before or after it is called.
    pub fn declare(&mut self, name: impl Into<String>, parameters: &[Type], result: Option<Type>) -> FunctionId {
        self.functions.push(Function::new(name.into(), parameters, result))
    }

    /// Declares a routine of the user's, under the name that call chains and reports show.
    pub fn declare_routine(&mut self, name: &str, parameters: &[Type], result: Option<Type>) -> FunctionId {
        let function = self.declare(name, parameters, result);
        self.functions[function].routine = Some(RoutineId::from_index(self.image.routines.len()));
        self.image.routines.push(name.into());
        function
    }

    /// Lets a task start in `function`.
    pub fn add_entry(&mut self, function: FunctionId) -> EntryId {
        let index = self.entries.iter().position(|&entry| entry == function).unwrap_or_else(|| {
            self.entries.push(function);
            self.entries.len() - 1
        });
        EntryId::from_index(index)
    }

    /// Sites that are added one after the other get consecutive numbers, so a loop over a table can compute them.
    pub fn add_site(&mut self, span: Span, routine: RoutineId) -> SiteId {
        self.sites.push(SiteData { file: span.file, offset: span.start, routine });
        SiteId::from_index(self.sites.len())
    }

    pub fn add_signal(&mut self, name: impl Into<String>, kind: SignalKind, initial: f64) -> SignalId {
        self.image.signals.push(SignalDeclaration { name: name.into(), kind, initial });
        SignalId::from_index(self.image.signals.len() - 1)
    }

    /// A global that the program may write. `initial` may be shorter than `size`.
    pub fn add_variable(&mut self, size: u32, initial: Vec<u8>) -> GlobalId {
        self.globals.push(Global { size, initial, constant: false })
    }

    /// A global that the runtime finds by its name, and may write.
    pub fn add_named_variable(&mut self, name: &str, initial: Vec<u8>) -> GlobalId {
        let size = initial.len() as u32;
        let (global, ty) = (self.add_variable(size, initial), self.image.types.add(name, size, Shape::Opaque));
        let storage = Storage::Variable;
        self.names.push(GlobalName { name: name.into(), scopes: Vec::new(), global, offset: 0, ty, storage });
        global
    }

    /// A global that is never written. Small ones with equal bytes are shared.
    pub fn add_constant(&mut self, bytes: impl AsRef<[u8]> + Into<Vec<u8>>) -> GlobalId {
        let key = Some(bytes.as_ref()).filter(|bytes| bytes.len() <= Self::LONGEST_SHARED_CONSTANT);
        if let Some(&global) = key.and_then(|key| self.constants.get(key)) {
            return global;
        }
        if let Some(key) = key {
            self.constants.insert(key.into(), self.globals.next_key());
        }
        let initial: Vec<u8> = bytes.into();
        self.globals.push(Global { size: initial.len() as u32, initial, constant: true })
    }

    /// Whether `op` may be dropped when its result is not used, and done once for equal operands.
    pub fn is_pure(&self, op: &Op) -> bool {
        let Op::Call(Callee::Native(native), _) = *op else { return op.is_arithmetic() };
        let signature = self.natives[native].signature;
        signature.pure && !signature.fallible && signature.parameters.iter().all(|parameter| parameter.ty != Type::Ptr)
    }

    /// Whether this is a pure native that writes nothing.
    pub fn only_reads(&self, native: NativeId) -> bool {
        self.shortcuts.readers.contains(&self.natives[native].name)
    }

    /// Whether `op` always runs code that sees the clock and the site: another function, or the controller.
    pub fn enters_runtime(&self, op: &Op) -> bool {
        match *op {
            Op::Call(Callee::Native(native), _) => !self.natives[native].signature.pure,
            _ => matches!(op, Op::Call(..) | Op::Suspend),
        }
    }

    /// Finds one of the shared natives or of the dialect's own.
    pub fn native(&mut self, name: &str) -> Option<NativeId> {
        if let Some(&id) = self.native_ids.get(name) {
            return Some(id);
        }
        let native = self.image.dialect.native(name)?;
        let id = self.natives.push(native);
        self.native_ids.insert(native.name, id);
        Some(id)
    }
}

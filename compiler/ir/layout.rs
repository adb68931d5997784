//! Places a program's globals in memory, and completes the image that the runtime gets.

use cranelift_entity::{EntityRef, SecondaryMap};
use taktc_runtime::data::{MAX_DATA_BYTES, Symbol};
use taktc_runtime::image::{DataLayout, Image, Site, SourceFile};
use taktc_runtime::memory::Header;

use super::{Global, GlobalId, Program};
use crate::source::Sources;

/// What a frame may need for each value that is spilled, and for the call itself.
const BYTES_PER_VALUE: u64 = 16;
const BYTES_PER_CALL: u64 = 1024;

/// Where each global lies, counted from the context. No pass may add a global or a native once this is made.
pub struct Layout {
    offsets: SecondaryMap<GlobalId, u32>,
    data: DataLayout,
}

impl Program {
    /// The bytes of all globals and of one frame of each function. At most [`MAX_DATA_BYTES`] can be laid out.
    pub fn data_bytes(&self) -> u64 {
        let globals = self.globals.values().map(|global| u64::from(global.size).next_multiple_of(8));
        globals.chain(self.functions.values().map(super::Function::slot_bytes)).sum()
    }
}

impl Layout {
    /// Constants come first, and last the variables that start as zero, which take no room in an executable.
    pub fn new(program: &Program) -> Self {
        assert!(program.data_bytes() <= 2 * MAX_DATA_BYTES, "the limit on data is checked after lowering");
        let start = Header::native(program.natives.len()).next_multiple_of(64) as u32;
        let mut layout =
            Self { offsets: SecondaryMap::new(), data: DataLayout { start, end: start, ..DataLayout::default() } };
        let is_zero = |global: &Global| global.initial.iter().all(|&byte| byte == 0);
        layout.place(program, |global| global.constant);
        layout.data.variables = layout.data.end;
        layout.place(program, |global| !global.constant && !is_zero(global));
        layout.place(program, |global| !global.constant && is_zero(global));
        layout
    }

    fn place(&mut self, program: &Program, belongs: impl Fn(&Global) -> bool) {
        for (id, global) in program.globals.iter().filter(|(_, global)| belongs(global)) {
            self.offsets[id] = self.data.end;
            self.data.end += global.size.next_multiple_of(8);
        }
    }

    pub fn offset(&self, global: GlobalId) -> u32 {
        self.offsets[global]
    }

    /// The image for code that was generated with this layout.
    pub fn image(&self, program: &Program, sources: &Sources) -> Image {
        let mut image = program.image.clone();
        image.data = DataLayout { initial: self.initial_bytes(program), ..self.data.clone() };
        image.natives = program.natives.values().map(|native| native.name.into()).collect();
        let frames = program.functions.values();
        image.frame_bytes =
            frames.map(|f| f.slot_bytes() + f.values.len() as u64 * BYTES_PER_VALUE + BYTES_PER_CALL).sum();
        let symbols = program.names.iter().map(|name| Symbol {
            name: name.name.clone(),
            scopes: name.scopes.clone(),
            ty: name.ty,
            offset: self.offset(name.global) + name.offset,
            storage: name.storage,
        });
        image.symbols = symbols.collect();
        describe_sites(&mut image, program, sources);
        image
    }

    fn initial_bytes(&self, program: &Program) -> Vec<u8> {
        let used = |global: &Global| global.initial.iter().rposition(|&byte| byte != 0).map(|last| last + 1);
        let at = |id: GlobalId| (self.offset(id) - self.data.start) as usize;
        let length = program.globals.iter().filter_map(|(id, global)| Some(at(id) + used(global)?)).max();
        let mut bytes = vec![0; length.unwrap_or(0)];
        for (id, global) in &program.globals {
            if let Some(used) = used(global) {
                bytes[at(id)..][..used].copy_from_slice(&global.initial[..used]);
            }
        }
        bytes
    }
}

fn describe_sites(image: &mut Image, program: &Program, sources: &Sources) {
    let name =
        |file: &crate::source::SourceFile| SourceFile { name: file.path.display().to_string(), ..Default::default() };
    image.files = sources.iter().map(|(_, file)| name(file)).collect();
    image.sites = Vec::with_capacity(program.sites.len() + 1);
    image.sites.push(Site::default());
    for site in &program.sites {
        let file = &sources[site.file];
        if image.files[site.file.index()].text.is_empty() {
            image.files[site.file.index()].text = file.text.clone();
        }
        let place = file.line_column(site.offset);
        image.sites.push(Site {
            file: site.file.index() as u32,
            line: place.line,
            column: place.column,
            routine: site.routine,
        });
    }
}

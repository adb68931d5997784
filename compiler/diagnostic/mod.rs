//! Static errors and warnings as data. [`render`] is the one place that turns them into text.

pub mod render;

use crate::source::Span;
pub use taktc_runtime::data::closest;

/// A kind of diagnostic. Codes that start with `W` are warnings.
///
/// The first digit names the owner: 0 is shared, 1 RAPID, 2 VAL 3, 3 BAPS and 4 rw_SymPas.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    pub id: &'static str,
    /// What `taktc explain` prints: a title line, then the rule and the way out.
    pub explanation: &'static str,
}

/// Declares diagnostic codes, and `ALL` with each of them. The documentation comment is the explanation.
macro_rules! codes {
    ($($(#[doc = $line:literal])+ $name:ident = $id:literal;)*) => {
        $(
            $(#[doc = $line])+
            pub const $name: &$crate::diagnostic::Code =
                &$crate::diagnostic::Code { id: $id, explanation: concat!($($line, "\n"),+) };
        )*
        pub const ALL: &[&$crate::diagnostic::Code] = &[$($name),*];
    };
}
pub(crate) use codes;

/// The codes that every dialect uses.
pub mod shared {
    codes! {
        /// The program passes one of taktc's limits.
        ///
        /// A program may have 256 MiB of source, nest 200 deep and declare 1 GiB of data. Split the program, flatten
        /// the nesting or shrink the arrays.
        LIMIT = "E0001";
        /// The cell file is not valid.
        ///
        /// A key is unknown, a value has the wrong type, or a condition names neither a signal nor global data.
        /// docs/cell.md lists every key.
        CELL = "E0002";
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: &'static Code,
    /// The cause, as a sentence without a capital or a full stop.
    pub message: String,
    /// `None` for a fault of the program as a whole.
    pub span: Option<Span>,
    /// Shown under the span.
    pub label: Option<String>,
    /// Other places that bear on it, such as a declaration.
    pub related: Vec<(Span, String)>,
    /// The way out.
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn new(code: &'static Code, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), span: span.into(), label: None, related: Vec::new(), help: None }
    }

    pub fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        self.related.push((span, text.into()));
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub fn is_error(&self) -> bool {
        !self.code.id.starts_with('W')
    }
}

/// Cuts the middle out of each line that quotes a monstrous name or string.
fn shorten(text: &mut String) {
    const END: usize = 300;
    let shortened = |line: &str| match line.len() {
        length if length <= 3 * END => line.to_owned(),
        length => {
            format!("{}…{}", &line[..line.floor_char_boundary(END)], &line[line.ceil_char_boundary(length - END)..])
        }
    };
    if text.len() > 3 * END {
        *text = text.lines().map(shortened).collect::<Vec<_>>().join("\n");
    }
}

/// The diagnostics of one compilation. A flood is counted but not kept.
#[derive(Default)]
pub struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    /// How many errors, and how many warnings, are shown.
    const MOST_KEPT: usize = 200;

    /// Adds a diagnostic, unless the same one is there: a module that several tasks share is checked for each.
    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        let texts = [&mut diagnostic.message].into_iter().chain(&mut diagnostic.label).chain(&mut diagnostic.help);
        texts.for_each(shorten);
        if self.kept.iter().any(|kept| kept.span == diagnostic.span && kept.message == diagnostic.message) {
            return;
        }
        let count = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= Self::MOST_KEPT {
            self.kept.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Whether further errors are only counted, so that costly hints can be left out.
    pub fn is_flooded(&self) -> bool {
        self.errors >= Self::MOST_KEPT
    }

    /// The kept diagnostics in the order of their places.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<_> = self.kept.iter().collect();
        sorted.sort_by_key(|diagnostic| diagnostic.span);
        sorted
    }
}

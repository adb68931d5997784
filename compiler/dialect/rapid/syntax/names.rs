//! Names, which are the same in any letter case (2.3), and the reserved words among them (2.4).

use cranelift_entity::{EntityRef, entity_impl};
use rustc_hash::FxHashMap;

/// A name without its letter case.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);
entity_impl!(Symbol, "symbol");

macro_rules! keywords {
    ($($keyword:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Keyword { $($keyword),* }

        impl Keyword {
            const ALL: &[(Self, &str)] = &[$((Self::$keyword, stringify!($keyword))),*];
        }
    };
}

// From `Ref` on they are reserved only in the library.
keywords! {
    Alias And Backward Case Connect Const Default Div Do Else ElseIf EndFor EndFunc EndIf EndModule EndProc EndRecord
    EndTest EndTrap EndWhile Error Exit False For From Func Goto If InOut Local Mod Module Not Or Pers Proc Raise
    Record Retry Return Step Test Then To Trap True TryNext Undo Var While With Xor
    SysModule NoView NoStepIn ViewOnly ReadOnly
    Ref NonValue Native Waiting Ignored Declared
}

impl std::fmt::Display for Keyword {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&Self::ALL[*self as usize].1.to_uppercase())
    }
}

impl Symbol {
    /// Not reserved, but it has a meaning before `VAR` and `PERS`.
    pub const TASK: Self = Self(Keyword::ALL.len() as u32);
    pub const PLACEHOLDER: Self = Self(Self::TASK.0 + 1);

    pub fn keyword(self, in_library: bool) -> Option<Keyword> {
        Keyword::ALL.get(self.index()).map(|entry| entry.0).filter(|&keyword| in_library || keyword < Keyword::Ref)
    }
}

pub struct Names {
    symbols: FxHashMap<Box<[u8]>, Symbol>,
    lowercase: Vec<u8>,
}

impl Names {
    pub fn new() -> Self {
        let mut names = Self { symbols: FxHashMap::default(), lowercase: Vec::new() };
        for name in Keyword::ALL.iter().map(|entry| entry.1).chain(["task", "<ID>"]) {
            names.intern(name);
        }
        names
    }

    pub fn intern(&mut self, name: &str) -> Symbol {
        self.lowercase.clear();
        if name.is_ascii() {
            self.lowercase.extend(name.bytes().map(|byte| byte.to_ascii_lowercase()));
        } else {
            self.lowercase.extend(name.to_lowercase().bytes());
        }
        if let Some(&symbol) = self.symbols.get(self.lowercase.as_slice()) {
            return symbol;
        }
        let symbol = Symbol::new(self.symbols.len());
        self.symbols.insert(self.lowercase.as_slice().into(), symbol);
        symbol
    }
}

//! The symbols of rw_SymPas (5.2.3).

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

macro_rules! kinds {
    (classes { $($class:ident $described:literal)* } keywords { $($keyword:ident $word:literal)* }
     signs { $($sign:ident $text:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($class,)* $($keyword,)* $($sign,)*
        }

        impl Kind {
            pub const KEYWORDS: &[(&str, Self)] = &[$(($word, Self::$keyword)),*];

            /// How a message names it.
            pub fn describe(self) -> &'static str {
                match self {
                    $(Self::$class => $described,)*
                    $(Self::$keyword => concat!("`", $word, "`"),)*
                    $(Self::$sign => concat!("`", $text, "`"),)*
                }
            }
        }
    };
}

kinds! {
    classes {
        Name "a name" Decimal "a number" Hex "a number" Real "a number" Text "a string"
        Invalid "an invalid symbol" EndOfFile "the end of the file"
    }
    keywords {
        And "and" Begin "begin" Boolean "boolean" Const "const" Do "do" Double "double" Downto "downto" Else "else"
        End "end" For "for" Forward "forward" Function "function" Goto "goto" If "if" Integer "integer" Label "label"
        Mod "mod" Module "module" Not "not" Or "or" Procedure "procedure" Repeat "repeat" Shl "shl" Shr "shr"
        Single "single" Then "then" Timer "timer" To "to" Until "until" Var "var" While "while" Xor "xor"
    }
    signs {
        Assign ":=" Colon ":" Semicolon ";" Comma "," Dot "." Open "(" Close ")" OpenBracket "[" CloseBracket "]"
        Plus "+" Minus "-" Star "*" Slash "/"
        Equal "=" Unequal "<>" Less "<" LessOrEqual "<=" Greater ">" GreaterOrEqual ">="
    }
}

impl Kind {
    /// The keyword that `word` is in any letter case, or else [`Self::Name`].
    pub fn of_word(word: &str) -> Self {
        let found = Self::KEYWORDS.iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word));
        found.map_or(Self::Name, |&(_, kind)| kind)
    }

    pub fn is_keyword(self) -> bool {
        Self::KEYWORDS.iter().any(|&(_, kind)| kind == self)
    }
}

//! What a module declares and uses, from a quick pass over its words.
//!
//! This decides which files belong together, before any of them is parsed. It accepts any text.

use rustc_hash::FxHashSet;

/// Names are in lower case.
#[derive(Debug, Default)]
pub(super) struct Outline {
    pub name: String,
    /// What other modules can see.
    pub globals: FxHashSet<String>,
    /// Words that the module does not declare itself, reserved words among them.
    pub needs: FxHashSet<String>,
    /// The strings that could be, or end in, the name of a module's file.
    pub file_names: Vec<String>,
    pub binds_late: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Word(&'a str),
    Text(&'a str),
    Mark(u8),
}

fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest =
        text.trim_start().strip_prefix("%%%").and_then(|header| header.split_once("%%%")).map_or(text, |s| s.1);
    std::iter::from_fn(move || {
        loop {
            let first = rest.chars().next()?;
            let bytes = rest.as_bytes();
            let (length, token) = match first {
                '!' => (rest.find('\n').unwrap_or(rest.len()), None),
                '"' => {
                    let inner = rest[1..].find(['"', '\n']).unwrap_or(rest.len() - 1);
                    ((inner + 2).min(rest.len()), Some(Token::Text(&rest[1..=inner])))
                }
                // The numbers of a path are most of its text, and one mark can stand for a run of them.
                '[' | ',' => {
                    let is_numeric = |pair: &&[u8]| {
                        matches!(
                            pair,
                            [_, b'0'..=b'9' | b'[' | b']' | b',' | b'.' | b'-' | b'+'] | [b'0'..=b'9', b'E' | b'e']
                        )
                    };
                    (1 + bytes.windows(2).take_while(is_numeric).count(), Some(Token::Mark(b',')))
                }
                _ if first.is_alphanumeric() || first == '_' => {
                    let ascii = bytes.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
                    let end = rest[ascii..].find(|c: char| !c.is_alphanumeric() && c != '_');
                    let length = end.map_or(rest.len(), |end| ascii + end);
                    (length, first.is_alphabetic().then(|| Token::Word(&rest[..length])))
                }
                _ => (first.len_utf8(), first.is_ascii_punctuation().then_some(Token::Mark(first as u8))),
            };
            rest = &rest[length..];
            if token.is_some() {
                return token;
            }
        }
    })
}

/// Whether `text` is meant as a RAPID module. Modula-2, xBase and Go use the same extensions.
pub(super) fn is_module(text: &str) -> bool {
    let is = |token: Token, wanted: &str| matches!(token, Token::Word(word) if word.eq_ignore_ascii_case(wanted));
    let start: Vec<Token> = tokens(text).take(3).collect();
    match start[..] {
        [first, Token::Word(_), Token::Word(_) | Token::Mark(b'(')] | [first, Token::Word(_)]
            if is(first, "module") =>
        {
            true
        }
        _ => tokens(text).any(|token| is(token, "endmodule")),
    }
}

impl Outline {
    pub fn of(text: &str) -> Self {
        let mut outline = Self::default();
        let mut declared = FxHashSet::default();
        let (mut in_body, mut in_parameters, mut is_local) = (false, false, false);
        // How many words on the name of the present declaration comes, and whether other modules see it.
        let mut declaration: Option<(u8, bool)> = None;
        let mut previous = Token::Mark(b';');
        let mut word = String::new();
        for token in tokens(text) {
            match token {
                Token::Text(text) if super::MODULE_EXTENSIONS.iter().any(|end| ends_in(text, end)) => {
                    outline.file_names.push(text.to_lowercase());
                }
                Token::Mark(b'%') => outline.binds_late = true,
                Token::Mark(b')') => in_parameters = false,
                Token::Word(spelling) if !matches!(previous, Token::Mark(b'.' | b'\\')) => {
                    word.clear();
                    if spelling.is_ascii() {
                        word.push_str(spelling);
                        word.make_ascii_lowercase();
                    } else {
                        word.extend(spelling.chars().flat_map(char::to_lowercase));
                    }
                    match (declaration.take(), word.as_str()) {
                        (Some((1, is_global)), _) => {
                            (if is_global { &mut outline.globals } else { &mut declared }).insert(word.clone());
                        }
                        (Some((words, is_global)), _) => {
                            declaration = Some((words - 1, is_global));
                            outline.note_use(&word);
                        }
                        (_, "local") => is_local = true,
                        (_, "var" | "pers" | "const" | "alias" | "inout") if in_parameters => {}
                        (_, "var" | "pers" | "const" | "alias") => {
                            declaration = Some((2, !std::mem::take(&mut is_local) && !in_body));
                        }
                        (_, "proc" | "func" | "trap" | "record") => {
                            declaration = Some((1 + u8::from(word == "func"), !std::mem::take(&mut is_local)));
                            (in_body, in_parameters) = (true, word == "proc" || word == "func");
                        }
                        (_, "for") => declaration = Some((1, false)),
                        (_, "endproc" | "endfunc" | "endtrap" | "endrecord") => in_body = false,
                        _ => match previous {
                            Token::Word(before) if before.eq_ignore_ascii_case("module") => outline.name = word.clone(),
                            Token::Word(before) if in_parameters && !is_access_mode(before) => {
                                declared.insert(word.clone());
                            }
                            _ => outline.note_use(&word),
                        },
                    }
                }
                _ => {}
            }
            previous = token;
        }
        outline.needs.retain(|name| !declared.contains(name) && !outline.globals.contains(name));
        outline.binds_late |= outline.needs.contains("callbyvar");
        outline
    }

    fn note_use(&mut self, word: &str) {
        if !self.needs.contains(word) && !self.globals.contains(word) {
            self.needs.insert(word.into());
        }
    }

    pub fn declares(&self, name: &str) -> bool {
        self.globals.contains(&name.to_lowercase())
    }

    pub fn loads_modules(&self) -> bool {
        self.needs.contains("load") || self.needs.contains("startload")
    }

    /// Whether it is written to run with or without some other module.
    pub fn expects_absent_modules(&self) -> bool {
        self.needs.contains("err_refunkprc")
    }

    pub fn moves(&self) -> bool {
        ["movej", "movel", "movec", "moveabsj", "moveextj"].iter().any(|name| self.needs.contains(*name))
    }

    /// Whether the two cannot be in one task.
    pub fn clashes_with(&self, other: &Self) -> bool {
        self.name == other.name || !self.globals.is_disjoint(&other.globals)
    }
}

fn is_access_mode(word: &str) -> bool {
    ["var", "pers", "inout"].iter().any(|mode| word.eq_ignore_ascii_case(mode))
}

fn ends_in(text: &str, extension: &str) -> bool {
    text.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case(extension))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_globals_and_needs() {
        let outline = Outline::of(
            "MODULE Cell
               LOCAL VAR num hidden;  TASK PERS part Box; ! PROC comment()
               FUNC num Größe(VAR slot at, num step) VAR num inner; RETURN at.x + inner + step + Outer(\\opt); ENDFUNC
             ENDMODULE",
        );
        assert_eq!(outline.name, "cell");
        assert_eq!(outline.globals, ["box", "größe"].map(String::from).into_iter().collect());
        assert!(["part", "slot", "outer"].iter().all(|name| outline.needs.contains(*name)));
        assert!(
            !["hidden", "at", "step", "inner", "x", "opt", "comment"].iter().any(|name| outline.needs.contains(*name))
        );
    }

    #[test]
    fn tells_rapid_from_other_languages() {
        for rapid in ["%%%\nVERSION:1\n%%%\n! note\nMODULE a(SYSMODULE)", "module a\nproc", "MODUEL a ENDMODULE"] {
            assert!(is_module(rapid), "{rapid}");
        }
        for other in ["MODULE a;\nBEGIN END a.", "module example.org/a", "* xBase\nPROCEDURE a\nENDPROC", "", "\""] {
            assert!(!is_module(other), "{other}");
        }
    }
}

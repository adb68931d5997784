//! Fits lines together into records, routines and compound statements, and says which of them stand out of place.

use super::ast::{
    Argument, Branch, Component, Declaration, DeclarationKind, Expression, ExpressionKind, If, Module, Name, Routine,
    RoutineKind, Statement, StatementKind, Test, Visibility,
};
use super::grammar::{Line, LineKind};
use super::lexer::{Kind, Token};
use super::names::{Keyword, Symbol};
use crate::diagnostic::{Diagnostic, Diagnostics, shared};
use crate::dialect::rapid::codes;
use crate::source::{FileId, MAX_NESTING, Span};

/// A block that has not ended yet.
struct Open {
    what: Block,
    span: Span,
    /// The word that began the part that is being read, such as ELSE.
    part: Keyword,
    statements: Vec<Statement>,
    /// Whether its first line has a syntax error.
    is_broken: bool,
}

enum Block {
    Declaration(Declaration),
    Statement(StatementKind),
}

/// The parts of a module, in their order (9.1).
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Section {
    Before,
    Types,
    Data,
    Routines,
    After,
}

pub struct Blocks {
    module: Module,
    open: Vec<Open>,
    section: Section,
    /// The library has no module frame and no order.
    in_library: bool,
    /// Set when the rest of the file cannot be made sense of.
    pub has_given_up: bool,
}

impl Open {
    /// The words that begin and end it.
    fn words(&self) -> (Keyword, Keyword) {
        match &self.what {
            Block::Declaration(Declaration { kind: DeclarationKind::Routine(routine), .. }) => match routine.kind {
                RoutineKind::Procedure => (Keyword::Proc, Keyword::EndProc),
                RoutineKind::Function => (Keyword::Func, Keyword::EndFunc),
                RoutineKind::Trap => (Keyword::Trap, Keyword::EndTrap),
            },
            Block::Declaration(_) => (Keyword::Record, Keyword::EndRecord),
            Block::Statement(StatementKind::If(_)) => (Keyword::If, Keyword::EndIf),
            Block::Statement(StatementKind::For(_)) => (Keyword::For, Keyword::EndFor),
            Block::Statement(StatementKind::While(_)) => (Keyword::While, Keyword::EndWhile),
            Block::Statement(_) => (Keyword::Test, Keyword::EndTest),
        }
    }

    fn routine(&mut self) -> Option<&mut Routine> {
        match &mut self.what {
            Block::Declaration(Declaration { kind: DeclarationKind::Routine(routine), .. }) => Some(routine),
            _ => None,
        }
    }

    /// Moves the statements that were read to where the current part keeps them.
    fn end_part(&mut self) {
        let (statements, part) = (std::mem::take(&mut self.statements), self.part);
        let place = match &mut self.what {
            Block::Declaration(Declaration { kind: DeclarationKind::Routine(routine), .. }) => match part {
                Keyword::Backward => Some(routine.backward.insert(Vec::new())),
                Keyword::Error => Some(routine.error.insert(Vec::new())),
                Keyword::Undo => Some(routine.undo.insert(Vec::new())),
                _ => Some(&mut routine.statements),
            },
            Block::Statement(StatementKind::If(it)) if part == Keyword::Else => Some(&mut it.otherwise),
            Block::Statement(StatementKind::If(it)) => it.branches.last_mut().map(|branch| &mut branch.body),
            Block::Statement(StatementKind::For(it)) => Some(&mut it.body),
            Block::Statement(StatementKind::While(it)) => Some(&mut it.body),
            Block::Statement(StatementKind::Test(it)) if part == Keyword::Default => Some(&mut it.default),
            Block::Statement(StatementKind::Test(it)) => it.cases.last_mut().map(|case| &mut case.1),
            _ => None,
        };
        if let Some(place) = place {
            *place = statements;
        }
    }
}

fn misplaced(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(codes::STRUCTURE, span, message).help(help)
}

impl Blocks {
    pub fn new(file: FileId, in_library: bool) -> Self {
        let module = Module { file, name: None, attributes: Vec::new(), declarations: Vec::new() };
        Self { module, open: Vec::new(), section: Section::Before, in_library, has_given_up: false }
    }

    pub fn is_in_routine(&self) -> bool {
        self.open.first().is_some_and(|open| open.words().0 != Keyword::Record)
    }

    /// `end` is the last token.
    pub fn finish(mut self, end: Span, diagnostics: &mut Diagnostics) -> Module {
        if self.has_given_up {
            self.close_down_to(0, end, &mut Diagnostics::default());
            return self.module;
        }
        self.close_down_to(0, end, diagnostics);
        if self.section != Section::After && !self.in_library {
            diagnostics.report(misplaced(end, "the module does not end", "add ENDMODULE"));
        }
        self.module
    }

    pub fn add(&mut self, Line { kind, span }: Line, diagnostics: &mut Diagnostics) {
        if self.section == Section::After {
            diagnostics.report(misplaced(
                span,
                "this stands after ENDMODULE",
                "a file holds one module, and only comments follow it",
            ));
            self.has_given_up = true;
            return;
        }
        if self.section == Section::Before {
            self.section = Section::Types;
            match kind {
                LineKind::Module(name, attributes) => {
                    (self.module.name, self.module.attributes) = (Some(name), attributes);
                    return;
                }
                LineKind::Broken(_) => {}
                _ if self.in_library => {}
                _ => diagnostics.report(misplaced(
                    span,
                    "this stands outside a module",
                    "begin the file with `MODULE name`",
                )),
            }
        }
        let branch = |condition| Branch { condition, body: Vec::new() };
        match kind {
            LineKind::Module(..) => {
                diagnostics.report(misplaced(span, "a module begins inside another", "give each module its own file"))
            }
            LineKind::Declaration(declaration) => self.declare(declaration, span, diagnostics),
            LineKind::Statement(statement) => self.statement(statement, diagnostics),
            LineKind::If(condition) => {
                let it = If { branches: vec![branch(condition)], otherwise: Vec::new() };
                self.begin(Block::Statement(StatementKind::If(Box::new(it))), span, diagnostics);
            }
            LineKind::For(it) => self.begin(Block::Statement(StatementKind::For(it)), span, diagnostics),
            LineKind::While(condition) => {
                self.begin(Block::Statement(StatementKind::While(Box::new(branch(condition)))), span, diagnostics);
            }
            LineKind::Test(value) => {
                let it = Test { value, cases: Vec::new(), default: Vec::new() };
                self.begin(Block::Statement(StatementKind::Test(Box::new(it))), span, diagnostics);
            }
            LineKind::ElseIf(condition) => {
                if let Some(Block::Statement(StatementKind::If(it))) = self.part(Keyword::ElseIf, span, diagnostics) {
                    it.branches.push(branch(condition));
                }
            }
            LineKind::Case(values) => {
                if let Some(Block::Statement(StatementKind::Test(it))) = self.part(Keyword::Case, span, diagnostics) {
                    it.cases.push((values, Vec::new()));
                }
            }
            LineKind::Error(numbers) => {
                if self.part(Keyword::Error, span, diagnostics).is_some()
                    && let Some(routine) = self.open[0].routine()
                {
                    routine.recovers = numbers;
                }
            }
            LineKind::Word(word) if (Keyword::EndFor..=Keyword::EndWhile).contains(&word) => {
                self.end(word, span, diagnostics)
            }
            LineKind::Word(word) => drop(self.part(word, span, diagnostics)),
            LineKind::Nothing => {}
            LineKind::Broken(tokens) => self.salvage(&tokens, span, diagnostics),
        }
    }

    fn begin(&mut self, what: Block, span: Span, diagnostics: &mut Diagnostics) {
        if self.open.len() > MAX_NESTING {
            let message = format!("statements are nested more than {MAX_NESTING} deep");
            diagnostics.report(Diagnostic::new(shared::LIMIT, span, message).help("move the inner ones to a routine"));
            self.has_given_up = true;
            return;
        }
        let mut open = Open { what, span, part: Keyword::Module, statements: Vec::new(), is_broken: false };
        open.part = open.words().0;
        self.open.push(open);
    }

    fn statement(&mut self, statement: Statement, diagnostics: &mut Diagnostics) {
        let (message, help) = match self.open.last_mut() {
            None => (
                "a statement stands outside a routine",
                "move it between PROC and ENDPROC, or begin a declaration with VAR, PERS or CONST",
            ),
            Some(Open { part: Keyword::Test, .. }) => {
                ("a statement stands before the first CASE", "move it after a CASE, or before TEST")
            }
            Some(Open {
                what: Block::Declaration(Declaration { kind: DeclarationKind::Record(components), .. }),
                ..
            }) => {
                // `num x;` reads like a call.
                if let StatementKind::Call(call) = &statement.kind
                    && let [Argument::Required(None, name)] = &*call.arguments
                    && let Some(name) = name.as_name()
                {
                    return components.push(Component { ty: call.callee, name });
                }
                (
                    "this is not a component of a record",
                    "write a type and a name, such as `num count;`; it cannot be an array",
                )
            }
            Some(open) => return open.statements.push(statement),
        };
        diagnostics.report(misplaced(statement.span, message, help));
    }

    fn declare(&mut self, declaration: Declaration, span: Span, diagnostics: &mut Diagnostics) {
        let (section, is_block) = match &declaration.kind {
            DeclarationKind::Data(_) => (Section::Data, false),
            DeclarationKind::Broken => (self.section, false),
            DeclarationKind::Routine(routine) => (Section::Routines, routine.binding.is_none()),
            kind => (Section::Types, matches!(kind, DeclarationKind::Record(_))),
        };
        if matches!(declaration.kind, DeclarationKind::Data(_) | DeclarationKind::Broken) {
            let is_late = self.open.len() > 1
                || self.open.iter().any(|open| !open.statements.is_empty() || open.part != open.words().0);
            if let Some(routine) = self.open.first_mut().and_then(Open::routine) {
                if is_late && section == Section::Data {
                    let help = "move it to the top of the routine; or add the ENDPROC that is missing before it";
                    diagnostics.report(misplaced(span, "data is declared after a statement", help));
                }
                return routine.data.push(declaration);
            }
        }
        self.close_down_to(0, span, diagnostics);
        if section >= self.section || self.in_library {
            self.section = section;
        } else if section == Section::Types {
            diagnostics.report(misplaced(
                span,
                "a data type is defined after data or routines",
                "move it to the top of the module",
            ));
        } else {
            let diagnostic = Diagnostic::new(codes::BEYOND_GRAMMAR, span, "data is declared after a routine");
            diagnostics.report(diagnostic.help("move it before the first routine"));
        }
        if is_block {
            self.begin(Block::Declaration(declaration), span, diagnostics);
        } else {
            self.module.declarations.push(declaration);
        }
    }

    /// Begins the next part of the block that `word` belongs to.
    fn part(&mut self, word: Keyword, span: Span, diagnostics: &mut Diagnostics) -> Option<&mut Block> {
        use Keyword::*;
        let (follows, help): (&[Keyword], _) = match word {
            ElseIf | Else => (&[If, ElseIf], "it follows `IF condition THEN` or an ELSEIF, and ELSE comes last"),
            Case | Default => (&[Test, Case], "it follows TEST or a CASE, and DEFAULT comes last"),
            Backward => (&[Proc], "only a PROC has a BACKWARD handler, and it comes before ERROR and UNDO"),
            Error => (&[Proc, Func, Trap, Backward], "a routine has one ERROR handler, which comes before UNDO"),
            _ => (&[Proc, Func, Trap, Backward, Error], "a routine has one UNDO handler, which comes last"),
        };
        let Some(depth) = self.open.iter().rposition(|open| follows.contains(&open.part)) else {
            diagnostics.report(misplaced(span, format!("{word} cannot stand here"), help));
            return None;
        };
        self.close_down_to(depth + 1, span, diagnostics);
        let open = &mut self.open[depth];
        open.end_part();
        open.part = word;
        Some(&mut open.what)
    }

    fn end(&mut self, word: Keyword, span: Span, diagnostics: &mut Diagnostics) {
        if word == Keyword::EndModule {
            self.close_down_to(0, span, diagnostics);
            self.section = Section::After;
        } else if let Some(depth) = self.open.iter().rposition(|open| open.words().1 == word) {
            self.close_down_to(depth + 1, span, diagnostics);
            self.close(span, diagnostics);
        } else if let [open] = &self.open[..]
            && matches!(word, Keyword::EndProc | Keyword::EndFunc | Keyword::EndTrap)
        {
            let (first, last) = open.words();
            diagnostics.report(misplaced(span, format!("{word} does not end a {first}"), format!("write {last}")));
            self.close(span, diagnostics);
        } else {
            let help = if word == Keyword::EndIf { "remove it, or add THEN to its IF" } else { "remove it" };
            diagnostics.report(misplaced(span, format!("this {word} ends nothing"), help));
        }
    }

    /// Ends the blocks inside the first `depth`, which lack their last word at `here`.
    fn close_down_to(&mut self, depth: usize, here: Span, diagnostics: &mut Diagnostics) {
        while let Some(open) = self.open.get(depth..).and_then(<[Open]>::last) {
            let (first, last) = open.words();
            if !open.is_broken {
                let diagnostic = misplaced(open.span, format!("this {first} has no {last}"), format!("add {last}"));
                diagnostics.report(diagnostic.related(here, "it must end before this"));
            }
            self.close(here, diagnostics);
        }
    }

    fn close(&mut self, end: Span, diagnostics: &mut Diagnostics) {
        let Some(mut open) = self.open.pop() else { return };
        open.end_part();
        if let Some(routine) = open.routine() {
            routine.end = end;
        }
        match open.what {
            Block::Declaration(declaration) if open.is_broken => {
                self.module.declarations.push(Declaration { kind: DeclarationKind::Broken, ..declaration });
            }
            Block::Declaration(declaration) => self.module.declarations.push(declaration),
            Block::Statement(kind) => self.statement(Statement { kind, span: open.span }, diagnostics),
        }
    }

    /// Keeps what a line with a syntax error declares or opens, so that it causes no further errors.
    fn salvage(&mut self, tokens: &[Token], span: Span, diagnostics: &mut Diagnostics) {
        use Keyword::*;
        let skipped = usize::from(matches!(tokens[0].kind, Kind::Keyword(Local) | Kind::Name(Symbol::TASK)));
        let Some(Token { kind: Kind::Keyword(first), .. }) = tokens.get(skipped).copied() else { return };
        let name = |index: usize| match tokens.get(skipped + index) {
            Some(&Token { kind: Kind::Name(symbol), span, .. }) => Name { symbol, span },
            _ => Name { symbol: Symbol::PLACEHOLDER, span },
        };
        let visibility = if tokens[0].kind == Kind::Keyword(Local) { Visibility::Local } else { Visibility::Global };
        let declare = |index, kind| LineKind::Declaration(Declaration { name: name(index), visibility, kind });
        let routine = |kind| DeclarationKind::Routine(Box::new(Routine::empty(kind, span)));
        let unknown = || Expression { kind: ExpressionKind::Placeholder, span };
        let kind = match first {
            Var | Pers | Const | Alias => declare(2, DeclarationKind::Broken),
            Record => declare(1, DeclarationKind::Record(Vec::new())),
            Proc => declare(1, routine(RoutineKind::Procedure)),
            Trap => declare(1, routine(RoutineKind::Trap)),
            Func => declare(2, routine(RoutineKind::Function)),
            If if tokens[tokens.len() - 1].kind != Kind::Mark(";") => LineKind::If(unknown()),
            While => LineKind::While(unknown()),
            Test => LineKind::Test(unknown()),
            For => {
                let (from, to) = (unknown(), unknown());
                LineKind::For(Box::new(super::ast::For { variable: name(1), from, to, step: None, body: Vec::new() }))
            }
            Case | Default => LineKind::Case(Vec::new()),
            Error => LineKind::Error(Vec::new()),
            _ => return,
        };
        let opens = matches!(first, Record | Proc | Trap | Func | If | While | Test | For);
        self.add(Line { kind, span }, diagnostics);
        if let Some(open) = self.open.last_mut().filter(|_| opens) {
            open.is_broken = true;
        }
    }
}

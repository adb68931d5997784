//! The grammar of declarations and statements (chapter 10), as a flat run of lines.
//!
//! A line is a simple statement, a declaration, or a piece of a block such as `ELSEIF a THEN`. A syntax error spoils
//! one line, and [`super::blocks`] fits the lines together.

use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::ast::{
    Binding, Branch, Call, Data, Declaration, DeclarationKind, Expression, ExpressionKind, For, If, Mode, Name,
    Parameter, Routine, RoutineKind, Statement, StatementKind, Storage, Visibility,
};
use super::expression::{arguments, expression, reference};
use super::lexer::{Kind, Token};
use super::names::{Keyword, Symbol};
use super::parts::{Mismatch, Rule, Tokens, Wanted, list, mark, name, one_of, quiet_mark, quiet_word, token, word};
use crate::source::Span;

pub struct Line {
    pub kind: LineKind,
    pub span: Span,
}

pub enum LineKind {
    Module(Name, Vec<(Keyword, Span)>),
    /// A record or a routine is still empty.
    Declaration(Declaration),
    Statement(Statement),
    If(Expression),
    ElseIf(Expression),
    For(Box<For>),
    While(Expression),
    Test(Expression),
    Case(Vec<Expression>),
    Error(Vec<Expression>),
    /// ELSE, DEFAULT, BACKWARD, UNDO, or a word that ends a block.
    Word(Keyword),
    /// The placeholder of a declaration.
    Nothing,
    /// The tokens that were skipped after a syntax error.
    Broken(Vec<Token>),
}

pub fn lines() -> Rule<Vec<Line>> {
    let expression = expression();
    let line = choice([statement(&expression), block_piece(&expression), declaration(&expression), module()]);
    line.recover_with(via_parser(custom(skip_line))).repeated().collect().boxed()
}

/// Skips to where the next line is likely to begin.
fn skip_line(input: &mut InputRef<'static, '_, Tokens, extra::Err<Mismatch>>) -> Result<Line, Mismatch> {
    use Keyword::*;
    let first = input.next().ok_or_else(Mismatch::default)?;
    let (mut tokens, mut last) = (vec![first], first);
    while let Some(next) = input.peek() {
        let goes_on = match (last.kind, next.kind) {
            (Kind::Keyword(Then | Do), _) => false,
            _ if !next.starts_line => true,
            (_, Kind::Keyword(keyword)) => matches!(keyword, And | Or | Xor | Then | Do | True | False),
            (Kind::Keyword(And | Or | Xor), _) => true,
            (Kind::Mark(mark), Kind::Name(_)) => !matches!(mark, ")" | "]" | "}" | ":"),
            (_, kind) => !matches!(kind, Kind::Name(_) | Kind::Mark("%")),
        };
        if !goes_on {
            break;
        }
        input.skip();
        tokens.push(next);
        last = next;
    }
    Ok(Line { kind: LineKind::Broken(tokens), span: first.span.to(last.span) })
}

/// A line that begins with a reserved word.
fn headed<T: 'static>(keyword: Keyword, rest: Rule<T>, make: fn(T) -> LineKind) -> Rule<Line> {
    quiet_word(keyword).then(rest).map(move |(span, rest)| Line { kind: make(rest), span }).boxed()
}

fn module() -> Rule<Line> {
    let attribute = token(Some(Wanted::Thing("a module attribute")), |token| match token.kind {
        Kind::Keyword(word) if (Keyword::SysModule..=Keyword::ReadOnly).contains(&word) => Some((word, token.span)),
        _ => None,
    });
    let attributes = list(attribute).delimited_by(quiet_mark("("), mark(")")).or_not();
    let head = name("a name").then(attributes).boxed();
    headed(Keyword::Module, head, |(name, attributes)| LineKind::Module(name, attributes.unwrap_or_default()))
}

fn statement(expression: &Rule<Expression>) -> Rule<Line> {
    let simple = simple_statement(expression);
    let line = |statement: Statement| Line { span: statement.span, kind: LineKind::Statement(statement) };
    let label = name(None).then_ignore(quiet_mark(":"));
    let label = label.map(|name| Statement { kind: StatementKind::Label(name), span: name.span });
    let rest = word(Keyword::Then).map(|_| None).or(simple.clone().map(Some));
    let conditional =
        quiet_word(Keyword::If).then(expression.clone()).then(rest).map(move |((span, condition), rest)| {
            let Some(compact) = rest else { return Line { kind: LineKind::If(condition), span } };
            let branches = vec![Branch { condition, body: vec![compact] }];
            line(Statement { kind: StatementKind::If(Box::new(If { branches, otherwise: Vec::new() })), span })
        });
    label.or(simple).map(line).or(conditional).boxed()
}

fn simple_statement(expression: &Rule<Expression>) -> Rule<Statement> {
    let placeholder = quiet_mark("<VAR>").map(|span| Expression { kind: ExpressionKind::Placeholder, span });
    let target = reference(expression.clone()).or(placeholder).boxed();
    let arguments = arguments(expression.clone());
    let assignment = target.clone().then_ignore(mark(":=")).then(expression.clone());
    let late = expression.clone().then_ignore(mark("%")).then(arguments.clone());
    let leaving = one_of(&[(Kind::Keyword(Keyword::Return), true), (Kind::Keyword(Keyword::Raise), false)]);
    let bare = [Keyword::Exit, Keyword::Retry, Keyword::TryNext].map(|keyword| (Kind::Keyword(keyword), keyword));
    let connection = target.then_ignore(word(Keyword::With)).then(name("a trap routine"));
    let kinds: [Rule<(Span, StatementKind)>; 7] = [
        assignment.map(|pair| (pair.0.span, StatementKind::Assign(Box::new(pair)))).boxed(),
        (name(None).then(arguments))
            .map(|(callee, arguments)| (callee.span, StatementKind::Call(Box::new(Call { callee, arguments }))))
            .boxed(),
        quiet_mark("%").then(late.map(|call| StatementKind::LateCall(Box::new(call)))).boxed(),
        quiet_word(Keyword::Goto).then(name("a label").map(StatementKind::Goto)).boxed(),
        quiet_word(Keyword::Connect).then(connection.map(|pair| StatementKind::Connect(Box::new(pair)))).boxed(),
        (leaving.then(expression.clone().map(Box::new).or_not()))
            .map(|((returns, span), value)| {
                (span, if returns { StatementKind::Return(value) } else { StatementKind::Raise(value) })
            })
            .boxed(),
        one_of(&bare)
            .map(|(keyword, span)| match keyword {
                Keyword::Exit => (span, StatementKind::Exit),
                Keyword::Retry => (span, StatementKind::Retry),
                _ => (span, StatementKind::TryNext),
            })
            .boxed(),
    ];
    let ended = choice(kinds).then(mark(";")).map(|((start, kind), end)| Statement { kind, span: start.to(end) });
    let placeholder = quiet_mark("<SMT>").then_ignore(quiet_mark(";").or_not());
    ended.or(placeholder.map(|span| Statement { kind: StatementKind::Placeholder, span })).boxed()
}

fn block_piece(expression: &Rule<Expression>) -> Rule<Line> {
    use Keyword::*;
    let before = |keyword| expression.clone().then_ignore(word(keyword)).boxed();
    let step = quiet_word(Step).ignore_then(expression.clone()).or_not();
    let range = name("a name").then_ignore(word(From)).then(before(To)).then(expression.clone()).then(step);
    let numbers = list(expression.clone()).delimited_by(quiet_mark("("), mark(")")).or_not();
    let single = token(None, |Token { kind, span, .. }| {
        let placeholder = || Expression { kind: ExpressionKind::Placeholder, span };
        let kind = match kind {
            Kind::Keyword(word) if (EndFor..=EndWhile).contains(&word) => LineKind::Word(word),
            Kind::Keyword(word @ (Else | Backward | Undo)) => LineKind::Word(word),
            Kind::Mark("<TDN>" | "<DDN>" | "<RDN>") => LineKind::Nothing,
            Kind::Mark("<EIT>") => LineKind::ElseIf(placeholder()),
            Kind::Mark("<CSE>") => LineKind::Case(vec![placeholder()]),
            _ => return None,
        };
        Some(Line { kind, span })
    });
    let pieces = [
        single,
        headed(ElseIf, before(Then), LineKind::ElseIf),
        headed(While, before(Do), LineKind::While),
        headed(For, range.then_ignore(word(Do)).boxed(), |(((variable, from), to), step)| {
            LineKind::For(Box::new(self::For { variable, from, to, step, body: Vec::new() }))
        }),
        headed(Test, expression.clone(), LineKind::Test),
        headed(Case, list(expression.clone()).then_ignore(mark(":")).boxed(), LineKind::Case),
        headed(Default, mark(":"), |_| LineKind::Word(Default)),
        headed(Error, numbers.boxed(), |numbers| LineKind::Error(numbers.unwrap_or_default())),
    ];
    choice(pieces).boxed()
}

/// The first token, the name, and what it declares.
type Declared = (Span, (Name, DeclarationKind));

fn declaration(expression: &Rule<Expression>) -> Rule<Line> {
    let record = name("a name").map(|name| (name, DeclarationKind::Record(Vec::new())));
    let alias = name("a data type").then(name("a name")).map(|(base, name)| (name, DeclarationKind::Alias(base)));
    let size = token(Some(Wanted::Thing("a size")), |token| match token.kind {
        Kind::Number(size) => Some(DeclarationKind::NonValue(size as u32)),
        _ => None,
    });
    let kinds = [
        data(expression),
        routine(),
        quiet_word(Keyword::Record).then(record).boxed(),
        quiet_word(Keyword::Alias).then(alias).then_ignore(mark(";")).boxed(),
        quiet_word(Keyword::NonValue).then(name("a name").then(size)).then_ignore(mark(";")).boxed(),
    ];
    let visibility =
        one_of(&[(Kind::Keyword(Keyword::Local), Visibility::Local), (Kind::Name(Symbol::TASK), Visibility::Task)]);
    let line = visibility.or_not().then(choice(kinds)).map(|(prefix, (start, (name, kind)))| {
        let (visibility, start) = prefix.unwrap_or((Visibility::Global, start));
        Line { kind: LineKind::Declaration(Declaration { name, visibility, kind }), span: start.to(name.span) }
    });
    line.boxed()
}

fn data(expression: &Rule<Expression>) -> Rule<Declared> {
    let storage = one_of(&[
        (Kind::Keyword(Keyword::Const), Storage::Const),
        (Kind::Keyword(Keyword::Var), Storage::Var),
        (Kind::Keyword(Keyword::Pers), Storage::Pers),
    ]);
    let dimensions = list(expression.clone()).delimited_by(quiet_mark("{"), mark("}")).or_not();
    let initial = mark(":=").ignore_then(expression.clone()).or_not();
    let whole = storage.then(name("a data type")).then(name("a name")).then(dimensions).then(initial);
    let make = whole.then_ignore(mark(";")).map(|(((((storage, start), ty), name), dimensions), initial)| {
        let dimensions = dimensions.unwrap_or_default().into();
        (start, (name, DeclarationKind::Data(Data { storage, ty, dimensions, initial })))
    });
    make.boxed()
}

fn routine() -> Rule<Declared> {
    let plain = one_of(&[
        (Kind::Keyword(Keyword::Proc), RoutineKind::Procedure),
        (Kind::Keyword(Keyword::Trap), RoutineKind::Trap),
    ]);
    let function =
        quiet_word(Keyword::Func).map(|start| (RoutineKind::Function, start)).then(name("a data type").map(Some));
    let text = token(Some(Wanted::Thing("a string")), |token| (token.kind == Kind::String).then_some(token.span));
    let bindings = [
        quiet_word(Keyword::Native).ignore_then(name("a native")).map(|name| Binding::Native(name.span)).boxed(),
        quiet_word(Keyword::Waiting).ignore_then(name("a native")).map(|name| Binding::Waiting(name.span)).boxed(),
        quiet_word(Keyword::Declared).ignore_then(text).map(Binding::Declared).boxed(),
        quiet_word(Keyword::Ignored).to(Binding::Ignored).boxed(),
    ];
    let without_parameters = quiet_mark("(").not().map(|()| None);
    let head = plain.map(|kind| (kind, None)).or(function).then(name("a name"));
    let whole =
        head.then(parameters().map(Some).or(without_parameters)).then(choice(bindings).then_ignore(mark(";")).or_not());
    let make = whole.map(|(((((kind, start), result), name), parameters), binding)| {
        let routine = Routine { parameters, binding, result, ..Routine::empty(kind, name.span) };
        (start, (name, DeclarationKind::Routine(Box::new(routine))))
    });
    make.boxed()
}

impl Routine {
    pub(super) fn empty(kind: RoutineKind, end: Span) -> Self {
        Self {
            kind,
            result: None,
            parameters: None,
            binding: None,
            data: Vec::new(),
            statements: Vec::new(),
            backward: None,
            error: None,
            recovers: Vec::new(),
            undo: None,
            end,
        }
    }
}

/// 5.1: an optional parameter needs no comma before it.
fn parameters() -> Rule<Vec<Parameter>> {
    let mode = one_of(&[
        (Kind::Keyword(Keyword::Var), Mode::Var),
        (Kind::Keyword(Keyword::Pers), Mode::Pers),
        (Kind::Keyword(Keyword::InOut), Mode::InOut),
        (Kind::Keyword(Keyword::Ref), Mode::Ref),
    ]);
    let degree = list(mark("*").or(quiet_mark("<DIM>")).boxed()).delimited_by(quiet_mark("{"), mark("}")).or_not();
    let single = mode.or_not().then(name("a data type")).then(name("a name")).then(degree);
    let single = single.map(|(((mode, ty), name), stars)| {
        let (mode, degree) = (mode.map_or(Mode::In, |mode| mode.0), stars.map_or(0, |stars| stars.len()));
        Some(Parameter { name, ty, mode, degree, is_optional: false, is_alternative: false })
    });
    let single = single.or(quiet_mark("<PAR>").or(quiet_mark("<ALT>")).map(|_| None));
    let alternatives = single.separated_by(quiet_mark("|")).at_least(1).collect::<Vec<_>>().boxed();
    let group = |is_optional: bool| {
        let mark = move |(index, parameter)| Parameter { is_optional, is_alternative: index > 0, ..parameter };
        alternatives.clone().map(move |all| all.into_iter().flatten().enumerate().map(mark).collect::<Vec<_>>())
    };
    let optional = quiet_mark("\\").ignore_then(group(true)).boxed();
    let first = optional.clone().or(group(false)).boxed();
    let later = mark(",").ignore_then(first.clone()).or(optional).repeated().collect::<Vec<_>>();
    let all = first.then(later).map(|(first, later)| first.into_iter().chain(later.into_iter().flatten()).collect());
    all.or_not().map(Option::unwrap_or_default).delimited_by(mark("("), mark(")")).boxed()
}

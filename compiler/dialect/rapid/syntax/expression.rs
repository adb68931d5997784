//! The grammar of expressions and arguments (chapter 3).

use chumsky::prelude::*;

use super::ast::{Argument, Call, Expression, ExpressionKind, Operator, Selector};
use super::lexer::Kind;
use super::names::Keyword;
use super::parts::{Rule, Wanted, list, mark, name, one_of, quiet_mark, token};

pub fn expression() -> Rule<Expression> {
    use Operator::*;
    recursive(|expression| {
        let not = || one_of(&[(Kind::Keyword(Keyword::Not), Not)]);
        let signs = [(Kind::Mark("+"), Add), (Kind::Mark("-"), Subtract)];
        let factors = [
            (Kind::Mark("*"), Multiply),
            (Kind::Mark("/"), Divide),
            (Kind::Keyword(Keyword::Div), Div),
            (Kind::Keyword(Keyword::Mod), Mod),
        ];
        let relations = [Less, LessOrEqual, Equal, GreaterOrEqual, Greater, NotEqual];
        let relations = relations.map(|operator| (Kind::Mark(operator.spelling()), operator));
        let disjunctions = [(Kind::Keyword(Keyword::Or), Or), (Kind::Keyword(Keyword::Xor), Xor)];

        // The manual allows a sign or NOT only before the first operand. The checker warns of the others.
        let level = |operand: Rule<Expression>, operators: &[(Kind, Operator)], prefix: Rule<_>| {
            let later = prefixed(prefix, operand.clone());
            chain(operand, one_of(operators).then(later).repeated().collect().boxed())
        };
        let term = level(primary(expression.boxed()), &factors, one_of(&signs));
        let term = prefixed(one_of(&signs), term);
        let sum = chain(term.clone(), one_of(&signs).then(term).repeated().collect().boxed());
        let relation = chain(sum.clone(), one_of(&relations).then(sum).repeated().at_most(1).collect().boxed());
        let conjunction = prefixed(not(), level(relation, &[(Kind::Keyword(Keyword::And), And)], not()));
        chain(conjunction.clone(), one_of(&disjunctions).then(conjunction).repeated().collect().boxed())
    })
    .boxed()
}

type Signed = (Operator, crate::source::Span);

fn prefixed(prefix: Rule<Signed>, operand: Rule<Expression>) -> Rule<Expression> {
    let apply = |(prefix, operand): (Option<Signed>, Expression)| match prefix {
        Some((operator, span)) => {
            Expression { span: span.to(operand.span), kind: ExpressionKind::Unary(operator, Box::new(operand)) }
        }
        None => operand,
    };
    prefix.or_not().then(operand).map(apply).boxed()
}

fn chain(first: Rule<Expression>, rest: Rule<Vec<(Signed, Expression)>>) -> Rule<Expression> {
    let join = |(first, rest): (Expression, Vec<(Signed, Expression)>)| match rest.last() {
        Some((_, last)) => {
            let span = first.span.to(last.span);
            let rest = rest.into_iter().map(|((operator, _), operand)| (operator, operand)).collect();
            Expression { kind: ExpressionKind::Chain(Box::new(first), rest), span }
        }
        None => first,
    };
    first.then(rest).map(join).boxed()
}

fn primary(expression: Rule<Expression>) -> Rule<Expression> {
    let plain = token(Some(Wanted::Thing("a value")), |token| {
        let kind = match token.kind {
            Kind::Number(value) => ExpressionKind::Number(value),
            Kind::String => ExpressionKind::String,
            Kind::Literal(literal) => ExpressionKind::Literal(literal),
            Kind::Keyword(truth @ (Keyword::True | Keyword::False)) => ExpressionKind::Bool(truth == Keyword::True),
            Kind::Mark("<EXP>" | "<VAR>" | "<ARG>" | "<DIM>") => ExpressionKind::Placeholder,
            _ => return None,
        };
        Some(Expression { kind, span: token.span })
    });
    let call = name(None).then_ignore(quiet_mark("(")).then(arguments(expression.clone())).then(mark(")")).map(
        |((callee, arguments), end)| Expression {
            span: callee.span.to(end),
            kind: ExpressionKind::Call(Box::new(Call { callee, arguments })),
        },
    );
    let aggregate = quiet_mark("[").then(list(expression.clone())).then(mark("]")).map(|((start, members), end)| {
        Expression { kind: ExpressionKind::Aggregate(members.into()), span: start.to(end) }
    });
    let parenthesised = quiet_mark("(").then(expression.clone()).then(mark(")")).map(|((start, inner), end)| {
        Expression { kind: ExpressionKind::Parenthesised(Box::new(inner)), span: start.to(end) }
    });
    choice([plain, call.boxed(), reference(expression), aggregate.boxed(), parenthesised.boxed()]).boxed()
}

/// Data, or an element or a component of it (3.5).
pub fn reference(expression: Rule<Expression>) -> Rule<Expression> {
    let component = quiet_mark(".").ignore_then(name("a component")).map(|name| (Selector::Component(name), name.span));
    let element = quiet_mark("{").ignore_then(list(expression).map(Selector::Element)).then(mark("}"));
    let selectors = component.or(element).repeated().collect::<Vec<_>>();
    let select = name(None).then(selectors).map(|(name, selectors)| match selectors.last() {
        Some(&(_, end)) => {
            let selectors = selectors.into_iter().map(|(selector, _)| selector).collect();
            Expression { kind: ExpressionKind::Selected(Box::new(name.into()), selectors), span: name.span.to(end) }
        }
        None => name.into(),
    });
    select.boxed()
}

/// 3.10: an optional argument needs no comma before it.
pub fn arguments(expression: Rule<Expression>) -> Rule<Box<[Argument]>> {
    let required = name(None).then_ignore(quiet_mark(":=")).or_not().then(expression.clone());
    let required = required.map(|(name, value)| Argument::Required(name, value)).boxed();
    let value = one_of(&[(Kind::Mark(":="), false), (Kind::Mark("?"), true)]).then(expression).or_not();
    let optional = quiet_mark("\\").ignore_then(name("a parameter")).then(value).map(|(name, value)| match value {
        Some(((true, _), parameter)) => Argument::Conditional(name, parameter),
        _ => Argument::Optional(name, value.map(|(_, value)| value)),
    });
    let optional = optional.boxed();
    let first = optional.clone().or(required).boxed();
    let later = mark(",").ignore_then(first.clone()).or(optional).repeated().collect::<Vec<_>>();
    let all = first.then(later).map(|(first, later)| std::iter::once(first).chain(later).collect());
    all.or_not().map(Option::unwrap_or_default).boxed()
}

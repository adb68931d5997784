//! The one language of conditions that rules, expectations and LTL formulas share.
//!
//! From the loosest binding to the tightest: `->`, `||`, `&&`, `U`, then `!`, `G`, `F` and `X`, then comparisons.

use std::fmt;

use crate::data::{MAX_NESTING, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// Longer spellings come first. The last spelling of each is the usual one.
const COMPARISONS: [(&str, Comparison); 8] = [
    ("==", Comparison::Equal),
    ("<>", Comparison::NotEqual),
    ("!=", Comparison::NotEqual),
    ("<=", Comparison::LessOrEqual),
    (">=", Comparison::GreaterOrEqual),
    ("=", Comparison::Equal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Literal(Value),
    /// A signal or global data, with any fields and indexes.
    Name(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    /// True unless it is 0 or false.
    Holds(Operand),
    Compare(Operand, Comparison, Operand),
    /// The arm is at this target.
    At(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Atom(Atom),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Always(Box<Formula>),
    Eventually(Box<Formula>),
    Next(Box<Formula>),
    Until(Box<Formula>, Box<Formula>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaError {
    /// In bytes from the start of the text.
    pub offset: usize,
    pub message: String,
}

impl Formula {
    /// Parses a condition on one moment. `G`, `F`, `X` and `U` are plain names in it.
    pub fn parse_condition(text: &str) -> Result<Self, FormulaError> {
        Parser { text, rest: text, temporal: false, depth: 0 }.whole()
    }

    pub fn parse_temporal(text: &str) -> Result<Self, FormulaError> {
        Parser { text, rest: text, temporal: true, depth: 0 }.whole()
    }

    /// Its comparisons and tests, from left to right.
    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Self::Atom(atom) => vec![atom],
            Self::Not(inner) | Self::Always(inner) | Self::Eventually(inner) | Self::Next(inner) => inner.atoms(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::atoms).collect(),
            Self::Until(left, right) => [left.atoms(), right.atoms()].concat(),
        }
    }

    /// The signals and data whose values it compares, each once.
    pub fn names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for atom in self.atoms() {
            let operands = match atom {
                Atom::Holds(operand) => vec![operand],
                Atom::Compare(left, _, right) => vec![left, right],
                Atom::At(_) => continue,
            };
            for operand in operands {
                match operand {
                    Operand::Name(name) if !names.contains(name) => names.push(name.clone()),
                    _ => {}
                }
            }
        }
        names
    }
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    temporal: bool,
    depth: usize,
}

type Parsed<T> = Result<T, FormulaError>;

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | ':' | '$' | '@')
}

impl Parser<'_> {
    fn whole(mut self) -> Parsed<Formula> {
        let formula = self.implication()?;
        if self.rest.trim().is_empty() { Ok(formula) } else { self.expected("`&&`, `||`, `->` or the end") }
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let rest = self.rest.trim_start();
        let found = match rest.split_whitespace().next() {
            Some(word) => format!("`{}`", word.chars().take(20).collect::<String>()),
            None => "the end".into(),
        };
        Err(FormulaError {
            offset: self.text.len() - rest.len(),
            message: format!("expected {what}, but found {found}"),
        })
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest.trim_start().strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    /// Takes a temporal operator, unless it is the start of a name or is compared with something.
    fn eat_operator(&mut self, letter: char) -> bool {
        let rest = self.rest.trim_start().strip_prefix(letter).filter(|rest| {
            let chained = rest.trim_start_matches(['G', 'F', 'X']);
            let is_compared = COMPARISONS.iter().any(|(symbol, _)| chained.trim_start().starts_with(symbol));
            self.temporal && !chained.starts_with(is_name_part) && !is_compared
        });
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed<Formula>) -> Parsed<Box<Formula>> {
        if self.depth == MAX_NESTING {
            return self.expected("at most 200 levels of nesting");
        }
        self.depth += 1;
        let formula = parse(self);
        self.depth -= 1;
        formula.map(Box::new)
    }

    fn implication(&mut self) -> Parsed<Formula> {
        let premise = self.chain("||", Formula::Any, |parser| parser.chain("&&", Formula::All, Self::until))?;
        if !self.eat("->") {
            return Ok(premise);
        }
        Ok(Formula::Any(vec![Formula::Not(Box::new(premise)), *self.nested(Self::implication)?]))
    }

    fn chain(
        &mut self,
        symbol: &str,
        join: fn(Vec<Formula>) -> Formula,
        part: fn(&mut Self) -> Parsed<Formula>,
    ) -> Parsed<Formula> {
        let mut parts = vec![part(self)?];
        while self.eat(symbol) {
            parts.push(part(self)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn until(&mut self) -> Parsed<Formula> {
        let left = self.prefixed()?;
        if self.eat_operator('U') { Ok(Formula::Until(Box::new(left), self.nested(Self::until)?)) } else { Ok(left) }
    }

    fn prefixed(&mut self) -> Parsed<Formula> {
        if self.eat("!") {
            self.nested(Self::prefixed).map(Formula::Not)
        } else if self.eat_operator('G') {
            self.nested(Self::prefixed).map(Formula::Always)
        } else if self.eat_operator('F') {
            self.nested(Self::prefixed).map(Formula::Eventually)
        } else if self.eat_operator('X') {
            self.nested(Self::prefixed).map(Formula::Next)
        } else if self.eat("(") {
            let inner = self.nested(Self::implication)?;
            if self.eat(")") { Ok(*inner) } else { self.expected("`)`") }
        } else {
            self.atom().map(Formula::Atom)
        }
    }

    fn atom(&mut self) -> Parsed<Atom> {
        let left = self.operand()?;
        if matches!(&left, Operand::Name(name) if name == "at") && self.eat("(") {
            let Operand::Name(target) = self.operand()? else { return self.expected("the name of a target") };
            return if self.eat(")") { Ok(Atom::At(target)) } else { self.expected("`)`") };
        }
        match COMPARISONS.iter().find(|(symbol, _)| self.eat(symbol)) {
            Some(&(_, comparison)) => Ok(Atom::Compare(left, comparison, self.operand()?)),
            None => Ok(Atom::Holds(left)),
        }
    }

    fn operand(&mut self) -> Parsed<Operand> {
        for (quote, is_text) in [("\"", true), ("'", true), ("`", false)] {
            if self.eat(quote) {
                let Some((inside, rest)) = self.rest.split_once(quote) else { return self.expected("a closing quote") };
                self.rest = rest;
                return Ok(if is_text {
                    Operand::Literal(Value::Text(inside.into()))
                } else {
                    Operand::Name(inside.into())
                });
            }
        }
        let start = self.rest.trim_start();
        let is_number = start.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '-' | '+' | '.'));
        let (mut in_index, mut previous) = (false, 'e');
        let end = start.find(|c: char| {
            let is_sign = is_number && matches!(c, '-' | '+') && previous.eq_ignore_ascii_case(&'e');
            let belongs = in_index || is_sign || is_name_part(c) || matches!(c, '{' | '[');
            in_index = matches!(c, '{' | '[') || in_index && !matches!(c, '}' | ']');
            previous = c;
            !belongs
        });
        let (word, rest) = start.split_at(end.unwrap_or(start.len()));
        let operand = match Value::parse(word) {
            Value::Text(_) if word.is_empty() || is_number => return self.expected("a name or a number"),
            Value::Text(_) => Operand::Name(word.into()),
            literal => Operand::Literal(literal),
        };
        self.rest = rest;
        Ok(operand)
    }
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(value) => value.fmt(f),
            Self::Name(name) => f.write_str(name),
        }
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(operand) => operand.fmt(f),
            Self::Compare(left, comparison, right) => {
                let symbol =
                    COMPARISONS.iter().rfind(|(_, known)| known == comparison).map_or("", |(symbol, _)| symbol);
                write!(f, "{left} {symbol} {right}")
            }
            Self::At(target) => write!(f, "at({target})"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_bind_as_documented() {
        for (bare, bracketed) in [
            ("a || b && !c = 1 -> d -> e", "(a || (b && (!(c = 1)))) -> (d -> e)"),
            ("G a U F b && c", "((G a) U (F b)) && c"),
            ("GF x{1, 2}.y >= -1e-3", "G (F (x{1, 2}.y >= -0.001))"),
            ("G Gate->F = 1", "(G (Gate)) -> (`F` = 1)"),
        ] {
            assert_eq!(Formula::parse_temporal(bare).unwrap(), Formula::parse_temporal(bracketed).unwrap(), "{bare}");
        }
    }

    #[test]
    fn a_fault_has_its_place() {
        let offset = |text: &str| Formula::parse_condition(text).unwrap_err().offset;
        assert_eq!((offset("a = "), offset("(a & b)"), offset("G a"), offset("1x")), (4, 3, 2, 0));
        assert_eq!(offset(&"(".repeat(10_000)), 201);
    }
}

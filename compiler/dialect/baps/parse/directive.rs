//! Compiler statements (chapter 21). They may stand between any two lines, so they are taken out first.

use super::{Parsed, Parser};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::dialect::baps::ast::{Directive, Interpolation, Name, Space};
use crate::dialect::baps::codes;
use crate::dialect::baps::lex::{Kind, Token};
use crate::dialect::baps::words::{Keyword, Language, fold};
use crate::source::Sources;

#[derive(Default)]
pub(super) struct Found {
    pub directives: Vec<Directive>,
    /// For each, the index of the remaining token that follows it.
    pub positions: Vec<usize>,
    pub has_failed: bool,
}

pub(super) fn extract(
    tokens: &mut Vec<Token>,
    language: Language,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Found {
    let (mut found, mut kept, mut start) = (Found::default(), 0, 0);
    while start < tokens.len() {
        let end = start + 1 + tokens[start + 1..].iter().take_while(|token| !token.starts_line).count();
        if tokens[start].kind == Kind::Directive {
            let mut parser = Parser::for_line(&tokens[start..end], language, sources, diagnostics);
            parser.code = codes::DIRECTIVE;
            if let Ok(Some(directive)) = parser.directive(kept == 0) {
                found.directives.push(directive);
                found.positions.push(kept);
            }
            found.has_failed |= parser.has_failed;
        } else {
            tokens.copy_within(start..end, kept);
            kept += end - start;
        }
        start = end;
    }
    tokens.truncate(kept);
    found
}

impl Parser<'_> {
    /// `None` for one that has no effect in a simulation.
    fn directive(&mut self, is_before_program: bool) -> Parsed<Option<Directive>> {
        self.advance();
        let kinematic = if self.ahead(1).kind == Kind::Dot { Some(self.name()?) } else { None };
        self.eat(Kind::Dot);
        let token = self.advance();
        let word = fold(self.text(token));
        let directive = match word.as_str() {
            "INT" => Some(Directive::Interpolation { kinematic, interpolation: self.default_interpolation()? }),
            "JC_NAMES" | "ACHSNAMEN" => Some(self.coordinate_names(kinematic, Space::Joints)?),
            "WC_NAMES" | "KOORDINATEN" => Some(self.coordinate_names(kinematic, Space::World)?),
            "KINEMATICS" | "KINEMATIC" | "KINEMATIK" => Some(self.kinematics()?),
            "CONTROL" | "STEUERUNG" => {
                let control = self.choice(&["RHO3", "IQ140", "RHO4"])?;
                Some(Directive::Control { is_rho4: control == "RHO4" })
            }
            "PROCESS_KIND" | "PROZESS_ART" => self.choice(&["PERMANENT"]).map(|_| Some(Directive::Permanent))?,
            "SER_IO_STOP" => Some(Directive::StopOnInterfaceError(self.switch()?)),
            "TESTINFO" | "DEBUGINFO" | "WARNING" | "WARNUNG" => self.switch().map(|_| None)?,
            "INCLUDE" | "EINFUEGE" => return Err(self.expected("the name of a file")),
            "TOOL_COORD" | "WERK_KOORD" | "ANTRIEBSART" => {
                let error = Diagnostic::new(codes::NOT_IMPLEMENTED, token.span, format!(";;{word} is not implemented"));
                return Err(self.report(error.help("the manual does not describe it; remove the line")));
            }
            _ => {
                let error = Diagnostic::new(self.code, token.span, format!("there is no compiler statement ;;{word}"));
                return Err(self.report(error.help("begin a comment with a single `;`")));
            }
        };
        self.expect(Kind::End)?;
        let is_heading = matches!(
            directive,
            Some(Directive::Control { .. } | Directive::Kinematics(_) | Directive::Names { .. } | Directive::Permanent)
        );
        if is_heading && !is_before_program {
            let message = format!(";;{word} must come before {}", self.spelling(Keyword::Program));
            return Err(self.report(Diagnostic::new(self.code, token.span, message).help("move it to the top")));
        }
        Ok(directive)
    }

    fn choice(&mut self, choices: &[&'static str]) -> Parsed<&'static str> {
        self.expect(Kind::Equal)?;
        let word = fold(self.text(self.peek()));
        let choice =
            choices.iter().find(|&&choice| choice == word).ok_or_else(|| self.expected(&choices.join(" or ")))?;
        self.advance();
        Ok(choice)
    }

    fn switch(&mut self) -> Parsed<bool> {
        self.eat(Kind::Equal);
        let is_on = self.eat(Kind::Plus);
        if is_on || self.eat(Kind::Minus) { Ok(is_on) } else { Err(self.expected("`+` or `-`")) }
    }

    fn default_interpolation(&mut self) -> Parsed<Interpolation> {
        Ok(match self.choice(&["PTP", "LINEAR", "CIRCULAR", "KREIS"])? {
            "PTP" => Interpolation::Ptp,
            "LINEAR" => Interpolation::Linear,
            _ => Interpolation::Circular,
        })
    }

    fn coordinate_names(&mut self, kinematic: Option<Name>, space: Space) -> Parsed<Directive> {
        self.expect(Kind::Equal)?;
        Ok(Directive::Names { kinematic, space, names: self.list(Self::name)? })
    }

    fn kinematics(&mut self) -> Parsed<Directive> {
        if !self.eat(Kind::Colon) {
            self.expect(Kind::Equal)?;
        }
        if !self.eat(Kind::Open) {
            return Ok(Directive::Preselect(self.name()?));
        }
        let kinematics = self.list(|parser| parser.numbered("the number of a kinematic", Self::name))?;
        self.expect(Kind::Close)?;
        Ok(Directive::Kinematics(kinematics))
    }
}

//! Writes diagnostics for people, for editors and for tools.

use std::io::{self, Write};

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};

use super::{Diagnostic, Diagnostics};
use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// With the source lines
    #[default]
    Human,
    /// One line each
    Short,
    /// One JSON object per line
    Json,
}

/// Longer lines, as generated paths have, are not quoted.
const LONGEST_QUOTED_LINE: usize = 400;

pub fn render(
    diagnostics: &Diagnostics,
    sources: &Sources,
    format: Format,
    colour: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    for diagnostic in diagnostics.sorted() {
        match format {
            Format::Human => human(diagnostic, sources, colour, out)?,
            Format::Short => short(diagnostic, sources, out)?,
            Format::Json => writeln!(out, "{}", json(diagnostic, sources))?,
        }
    }
    let left_out = diagnostics.errors + diagnostics.warnings - diagnostics.kept.len();
    match format {
        Format::Json if left_out > 0 => writeln!(out, "{}", serde_json::json!({ "left_out": left_out })),
        _ if left_out > 0 => writeln!(out, "and {left_out} more that are not shown"),
        _ => Ok(()),
    }
}

/// The warnings of a program that is about to run, which must not bury its output.
pub fn render_briefly(diagnostics: &Diagnostics, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    const MOST: usize = 8;
    diagnostics.sorted().into_iter().take(MOST).try_for_each(|diagnostic| short(diagnostic, sources, out))?;
    match diagnostics.warnings.saturating_sub(MOST) {
        0 => Ok(()),
        left_out => writeln!(out, "and {left_out} more; `taktc check` shows all warnings"),
    }
}

fn severity(diagnostic: &Diagnostic) -> &'static str {
    if diagnostic.is_error() { "error" } else { "warning" }
}

fn heading(diagnostic: &Diagnostic) -> String {
    format!("{}[{}]", severity(diagnostic), diagnostic.code.id)
}

fn short(diagnostic: &Diagnostic, sources: &Sources, out: &mut dyn Write) -> io::Result<()> {
    if let Some(span) = diagnostic.span {
        write!(out, "{}: ", sources.place(span))?;
    }
    write!(out, "{}: {}", heading(diagnostic), diagnostic.message)?;
    match &diagnostic.help {
        Some(help) => writeln!(out, " (help: {})", help.replace('\n', " ")),
        None => writeln!(out),
    }
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> serde_json::Value {
    let place = |span: Span| {
        let file = &sources[span.file];
        let (start, end) = (file.line_column(span.start), file.line_column(span.end));
        serde_json::json!({
            "file": file.path.to_string_lossy(),
            "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column,
        })
    };
    let related =
        diagnostic.related.iter().map(|(span, text)| serde_json::json!({ "place": place(*span), "message": text }));
    serde_json::json!({
        "schema": 1,
        "severity": severity(diagnostic),
        "code": diagnostic.code.id,
        "message": diagnostic.message,
        "place": diagnostic.span.map(place),
        "label": diagnostic.label,
        "related": related.collect::<Vec<_>>(),
        "help": diagnostic.help,
    })
}

fn human(diagnostic: &Diagnostic, sources: &Sources, colour: bool, out: &mut dyn Write) -> io::Result<()> {
    match diagnostic.span.filter(|&span| is_quotable(span, sources)) {
        Some(span) => quote(diagnostic, span, sources, colour, out)?,
        None => {
            writeln!(out, "{}: {}", heading(diagnostic), diagnostic.message)?;
            if let Some(span) = diagnostic.span {
                writeln!(out, "  {}  {}", sources.place(span), diagnostic.label.as_deref().unwrap_or_default())?;
            }
        }
    }
    for (span, text) in &diagnostic.related {
        writeln!(out, "  {}  {text}", sources.place(*span))?;
    }
    if let Some(help) = &diagnostic.help {
        writeln!(out, "  help: {}", help.replace('\n', "\n    "))?;
    }
    writeln!(out)
}

fn is_quotable(span: Span, sources: &Sources) -> bool {
    let file = &sources[span.file];
    let line = &file.text[file.line_range(file.line_column(span.start).line)];
    (1..=LONGEST_QUOTED_LINE).contains(&line.len()) && !line.chars().any(|c| c.is_control() && c != '\t')
}

/// Shows the first line of `span`. Ariadne gets that line alone: it would index all of a huge file.
fn quote(diagnostic: &Diagnostic, span: Span, sources: &Sources, colour: bool, out: &mut dyn Write) -> io::Result<()> {
    let file = &sources[span.file];
    let line = file.line_column(span.start).line;
    let bytes = file.line_range(line);
    let column = |offset: u32| file.text[bytes.start..(offset as usize).clamp(bytes.start, bytes.end)].chars().count();
    let marked = column(span.start)..column(span.end).max(column(span.start) + 1);
    let name = file.path.display().to_string();
    let source = Source::from(format!("{} ", &file.text[bytes.clone()])).with_display_line_offset(line as usize - 1);
    let tint = if diagnostic.is_error() { Color::Red } else { Color::Yellow };
    let label = Label::new((&name, marked.clone())).with_message(diagnostic.label.as_deref().unwrap_or("here"));
    let heading = heading(diagnostic);
    let mut text = Vec::new();
    Report::build(ReportKind::Custom(&heading, tint), (&name, marked))
        .with_config(Config::default().with_color(colour).with_index_type(IndexType::Char))
        .with_label(label.with_color(tint))
        .finish()
        .write((&name, source), &mut text)?;
    // Ariadne tints a custom heading even when colour is off, so the first line is written here.
    let (on, off) = match (colour, diagnostic.is_error()) {
        (false, _) => ("", ""),
        (true, true) => ("\x1b[1;31m", "\x1b[0m"),
        (true, false) => ("\x1b[1;33m", "\x1b[0m"),
    };
    writeln!(out, "{on}{heading}{off}: {}", diagnostic.message)?;
    let grey = if colour { "\x1b[38;5;246m" } else { "" };
    for (row, text) in String::from_utf8_lossy(&text).lines().skip(1).enumerate() {
        let frame = text.find(['╭', '│', '╯']).unwrap_or(0);
        writeln!(out, "{grey}{}{}", gutter(line, row, text[frame..].starts_with('╯')), text[frame..].trim_end())?;
    }
    Ok(())
}

/// What stands left of the frame. Ariadne's own gutter ignores the line offset, and would always say 1.
fn gutter(line: u32, row: usize, is_last: bool) -> String {
    const QUOTED_ROW: usize = 2;
    let numbered = format!(" {line} ");
    if row == QUOTED_ROW { numbered } else { if is_last { "─" } else { " " }.repeat(numbered.len()) }
}

//! The teach pendant: lines of text out, the operator's answers in.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, BufRead, ErrorKind, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::encoding::{CodePage, decode};
use crate::outcome::{Ending, Exit};

/// Output to a pipe is gathered up to this size, or for this long.
const BUFFER_BYTES: usize = 1 << 15;
const LONGEST_DELAY: Duration = Duration::from_millis(50);
/// A captured pendant keeps at least this much of its latest text.
const CAPTURED_BYTES: usize = 1 << 20;
const LONGEST_ANSWER: u64 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Screen {
    StandardOutput,
    StandardError,
    Captured,
    Nowhere,
}

pub struct Pendant {
    screen: Screen,
    is_terminal: bool,
    pending: String,
    pending_since: Option<Instant>,
    mid_line: bool,
    write_error: Option<io::Error>,
    /// Answers given in advance. With none, they come from standard input.
    script: Option<VecDeque<String>>,
    /// Set while standard input is read, when Ctrl-C cannot wait for the run to notice it.
    reading: Arc<AtomicBool>,
    pub(super) has_answered: bool,
    is_holding: Cell<bool>,
    /// How much of `pending` came before it was held.
    held_from: Cell<usize>,
    /// Whether the terminal's last line is a status, which must go before anything else is written.
    shows_status: bool,
}

impl Pendant {
    fn new(screen: Screen, is_terminal: bool, script: Option<VecDeque<String>>) -> Self {
        Self {
            screen,
            is_terminal,
            pending: String::new(),
            pending_since: None,
            mid_line: false,
            write_error: None,
            script,
            reading: Arc::default(),
            has_answered: false,
            is_holding: Cell::new(false),
            held_from: Cell::new(0),
            shows_status: false,
        }
    }

    pub fn on_standard_output() -> Self {
        Self::new(Screen::StandardOutput, io::stdout().is_terminal(), None)
    }

    /// For commands whose standard output is a report.
    pub fn on_standard_error() -> Self {
        Self::new(Screen::StandardError, io::stderr().is_terminal(), None)
    }

    /// Shows nothing, keeps its text for [`Self::captured`], and has these answers and no others.
    pub fn scripted(answers: impl IntoIterator<Item = String>) -> Self {
        Self::new(Screen::Captured, false, Some(answers.into_iter().collect()))
    }

    /// Shows nothing, keeps nothing and has no answers.
    pub fn discarding() -> Self {
        Self::new(Screen::Nowhere, false, Some(VecDeque::new()))
    }

    /// Takes these answers, and none from standard input.
    pub(crate) fn answer_with(&mut self, answers: impl IntoIterator<Item = String>) {
        self.script = Some(answers.into_iter().collect());
    }

    pub fn captured(&self) -> &str {
        &self.pending
    }

    pub fn write(&mut self, text: &str) {
        if text.is_empty() || self.screen == Screen::Nowhere {
            return;
        }
        self.pending.push_str(text);
        self.mid_line = !text.ends_with('\n');
        let is_held = self.is_holding.get() && self.pending.len() < CAPTURED_BYTES;
        if !is_held && (self.is_terminal || self.pending.len() >= BUFFER_BYTES) {
            self.flush();
        }
    }

    pub fn write_line(&mut self, text: &str) {
        self.write(text);
        self.write("\n");
    }

    /// Ends the line that was begun, if any was.
    pub fn end_line(&mut self) {
        if self.mid_line {
            self.write("\n");
        }
    }

    /// Shows a prompt on a line of its own.
    pub fn prompt(&mut self, text: &str) {
        self.end_line();
        self.write_line(text);
    }

    /// The next answer without its line end, or `None` if there will be no more. Virtual time stands still meanwhile.
    /// Natives call [`crate::controller::Controller::read_answer`] instead.
    pub(crate) fn read_line(&mut self) -> Option<String> {
        if let Some(script) = &mut self.script {
            return script.pop_front();
        }
        self.read_standard_input()
    }

    /// A line for the debugger. One that comes from a script is shown after the prompt, as if it were typed.
    pub fn read_command(&mut self, prompt: &str) -> Option<String> {
        self.write(prompt);
        let line = self.read_standard_input();
        match &line {
            Some(_) if io::stdin().is_terminal() => self.mid_line = false,
            line => self.write_line(line.as_deref().unwrap_or("quit")),
        }
        line
    }

    fn read_standard_input(&mut self) -> Option<String> {
        self.flush();
        let mut line = Vec::new();
        self.reading.store(true, Ordering::Relaxed);
        let length = io::stdin().lock().take(LONGEST_ANSWER).read_until(b'\n', &mut line);
        self.reading.store(false, Ordering::Relaxed);
        self.has_answered |= !line.is_empty();
        (length.ok()? > 0).then(|| decode(line, CodePage::WESTERN).trim_end_matches('\n').into())
    }

    /// Writes a line that is not the pendant's, such as an event log entry, to standard error and in order with it.
    pub fn remark(&mut self, line: &str) {
        if self.screen != Screen::StandardOutput {
            self.prompt(line);
        } else {
            self.flush();
            super::print_error(&format!("{line}\n"));
        }
    }

    /// Keeps new text from being shown, short of a question, until this is taken back or the text is dropped.
    pub(crate) fn hold_text(&self, is_holding: bool) {
        if !self.is_holding.replace(is_holding) {
            self.held_from.set(self.pending.len());
        }
    }

    /// Drops what is held, but for the end of a line that may have been begun.
    pub(crate) fn drop_held_text(&mut self) {
        if self.is_holding.take() {
            let from = self.pending.floor_char_boundary(self.held_from.get());
            self.pending.truncate(self.pending[from..].find('\n').map_or(from, |end| from + end + 1));
            self.mid_line &= self.pending.is_empty();
        }
    }

    /// Puts a line on the terminal of standard error, in place of the last such. An empty one clears it.
    pub(crate) fn show_status(&mut self, status: &str) {
        if self.shows_status || !status.is_empty() && !self.mid_line {
            super::print_error(&format!("\r\x1b[K{status}"));
            self.shows_status = !status.is_empty();
        }
    }

    pub fn flush(&mut self) {
        self.pending_since = None;
        self.held_from.set(0);
        if !self.pending.is_empty() {
            self.show_status("");
        }
        let show = |out: &mut dyn Write| out.write_all(self.pending.as_bytes()).and_then(|()| out.flush());
        let result = match self.screen {
            _ if self.pending.is_empty() => return,
            Screen::StandardOutput => show(&mut io::stdout()),
            // A report is still wanted when nobody reads standard error.
            Screen::StandardError => show(&mut io::stderr()).or(Ok(())),
            Screen::Nowhere => return,
            Screen::Captured if self.pending.len() < 2 * CAPTURED_BYTES => return,
            Screen::Captured => return drop(self.pending.drain(..self.pending.floor_char_boundary(CAPTURED_BYTES))),
        };
        self.pending.clear();
        self.write_error = self.write_error.take().or(result.err());
    }

    /// Shows what has been held back long enough, or all of it if the run is about to sleep.
    pub(super) fn show_pending(&mut self, at_once: bool) {
        if self.pending.is_empty() || self.screen == Screen::Captured || self.is_holding.get() && !at_once {
            return;
        }
        if at_once || self.pending_since.get_or_insert_with(Instant::now).elapsed() > LONGEST_DELAY {
            self.flush();
        }
    }

    pub(crate) fn finish(&mut self) {
        self.end_line();
        self.flush();
    }

    pub(super) fn reading(&self) -> Arc<AtomicBool> {
        self.reading.clone()
    }

    pub(crate) fn ending(&self) -> Option<Ending> {
        self.write_error.as_ref().map(|error| match error.kind() {
            ErrorKind::BrokenPipe => Ending::Interrupted,
            _ => Ending::Other(Exit::Usage, format!("error: cannot write to standard output: {error}")),
        })
    }
}

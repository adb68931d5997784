//! How a dialect writes what the generator makes up.
//!
//! Every program has the same data. Globals: whole numbers `g0` to `g2`, reals `h0` and `h1`, the arrays `wholes`,
//! `reals` and `grid`, and the record `gp`. Each routine has the value parameters `a` (whole) and `b` (real), `c` and the
//! array `d` by reference, the locals `l0`, `l1`, `x0`, `few` and `lp`, and the counters `i0` to `i2`.

pub const LENGTH: i32 = 12;
pub const FEW: i32 = 3;
pub const ROWS: i32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Whole,
    Real,
}

pub struct Routine {
    pub name: String,
    pub body: String,
    /// Picks among the things that only this dialect has.
    pub variety: u64,
}

pub struct Program {
    /// Each calls only itself and those before it.
    pub routines: Vec<Routine>,
    pub main: Routine,
    /// Runs in between, as a trap or a second task, if the dialect and `main.variety` say so.
    pub intruder: String,
}

/// Templates, in which `$0` to `$4` stand for the parts. One that is empty marks what the dialect lacks.
pub struct Syntax {
    pub first_index: i32,
    /// Whether whole numbers are floats, which may come to hold fractions.
    pub has_one_number_type: bool,
    /// Whether there are records, local arrays and parameters by reference.
    pub has_structures: bool,
    /// The array and the index.
    pub element: fn(&str, &str) -> String,
    pub grid_element: &'static str,
    pub fields: [&'static str; 3],
    pub remainder: &'static str,
    pub quotient: &'static str,
    pub magnitude: &'static str,
    /// From a real to a whole number.
    pub roundings: &'static [&'static str],
    pub to_real: &'static str,
    pub real_functions: &'static [&'static str],
    /// Of whole numbers, in the dialect's own ways.
    pub whole_extras: &'static [&'static str],
    pub relations: [&'static str; 6],
    pub connectives: &'static [&'static str],
    pub assignment: &'static str,
    /// The condition and both branches.
    pub choice: &'static str,
    pub while_loop: &'static str,
    /// The counter, its first and last value, its step and the body.
    pub counted_loop: fn(&str, &str, &str, i32, &str) -> String,
    /// The routine and its four arguments.
    pub call: &'static str,
    pub print: &'static str,
    /// With a whole variable, a whole number, a condition and a real.
    pub extras: &'static [&'static str],
    pub files: fn(&Program) -> Vec<(String, String)>,
}

pub fn fill(template: &str, parts: &[&str]) -> String {
    let mut pieces = template.split('$');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + parts[usize::from(piece.as_bytes()[0] - b'0')] + &piece[1..])
}

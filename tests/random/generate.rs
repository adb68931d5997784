//! Makes up a program. Most of it is what loops over arrays look like; a little of it is wrong, or at the edge of what
//! a number can hold, since that is where an optimiser's bets are lost.

use super::syntax::{FEW, Kind, LENGTH, Program, ROWS, Routine, Syntax, fill};

const COUNTERS: usize = 3;
const SMALL: [&str; 10] = ["0", "1", "1", "2", "3", "4", "7", "10", "(-1)", "(-3)"];
const LARGE: [&str; 7] = ["255", "4096", "65521", "8388607", "16777215", "2147483647", "(-16777216)"];
const ODD: [&str; 4] = ["0.5", "2.25", "(0 * (-1))", "(-1.5)"];
const REALS: [&str; 8] = ["0.0", "0.5", "1.0", "2.0", "0.1", "3.75", "(-2.5)", "1000.25"];

pub struct Generator<'a> {
    syntax: &'a Syntax,
    state: u64,
    /// How many of a thousand choices are careless. It differs from program to program.
    carelessness: u64,
    /// How many routines there are to call.
    routines: usize,
    has_parameters: bool,
    /// The counters of the open loops.
    counters: usize,
}

impl<'a> Generator<'a> {
    pub fn new(syntax: &'a Syntax, seed: u64) -> Self {
        let mut generator =
            Self { syntax, state: seed, carelessness: 0, routines: 0, has_parameters: false, counters: 0 };
        generator.carelessness = generator.pick(&[0, 5, 20, 60]);
        generator
    }

    /// SplitMix64.
    fn below(&mut self, end: u64) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % end
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    fn is_careless(&mut self) -> bool {
        self.below(1000) < self.carelessness
    }

    pub fn program(mut self) -> Program {
        let intruder = self.assignment() + &self.assignment();
        self.has_parameters = true;
        let routines = (0..self.below(4)).map(|_| self.routine()).collect();
        self.has_parameters = false;
        let mut body = self.counted_loop(|this| {
            let (index, value) = (this.counter(), this.whole(2));
            fill(this.syntax.assignment, &[&(this.syntax.element)("wholes", &this.safe_index(&index, LENGTH)), &value])
        });
        for _ in 0..3 {
            body += &self.any_loop(3);
            body += &fill(self.syntax.print, &[&self.whole(1)]);
        }
        Program { routines, main: Routine { name: "main".into(), body, variety: self.below(60) }, intruder }
    }

    fn routine(&mut self) -> Routine {
        let (name, mut body) = (format!("r{}", self.routines), self.statements(2));
        if self.below(3) == 0 {
            let within = fill(self.syntax.connectives[0], &["(a > 0)", "(a < 5)"]);
            let again = self.call_of(&name, "a - 1");
            body += &fill(self.syntax.choice, &[&within, &again, &self.assignment()]);
            body += &self.assignment();
        }
        self.routines += 1;
        Routine { name, body, variety: self.below(60) }
    }

    fn statements(&mut self, depth: u32) -> String {
        (0..=self.below(3)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        match self.below(if depth == 0 { 13 } else { 20 }) {
            0 | 1 if self.routines > 0 => {
                let (name, argument) = (format!("r{}", self.below(self.routines as u64)), self.whole(1));
                self.call_of(&name, &argument)
            }
            2 => {
                let parts = [self.place(Kind::Whole), self.whole(1), self.condition(1), self.real(1)];
                fill(self.pick(self.syntax.extras), &parts.each_ref().map(String::as_str))
            }
            3 if self.below(4) == 0 => fill(self.syntax.print, &[&self.whole(1)]),
            13..=15 => fill(
                self.syntax.choice,
                &[&self.condition(1), &self.statements(depth - 1), &self.statements(depth - 1)],
            ),
            16.. => self.any_loop(depth),
            _ => self.assignment(),
        }
    }

    fn call_of(&mut self, routine: &str, first: &str) -> String {
        fill(self.syntax.call, &[routine, first, &self.real(1), &self.place(Kind::Whole), "wholes"])
    }

    fn assignment(&mut self) -> String {
        if self.below(4) == 0 {
            return fill(self.syntax.assignment, &[&self.place(Kind::Real), &self.real(2)]);
        }
        let place = self.place(Kind::Whole);
        let value = match self.below(4) {
            0 => format!("{place} + {}", self.pick(&SMALL)),
            1 if self.carelessness > 0 => self.whole(2),
            _ => fill(self.syntax.remainder, &[&self.whole(2), self.pick(&["7", "16", "100", "1009"])]),
        };
        fill(self.syntax.assignment, &[&place, &value])
    }

    fn any_loop(&mut self, depth: u32) -> String {
        if self.counters == COUNTERS {
            return self.assignment();
        }
        match self.below(12) {
            0 => return self.counted_loop(Self::clearing),
            1 if self.syntax.has_one_number_type => return self.counted_loop(Self::dividing_out),
            2..=8 => return self.counted_loop(|this| this.statements(depth - 1)),
            _ => {}
        }
        let counter = self.pick(&["l0", "l1", "g0", "g1"]);
        let (first, relation, step) = match self.below(4) {
            0 => (self.bound(), ">", "(-1)"),
            1 => (self.pick(&SMALL).into(), self.pick(&self.syntax.relations[1..4]), self.pick(&["1", "1", "2", "g2"])),
            _ => ("1".into(), self.pick(&["<", "<="]), "1"),
        };
        let last = if relation == ">" { self.pick(&SMALL).into() } else { self.bound() };
        let element = (self.syntax.element)("wholes", counter);
        let mut body = self.statements(depth - 1);
        if step == "1" && self.below(2) == 0 {
            let within =
                fill(self.syntax.connectives[0], &[&format!("({counter} > 0)"), &format!("({counter} < {LENGTH})")]);
            body += &fill(
                self.syntax.choice,
                &[&within, &fill(self.syntax.assignment, &[&element, "g2"]), &self.assignment()],
            );
        }
        body += &fill(self.syntax.assignment, &[counter, &format!("{counter} + {step}")]);
        fill(self.syntax.assignment, &[counter, &first])
            + &fill(self.syntax.while_loop, &[&format!("({counter} {relation} {last})"), &body])
    }

    fn clearing(&mut self) -> String {
        let index = if self.below(3) == 0 { self.index(LENGTH) } else { format!("i{}", self.counters - 1) };
        fill(self.syntax.assignment, &[&(self.syntax.element)("wholes", &index), "0"])
    }

    /// Now and then the division is on the wrong side of the test, and leaves a fraction.
    fn dividing_out(&mut self) -> String {
        let (number, divisor) = (self.pick(&["l0", "g0"]), self.pick(&["2", "3", "i0"]));
        let relation = if self.below(4) == 0 { ">" } else { "<=" };
        let divides = format!("({} {relation} 0)", fill(self.syntax.remainder, &[number, divisor]));
        let [then, otherwise] = [format!("{number} / {divisor}"), format!("{number} + 1")]
            .map(|value| fill(self.syntax.assignment, &[number, &value]));
        fill(self.syntax.choice, &[&divides, &then, &otherwise])
    }

    /// Its counter stays within the arrays, unless a careless choice was made.
    fn counted_loop(&mut self, body: impl FnOnce(&mut Self) -> String) -> String {
        let low =
            if self.counters > 0 && self.below(4) == 0 { self.counter() } else { self.pick(&["1", "1", "2"]).into() };
        let (high, step) = (self.bound(), self.pick(&[1, 1, 1, 1, 2, -1, -3]));
        let counter = format!("i{}", self.counters);
        self.counters += 1;
        let body = body(self);
        self.counters -= 1;
        let (first, last) = if step > 0 { (low, high) } else { (high, low) };
        (self.syntax.counted_loop)(&counter, &first, &last, step, &body)
    }

    fn bound(&mut self) -> String {
        match self.below(5) {
            _ if self.is_careless() => self.whole(1),
            0 | 1 => format!("({} + 1)", self.bounded(1, LENGTH - 2)),
            _ => self.pick(&[FEW, FEW, 6, LENGTH - 2, LENGTH - 2]).to_string(),
        }
    }

    fn counter(&mut self) -> String {
        if self.counters == 0 { "1".into() } else { format!("i{}", self.below(self.counters as u64)) }
    }

    /// From 0 to one less than `end`.
    fn bounded(&mut self, depth: u32, end: i32) -> String {
        let value = self.whole(depth);
        fill(self.syntax.remainder, &[&fill(self.syntax.magnitude, &[&value]), &end.to_string()])
    }

    fn safe_index(&self, natural: &str, length: i32) -> String {
        format!("{} + {}", fill(self.syntax.remainder, &[natural, &length.to_string()]), self.syntax.first_index)
    }

    fn index(&mut self, length: i32) -> String {
        match self.below(8) {
            // With a variable in it, since a constant would be refused before the run.
            _ if self.is_careless() => format!("l0 + {}", self.whole(1)),
            0..=2 if length == LENGTH => self.counter(),
            3 if length == LENGTH => format!("{} + 1", self.counter()),
            4 if length == LENGTH => format!("{} - {}", LENGTH - 1, self.counter()),
            0..=2 => {
                let counter = self.counter();
                self.safe_index(&counter, length)
            }
            5 => format!("{} + {}", self.bounded(0, length), self.syntax.first_index),
            _ => (self.below(length as u64) as i32 + self.syntax.first_index).to_string(),
        }
    }

    fn place(&mut self, kind: Kind) -> String {
        let (has_structures, element) = (self.syntax.has_structures, self.syntax.element);
        match (kind, self.below(12)) {
            (Kind::Whole, 0..=2) => element("wholes", &self.index(LENGTH)),
            (Kind::Whole, 3) if has_structures => element("few", &self.index(FEW)),
            (Kind::Whole, 4) if has_structures => {
                fill(self.syntax.grid_element, &[&self.index(ROWS), &self.index(LENGTH)])
            }
            (Kind::Whole, 5) if has_structures && self.has_parameters => element("d", &self.index(LENGTH)),
            (Kind::Whole, 6) if has_structures && self.has_parameters => "c".into(),
            (Kind::Whole, _) => self.pick(&["g0", "g1", "g2", "l0", "l1"]).into(),
            (Kind::Real, 0..=2) => element("reals", &self.index(LENGTH)),
            (Kind::Real, 3..=6) if has_structures => {
                format!("{}.{}", self.pick(&["gp", "lp"]), self.pick(&self.syntax.fields))
            }
            (Kind::Real, _) => self.pick(&["h0", "h1", "x0"]).into(),
        }
    }

    fn whole(&mut self, depth: u32) -> String {
        if self.is_careless() {
            return if self.syntax.has_one_number_type && self.below(2) == 0 {
                self.pick(&ODD)
            } else {
                self.pick(&LARGE)
            }
            .into();
        }
        let syntax = self.syntax;
        match self.below(if depth == 0 { 7 } else { 18 }) {
            0 | 1 => self.pick(&SMALL).into(),
            2 | 3 => self.counter(),
            4 if self.has_parameters => "a".into(),
            4..=6 => self.place(Kind::Whole),
            7..=11 => {
                format!("({} {} {})", self.whole(depth - 1), self.pick(&["+", "+", "-", "*"]), self.whole(depth - 1))
            }
            12 | 13 => {
                let divisor = match self.below(3) {
                    _ if self.is_careless() => self.place(Kind::Whole),
                    0 => format!("({} + 1)", self.bounded(0, 9)),
                    _ => self.pick(&["2", "3", "8", "10", "(-4)"]).into(),
                };
                fill(self.pick(&[syntax.remainder, syntax.quotient]), &[&self.whole(depth - 1), &divisor])
            }
            14 => fill(self.pick(&[syntax.magnitude, "(-$0)"]), &[&self.whole(depth - 1)]),
            15 => fill(self.pick(syntax.roundings), &[&self.real(depth - 1)]),
            _ => fill(self.pick(syntax.whole_extras), &[&self.whole(depth - 1), &self.whole(0)]),
        }
    }

    fn real(&mut self, depth: u32) -> String {
        match self.below(if depth == 0 { 5 } else { 11 }) {
            0 => self.pick(&REALS).into(),
            1 => fill(self.syntax.to_real, &[&self.whole(depth)]),
            2 if self.has_parameters => "b".into(),
            2..=4 => self.place(Kind::Real),
            5..=7 => format!("({} {} {})", self.real(depth - 1), self.pick(&["+", "-", "+", "-", "*"]), self.real(0)),
            8 | 9 => format!(
                "({} / {})",
                self.real(depth - 1),
                if self.is_careless() { self.place(Kind::Real) } else { self.pick(&REALS[1..]).into() }
            ),
            _ => fill(self.pick(self.syntax.real_functions), &[&self.real(depth - 1)]),
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let relation = self.pick(&self.syntax.relations);
        match self.below(if depth == 0 { 4 } else { 6 }) {
            0 => format!("({} {relation} {})", self.real(1), self.real(0)),
            1..=3 => format!("({} {relation} {})", self.whole(1), self.whole(0)),
            _ => fill(self.pick(self.syntax.connectives), &[&self.condition(0), &self.condition(0)]),
        }
    }
}

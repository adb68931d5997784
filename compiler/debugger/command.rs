//! What can be typed at the debugger's prompt.

pub const HELP: &str = "\
break PLACE [if CONDITION]   b    stop at LINE, FILE:LINE or ROUTINE; alone, list the breakpoints
delete [NUMBER]              d    remove one breakpoint, or all
continue                     c    run on
step                         s    run one statement, into routines
next                         n    run one statement, over routines
finish                       f    run to the end of this routine
back                              run the statement before backwards (RAPID)
where                        bt   the call chain
frame NUMBER                      look at the data of a caller
list                         l    the source round here
print NAME                   p    a signal or data, such as p10.trans.x or slots{3}
set NAME = VALUE                  change a signal or data
locals, signals, tasks            list them
arm                               where each arm is
quit                         q
An empty line repeats the last step.
";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Continue,
    Step,
    Next,
    Finish,
    Back,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command<'a> {
    Go(Stride),
    Break { place: &'a str, condition: Option<&'a str> },
    Breakpoints,
    Delete(Option<usize>),
    Where,
    Frame(usize),
    List,
    Print(&'a str),
    Set { name: &'a str, value: &'a str },
    Locals,
    Signals,
    Tasks,
    Arm,
    Help,
    Quit,
}

impl<'a> Command<'a> {
    pub fn parse(line: &'a str) -> Result<Self, String> {
        let (word, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        let rest = rest.trim();
        let number = || rest.parse().map_err(|_| format!("`{word}` takes a number"));
        Ok(match (word.to_lowercase().as_str(), rest) {
            ("continue" | "c" | "run" | "r", "") => Self::Go(Stride::Continue),
            ("step" | "s", "") => Self::Go(Stride::Step),
            ("next" | "n", "") => Self::Go(Stride::Next),
            ("finish" | "f", "") => Self::Go(Stride::Finish),
            ("back", "") => Self::Go(Stride::Back),
            ("break" | "b", "") => Self::Breakpoints,
            ("break" | "b", _) => match rest.split_once(" if ") {
                Some((place, condition)) => Self::Break { place: place.trim(), condition: Some(condition) },
                None => Self::Break { place: rest, condition: None },
            },
            ("delete" | "d", "") => Self::Delete(None),
            ("delete" | "d", _) => Self::Delete(Some(number()?)),
            ("where" | "bt" | "backtrace", "") => Self::Where,
            ("frame", _) => Self::Frame(number()?),
            ("list" | "l", "") => Self::List,
            ("print" | "p", "") => return Err("write `print NAME`".into()),
            ("print" | "p", _) => Self::Print(rest),
            ("set", _) => {
                let (name, value) = rest.split_once('=').ok_or("write `set NAME = VALUE`")?;
                Self::Set { name: name.trim_end_matches(':').trim(), value: value.trim() }
            }
            ("locals", "") => Self::Locals,
            ("signals", "") => Self::Signals,
            ("tasks", "") => Self::Tasks,
            ("arm", "") => Self::Arm,
            ("help" | "h" | "?", _) => Self::Help,
            ("quit" | "q" | "exit", "") => Self::Quit,
            _ => return Err(format!("`{}` is no command; `help` lists them", line.trim())),
        })
    }
}

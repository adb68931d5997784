//! `taktc explain`

use taktc_runtime::launch::Refusal;
use taktc_runtime::outcome::Exit;

use super::print;
use crate::diagnostic::{Code, shared};
use crate::dialect::FRONT_ENDS;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  taktc explain
  taktc explain E0001")]
pub(super) struct Explain {
    /// A code such as E0001. Without one, all are listed
    code: Option<String>,
}

fn all_codes() -> Vec<&'static Code> {
    let lists = FRONT_ENDS.iter().flat_map(|front_end| front_end.codes).chain([&shared::ALL]);
    let mut codes: Vec<&Code> = lists.copied().flatten().copied().collect();
    codes.sort_by_key(|code| (&code.id[1..], code.id));
    codes
}

/// The lines of a documentation comment each begin with a space.
fn lines(code: &Code) -> impl Iterator<Item = &str> {
    code.explanation.lines().map(|line| line.strip_prefix(' ').unwrap_or(line))
}

impl Explain {
    pub fn execute(self) -> Result<Exit, Refusal> {
        let Some(wanted) = self.code else {
            let title = |code: &Code| format!("{}  {}\n", code.id, lines(code).next().unwrap_or_default());
            return print(all_codes().into_iter().map(title).collect::<String>());
        };
        let code = all_codes().into_iter().find(|code| code.id.eq_ignore_ascii_case(&wanted) || code.id[1..] == wanted);
        let code =
            code.ok_or_else(|| Refusal::usage(format!("there is no code {wanted}; `taktc explain` lists them")))?;
        print(format!("{}: {}\n", code.id, lines(code).collect::<Vec<_>>().join("\n")))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_code_is_used_twice() {
        for pair in super::all_codes().windows(2) {
            assert_ne!(pair[0].id, pair[1].id);
        }
    }
}

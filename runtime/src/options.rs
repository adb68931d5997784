//! The options of a run. `taktc run`, `taktc cycle` and a built executable share them.

use std::path::PathBuf;

use crate::time::Time;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Run options")]
pub struct RunOptions {
    /// The cell: signals, rules and the robot [default: cell.toml beside the program]
    #[arg(long, value_name = "FILE")]
    pub cell: Option<PathBuf>,
    /// A model from `taktc robots`, or a model file [default: the cell's, the backup's, or the smallest that reaches]
    #[arg(long, value_name = "MODEL")]
    pub robot: Option<String>,
    /// The first value of a signal or of global data
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// End at once each wait on an input that no rule drives
    #[arg(long)]
    pub assume_inputs: bool,
    /// Stop after S seconds of virtual time
    #[arg(long, value_name = "S", value_parser = moment)]
    pub until: Option<Time>,
    /// Keep pace with the wall clock
    #[arg(long)]
    pub realtime: bool,
    /// Write joints, tool position and signals over time
    #[arg(long, value_name = "FILE.csv")]
    pub trace: Option<PathBuf>,
    /// Where the program's files are read and written [default: read beside the program, write to a scratch copy]
    #[arg(long, value_name = "DIR")]
    pub home: Option<PathBuf>,
    /// Load persistent data from this file, and save it there at the end
    #[arg(long, value_name = "FILE")]
    pub state: Option<PathBuf>,
    /// Use the addresses that the program names [default: every address means loopback]
    #[arg(long)]
    pub allow_network: bool,
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().into(), value.into()))
}

/// Reads an option that is a number of seconds.
pub fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.trim().parse::<f64>().ok().filter(|seconds| seconds.is_finite() && *seconds >= 0.0);
    seconds.ok_or_else(|| "write a number of seconds, such as 12.5".into())
}

pub fn moment(text: &str) -> Result<Time, String> {
    seconds(text).map(Time::from_seconds)
}

//! The options of `taktc cycle`, which a built executable takes along with `--cycle`.

use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Report options")]
pub struct CycleOptions {
    /// Write the report as one JSON document
    #[arg(long)]
    pub json: bool,
    /// Also write a page with a timeline, the path in 3D, plots and the source
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Give the minimum, mean and maximum time per call of this routine
    #[arg(long, value_name = "NAME")]
    pub routine: Option<String>,
    /// Exit 5 if the cycle, or with --routine any call, takes longer than S seconds
    #[arg(long, value_name = "S", value_parser = crate::options::seconds)]
    pub max_time: Option<f64>,
    /// Exit 5 if the cycle is slower than in this earlier --json report, and name the lines that got slower
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// How much slower than the baseline the cycle may be [default: 1]
    #[arg(long, value_name = "PERCENT", value_parser = percent, requires = "baseline")]
    pub tolerance: Option<f64>,
}

fn percent(text: &str) -> Result<f64, String> {
    let number = text.trim().trim_end_matches('%').trim_end().parse::<f64>().ok();
    number.filter(|number| number.is_finite() && *number >= 0.0).ok_or_else(|| "write a percentage, such as 2.5".into())
}

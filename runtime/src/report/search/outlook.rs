//! Whether a program that repeats itself is working towards an end, judged by the margins of its comparisons.

use crate::controller::Controller;
use crate::report::probes::read_margins;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    /// Every comparison is back where it was: nothing that the program decides by has changed.
    Settled,
    /// Some change, but none is heading for a different result.
    Drifting,
    /// A comparison will come out differently, as a counter's does that has a limit; or one was made for the first time.
    Approaching,
}

#[derive(Default)]
pub struct Outlook {
    first: Vec<f64>,
    last: Vec<f64>,
    /// Whether each has ever grown, or passed through zero.
    has_receded: Vec<bool>,
    spare: Vec<f64>,
    /// How many looks there have been since the first.
    steps: u64,
}

impl Outlook {
    pub fn look(&mut self, controller: &Controller) {
        let mut margins = std::mem::take(&mut self.spare);
        margins.clear();
        read_margins(controller, &mut margins);
        // A queue that runs empty is the end of a loop which the program itself has long left.
        margins.extend(controller.arms().iter().map(|arm| arm.planner.queued() as f64));
        self.take(margins);
    }

    fn take(&mut self, margins: Vec<f64>) {
        if self.first.len() == margins.len() && !self.last.is_empty() {
            for ((has_receded, before), now) in self.has_receded.iter_mut().zip(&self.last).zip(&margins) {
                *has_receded |= now.abs() > before.abs() || now * before < 0.0;
            }
            self.steps += 1;
        } else {
            (self.first, self.has_receded) = (margins.clone(), vec![false; margins.len()]);
        }
        self.spare = std::mem::replace(&mut self.last, margins);
    }

    /// Starts anew from the last look.
    pub fn restart(&mut self) {
        self.first.clone_from(&self.last);
        self.has_receded.fill(false);
        self.steps = 0;
    }

    /// A margin that needs more than `reach` further steps to close is taken never to do so.
    pub fn trend(&self, reach: f64) -> Trend {
        let mut trend = Trend::Settled;
        for ((first, last), &has_receded) in self.first.iter().zip(&self.last).zip(&self.has_receded) {
            let gain = first.abs() - last.abs();
            let is_new = first.is_nan() && !last.is_nan();
            if is_new || !has_receded && gain > 0.0 && last.abs() / gain * self.steps as f64 <= reach {
                return Trend::Approaching;
            }
            if first.to_bits() != last.to_bits() {
                trend = Trend::Drifting;
            }
        }
        trend
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trend(margins: &[f64]) -> Trend {
        let mut outlook = Outlook::default();
        margins.iter().for_each(|&margin| outlook.take(vec![7.0, margin]));
        outlook.trend(1e6)
    }

    #[test]
    fn tells_a_counter_with_a_limit_from_one_without() {
        assert_eq!(trend(&[-1000.0, -999.0, -999.0, -998.0]), Trend::Approaching);
        assert_eq!(trend(&[-2e9, -2e9 + 1.0]), Trend::Drifting);
        assert_eq!(trend(&[1.0, 2.0, 3.0]), Trend::Drifting);
        assert_eq!(trend(&[-2.0, -1.0, -3.0, -2.0]), Trend::Settled);
        assert_eq!(trend(&[f64::NAN, f64::NAN]), Trend::Settled);
        assert_eq!(trend(&[f64::NAN, -4.0]), Trend::Approaching);
    }
}

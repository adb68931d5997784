//! Finds the pattern that a sequence of moves, or of a task's waits and outputs, has settled into.

use crate::image::SiteId;
use crate::time::Time;

/// With more beats than this, the older half is forgotten.
const MOST_BEATS: usize = 1 << 20;
/// Up to this many beats the pattern is sought after each one, and later each time they have grown by a quarter.
const FEW_BEATS: usize = 128;

#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub site: SiteId,
    /// Tells apart what one statement does from time to time, such as its targets on a pallet.
    pub detail: u32,
    pub time: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// There is no pattern, or this beat broke it.
    Off,
    Within,
    EndsLap,
}

#[derive(Clone, Copy, Debug)]
struct Pattern {
    period: usize,
    /// How many beats of the current lap have come.
    done: usize,
    first_lap_end: Time,
    beats_since: u64,
}

#[derive(Default)]
pub struct Rhythm {
    beats: Vec<Beat>,
    pattern: Option<Pattern>,
    next_search: usize,
    /// Whether beats of one statement count as equal.
    is_loose: bool,
}

impl Rhythm {
    pub fn new(is_loose: bool) -> Self {
        Self { is_loose, ..Self::default() }
    }

    fn are_equal(&self, a: &Beat, b: &Beat) -> bool {
        a.site == b.site && (self.is_loose || a.detail == b.detail)
    }

    pub fn push(&mut self, beat: Beat) -> Fit {
        if self.beats.len() >= MOST_BEATS.max(2 * self.period()) {
            self.beats.drain(..self.beats.len() / 2);
            self.next_search /= 2;
        }
        let expected = self.pattern.map(|pattern| self.beats[self.beats.len() - pattern.period]);
        self.beats.push(beat);
        match expected {
            Some(expected) if !self.are_equal(&expected, &beat) => self.pattern = None,
            Some(_) => self.pattern.iter_mut().for_each(|pattern| {
                (pattern.done, pattern.beats_since) = ((pattern.done + 1) % pattern.period, pattern.beats_since + 1);
            }),
            None if self.beats.len() >= self.next_search => {
                let length = self.beats.len();
                self.next_search = if length < FEW_BEATS { 0 } else { length + length / 4 };
                self.pattern = self.find_pattern();
            }
            None => {}
        }
        match self.pattern {
            None => Fit::Off,
            Some(Pattern { done: 0, .. }) => Fit::EndsLap,
            Some(_) => Fit::Within,
        }
    }

    /// The period of the longest tail that repeats at least twice, if that tail is at least half of all. A short
    /// pattern inside a long one thus holds only until the long one has shown itself.
    fn find_pattern(&self) -> Option<Pattern> {
        let (beats, count) = (&self.beats, self.beats.len());
        let back = |steps: usize| &beats[count - 1 - steps];
        // The usual case on a long path, where no move comes twice.
        beats[..count - 1].iter().rfind(|earlier| self.are_equal(earlier, back(0)))?;
        // Knuth, Morris and Pratt's prefix function of the reversed beats.
        let (mut borders, mut tail) = (vec![0u32; count], None);
        for index in 1..count {
            let mut border = borders[index - 1] as usize;
            while border > 0 && !self.are_equal(back(index), back(border)) {
                border = borders[border - 1] as usize;
            }
            border += usize::from(self.are_equal(back(index), back(border)));
            borders[index] = border as u32;
            if 2 * border > index {
                tail = Some((index + 1, index + 1 - border));
            }
        }
        let (length, period) = tail.filter(|(length, _)| 2 * length >= count)?;
        // The first lap sets out from elsewhere, yet begins with the statement that users take for the first.
        let mut start = count - length;
        while start > 0
            && beats[start - 1].site == beats[start - 1 + period].site
            && count - length - start + 1 < period
        {
            start -= 1;
        }
        let (first_lap_end, beats_since) = (beats[start + period - 1].time, (count - start - period) as u64);
        Some(Pattern { period, done: (count - start) % period, first_lap_end, beats_since })
    }

    /// The beats in a lap; 0 without a pattern.
    pub fn period(&self) -> usize {
        self.pattern.map_or(0, |pattern| pattern.period)
    }

    /// The mean time of a lap so far.
    pub fn lap_seconds(&self) -> f64 {
        let (Some(pattern), Some(last)) = (self.pattern, self.beats.last()) else { return 0.0 };
        (last.time - pattern.first_lap_end).as_secs_f64() * pattern.period as f64 / pattern.beats_since.max(1) as f64
    }

    pub fn first_lap_end(&self) -> Time {
        self.pattern.map_or(Time::START, |pattern| pattern.first_lap_end)
    }

    /// Takes so many laps for one. Call it at the end of a lap.
    pub fn widen(&mut self, laps: usize) -> bool {
        let Some(pattern) = &mut self.pattern else { return false };
        let (period, more) = (pattern.period * laps, pattern.period * (laps - 1));
        let Some(index) = (self.beats.len() + more).checked_sub(1 + pattern.beats_since as usize) else { return false };
        let Some(end) = self.beats.get(index).filter(|_| period <= self.beats.len()) else { return false };
        let beats_since = pattern.beats_since - more as u64;
        *pattern = Pattern { period, done: beats_since as usize % period, first_lap_end: end.time, beats_since };
        true
    }

    /// Keeps only what it takes to follow the pattern.
    pub fn forget_history(&mut self) {
        let period = self.period();
        if period > 0 && self.beats.len() > 2 * period + FEW_BEATS {
            self.beats.drain(..self.beats.len() - period);
            self.next_search = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn period_after(sites: impl IntoIterator<Item = u32>) -> usize {
        let mut rhythm = Rhythm::default();
        for site in sites {
            rhythm.push(Beat { site: SiteId(site), detail: 0, time: Time::START });
        }
        rhythm.period()
    }

    #[test]
    fn a_short_pattern_gives_way_to_the_long_one_round_it() {
        let pallet: Vec<u32> = [1, 2, 3].repeat(50).into_iter().chain([4]).collect();
        assert_eq!(period_after(pallet[..100].iter().copied()), 3);
        assert_eq!(period_after(pallet.repeat(4)), pallet.len());
        assert_eq!(period_after(1..1000), 0);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 64, ..Default::default() })]

        #[test]
        fn finds_the_shortest_period(start in prop::collection::vec(0..4u32, 0..20), lap in prop::collection::vec(0..4u32, 1..20)) {
            let repeats = |period: &usize| lap.len() % period == 0 && lap.chunks(*period).all(|chunk| chunk == &lap[..*period]);
            let shortest = (1..).find(repeats).unwrap();
            prop_assert_eq!(period_after(start.into_iter().chain(lap.repeat(100))), shortest);
        }
    }
}

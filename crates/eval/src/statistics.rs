//! Means, intervals and tests.

/// The 97.5th percentile of the normal distribution, and of Student's t for 1 to 10 degrees of
/// freedom.
const NORMAL: f64 = 1.959_964;
const STUDENT_T: [f64; 10] =
    [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |sum, value| sum + value) / values.len().max(1) as f64
}

/// Half the width of the 95% interval of the mean, by Student's t.
pub(crate) fn half_width(values: &[f64]) -> Option<f64> {
    let freedom = values.len().checked_sub(1)?;
    let degrees = freedom as f64;
    // Past the table, Fisher's expansion around the normal quantile is right to three digits.
    let expansion = NORMAL + 2.372_3 / degrees + 2.822_5 / degrees.powi(2);
    let t = STUDENT_T.get(freedom.checked_sub(1)?).copied().unwrap_or(expansion);
    let centre = mean(values);
    let variance = values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / degrees;
    Some(t * (variance / values.len() as f64).sqrt())
}

/// Wilson's 95% interval of a share, which stays inside 0 to 1 even for none or all.
pub(crate) fn wilson(part: f64, whole: f64) -> Option<[f64; 2]> {
    let (share, pull) = (part / whole, NORMAL * NORMAL / whole);
    let half = (pull * share * (1.0 - share) + pull * pull / 4.0).sqrt();
    let end = |sign: f64| ((share + pull / 2.0 + sign * half) / (1.0 + pull)).clamp(0.0, 1.0);
    (whole > 0.0).then(|| [end(-1.0), end(1.0)])
}

/// The chance that `k` of `samples`, drawn without replacement, include one of the `right` ones.
pub(crate) fn pass_at(k: usize, right: usize, samples: usize) -> f64 {
    let wrong = samples.saturating_sub(right);
    let misses = (0..k).map(|drawn| wrong.saturating_sub(drawn) as f64 / (samples - drawn) as f64);
    1.0 - misses.product::<f64>()
}

/// Two runs compared program by program.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Paired {
    /// The programs that both have.
    pub programs: usize,
    /// Those on which the second did better.
    pub won: usize,
    /// Those on which it did worse.
    pub lost: usize,
    /// The mean of its result less the first's.
    pub difference: f64,
    /// Half the width of that mean's 95% interval, given two programs or more.
    pub ci95: Option<f64>,
    /// The two-sided p-value of the exact sign test, which for one repeat is McNemar's.
    pub p: f64,
}

impl Paired {
    /// Compares each program's results in the first run and the second.
    pub fn of(pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let differences: Vec<f64> =
            pairs.into_iter().map(|(first, second)| second - first).collect();
        let won = differences.iter().filter(|it| **it > 0.0).count();
        let lost = differences.iter().filter(|it| **it < 0.0).count();
        // In logarithms, since two to the power of a thousand programs is no number.
        let (mut term, mut tail) = (-((won + lost) as f64) * 2_f64.ln(), 0.0);
        for count in 0..=won.min(lost) {
            tail += term.exp();
            term += ((won + lost - count) as f64 / (count + 1) as f64).ln();
        }
        let (difference, ci95) = (mean(&differences), half_width(&differences));
        Self { programs: differences.len(), won, lost, difference, ci95, p: (2.0 * tail).min(1.0) }
    }

    /// Whether chance alone gives such a difference less than one time in twenty.
    pub fn is_significant(&self) -> bool {
        self.p < 0.05
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_follow_students_t() {
        assert_eq!(half_width(&[]), None);
        assert_eq!(half_width(&[4.0]), None);
        assert_eq!(half_width(&[4.0, 4.0]), Some(0.0));
        // Three values with a standard deviation of 2: 4.303 * 2 / sqrt(3).
        assert!((half_width(&[398.0, 400.0, 402.0]).unwrap() - 4.969).abs() < 1e-3);
        // Twenty values with a variance of 20 / 19, for which t is 2.093.
        let values = [[-1.0, 1.0]; 10].concat();
        assert!((half_width(&values).unwrap() - 2.093 / 19_f64.sqrt()).abs() < 1e-3);
    }

    #[test]
    fn shares_have_wilsons_interval() {
        let close =
            |found: [f64; 2], known: [f64; 2]| (0..2).all(|i| (found[i] - known[i]).abs() < 1e-3);
        assert!(close(wilson(5.0, 10.0).unwrap(), [0.2366, 0.7634]));
        assert!(close(wilson(0.0, 20.0).unwrap(), [0.0, 0.1611]));
        assert_eq!(wilson(0.0, 0.0), None);
    }

    #[test]
    fn pass_at_k_counts_the_draws_that_have_a_right_sample() {
        // Of the six pairs among four samples, three have the one right sample.
        assert_eq!([1, 2, 4].map(|k| pass_at(k, 1, 4)), [0.25, 0.5, 1.0]);
        assert_eq!(pass_at(4, 0, 4), 0.0);
    }

    #[test]
    fn only_programs_that_differ_make_a_difference_significant() {
        let paired = |won, lost| {
            Paired::of(
                [[(0.0, 1.0)].repeat(won), [(1.0, 0.0)].repeat(lost), [(1.0, 1.0)].repeat(9)]
                    .concat(),
            )
        };
        // Eleven of the 1,024 ways for ten coins to fall have at most one tail.
        assert!((paired(9, 1).p - 22.0 / 1024.0).abs() < 1e-12);
        assert_eq!([paired(0, 0).p, paired(3, 3).p], [1.0, 1.0]);
        assert!(!paired(5, 0).is_significant() && paired(0, 6).is_significant());
        assert!(paired(1100, 900).is_significant() && !paired(1010, 990).is_significant());
    }
}

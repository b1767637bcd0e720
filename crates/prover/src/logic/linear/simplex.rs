//! Finds a rational point within some bounds, or bounds that have none.
//!
//! This is the revised simplex method of Dutertre and de Moura's solver. As many forms as there are
//! variables serve as coordinates, and only the variables are written in them. So a pivot costs the
//! same however many bounds there are. All numbers are integers over one denominator (Bareiss).

use super::{Bound, Form, Reasons, Stop, dot, mul_add};

#[derive(Clone, Copy)]
struct Limit {
    value: i128,
    reasons: Reasons,
}

pub struct Simplex {
    /// The lower and the upper limit of each form.
    limits: Vec<[Option<Limit>; 2]>,
    /// The limits that were replaced.
    trail: Vec<(usize, bool, Option<Limit>)>,
    /// The forms that are coordinates, each with its value.
    basis: Vec<(usize, i128)>,
    /// Each variable in the coordinates, times the denominator.
    matrix: Vec<Vec<i128>>,
    /// The value of each variable, times the denominator.
    pub point: Vec<i128>,
    pub denominator: i128,
    /// Roughly the multiplications so far.
    pub steps: u64,
}

/// `a / b`, where nothing is left over.
#[inline]
fn divided(a: i128, b: i128) -> i128 {
    match (i64::try_from(a), i64::try_from(b)) {
        _ if b == 1 => a,
        (Ok(a), Ok(b @ 1..)) => (a / b).into(),
        _ => a / b,
    }
}

impl Simplex {
    /// Starts at the origin. `units` are the forms of the single variables.
    pub fn new(units: &[usize]) -> Self {
        let count = units.len();
        let unit = |index: usize| (0..count).map(|it| i128::from(it == index)).collect();
        Self {
            limits: Vec::new(),
            trail: Vec::new(),
            basis: units.iter().map(|form| (*form, 0)).collect(),
            matrix: (0..count).map(unit).collect(),
            point: vec![0; count],
            denominator: 1,
            steps: 0,
        }
    }

    fn limit(&self, form: usize, is_upper: bool) -> Option<Limit> {
        self.limits.get(form)?[usize::from(is_upper)]
    }

    /// Why `bound` cannot hold, if the opposite limit of its own form says so.
    pub fn denial(&self, bound: Bound) -> Option<Reasons> {
        let other = self.limit(bound.form, !bound.is_upper)?;
        let is_past =
            if bound.is_upper { other.value > bound.limit } else { other.value < bound.limit };
        is_past.then_some(other.reasons)
    }

    pub fn assume(&mut self, bound: Bound, reasons: Reasons) -> Result<(), Stop> {
        if let Some(others) = self.denial(bound) {
            return Err(Stop::Conflict(reasons | others));
        }
        let Bound { form, is_upper, limit } = bound;
        let old = self.limit(form, is_upper);
        if old.is_none_or(|old| if is_upper { limit < old.value } else { limit > old.value }) {
            self.limits.resize(self.limits.len().max(form + 1), [None; 2]);
            self.limits[form][usize::from(is_upper)] = Some(Limit { value: limit, reasons });
            self.trail.push((form, is_upper, old));
        }
        Ok(())
    }

    /// A place in the assumptions to go back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (form, is_upper, old) in self.trail.drain(mark..).rev() {
            self.limits[form][usize::from(is_upper)] = old;
        }
    }

    /// Whether the point is within `bound`.
    pub fn meets(&self, forms: &[Form], bound: Bound) -> Result<bool, Stop> {
        let excess =
            mul_add(-self.denominator, bound.limit, dot(&forms[bound.form], &self.point)?)?;
        Ok(if bound.is_upper { excess <= 0 } else { excess >= 0 })
    }

    /// The forms that can have only one value, and then those that hold the point where it is.
    pub fn tight(&self) -> impl Iterator<Item = usize> {
        let values = |form: usize| [false, true].map(|it| self.limit(form, it).map(|it| it.value));
        let is_fixed = move |form: &usize| matches!(values(*form), [Some(a), Some(b)] if a == b);
        let touching =
            self.basis.iter().filter(move |(form, at)| values(*form).contains(&Some(*at)));
        let touching = touching.map(|it| it.0).filter(move |form| !is_fixed(form));
        (0..self.limits.len()).filter(is_fixed).chain(touching)
    }

    /// Moves the point to within all limits, unless that takes more than `most_steps` in all.
    pub fn settle(&mut self, forms: &[Form], most_steps: u64) -> Result<(), Stop> {
        for column in 0..self.basis.len() {
            let (form, value) = self.basis[column];
            let low = self.limit(form, false).map_or(value, |it| it.value.max(value));
            let within = self.limit(form, true).map_or(low, |it| it.value.min(low));
            if within != value {
                let shift = mul_add(-1, value, within)?;
                for (point, row) in self.point.iter_mut().zip(&self.matrix) {
                    *point = mul_add(row[column], shift, *point)?;
                }
                self.basis[column].1 = within;
            }
        }
        let mut row = vec![0; self.basis.len()];
        for round in 0.. {
            let Some(broken) = self.first_broken(forms)? else { break };
            if self.steps > most_steps {
                return Err(Stop::GaveUp);
            }
            row.fill(0);
            for &(variable, factor) in &forms[broken.form] {
                for (sum, entry) in row.iter_mut().zip(&self.matrix[variable]) {
                    *sum = mul_add(factor, *entry, *sum)?;
                }
            }
            // Small pivots keep the numbers small. Bland's rule, which takes over, cannot cycle.
            let is_early = round < 2 * row.len();
            let movable = (0..row.len()).filter(|column| {
                row[*column] != 0 && self.blocker(*column, row[*column], broken).is_none()
            });
            let rank =
                |column: &usize| (is_early.then(|| row[*column].abs()), self.basis[*column].0);
            match movable.min_by_key(rank) {
                Some(column) => self.pivot(forms, broken, &row, column)?,
                None => return Err(self.conflict(forms, broken, &row)),
            }
        }
        Ok(())
    }

    fn first_broken(&mut self, forms: &[Form]) -> Result<Option<Bound>, Stop> {
        for (form, limits) in self.limits.iter().enumerate() {
            if limits.iter().all(Option::is_none) {
                continue;
            }
            self.steps += 2 + forms[form].len() as u64;
            let value = dot(&forms[form], &self.point)?;
            for (limit, is_upper) in limits.iter().zip([false, true]) {
                let Some(Limit { value: limit, .. }) = *limit else { continue };
                let excess = mul_add(-self.denominator, limit, value)?;
                if if is_upper { excess > 0 } else { excess < 0 } {
                    return Ok(Some(Bound { form, is_upper, limit }));
                }
            }
        }
        Ok(None)
    }

    /// The bound that keeps a coordinate, which has `factor` in the form of `broken`, from mending it.
    fn blocker(&self, column: usize, factor: i128, broken: Bound) -> Option<Bound> {
        let ((form, limit), is_upper) = (self.basis[column], (factor > 0) != broken.is_upper);
        (self.limit(form, is_upper)?.value == limit).then_some(Bound { form, is_upper, limit })
    }

    /// Makes the form of `broken`, which is `row` in the old coordinates, one of the new.
    fn pivot(
        &mut self,
        forms: &[Form],
        broken: Bound,
        row: &[i128],
        at: usize,
    ) -> Result<(), Stop> {
        let (old, new, sign) = (self.denominator, row[at].abs(), row[at].signum());
        let lack = mul_add(old, broken.limit, -dot(&forms[broken.form], &self.point)?)?;
        for (entries, point) in self.matrix.iter_mut().zip(&mut self.point) {
            let lever = entries[at] * sign;
            if lever == 0 && new == old {
                continue;
            }
            self.steps += entries.len() as u64;
            for (entry, factor) in entries.iter_mut().zip(row) {
                if *entry != 0 || (lever != 0 && *factor != 0) {
                    *entry = divided(mul_add(*entry, new, mul_add(-lever, *factor, 0)?)?, old);
                }
            }
            entries[at] = lever;
            *point = divided(mul_add(*point, new, mul_add(lever, lack, 0)?)?, old);
        }
        (self.basis[at], self.denominator) = ((broken.form, broken.limit), new);
        Ok(())
    }

    /// What `broken` and the bounds that block it rest on. Nothing of the tableau is trusted here.
    fn conflict(&self, forms: &[Form], broken: Bound, row: &[i128]) -> Stop {
        let blocker = |(column, factor): (usize, &i128)| {
            Some((self.blocker(column, *factor, broken)?, factor.abs())).filter(|it| it.1 != 0)
        };
        let weighted =
            row.iter().enumerate().filter_map(blocker).chain([(broken, self.denominator)]);
        let (mut sum, mut most, mut reasons) = (vec![0; self.point.len()], 0, 0);
        let mut add = |(bound, weight): (Bound, i128)| {
            let limit = self.limit(bound.form, bound.is_upper).filter(|_| weight > 0);
            let limit = limit.ok_or(Stop::GaveUp)?;
            let weight = if bound.is_upper { weight } else { -weight };
            for &(variable, factor) in &forms[bound.form] {
                sum[variable] = mul_add(weight, factor, sum[variable])?;
            }
            most = mul_add(weight, limit.value, most)?;
            reasons |= limit.reasons;
            Ok::<_, Stop>(())
        };
        // Farkas: the bounds add up to `0 <= most`.
        let is_added = weighted.into_iter().try_for_each(&mut add).is_ok();
        let is_absurd = is_added && most < 0 && sum.iter().all(|it| *it == 0);
        debug_assert!(is_absurd || !is_added);
        if is_absurd { Stop::Conflict(reasons) } else { Stop::GaveUp }
    }
}

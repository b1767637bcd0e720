//! Sets of integers, as unions of intervals.

use loopmint_syntax::BinaryOp;

/// These two stand for "no bound".
pub(crate) const LOWEST: i128 = i128::MIN;
pub(crate) const HIGHEST: i128 = i128::MAX;

const MAX_INTERVALS: usize = 64;

/// Closed intervals in ascending order, with a gap between any two.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Values(Vec<(i128, i128)>);

impl Values {
    pub fn between(low: i128, high: i128) -> Self {
        Self::of(vec![(low, high)])
    }

    pub fn only(value: i128) -> Self {
        Self::between(value, value)
    }

    /// The `x` for which `x op 0` holds.
    pub fn comparing_to_zero(op: BinaryOp) -> Self {
        match op {
            BinaryOp::Lt => Self::between(LOWEST, -1),
            BinaryOp::Le => Self::between(LOWEST, 0),
            BinaryOp::Gt => Self::between(1, HIGHEST),
            BinaryOp::Ge => Self::between(0, HIGHEST),
            BinaryOp::Eq => Self::only(0),
            _ => Self::only(0).complement(),
        }
    }

    fn of(mut intervals: Vec<(i128, i128)>) -> Self {
        intervals.retain(|(low, high)| low <= high);
        intervals.sort_unstable();
        intervals.dedup_by(|next, last| {
            let touches = next.0 <= last.1.saturating_add(1);
            if touches {
                last.1 = last.1.max(next.1);
            }
            touches
        });
        Self(intervals)
    }

    pub fn intervals(&self) -> &[(i128, i128)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_everything(&self) -> bool {
        self.0 == [(LOWEST, HIGHEST)]
    }

    /// Its one member, if it has no other.
    pub fn single(&self) -> Option<i128> {
        match self.0[..] {
            [(low, high)] if low == high => Some(low),
            _ => None,
        }
    }

    /// The set itself, or the interval around it if it has too many gaps to be of use.
    pub fn bounded(self) -> Self {
        match self.0[..] {
            [(low, _), .., (_, high)] if self.0.len() > MAX_INTERVALS => Self::between(low, high),
            _ => self,
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::of([&self.0[..], &other.0].concat())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.complement().union(&other.complement()).complement()
    }

    pub fn complement(&self) -> Self {
        let (mut gaps, mut next) = (Vec::new(), Some(LOWEST));
        for &(low, high) in &self.0 {
            gaps.extend(next.zip(low.checked_sub(1)));
            next = high.checked_add(1);
        }
        gaps.extend(next.map(|low| (low, HIGHEST)));
        Self(gaps)
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().all(|inner| other.0.iter().any(|o| o.0 <= inner.0 && inner.1 <= o.1))
    }

    /// The `x` for which `scale * x + constant` is a member. `scale` is not zero.
    pub fn preimage(&self, scale: i128, constant: i128) -> Self {
        let size = scale.abs();
        let solve = |&(low, high): &(i128, i128)| {
            let up = |bound: i128| -(constant.saturating_sub(bound)).div_euclid(size);
            let down = |bound: i128| bound.saturating_sub(constant).div_euclid(size);
            let (low, high) =
                ((low != LOWEST).then(|| up(low)), (high != HIGHEST).then(|| down(high)));
            let (low, high) = match scale > 0 {
                true => (low, high),
                false => (high.map(i128::saturating_neg), low.map(i128::saturating_neg)),
            };
            (low.unwrap_or(LOWEST), high.unwrap_or(HIGHEST))
        };
        Self::of(self.0.iter().map(solve).collect())
    }

    /// Weaker sets that are simple to state, and whose intersection is this one: a lower bound,
    /// an upper bound, and all but each gap.
    pub fn pieces(&self) -> Vec<Self> {
        self.complement()
            .0
            .iter()
            .map(|&(low, high)| Self::between(low, high).complement())
            .collect()
    }
}

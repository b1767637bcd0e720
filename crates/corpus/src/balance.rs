//! The mix of kinds and difficulties that a user asks for.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::curate::{Difficulty, Kind};

/// The mix that rows are thinned to. It is written as a list, such as `kind,easy=1,hard=2`.
///
/// `kind` or `difficulty` cuts each of its classes to the size of the median one. Weights ask for
/// exact proportions, and a class without one is left out. The default is `none`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Balance([Option<Weights>; 2]);

/// By class. Without any, the classes are evened out.
type Weights = BTreeMap<&'static str, u32>;

const AXES: [&str; 2] = ["kind", "difficulty"];

/// Each class, with the index of its axis.
fn classes() -> impl Iterator<Item = (&'static str, usize)> {
    let kinds = Kind::ALL.map(|kind| (kind.name(), 0));
    kinds.into_iter().chain(Difficulty::ALL.map(|difficulty| (difficulty.name(), 1)))
}

/// The class called `name`.
pub(crate) fn class(name: &str) -> Option<&'static str> {
    classes().map(|it| it.0).find(|class| *class == name)
}

impl Balance {
    pub(crate) fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// The most rows that each class may keep, of the `counts` that there are. A class that has no
    /// entry may keep all.
    pub(crate) fn quotas(&self, counts: &BTreeMap<&str, u64>) -> BTreeMap<&'static str, u64> {
        let mut quotas = BTreeMap::new();
        for (axis, weights) in self.0.iter().enumerate() {
            let Some(weights) = weights else { continue };
            let weight =
                |class| weights.get(class).map_or(u64::from(weights.is_empty()), |it| (*it).into());
            let own = classes().filter(|it| it.1 == axis).map(|it| it.0);
            let own: Vec<_> = own.filter_map(|class| Some((class, *counts.get(class)?))).collect();
            // The rows that each class could give for a weight of one, as a fraction.
            let mut supplies: Vec<_> =
                own.iter().map(|&(class, rows)| (rows, weight(class))).collect();
            supplies.retain(|(_, weight)| *weight > 0);
            supplies.sort_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1)));
            let place = if weights.is_empty() { supplies.len().saturating_sub(1) / 2 } else { 0 };
            let (rows, per) = supplies.get(place).copied().unwrap_or((0, 1));
            quotas.extend(
                own.iter().map(|&(class, _)| (class, (rows * weight(class)).div_ceil(per))),
            );
        }
        quotas
    }
}

impl FromStr for Balance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut balance = Self::default();
        for item in text.split(',').map(str::trim).filter(|_| text.trim() != "none") {
            if let Some(axis) = AXES.iter().position(|axis| *axis == item) {
                balance.0[axis].get_or_insert_default();
                continue;
            }
            let (name, weight) = item.split_once('=').unwrap_or((item, "1"));
            let Some((class, axis)) = classes().find(|it| it.0 == name.trim()) else {
                let names = Vec::from_iter(classes().map(|it| it.0)).join(", ");
                return Err(format!("`{name}` is not kind, difficulty, none or one of {names}"));
            };
            let weight = weight.trim().parse().ok().filter(|weight| (1..=1000).contains(weight));
            let weight = weight.ok_or(format!("{class} needs a whole weight from 1 to 1000"))?;
            balance.0[axis].get_or_insert_default().insert(class, weight);
        }
        Ok(balance)
    }
}

impl fmt::Display for Balance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut items = Vec::new();
        for (axis, weights) in AXES.iter().zip(&self.0) {
            let Some(weights) = weights else { continue };
            items.extend(weights.is_empty().then(|| axis.to_string()));
            items.extend(weights.iter().map(|(class, weight)| format!("{class}={weight}")));
        }
        f.write_str(&if items.is_empty() { "none".into() } else { items.join(",") })
    }
}

impl TryFrom<String> for Balance {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Balance> for String {
    fn from(balance: Balance) -> Self {
        balance.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quotas(text: &str) -> Vec<(&'static str, u64)> {
        let kinds = [("linear", 90), ("nonlinear", 25), ("bitwise", 2)];
        let counts = kinds.into_iter().chain([("easy", 80), ("medium", 30), ("hard", 7)]).collect();
        let balance: Balance = text.parse().unwrap();
        assert_eq!(balance.to_string().parse(), Ok(balance.clone()));
        balance.quotas(&counts).into_iter().collect()
    }

    #[test]
    fn an_axis_is_cut_to_its_median_class_and_weights_give_proportions() {
        assert_eq!(quotas("none"), []);
        assert_eq!(quotas("kind"), [("bitwise", 25), ("linear", 25), ("nonlinear", 25)]);
        assert_eq!(quotas("easy=1, medium=2"), [("easy", 15), ("hard", 0), ("medium", 30)]);
        assert_eq!(quotas("hard"), [("easy", 0), ("hard", 7), ("medium", 0)]);
        assert_eq!(quotas("memory"), [("bitwise", 0), ("linear", 0), ("nonlinear", 0)]);
        assert_eq!(quotas("kind,difficulty").len(), 6);
    }

    #[test]
    fn a_misspelt_class_or_weight_is_named() {
        for (text, cause) in
            [("easy,hrad=2", "`hrad` is not"), ("easy=0.5", "easy needs"), ("", "``")]
        {
            assert!(text.parse::<Balance>().unwrap_err().starts_with(cause), "{text}");
        }
    }
}

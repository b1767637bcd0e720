//! One part of a job that is spread over machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Id;

/// Part `index` of `count`, written `I/N` and counted from 0. The default is the whole job.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Shard {
    /// Which part this is.
    pub index: u32,
    /// How many parts there are.
    pub count: u32,
}

impl Shard {
    /// Whether the item named `key` is this shard's. The answer is the same on every machine.
    pub fn owns(&self, key: &str) -> bool {
        self.is_whole() || Id::of(key).number() % u64::from(self.count) == u64::from(self.index)
    }

    /// Whether there are no other parts.
    pub fn is_whole(&self) -> bool {
        self.count <= 1
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |digits: &str| digits.trim().parse::<u32>().ok();
        match text.split_once('/').and_then(|(index, count)| number(index).zip(number(count))) {
            Some((index, count)) if index < count => Ok(Self { index, count }),
            Some(_) => Err("shards count from 0, so I must be less than N".into()),
            None => Err("write it as I/N, such as 0/4".into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_has_one_owner_and_the_load_is_even() {
        let mut loads = [0; 4];
        for key in (0..2000).map(|number| format!("{number}.c")) {
            let owners: Vec<_> =
                (0..4).filter(|&index| Shard { index, count: 4 }.owns(&key)).collect();
            assert_eq!(owners.len(), 1);
            loads[owners[0] as usize] += 1;
        }
        assert!(loads.iter().all(|load| (430..570).contains(load)), "{loads:?}");
    }

    #[test]
    fn only_existing_parts_parse() {
        assert_eq!("2/4".parse(), Ok(Shard { index: 2, count: 4 }));
        for text in ["4/4", "0/0", "-1/2", "1", "a/b", ""] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}

//! Which programs are copies of earlier ones, and which belong to one family.
//!
//! A program is compared with every earlier one, kept or not. So what a shard drops is dropped
//! in the whole run too, and merging never needs a result that no shard has worked out.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use loopmint_store::Id;
use loopmint_synth::{Likeness, Signature};

use crate::records::Kinship;

/// An original that is to be compared with the earlier ones.
pub(crate) struct Newcomer {
    pub body: Id,
    pub signature: Signature,
    pub canonical: Vec<Id>,
    pub siblings: Option<String>,
    pub drops_if_near: bool,
}

/// What the first of a set of siblings settled for the rest.
struct Eldest {
    family: Id,
    near_copy_of: Option<String>,
}

/// A few hashes for each original so far. Originals are named by their index in `keys`.
pub(crate) struct Copies {
    keys: Vec<String>,
    by_canonical: HashMap<Id, usize>,
    by_signature: Likeness<usize>,
    family_by_body: HashMap<Id, Id>,
    eldest_by_siblings: HashMap<String, Eldest>,
}

impl Copies {
    pub fn new() -> Self {
        Self {
            keys: Vec::new(),
            by_canonical: HashMap::new(),
            by_signature: Likeness::new(),
            family_by_body: HashMap::new(),
            eldest_by_siblings: HashMap::new(),
        }
    }

    /// Finds the newcomer's family, and the original that it is a near copy of.
    pub fn place(&self, newcomer: Newcomer) -> Kinship {
        let Newcomer { body, signature, canonical, siblings, drops_if_near } = newcomer;
        let eldest = siblings.as_ref().and_then(|name| self.eldest_by_siblings.get(name));
        let (family, near_copy_of) = match eldest {
            Some(eldest) => (eldest.family.clone(), eldest.near_copy_of.clone()),
            None => {
                let alike = drops_if_near.then(|| self.by_signature.find(&signature)).flatten();
                let family = self.family_by_body.get(&body).unwrap_or(&body).clone();
                (family, alike.map(|index| self.keys[index].clone()))
            }
        };
        Kinship { family, body, siblings, signature, near_copy_of, canonical }
    }

    /// Adds an original. For each of its parts, gives the key of the original that had it first,
    /// if it is not new.
    pub fn remember(&mut self, key: &str, kinship: &Kinship) -> Vec<Option<String>> {
        let index = self.keys.len();
        self.keys.push(key.to_owned());
        self.by_signature.insert(index, &kinship.signature);
        let family = || kinship.family.clone();
        self.family_by_body.entry(kinship.body.clone()).or_insert_with(family);
        if let Some(siblings) = &kinship.siblings {
            let eldest = Eldest { family: family(), near_copy_of: kinship.near_copy_of.clone() };
            self.eldest_by_siblings.entry(siblings.clone()).or_insert(eldest);
        }
        let twin = |canonical: &Id| match self.by_canonical.entry(canonical.clone()) {
            Entry::Occupied(first) => Some(self.keys[*first.get()].clone()),
            Entry::Vacant(place) => {
                place.insert(index);
                None
            }
        };
        kinship.canonical.iter().map(twin).collect()
    }
}

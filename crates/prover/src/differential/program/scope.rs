//! What each name means. There are few names, so that they often hide each other.

use super::Generator;
use super::types::Type;

pub const NAMES: [&str; 7] = ["a", "b", "c", "d", "e", "f", "g"];
pub const TAGS: [&str; 3] = ["S", "T", "U"];

#[derive(Default)]
pub struct Scope {
    pub names: Vec<(String, Meaning)>,
    /// A tag has no record while its members are being declared.
    pub tags: Vec<(&'static str, Option<usize>)>,
}

#[derive(Clone)]
pub enum Meaning {
    Object(Object),
    Typedef(Type),
    Enumerator(i64),
    /// A loop's counter, which is never negative and which only its loop changes.
    Counter,
    /// It hides outer names, but may not be used yet.
    Unset,
}

#[derive(Clone)]
pub struct Object {
    pub ty: Type,
    /// The level of the scope with which it dies.
    pub level: usize,
    pub is_const: bool,
}

impl Generator {
    pub fn level(&self) -> usize {
        self.scopes.len() - 1
    }

    pub fn scoped<T>(&mut self, fill: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = fill(self);
        self.scopes.pop();
        result
    }

    pub fn innermost(&mut self) -> &mut Scope {
        self.scopes.last_mut().unwrap()
    }

    pub fn define(&mut self, name: &str, meaning: Meaning) {
        let names = &mut self.innermost().names;
        names.retain(|(other, _)| other != name);
        names.push((name.into(), meaning));
    }

    /// A name that the innermost scope does not have yet.
    pub fn free_name(&mut self) -> Option<&'static str> {
        let taken = &self.innermost().names;
        let free: Vec<_> =
            NAMES.into_iter().filter(|name| taken.iter().all(|it| it.0 != *name)).collect();
        self.any(&free)
    }

    pub fn free_tag(&mut self) -> Option<&'static str> {
        let taken = &self.innermost().tags;
        let free: Vec<_> =
            TAGS.into_iter().filter(|tag| taken.iter().all(|it| it.0 != *tag)).collect();
        self.any(&free)
    }

    pub fn visible(&self) -> Vec<(String, Meaning)> {
        unhidden(self.scopes.iter().flat_map(|scope| &scope.names))
    }

    pub fn visible_tags(&self) -> Vec<(&'static str, usize)> {
        let tags = unhidden(self.scopes.iter().flat_map(|scope| &scope.tags));
        tags.into_iter().filter_map(|(tag, record)| Some((tag, record?))).collect()
    }

    pub fn enumerators(&self) -> Vec<(String, i64)> {
        let value = |(name, meaning)| match meaning {
            Meaning::Enumerator(value) => Some((name, value)),
            _ => None,
        };
        self.visible().into_iter().filter_map(value).collect()
    }

    pub fn typedefs(&self) -> Vec<(String, Type)> {
        let ty = |(name, meaning)| match meaning {
            Meaning::Typedef(ty) => Some((name, ty)),
            _ => None,
        };
        self.visible().into_iter().filter_map(ty).collect()
    }
}

fn unhidden<'s, N: Clone + PartialEq + 's, M: Clone + 's>(
    outermost_first: impl Iterator<Item = &'s (N, M)>,
) -> Vec<(N, M)> {
    let mut found: Vec<(N, M)> = Vec::new();
    for entry in outermost_first {
        found.retain(|hidden| hidden.0 != entry.0);
        found.push(entry.clone());
    }
    found
}

//! Places, and expressions without side effects.

use super::Generator;
use super::scope::Meaning;
use super::types::Type;

/// An lvalue that holds a value.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub ty: Type,
    /// It lives at least as long as the scope at this level.
    pub level: usize,
    pub is_const: bool,
    /// Whether a pointer leads to it, so that it may live longer than `level` says.
    pub is_indirect: bool,
}

/// When an expression has to be evaluated.
#[derive(Clone, Copy, PartialEq)]
pub enum Time {
    Translation,
    Run,
}

impl Generator {
    /// `whole` and all that can be reached from it.
    pub fn places_in(&mut self, whole: Place, time: Time) -> Vec<Place> {
        let mut inner = Vec::new();
        if let (Type::Pointer(target), Time::Run) = (&whole.ty, time) {
            let (text, ty) = (format!("(*{})", whole.text), (**target).clone());
            inner.push(Place { text, ty, is_indirect: true, ..whole.clone() });
        }
        let parts = self.parts(&whole.ty);
        for (index, ty) in parts.iter().enumerate() {
            let base = &whole.text;
            let pointer = base.strip_prefix("(*").and_then(|rest| rest.strip_suffix(')'));
            let text = match (&whole.ty, pointer, self.within(0..10)) {
                (Type::Record(_), Some(pointer), 1..) if !pointer.contains(['*', '+']) => {
                    format!("{pointer}->m{index}")
                }
                (Type::Record(_), ..) => format!("{base}.m{index}"),
                (_, _, 0 | 1) if time == Time::Run => {
                    format!("{base}[{} % {}]", self.natural(), parts.len())
                }
                (_, _, 2) => format!("(*({base} + {index}))"),
                (_, _, 3) => format!("({base} + {})[-{}]", parts.len(), parts.len() - index),
                _ => format!("{base}[{index}]"),
            };
            inner.push(Place { text, ty: ty.clone(), ..whole.clone() });
        }
        let inner = inner.into_iter().flat_map(|place| self.places_in(place, time));
        [whole].into_iter().chain(inner).collect()
    }

    /// The objects among these names.
    pub fn objects(names: Vec<(String, Meaning)>) -> Vec<Place> {
        let place = |(text, meaning)| {
            let Meaning::Object(it) = meaning else { return None };
            let (level, is_const) = (it.level, it.is_const);
            Some(Place { text, ty: it.ty, level, is_const, is_indirect: false })
        };
        names.into_iter().filter_map(place).collect()
    }

    /// Any place that is `wanted`. Large objects are no likelier than small ones.
    pub fn place(&mut self, time: Time, wanted: impl Fn(&Place) -> bool) -> Option<Place> {
        let mut objects = Self::objects(self.visible());
        while !objects.is_empty() {
            let index = self.within(0..objects.len());
            let mut places = self.places_in(objects.swap_remove(index), time);
            places.retain(&wanted);
            if !places.is_empty() {
                return self.any(&places);
            }
        }
        None
    }

    pub fn writable(&mut self, wanted: impl Fn(&Type) -> bool) -> Option<Place> {
        self.place(Time::Run, |place| !place.is_const && wanted(&place.ty))
    }

    /// A pointer to a `target` that lives as long as the scope at `level`.
    pub fn address(&mut self, target: &Type, level: usize, time: Time) -> Option<String> {
        let place = self.place(time, |it| it.ty == *target && !it.is_const && it.level <= level)?;
        Some(match place.text.strip_suffix("[0]") {
            Some(array) => array.into(),
            None => format!("&{}", place.text),
        })
    }

    /// A value for a scalar that lives as long as the scope at `level`.
    pub fn scalar(&mut self, ty: &Type, level: usize, time: Time) -> Option<String> {
        match ty {
            Type::Pointer(target) => self.address(target, level, time),
            Type::Link => self.address(&Type::Int("int"), 0, time).or(Some("0".into())),
            _ if time == Time::Translation || self.chance(0.4) => Some(self.constant()),
            _ => Some(self.integer(1)),
        }
    }

    /// An expression whose value is a whole record.
    pub fn record(&mut self, ty: &Type) -> Option<String> {
        let mut named = || self.place(Time::Run, |place| place.ty == *ty).map(|place| place.text);
        let (first, second) = (named(), named());
        match (first, second, self.within(0..5)) {
            (Some(first), Some(second), 0) => {
                Some(format!("({} ? {first} : {second})", self.condition()))
            }
            (Some(first), _, 1..4) => Some(first),
            _ => Some(format!("({}){}", self.spell(ty, "")?, self.list(ty, Time::Run).0)),
        }
    }

    /// A variable that is never negative.
    pub fn natural(&mut self) -> String {
        let counters = self.visible().into_iter().filter(|it| matches!(it.1, Meaning::Counter));
        let names: Vec<String> = counters.map(|it| it.0).chain(["x".into()]).collect();
        self.pick(&names)
    }

    pub fn constant(&mut self) -> String {
        let enumerators = self.enumerators();
        let special = match self.within(0..12) {
            0..4 => self.any(&enumerators).map(|it| it.0),
            4 => self.place(Time::Run, |_| true).map(|it| format!("(int)sizeof {}", it.text)),
            5 => {
                let ty = self.data_type();
                self.spell(&ty, "").map(|name| format!("(int)sizeof({name})"))
            }
            6 => Some(self.pick(&["-1", "-7", "200", "300", "'a'", "'\\377'", "70000"]).into()),
            _ => None,
        };
        special.unwrap_or_else(|| self.within(0..10).to_string())
    }

    /// The number that a scalar place gives.
    pub fn reading(place: &Place) -> Option<String> {
        match place.ty {
            Type::Int(_) => Some(place.text.clone()),
            Type::Link => Some(format!("({0} ? *{0} : -1)", place.text)),
            _ => None,
        }
    }

    pub fn integer(&mut self, depth: u32) -> String {
        if depth == 0 {
            return match self.within(0..10) {
                0 => self.constant(),
                1 | 2 => self.natural(),
                3 => "y".into(),
                _ => {
                    let place =
                        self.place(Time::Run, |it| it.ty.is_integer() || it.ty == Type::Link);
                    place.as_ref().and_then(Self::reading).unwrap_or("y".into())
                }
            };
        }
        let (left, right) = (self.integer(depth - 1), self.integer(depth - 1));
        match self.within(0..12) {
            0..4 => format!("({left} {} {right})", self.pick(&["+", "-"])),
            4 | 5 => format!("({left} {} {})", self.pick(&["*", "/", "%", "&"]), self.within(2..5)),
            6 => format!("({} ? {left} : {right})", self.condition()),
            7 => {
                let ty = self.integer_type();
                format!("(({}){left})", self.spell(&ty, "").unwrap())
            }
            _ => left,
        }
    }

    pub fn condition(&mut self) -> String {
        let pointer = self.place(Time::Run, |place| matches!(place.ty, Type::Pointer(_)));
        if let Some(Place { text, ty: Type::Pointer(target), .. }) = pointer
            && self.chance(0.3)
            && let Some(other) = self.address(&target, usize::MAX, Time::Run)
        {
            return format!("{text} {} {other}", self.pick(&["==", "!="]));
        }
        match self.within(0..4) {
            0 => format!("{} % 2", self.natural()),
            1 => format!("x > {}", self.within(0..20)),
            2 => format!("y < -{}", self.within(0..8)),
            _ => {
                let (left, right) = (self.integer(0), self.integer(0));
                format!("{left} {} {right}", self.pick(&["<", ">=", "!=", "&&", "||"]))
            }
        }
    }
}

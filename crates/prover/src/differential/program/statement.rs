//! Blocks, assignments, branches and loops.

use super::Generator;
use super::expression::{Place, Time};
use super::scope::Meaning;
use super::types::Type;

impl Generator {
    /// Adds some scalars of each object that the scope at `level` declares to `sum`.
    pub fn observations(&mut self, level: usize) -> String {
        let mut terms = Vec::new();
        for object in Self::objects(self.scopes[level].names.clone()) {
            let places = self.places_in(object, Time::Run);
            let mut readings: Vec<String> = places.iter().filter_map(Self::reading).collect();
            while readings.len() > 4 {
                readings.remove(self.within(0..readings.len()));
            }
            terms.extend(readings);
        }
        // The weights differ, so that two values in each other's places show.
        let weighted: Vec<String> =
            terms.iter().zip(1..).map(|(term, weight)| format!("{weight}L * {term}")).collect();
        if terms.is_empty() { String::new() } else { format!("sum += {};\n", weighted.join(" + ")) }
    }

    pub fn block(&mut self, depth: u32) -> String {
        self.scoped(|it| {
            let mut text = String::new();
            // A statement before the declarations still sees the names that they hide.
            if it.chance(0.25) {
                text += &it.statement(0);
            }
            text.extend((0..it.pick(&[0, 0, 1, 1, 2])).map(|_| it.declaration()));
            text += &it.statement(depth);
            format!("{{\n{text}{}}}\n", it.observations(it.level()))
        })
    }

    pub fn statement(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        let text = match self.within(0..if depth == 0 { 12 } else { 26 }) {
            0 => self.exit(),
            1 | 2 => self.copy(),
            3 => self.other_member(),
            4..7 => self.call(),
            7 => self.walk(),
            8..12 => None,
            12 | 13 => Some(self.block(inner)),
            14..17 => Some(self.branch(inner)),
            17 | 18 => Some(self.short_loop(inner)),
            _ => Some(self.jump(inner)),
        };
        text.unwrap_or_else(|| self.arithmetic())
    }

    fn arithmetic(&mut self) -> String {
        let value = self.integer(1);
        let Some(Place { text, .. }) = self.writable(Type::is_integer) else {
            return format!("sum += {value};\n");
        };
        match self.within(0..8) {
            0 => format!("{text}{};\n", self.pick(&["++", "--"])),
            1 => format!("sum += {}{text};\n", self.pick(&["++", "--"])),
            _ => format!("{text} {} {value};\n", self.pick(&["=", "=", "+=", "-="])),
        }
    }

    /// Assigns a record or a pointer.
    fn copy(&mut self) -> Option<String> {
        let place = self.writable(|ty| !matches!(ty, Type::Int(_) | Type::Array(..)))?;
        let value = self.value(&place.ty, if place.is_indirect { 0 } else { place.level })?;
        Some(format!("{} = {value};\n", place.text))
    }

    /// Uses a union's second member for a while.
    fn other_member(&mut self) -> Option<String> {
        let unions: Vec<bool> = self.records.iter().map(|record| record.is_union).collect();
        let place = self.writable(|ty| matches!(ty, Type::Record(id) if unions[*id]))?;
        let (union, value, last) = (place.text, self.integer(1), self.natural());
        let change = match self.spell(&place.ty, "") {
            Some(name) if self.chance(0.5) => {
                format!("{union} = ({name}){{{}.m1 = {value}}}", self.pick(&["", "1, "]))
            }
            _ => format!("long next = {value}; {union}.m1 = next"),
        };
        Some(format!("{{ {change}; sum += {union}.m1; {union}.m0 = {last}; }}\n"))
    }

    fn call(&mut self) -> Option<String> {
        let (result, parameters) = self.helper.clone()?;
        let arguments: Option<Vec<String>> =
            parameters.iter().map(|ty| self.value(ty, usize::MAX)).collect();
        let call = format!("helper({})", arguments?.join(", "));
        // The call may change a pointer that a place goes through.
        let target = self.place(Time::Run, |it| it.ty == result && !it.is_const && !it.is_indirect);
        Some(match target {
            Some(place) => format!("{} = {call};\n", place.text),
            None if result.is_integer() => format!("{{ long got = {call}; sum += got; }}\n"),
            None => format!("{call};\n"),
        })
    }

    /// Steps a pointer along an array.
    fn walk(&mut self) -> Option<String> {
        let array = self.writable(|ty| matches!(ty, Type::Array(it, _) if it.is_integer()))?;
        let (Type::Array(element, length), base) = (&array.ty, &array.text) else { return None };
        let declarator = self.spell(element, "*at")?;
        Some(match self.chance(0.5) {
            true => format!(
                "for ({declarator} = {base}; at < {base} + {length}; at++) *at += at - {base};\n"
            ),
            false => format!(
                "for ({declarator} = {base} + {length}; at != {base};) sum = 2 * sum + *--at;\n"
            ),
        })
    }

    fn exit(&mut self) -> Option<String> {
        let exit = self.any(&self.exits.clone())?;
        Some(format!("if ({}) {exit}\n", self.condition()))
    }

    /// What `fill` writes may leave by these statements too.
    pub fn leaving_by(&mut self, exits: &[&str], fill: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.exits.len();
        self.exits.extend(exits.iter().map(|exit| exit.to_string()));
        let text = fill(self);
        self.exits.truncate(outer);
        text
    }

    fn branch(&mut self, depth: u32) -> String {
        // The statement is a scope of its own, so what its condition declares ends with it.
        self.scoped(|it| {
            let declared = it.chance(0.1).then(|| it.enumeration()).flatten();
            let prefix = declared.map_or(String::new(), |text| format!("sizeof({text}) && "));
            let (condition, then) = (it.condition(), it.block(depth));
            let otherwise =
                if it.chance(0.4) { format!("else {}", it.block(0)) } else { "".into() };
            format!("if ({prefix}({condition})) {then}{otherwise}")
        })
    }

    /// Writes what `fill` makes of a new counter's name.
    pub fn counting(&mut self, fill: impl FnOnce(&mut Self, &str) -> String) -> String {
        let counter = self.fresh("i");
        self.scoped(|it| {
            it.define(&counter, Meaning::Counter);
            fill(it, &counter)
        })
    }

    fn short_loop(&mut self, depth: u32) -> String {
        let bound = self.pick(&["2", "2", "x % 3"]);
        self.counting(|it, i| {
            let body = it.leaving_by(&["break;", "continue;"], |it| it.block(depth));
            match it.within(0..3) {
                0 => format!("{{ int {i} = 0; do {body}while (++{i} < {bound}); }}\n"),
                1 => format!("{{ int {i} = 0; while ({i}++ < {bound}) {body}}}\n"),
                _ => format!("for (int {i} = 0; {i} < {bound}; {i}++) {body}"),
            }
        })
    }

    /// A loop that is worth an invariant.
    pub fn long_loop(&mut self) -> String {
        self.counting(|it, i| format!("for (int {i} = 0; {i} < x; {i}++) {}", it.arithmetic()))
    }
}

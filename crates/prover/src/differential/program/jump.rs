//! `goto` and `switch`: out of blocks, into them, backward, and over declarations.

use super::Generator;
use super::expression::Time;
use super::scope::Meaning;

impl Generator {
    pub fn jump(&mut self, depth: u32) -> String {
        let (label, condition) = (self.fresh("label"), self.condition());
        match self.within(0..7) {
            0 => {
                let body = self.leaving_by(&[&format!("goto {label};")], |it| {
                    it.scoped(|it| {
                        let start = it.declaration() + &it.statement(depth) + &it.statement(0);
                        format!("{start}if ({}) goto {label};\nsum++;\n", it.condition())
                    })
                });
                format!("{{ {{\n{body}}} {label}:; }}\n")
            }
            1 => {
                let body = self.entered_at(&[&label], depth);
                format!("{{ if ({condition}) goto {label};\n{body}}}\n")
            }
            2 => self.counting(|it, i| {
                let body = it.leaving_by(&["break;", "continue;"], |it| it.entered_at(&[&label], depth));
                format!("{{ int {i} = 0; if ({condition}) goto {label};\nfor (; {i} < 2; {i}++) {{\n{body}}} }}\n")
            }),
            3 => self.counting(|it, i| {
                let body = it.declaration() + &it.statement(depth) + &it.observations(it.level());
                format!("{{ int {i} = 0; {label}:;\n{body}if (++{i} < 2) goto {label}; }}\n")
            }),
            _ => self.switch(depth),
        }
    }

    fn switch(&mut self, depth: u32) -> String {
        let selector = format!("{} % {}", self.integer(0), self.within(3..5));
        let mut labels = ["case 0", "case 1", "case -1", "case 2", "default"].to_vec();
        let [first, second, third] = [(); 3].map(|()| labels.remove(self.within(0..labels.len())));
        self.leaving_by(&["break;"], |it| match it.within(0..3) {
            0 => format!("switch ({selector}) {{\n{}}}\n", it.entered_at(&[first, second], depth)),
            1 => {
                let (start, condition) = (it.statement(0), it.condition());
                let (then, otherwise) = (it.entered_at(&[second], depth), it.entered_at(&[third], 0));
                format!("switch ({selector}) {{ {first}: {start}if ({condition}) {{\n{then}}} else {{\n{otherwise}}} }}\n")
            }
            _ => it.counting(|it, i| {
                let body = it.leaving_by(&["continue;"], |it| it.entered_at(&[first, second], depth));
                format!("{{ int {i} = 0; switch ({selector}) {third}: for (; {i} < 2; {i}++) {{\n{body}}} }}\n")
            }),
        })
    }

    /// The inside of a block with a declaration, which a jump to any of `labels` skips.
    fn entered_at(&mut self, labels: &[&str], depth: u32) -> String {
        self.scoped(|it| {
            let mut text = it.declaration();
            // A constant or a pointer could not be given a value after the jump.
            while it.innermost().names.iter().any(|(_, meaning)| !can_be_set(meaning)) {
                *it.innermost() = Default::default();
                text = it.declaration();
            }
            text += &it.observations(it.level());
            for (index, label) in labels.iter().enumerate() {
                let statement_depth = if index == 0 { depth } else { 0 };
                text +=
                    &format!("{label}:;\n{}{}", it.set_skipped(), it.statement(statement_depth));
            }
            text + &it.observations(it.level())
        })
    }

    /// Gives a value to every scalar of the innermost scope's automatic objects.
    fn set_skipped(&mut self) -> String {
        let (names, mut text) = (self.innermost().names.clone(), String::new());
        let mut objects = Self::objects(names.clone());
        objects.retain(|object| object.level > 0);
        objects.iter().for_each(|object| self.define(&object.text, Meaning::Unset));
        for object in objects {
            // Places that are known at translation have no variable index, so none is missed.
            for place in self.places_in(object, Time::Translation) {
                if !place.ty.is_aggregate() {
                    let value = self.scalar(&place.ty, 0, Time::Run).unwrap();
                    text += &format!("{} = {value}; ", place.text);
                }
            }
        }
        self.innermost().names = names;
        text
    }
}

fn can_be_set(meaning: &Meaning) -> bool {
    let Meaning::Object(object) = meaning else { return true };
    object.level == 0 || !(object.is_const || matches!(object.ty, super::Type::Pointer(_)))
}

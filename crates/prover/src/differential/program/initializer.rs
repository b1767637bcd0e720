//! Brace lists, with designators, elided braces, strings and whole records in them.

use super::Generator;
use super::expression::Time;
use super::types::Type;

impl Generator {
    /// An initializer for an aggregate, and how many of its parts that reaches.
    pub fn aggregate(&mut self, ty: &Type, time: Time) -> (String, usize) {
        match self.whole(ty, time) {
            Some((string, length)) if matches!(ty, Type::Array(..)) && self.chance(0.2) => {
                (format!("{{{string}}}"), length)
            }
            Some(value) => value,
            None => self.list(ty, time),
        }
    }

    /// Now and then, one expression for all of an aggregate: a string or a record.
    fn whole(&mut self, ty: &Type, time: Time) -> Option<(String, usize)> {
        match ty {
            Type::Array(element, length)
                if matches!(**element, Type::Int("char" | "unsigned char")) && self.chance(0.7) =>
            {
                // A string that fills its array has no terminator there.
                let count = self.within(0..length + 1);
                let characters = ["p", "q", "r", "\\n", "\\0", "\\377", "\" \"s"];
                let text: String = (0..count).map(|_| self.pick(&characters)).collect();
                Some((format!("\"{text}\""), count + 1))
            }
            Type::Record(_) if time == Time::Run && self.chance(0.25) => {
                Some((self.record(ty)?, 0))
            }
            _ => None,
        }
    }

    /// A list in braces, and how many parts of `ty` it reaches.
    pub fn list(&mut self, ty: &Type, time: Time) -> (String, usize) {
        // The way down to the part that the next item initializes. It is empty past the end.
        let mut path = vec![0];
        let (mut items, mut reached, mut has_designator) = (Vec::new(), 0, false);
        for _ in 0..self.within(1..6) {
            let designator = match self.chance(0.25) {
                true => self.designator(ty, &mut path),
                false if path.is_empty() => break,
                false => String::new(),
            };
            let start = path.clone();
            let mut item = self.item(ty, &mut path, time);
            // gcc misplaces a string that follows a designated element of another array.
            while has_designator && designator.is_empty() && item.starts_with('"') {
                path.clone_from(&start);
                item = self.item(ty, &mut path, time);
            }
            has_designator |= !designator.is_empty();
            items.push(designator + &item);
            reached = reached.max(path[0] + 1);
            while let Some(index) = path.pop() {
                if index + 1 < self.parts(&self.part_at(ty, &path)).len() {
                    path.push(index + 1);
                    break;
                }
            }
        }
        (format!("{{{}{}}}", items.join(", "), self.pick(&["", "", "", ","])), reached)
    }

    fn part_at(&self, ty: &Type, path: &[usize]) -> Type {
        path.iter().fold(ty.clone(), |ty, index| self.parts(&ty).swap_remove(*index))
    }

    /// Moves `path` to any part, however deep, and names it.
    fn designator(&mut self, ty: &Type, path: &mut Vec<usize>) -> String {
        let mut text = String::new();
        path.clear();
        loop {
            let outer = self.part_at(ty, path);
            if !path.is_empty() && (!outer.is_aggregate() || self.chance(0.4)) {
                return text + " = ";
            }
            let index = self.within(0..self.parts(&outer).len());
            path.push(index);
            text += &match outer {
                Type::Record(_) => format!(".m{index}"),
                _ => format!("[{}]", self.number(index as i64)),
            };
        }
    }

    /// The item for the part at `path`. Where it leaves braces out, `path` goes down with it.
    fn item(&mut self, ty: &Type, path: &mut Vec<usize>, time: Time) -> String {
        let part = self.part_at(ty, path);
        if part.is_aggregate() && self.chance(0.5) {
            return self.aggregate(&part, time).0;
        }
        let is_braced = !part.is_aggregate() && self.chance(0.05);
        loop {
            let part = self.part_at(ty, path);
            if !part.is_aggregate() {
                let value = self.scalar(&part, 0, time).unwrap();
                return if is_braced { format!("{{{value}}}") } else { value };
            }
            if let Some((value, _)) = self.whole(&part, time) {
                return value;
            }
            path.push(0);
        }
    }
}

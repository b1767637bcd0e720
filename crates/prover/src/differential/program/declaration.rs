//! Declarations of objects, records, typedefs, enumerators and a function.

use super::Generator;
use super::expression::Time;
use super::scope::{Meaning, Object};
use super::types::{Record, Type};

impl Generator {
    /// Any declaration, or nothing if the scope has no name to spare.
    pub fn declaration(&mut self) -> String {
        let text = match self.within(0..12) {
            0..3 => self.record_definition(),
            3 => self.typedef(),
            4 => self.enumeration().map(|it| it + ";\n"),
            5..8 => self.pointer(),
            _ => None,
        };
        text.or_else(|| {
            let ty = self.data_type();
            self.object(ty)
        })
        .unwrap_or_default()
    }

    fn record_definition(&mut self) -> Option<String> {
        let (tag, is_union) = (self.free_tag()?, self.chance(0.2));
        self.innermost().tags.push((tag, None));
        let (mut members, mut text) = (Vec::new(), String::new());
        for index in 0..self.within(1..3) + usize::from(is_union || self.chance(0.5)) {
            let ty = if is_union { self.integer_type() } else { self.member_type() };
            text += &format!("{}; ", self.spell(&ty, &format!("m{index}")).unwrap());
            members.push(ty);
        }
        let id = self.records.len();
        self.records.push(Record { is_union, members });
        *self.innermost().tags.last_mut().unwrap() = (tag, Some(id));
        let keyword = if is_union { "union" } else { "struct" };
        let object = self.object(Type::Record(id)).unwrap_or_default();
        Some(format!("{keyword} {tag} {{ {text}}};\n{object}"))
    }

    fn typedef(&mut self) -> Option<String> {
        let (name, ty) = (self.free_name()?, self.data_type());
        let text = self.spell(&ty, name)?;
        self.define(name, Meaning::Typedef(ty));
        Some(format!("typedef {text};\n"))
    }

    /// An enumerator's value may use the outer name that it is about to hide.
    pub fn enumeration(&mut self) -> Option<String> {
        let (mut items, mut value) = (Vec::new(), 0);
        for _ in 0..self.within(1..3) {
            let Some(name) = self.free_name() else { break };
            items.push(if self.chance(0.6) {
                value = self.within(0..7) as i64 - 1;
                format!("{name} = {}", self.number(value))
            } else {
                name.into()
            });
            self.define(name, Meaning::Enumerator(value));
            value += 1;
        }
        (!items.is_empty()).then(|| format!("enum {{ {} }}", items.join(", ")))
    }

    fn storage(&mut self) -> (&'static str, usize, Time) {
        match (self.level(), self.chance(0.15)) {
            (_, true) => ("static ", 0, Time::Translation),
            (0, _) => ("", 0, Time::Translation),
            (level, _) => ("", level, Time::Run),
        }
    }

    fn object(&mut self, mut ty: Type) -> Option<String> {
        let (name, (storage, level, time)) = (self.free_name()?, self.storage());
        let is_const = self.chance(0.1);
        let mut declarator = self.spell(&ty, name)?;
        let qualifier = if is_const { "const " } else { "" };
        let tentative = format!("{storage}{qualifier}{declarator};\n");
        let open = match &ty {
            Type::Array(element, _) if self.chance(0.25) => {
                self.spell(element, &format!("{name}[]")).map(|text| (text, element.clone()))
            }
            _ => None,
        };
        // The name is in scope in its own initializer.
        self.define(name, Meaning::Unset);
        let (value, reached) = match ty.is_aggregate() {
            true => self.aggregate(&ty, time),
            false => (self.scalar(&ty, level, time)?, 1),
        };
        let form = self.within(0..10);
        let (is_zero, is_repeated) = (form == 0 && level == 0, form < 3 && self.level() == 0);
        if let Some((text, element)) = open.filter(|_| !is_zero) {
            declarator = text;
            // An earlier declaration has given the length.
            if !(is_repeated && form == 1) {
                ty = Type::Array(element, reached);
            }
        }
        let definition = format!("{storage}{qualifier}{declarator} = {value};\n");
        let keeps_length = !declarator.contains("[]");
        self.define(name, Meaning::Object(Object { ty, level, is_const }));
        Some(match form {
            _ if is_zero => tentative,
            1 if is_repeated => tentative + &definition,
            2 if is_repeated && keeps_length => definition + &tentative,
            _ => definition,
        })
    }

    fn pointer(&mut self) -> Option<String> {
        let (name, (storage, level, time)) = (self.free_name()?, self.storage());
        let target = self.place(time, |place| {
            !place.is_const && place.level <= level && place.ty != Type::Link
        })?;
        let ty = Type::Pointer(target.ty.clone().into());
        let declarator = self.spell(&ty, name)?;
        self.define(name, Meaning::Unset);
        let value = match time == Time::Run && target.ty.is_aggregate() && self.chance(0.3) {
            true => self
                .spell(&target.ty, "")
                .map(|spelled| format!("&({spelled}){}", self.list(&target.ty, time).0)),
            false => self.scalar(&ty, level, time),
        };
        let Some(value) = value else {
            self.innermost().names.pop();
            return None;
        };
        self.define(name, Meaning::Object(Object { ty, level, is_const: false }));
        Some(format!("{storage}{declarator} = {value};\n"))
    }

    /// Defines `helper`, which takes and returns numbers and records, and writes through pointers.
    pub fn function(&mut self) -> String {
        let result = self.passed_type();
        // A parameter may hide the result's typedef, so this is spelled before them.
        let head = self.spell(&result, "helper").unwrap();
        let (parameters, text) = self.scoped(|it| {
            let (mut parameters, mut texts) = (Vec::new(), Vec::new());
            for _ in 0..it.within(1..3) {
                let ty = match it.chance(0.4) {
                    true => Type::Pointer(it.data_type().into()),
                    false => it.passed_type(),
                };
                let name = it.free_name().unwrap();
                texts.push(it.spell(&ty, name).unwrap());
                parameters.push(ty.clone());
                it.define(name, Meaning::Object(Object { ty, level: 1, is_const: false }));
            }
            let body = it.block(1) + &it.observations(1);
            let value = it.value(&result, 1);
            (
                parameters,
                value
                    .map(|it| format!("{head}({}) {{\n{body}return {it};\n}}\n", texts.join(", "))),
            )
        });
        self.helper = text.is_some().then_some((result, parameters));
        text.unwrap_or_default()
    }

    fn passed_type(&mut self) -> Type {
        match self.data_type() {
            Type::Array(..) => self.integer_type(),
            ty => ty,
        }
    }

    /// A value to assign, pass or return.
    pub fn value(&mut self, ty: &Type, level: usize) -> Option<String> {
        match ty {
            Type::Record(_) => self.record(ty),
            _ => self.scalar(ty, level, Time::Run),
        }
    }
}

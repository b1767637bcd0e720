//! C's integer types, by name.

use crate::DataModel;

/// An integer type, with any typedef resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntegerType {
    /// Whether it has negative values. Plain `char` has, as on x86.
    pub signed: bool,
    /// `None` for the types that are as wide as a pointer.
    bits: Option<u32>,
}

impl IntegerType {
    /// The type that a cast or a declaration spells, such as `unsigned long` or `int32_t`.
    pub fn parse(text: &str) -> Option<Self> {
        let words: Vec<_> =
            text.split_whitespace().filter(|w| !matches!(*w, "const" | "volatile")).collect();
        if let [name] = words[..]
            && let Some(standard) = Self::of_standard_name(name)
        {
            return Some(standard);
        }
        let mut integer = Self { signed: true, bits: Some(32) };
        for word in &words {
            match *word {
                "int" | "signed" => {}
                "unsigned" => integer.signed = false,
                "_Bool" => integer = Self { signed: false, bits: Some(1) },
                "char" => integer.bits = Some(8),
                "short" => integer.bits = Some(16),
                "long" => integer.bits = integer.bits.is_none().then_some(64),
                "__int128" => integer.bits = Some(128),
                _ => return None,
            }
        }
        (!words.is_empty()).then_some(integer)
    }

    pub(crate) fn of_standard_name(name: &str) -> Option<Self> {
        let (signed, bits) = match name {
            "bool" => (false, Some(1)),
            "size_t" | "uintptr_t" => (false, None),
            "ssize_t" | "ptrdiff_t" | "intptr_t" => (true, None),
            _ => {
                let rest = name.strip_prefix('u').unwrap_or(name).strip_prefix("int")?;
                let bits = match rest {
                    "8_t" => 8,
                    "16_t" => 16,
                    "32_t" => 32,
                    "64_t" | "max_t" => 64,
                    _ => return None,
                };
                (!name.starts_with('u'), Some(bits))
            }
        };
        Some(Self { signed, bits })
    }

    /// The bits of its values, with the sign: 1 for `_Bool`.
    pub fn bits(self, model: DataModel) -> u32 {
        self.bits.unwrap_or(match model {
            DataModel::Lp64 => 64,
            DataModel::Ilp32 => 32,
        })
    }
}

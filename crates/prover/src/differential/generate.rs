//! Seeded random integer programs.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub const VARIABLES: usize = 5;

const TYPES: [&str; 14] = [
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "int",
    "unsigned",
    "unsigned",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
];
const CONSTANTS: [&str; 18] = [
    "0",
    "1",
    "2",
    "3",
    "5",
    "7",
    "8",
    "31",
    "100",
    "255",
    "'a'",
    "65536",
    "3u",
    "0x80000000",
    "0xff00",
    "4294967295",
    "077L",
    "18446744073709551615ull",
];
const ARITHMETIC: [&str; 12] = ["+", "+", "-", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];
const TESTS: [&str; 8] = ["<", "<=", ">", ">=", "==", "!=", "&&", "||"];

/// A helper function and statements that leave their results in `v0`, `v1` and so on.
pub struct Generated {
    pub helper: String,
    pub body: String,
    /// What `__VERIFIER_nondet_longlong` returns, for each variable.
    pub inputs: Vec<i128>,
}

struct Generator {
    rng: ChaCha8Rng,
    helper: Option<String>,
}

pub fn generate(seed: u64) -> Generated {
    let mut it = Generator { rng: ChaCha8Rng::seed_from_u64(seed), helper: None };
    let parameters: Vec<String> =
        (0..VARIABLES).map(|index| format!("{} v{index}", it.pick(&TYPES))).collect();
    let (result, test, early, late) =
        (it.pick(&TYPES), it.expression(1), it.expression(1), it.expression(2));
    let helper = format!(
        "{result} f{seed}({}) {{ if ({test}) return {early}; return {late}; }}\n",
        parameters.join(", ")
    );
    it.helper = Some(format!("f{seed}"));
    let mut body = String::new();
    for index in 0..VARIABLES {
        body += &format!("{} v{index} = __VERIFIER_nondet_longlong();\n", it.pick(&TYPES));
    }
    body.extend((0..4).map(|_| it.statement(2) + "\n"));
    let mut input = || {
        let bits = *[2, 3, 3, 7, 8, 16, 31, 32, 62].choose(&mut it.rng).unwrap();
        it.rng.random_range(-(1i128 << bits)..=1 << bits)
    };
    Generated { helper, body, inputs: (0..VARIABLES).map(|_| input()).collect() }
}

impl Generator {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(&mut self.rng).unwrap()
    }

    fn variable(&mut self) -> String {
        format!("v{}", self.rng.random_range(0..VARIABLES))
    }

    fn expression(&mut self, depth: u32) -> String {
        if depth == 0 {
            return if self.rng.random_bool(0.7) {
                self.variable()
            } else {
                self.pick(&CONSTANTS).into()
            };
        }
        let [a, b, c] = [(); 3].map(|()| self.expression(depth - 1));
        match self.rng.random_range(0..12) {
            0 => format!("({}({a}))", self.pick(&["-", "~", "!", "+"])),
            1 | 2 => format!("(({}){a})", self.pick(&TYPES)),
            3 => format!("({a} ? {b} : {c})"),
            4 | 5 => format!("({a} {} {b})", self.pick(&TESTS)),
            6 => format!(
                "({a} {} {})",
                self.pick(&["/", "%", "&", ">>", "<<"]),
                self.rng.random_range(1..12)
            ),
            _ => {
                let operator = self.pick(&ARITHMETIC);
                format!("({a} {operator} {})", self.right_operand(operator, b))
            }
        }
    }

    /// Keeps most shifts and divisions defined.
    fn right_operand(&mut self, operator: &str, operand: String) -> String {
        match operator {
            "<<" | ">>" => format!("({operand} & 7)"),
            "/" | "%" => format!("({operand} | 1)"),
            _ => operand,
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        let (target, value) = (self.variable(), self.expression(2));
        let choice = self.rng.random_range(0..if depth == 0 { 5 } else { 10 });
        let [a, b] =
            [(); 2].map(|()| if choice < 5 { String::new() } else { self.statement(depth - 1) });
        match choice {
            0 | 1 => format!("{target} = {value};"),
            2 => {
                let operator = self.pick(&ARITHMETIC);
                format!("{target} {operator}= {};", self.right_operand(operator, value))
            }
            3 => format!(
                "if ({value} && {target}{}) {}{target};",
                self.pick(&["++", "--"]),
                self.pick(&["++", "--"])
            ),
            4 => {
                let arguments: Vec<String> = (0..VARIABLES).map(|_| self.expression(0)).collect();
                format!("{target} = {}({});", self.helper.clone().unwrap(), arguments.join(", "))
            }
            5 | 6 => format!("if ({value}) {{ {a} }} else {{ {b} }}"),
            7 => format!(
                "for (int i = 0; i < 2; i++) {{ {a} if ({value}) {}; {b} }}",
                self.pick(&["break", "continue"])
            ),
            8 => format!(
                "switch ({value} % 3) {{ case 0: {a} case -1: case 1: {b} break; default: {target}--; }}"
            ),
            _ => format!("{{ int left = 2; do {{ {a} }} while (--left && {value}); }}"),
        }
    }
}

//! From what verifiers print to C.
//!
//! UAutomizer printed Boogie until 2023: implications, quantifiers, bit-vector functions, a memory
//! array, and arithmetic on unbounded integers with Euclidean `/` and `%`.

use loopmint_syntax::{BinaryOp, Expr, IntegerType, limits};
use loopmint_verify::Dialect;

use crate::site::{OPAQUE, Site, is_condition};
use crate::sum::sum;

const MEMORY: &str = "__loopmint_memory";

/// A raw invariant as C.
pub(crate) struct Translation {
    /// The shortest reading. It means the same while nothing wraps and no dividend is negative.
    pub plain: Expr,
    /// The reading that keeps the dialect's wrapping and rounding.
    pub exact: Expr,
}

pub(crate) fn translate(site: &Site<'_>, text: &str, dialect: Dialect) -> Option<Translation> {
    let as_c = site.parse(text).filter(|_| dialect == Dialect::C);
    if let Some(expr) = as_c {
        return Some(Translation { plain: expr.clone(), exact: expr });
    }
    let expr = site.parse(&to_c_syntax(text)?)?;
    let read = |exact| Reader { site, dialect, exact }.read(&expr);
    Some(Translation { plain: read(false), exact: read(true) })
}

/// One pair of parentheses that is still open, as offsets into the output.
#[derive(Default)]
struct Group<'t> {
    start: usize,
    /// The function whose arguments these are.
    function: Option<&'t str>,
    /// Where each `,`, `==>` and `<==>` stood.
    separators: Vec<(usize, &'t str)>,
    /// Where the current operand of `&&` or `||` began, and whether it must be given up.
    operand: usize,
    operand_is_lost: bool,
    is_quantified: bool,
}

impl<'t> Group<'t> {
    fn open(function: Option<&'t str>, output: &mut String) -> Self {
        output.push('(');
        Self { start: output.len(), operand: output.len(), function, ..Self::default() }
    }

    fn end_operand(&mut self, output: &mut String, connective: &str) {
        if std::mem::take(&mut self.operand_is_lost) {
            output.truncate(self.operand);
            output.push_str(OPAQUE);
        }
        output.push_str(connective);
        self.operand = output.len();
    }

    fn close(mut self, output: &mut String) {
        self.end_operand(output, "");
        if self.function.is_some() || self.is_quantified || !self.separators.is_empty() {
            let mut parts = Vec::new();
            for &(at, _) in self.separators.iter().rev() {
                parts.push(output.split_off(at));
            }
            parts.push(output.split_off(self.start));
            parts.reverse();
            let separators: Vec<_> = self.separators.iter().map(|(_, it)| *it).collect();
            let rewritten = match self.function {
                _ if self.is_quantified => None,
                Some(function) => bit_vector_call(function, &parts),
                None => implication(&parts, &separators),
            };
            output.push_str(rewritten.as_deref().unwrap_or(OPAQUE));
        }
        output.push(')');
    }
}

/// Rewrites all that is not C's syntax, in one pass and without recursion.
fn to_c_syntax(text: &str) -> Option<String> {
    if text.len() > limits::PREDICATE_CHARS {
        return None;
    }
    let mut output = String::with_capacity(text.len());
    let mut groups = vec![Group::open(None, &mut output)];
    let (mut rest, mut previous, mut follows_operand) = (text.trim_start(), "", false);
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        rest = after.trim_start();
        let is_word = token.len() > 1 && token.starts_with('~') || token.starts_with(in_word);
        let is_call = is_word && after.starts_with('(') && token != "sizeof";
        let depth = groups.len();
        let group = groups.last_mut()?;
        match token {
            _ if depth > limits::PREDICATE_NESTING => return None,
            _ if is_call => {
                rest = rest[1..].trim_start();
                groups.push(Group::open(Some(token), &mut output));
            }
            "(" => groups.push(Group::open(None, &mut output)),
            ")" => groups.pop()?.close(&mut output),
            "&&" | "||" => group.end_operand(&mut output, token),
            "," | "==>" | "<==>" => {
                group.end_operand(&mut output, "");
                group.separators.push((output.len(), token));
            }
            "::" | "\\forall" | "\\exists" => group.is_quantified = true,
            ":=" => group.operand_is_lost = true,
            // A parameter of another function is printed as `(int cond)`, or as its argument; the
            // latter even inside a longer name, so that `condition` becomes `(x > 0)ition`.
            _ if is_word && follows_operand && IntegerType::parse(token).is_none() => {
                group.operand_is_lost = true;
            }
            _ if is_word => output.push_str(&(word(token) + " ")),
            _ if token.starts_with(|c| "+-*/%<>=!&|^~?:[].'".contains(c)) => {
                output.push_str(token);
                output.push(' ');
            }
            _ => group.operand_is_lost = true,
        }
        let ends_cast = IntegerType::parse(previous).is_some();
        follows_operand = (is_word && !is_call) || (token == ")" && !ends_cast);
        previous = token;
    }
    groups.pop()?.close(&mut output);
    groups.is_empty().then_some(output)
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || "_$#\\".contains(c)
}

fn token_length(text: &str) -> usize {
    let in_name = |c: char| in_word(c) || c == '~';
    for (opening, closing) in [("unknown-", "-unknown"), ("aux-", "-aux")] {
        if let Some(inner) = text.strip_prefix(opening) {
            let run = inner.find(|c| !in_name(c) && !"-.!".contains(c)).unwrap_or(inner.len());
            if let Some(end) = inner[..run].rfind(closing) {
                return opening.len() + end + closing.len();
            }
        }
    }
    let operators =
        ["<==>", "==>", "::", ":=", "&&", "||", "<=", ">=", "==", "!=", "<<", ">>", "->"];
    if let Some(operator) = operators.iter().find(|it| text.starts_with(*it)) {
        return operator.len();
    }
    let has_dots = text.starts_with(|c: char| c.is_ascii_digit()) || text.starts_with("~fp.");
    let length = text.find(|c| !(in_name(c) || (has_dots && c == '.'))).unwrap_or(text.len());
    length.max(text.chars().next().map_or(0, char::len_utf8))
}

fn word(token: &str) -> String {
    if token.starts_with("unknown-#memory_int") {
        return MEMORY.into();
    }
    if let Some((value, bits)) = token.split_once("bv")
        && let (Ok(value), Ok(bits @ 1..=126)) = (value.parse::<i128>(), bits.parse::<u32>())
    {
        // Programs have many more small negative constants than huge positive ones.
        let is_negative = bits > 1 && value >> (bits - 2) == 3;
        return format!("({})", if is_negative { value - (1 << bits) } else { value });
    }
    // An enumerator is printed as `~color~0~RED`.
    let name = token.strip_prefix('~').and_then(|it| it.rsplit_once('~')).map_or(token, |it| it.1);
    let is_c = !name.is_empty() && !name.trim_start_matches('~').contains(['#', '\\', '~', '-']);
    if is_c { name.into() } else { OPAQUE.into() }
}

fn implication(parts: &[String], separators: &[&str]) -> Option<String> {
    match (parts, separators) {
        ([left, right], ["<==>"]) if left.len() + right.len() < 2000 => {
            Some(format!("({left}) && ({right}) || !({left}) && !({right})"))
        }
        ([premises @ .., conclusion], _) if separators.iter().all(|it| *it == "==>") => {
            let denied: String = premises.iter().map(|it| format!("!({it}) || ")).collect();
            Some(format!("{denied}({conclusion})"))
        }
        _ => None,
    }
}

fn bit_vector_call(function: &str, arguments: &[String]) -> Option<String> {
    let name = function.strip_prefix('~')?.trim_end_matches(char::is_numeric);
    let operator = match name {
        "bvadd" => "+",
        "bvsub" | "bvneg" => "-",
        "bvmul" => "*",
        "bvsdiv" | "bvudiv" => "/",
        "bvsrem" | "bvurem" => "%",
        "bvand" => "&",
        "bvor" => "|",
        "bvxor" => "^",
        "bvnot" => "~",
        "bvshl" => "<<",
        "bvashr" | "bvlshr" => ">>",
        "bvslt" | "bvult" => "<",
        "bvsle" | "bvule" => "<=",
        "bvsgt" | "bvugt" => ">",
        "bvsge" | "bvuge" => ">=",
        _ if name.contains("_extend") => "",
        _ => return None,
    };
    let operands: Vec<_> = arguments.iter().map(|it| format!("({it})")).collect();
    Some(if let [only] = &operands[..] {
        format!("{operator}{only}")
    } else {
        operands.join(operator)
    })
}

/// Gives the parsed text its meaning in C.
struct Reader<'a> {
    site: &'a Site<'a>,
    dialect: Dialect,
    exact: bool,
}

impl Reader<'_> {
    fn read(&self, expr: &Expr) -> Expr {
        let opaque = || Expr::Name(OPAQUE.into());
        if self.dialect == Dialect::C {
            return expr.clone();
        }
        match expr {
            Expr::Index(object, offset) => self.element(object, offset).unwrap_or_else(opaque),
            // A pointer is printed for its base and for its offset alike.
            Expr::Name(name) if self.site.type_text(name).contains(['*', '[']) => opaque(),
            // This is the parameter of `__VERIFIER_assert`, printed as the argument of some call.
            Expr::Binary(BinaryOp::Eq, left, right)
                if is_condition(left) || is_condition(right) =>
            {
                opaque()
            }
            Expr::Binary(op @ (BinaryOp::Div | BinaryOp::Rem), left, right) => {
                let operands = expr.map_operands(|operand| self.read(operand));
                match (&operands, right.integer_value()) {
                    (Expr::Binary(_, dividend, _), Some(divisor @ 1..)) if left.depth() < 16 => {
                        self.euclidean(*op, dividend, divisor)
                    }
                    _ => operands,
                }
            }
            _ => expr.map_operands(|operand| self.read(operand)),
        }
    }

    /// `memory[a][a + 4 * i]` is `a[i]`.
    fn element(&self, object: &Expr, offset: &Expr) -> Option<Expr> {
        let Expr::Index(memory, base) = object else { return None };
        let (Expr::Name(memory), Expr::Name(array)) = (&**memory, &**base) else { return None };
        let (element, shape) = self.site.type_text(array).split_once(['*', '['])?;
        (memory == MEMORY && !shape.contains(['*', '[']) && offset.depth() < 16).then_some(())?;
        let size = i128::from(IntegerType::parse(element)?.bits(self.site.model).div_ceil(8));
        let (_, bytes) = self.site.polynomial(offset)?.apart(array)?;
        let index = self.read(&sum(&bytes.divided(size)?));
        Some(Expr::Index(base.clone(), index.into()))
    }

    fn euclidean(&self, op: BinaryOp, dividend: &Expr, divisor: i128) -> Expr {
        let by_divisor = |op, left| Expr::binary(op, left, Expr::integer(divisor));
        let unsigned_bits = |name: &str| {
            self.site.integer(name).filter(|it| !it.signed).map(|it| it.bits(self.site.model))
        };
        // The value of an unsigned expression is printed as its remainder by the type's size.
        let is_own_size = |name: &&str| {
            unsigned_bits(name).is_some_and(|bits| Some(divisor) == 2i128.checked_pow(bits))
        };
        let wrapped = match divisor {
            0x100 if dividend.names().iter().any(is_own_size) => Some("unsigned char"),
            0x1_0000 if dividend.names().iter().any(is_own_size) => Some("unsigned short"),
            0x1_0000_0000 => Some("unsigned"),
            0x1_0000_0000_0000_0000 => Some("unsigned long long"),
            _ => None,
        };
        let is_natural = match dividend {
            Expr::Name(name) => unsigned_bits(name).is_some(),
            Expr::Cast(name, _) => name.starts_with("unsigned"),
            _ => false,
        };
        match (op, wrapped) {
            (BinaryOp::Rem, Some(_)) if !self.exact => dividend.clone(),
            (BinaryOp::Rem, Some(name)) => Expr::Cast(name.into(), dividend.clone().into()),
            _ if !self.exact || is_natural => by_divisor(op, dividend.clone()),
            _ => {
                let truncated = by_divisor(BinaryOp::Rem, dividend.clone());
                if op == BinaryOp::Rem {
                    return by_divisor(BinaryOp::Rem, by_divisor(BinaryOp::Add, truncated));
                }
                let rounded_up = Expr::binary(BinaryOp::Lt, truncated, Expr::integer(0));
                Expr::binary(BinaryOp::Sub, by_divisor(op, dividend.clone()), rounded_up)
            }
        }
    }
}

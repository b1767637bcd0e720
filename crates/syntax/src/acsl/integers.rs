//! ACSL's integers have no bounds and no unsigned kind. This adds the casts with which C computes
//! the same, and only where the operands' types allow it to differ.

use crate::{BinaryOp, DataModel, Expr, IntegerType, NameKind, Source, UnaryOp, with_stack};

/// A C integer type after promotion.
#[derive(Clone, Copy, PartialEq)]
struct Width {
    bits: u32,
    signed: bool,
}

const INT: Width = Width { bits: 32, signed: true };
const WIDER: [(&str, Width); 2] = [
    ("long long", Width { bits: 64, signed: true }),
    ("__int128", Width { bits: 128, signed: true }),
];

/// The least and greatest value. Their arithmetic saturates.
type Values = (i128, i128);

impl Width {
    fn values(self) -> Values {
        let high = i128::MAX >> (128 - self.bits).saturating_sub(u32::from(!self.signed));
        (if self.signed { -high - 1 } else { 0 }, high)
    }

    fn holds(self, (low, high): Values) -> bool {
        self.values().0 <= low && high <= self.values().1
    }

    fn common(self, other: Self) -> Self {
        let signed = self.signed && other.signed;
        let wider = if self.bits >= other.bits { self } else { other };
        if self.bits == other.bits { Self { signed, ..self } } else { wider }
    }
}

#[derive(Clone)]
enum Kind {
    /// Its type, and the values that it may have. The type is `None` if the data model decides it.
    Integer(Option<Width>, Values),
    /// An array or a pointer, with the type of its elements as C.
    Pointer(String),
    /// A float, a struct, an enumeration or a header's type, which can only be compared.
    Other,
}

struct Typed(Expr, Kind);

struct Widener<'s> {
    source: &'s Source,
    offset: usize,
}

/// `expr`, which stands at `offset`, as C that gives its value over the integers.
pub(super) fn unbounded(source: &Source, offset: usize, expr: &Expr) -> Result<Expr, String> {
    Ok(Widener { source, offset }.typed(expr)?.0)
}

fn of_integer(ty: IntegerType) -> Kind {
    let own = Width { bits: ty.bits(DataModel::Lp64), signed: ty.signed };
    let is_fixed = ty.bits(DataModel::Ilp32) == own.bits;
    Kind::Integer(is_fixed.then_some(if own.bits < 32 { INT } else { own }), own.values())
}

/// A constant in decimal, since its suffix means nothing to ACSL and its base decides its type in C.
fn constant(value: i128) -> Result<Typed, String> {
    let unsigned = Width { bits: 64, signed: false };
    let width = [INT, WIDER[0].1, unsigned].into_iter().find(|it| it.holds((value, value)));
    let width = width.ok_or("a constant of over 64 bits")?;
    let text = format!("{value}{}", if width.signed { "" } else { "ULL" });
    Ok(Typed(Expr::Constant(text), Kind::Integer(Some(width), (value, value))))
}

/// The limits that `<limits.h>` and `<stdint.h>` define, by the type that they are of.
fn of_limit(name: &str) -> Option<Kind> {
    let ty = match name.strip_suffix("_MAX").or(name.strip_suffix("_MIN"))? {
        "CHAR" | "SCHAR" | "UCHAR" | "SHRT" | "USHRT" | "INT" | "INT32" | "RAND" => "int",
        "UINT" | "UINT32" => "unsigned",
        "LONG" => "long",
        "ULONG" | "SIZE" => "unsigned long",
        "LLONG" | "INT64" => "long long",
        "ULLONG" | "UINT64" => "unsigned long long",
        _ => return None,
    };
    IntegerType::parse(ty).map(of_integer)
}

fn result(op: BinaryOp, (a, b): Values, (c, d): Values) -> Result<Values, String> {
    let corners = |apply: fn(i128, i128) -> i128| {
        let all = [apply(a, c), apply(a, d), apply(b, c), apply(b, d)];
        all.into_iter().fold((i128::MAX, i128::MIN), |(low, high), it| (low.min(it), high.max(it)))
    };
    let (most, is_natural) = (b.max(a.saturating_neg()), a >= 0 && c >= 0);
    Ok(match op {
        BinaryOp::Add => corners(i128::saturating_add),
        BinaryOp::Sub => corners(i128::saturating_sub),
        BinaryOp::Mul => corners(i128::saturating_mul),
        BinaryOp::Div | BinaryOp::Rem if c >= 0 => (a.min(0), b.max(0)),
        BinaryOp::Div | BinaryOp::Rem => (-most, most),
        BinaryOp::Shl | BinaryOp::Shr if c < 0 || d > 31 => {
            return Err("a shift by what may be negative or over 31".into());
        }
        BinaryOp::Shl => corners(|value, count| value.saturating_mul(1 << count)),
        BinaryOp::Shr => (a.min(0), b.max(0)),
        BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor => {
            let most = b.max(d).max(!a).max(!c);
            let all = i128::MAX >> (most.leading_zeros() - 1);
            (if is_natural { 0 } else { !all }, all)
        }
        _ => (0, 1),
    })
}

/// Casts the operands, as far as needed, so that their common type holds all of `values`.
fn widen(operands: &mut [(Expr, Option<Width>)], values: &[Values]) -> Width {
    let common = |operands: &[(Expr, Option<Width>)]| {
        operands.iter().try_fold(INT, |all, it| Some(all.common(it.1?)))
    };
    let suffices = |width: &Width| values.iter().all(|it| width.holds(*it));
    if let Some(width) = common(operands).filter(suffices) {
        return width;
    }
    let (name, wide) = if suffices(&WIDER[0].1) { WIDER[0] } else { WIDER[1] };
    // An operand of uncertain or unsigned type may outrank the cast of another.
    let outranks = |width: Option<Width>| {
        wide.bits == 64 && width.is_none_or(|it| it.bits == 64 && !it.signed)
    };
    let has_such = operands.iter().any(|it| outranks(it.1));
    let first = operands.iter().position(|it| it.0.integer_value().is_none()).unwrap_or(0);
    for (index, (expr, width)) in operands.iter_mut().enumerate() {
        if outranks(*width) || (index == first && !has_such) {
            *expr = Expr::Cast(name.into(), std::mem::take(expr).into());
        }
    }
    wide
}

impl Widener<'_> {
    /// What a value is whose type is written as `text`.
    fn kind(&self, text: &str) -> Kind {
        let text = text.trim();
        if let Some((element, rest)) = text.split_once('[').filter(|_| !text.contains('(')) {
            return Kind::Pointer(format!(
                "{element}{}",
                rest.split_once(']').map_or("", |it| it.1)
            ));
        }
        if let Some(element) = text.trim_end_matches("const").trim_end().strip_suffix('*') {
            return Kind::Pointer(element.into());
        }
        let bare = text.replace("const ", "").replace("volatile ", "");
        let ty = match self.source.declared(&bare, self.offset) {
            Some(name) => name.integer.filter(|_| name.kind == NameKind::Type),
            None => IntegerType::parse(&bare),
        };
        ty.map_or(Kind::Other, of_integer)
    }

    fn typed(&self, expr: &Expr) -> Result<Typed, String> {
        let truth = Kind::Integer(Some(INT), (0, 1));
        let operands = expr.operands().into_iter().map(|it| with_stack(|| self.typed(it)));
        let (exprs, kinds): (Vec<_>, Vec<_>) = operands
            .map(|it| it.map(|Typed(expr, kind)| (expr, kind)))
            .collect::<Result<_, _>>()?;
        let rebuilt = |exprs: Vec<Expr>| {
            let mut exprs = exprs.into_iter();
            expr.map_operands(|_| exprs.next().unwrap_or_default())
        };
        let kind = match (expr, &kinds[..]) {
            (Expr::Name(name), _) => match self.source.declared(name, self.offset) {
                Some(known) => {
                    known.integer.map_or_else(|| self.kind(&known.type_text), of_integer)
                }
                None if name == "NULL" => Kind::Pointer("void".into()),
                None => of_limit(name).ok_or_else(|| format!("the undeclared name `{name}`"))?,
            },
            (Expr::Constant(text), _) => match expr.integer_value() {
                Some(value) => return constant(value),
                None if text.starts_with('\'') => Kind::Integer(Some(INT), (-128, 127)),
                None => return Err("a real number".into()),
            },
            (Expr::Cast(name, _), [inner @ Kind::Integer(..)]) if name == "integer" => {
                return Ok(Typed(exprs.into_iter().next().unwrap_or_default(), inner.clone()));
            }
            (Expr::Cast(name, _), _) => self.kind(name),
            (Expr::SizeOfType(_) | Expr::Unary(UnaryOp::SizeOf, _), _) => {
                return Ok(Typed(expr.clone(), Kind::Integer(None, (0, 1 << 62))));
            }
            (
                Expr::Index(..) | Expr::Unary(UnaryOp::Dereference, _),
                [Kind::Pointer(element), ..],
            ) => self.kind(element),
            (Expr::Member(_, name) | Expr::Arrow(_, name), _) => {
                self.source.member_type(name).map_or(Kind::Other, |it| self.kind(it))
            }
            (Expr::Index(..) | Expr::Unary(UnaryOp::Dereference, _), _) => Kind::Other,
            (Expr::Unary(UnaryOp::Address, _), _) => Kind::Pointer("void".into()),
            (Expr::Unary(UnaryOp::Not, _) | Expr::And(_) | Expr::Or(_), _) => truth,
            (
                Expr::Binary(BinaryOp::Add | BinaryOp::Sub, ..),
                [it @ Kind::Pointer(_), Kind::Integer(..)],
            ) => it.clone(),
            (Expr::Binary(op, ..), [a, b]) if op.is_comparison() && is_exact(a, b) => truth,
            _ => {
                let (exprs, kind) = arithmetic(expr, exprs, &kinds)?;
                return Ok(Typed(rebuilt(exprs), kind));
            }
        };
        Ok(Typed(rebuilt(exprs), kind))
    }
}

/// Whether C is sure to compare two values as mathematics does, whatever their exact types.
fn is_exact(a: &Kind, b: &Kind) -> bool {
    match (a, b) {
        (Kind::Integer(x, a), Kind::Integer(y, b)) => {
            // Of the types that the data model decides, only `long` has negative values.
            let is_signed =
                |width: &Option<Width>, low: i128| width.map_or(low < 0, |it| it.signed);
            (a.0 >= 0 && b.0 >= 0) || (is_signed(x, a.0) && is_signed(y, b.0))
        }
        (Kind::Integer(_, (low, high)), _) | (_, Kind::Integer(_, (low, high))) => {
            *low >= 0 && *high <= 1 << 24
        }
        (a, b) => matches!((a, b), (Kind::Pointer(_), Kind::Pointer(_))),
    }
}

/// The operands of `expr`, with casts, and what it then is.
fn arithmetic(
    expr: &Expr,
    mut exprs: Vec<Expr>,
    kinds: &[Kind],
) -> Result<(Vec<Expr>, Kind), String> {
    // The condition of `?:` and the count of a shift have no say in the result's type.
    let own = match expr {
        Expr::Conditional(..) => 1..3,
        Expr::Binary(BinaryOp::Shl | BinaryOp::Shr, ..) => 0..1,
        _ => 0..kinds.len(),
    };
    let integer = |kind: &Kind| match kind {
        Kind::Integer(width, values) => Ok((*width, *values)),
        _ => Err("arithmetic on what is not known to be an integer"),
    };
    let first = if let Expr::Conditional(..) = expr { 1 } else { 0 };
    let (widths, mut values): (Vec<_>, Vec<_>) =
        kinds[first..].iter().map(integer).collect::<Result<_, _>>()?;
    let found = match (expr, &values[..]) {
        (Expr::Binary(op, ..), &[a, b]) => result(*op, a, b)?,
        (Expr::Unary(UnaryOp::Minus, _), &[a]) => result(BinaryOp::Sub, (0, 0), a)?,
        (Expr::Unary(UnaryOp::Complement, _), &[a]) => result(BinaryOp::Sub, (-1, -1), a)?,
        _ => values.iter().fold(values[0], |all, it| (all.0.min(it.0), all.1.max(it.1))),
    };
    values.push(found);
    let mut operands: Vec<_> = exprs.drain(own.clone()).zip(widths).collect();
    let width = widen(&mut operands, &values);
    exprs.splice(own.start..own.start, operands.into_iter().map(|it| it.0));
    let is_truth = matches!(expr, Expr::Binary(op, ..) if op.is_comparison());
    Ok((exprs, Kind::Integer(Some(if is_truth { INT } else { width }), found)))
}

//! Makes labels true as compiled C, with as few casts as will do.
//!
//! Candidates are chosen over unbounded integers. Here a conjunct whose own arithmetic may overflow
//! is computed in 64 bits. The checker proves the final text again, so nothing here is trusted.

use loopmint_syntax::{BinaryOp, Expr, IntegerType, Located, UnaryOp};

use crate::Dropped;
use crate::repair::operands_of_and;
use crate::site::Site;

/// Of a conjunct with more casts than this, none is taken out again.
const MAX_TRIED: usize = 8;

/// Says for each of some predicates, all of which hold, whether it is true as compiled.
pub(crate) type Ask<'a> = &'a dyn Fn(&[Located]) -> Result<Vec<bool>, Dropped>;

struct Conjunct<'a> {
    label: usize,
    site: &'a Site<'a>,
    expr: Expr,
    /// The numbers of the casts that it does without, unless it has none at all.
    omitted: Option<Vec<usize>>,
}

impl Conjunct<'_> {
    fn without(&self, omitted: Option<&[usize]>) -> (Expr, usize) {
        let mut count = 0;
        let expr = omitted.map(|omitted| widened(self.site, &self.expr, omitted, &mut count));
        (expr.unwrap_or_else(|| self.expr.clone()), count)
    }

    fn located(&self, omitted: Option<&[usize]>) -> Located {
        Located::new(self.site.line, format!("{:#}", self.without(omitted).0))
    }
}

/// Writes casts into those of `labels` that need them.
pub(crate) fn cast(labels: &mut [(&Site<'_>, &mut String)], ask: Ask<'_>) -> Result<(), Dropped> {
    let mut conjuncts = Vec::new();
    for (label, (site, text)) in labels.iter().enumerate() {
        let parts = site.parse(text).map(|expr| operands_of_and(&expr).to_vec());
        conjuncts.extend(parts.into_iter().flatten().map(|expr| Conjunct {
            label,
            site,
            expr,
            omitted: None,
        }));
    }
    let plain: Vec<_> = conjuncts.iter().map(|it| it.located(None)).collect();
    let holds = ask(&plain)?;
    let open: Vec<_> = (0..conjuncts.len()).filter(|index| !holds[*index]).collect();
    open.iter().for_each(|index| conjuncts[*index].omitted = Some(Vec::new()));

    // Each cast is taken out in turn, and stays out if the conjunct holds without it.
    for number in 0..MAX_TRIED {
        let trial = |index: &usize| {
            let conjunct = &conjuncts[*index];
            let (omitted, count) = (conjunct.omitted.as_ref()?, conjunct.without(Some(&[])).1);
            let omitted = [&omitted[..], &[number]].concat();
            let located = conjunct.located(Some(&omitted));
            (number < count && located != plain[*index]).then_some(((*index, omitted), located))
        };
        let (trials, texts): (Vec<_>, Vec<_>) = open.iter().filter_map(trial).unzip();
        if !trials.is_empty() {
            let known: Vec<_> =
                conjuncts.iter().map(|it| it.located(it.omitted.as_deref())).collect();
            let holds = ask(&[texts, known].concat())?;
            for ((index, omitted), _) in trials.into_iter().zip(holds).filter(|(_, holds)| *holds) {
                conjuncts[index].omitted = Some(omitted);
            }
        }
    }
    let texts: Vec<_> = (open.iter().map(|index| conjuncts[*index].label))
        .map(|label| {
            let own = conjuncts.iter().filter(|it| it.label == label);
            (label, format!("{:#}", Expr::all(own.map(|it| it.without(it.omitted.as_deref()).0))))
        })
        .collect();
    texts.into_iter().for_each(|(label, text)| *labels[label].1 = text);
    Ok(())
}

/// `expr` with its narrow signed arithmetic in 64 bits. `count` numbers the operations that could
/// take a cast; one is left as it is if it is `omitted`, or if an operand is wide already.
fn widened(site: &Site<'_>, expr: &Expr, omitted: &[usize], count: &mut usize) -> Expr {
    use BinaryOp::*;
    let can_overflow = matches!(expr, Expr::Binary(Add | Sub | Mul | Shl, ..))
        || matches!(expr, Expr::Binary(Div | Rem, _, by) if by.integer_value().is_none())
        || matches!(expr, Expr::Unary(UnaryOp::Minus, it) if it.integer_value().is_none());
    let number =
        (can_overflow && is_narrow(site, expr)).then(|| std::mem::replace(count, *count + 1));
    let expr = expr.map_operands(|operand| widened(site, operand, omitted, count));
    if number.is_none_or(|it| omitted.contains(&it)) || !is_narrow(site, &expr) {
        return expr;
    }
    let mut is_first = true;
    expr.map_operands(|operand| match (std::mem::take(&mut is_first), operand) {
        (false, _) => operand.clone(),
        (_, Expr::Constant(digits)) if digits.parse::<u32>().is_ok() => {
            Expr::Constant(format!("{digits}LL"))
        }
        _ => Expr::Cast("long long".into(), operand.clone().into()),
    })
}

/// Whether `expr` may be an `int`. A member or an element is taken for one.
fn is_narrow(site: &Site<'_>, expr: &Expr) -> bool {
    let is_int = |it: IntegerType| it.bits(site.model) < 32 + u32::from(it.signed);
    match expr {
        Expr::Name(name) => site.integer(name).is_some_and(is_int),
        Expr::Cast(name, _) => IntegerType::parse(name).is_some_and(is_int),
        Expr::Constant(text) => text.parse::<i32>().is_ok() || text.ends_with('\''),
        Expr::Binary(BinaryOp::Shl | BinaryOp::Shr, left, _) => is_narrow(site, left),
        Expr::Binary(op, left, right) => {
            op.is_comparison() || is_narrow(site, left) && is_narrow(site, right)
        }
        Expr::Unary(UnaryOp::Minus | UnaryOp::Plus | UnaryOp::Complement, it) => {
            is_narrow(site, it)
        }
        Expr::Conditional(_, a, b) => is_narrow(site, a) && is_narrow(site, b),
        _ => !site.is_floating(expr),
    }
}

//! Folds a chain of nested tests like `[->+<[->+<[->+<[...]]]]` into arithmetic on a minimum.
//!
//! Sound because each level moves the tested cell 1 towards zero, so the number of levels that run
//! is the smaller of its distance and their count. Each adds constants, so that number decides the
//! sums. If the chain stops early the cell is zero, and what is nested deeper skips itself.

use crate::ir::{Block, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::scalar::if_conversion::is_near;
use crate::passes::{Context, Rewrite};
use std::collections::{BTreeMap, BTreeSet};

const FEWEST_LEVELS: usize = 3;
const MOST_LEVELS: usize = 127;

type Additions = BTreeMap<Place, i64>;

pub fn run(block: Block, context: &Context) -> Block {
    let mut result = Vec::with_capacity(block.len());
    for op in block.into_ops() {
        let mut rest = Some(op);
        while let Some((sums, count)) = rest.as_ref().and_then(|op| fold(op, context)) {
            result.push(sums);
            for _ in 0..count {
                rest = rest.and_then(|op| match op.kind {
                    Kind::If { then, .. } => then.into_ops().into_iter().nth(1),
                    _ => None,
                });
            }
        }
        result.extend(rest.map(|op| op.kind.map_blocks(|inner| run(inner, context)).at(op.span)));
    }
    result.into()
}

fn tested_place(op: &Op) -> Option<Place> {
    match &op.kind {
        Kind::If { test, otherwise, .. } if otherwise.is_empty() => test.as_place(),
        Kind::Loop { test, .. } => Some(*test),
        _ => None,
    }
}

/// What a level adds, and the test inside it.
fn level(op: &Op, at: Place, cells: Cells) -> Option<(Additions, Option<&Op>)> {
    let Kind::If { then, .. } = &op.kind else { return None };
    let [Op { kind: Kind::Assign(assigned), .. }, inner @ ..] = &**then else { return None };
    if inner.len() > 1 || inner.iter().any(|inner| tested_place(inner) != Some(at)) || !is_near(at, assigned) {
        return None;
    }
    let added =
        |(place, value): &(Place, Expr)| Some((*place, cells.subtract(value, &(*place).into())?.as_constant()?));
    Some((assigned.iter().map(added).collect::<Option<_>>()?, inner.first()))
}

/// The assignment that stands for the outer levels, and how many those are.
fn fold(op: &Op, context: &Context) -> Option<(Op, usize)> {
    let (cells, at) = (context.cells, tested_place(op)?);
    let step = *level(op, at, cells)?.0.get(&at).filter(|step| step.unsigned_abs() == 1)?;
    let (mut levels, mut next) = (Vec::new(), Some(op));
    while let Some((additions, inner)) = next.and_then(|op| level(op, at, cells))
        && additions.get(&at) == Some(&step)
        && levels.len() < MOST_LEVELS
    {
        levels.push(additions);
        next = inner;
    }
    if levels.len() < FEWEST_LEVELS {
        return None;
    }
    let distance = cells.scale(&at.into(), -step)?;
    let count = cells.apply(Function::Minimum, vec![distance, Expr::constant(levels.len() as i64)])?;
    let mut assigned = Vec::new();
    for &place in levels.iter().flat_map(Additions::keys).collect::<BTreeSet<_>>() {
        let amounts: Vec<_> = levels.iter().map(|level| level.get(&place).copied().unwrap_or(0)).collect();
        let sum = if amounts.iter().all(|&amount| amount == amounts[0]) {
            context.tally.count(Rewrite::UniformChain);
            cells.scale(&count, amounts[0])?
        } else {
            context.tally.count(Rewrite::TableChain);
            let sum_of = |count: usize| cells.wrap(amounts[..count].iter().map(|&amount| i128::from(amount)).sum());
            cells
                .apply(Function::Table((0..=amounts.len()).map(sum_of).collect::<Option<_>>()?), vec![count.clone()])?
        };
        assigned.push((place, cells.add(&place.into(), &sum)?));
    }
    Some((Kind::Assign(assigned).at(op.span), levels.len()))
}

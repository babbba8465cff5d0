//! Moves a sum or a product into the one sum or dividend that uses it. A sum then needs fewer tests for
//! overflow, and a dividend may fill two words without an allocation.
//!
//! ```text
//! t3 = t1*t2
//! t4 = remainder(t3, t0)    =>    t4 = remainder(t1*t2, t0)
//! ```
//!
//! Sound because nothing between the two assigns what the moved value reads. Dead code then takes the
//! old assignment away.

use crate::ir::{Atom, Bindings, Block, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::{Context, Rewrite};
use foldhash::HashMap;

/// A value that was assigned before this many others stays where it is.
const MOST_CANDIDATES: usize = 16;

const NATURALS: Cells = Cells::Naturals;

pub fn run(block: Block, context: &Context) -> Block {
    let mut reads = HashMap::<Place, usize>::default();
    block.for_each_op(&mut |op| op.kind.for_each_read(|place| *reads.entry(place).or_default() += 1));
    context.results.into_iter().flatten().for_each(|&place| *reads.entry(place).or_default() += 1);
    sink(block, &reads, context)
}

/// A factor stays as it is, as multiplying it out would make more products.
fn expanded(value: &Expr, candidates: &Bindings, context: &Context) -> Expr {
    if let Some((function @ (Function::Divide | Function::Remainder), [dividend, divisor])) = value.as_application() {
        return Expr::applied(function.clone(), vec![expanded(dividend, candidates, context), divisor.clone()]);
    }
    let mut sum = value.clone();
    for term in value.terms.iter().filter(|term| term.coefficient == 1) {
        if let [Atom::Read(place)] = term.factors[..]
            && let Some(part) = candidates.get(&place)
            && let Some(longer) = NATURALS.subtract(&sum, &place.into()).and_then(|rest| NATURALS.add(&rest, part))
        {
            context.tally.count(Rewrite::SubstitutedValue);
            sum = longer;
        }
    }
    sum
}

fn sink(block: Block, reads: &HashMap<Place, usize>, context: &Context) -> Block {
    let (mut candidates, mut result) = (Bindings::new(), Vec::with_capacity(block.len()));
    for Op { mut kind, span } in block.into_ops() {
        let mut candidate = None;
        if let Kind::Assign(assigned) = &mut kind
            && let [(place, value)] = &mut assigned[..]
        {
            *value = expanded(value, &candidates, context);
            let is_plain = value.has_no_minus() && !value.any_atom(&|atom| matches!(atom, Atom::Apply(_)));
            candidate = (is_plain && reads.get(place) == Some(&1)).then(|| (*place, value.clone()));
        }
        let kind = kind.map_blocks(|inner| sink(inner, reads, context));
        if kind.blocks().any(|inner| !inner.is_empty() && !inner.never_reaches_end()) {
            candidates.clear();
        }
        candidates.extend(candidate.clone());
        kind.for_each_assigned(|place| {
            candidates.retain(|own, value| !value.reads(place) && (*own != place || candidate.is_some()));
        });
        if candidates.len() > MOST_CANDIDATES {
            candidates.pop_first();
        }
        result.push(kind.at(span));
    }
    result.into()
}

//! Removes a store to the grid that another one overwrites before anything can read it.
//!
//! ```text
//! store [0, t1] = t2
//! t3 = load [0, t1 + 1]    =>    t3 = load [0, t1 + 1]
//! store [0, t1] = 0              store [0, t1] = 0
//! ```
//!
//! Sound because every way on from there stores to an equal address, or fails without showing the
//! state, before it meets a load that may alias, a call, a loop or a new value for the address.

use crate::ir::{Address, Block, Kind, Meaning, Op};
use crate::passes::analysis::alias::may_alias;
use crate::passes::{Context, Rewrite};

/// Stores further ahead than this many are not looked for.
const MOST_ADDRESSES: usize = 64;

/// The cells that will be overwritten. `None` is all of them.
type Overwritten = Option<Vec<Address>>;

pub fn run(block: Block, context: &Context) -> Block {
    sweep(block, &mut Some(Vec::new()), &Some(Vec::new()), context)
}

fn common(a: Overwritten, b: Overwritten) -> Overwritten {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.into_iter().filter(|address| b.contains(address)).collect()),
        (a, b) => a.or(b),
    }
}

fn sweep(block: Block, overwritten: &mut Overwritten, at_leave: &Overwritten, context: &Context) -> Block {
    let mut result = Vec::with_capacity(block.len());
    for Op { mut kind, span } in block.into_ops().into_iter().rev() {
        match &mut kind {
            Kind::Store { to, .. } if overwritten.as_ref().is_none_or(|all| all.contains(to)) => {
                context.tally.count(Rewrite::OverwrittenStore);
                continue;
            }
            Kind::Store { to, .. } => {
                overwritten
                    .iter_mut()
                    .filter(|all| all.len() < MOST_ADDRESSES)
                    .for_each(|all| all.push(Address::new(to.position.clone())));
            }
            Kind::Load { from, .. } => overwritten.get_or_insert_default().retain(|address| !may_alias(address, from)),
            Kind::If { then, otherwise, .. } => {
                let mut if_zero = overwritten.clone();
                *then = sweep(std::mem::take(then), overwritten, at_leave, context);
                *otherwise = sweep(std::mem::take(otherwise), &mut if_zero, at_leave, context);
                *overwritten = common(overwritten.take(), if_zero);
            }
            Kind::Scope { body, .. } => {
                let at_end = overwritten.clone();
                *body = sweep(std::mem::take(body), overwritten, &at_end, context);
            }
            Kind::Loop { body, .. } => *body = sweep(std::mem::take(body), &mut Some(Vec::new()), at_leave, context),
            Kind::Leave => overwritten.clone_from(at_leave),
            kind if kind.means(Meaning::Fail) => *overwritten = None,
            _ => {}
        }
        if matches!(kind, Kind::Loop { .. } | Kind::Call(_)) || (matches!(kind, Kind::Runtime(_)) && kind.is_barrier())
        {
            *overwritten = Some(Vec::new());
        }
        kind.for_each_assigned(|place| {
            overwritten
                .iter_mut()
                .for_each(|all| all.retain(|address| !address.position.iter().any(|axis| axis.reads(place))));
        });
        result.push(kind.at(span));
    }
    result.into_iter().rev().collect()
}

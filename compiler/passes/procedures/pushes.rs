//! Drops a push and its pop when nothing between them can see the stack.
//!
//! ```text
//! push_parameter([1])
//! [0] = [0] + [1]        =>   [0] = [0] + [1]
//! pop_parameter()
//! ```
//!
//! Sound because only a call, a routine or an error looks at the stack. The pair would keep its loop
//! from closing.

use crate::ir::{Kind, Meaning, Op};
use crate::passes::{Context, Rewrite};

fn may_see_stack(kind: &Kind) -> bool {
    let is_blind = matches!(kind, Kind::Assign(_) | Kind::Scope { .. } | Kind::If { .. } | Kind::Loop { .. });
    !is_blind || kind.blocks().any(|block| block.iter().any(|op| may_see_stack(&op.kind)))
}

pub fn run(mut ops: Vec<Op>, context: &Context) -> Vec<Op> {
    let (mut unseen_pushes, mut dropped) = (Vec::new(), Vec::new());
    for (index, op) in ops.iter().enumerate() {
        match &op.kind {
            Kind::Runtime(call) if call.routine.meaning == Meaning::Push => unseen_pushes.push(index),
            _ if unseen_pushes.is_empty() => {}
            Kind::Runtime(call) if call.routine.meaning == Meaning::Pop => {
                context.tally.count(Rewrite::UnseenPush);
                dropped.extend(unseen_pushes.pop().into_iter().chain([index]));
            }
            kind if may_see_stack(kind) => unseen_pushes.clear(),
            _ => {}
        }
    }
    dropped.sort_unstable();
    let mut indices = 0..;
    ops.retain(|_| indices.next().is_some_and(|index| dropped.binary_search(&index).is_err()));
    ops
}

//! With `-g`, a debugger stops at each line and has a frame for each call, which keeps a counting loop
//! from becoming arithmetic. So a small loop gets a second version, with its calls inlined and no steps:
//!
//! ```text
//! while [0]              if the loop would make many trips
//!   step                   while [0]
//!   call procedure 0   =>    the body of procedure 0
//!                        else
//!                          the loop as it was
//! ```
//!
//! Sound because both do the same. The test is settled after the optimiser: the second version is
//! taken only if no loop is left of it, so no breakpoint is missed in code that still runs.

use super::inline::{call_target, in_place_of, weight_of};
use crate::ir::grid::SKIPS_STEPS;
use crate::ir::{Block, Cells, Expr, Function, Invocation, Kind, Meaning, Op, Place, Procedure, Program, Role};
use crate::passes::analysis::inequalities::Condition;
use crate::passes::{Context, Rewrite};

/// A loop whose cell starts no higher than this is always stepped through.
const MOST_STEPPED_TRIPS: i64 = 100;
const LARGEST_VERSION: usize = 160;
const DEEPEST_CHAIN: usize = 8;
const VERDICT: Place = Place::Register(1);

pub fn add(program: &mut Program, _: &Context) {
    let procedures = program.procedures.clone();
    program.map_bodies(|body| with_versions(body, 0, &procedures));
}

fn local_inside(kind: &Kind, last_local: u32) -> u32 {
    if let Kind::Scope { local, .. } = kind { last_local.max(*local) } else { last_local }
}

fn with_versions(block: Block, last_local: u32, procedures: &[Procedure]) -> Block {
    let mut result = Vec::with_capacity(block.len());
    for op in block.into_ops() {
        let mut has_stop = |kind: &Kind| kind.means(Meaning::Step) || matches!(kind, Kind::Call(_));
        let is_candidate = matches!(&op.kind, Kind::Loop { body, .. } if body.size() <= 4 * LARGEST_VERSION && body.any_op(&mut has_stop));
        let version =
            is_candidate.then(|| without_stops(std::slice::from_ref(&op), last_local, procedures, 0)).flatten();
        let inner_local = local_inside(&op.kind, last_local);
        let stepped = op.kind.map_blocks(|inner| with_versions(inner, inner_local, procedures)).at(op.span);
        match version {
            Some(then) => {
                let ask = Invocation::of(&SKIPS_STEPS).with_operand(Expr::cell(0)).giving(VERDICT);
                let either = Kind::If { test: VERDICT.into(), then, otherwise: vec![stepped].into() };
                result.extend([Kind::from(ask).at(op.span), either.at(op.span)]);
            }
            None => result.push(stepped),
        }
    }
    result.into()
}

/// `None` if that is large, or does more than compute.
fn without_stops(ops: &[Op], last_local: u32, procedures: &[Procedure], chain: usize) -> Option<Block> {
    let (mut result, mut weight) = (Vec::new(), 0);
    for op in ops.iter().filter(|op| !op.kind.means(Meaning::Step)) {
        let kind = match &op.kind {
            Kind::Call(call) => {
                let callee = Some(&procedures[call_target(call)])
                    .filter(|it| it.role == Role::Called && chain < DEEPEST_CHAIN)?;
                in_place_of(call, op.span, without_stops(&callee.body, 0, procedures, chain + 1)?, last_local + 1)
            }
            Kind::Input { .. } | Kind::Output { .. } | Kind::Repeat { .. } => return None,
            kind => {
                let inner =
                    kind.blocks().map(|inner| without_stops(inner, local_inside(kind, last_local), procedures, chain));
                let mut blocks = inner.collect::<Option<Vec<_>>>()?.into_iter();
                kind.clone().map_blocks(|_| blocks.next().unwrap_or_default())
            }
        };
        weight += usize::from(!matches!(kind, Kind::Runtime(_))) + kind.blocks().map(weight_of).sum::<usize>();
        (weight <= LARGEST_VERSION && result.len() <= 4 * LARGEST_VERSION).then(|| result.push(kind.at(op.span)))?;
    }
    Some(result.into())
}

pub fn settle(mut ops: Vec<Op>, context: &Context) -> Vec<Op> {
    for index in 0..ops.len() {
        let Kind::Runtime(ask) = &ops[index].kind else { continue };
        let (Some(verdict), true) = (ask.result, *ask.routine == SKIPS_STEPS) else { continue };
        let is_closed = ops[index + 1..].iter().any(|op| {
            matches!(&op.kind, Kind::If { test, then, .. } if test.as_place() == Some(verdict) && !then.has_loops())
        });
        let excess = Cells::Naturals.subtract(&ask.operands[0], &Expr::constant(MOST_STEPPED_TRIPS));
        let test = excess.filter(|_| is_closed).inspect(|_| context.tally.count(Rewrite::SteplessLoop));
        let flag =
            |excess| Expr::applied(Function::Select, vec![Condition::positive(excess).test(), Expr::ONE, Expr::ZERO]);
        ops[index].kind = Kind::set(verdict, test.map_or(Expr::ZERO, flag));
    }
    ops
}

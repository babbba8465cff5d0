//! Puts each region whose reach is known behind one guard, with plain moves and writes inside.
//!
//! Sound because within plain memory a step is a move and a store is an assignment, and the reach
//! covers every position that any run of the region can visit. When the guard fails, the region
//! runs as it was written. That can happen for good, when the region has a far branch that it
//! never takes, so the smaller loops of the slow path get guards of their own.

use super::{Context, Rewrite};
use crate::ir::{Block, Kind, Memory, Op, Place, Reach};

/// Each guard doubles its region, so these bound the growth of the code.
const LARGEST_LOOP: usize = 2000;
const LARGEST_REGION: usize = 200;
const SHRINK_PER_COPY: usize = 8;
/// A larger loop is a region of its own. Any innermost loop of this size is guarded again.
const SMALL_LOOP: usize = 48;
/// A loop that runs at most once has no later iteration to gain from a guard of its own.
const SMALL_TEST: usize = 100;

#[derive(Clone, Copy, Default)]
struct Extent {
    reach: Reach,
    shift: i64,
    stores: bool,
}

impl Extent {
    fn then(self, next: Self) -> Self {
        Self {
            reach: self.reach.union(next.reach.shifted(self.shift)),
            shift: self.shift + next.shift,
            stores: self.stores || next.stores,
        }
    }

    fn of_block(block: &Block) -> Option<Self> {
        block.iter().try_fold(Self::default(), |extent, op| Some(extent.then(Self::of(&op.kind)?)))
    }

    fn of(kind: &Kind) -> Option<Self> {
        match kind {
            Kind::Step(by) => Some(Self { reach: Reach::of(0).union(Reach::of(*by)), shift: *by, stores: false }),
            Kind::Store { .. } => Some(Self { stores: true, ..Self::default() }),
            _ if kind.is_barrier() || kind.size() > LARGEST_LOOP => None,
            Kind::Scope { body, .. } => Self::of_block(body),
            _ => kind.blocks().try_fold(Self::default(), |extent, block| {
                Some(extent.then(Self::of_block(block).filter(|inner| inner.shift == 0)?))
            }),
        }
    }

    fn needs_guard(self, memory: &Memory) -> bool {
        match memory {
            Memory::Edged { size: None } => self.reach.low < 0,
            _ => self.stores || self.reach != Reach::of(0),
        }
    }
}

pub fn run(block: Block, context: &Context) -> Block {
    if *context.memory == Memory::Endless {
        return block;
    }
    let mut result = Vec::new();
    let (mut region, mut region_extent, mut region_size) = (Vec::new(), Extent::default(), 0);
    for op in block.into_ops() {
        let (extent, size) = (Extent::of(&op.kind), op.kind.size());
        let is_large_loop = match &op.kind {
            Kind::Loop { at, body } if body.ends_with_zero_at(*at) => size > SMALL_TEST,
            Kind::Loop { .. } => size > SMALL_LOOP,
            _ => false,
        };
        if extent.is_none() || is_large_loop || region_size + size > LARGEST_REGION {
            guard_region(std::mem::take(&mut region), std::mem::take(&mut region_extent), context, &mut result);
            region_size = 0;
        }
        match extent {
            Some(extent) if is_large_loop => result.push(guard_loop(op, extent, context)),
            Some(extent) => {
                region.push(op);
                region_extent = region_extent.then(extent);
                region_size += size;
            }
            None if matches!(op.kind, Kind::Scan { .. }) => result.push(op),
            None => result.push(op.kind.map_blocks(|inner| run(inner, context)).at(op.span)),
        }
    }
    guard_region(region, region_extent, context, &mut result);
    result.into()
}

fn guard_region(region: Vec<Op>, extent: Extent, context: &Context, result: &mut Vec<Op>) {
    let Some(span) = region.first().map(|op| op.span) else { return };
    if extent.needs_guard(context.memory) {
        context.tally.count(Rewrite::Guard);
        let region = Block::from(region);
        let (fast, slow) = (unchecked(region.clone()), exact(region, SMALL_LOOP, context));
        result.push(Kind::Guard { reach: extent.reach, fast, slow }.at(span));
    } else {
        context.tally.count(Rewrite::NeedlessGuard);
        result.extend(unchecked(region.into()).into_ops());
    }
}

/// Tests again before each slow iteration, as the first ones often grow the memory enough.
fn guard_loop(op: Op, extent: Extent, context: &Context) -> Op {
    let (fast, span) = (op.kind.clone().map_blocks(unchecked).at(op.span), op.span);
    let Kind::Loop { at, body } = op.kind else { return fast };
    if !extent.needs_guard(context.memory) {
        return fast;
    }
    context.tally.count(Rewrite::RetriedGuard);
    let largest_copy = body.size() / SHRINK_PER_COPY;
    let guard = Kind::Guard { reach: extent.reach, fast: vec![fast].into(), slow: exact(body, largest_copy, context) };
    Kind::Loop { at, body: vec![guard.at(span)].into() }.at(span)
}

fn unchecked(block: Block) -> Block {
    let convert = |kind| match kind {
        Kind::Step(by) => Kind::Move(by),
        Kind::Store { value, .. } => Kind::set(Place::Cell(0), value),
        other => other.map_blocks(unchecked),
    };
    block.into_ops().into_iter().map(|op| convert(op.kind).at(op.span)).collect()
}

fn exact(block: Block, largest_copy: usize, context: &Context) -> Block {
    let convert = |op: Op| {
        if let Kind::Loop { body, .. } = &op.kind
            && (body.size() <= largest_copy || (body.size() <= SMALL_LOOP && !body.has_loops()))
            && let Some(extent) = Extent::of(&op.kind)
        {
            return guard_loop(op, extent, context);
        }
        op.kind.map_blocks(|inner| exact(inner, largest_copy, context)).at(op.span)
    };
    block.into_ops().into_iter().map(convert).collect()
}

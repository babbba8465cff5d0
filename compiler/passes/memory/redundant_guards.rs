//! Drops the guards that earlier moves have already settled.
//!
//! ```text
//! move 3                     move 3
//! guard [-1] to [0]    =>    [-1] = 0
//!   [-1] = 0
//! ```
//!
//! Sound because cells that were plain memory stay so until the runtime is called, and so do those
//! that a step to the right passes. Only a step to the left beyond the known cells may end anywhere,
//! and on a ring one to the right too.

use crate::ir::{Block, Kind, Op, Reach};
use crate::passes::{Context, Rewrite, Tally};

/// A loop is followed twice, and so are those inside it each time.
const LARGEST_TRIED_LOOP: usize = 200;
const DEEPEST_TRIED_NEST: usize = 2;

/// The cells around the pointer that are known to be plain memory, if its own is.
type Margins = Option<Reach>;

pub fn run(block: Block, context: &Context) -> Block {
    if !context.edges.has_edges() {
        return block;
    }
    narrowed(block, &mut anywhere(context), context)
}

/// What is known wherever the pointer is. Most memories have no cell that is not plain.
fn anywhere(context: &Context) -> Margins {
    (!context.edges.needs_guard(Reach::of(0), true)).then_some(Reach::of(0))
}

fn common(a: Margins, b: Margins) -> Margins {
    a.zip(b).map(|(a, b)| Reach { low: a.low.max(b.low), high: a.high.min(b.high) })
}

fn moved(margins: Margins, by: i64) -> Margins {
    margins.map(|known| known.union(Reach::of(by)).shifted(-by))
}

fn narrowed(block: Block, margins: &mut Margins, context: &Context) -> Block {
    let mut result = Vec::with_capacity(block.len());
    for Op { kind, span } in block.into_ops() {
        match kind {
            Kind::Guard(mut guard) if guard.plain_reach().is_some() && guard.fast.shift().is_some() => {
                let (needed, shift) = (guard.plain_reach().unwrap_or_default(), guard.fast.shift().unwrap_or(0));
                let after_fast = moved(Some(margins.map_or(needed, |known| known.union(needed))), shift);
                let unknown = margins.map_or(needed, |known| Reach {
                    low: if needed.low < known.low { needed.low } else { 0 },
                    high: if needed.high > known.high { needed.high } else { 0 },
                });
                let is_settled = margins.is_some() && !context.edges.needs_guard(unknown, false);
                if is_settled && !guard.fast.has_anchored_code() {
                    context.tally.count(Rewrite::SettledGuard);
                    result.extend(guard.fast.into_ops());
                    *margins = after_fast;
                    continue;
                }
                guard.slow = narrowed(guard.slow, margins, context);
                *margins = common(*margins, after_fast);
                result.push(Kind::Guard(guard).at(span));
            }
            other => result.push(pass(other, margins, context).at(span)),
        }
    }
    result.into()
}

/// The room on the left at a loop's start lasts if no iteration leaves less, as in a walk to the right.
fn narrowed_loop(body: Block, margins: &mut Margins, context: &Context) -> Block {
    let on_left = margins.map(|known| Reach { high: 0, ..known }).filter(|known| known.low < 0);
    let lasts = |start: &Reach| {
        let mut end = Some(*start);
        narrowed(body.clone(), &mut end, &Context { tally: &Tally::default(), ..*context });
        end.is_some_and(|end| end.low <= start.low)
    };
    let is_tried = body.size() <= LARGEST_TRIED_LOOP && !nests_loops(&body, DEEPEST_TRIED_NEST);
    let lasting = on_left.filter(|start| is_tried && lasts(start));
    let mut inside = lasting.inspect(|_| context.tally.count(Rewrite::LastingMargin)).or(anywhere(context));
    let body = narrowed(body, &mut inside, context);
    *margins = common(*margins, inside);
    body
}

/// Whether more than this many loops lie one in the other.
fn nests_loops(block: &Block, most: usize) -> bool {
    block.iter().any(|op| {
        let is_loop = matches!(op.kind, Kind::Loop { .. } | Kind::Repeat { .. });
        most.checked_sub(is_loop.into()).is_none_or(|left| op.kind.blocks().any(|inner| nests_loops(inner, left)))
    })
}

/// Brings the margins past any other op.
fn pass(kind: Kind, margins: &mut Margins, context: &Context) -> Kind {
    let before = *margins;
    let (anywhere, goes_straight) = (anywhere(context), |by: i64| by > 0 && !context.edges.is_ring());
    match kind {
        Kind::Move(by) => *margins = moved(before, by),
        Kind::Step(by) if goes_straight(by) || before.is_some_and(|known| known.contains(by)) => {
            *margins = moved(before, by).or(anywhere)
        }
        Kind::Scan { step, .. } if goes_straight(step) => {
            *margins = before.map(|known| Reach { high: 0, ..known }).or(anywhere)
        }
        _ if kind.is_balanced() => {}
        Kind::If { .. } => {
            let mut ends = Vec::new();
            let kind = kind.map_blocks(|way| {
                ends.push(before);
                narrowed(way, ends.last_mut().expect("it was just added"), context)
            });
            *margins = common(ends[0], ends[1]);
            return kind;
        }
        Kind::Loop { .. } | Kind::Repeat { .. } => {
            return kind.map_blocks(|body| narrowed_loop(body, margins, context));
        }
        _ => *margins = anywhere,
    }
    kind
}

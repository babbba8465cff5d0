//! Unfolds a call: it follows the function's body as a part of the caller's region. The cells of the
//! function's fresh memory become temporaries, so that nothing is left of the call.
//!
//! Where the ways of a test or of a loop can't meet again, as after `[>]` or `[^0]`, the call forks. Each
//! way then goes on by itself to the end. The cells beyond the arguments are zero, so such loops end soon.
//!
//! ```text
//! {>[>]<^}  with one argument      if argument
//!                            =>      result = argument
//!                                  else
//!                                    result = 1
//! ```

use super::region::Region;
use super::state::{CELLS, FRAME_SIZE, Frame, Key, Tracked, temporaries};
use crate::ir::{Block, Coordinate, Expr, Kind, Op, Origin, Place};
use crate::passes::Rewrite;
use crate::passes::analysis::traversal::{Stop, Traversal, test_of};

/// A call whose ways differ more often than this is left to the runtime.
const MOST_FORKS: usize = 8;

/// Hands a call's results to its caller.
type GiveBack<'a, Region> = &'a dyn Fn(&mut Region, &[Place], &mut Vec<Op>) -> Option<()>;
/// What ends each way through a function.
type AtEnd<'a, Region> = &'a dyn Fn(&mut Region, &mut Vec<Op>) -> Option<()>;

impl Region<'_> {
    pub fn unfold(
        &mut self,
        id: i64,
        body: &Block,
        arguments: &[Place],
        give_back: GiveBack<Self>,
        fast: &mut Vec<Op>,
    ) -> Option<()> {
        let first = self.state.frame.first_temporary + FRAME_SIZE;
        let passed: Vec<_> =
            temporaries(first + 1, arguments.len()).zip(arguments.iter().map(|&it| it.into())).collect();
        fast.extend((!passed.is_empty()).then(|| self.assign(passed).at(self.span)));
        fast.extend(self.run_function(id, body, first, arguments.len(), give_back)?);
        self.rewrites.push(Rewrite::UnfoldedCall);
        Some(())
    }

    /// Follows a function's body on a fresh frame, whose cells from 1 on have been set, and gives its
    /// fast copy. Each way through it ends with `give_back`, in the caller's frame.
    pub fn run_function(
        &mut self,
        id: i64,
        body: &Block,
        first: u32,
        argument_count: usize,
        give_back: GiveBack<Self>,
    ) -> Option<Vec<Op>> {
        let frame = Frame { first_temporary: first, is_function: true, ..Frame::default() };
        let (caller, cursors) = (std::mem::replace(&mut self.state.frame, frame), self.state.cursors.clone());
        let start = Tracked::moved_to(Coordinate::new(Origin::Temporary(first), 0));
        self.state.cursors.extend([(Key::Index(0), start.clone()), (Key::Saved, start)]);
        self.note(Place::Temporary(first), Some(self.cells.number(argument_count as u64)));

        let return_to_caller = |region: &mut Self, fast: &mut Vec<Op>| {
            let callee = std::mem::replace(&mut region.state.frame, caller.clone());
            region.state.cursors = cursors.clone();
            region.state.locked.retain(|cell| cell.origin != Origin::Temporary(first));
            (callee.open_lists.is_empty() && region.state.shifts.is_empty()).then_some(())?;
            give_back(region, &Vec::from_iter(temporaries(first + CELLS, callee.slots_in_use as usize)), fast)
        };
        let outer_forks = std::mem::replace(&mut self.calls.forks_left, MOST_FORKS);
        self.calls.unfolding.push(id);
        let fast = self.each_way(Traversal::through(body), &return_to_caller);
        self.calls.unfolding.pop();
        self.calls.forks_left = outer_forks;

        // Only now is it known which cells the body uses.
        let others = self.calls.touched.range(first + 1 + argument_count as u32..first + CELLS);
        let mut cleared = vec![(Place::Temporary(first), self.cells.number(argument_count as u64))];
        cleared.extend(others.map(|&number| (Place::Temporary(number), Expr::ZERO)));
        Some([vec![Kind::Assign(cleared).at(self.span)], fast?].concat())
    }

    /// Follows the rest of a function, and gives its fast copy.
    fn each_way(&mut self, mut rest: Traversal, at_end: AtEnd<Self>) -> Option<Vec<Op>> {
        let mut fast = Vec::new();
        while let Some(op) = self.up_to_decision(&mut rest, &mut fast)? {
            let test = self.renamed(&test_of(&op.kind)?)?;
            let Some(constant) = test.as_constant() else {
                let fork = self.fork(op, test, &rest, at_end)?;
                fast.push(fork);
                return Some(fast);
            };
            self.fuel = self.fuel.checked_sub(1)?;
            rest.choose(op, constant != 0);
        }
        at_end(self, &mut fast)?;
        Some(fast)
    }

    /// Follows ops up to a test or a loop that can't be taken as a whole, and gives that. It gives
    /// `Some(None)` at the function's end.
    fn up_to_decision<'o>(&mut self, rest: &mut Traversal<'o>, fast: &mut Vec<Op>) -> Option<Option<&'o Op>> {
        loop {
            let next_ops = rest.next_in_a_row();
            match rest.next_stop() {
                None => return Some(None),
                Some(Stop::Again(op)) => return Some(Some(op)),
                Some(Stop::Move(by)) => self.op(&Kind::Step(by).at(self.span), fast)?,
                Some(Stop::At(op)) if test_of(&op.kind).is_none() => _ = self.next(std::slice::from_ref(op), fast)?,
                Some(Stop::At(op)) => {
                    // An idiom may take several ops at once.
                    let Some(taken) = self.attempt(fast, |region, fast| region.next(&next_ops, fast)) else {
                        return Some(Some(op));
                    };
                    for _ in 1..taken {
                        rest.next_stop();
                    }
                }
            }
        }
    }

    /// Follows both outcomes of the op's test to the function's end.
    fn fork<'o>(&mut self, op: &'o Op, test: Expr, rest: &Traversal<'o>, at_end: AtEnd<Self>) -> Option<Op> {
        self.calls.forks_left = self.calls.forks_left.checked_sub(1)?;
        let before = self.state.clone();
        let mut follow = |is_non_zero: bool| {
            self.state = before.clone();
            if !is_non_zero && let Some(place) = test.as_place() {
                self.note(place, Some(Expr::ZERO));
            }
            let mut rest = rest.clone();
            rest.choose(op, is_non_zero);
            let fast = self.each_way(rest, at_end)?;
            Some((fast, std::mem::take(&mut self.state)))
        };
        let ways = [follow(true)?, follow(false)?];
        self.rewrites.push(Rewrite::ForkedCall);
        Some(self.after_ways(test, ways)?.at(op.span))
    }
}

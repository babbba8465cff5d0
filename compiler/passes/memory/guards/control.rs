//! Follows tests and loops through a region.

use super::region::Region;
use super::state::{Key, State, Tracked};
use crate::ir::{Block, Expr, Invocation, Kind, Op, Place};
use crate::passes::Rewrite;
use crate::passes::analysis::edges::Use;
use std::collections::BTreeSet;

const MOST_UNROLLED: usize = 16;

/// The state after a loop that has run, if each cursor that its head does not know ends at a known place.
/// Then no iteration needs to move that cursor, which would keep the loop from becoming arithmetic.
fn with_last_cursors(head: &State, end: &State) -> Option<State> {
    let mut last = head.clone();
    for (&key, tracked) in last.cursors.iter_mut().filter(|(_, tracked)| tracked.at.is_none()) {
        match end.cursor(key).at {
            Some(at) => *tracked = Tracked::moved_to(at),
            None => return None,
        }
    }
    (last != *head).then_some(last)
}

impl Region<'_> {
    pub fn control(&mut self, op: &Op, fast: &mut Vec<Op>) -> Option<()> {
        let kind = match &op.kind {
            Kind::If { test, then, otherwise } => match self.renamed(test)? {
                Expr { terms, constant } if terms.is_empty() => {
                    fast.extend(self.block(if constant == 0 { otherwise } else { then })?);
                    return Some(());
                }
                test => self.both_ways(test, then, otherwise)?,
            },
            Kind::Loop { test, body } => return self.while_loop(op, *test, body, fast),
            Kind::Repeat { count, body } => {
                Kind::Repeat { count: self.renamed(count)?, body: self.repeated(body, None, fast)?.0 }
            }
            _ => {
                self.arrive(fast)?;
                self.state.is_unreachable = true;
                Kind::Leave
            }
        };
        fast.push(kind.at(op.span));
        Some(())
    }

    /// The ops that bring the real state up to date, and leave for the runtime. That finds the pointer anywhere.
    pub fn side_exit(&mut self, exit: Invocation) -> Option<Vec<Op>> {
        let mut ops = Vec::new();
        (self.state.can_end() && !self.state.frame.is_function).then_some(())?;
        self.move_real_cursors(&mut ops)?;
        ops.extend([exit.into(), Kind::Leave].map(|kind: Kind| kind.at(self.span)));
        Some(ops)
    }

    /// What holds after either state. A cursor on which they differ is lost, unless it is one that
    /// each way can move for real.
    fn joined(&mut self, a: &State, b: &State) -> Option<State> {
        if a.is_unreachable || b.is_unreachable {
            return Some(if a.is_unreachable { b } else { a }.clone());
        }
        if a.frame != b.frame || a.shifts != b.shifts || a.locked != b.locked {
            return None;
        }
        let mut both = a.clone();
        for &key in a.cursors.keys().chain(b.cursors.keys()).collect::<BTreeSet<_>>() {
            let (first, second) = (a.cursor(key), b.cursor(key));
            let can_catch_up = !matches!(key, Key::Track | Key::Index(0)) && !a.frame.is_function;
            let tracked = if first.at == second.at || self.are_likely_the_same(key, &first, &second) {
                Tracked { lags: first.lags || second.lags, ..first }
            } else {
                Tracked { at: None, lags: !can_catch_up || first.is_lost() || second.is_lost() }
            };
            both.cursors.insert(key, tracked);
        }
        for &place in a.values.keys().chain(b.values.keys()) {
            if self.value_in(a, place) != self.value_in(b, place) {
                both.values.insert(place, None);
            }
        }
        Some(both)
    }

    fn are_likely_the_same(&mut self, key: Key, a: &Tracked, b: &Tracked) -> bool {
        let (Some(a), Some(b), Key::Mark) = (a.at.clone(), b.at.clone(), key) else { return false };
        let before = self.claims.clone();
        let are_same = self.canonical(key, a) == self.canonical(key, b);
        if !are_same {
            self.claims = before;
        }
        are_same
    }

    /// Ends a way, so that its cursors are as the joined state expects them.
    fn meet(&mut self, way: &State, joined: &State, fast: &mut Vec<Op>) -> Option<()> {
        let forgotten = joined.cursors.iter().filter(|(_, tracked)| tracked.at.is_none() && !tracked.lags);
        forgotten.filter(|_| !way.is_unreachable).try_for_each(|(&key, _)| self.catch_up(key, &way.cursor(key), fast))
    }

    fn both_ways(&mut self, test: Expr, then: &Block, otherwise: &Block) -> Option<Kind> {
        let before = self.state.clone();
        let then = self.block(then)?;
        let after_then = std::mem::replace(&mut self.state, before);
        // Only where the other way has cleared it: elsewhere, the place would lose its value where they meet.
        if let Some(place) = test.as_place().filter(|&place| self.value_in(&after_then, place) == Some(Expr::ZERO)) {
            self.note(place, Some(Expr::ZERO));
        }
        let otherwise = self.block(otherwise)?;
        let after_otherwise = std::mem::take(&mut self.state);
        self.after_ways(test, [(then, after_then), (otherwise, after_otherwise)])
    }

    pub fn after_ways(&mut self, test: Expr, ways: [(Vec<Op>, State); 2]) -> Option<Kind> {
        let [(mut then, after_then), (mut otherwise, after_otherwise)] = ways;
        let joined = self.joined(&after_then, &after_otherwise)?;
        self.meet(&after_then, &joined, &mut then)?;
        self.meet(&after_otherwise, &joined, &mut otherwise)?;
        self.state = joined;
        Some(Kind::If { test, then: then.into(), otherwise: otherwise.into() })
    }

    /// Takes all to be the same in every iteration, and gives up what an iteration then changes.
    /// Also gives the state after the last iteration, if the loop has left it to the caller to catch up.
    fn repeated(&mut self, body: &Block, test: Option<Place>, before: &mut Vec<Op>) -> Option<(Block, Option<State>)> {
        let entry = self.state.clone();
        let mut head = entry.clone();
        let known_changes = self.changed_by_loop.get(&body.as_ptr()).into_iter().flatten();
        head.values.extend(known_changes.map(|&place| (place, None)));
        loop {
            self.state = head.clone();
            test.map_or(Some(()), |test| self.place_for(test, Use::Read).map(drop))?;
            let mut fast = self.block(body)?;
            let end = std::mem::take(&mut self.state);
            let mut joined = self.joined(&head, &end)?;
            joined.cursors.retain(|&key, tracked| head.cursors.contains_key(&key) || *tracked != head.cursor(key));
            if joined != head {
                head = joined;
                continue;
            }
            let last = (test.is_some() && !body.may_leave()).then(|| with_last_cursors(&head, &end)).flatten();
            if last.is_none() {
                self.meet(&entry, &head, before)?;
                self.meet(&end, &head, &mut fast)?;
            }
            let changed =
                head.values.iter().filter(|(place, value)| value.is_none() && self.value_in(&entry, **place).is_some());
            let changed = changed.map(|(&place, _)| place).collect();
            self.changed_by_loop.insert(body.as_ptr(), changed);
            self.state = head;
            return Some((fast.into(), last));
        }
    }

    fn while_loop(&mut self, op: &Op, test: Place, body: &Block, fast: &mut Vec<Op>) -> Option<()> {
        let place = self.place_for(test, Use::Read)?;
        let first_value = self.value_of(place).and_then(|value| value.as_constant());
        if first_value == Some(0) {
            return Some(());
        }
        let before = first_value.map(|_| (self.state.clone(), self.claims.clone(), fast.len()));
        let (is_entered, entry) =
            (std::mem::take(&mut self.is_loop_entered) || first_value.is_some(), self.state.clone());
        if let Some((body, last)) = self.repeated(body, Some(test), fast) {
            let mut kind = Kind::Loop { test: place, body };
            if let Some(last) = last {
                self.rewrites.push(Rewrite::LastCursor);
                self.state = last;
                if !is_entered {
                    kind = self.after_ways(
                        place.into(),
                        [(vec![kind.at(op.span)], self.state.clone()), (Vec::new(), entry)],
                    )?;
                }
            }
            self.note(place, Some(Expr::ZERO));
            fast.push(kind.at(op.span));
            return Some(());
        }
        let length;
        (self.state, self.claims, length) = before?;
        fast.truncate(length);
        self.unroll(test, body, fast)
    }

    /// For a loop whose positions depend on its counter, if that starts at a small constant.
    fn unroll(&mut self, test: Place, body: &Block, fast: &mut Vec<Op>) -> Option<()> {
        for _ in 0..MOST_UNROLLED {
            fast.extend(self.block(body)?);
            let place = self.place_for(test, Use::Read)?;
            if self.state.is_unreachable || self.value_of(place)?.as_constant()? == 0 {
                self.rewrites.push(Rewrite::UnrolledLoop);
                return Some(());
            }
        }
        None
    }
}

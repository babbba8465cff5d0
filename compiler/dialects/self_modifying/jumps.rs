//! Foresees where each `?` of a unit goes, so that native code can go on there.
//!
//! A jump over some items of its own block just leaves those out. With any other jump, the unit is
//! cut into pieces at its labels, and a loop runs whichever piece the register `LABEL` names.

use super::text::{Text, is_command};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A label's number has to fit a cell.
const MOST_LABELS: usize = 255;

#[derive(Default)]
pub struct Jumps {
    /// For each `?` that follows an `X` and moves alone: where those lead, as the code was loaded.
    pub targets: BTreeMap<usize, usize>,
    /// Where the pieces start, in order. Empty if the unit needs none.
    pub labels: Vec<usize>,
}

/// Where native code goes on after a jump. It does an `x` there before it leaves its piece.
pub fn landing(text: &Text, target: usize) -> (bool, usize) {
    let next = (target..text.code.len()).find(|&at| text.may_be_command(at)).unwrap_or(text.code.len());
    if text.code.get(next) == Some(&b'x') { (true, next + 1) } else { (false, next) }
}

/// Where the commands from an `X` on put the pointer, if they end in a `?`.
fn follow(text: &Text, commands: &[usize]) -> Option<(usize, usize)> {
    let mut pointer = commands[0];
    for &at in &commands[1..] {
        let by = match text.code[at] {
            _ if text.patches.contains_key(&at) => return None,
            b'>' => 1,
            b'<' => -1,
            b':' => (*text.code.get(pointer)? as i8).into(),
            b'?' => return Some((at, pointer)),
            byte if byte == b'#' || !is_command(byte) => 0,
            _ => return None,
        };
        pointer = pointer.checked_add_signed(by)?;
    }
    None
}

impl Jumps {
    pub fn within(text: &Text, range: Range<usize>) -> Self {
        if !text.code[range.clone()].contains(&b'?') {
            return Self::default();
        }
        let commands: Vec<_> = text.own_commands(range.clone()).collect();
        let is_own = |at: usize| at == range.end || commands.binary_search(&at).is_ok();
        let starts = (0..commands.len()).filter(|&index| text.code[commands[index]] == b'X');
        let foreseen = starts.filter_map(|index| follow(text, &commands[index..]));
        let targets: BTreeMap<_, _> = foreseen.filter(|&(_, to)| is_own(to) && is_own(landing(text, to).1)).collect();
        let all: Vec<_> = commands.iter().copied().filter(|&at| text.code[at] == b'?').collect();
        let only_skips = |at: &usize| targets.get(at).is_some_and(|&to| to > *at && is_balanced(text, at + 1..to));
        if all.iter().all(only_skips) {
            return Self { targets, labels: Vec::new() };
        }

        let mut labels = BTreeSet::from([range.start]);
        labels.extend(targets.values().map(|&to| landing(text, to).1));
        if all.len() > targets.len() {
            labels.extend(lone_returns(text, &commands));
        }
        // A loop with a jump or a label in it becomes jumps too.
        let inner: BTreeSet<_> = labels.iter().copied().chain(all).collect();
        for &at in commands.iter().filter(|&&at| text.is_loop(at)) {
            let is_opened = inner.range(at + 1..=text.partner(at)).next().is_some();
            labels.extend([at + 1, text.partner(at) + 1].into_iter().filter(|_| is_opened));
        }
        // The interpreter can hand back at these.
        labels.extend(text.items(range.clone()).map(|item| item.start).filter(|&at| text.is_loop(at)));
        labels.remove(&range.end);
        if labels.len() > MOST_LABELS { Self::default() } else { Self { targets, labels: Vec::from_iter(labels) } }
    }

    /// The number of the label here, or 0 at the unit's end.
    pub fn number_of(&self, at: usize) -> usize {
        self.labels.binary_search(&at).map_or(0, |index| index + 1)
    }
}

/// Whether the range closes no loop that it has not opened, and leaves none open.
fn is_balanced(text: &Text, range: Range<usize>) -> bool {
    text.own_commands(range.clone()).all(|at| !b"[]".contains(&text.code[at]) || range.contains(&text.partner(at)))
}

/// Each `x` that no `X` leads straight to. A jump has to land on one to get its pointer back.
fn lone_returns(text: &Text, commands: &[usize]) -> Vec<usize> {
    let mut found = Vec::new();
    let mut follows_save = false;
    for &at in commands.iter().filter(|&&at| b"Xx?".contains(&text.code[at])) {
        found.extend((text.code[at] == b'x' && !follows_save).then_some(at));
        follows_save = text.code[at] == b'X';
    }
    found
}

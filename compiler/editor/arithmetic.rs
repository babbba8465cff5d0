//! Says what a loop computes. The front end parses the loop alone, each cell that it visits gets a
//! number, and the optimiser's own rules close it.
//!
//! ```text
//! [->+++<]    =>    [0] = 0, [1] = 3*[0] + [1]    =>    adds 3 times this cell to the next, and clears it
//! ```

use super::analysis::Analysis;
use crate::diagnostics::Findings;
use crate::dialects::{self, Dialect, Language, NoFiles};
use crate::ir::{Atom, Axis, Block, Cells, Cursor, Expr, Kind, Op, Origin, Place, Term};
use crate::memory::tape::Tape;
use crate::passes::{CLOSE_LOOPS, Context, Tally};
use crate::source::Sources;
use std::collections::BTreeMap;
use std::path::Path;

const LONGEST_LOOP: usize = 2000;

/// A level or a row, and an index or a column. Both count from the pointer at the loop's start.
type Position = (i64, i64);

/// Follows the pointer through a loop.
struct Walk {
    /// Whether each track has an index of its own, as BFLX's levels do.
    has_levels: bool,
    track: i64,
    indices: BTreeMap<i64, i64>,
    /// By their numbers.
    cells: Vec<Position>,
}

impl Walk {
    fn index(&mut self) -> &mut i64 {
        self.indices.entry(if self.has_levels { self.track } else { 0 }).or_default()
    }

    fn current_cell(&mut self) -> i64 {
        let position = (self.track, *self.index());
        if !self.cells.contains(&position) {
            self.cells.push(position);
        }
        self.cells.iter().take_while(|&&known| known != position).count() as i64
    }

    fn pointers(&self) -> (i64, Vec<(i64, i64)>) {
        (self.track, self.indices.iter().map(|(&track, &index)| (track, index)).filter(|entry| entry.1 != 0).collect())
    }

    /// The ops on numbered cells, if they only compute, and end where they start.
    fn numbered(&mut self, block: &[Op]) -> Option<Block> {
        let (start, mut ops) = (self.pointers(), Vec::new());
        for op in block {
            let mut kind = match &op.kind {
                Kind::Move(by) | Kind::Step(by) => {
                    *self.index() += by;
                    continue;
                }
                Kind::Go { cursor: Cursor::Pointer(axis), to } => {
                    let coordinate = if *axis == Axis::Track { &mut self.track } else { self.index() };
                    *coordinate =
                        coordinate.checked_add(to.fixed_from(Origin::Here).filter(|by| by.abs() < 1 << 40)?)?;
                    continue;
                }
                Kind::Require(..) | Kind::Check(_) => continue,
                Kind::CheckedStore { to: Place::Cell(0), value, .. } => Kind::set(Place::Cell(0), (**value).clone()),
                Kind::Assign(_) => op.kind.clone(),
                Kind::Loop { body, .. } => Kind::Loop { test: Place::Cell(0), body: self.numbered(body)? },
                _ => return None,
            };
            let mut only_has_cell =
                kind.operands().all(|value| !value.any_atom(&|atom| !matches!(atom, Atom::Read(_))));
            kind.for_each_place(|place| only_has_cell &= place == Place::Cell(0));
            kind.shift(self.current_cell());
            ops.push(only_has_cell.then_some(kind)?.at(op.span));
        }
        (self.pointers() == start).then(|| ops.into())
    }

    fn name_of(&self, place: Place) -> String {
        let (track, index) = self.cells[place.offset().unwrap_or(0) as usize];
        let sideways = format!("{} to the {}", index.abs(), if index > 0 { "right" } else { "left" });
        let (noun, direction) = match self.has_levels {
            true => ("level", if track > 0 { "on" } else { "back" }),
            false => ("row", if track > 0 { "down" } else { "up" }),
        };
        let upright = format!("{} {noun}{} {direction}", track.abs(), if track.abs() == 1 { "" } else { "s" });
        match (track, index) {
            (0, 0) => "this cell".to_owned(),
            (0, 1) => "the next".to_owned(),
            (0, -1) => "the previous".to_owned(),
            (0, _) => format!("the cell {sideways}"),
            (_, 0) => format!("the cell {upright}"),
            _ => format!("the cell {upright} and {sideways}"),
        }
    }

    /// Without its sign.
    fn term_in_words(&self, term: &Term) -> Option<String> {
        let cell = |atom: &Atom| if let Atom::Read(place) = atom { Some(self.name_of(*place)) } else { None };
        let coefficient =
            (term.coefficient.unsigned_abs() > 1).then(|| Some(term.coefficient.unsigned_abs().to_string()));
        Some(coefficient.into_iter().chain(term.factors.iter().map(cell)).collect::<Option<Vec<_>>>()?.join(" times "))
    }

    fn sum_in_words(&self, value: &Expr) -> Option<String> {
        let mut parts = Vec::from_iter(value.terms.iter().map(|term| (term.coefficient < 0, self.term_in_words(term))));
        parts.extend(
            (value.constant != 0).then(|| (value.constant < 0, Some(value.constant.unsigned_abs().to_string()))),
        );
        parts.sort_by_key(|(is_negative, _)| *is_negative);
        let signed = parts
            .into_iter()
            .map(|(is_negative, words)| Some(format!("{} {}", if is_negative { "minus" } else { "plus" }, words?)));
        Some(signed.collect::<Option<Vec<_>>>()?.join(" ").trim_start_matches("plus ").to_owned())
    }

    fn change_in_words(&self, place: Place, value: &Expr, cells: Cells) -> Option<String> {
        let (name, change) = (self.name_of(place), cells.subtract(value, &place.into())?);
        let only_takes = change.constant <= 0 && change.terms.iter().all(|term| term.coefficient < 0);
        Some(match value {
            _ if *value == Expr::ZERO => format!("clears {name}"),
            _ if change.reads(place) => format!("sets {name} to {}", self.sum_in_words(value)?),
            _ if only_takes => format!("takes {} from {name}", self.sum_in_words(&cells.scale(&change, -1)?)?),
            _ => format!("adds {} to {name}", self.sum_in_words(&change)?),
        })
    }

    fn in_words(&self, assigned: &[(Place, Expr)], cells: Cells) -> Option<String> {
        let others =
            assigned.iter().filter(|(place, value)| *place != Place::Cell(0) && value.as_place() != Some(*place));
        let changes =
            others.map(|(place, value)| self.change_in_words(*place, value, cells)).collect::<Option<Vec<_>>>()?;
        Some(match &changes[..] {
            [] => "clears this cell".to_owned(),
            [only] if only.contains("this cell") => format!("{only}, and clears it"),
            _ => format!("{}, and clears this cell", changes.join(", ")),
        })
    }
}

/// Nothing if the loop stays a loop, or if that depends on what is around it.
pub fn describe(text: &[u8], analysis: &Analysis) -> Option<String> {
    let own = &analysis.settings.language;
    let has_levels = own.dialect.is_bflx();
    let revision = if analysis.reading.is_first_revision { Dialect::Bflx1 } else { Dialect::Bflx2 };
    let dialect = if has_levels { revision } else { own.dialect };
    let language =
        Language { dialect, probes: Default::default(), has_prelude: false, has_natives: false, ..own.clone() };
    let (mut sources, mut findings) = (Sources::default(), Findings::new(true));
    let text = Some(text).filter(|text| text.len() <= LONGEST_LOOP)?;
    let program = dialects::parse(Path::new(""), text, &language, &NoFiles, &mut sources, &mut findings)?.program;
    // Out of its place, a call would do nothing.
    findings.reading?.calls.iter().all(|call| call.name.is_whitespace()).then_some(())?;

    let body = program.bodies().find(|body| body.has_loops())?;
    let mut walk = Walk { has_levels, track: 0, indices: BTreeMap::new(), cells: vec![(0, 0)] };
    let (cells, tally) =
        (if program.cells == Cells::Naturals { Cells::Words(64) } else { program.cells }, Tally::default());
    let context = Context::new(cells, &Tape::Endless, &analysis.settings.passes, &tally);
    let numbered = walk.numbered(body).filter(|ops| program.cells != Cells::Naturals || counts_down_by_one(ops))?;
    let closed = Some(CLOSE_LOOPS.rewrite(numbered, &context)).filter(|closed| !closed.has_loops())?;
    let (result, is_conditional) = match &closed[..] {
        [Op { kind: Kind::If { then, otherwise, .. }, .. }] if otherwise.is_empty() => (then, true),
        _ => (&closed, false),
    };
    let words = result.as_assignment().and_then(|assigned| walk.in_words(assigned, cells));
    let condition = if is_conditional { "Unless this cell is zero, it" } else { "It" };
    Some(format!(
        "This loop becomes arithmetic.{}",
        words.map(|words| format!(" {condition} {words}.")).unwrap_or_default()
    ))
}

/// SFUL's cells don't wrap, so only such loops close as they would on words.
fn counts_down_by_one(block: &Block) -> bool {
    !block.any_op(&mut |kind| {
        let Kind::Loop { test, body } = kind else { return false };
        let assignments =
            body.iter().filter_map(|op| if let Kind::Assign(assigned) = &op.kind { assigned.first() } else { None });
        let of_counter = assignments.filter(|(place, _)| place == test).map(|(_, value)| value);
        !of_counter.eq([&Expr { constant: -1, ..(*test).into() }])
    })
}

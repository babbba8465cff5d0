//! Works out which of the ten registers each command means. That nearly always is just one.
//!
//! Where it depends on the run, a test chooses among those that it can be:
//!
//! ```text
//! [1]#      while [0]
//!             r10 = 1
//!           if r10
//!             r1 = [0]
//!           else
//!             r0 = [0]
//! ```

use crate::ir::{Bindings, Block, Cells, Expr, Kind, Op, Place};
use crate::source::Span;
use std::collections::HashMap;

/// The number of the selected register, and a stand-in for that register itself.
pub const SELECTION: Place = Place::Register(10);
pub const SELECTED: Place = Place::Register(11);
/// Holds a count that is read from one of several registers.
const COUNT: Place = Place::Register(12);

/// A bit for each register that may be selected, and one for whichever was before.
type Choices = u16;
const UNCHANGED: Choices = 1 << 10;

#[derive(Default)]
struct Resolver {
    /// What may be selected at the end of each loop's body.
    body_ends: HashMap<Span, Choices>,
    is_ever_unsure: bool,
}

pub fn resolve(main: Block, shows_selection: bool) -> Block {
    let mut resolver = Resolver::default();
    resolver.choices_after(&main);
    let main = resolver.block(main, &mut 1);
    if resolver.is_ever_unsure || shows_selection { main } else { without_selections(main) }
}

fn selection_by(kind: &Kind) -> Option<Choices> {
    match kind {
        Kind::Assign(assigned) if assigned[0].0 == SELECTION => Some(1 << assigned[0].1.constant),
        _ => None,
    }
}

fn without_selections(block: Block) -> Block {
    let ops = block.into_ops().into_iter().filter(|op| selection_by(&op.kind).is_none());
    ops.map(|op| op.kind.map_blocks(without_selections).at(op.span)).collect()
}

fn with_register(mut kind: Kind, register: Place) -> Kind {
    let bindings = Bindings::from([(SELECTED, register.into())]);
    kind.for_each_operand(|operand| *operand = Cells::BYTES.substitute(operand, &bindings).expect("it stays as small"));
    if let Kind::Assign(assigned) = &mut kind
        && assigned[0].0 == SELECTED
    {
        assigned[0].0 = register;
    }
    kind
}

impl Resolver {
    fn choices_after(&mut self, block: &Block) -> Choices {
        let mut choices = UNCHANGED;
        for op in block.iter() {
            choices = selection_by(&op.kind).unwrap_or(choices);
            for body in op.kind.blocks() {
                let at_end = self.choices_after(body) & !UNCHANGED;
                self.body_ends.insert(op.span, at_end);
                choices |= at_end;
            }
        }
        choices
    }

    fn block(&mut self, block: Block, choices: &mut Choices) -> Block {
        let mut ops = Vec::with_capacity(block.len());
        for Op { mut kind, span } in block.into_ops() {
            let mut uses_register = false;
            kind.for_each_place(|place| uses_register |= place == SELECTED);
            if uses_register && matches!(kind, Kind::Repeat { .. }) && !choices.is_power_of_two() {
                ops.push(self.choose(Kind::set(COUNT, SELECTED.into()), *choices, span).at(span));
                kind = with_register(kind, COUNT);
            } else if uses_register {
                kind = self.choose(kind, *choices, span);
            }
            // A loop shares its span with its marker.
            let after_body = kind.blocks().next().and_then(|_| self.body_ends.remove(&span));
            *choices = selection_by(&kind).unwrap_or(*choices) | after_body.unwrap_or(0);
            ops.push(kind.map_blocks(|body| self.block(body, &mut choices.clone())).at(span));
        }
        ops.into()
    }

    fn choose(&mut self, kind: Kind, choices: Choices, span: Span) -> Kind {
        let number = choices.trailing_zeros();
        let (register, others) = (Place::Register(number as u8), choices & (choices - 1));
        if others == 0 {
            return with_register(kind, register);
        }
        self.is_ever_unsure = true;
        Kind::If {
            test: Expr { constant: -i64::from(number), ..SELECTION.into() },
            then: vec![self.choose(kind.clone(), others, span).at(span)].into(),
            otherwise: vec![with_register(kind, register).at(span)].into(),
        }
    }
}

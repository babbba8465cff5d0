//! The usual `if` and `else` of a tape, which keeps its choice in the pointer: `>+<[A>-]>[<B>->]<<`.
//! Just one of the two loops runs, and only once, provided that the cells beside the tested one are zero.

use crate::ir::{Block, Kind, Op, Place};

pub struct Choice<'a> {
    pub then: &'a Block,
    /// The steps between the two loops.
    pub between: &'a [Op],
    pub otherwise: &'a Block,
    /// Where the flag lies. Either way ends twice as far.
    pub flag: i64,
}

impl<'a> Choice<'a> {
    /// If the ops start with something of that shape. Its user has to find out what the cells hold.
    pub fn at_start_of(ops: &'a [Op]) -> Option<Self> {
        let body =
            |op: &'a Op| if let Kind::Loop { test: Place::Cell(0), body } = &op.kind { Some(body) } else { None };
        let step = |op: &Op| if let Kind::Step(by) = op.kind { Some(by) } else { None };
        let then = body(ops.first()?)?;
        let between = &ops[1..][..ops[1..].iter().map_while(step).count()];
        let (otherwise, flag) = (body(ops.get(1 + between.len())?)?, between.iter().filter_map(step).sum());
        (flag != 0).then_some(Self { then, between, otherwise, flag })
    }

    /// Whether the steps of each loop plainly add up as they should. Two walks to and fro don't.
    pub fn is_even(&self) -> bool {
        let step = |op: &Op| if let Kind::Step(by) = op.kind { by } else { 0 };
        [self.then, self.otherwise].iter().all(|body| body.iter().map(step).sum::<i64>() == self.flag)
    }

    pub fn op_count(&self) -> usize {
        self.between.len() + 2
    }
}

//! Turns a program into threaded code: a table of instructions, which `runtime-c/inspect/threaded.c`
//! goes through. The table has the loops and the calls, and all else is in compiled [`actions`].
//!
//! ```text
//! +[-]+        0  1 command   act 0                    action 0: [0] = [0] + 1
//!              1  1 command   jump to 4 if [0] is 0    action 1: [0] = [0] - 1
//!         =>   2  1 command   act 1
//!              3  1 command   jump to 2 unless [0] is 0
//!              4  1 command   act 0
//!              5              return
//! ```
//!
//! Between two commands, nothing is left on the machine's stack. So the debugger can stop anywhere,
//! and a copy of the memory is a whole snapshot. Equal commands share an action, so that even a trace
//! of a huge program is quick to build.

mod actions;

pub use actions::TAKE_STEPS;

use super::routines::marked_commands;
use crate::ir::{Block, Cells, Expr, Kind, Meaning, Op, Program};
use crate::source::Span;
use actions::Actions;
use std::collections::HashMap;

/// A loop with more ops than this has no shortcut, and neither has one that comes after so many actions.
const LONGEST_SHORTCUT: usize = 33;
const MOST_SHORTCUTS: usize = 1000;

/// In the order of the runtime's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    /// Runs the action, once for each of its commands.
    Act,
    /// The same. The operand is an action that does all the commands at once.
    ActOrRun,
    /// The same, where no command changes a cell.
    ActOrWalk,
    Jump,
    JumpIfCellIsZero,
    JumpUnlessCellIsZero,
    /// The action keeps the value to test.
    JumpIfKeptIsZero,
    Call,
    /// Without a call in progress, it ends the program.
    Return,
    /// Puts the kept value onto the stack.
    PushCount,
    /// Takes 1 from the count on the stack. If that is 0, it pops it instead, and jumps.
    CountDown,
}

pub struct Instruction {
    pub operation: Operation,
    /// How many of the user's commands start here. Several are a run like `+++`.
    pub commands: u32,
    pub span: Span,
    /// How many brackets of its procedure lie around it.
    pub depth: u32,
    pub action: u32,
    /// Mostly the index of the instruction to jump to.
    pub operand: u32,
    /// For either bracket of a short loop that only moves and adds: the action makes many trips at once.
    pub has_shortcut: bool,
}

struct Threader<'a> {
    cells: Cells,
    /// Whether each procedure leads to one of the user's commands. Any other runs as a whole, optimised.
    has_commands: &'a [bool],
    merges_runs: bool,
    code: Vec<Instruction>,
    actions: Actions,
    /// The command that the next instruction starts.
    marker: Option<Instruction>,
    /// The ops that the next action does.
    waiting: Vec<Op>,
    depth: u32,
    /// The jumps that leave the innermost scope.
    exits: Vec<usize>,
}

/// Gives the instructions, and leaves the program with their actions. Only a debugger can merge runs.
pub fn thread(program: &mut Program, merges_runs: bool) -> Vec<Instruction> {
    let has_commands = procedures_with_commands(program);
    let mut threader = Threader {
        cells: program.cells,
        has_commands: &has_commands,
        merges_runs,
        code: Vec::new(),
        actions: Actions::default(),
        marker: None,
        waiting: Vec::new(),
        depth: 0,
        exits: Vec::new(),
    };
    threader.procedure(std::mem::take(&mut program.main));
    let mut starts = HashMap::new();
    for (number, procedure) in program.procedures.iter_mut().enumerate().filter(|(number, _)| has_commands[*number]) {
        starts.insert(number as u32, threader.label());
        threader.procedure(std::mem::take(&mut procedure.body));
    }
    for call in threader.code.iter_mut().filter(|instruction| instruction.operation == Operation::Call) {
        call.operand = starts[&call.operand];
    }
    threader.actions.put_into(program);
    threader.code
}

fn leads_to_command(kind: &Kind, has_commands: &[bool]) -> bool {
    marked_commands(kind).is_some() || kind.named_procedures().any(|number| has_commands[number as usize])
}

/// The library has no commands of its own, but may call a name that the user has redefined.
fn procedures_with_commands(program: &Program) -> Vec<bool> {
    let mut known = vec![false; program.procedures.len()];
    loop {
        let has_any = |body: &Block| body.any_op(&mut |kind| leads_to_command(kind, &known));
        let found = Vec::from_iter(program.procedures.iter().map(|procedure| has_any(&procedure.body)));
        if found == known {
            return known;
        }
        known = found;
    }
}

impl Threader<'_> {
    fn procedure(&mut self, body: Block) {
        self.scope(body);
        self.emit(Operation::Return, 0, Span::default());
    }

    fn scope(&mut self, body: Block) {
        let outer_exits = std::mem::take(&mut self.exits);
        self.block(body);
        for exit in std::mem::replace(&mut self.exits, outer_exits) {
            self.land(exit);
        }
    }

    fn block(&mut self, block: Block) {
        block.into_ops().into_iter().for_each(|op| self.op(op));
    }

    fn inner_block(&mut self, block: Block) {
        self.depth += 1;
        self.block(block);
        self.depth -= 1;
    }

    /// Whether the op needs instructions of its own, and can't be a part of an action.
    fn needs_instructions(&self, kind: &Kind) -> bool {
        let mut is_command = |kind: &Kind| leads_to_command(kind, self.has_commands);
        is_command(kind) || kind.blocks().any(|inner| inner.any_op(&mut is_command)) || kind.may_leave()
    }

    fn op(&mut self, Op { kind, span }: Op) {
        if let Some(commands) = marked_commands(&kind) {
            self.finish_action();
            self.marker = Some(Instruction { commands, ..self.instruction(span) });
            return;
        }
        if !self.needs_instructions(&kind) {
            // SFUL's braces are no scope, but each has its parameter on the stack.
            self.depth = self.depth + u32::from(kind.means(Meaning::Push)) - u32::from(kind.means(Meaning::Pop));
            return self.waiting.push(kind.at(span));
        }
        match kind {
            Kind::Loop { body, .. } if self.cells != Cells::Naturals => {
                let skip = self.emit(Operation::JumpIfCellIsZero, 0, span);
                let (head, shortcut) = (self.label(), self.shortcut_for(&body, span));
                self.inner_block(body);
                let repeat = self.emit(Operation::JumpUnlessCellIsZero, head, span);
                for bracket in [skip, repeat] {
                    self.code[bracket].has_shortcut = shortcut.is_some();
                    self.code[bracket].action = shortcut.unwrap_or_default();
                }
                self.land(skip);
            }
            Kind::Loop { test, body } => {
                let head = self.label();
                let skip = self.jump_if_zero(test.into(), span);
                self.inner_block(body);
                self.emit(Operation::Jump, head, span);
                self.land(skip);
            }
            Kind::Repeat { count, body } => {
                self.waiting.push(actions::keep_count(count).at(span));
                self.emit(Operation::PushCount, 0, span);
                let head = self.emit(Operation::CountDown, 0, span);
                self.inner_block(body);
                self.emit(Operation::Jump, head as u32, span);
                self.land(head);
            }
            Kind::If { test, then, otherwise } => {
                let to_otherwise = self.jump_if_zero(test, span);
                self.inner_block(then);
                let to_end = self.emit(Operation::Jump, 0, span);
                self.land(to_otherwise);
                self.inner_block(otherwise);
                self.land(to_end);
            }
            Kind::Scope { body, .. } => self.scope(body),
            Kind::Leave => {
                let exit = self.emit(Operation::Jump, 0, span);
                self.exits.push(exit);
            }
            Kind::Call(ref call) => {
                self.waiting.push(actions::pass_parameter(call.arguments[0].clone()).at(span));
                self.emit(Operation::Call, kind.named_procedures().start, span);
            }
            _ => unreachable!("no other op of a front end holds a command"),
        }
    }

    /// The action that runs a loop with this body, for as long as no command needs a closer look.
    fn shortcut_for(&mut self, body: &Block, span: Span) -> Option<u32> {
        let is_wanted = self.merges_runs && body.len() <= LONGEST_SHORTCUT && self.actions.count() < MOST_SHORTCUTS;
        let (runs, [_closing_marker]) = is_wanted.then(|| body.as_chunks())? else { return None };
        let (mut ops, mut commands) = (Vec::new(), 1);
        for [marker, op] in runs {
            commands += marked_commands(&marker.kind)?;
            ops.push(actions::repeated(op, marked_commands(&marker.kind)?, self.cells)?);
        }
        Some(self.actions.number(vec![actions::counted_loop(ops, commands, span)]))
    }

    fn instruction(&self, span: Span) -> Instruction {
        Instruction {
            operation: Operation::Act,
            commands: 0,
            span,
            depth: self.depth,
            action: 0,
            operand: 0,
            has_shortcut: false,
        }
    }

    /// Gives the instruction's index.
    fn emit(&mut self, operation: Operation, operand: u32, span: Span) -> usize {
        if !self.waiting.is_empty() {
            self.finish_action();
        }
        let start = self.marker.take().unwrap_or_else(|| self.instruction(span));
        self.code.push(Instruction { operation, operand, ..start });
        self.code.len() - 1
    }

    fn jump_if_zero(&mut self, test: Expr, span: Span) -> usize {
        let index = self.emit(Operation::JumpIfKeptIsZero, 0, span);
        self.code[index].action = self.actions.number(vec![actions::keep_test(test, span)]);
        index
    }

    fn finish_action(&mut self) {
        let ops = std::mem::take(&mut self.waiting);
        let without_command = ops.first().map(|op| self.instruction(op.span));
        let Some(mut instruction) = self.marker.take().or(without_command) else { return };
        if let ([op], 2.., true) = (&ops[..], instruction.commands, self.merges_runs)
            && let Some(run) = actions::repeated(op, instruction.commands, self.cells)
        {
            let only_moves = matches!(run.kind, Kind::Move(_) | Kind::Step(_));
            instruction.operation = if only_moves { Operation::ActOrWalk } else { Operation::ActOrRun };
            instruction.operand = self.actions.number(vec![run]);
        }
        instruction.action = self.actions.number(ops);
        self.code.push(instruction);
    }

    /// The index of the next instruction, for a jump to go to.
    fn label(&mut self) -> u32 {
        self.finish_action();
        self.code.len() as u32
    }

    /// Makes an earlier jump go to the next instruction.
    fn land(&mut self, jump: usize) {
        self.code[jump].operand = self.label();
    }
}

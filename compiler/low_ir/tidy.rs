//! Drops unreachable blocks and unread variables, of which C compilers would warn.

use super::{Exit, Function, Label, Statement, Value};

pub fn tidy(mut function: Function, order: &[Label]) -> Function {
    keep_reachable_blocks(&mut function, order);
    while drop_unread_values(&mut function) {}
    function
}

fn keep_reachable_blocks(function: &mut Function, order: &[Label]) {
    let mut is_reached = vec![false; function.blocks.len()];
    let mut pending = vec![Label(0)];
    while let Some(Label(index)) = pending.pop() {
        if !std::mem::replace(&mut is_reached[index], true) {
            pending.extend(function.blocks[index].exit.targets());
        }
    }
    let mut new_labels = vec![Label(0); is_reached.len()];
    let mut blocks = Vec::new();
    for &Label(index) in order.iter().filter(|label| is_reached[label.0]) {
        new_labels[index] = Label(blocks.len());
        blocks.push(std::mem::take(&mut function.blocks[index]));
    }
    for block in &mut blocks {
        block.statements.shrink_to_fit();
        match &mut block.exit {
            Exit::Jump(to) => *to = new_labels[to.0],
            Exit::Switch(_, labels) => labels.iter_mut().for_each(|to| *to = new_labels[to.0]),
            Exit::Branch { yes, no, .. } => (*yes, *no) = (new_labels[yes.0], new_labels[no.0]),
            _ => {}
        }
    }
    function.blocks = blocks;
}

fn drop_unread_values(function: &mut Function) -> bool {
    let mut is_read = vec![false; function.vars.len()];
    function.for_each_value(|value| {
        if let Value::Var(var) = value {
            is_read[var.index as usize] = true;
        }
    });
    let before = function.size();
    for block in &mut function.blocks {
        block
            .statements
            .retain(|statement| !matches!(statement, Statement::Set(var, _) if !is_read[var.index as usize]));
    }
    function.size() < before
}

//! Checks the rules of the IR that its types can't express. Debug builds do so after each pass.

use super::{Action, Atom, Block, Cells, Expr, Function, Kind, Memory, Op, Place, Program};

type Verdict = Result<(), &'static str>;

fn ensure(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(rule) }
}

/// Gives the first rule that the program breaks.
pub fn verify(program: &Program) -> Verdict {
    verify_block(program, &program.main, &mut Vec::new())?;
    program.procedures.iter().try_for_each(|body| verify_block(program, body, &mut vec![0]))
}

fn verify_block(program: &Program, block: &Block, locals: &mut Vec<u32>) -> Verdict {
    block.iter().try_for_each(|op| verify_op(program, op, locals))
}

fn verify_op(program: &Program, op: &Op, locals: &mut Vec<u32>) -> Verdict {
    op.kind.operands().try_for_each(|operand| verify_expr(program.cells, operand, locals))?;
    let has_edges = program.memory != Memory::Endless;
    let outer_locals = locals.len();
    match &op.kind {
        Kind::Assign(assigned) => {
            ensure(!assigned.is_empty(), "an assignment has a place")?;
            ensure(assigned.is_sorted_by(|a, b| a.0 < b.0), "assigned places are sorted and distinct")?;
            ensure(!assigned.iter().any(|(place, _)| matches!(place, Place::Local(_))), "a local never changes")?;
        }
        Kind::Step(_) => ensure(has_edges, "an endless tape has no steps")?,
        Kind::Guard { reach, .. } => ensure(has_edges && reach.low <= reach.high, "a guard has something to test")?,
        Kind::Scan { at, step, at_edge } => {
            ensure(*step != 0 && program.cells != Cells::Naturals, "a scan moves over words")?;
            ensure(at_edge.is_empty() != has_edges, "a scan handles the edge if there is one")?;
            ensure(*at == 0 || !has_edges, "a scan that can meet an edge has no offset")?;
        }
        Kind::Store { .. } => ensure(matches!(program.memory, Memory::SelfModifying(_)), "only Brainfuck++ stores")?,
        Kind::Require(_) => ensure(program.cells == Cells::Naturals, "only naturals have requirements")?,
        Kind::Scope { local, .. } => locals.push(*local),
        Kind::Act { action: Action::Call { procedure } | Action::Define { procedure, .. }, .. } => {
            ensure((*procedure as usize) < program.procedures.len(), "a named procedure exists")?;
        }
        _ => {}
    }
    op.kind.blocks().try_for_each(|block| verify_block(program, block, locals))?;
    locals.truncate(outer_locals);
    Ok(())
}

fn verify_expr(cells: Cells, expr: &Expr, locals: &[u32]) -> Verdict {
    let is_wrapped = |number: i64| cells.wrap(number.into()) == Some(number);
    ensure(is_wrapped(expr.constant), "a constant is wrapped")?;
    ensure(expr.terms.is_sorted_by(|a, b| a.factors < b.factors), "terms are sorted and distinct")?;
    for term in &expr.terms {
        ensure(term.coefficient != 0 && is_wrapped(term.coefficient), "a coefficient is wrapped and not zero")?;
        ensure(!term.factors.is_empty() && term.factors.is_sorted(), "factors are sorted")?;
    }
    expr.atoms().try_for_each(|atom| match atom {
        Atom::Read(Place::Local(local)) => ensure(locals.iter().rev().any(|open| open == local), "a local is in scope"),
        Atom::Read(_) => Ok(()),
        Atom::Big(_) => ensure(cells == Cells::Naturals, "only naturals are big"),
        Atom::Apply(call) => {
            let (count, fits) = match call.0 {
                Function::Select => (3, cells != Cells::Naturals),
                Function::Table(_) => (1, cells != Cells::Naturals),
                Function::Clamp => (1, cells == Cells::Naturals),
                _ => (2, true),
            };
            ensure(fits && call.1.len() == count, "a function fits its cells and arguments")?;
            call.1.iter().try_for_each(|argument| verify_expr(cells, argument, locals))
        }
    })
}

//! Checks the rules of the IR that its types can't express. Debug builds do so between the passes.

use super::{Anchor, Atom, Block, Cells, Expr, Function, Kind, Op, Origin, Place, Position, Program, Role};

type Verdict = Result<(), &'static str>;

fn ensure(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(rule) }
}

struct Verifier<'a> {
    program: &'a Program,
    has_edges: bool,
    locals: Vec<u32>,
    /// Those of the guard whose fast block this is.
    anchors: &'a [Anchor],
    is_pure: bool,
}

/// Gives the first rule that the program breaks.
pub fn verify(program: &Program, has_edges: bool) -> Verdict {
    let verifier = |locals, is_pure| Verifier { program, has_edges, locals, anchors: &[], is_pure };
    verifier(Vec::new(), false).block(&program.main)?;
    program
        .procedures
        .iter()
        .try_for_each(|procedure| verifier(vec![0], procedure.role == Role::Pure).block(&procedure.body))
}

impl<'a> Verifier<'a> {
    fn block(&mut self, block: &'a Block) -> Verdict {
        block.iter().try_for_each(|op| self.op(op))
    }

    fn op(&mut self, op: &'a Op) -> Verdict {
        let (cells, outer_locals, outer_anchors) = (self.program.cells, self.locals.len(), self.anchors);
        if op.kind.address().is_none_or(|address| address.as_name().is_none()) {
            op.kind.operands().try_for_each(|operand| verify_expr(cells, operand))?;
        }
        match &op.kind {
            Kind::Assign(assigned) => {
                ensure(!assigned.is_empty(), "an assignment has a place")?;
                ensure(assigned.is_sorted_by(|a, b| a.0 < b.0), "assigned places are sorted and distinct")?;
                assigned.iter().try_for_each(|(place, _)| self.written(*place))?;
            }
            Kind::Step(_) => ensure(self.has_edges, "an endless tape has no steps")?,
            Kind::Guard(guard) => {
                let mut reaches = guard.anchors.iter().filter_map(|anchor| anchor.reach);
                ensure(self.has_edges && reaches.all(|it| it.low <= it.high), "a guard has something to test")?;
                ensure(guard.anchors[0].position == Position::HERE, "the first anchor is the pointer")?;
                let is_real = |origin| !matches!(origin, Origin::Temporary(_));
                ensure(guard.coordinates().all(|one| is_real(one.origin)), "an anchor lies in the memory")?;
                self.block(&guard.slow)?;
                self.anchors = &guard.anchors;
            }
            Kind::Arrive(arrivals) => {
                let is_known = |anchor| usize::from(anchor) < self.anchors.len();
                ensure(arrivals.iter().all(|arrival| is_known(arrival.anchor)), "an arrival has its anchor")?;
            }
            Kind::Scan { at, step, at_edge } => {
                ensure(*step != 0 && cells != Cells::Naturals, "a scan moves over words")?;
                ensure(at_edge.is_empty() != self.has_edges, "a scan handles the edge if there is one")?;
                ensure(*at == 0 || at_edge.is_empty(), "a scan that can meet an edge has no offset")?;
            }
            Kind::CheckedStore { .. } => {
                let has_units = self.program.procedures.first().is_some_and(|first| first.role == Role::Stretch);
                ensure(has_units, "only Brainfuck++ stores")?;
            }
            Kind::Require(..) | Kind::Load { .. } | Kind::Store { .. } => {
                ensure(cells == Cells::Naturals, "only naturals have requirements, loads and stores")?;
            }
            Kind::Check(_) => ensure(cells != Cells::Naturals, "only words have checks")?,
            _ => {}
        }
        let exists = |number| (number as usize) < self.program.procedures.len();
        ensure(op.kind.named_procedures().all(exists), "a named procedure exists")?;
        let mut verdict = op.kind.results().iter().try_for_each(|&place| self.written(place));
        op.kind.for_each_read(|place| verdict = verdict.and(self.place(place)));
        verdict?;
        match &op.kind {
            Kind::Guard(guard) => self.block(&guard.fast)?,
            Kind::Scope { local, body, .. } => {
                self.locals.push(*local);
                self.block(body)?;
            }
            other => other.blocks().try_for_each(|block| self.block(block))?,
        }
        self.locals.truncate(outer_locals);
        self.anchors = outer_anchors;
        Ok(())
    }

    fn written(&self, place: Place) -> Verdict {
        let is_fixed = matches!(place, Place::Local(_) | Place::Coordinate(_) | Place::Marked | Place::Lock);
        ensure(!is_fixed, "only cells, registers and temporaries are assigned").and(self.place(place))
    }

    fn place(&self, place: Place) -> Verdict {
        match place {
            Place::Temporary(_) if self.program.cells == Cells::Naturals => Ok(()),
            Place::Temporary(_) => ensure(self.is_pure || !self.anchors.is_empty(), "a temporary is under a guard"),
            _ if self.is_pure => Err("a pure procedure has only temporaries"),
            Place::Local(local) => ensure(self.locals.iter().rev().any(|&open| open == local), "a local is in scope"),
            Place::Anchored(anchor, offset) => {
                let reach = self.anchors.get(usize::from(anchor)).and_then(|anchor| anchor.reach);
                ensure(reach.is_some_and(|reach| reach.contains(offset)), "an anchored cell is admitted")
            }
            _ => Ok(()),
        }
    }
}

fn verify_expr(cells: Cells, expr: &Expr) -> Verdict {
    let is_wrapped = |number: i64| cells.wrap(number.into()) == Some(number);
    ensure(is_wrapped(expr.constant), "a constant is wrapped")?;
    ensure(expr.terms.is_sorted_by(|a, b| a.factors < b.factors), "terms are sorted and distinct")?;
    for term in &expr.terms {
        ensure(term.coefficient != 0 && is_wrapped(term.coefficient), "a coefficient is wrapped and not zero")?;
        ensure(!term.factors.is_empty() && term.factors.is_sorted(), "factors are sorted")?;
    }
    expr.atoms().try_for_each(|atom| match atom {
        Atom::Read(_) => Ok(()),
        Atom::Big(_) => ensure(cells == Cells::Naturals, "only naturals are big"),
        Atom::Apply(call) => {
            let (count, fits) = match call.0 {
                Function::Select => (3, true),
                Function::Table(_) => (1, cells != Cells::Naturals),
                Function::Clamp => (1, cells == Cells::Naturals),
                _ => (2, true),
            };
            ensure(fits && call.1.len() == count, "a function fits its cells and arguments")?;
            call.1.iter().try_for_each(|argument| verify_expr(cells, argument))
        }
    })
}

//! The paths through one iteration of a SFUL loop, each with its conditions and its effects, in terms
//! of the values at the iteration's start.

use super::inequalities::{Condition, Inequalities};
use super::liveness::Places;
use crate::ir::{Atom, Bindings, Block, Cells, Expr, Function, Kind, Meaning, Op, Place};

/// A larger loop, or one with more paths, is not looked into.
pub const LARGEST_BODY: usize = 200;
const MOST_PATHS: usize = 32;

const NATURALS: Cells = Cells::Naturals;

/// A path that only computes, and comes back to the loop's test.
#[derive(Clone, Default)]
pub struct Path {
    /// The conditions that no iteration can change.
    pub fixed: Vec<Condition>,
    /// The others, as values that must not be negative.
    pub varying: Vec<Expr>,
    /// What follows from all the conditions.
    pub facts: Inequalities,
    pub effects: Bindings,
    /// What it adds to a profile's counters.
    pub counts: Vec<Op>,
}

pub struct Iterations {
    /// The paths after which the loop may go on.
    pub repeating: Vec<Path>,
    /// Whether every other way through the body ends the loop.
    pub are_all: bool,
}

impl Path {
    /// What the value is after the path.
    pub fn after(&self, value: &Expr) -> Option<Expr> {
        NATURALS.substitute(value, &self.effects)
    }

    /// Whether the next iteration can take the other path.
    pub fn may_lead_to(&self, next: &Self) -> bool {
        let is_refuted = |value: &Expr| {
            self.facts.proves(self.after(value).and_then(|value| Condition::at_least(&Expr::constant(-1), &value)))
        };
        !next.varying.iter().any(is_refuted)
            && !next.fixed.iter().any(|condition| self.facts.decide(condition) == Some(false))
    }

    /// Drops each varying condition that the others imply, the latest first.
    fn without_implied_conditions(mut self) -> Self {
        for index in (0..self.varying.len()).rev() {
            let mut others = Inequalities::default();
            let condition = self.varying.remove(index);
            self.fixed.iter().for_each(|fixed| others.assume(fixed));
            self.varying.iter().for_each(|value| others.assume_at_least(value, 0));
            if !others.is_at_least(&condition, 0) {
                self.varying.insert(index, condition);
            }
        }
        self
    }
}

struct Follower {
    /// The temporaries that one iteration hands to the next.
    carried: Vec<Place>,
    are_all: bool,
    /// For each open scope inside the loop, the paths that have left it.
    left: Vec<Vec<Path>>,
}

impl Iterations {
    /// `live` is what is live at the loop's test.
    pub fn of(test: Place, body: &Block, live: &Places) -> Option<Self> {
        let mut carried = Vec::new();
        (body.size() <= LARGEST_BODY).then_some(())?;
        body.for_each_op(&mut |op| op.kind.for_each_assigned(|place| carried.extend(live.get(&place))));
        let mut follower = Follower { carried, are_all: true, left: Vec::new() };
        let entered = follower.requiring(Path::default(), Condition::non_zero(test.into()));
        let mut repeating = follower.block(entered, body);
        for path in &mut repeating {
            path.effects.retain(|place, value| live.contains(place) && value.as_place() != Some(*place));
        }
        repeating.retain(|path| {
            !path.facts.proves(path.after(&test.into()).map(|next| Condition::non_zero(next).negated()))
        });
        let repeating = repeating.into_iter().map(Path::without_implied_conditions).collect();
        Some(Self { repeating, are_all: follower.are_all })
    }
}

impl Follower {
    fn varies(&self, value: &Expr) -> bool {
        value.reads_any(&mut |place| self.carried.contains(&place))
    }

    fn give_up(&mut self) -> Vec<Path> {
        self.are_all = false;
        Vec::new()
    }

    /// The path with one more condition. "Not zero" may be two paths: more than zero, and less.
    fn requiring(&mut self, mut path: Path, condition: Condition) -> Vec<Path> {
        if let Some(holds) = path.facts.decide(&condition) {
            return Vec::from_iter(holds.then_some(path));
        }
        if !self.varies(&condition.value) {
            path.facts.assume(&condition);
            path.fixed.push(condition);
            return vec![path];
        }
        let (value, Some(opposite)) = (&condition.value, NATURALS.scale(&condition.value, -1)) else {
            return self.give_up();
        };
        let bounds = match (condition.is_for_positive, condition.holds) {
            (true, true) => vec![NATURALS.subtract(value, &Expr::ONE)],
            (true, false) => vec![Some(opposite)],
            (false, false) => vec![Some(value.clone()), Some(opposite)],
            (false, true) => {
                let sides =
                    [value.clone(), opposite].map(|side| self.requiring(path.clone(), Condition::positive(side)));
                return sides.concat();
            }
        };
        for bound in bounds {
            let Some(bound) = bound else { return self.give_up() };
            path.facts.assume_at_least(&bound, 0);
            path.varying.push(bound);
        }
        vec![path]
    }

    /// A part of the value that is one of two things: its condition, and those things.
    fn choice_in(&self, value: &Expr) -> Option<(Atom, Condition, [Expr; 2])> {
        value.atoms().find_map(|atom| {
            let Atom::Apply(call) = atom else { return None };
            let own = match (&call.0, &call.1[..]) {
                (Function::Select, [test, a, b]) => {
                    let condition = Condition::of_test(test);
                    return self.choice_in(&condition.value).or(Some((
                        atom.clone(),
                        condition,
                        [a.clone(), b.clone()],
                    )));
                }
                (Function::Clamp, [a]) if self.varies(a) => {
                    Some((Condition::positive(a.clone()), [a.clone(), Expr::ZERO]))
                }
                (Function::Minimum, [a, b]) if self.varies(a) || self.varies(b) => {
                    Condition::at_least(b, a).map(|condition| (condition, [a.clone(), b.clone()]))
                }
                _ => None,
            };
            let inner = call.1.iter().find_map(|argument| self.choice_in(argument));
            inner.or(own.map(|(condition, sides)| (atom.clone(), condition, sides)))
        })
    }

    /// The values as of the iteration's start. The path splits at each choice in them.
    fn evaluate(&mut self, path: Path, values: &[Expr]) -> Vec<(Path, Vec<Expr>)> {
        let (mut open, mut done) =
            (vec![(values.iter().map(|value| path.after(value)).collect::<Option<Vec<_>>>(), path)], Vec::new());
        while let Some((values, path)) = open.pop() {
            let Some(values) = values.filter(|_| done.len() < MOST_PATHS) else {
                self.give_up();
                continue;
            };
            let Some((choice, condition, sides)) = values.iter().find_map(|value| self.choice_in(value)) else {
                done.push((path, values));
                continue;
            };
            for (condition, side) in [condition.clone(), condition.negated()].into_iter().zip(sides) {
                let chosen = |value| NATURALS.replace(value, &|atom| (*atom == choice).then(|| side.clone()));
                open.extend(
                    self.requiring(path.clone(), condition)
                        .into_iter()
                        .map(|path| (values.iter().map(chosen).collect(), path)),
                );
            }
        }
        done
    }

    fn block(&mut self, mut paths: Vec<Path>, block: &Block) -> Vec<Path> {
        let ends_loop = if self.left.is_empty() { block.never_reaches_end() } else { block.is_failing_way() };
        if ends_loop {
            return Vec::new();
        }
        for op in block.iter() {
            if paths.len() > MOST_PATHS {
                paths.truncate(MOST_PATHS);
                self.give_up();
            }
            paths = if paths.is_empty() { break } else { self.op(paths, op) };
        }
        paths
    }

    fn op(&mut self, paths: Vec<Path>, op: &Op) -> Vec<Path> {
        match &op.kind {
            Kind::If { test, then, otherwise } => {
                let (condition, mut ways) = (Condition::of_test(test), [Vec::new(), Vec::new()]);
                for path in paths {
                    for (path, mut values) in self.evaluate(path, std::slice::from_ref(&condition.value)) {
                        let condition = Condition { value: values.remove(0), ..condition };
                        ways[0].extend(self.requiring(path.clone(), condition.clone()));
                        ways[1].extend(self.requiring(path, condition.negated()));
                    }
                }
                ways.into_iter().zip([then, otherwise]).flat_map(|(paths, way)| self.block(paths, way)).collect()
            }
            Kind::Scope { body, .. } => {
                self.left.push(Vec::new());
                let through = self.block(paths, body);
                through.into_iter().chain(self.left.pop().into_iter().flatten()).collect()
            }
            Kind::Leave => {
                self.left.last_mut().into_iter().for_each(|left| left.extend(paths.iter().cloned()));
                Vec::new()
            }
            kind if matches!(kind, Kind::Assign(_)) || kind.means(Meaning::Count) => {
                let operands: Vec<_> = kind.operands().cloned().collect();
                let evaluated: Vec<_> = paths.into_iter().flat_map(|path| self.evaluate(path, &operands)).collect();
                evaluated.into_iter().map(|(path, values)| with_effect(path, op, values)).collect()
            }
            _ => self.give_up(),
        }
    }
}

fn with_effect(mut path: Path, op: &Op, values: Vec<Expr>) -> Path {
    let (mut op, mut values) = (op.clone(), values.into_iter());
    op.kind.for_each_operand(|operand| *operand = values.next().expect("each operand has a value"));
    match op.kind {
        Kind::Assign(assigned) => path.effects.extend(assigned),
        _ => path.counts.push(op),
    }
    path
}

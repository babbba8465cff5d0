//! The ways through one iteration of a loop, each with its conditions and its effects, in terms
//! of the state at the iteration's start. An inner loop is followed for at most one iteration.

use crate::ir::{Atom, Bindings, Block, Cells, Expr, Function, Kind, Op, Place, Reach};
use crate::passes::analysis::induction::{assuming, is_invariant};
use crate::passes::analysis::instrumentation::Instrumentation;
use crate::passes::analysis::traversal::{Stop, Traversal, test_of};

/// A larger loop is not looked into. It stays a loop.
pub const LARGEST_BODY: usize = 120;
const MOST_PATHS: usize = 24;
const MOST_DEAD_ENDS: usize = 48;
const MOST_CONDITIONS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Test {
    Zero,
    NonZero,
}

#[derive(Clone, PartialEq)]
pub struct Condition {
    pub value: Expr,
    pub test: Test,
}

impl Condition {
    pub fn only_if(&self, ops: Vec<Op>) -> Kind {
        let value = self.value.clone();
        if self.test == Test::Zero { Kind::unless(value, ops) } else { Kind::when(value, ops) }
    }
}

/// A condition that holds for `amount / step` more iterations.
#[derive(Clone, PartialEq)]
pub struct Countdown {
    pub amount: Expr,
    pub step: Expr,
}

impl Countdown {
    /// `None` unless the condition, which changes by `step`, is one that runs out.
    pub fn of(condition: &Condition, step: &Expr, cells: Cells) -> Option<Self> {
        let (value, loss) = (&condition.value, cells.scale(step, -1)?);
        match condition.test {
            Test::Zero => None,
            Test::NonZero if loss.as_constant()? > 0 => Some(Self { amount: value.clone(), step: loss }),
            Test::NonZero => Some(Self { amount: cells.scale(value, -1)?, step: step.clone() }),
        }
    }
}

#[derive(Clone, Default)]
pub struct Path {
    pub conditions: Vec<Condition>,
    pub effects: Bindings,
    pub asides: Instrumentation,
    /// Places that must hold these values at the start. Nothing else in the path mentions them.
    pub pinned: Bindings,
    /// What the guards on the way have to admit.
    pub reach: Option<Reach>,
    shift: i64,
}

impl Path {
    /// The ways through the body that enter it, and end with the pointer where it was.
    pub fn all_through(test: Place, body: &Block, cells: Cells) -> Vec<Self> {
        let entered = Self::default().requiring(&test.into(), Test::NonZero, cells);
        let mut paths = entered.map_or_else(Vec::new, |path| follow(path, body, cells));
        paths.retain(|path| path.shift == 0);
        for Self { conditions, asides, .. } in &mut paths {
            let non_zero = conditions.iter().filter(|condition| condition.test == Test::NonZero);
            non_zero.for_each(|condition| asides.assume_non_zero(&condition.value));
        }
        paths.into_iter().filter_map(|path| path.pin_zeros(cells)).collect()
    }

    fn current(&self, value: &Expr, cells: Cells) -> Option<Expr> {
        let mut value = value.clone();
        value.shift(self.shift);
        cells.substitute(&value, &self.effects)
    }

    fn with_condition(mut self, condition: Condition) -> Option<Self> {
        let Condition { value, test } = &condition;
        let holds = match value.as_constant() {
            Some(constant) => Some((constant == 0) == (*test == Test::Zero)),
            None => self.conditions.iter().find(|other| other.value == *value).map(|earlier| earlier.test == *test),
        };
        if holds.is_none() {
            self.conditions.push(condition);
        }
        (holds != Some(false) && self.conditions.len() <= MOST_CONDITIONS).then_some(self)
    }

    fn requiring(self, value: &Expr, test: Test, cells: Cells) -> Option<Self> {
        let value = self.current(value, cells)?;
        self.with_condition(Condition { value, test })
    }

    fn reaching(mut self, reach: Reach) -> Self {
        let reach = reach.shifted(self.shift);
        self.reach = Some(self.reach.map_or(reach, |earlier| earlier.union(reach)));
        self
    }

    /// The ways past an assignment or an aside. The path splits at each choice in the operands, so
    /// that each way gets plain arithmetic, in terms of the iteration's start.
    fn applying(self, op: &Op, cells: Cells) -> Vec<Self> {
        let (mut shifted, mut ways) = (op.kind.clone(), Vec::new());
        shifted.shift(self.shift);
        if let Some(kind) = cells.substitute_operands(&shifted, &self.effects, |_| true) {
            self.split(kind, cells, &mut ways);
        }
        let apply = |(mut path, kind): (Self, Kind)| {
            match kind {
                Kind::Assign(assigned) => path.effects.extend(assigned),
                aside => path.asides.push(aside.at(op.span), cells),
            }
            path
        };
        ways.into_iter().map(apply).collect()
    }

    fn split(self, kind: Kind, cells: Cells, ways: &mut Vec<(Self, Kind)>) {
        let Some(test) = kind.operands().find_map(innermost_choice).cloned() else { return ways.push((self, kind)) };
        for (side, outcome) in [(1, Test::NonZero), (2, Test::Zero)] {
            if ways.len() < MOST_PATHS
                && let Some(path) = self.clone().with_condition(Condition { value: test.clone(), test: outcome })
                && let Some(kind) = kind.map_operands(|value| cells.on_side(value, &test, side))
            {
                path.split(kind, cells, ways);
            }
        }
    }

    /// Makes it a condition that the place starts with this value, and uses that everywhere.
    fn pin(self, place: Place, value: Expr, cells: Cells) -> Option<Self> {
        let known = Bindings::from([(place, value)]);
        let pinned = self.pinned.iter().map(|(&place, value)| Some((place, cells.substitute(value, &known)?)));
        let mut path = Self {
            conditions: Vec::new(),
            effects: assuming(cells, &self.effects, &known)?,
            asides: self.asides.assuming(&known, cells)?,
            pinned: pinned.collect::<Option<_>>()?,
            ..self
        };
        for Condition { value, test } in self.conditions {
            path = path.with_condition(Condition { value: cells.substitute(&value, &known)?, test })?;
        }
        path.pinned.extend(known);
        Some(path)
    }

    fn pin_zeros(mut self, cells: Cells) -> Option<Self> {
        self.effects.retain(|place, value| value.as_place() != Some(*place));
        let solved = |condition: &Condition| cells.solve(&condition.value).filter(|_| condition.test == Test::Zero);
        match self.conditions.iter().find_map(solved) {
            Some((place, value)) => self.pin(place, value, cells)?.pin_zeros(cells),
            None => Some(self),
        }
    }

    pub fn pinning(mut self, values: &Bindings, cells: Cells) -> Option<Self> {
        for (&place, value) in values {
            let value = cells.substitute(value, &self.pinned).filter(|value| !value.reads(place))?;
            self = match self.pinned.get(&place) {
                Some(earlier) => (*earlier == value).then_some(self)?,
                None => self.pin(place, value, cells)?,
            };
        }
        self.pin_zeros(cells)
    }

    /// The pins as conditions.
    pub fn pins(&self, cells: Cells) -> Option<Vec<Condition>> {
        let pin = |(&place, value): (&Place, &Expr)| {
            Some(Condition { value: cells.subtract(&place.into(), value)?, test: Test::Zero })
        };
        self.pinned.iter().map(pin).collect()
    }

    pub fn reads(&self, place: Place) -> bool {
        let tested = self.conditions.iter().map(|condition| &condition.value);
        self.effects.values().chain(tested).chain(self.asides.values()).any(|value| value.reads(place))
    }

    /// Pins each temporary that matters to the value that the path itself leaves in it.
    pub fn settled(self, cells: Cells, may_pin: impl Fn(Place) -> bool) -> Option<Self> {
        let settles = |place, value| may_pin(place) && is_invariant(value, &self.effects) && self.reads(place);
        match self.effects.iter().find(|&(&place, value)| settles(place, value)) {
            Some((&place, value)) => {
                self.clone().pin(place, value.clone(), cells)?.pin_zeros(cells)?.settled(cells, may_pin)
            }
            None => Some(self),
        }
    }

    /// The conditions and the effects of this path, if those effects come before it.
    pub fn after(&self, earlier: Bindings, cells: Cells) -> Option<Self> {
        let mut both = Self { effects: earlier, ..Self::default() };
        for Condition { value, test } in &self.conditions {
            both = both.requiring(value, *test, cells)?;
        }
        let own = cells.substitute_all(&Vec::from_iter(self.effects.clone()), &both.effects)?;
        both.effects.extend(own);
        Some(both)
    }
}

/// The test of a choice, where the test holds no choice itself.
fn innermost_choice(value: &Expr) -> Option<&Expr> {
    value.atoms().find_map(|atom| match atom {
        Atom::Apply(call) if call.0 == Function::Select => innermost_choice(&call.1[0]).or(Some(&call.1[0])),
        _ => None,
    })
}

/// Follows each way to its end, depth first.
fn follow(start: Path, body: &Block, cells: Cells) -> Vec<Path> {
    let (mut open, mut ended, mut dead_ends) = (vec![(start, Traversal::through(body))], Vec::new(), 0);
    while let Some((path, mut route)) = open.pop().filter(|_| ended.len() < MOST_PATHS && dead_ends < MOST_DEAD_ENDS) {
        let Some(stop) = route.next_stop() else {
            ended.push(path);
            continue;
        };
        let ways = ways_on(stop, path, route, cells);
        dead_ends += usize::from(ways.is_empty());
        open.extend(ways.into_iter().rev());
    }
    ended
}

/// An op that does more than compute ends the path.
fn ways_on<'a>(stop: Stop<'a>, path: Path, mut route: Traversal<'a>, cells: Cells) -> Vec<(Path, Traversal<'a>)> {
    let paths = match stop {
        Stop::Move(by) => vec![Path { shift: path.shift + by, ..path }],
        Stop::Again(op) => Vec::from_iter(test_of(&op.kind).and_then(|test| path.requiring(&test, Test::Zero, cells))),
        Stop::At(op) => match &op.kind {
            kind if kind.is_instrumentation() || matches!(kind, Kind::Assign(_)) => path.applying(op, cells),
            Kind::Guard(guard) if !guard.fast.has_anchored_code() => {
                route.enter(&guard.fast);
                Vec::from_iter(guard.plain_reach().map(|reach| path.reaching(reach)))
            }
            _ => return [true, false].into_iter().filter_map(|side| chosen(op, side, &path, &route, cells)).collect(),
        },
    };
    std::iter::repeat_n(route, paths.len()).zip(paths).map(|(route, path)| (path, route)).collect()
}

fn chosen<'a>(
    op: &'a Op,
    is_non_zero: bool,
    path: &Path,
    route: &Traversal<'a>,
    cells: Cells,
) -> Option<(Path, Traversal<'a>)> {
    let outcome = if is_non_zero { Test::NonZero } else { Test::Zero };
    let (mut path, mut route) = (path.clone().requiring(&test_of(&op.kind)?, outcome, cells)?, route.clone());
    if let Kind::Scan { step, at_edge, .. } = &op.kind
        && is_non_zero
        && !at_edge.is_empty()
    {
        path = path.reaching(Reach::of(*step));
    }
    route.choose(op, is_non_zero);
    Some((path, route))
}

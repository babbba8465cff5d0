//! A sequence of ops with a summary of its effect, so that no pass walks a nest once per level.

use super::{Atom, Expr, Function, Kind, Meaning, Op, Place};
use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

/// A block that touches more places than this counts as touching all.
const MOST_PLACES: usize = 256;

/// What a block leaves in a place that it may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Written {
    Constant(i64),
    ConstantOrUnchanged(i64),
    Anything,
}

impl Written {
    fn of(place: Place, value: &Expr) -> Self {
        if let Some(Atom::Apply(call)) = value.as_atom()
            && let (Function::Select, [_, a, b]) = (&call.0, call.1.as_slice())
            && let Some(constant) = a.as_constant().or(b.as_constant())
            && a.as_place().or(b.as_place()) == Some(place)
        {
            return Self::ConstantOrUnchanged(constant);
        }
        value.as_constant().map_or(Self::Anything, Self::Constant)
    }

    fn maybe(self) -> Self {
        match self {
            Self::Constant(value) => Self::ConstantOrUnchanged(value),
            other => other,
        }
    }

    fn then(self, later: Self) -> Self {
        match later {
            Self::ConstantOrUnchanged(value) if self.maybe() == Self::ConstantOrUnchanged(value) => self,
            Self::ConstantOrUnchanged(_) => Self::Anything,
            _ => later,
        }
    }

    /// Whether a place that holds this value still does afterwards.
    pub fn keeps(self, value: i64) -> bool {
        self.maybe() == Self::ConstantOrUnchanged(value)
    }
}

/// The places that a block touches, relative to the pointer at its start.
#[derive(Clone, Default)]
pub struct Accesses {
    pub reads: BTreeSet<Place>,
    pub writes: BTreeMap<Place, Written>,
}

impl Accesses {
    fn write(&mut self, place: Place, written: Written) {
        self.writes.entry(place).and_modify(|earlier| *earlier = earlier.then(written)).or_insert(written);
    }

    fn add(&mut self, kind: &Kind, shift: i64) -> Option<()> {
        kind.for_each_read(|place| _ = self.reads.insert(place.shifted(shift)));
        for block in kind.blocks() {
            let inner = block.accesses()?;
            self.reads.extend(inner.reads.iter().map(|place| place.shifted(shift)));
            inner.writes.iter().for_each(|(place, written)| self.write(place.shifted(shift), written.maybe()));
        }
        match kind {
            Kind::Assign(assigned) => {
                assigned.iter().for_each(|(place, value)| self.write(place.shifted(shift), Written::of(*place, value)));
            }
            Kind::Fill { at, values } => {
                let offsets = (shift + at..).take(values.len().min(MOST_PLACES + 1));
                offsets.for_each(|offset| self.write(Place::Cell(offset), Written::Anything));
            }
            Kind::Loop { test, .. } => self.write(test.shifted(shift), Written::Constant(0)),
            Kind::If { test, otherwise, then } if otherwise.is_empty() => {
                if let Some(test) = test.as_place().filter(|&test| then.ends_with_zero_in(test)) {
                    self.write(test.shifted(shift), Written::Constant(0));
                }
            }
            other => other.results().iter().for_each(|place| self.write(place.shifted(shift), Written::Anything)),
        }
        (self.reads.len() + self.writes.len() <= 2 * MOST_PLACES && self.writes.len() <= MOST_PLACES).then_some(())
    }

    pub fn places(&self) -> impl Iterator<Item = Place> + '_ {
        self.reads.iter().chain(self.writes.keys().filter(|place| !self.reads.contains(place))).copied()
    }
}

/// A copy shares the ops, so a loop that the source repeats is kept once.
#[derive(Clone, Default)]
pub struct Block(Option<Arc<Contents>>);

struct Contents {
    ops: Vec<Op>,
    size: usize,
    usual_size: usize,
    shift: Option<i64>,
    may_leave: bool,
    accesses: OnceLock<Option<Accesses>>,
    hash: OnceLock<u64>,
}

static NO_ACCESSES: Accesses = Accesses { reads: BTreeSet::new(), writes: BTreeMap::new() };

impl From<Vec<Op>> for Block {
    fn from(mut ops: Vec<Op>) -> Self {
        ops.shrink_to_fit();
        let shift = ops.iter().try_fold(0, |shift: i64, op| match op.kind {
            Kind::Move(by) => shift.checked_add(by),
            _ => op.kind.is_balanced().then_some(shift),
        });
        let size = ops.iter().map(|op| op.kind.size()).sum();
        let usual_size = ops.iter().map(|op| op.kind.usual_size()).sum();
        let may_leave = ops.iter().any(|op| op.kind.may_leave());
        Self((size > 0).then(|| {
            Arc::new(Contents {
                ops,
                size,
                usual_size,
                shift,
                may_leave,
                accesses: OnceLock::new(),
                hash: OnceLock::new(),
            })
        }))
    }
}

impl PartialEq for Block {
    fn eq(&self, other: &Self) -> bool {
        self.as_ptr() == other.as_ptr() || (self.size() == other.size() && **self == **other)
    }
}

impl Eq for Block {}

impl std::hash::Hash for Block {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        let of_ops = || foldhash::fast::FixedState::default().hash_one(&**self);
        self.0.as_ref().map(|contents| contents.hash.get_or_init(of_ops)).hash(state);
    }
}

impl FromIterator<Op> for Block {
    fn from_iter<I: IntoIterator<Item = Op>>(ops: I) -> Self {
        Vec::from_iter(ops).into()
    }
}

impl std::ops::Deref for Block {
    type Target = [Op];

    fn deref(&self) -> &[Op] {
        self.0.as_ref().map_or(&[], |contents| &contents.ops)
    }
}

fn as_assignment(ops: &[Op]) -> Option<&[(Place, Expr)]> {
    match ops {
        [] => Some(&[]),
        [Op { kind: Kind::Assign(assigned), .. }] => Some(assigned),
        _ => None,
    }
}

impl Block {
    pub fn into_ops(self) -> Vec<Op> {
        self.0.map_or_else(Vec::new, |contents| {
            Arc::try_unwrap(contents).map_or_else(|shared| shared.ops.clone(), |own| own.ops)
        })
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(0, |contents| contents.size)
    }

    pub fn usual_size(&self) -> usize {
        self.0.as_ref().map_or(0, |contents| contents.usual_size)
    }

    pub fn may_leave(&self) -> bool {
        self.0.as_ref().is_some_and(|contents| contents.may_leave)
    }

    /// How far the block moves the pointer, if all its accesses are at fixed offsets.
    pub fn shift(&self) -> Option<i64> {
        self.0.as_ref().map_or(Some(0), |contents| contents.shift)
    }

    pub fn is_balanced(&self) -> bool {
        self.shift() == Some(0)
    }

    /// `None` if the block may touch anything.
    pub fn accesses(&self) -> Option<&Accesses> {
        let Some(contents) = &self.0 else { return Some(&NO_ACCESSES) };
        contents.shift?;
        let collect = || {
            let (mut accesses, mut shift) = (Accesses::default(), 0);
            for op in &contents.ops {
                match op.kind {
                    Kind::Move(by) => shift += by,
                    _ => accesses.add(&op.kind, shift)?,
                }
            }
            Some(accesses)
        };
        contents.accesses.get_or_init(collect).as_ref()
    }

    /// Whether the place, as seen from the final pointer, is zero whenever the end is reached.
    pub fn ends_with_zero_in(&self, mut place: Place) -> bool {
        if let (Some(accesses), Some(shift)) = (self.accesses(), self.shift()) {
            return accesses.writes.get(&place.shifted(shift)) == Some(&Written::Constant(0));
        }
        for op in self.iter().rev() {
            match &op.kind {
                Kind::Move(by) => place = place.shifted(*by),
                Kind::Loop { test, .. } if *test == place => return true,
                Kind::Scan { at, .. } if Place::Cell(*at) == place => return true,
                Kind::Guard(_) => return op.kind.blocks().all(|way| way.ends_with_zero_in(place)),
                Kind::If { test, then, otherwise } if test.as_place() == Some(place) && otherwise.is_empty() => {
                    return then.ends_with_zero_in(place);
                }
                kind => {
                    let mut accesses = Accesses::default();
                    if !kind.is_balanced() || accesses.add(kind, 0).is_none() {
                        return false;
                    }
                    match accesses.writes.get(&place) {
                        None | Some(Written::ConstantOrUnchanged(0)) => {}
                        Some(written) => return *written == Written::Constant(0),
                    }
                }
            }
        }
        false
    }

    /// The assignments, if the block is just that.
    pub fn as_assignment(&self) -> Option<&[(Place, Expr)]> {
        as_assignment(self)
    }

    /// The assignments, if only asides come before them.
    pub fn as_assignment_after_instrumentation(&self) -> Option<&[(Place, Expr)]> {
        as_assignment(&self[self.iter().take_while(|op| op.kind.is_instrumentation()).count()..])
    }

    pub fn has_loops(&self) -> bool {
        self.any_op(&mut |kind| matches!(kind, Kind::Loop { .. } | Kind::Repeat { .. } | Kind::Scan { .. }))
    }

    /// Whether it ends with an error, unless it has left before.
    pub fn ends_in_failure(&self) -> bool {
        self.last().is_some_and(|op| op.kind.means(Meaning::Fail))
    }

    /// Whether it always ends with an error.
    pub fn is_failing_way(&self) -> bool {
        self.ends_in_failure() && !self.may_leave()
    }

    /// Whether every way through it leaves its scope, or fails.
    pub fn never_reaches_end(&self) -> bool {
        match self.last().map(|op| &op.kind) {
            Some(Kind::Leave) => true,
            Some(Kind::If { then, otherwise, .. }) => then.never_reaches_end() && otherwise.never_reaches_end(),
            _ => self.ends_in_failure(),
        }
    }

    /// The temporaries from this one on are not in use.
    pub fn first_free_temporary(&self) -> u32 {
        let mut free = 0;
        self.for_each_op(&mut |op| {
            op.kind.for_each_place(|place| {
                if let Place::Temporary(number) = place {
                    free = free.max(number + 1);
                }
            });
        });
        free
    }

    /// Whether it has anything that only the guard around it gives a meaning.
    pub fn has_anchored_code(&self) -> bool {
        self.any_op(&mut |kind| {
            let mut found = matches!(kind, Kind::Arrive(_)) || kind.means(Meaning::Indexed);
            kind.for_each_place(|place| found |= matches!(place, Place::Anchored(..) | Place::Temporary(_)));
            found
        })
    }

    pub fn any_op(&self, test: &mut impl FnMut(&Kind) -> bool) -> bool {
        self.iter().any(|op| test(&op.kind) || op.kind.blocks().any(|block| block.any_op(test)))
    }

    pub fn for_each_op(&self, visit: &mut impl FnMut(&Op)) {
        for op in self.iter() {
            visit(op);
            op.kind.blocks().for_each(|block| block.for_each_op(visit));
        }
    }
}

//! Scalar promotion: keeps a cell in a temporary for the length of a loop.
//!
//! ```text
//! while t1                       t9 = load [1, 4]
//!   t2 = load [1, 4]       =>    while t1
//!   store [1, 4] = t2 + 1          t2 = t9
//!   ...                            t9 = t2 + 1
//!                                  ...
//!                                store [1, 4] = t9
//! ```
//!
//! Sound because the address is the same in every iteration, no other access in the loop may alias it,
//! and each way out of the loop stores it back. If the loop never touches the cell, it gets its own
//! value again.
//!
//! A small loop must be free of memory to become arithmetic. If two of its cells may be the same, it
//! gets one version for when they are, and one for when they are not.

use crate::ir::{Address, Block, Cells, Expr, Function, Kind, Op, Place};
use crate::passes::analysis::alias::may_alias;
use crate::passes::{Context, Rewrite};
use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};

/// Further cells of a loop stay in memory, but its inner loops may still promote them.
const MOST_PROMOTED: usize = 48;
/// Each pair of cells that may be the same doubles the loop. With more, it stays as it is.
const MOST_DOUBTFUL_PAIRS: usize = 3;
const LARGEST_VERSIONED_LOOP: usize = 80;

pub fn run(block: Block, context: &Context) -> Block {
    let highest_result = context.results.into_iter().flatten().max();
    let after_results = if let Some(Place::Temporary(number)) = highest_result { number + 1 } else { 0 };
    Promoter { context, next_temporary: block.first_free_temporary().max(after_results) }.block(block)
}

/// What a loop does to the memory, apart from its failing ways.
#[derive(Default)]
struct Survey {
    /// Each address, with bounds that cover all its accesses, and whether it is stored to.
    accesses: BTreeMap<Address, (Address, bool)>,
    assigned: BTreeSet<Place>,
    /// Whether a call or a routine may touch any cell.
    is_opaque: bool,
    only_computes: bool,
}

impl Survey {
    fn of(body: &Block) -> Self {
        let mut survey = Self { only_computes: true, ..Self::default() };
        survey.add(body);
        survey
    }

    fn add(&mut self, block: &Block) {
        for Op { kind, .. } in block.iter().filter(|_| !block.is_failing_way()) {
            kind.for_each_assigned(|place| _ = self.assigned.insert(place));
            kind.blocks().for_each(|inner| self.add(inner));
            if let Some(address) = kind.address() {
                let (all, is_stored) = self.accesses.entry(address.clone()).or_insert((address.clone(), false));
                all.bounds = [0, 1].map(|axis| all.bounds[axis].union(address.bounds[axis]));
                *is_stored |= matches!(kind, Kind::Store { .. });
            }
            self.is_opaque |= kind.is_barrier() && *kind != Kind::Leave;
            self.only_computes &=
                !matches!(kind, Kind::Loop { .. } | Kind::Input { .. } | Kind::Output { .. } | Kind::Write(_));
        }
    }

    fn is_invariant(&self, address: &Address) -> bool {
        !address.position.iter().any(|axis| axis.reads_any(&mut |place| self.assigned.contains(&place)))
    }

    /// The other addresses that keep this one in memory. Outside its accesses, its bounds need not hold.
    fn rivals<'a>(&'a self, address: &'a Address) -> impl Iterator<Item = &'a Address> {
        let (hoisted, is_stored) = (Address::new(address.position.clone()), self.accesses[address].1);
        let others = self
            .accesses
            .values()
            .filter(move |(other, other_is_stored)| other != address && (is_stored || *other_is_stored));
        others.map(|(other, _)| other).filter(move |other| may_alias(&hoisted, other))
    }
}

struct Promoter<'a> {
    context: &'a Context<'a>,
    next_temporary: u32,
}

/// The pairs of addresses that are known to differ.
type Apart = Vec<[Address; 2]>;

impl Promoter<'_> {
    fn block(&mut self, block: Block) -> Block {
        let mut result = Vec::with_capacity(block.len());
        for Op { kind, span } in block.into_ops() {
            match kind {
                Kind::Loop { test, body } => result.extend(self.while_loop(test, body, Vec::new(), span)),
                other => result.push(other.map_blocks(|inner| self.block(inner)).at(span)),
            }
        }
        result.into()
    }

    fn while_loop(&mut self, test: Place, body: Block, apart: Apart, span: Span) -> Vec<Op> {
        let survey = Survey::of(&body);
        let are_apart = |a: &Address, b: &Address| apart.iter().any(|pair| pair.contains(a) && pair.contains(b));
        let invariant = || survey.accesses.keys().filter(|address| !survey.is_opaque && survey.is_invariant(address));
        let is_small =
            body.size() <= LARGEST_VERSIONED_LOOP && survey.only_computes && self.context.settings.copies_code();
        if is_small && invariant().count() == survey.accesses.len() {
            let pairs = invariant()
                .flat_map(|a| survey.rivals(a).filter(|b| !are_apart(a, b)).map(move |b| [a.min(b), a.max(b)]));
            let pairs: BTreeSet<_> = pairs.collect();
            if let Some(&[a, b]) = pairs.first().filter(|_| pairs.len() + apart.len() <= MOST_DOUBTFUL_PAIRS)
                && let Some(differ) = difference(a, b)
            {
                self.context.tally.count(Rewrite::VersionedLoop);
                let merged = with_address_replaced(body.clone(), b, a);
                let otherwise = self.while_loop(test, merged, apart.clone(), span).into();
                let then =
                    self.while_loop(test, body, [apart.clone(), vec![[a.clone(), b.clone()]]].concat(), span).into();
                return vec![Kind::If { test: differ, then, otherwise }.at(span)];
            }
        }

        let (mut ops, mut promoted) = (Vec::new(), Promoted::default());
        let is_alone = |address: &&Address| survey.rivals(address).all(|rival| are_apart(address, rival));
        for address in invariant().take(4 * MOST_PROMOTED).filter(is_alone).take(MOST_PROMOTED) {
            self.context.tally.count(Rewrite::PromotedCell);
            let (temporary, hoisted) = (Place::Temporary(self.next_temporary), Address::new(address.position.clone()));
            self.next_temporary += 1;
            ops.push(Kind::load(temporary, hoisted.clone()).at(span));
            promoted
                .stores
                .extend(survey.accesses[address].1.then(|| Kind::store(hoisted.clone(), temporary.into()).at(span)));
            promoted.temporaries.insert(hoisted, temporary);
        }
        let body = self.block(if ops.is_empty() { body } else { promoted.rewrite(body, true) });
        ops.push(Kind::Loop { test, body }.at(span));
        ops.extend(promoted.stores);
        ops
    }
}

/// What is not zero just if the addresses differ.
fn difference(a: &Address, b: &Address) -> Option<Expr> {
    let [rows, columns] = [0, 1].map(|axis| Cells::Naturals.subtract(&a.position[axis], &b.position[axis]));
    let flag = |test| Expr::applied(Function::Select, vec![test, Expr::ONE, Expr::ZERO]);
    match (rows?, columns?) {
        (same, other) | (other, same) if same == Expr::ZERO => Some(other),
        (rows, columns) => Cells::Naturals.add(&flag(rows), &flag(columns)),
    }
}

fn with_address_replaced(block: Block, old: &Address, new: &Address) -> Block {
    let convert = |Op { mut kind, span }| {
        if let Kind::Load { from: address, .. } | Kind::Store { to: address, .. } = &mut kind
            && **address == *old
        {
            **address = Address::new(new.position.clone());
        }
        kind.map_blocks(|inner| with_address_replaced(inner, old, new)).at(span)
    };
    block.into_ops().into_iter().map(convert).collect()
}

#[derive(Default)]
struct Promoted {
    temporaries: BTreeMap<Address, Place>,
    /// What brings the memory up to date.
    stores: Vec<Op>,
}

impl Promoted {
    /// `leaves_loop` says whether a `leave` in this block would.
    fn rewrite(&self, block: Block, leaves_loop: bool) -> Block {
        if block.is_failing_way() {
            let looks_at_memory = block.any_op(&mut |kind| kind.is_barrier() || matches!(kind, Kind::Load { .. }));
            return if looks_at_memory { self.stores.iter().chain(&*block).cloned().collect() } else { block };
        }
        let mut result = Vec::with_capacity(block.len());
        for Op { kind, span } in block.into_ops() {
            let temporary = kind.address().and_then(|address| self.temporaries.get(address));
            let kind = match (kind, temporary) {
                (Kind::Load { to, .. }, Some(&temporary)) => Kind::set(to, temporary.into()),
                (Kind::Store { value, .. }, Some(&temporary)) => Kind::set(temporary, value),
                (Kind::Leave, _) if leaves_loop => {
                    result.extend(self.stores.iter().cloned());
                    Kind::Leave
                }
                (kind, _) => {
                    let leaves_loop = leaves_loop && !matches!(kind, Kind::Scope { .. });
                    kind.map_blocks(|inner| self.rewrite(inner, leaves_loop))
                }
            };
            result.push(kind.at(span));
        }
        result.into()
    }
}

//! Cuts a module into parts to compile separately, and decides which deserve an optimiser's time.
//! The parts depend on the module alone, so the output is the same for any number of cores.

use super::{Callee, Frequency, Function, Module, Statement, Value};

/// How much more often a loop's body is taken to run than what is around it.
const LIKELY_ITERATIONS: f64 = 4.0;
const DEEPEST_COUNTED_LOOP: i32 = 12;
/// Ten thousand take most of a second of one core.
const MOST_OPTIMISED: usize = 60_000;
const MOST_SELDOM_OPTIMISED: usize = 6000;
const LARGEST_PART: usize = 20_000;
const QUICK_SPEED_UP: usize = 8;

#[derive(Clone)]
pub struct Part {
    /// In ascending order.
    pub functions: Vec<usize>,
    /// Whether its code runs too seldom to be worth optimising.
    pub is_quick: bool,
}

/// For each block: how often it probably runs in one call. A switch shares its runs out.
fn block_weights(function: &Function) -> Vec<f64> {
    let count = function.blocks.len();
    let (mut loop_ends, mut shares) = (vec![None; count], vec![1.0; count]);
    for (index, block) in function.blocks.iter().enumerate() {
        let ways = block.exit.targets().count();
        block.exit.targets().filter(|to| to.0 <= index).for_each(|to| loop_ends[to.0] = Some(index));
        block.exit.targets().filter(|_| ways > 2).for_each(|to| shares[to.0] = 1.0 / ways as f64);
    }
    let mut open_loops = Vec::new();
    let weight_of = |index: usize| {
        open_loops.retain(|&end| end >= index);
        open_loops.extend(loop_ends[index].filter(|_| open_loops.len() < DEEPEST_COUNTED_LOOP as usize));
        shares[index] * LIKELY_ITERATIONS.powi(open_loops.len() as i32)
    };
    (0..count).map(weight_of).collect()
}

impl Module {
    /// For each function: how often one of its statements probably runs.
    fn heat(&self) -> Vec<f64> {
        let (mut calls, mut heat) = (vec![0.0; self.functions.len()], vec![0.0; self.functions.len()]);
        calls[self.functions.len() - 1] = 1.0;
        for index in self.callers_first() {
            let function = &self.functions[index];
            let runs = if function.frequency == Frequency::Rare { calls[index] / 1000.0 } else { calls[index] };
            let size = function.size() as f64;
            for (block, weight) in function.blocks.iter().zip(block_weights(function)) {
                heat[index] += runs * weight * (1 + block.statements.len()) as f64 / size;
                block.statements.iter().flat_map(named_functions).for_each(|callee| calls[callee] += runs * weight);
            }
        }
        heat
    }

    /// The order holds except within a recursion.
    fn callers_first(&self) -> Vec<usize> {
        let (mut order, mut is_seen) = (Vec::new(), vec![false; self.functions.len()]);
        let mut pending = vec![(self.functions.len() - 1, false)];
        while let Some((index, is_done)) = pending.pop() {
            if is_done {
                order.push(index);
            } else if !std::mem::replace(&mut is_seen[index], true) {
                pending.push((index, true));
                pending
                    .extend(self.functions[index].statements().flat_map(named_functions).map(|callee| (callee, false)));
            }
        }
        order.reverse();
        order
    }

    /// Unless all are to be optimised, the hottest are. No part is smaller than `smallest`.
    pub fn parts(&self, smallest: usize, optimises_all: bool) -> Vec<Part> {
        let (mut by_heat, heat) = (self.whole().functions, self.heat());
        by_heat.sort_by(|&a, &b| heat[b].total_cmp(&heat[a]));
        let (mut usual_size, mut seldom_size) = (0, 0);
        let (optimised, quick) = by_heat.into_iter().partition(|&index| {
            let function = &self.functions[index];
            let (size, most) = match function.frequency {
                Frequency::Usual => (&mut usual_size, MOST_OPTIMISED),
                Frequency::Seldom | Frequency::Rare => (&mut seldom_size, MOST_SELDOM_OPTIMISED),
            };
            *size += function.size();
            optimises_all || self.needs_small_frames || *size <= most
        });
        [self.cut(optimised, false, smallest), self.cut(quick, true, QUICK_SPEED_UP * smallest)].concat()
    }

    /// Roughly in proportion to the time that a back end takes.
    pub fn work_for(&self, part: &Part) -> usize {
        let size = self.size_of(&part.functions);
        if part.is_quick { size } else { QUICK_SPEED_UP * size }
    }

    fn size_of(&self, functions: &[usize]) -> usize {
        functions.iter().map(|&index| self.functions[index].size()).sum()
    }

    fn cut(&self, mut functions: Vec<usize>, is_quick: bool, smallest: usize) -> Vec<Part> {
        functions.sort_unstable();
        let target = (self.size_of(&functions) / 16).clamp(smallest, LARGEST_PART.max(smallest));
        let (mut parts, mut size) = (Vec::<Part>::new(), 0);
        for index in functions {
            if parts.is_empty() || (size >= target && self.functions[index].size() > 16) {
                parts.push(Part { functions: Vec::new(), is_quick });
                size = 0;
            }
            size += self.functions[index].size();
            parts.last_mut().into_iter().for_each(|part| part.functions.push(index));
        }
        parts
    }
}

/// The functions that a statement calls, or hands to the runtime.
fn named_functions(statement: &Statement) -> Vec<usize> {
    let Statement::Call { callee, arguments, .. } = statement else { return Vec::new() };
    let handed =
        arguments.iter().filter_map(|value| if let Value::Function(index) = value { Some(*index) } else { None });
    handed.chain(if let Callee::Own(index) = callee { Some(*index) } else { None }).collect()
}

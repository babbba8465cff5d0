//! The order of the passes.

use super::context::{Context, Settings};
use super::loops::closing::{CLOSE_LOOPS, CONVERT_TESTS};
use super::loops::{accelerate, carry_loops, counting, fusion, rerolling, scans, zero_crossing};
use super::memory::{
    addresses, dead_stores, guards, offsets, overwritten_stores, promotion, redundant_guards, variables,
};
use super::pass::Pass::{self, Body, Rules, Whole};
use super::pass::run_passes;
use super::procedures::{early_exits, inline, outlining, splitting, stepless_loops};
use super::scalar::{
    dead_code, evaluate, forward_substitution, known_values, merge, output, tables, test_chains, value_numbering,
    zero_tests,
};
use crate::ir::{Cells, Program};

/// Runs passes in a row, and gives whether they have rewritten anything.
pub type Runner<'a> = &'a mut dyn FnMut(&[Pass]) -> bool;

/// The pipeline of the dialects whose cells are words.
fn optimise_words(settings: &Settings, run: Runner) {
    if settings.level == 0 {
        return;
    }
    run(&[
        Whole(variables::run),
        Whole(rerolling::run),
        Whole(outlining::run),
        Rules(&[merge::run]),
        Rules(&[scans::run]),
        Whole(guards::run),
    ]);
    let tidy = [Body(redundant_guards::run), Body(offsets::run)];
    let simplify = [Body(known_values::run), Body(dead_stores::run)];
    let start = [CLOSE_LOOPS, Body(test_chains::run), Body(known_values::run), CLOSE_LOOPS];
    let rounds = [tidy, simplify, [CONVERT_TESTS, Body(tables::run)]].concat().repeat(settings.level.into());
    let end = [Rules(&[carry_loops::run]), Rules(&[accelerate::run]), Body(fusion::run), Rules(&[output::run])];
    run(&[&tidy[..], &start, &rounds, &[Rules(&[zero_crossing::run])], &simplify, &end].concat());
    run(&[Whole(evaluate::run)]);
}

/// Each round closes one more level of a nest of loops. Deeper levels stay loops.
const MOST_ROUNDS: usize = 16;

/// SFUL's pipeline.
fn optimise_naturals(settings: &Settings, run: Runner) {
    if settings.level == 0 {
        run(&[Whole(addresses::run), Whole(splitting::for_back_end)]);
        return;
    }
    let simplify =
        [Body(early_exits::run), Whole(value_numbering::run), Body(overwritten_stores::run), Whole(dead_code::run)];
    run(&[Whole(if settings.is_stepped { stepless_loops::add } else { inline::run })]);
    run(&[Whole(addresses::run), Whole(splitting::for_optimiser)]);
    for _ in 0..MOST_ROUNDS {
        run(&simplify);
        if !run(&[Body(zero_tests::run), Body(counting::run), Body(promotion::run)]) {
            break;
        }
    }
    run(&[Body(counting::skip_runs), Rules(&[stepless_loops::settle])]);
    run(&[Body(early_exits::run), Whole(value_numbering::run_last), Whole(dead_code::run)]);
    run(&[Body(forward_substitution::run), Rules(&[output::run]), Whole(evaluate::run), Whole(dead_code::run)]);
    run(&[Whole(splitting::for_back_end)]);
}

pub fn pipeline(cells: Cells, settings: &Settings, run: Runner) {
    if cells == Cells::Naturals { optimise_naturals(settings, run) } else { optimise_words(settings, run) }
}

/// A body goes through all the passes in a row that take one body, while it is in the cache.
pub fn optimise(program: &mut Program, context: &Context) {
    pipeline(program.cells, context.settings, &mut |passes| {
        let rewrites = context.tally.total();
        let take_one_body = |a: &Pass, b: &Pass| !matches!((a, b), (Whole(_), _) | (_, Whole(_)));
        passes.chunk_by(take_one_body).for_each(|passes| run_passes(passes, program, context));
        context.tally.total() > rewrites
    });
}

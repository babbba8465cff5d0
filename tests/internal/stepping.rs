//! The debugger agrees with the reference interpreters at every step, whichever way it has come there.

use super::generate::{Case, Choices, Family};
use super::inspection::is_loaded_command;
use super::properties::{compile, for_all};
use super::reference::{self, Outcome, Watched};
use serde_json::json;
use std::collections::BTreeSet;
use std::process::Command;

const CHECKER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/web/stepping.mjs");

fn check(case: &Case, expected: &Outcome, settings: &mut Choices) -> Result<(), String> {
    if case.has_natives {
        return Ok(());
    }
    let trail = reference::watch(case, Watched::Nothing).unwrap().1.trail;
    let mut pick = || trail.len() * settings.below(256) / 256;
    let picked = [0, pick(), pick(), pick(), trail.len().saturating_sub(2)];
    let steps =
        BTreeSet::from_iter(picked.into_iter().flat_map(|step| [step, step + 1]).filter(|&step| step < trail.len()));
    let states = reference::watch(case, Watched::Steps(Vec::from_iter(steps.clone()))).unwrap().1.states;

    let addresses = Vec::from_iter(case.source.char_indices().map(|(address, _)| address).chain([case.source.len()]));
    let address_of = |offset: Option<usize>| offset.map_or(-1, |offset| addresses[offset] as i64);
    let at_end = (trail.len(), -1, expected.stdout.len());
    let moments = steps.iter().map(|&step| (step, address_of(trail[step].0), trail[step].1)).chain([at_end]);
    let stations = moments.zip(&states).map(|((step, address, written), state)| {
        let cells = Vec::from_iter(state.cells.iter().map(|((row, index), value)| (row, index.to_string(), value)));
        json!({ "step": step, "address": address, "written": written, "heading": state.heading, "cells": cells })
    });
    let breakpoint = trail.get(pick()).and_then(|visit| visit.0).filter(|&offset| is_loaded_command(case, offset));
    let hits = trail.iter().enumerate().filter(|(_, visit)| breakpoint.is_some() && visit.0 == breakpoint);
    let plan = json!({
        "input": case.input,
        "stations": Vec::from_iter(stations),
        "breakpoint": address_of(breakpoint),
        "hits": Vec::from_iter(hits.map(|(step, _)| step)),
        "total": trail.len(),
        "stdout": expected.stdout,
        "fails": expected.status != 0,
    });

    let folder = tempfile::tempdir().unwrap();
    let backend = if cfg!(feature = "any-llvm") && !settings.one_in(5) { "llvm" } else { "c" };
    let page = compile(case, &["--emit", "debugger", "--backend", backend], folder.path())?;
    std::fs::write(folder.path().join("page.html"), page).unwrap();
    std::fs::write(folder.path().join("plan.json"), plan.to_string()).unwrap();
    let done = Command::new("timeout").args(["60", "node", CHECKER]).current_dir(&folder).output().unwrap();
    if done.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&done.stderr).into_owned()) }
}

#[test]
fn every_step_agrees_forwards_and_backwards() {
    let families =
        [Family::Brainfuck, Family::Conventions, Family::Bflx, Family::Bfpp, Family::Sful, Family::SelfModifying];
    for_all(&families, 120, check);
}

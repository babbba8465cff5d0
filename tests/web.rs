//! Runs the tests in `tests/web/`: the module in Node, and the page in Chromium.

mod support;

use support::{Folder, project};

fn run_tests(name: &str) {
    Folder::with(&[]).sh(&format!("node --test '{}'", project(&format!("tests/web/{name}.mjs")).display())).text();
}

#[test]
fn the_module_works_in_node() {
    run_tests("module");
}

#[test]
fn the_terminal_agrees_with_xterm() {
    run_tests("terminal");
}

#[test]
fn the_page_works_in_chromium() {
    run_tests("page");
}

#[test]
fn the_debugger_works_in_chromium() {
    run_tests("debugger");
}

#[test]
fn a_profile_works_in_chromium() {
    run_tests("profile");
}

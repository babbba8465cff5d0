//! Works out which definitions each call can meet, so that most calls need no table.
//!
//! Definitions that run exactly once, in the main file or in files that it surely includes, form
//! a timeline. Following the calls from each point of it gives their targets. A name that is also
//! defined off the timeline is unsettled: any of its definitions may be the current one.

use super::files::{GUESSED_ENCODING, library_file_of};
use super::syntax::{Event, Module};
use crate::diagnostics::{Diagnostic, Findings};
use crate::source::Sources;
use std::collections::{BTreeMap, HashMap, HashSet};

/// Bounds the timeline's length and the recursion that builds it.
const MOST_EXPANDED_INCLUDES: usize = 200;

/// Calls are followed again after a definition. Once that has cost this much, all names are unsettled.
const VISITS_FOR_EACH_CALL: usize = 8;
const SPARE_VISITS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Undefined,
    Procedure(usize),
    /// It depends on the run.
    Table,
}

pub struct Names {
    /// For each call, or `None` if it is never reached.
    pub targets: Vec<Option<Target>>,
    /// The table's slot for each name that needs one.
    pub slots: BTreeMap<char, u32>,
    pub is_reached: Vec<bool>,
}

struct Timeline<'a> {
    module: &'a Module,
    events: Vec<Event>,
    expansions: usize,
}

impl Timeline<'_> {
    fn expand(&mut self, procedure: usize, active: &mut Vec<usize>, is_reached: &mut [bool]) {
        is_reached[procedure] = true;
        active.push(procedure);
        for &event in &self.module.procedures[procedure].events {
            if let Event::Include { include, is_certain: true } = event
                && let file = self.module.includes[include].procedure
                && self.expansions < MOST_EXPANDED_INCLUDES
                && !active.contains(&file)
            {
                self.expansions += 1;
                self.expand(file, active, is_reached);
            } else {
                self.events.push(event);
            }
        }
        active.pop();
    }

    fn unsettled_names(&self) -> HashSet<char> {
        let (mut unsettled, mut seen) = (HashSet::new(), HashSet::new());
        let mut pending: Vec<_> = self.events.iter().map(|&event| (event, true)).collect();
        while let Some((event, is_on_timeline)) = pending.pop() {
            let procedure = match event {
                Event::Call(_) => continue,
                Event::Include { include, .. } => self.module.includes[include].procedure,
                Event::Define { name, procedure, is_certain } => {
                    unsettled.extend((!is_certain || !is_on_timeline).then_some(name));
                    procedure
                }
            };
            if seen.insert(procedure) {
                pending.extend(self.module.procedures[procedure].events.iter().map(|&event| (event, false)));
            }
        }
        unsettled
    }
}

pub fn all_definitions(module: &Module) -> HashMap<char, Vec<usize>> {
    let mut definitions = HashMap::<_, Vec<_>>::new();
    for event in module.procedures.iter().flat_map(|procedure| &procedure.events) {
        if let Event::Define { name, procedure, .. } = *event {
            definitions.entry(name).or_default().push(procedure);
        }
    }
    definitions
}

pub fn resolve(module: &Module, sources: &Sources, findings: &mut Findings) -> Names {
    let mut is_reached = vec![false; module.procedures.len()];
    let mut timeline = Timeline { module, events: Vec::new(), expansions: 0 };
    timeline.expand(0, &mut Vec::new(), &mut is_reached);
    let (mut unsettled, definitions) = (timeline.unsettled_names(), all_definitions(module));
    warn_of_unknown_names(module, &definitions, sources, findings);

    let mut targets = vec![None; module.calls.len()];
    let mut current = HashMap::new();
    let mut events_left = VISITS_FOR_EACH_CALL * (module.calls.len() + module.includes.len()) + SPARE_VISITS;
    // What has been followed since the last definition that any of it could notice.
    let (mut followed, mut followed_names) = (HashSet::new(), HashSet::new());
    for &event in &timeline.events {
        if let Event::Define { name, procedure, .. } = event {
            current.insert(name, procedure);
            if followed_names.contains(&name) && !unsettled.contains(&name) {
                if events_left == 0 {
                    unsettled.extend(definitions.keys());
                }
                (followed, followed_names) = Default::default();
            }
        }
        let mut pending = vec![event];
        while let Some(event) = pending.pop() {
            events_left = events_left.saturating_sub(1);
            let callees = match event {
                Event::Define { .. } => continue,
                Event::Include { include, .. } => std::slice::from_ref(&module.includes[include].procedure),
                Event::Call(call) => {
                    let name = module.calls[call].name;
                    let (target, callees) = match (unsettled.contains(&name), current.get(&name)) {
                        (false, None) => (Target::Undefined, &[][..]),
                        (false, Some(procedure)) => (Target::Procedure(*procedure), std::slice::from_ref(procedure)),
                        (true, _) => match definitions[&name].as_slice() {
                            only @ [procedure] if module.calls[call].is_defined => {
                                (Target::Procedure(*procedure), only)
                            }
                            all => (Target::Table, all),
                        },
                    };
                    let agrees = targets[call].is_none_or(|earlier| earlier == target);
                    targets[call] = Some(if agrees { target } else { Target::Table });
                    if followed_names.insert(name) { callees } else { &[] }
                }
            };
            for &callee in callees.iter().filter(|&&callee| followed.insert(callee)) {
                is_reached[callee] = true;
                pending.extend(&module.procedures[callee].events);
            }
        }
    }

    warn_of_early_calls(module, &targets, &definitions, findings);
    let mut slots = BTreeMap::new();
    for (call, _) in module.calls.iter().zip(&targets).filter(|(_, target)| **target == Some(Target::Table)) {
        let next_slot = slots.len() as u32;
        slots.entry(call.name).or_insert(next_slot);
    }
    Names { targets, slots, is_reached }
}

fn shown(name: char) -> String {
    name.escape_debug().to_string().replace("\\\\", "\\").replace("\\\"", "\"")
}

fn warn_of_early_calls(
    module: &Module,
    targets: &[Option<Target>],
    definitions: &HashMap<char, Vec<usize>>,
    findings: &mut Findings,
) {
    let mut reported = HashSet::new();
    for (call, target) in module.calls.iter().zip(targets) {
        let is_early = *target == Some(Target::Undefined) && definitions.contains_key(&call.name);
        if is_early && !call.name.is_whitespace() && reported.insert(call.name) {
            let message = format!("`{}` is not defined yet when this call runs, so it does nothing", shown(call.name));
            findings.warn(|| Diagnostic::warning(message).at(call.span).hint("move the definition before the call"));
        }
    }
}

fn warn_of_unknown_names(
    module: &Module,
    definitions: &HashMap<char, Vec<usize>>,
    sources: &Sources,
    findings: &mut Findings,
) {
    let mut reported = HashSet::new();
    for call in &module.calls {
        if !call.name.is_whitespace() && !definitions.contains_key(&call.name) && reported.insert(call.name) {
            findings.warn(|| {
                let name = shown(call.name);
                let hint = if let Some(file) = library_file_of(call.name) {
                    format!("the bundled library defines it; put `'./{file}` on a line before")
                } else if !call.name.is_ascii() && sources.files[sources.locate(call.span).0].is_guessed {
                    GUESSED_ENCODING.to_owned()
                } else {
                    format!("define it with `@{name}{{...}}`, or start a comment with `*`")
                };
                Diagnostic::warning(format!("`{name}` is never defined, so calling it does nothing"))
                    .at(call.span)
                    .hint(hint)
            });
        }
    }
}

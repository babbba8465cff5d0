//! What the functions of a module share: each other, constant data, and the sites of errors.

use super::naturals::{Caller, Tables};
use super::{Layout, Settings};
use crate::ir::{Cells, Kind, Program, Role};
use crate::low_ir::{Data, File, Function, Module, Type, Value};
use crate::probes::{Inspection, Steps};
use crate::source::{SourceFile, Sources, Span};
use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// In a larger program, unrolling costs more time in the back end than it can save.
const LARGEST_UNROLLED_PROGRAM: usize = 20_000;

/// An unoptimised frame of WebAssembly takes some kilobytes, and the engine's stack a megabyte.
const MOST_UNOPTIMISED_FRAMES: usize = 64;

/// How many cells a scan may probe before it calls the vector search, or 0 if nothing is unrolled.
/// The scans share the room that the rest of the program leaves, so they get fewer step by step.
fn probes_for_each_scan(program: &Program, settings: &Settings) -> i64 {
    let mut scans = 1;
    program.main.for_each_op(&mut |op| scans += usize::from(matches!(op.kind, Kind::Scan { .. })));
    let pieces = program.procedures.iter().filter(|procedure| procedure.role == Role::Piece);
    let size = program.size() - pieces.map(|piece| piece.body.size()).sum::<usize>();
    let room = LARGEST_UNROLLED_PROGRAM.saturating_sub(size);
    if settings.optimises && !settings.is_for_size { (room / scans) as i64 } else { 0 }
}

/// Gives equal items the same number.
pub(super) struct Numbering<T>(HashMap<T, usize>);

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T: Eq + std::hash::Hash> Numbering<T> {
    fn number(&mut self, item: T) -> usize {
        let next = self.0.len();
        *self.0.entry(item).or_insert(next)
    }

    pub fn into_items(self) -> Vec<T> {
        self.0.into_iter().map(|(item, number)| (number, item)).collect::<BTreeMap<_, _>>().into_values().collect()
    }
}

pub struct Shared<'a> {
    pub program: &'a Program,
    pub layout: &'a dyn Layout,
    pub inspection: Option<&'a Inspection>,
    pub sources: &'a Sources,
    /// Of the procedure that is being lowered.
    pub(super) procedure_name: &'a str,
    pub settings: &'a Settings,
    /// A procedure has its place here before it is lowered.
    pub(super) functions: Vec<Option<Function>>,
    /// By hash, to find a function that exists already.
    function_indices: HashMap<u64, usize>,
    /// The function of each procedure that is used, and those that are yet to be lowered.
    pub(super) procedures: HashMap<u32, usize>,
    pub(super) waiting: Vec<(u32, usize)>,
    data: Numbering<Data>,
    /// The data of each big constant, by its address, as it may be long and used often.
    big_constants: HashMap<usize, Value>,
    pub(super) sites: Numbering<Span>,
    pub(super) deepest_outline: usize,
    pub(super) most_probes: i64,
    /// Whether only the ops of the main block look at the registers, so that variables can stand for them.
    pub(super) caches_registers: bool,
    pub(super) tables: Tables,
    /// Of each of SFUL's pieces.
    pub(super) callers: HashMap<u32, Caller>,
}

impl<'a> Shared<'a> {
    pub(super) fn new(
        program: &'a Program,
        layout: &'a dyn Layout,
        inspection: Option<&'a Inspection>,
        sources: &'a Sources,
        settings: &'a Settings,
    ) -> Self {
        Self {
            program,
            layout,
            inspection,
            sources,
            procedure_name: "main",
            settings,
            functions: Vec::new(),
            function_indices: HashMap::new(),
            procedures: HashMap::new(),
            waiting: Vec::new(),
            data: Numbering::default(),
            big_constants: HashMap::new(),
            sites: Numbering::default(),
            deepest_outline: 0,
            caches_registers: settings.optimises
                && program.cells == Cells::BYTES
                && program.procedures.is_empty()
                && !program.main.any_op(&mut |kind| matches!(kind, Kind::Runtime(_)) && kind.is_barrier()),
            tables: Tables::default(),
            callers: HashMap::new(),
            most_probes: probes_for_each_scan(program, settings),
        }
    }

    pub(super) fn into_module(self) -> Module {
        let describe = |file: &SourceFile| File {
            name: file.name.clone(),
            bundled_text: file.is_bundled.then(|| file.text.clone()),
        };
        let files = self.sources.files.iter().filter(|_| self.settings.has_lines).map(describe);
        let variables = if self.is_stepped() { self.layout.variables() } else { &[] };
        Module {
            functions: self.functions.into_iter().flatten().collect(),
            data: self.data.into_items(),
            files: files.collect(),
            variables,
            needs_small_frames: self.settings.deepest_nest.is_some() && self.deepest_outline > MOST_UNOPTIMISED_FRAMES,
            symbol_prefix: self.settings.symbol_prefix.clone(),
        }
    }

    pub fn data(&mut self, bits: u32, values: impl IntoIterator<Item = impl Into<u64>>) -> Value {
        let data = Data { element: Type::Int(bits), values: values.into_iter().map(Into::into).collect() };
        Value::Data(self.data.number(data))
    }

    /// Its 32-bit digits, the least significant first.
    pub fn big_constant(&mut self, number: &num_bigint::BigUint) -> Value {
        let address = std::ptr::from_ref(number).addr();
        let data = self.big_constants.get(&address).cloned().unwrap_or_else(|| self.data(32, number.iter_u32_digits()));
        self.big_constants.entry(address).or_insert(data).clone()
    }

    pub fn site_of(&mut self, span: Span) -> usize {
        span.caller().into_iter().for_each(|caller| _ = self.sites.number(caller));
        self.sites.number(span) + 1
    }

    pub fn function_of(&mut self, procedure: u32) -> usize {
        *self.procedures.entry(procedure).or_insert_with(|| {
            self.waiting.push((procedure, self.functions.len()));
            self.functions.push(None);
            self.functions.len() - 1
        })
    }

    pub(super) fn add_function(&mut self, function: Function) -> usize {
        let hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(&function);
        match self.function_indices.get(&hash) {
            Some(&index) if self.functions[index].as_ref() == Some(&function) => index,
            _ => {
                self.function_indices.insert(hash, self.functions.len());
                self.functions.push(Some(function));
                self.functions.len() - 1
            }
        }
    }

    pub(super) fn is_stepped(&self) -> bool {
        self.inspection.is_some_and(|inspection| inspection.request.steps != Steps::Nowhere)
    }

    pub fn cell_bits(&self) -> u32 {
        match self.program.cells {
            Cells::Words(bits) => bits,
            Cells::Naturals => 64,
        }
    }

    pub fn bytes(&self, cells: i64) -> i64 {
        cells * i64::from(self.cell_bits() / 8)
    }
}

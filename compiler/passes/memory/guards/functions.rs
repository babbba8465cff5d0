//! The functions of a Brainfuck++ program, and the pure procedures that have been made of them.

use super::state::{CELLS, LikelyArguments, STORAGE, temporaries};
use crate::ir::{Bindings, Block, Cursor, Kind, Place, Procedure, Program, Role};
use crate::passes::Context;
use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};

/// What a caller of a pure procedure has to know, and to show.
#[derive(Clone, PartialEq)]
pub struct Contract {
    pub id: i64,
    pub argument_count: usize,
    pub result_count: usize,
    /// The procedure is only right for these values, such as that of its own id.
    pub known_arguments: Bindings,
    /// The ids of the functions that it calls, which must be unchanged.
    pub functions: BTreeSet<i64>,
    pub needs_first_cell_marked: bool,
}

pub struct Functions {
    /// In the order of their likely ids, which count from 1.
    pub by_id: Vec<Procedure>,
    /// Whether any of them touches the storage, so that each pure call has to pass it along.
    pub use_storage: bool,
    /// The number that the first pure procedure gets in the program.
    pub first_number: usize,
    pub pure: RefCell<Vec<(Contract, Block)>>,
    /// The id, the count of arguments and their likely values, of each try that has failed.
    pub failures: RefCell<HashSet<(i64, usize, LikelyArguments)>>,
}

impl Functions {
    pub fn of(program: &Program, context: &Context) -> Self {
        let numbers = context.edges.likely_functions().iter();
        let by_id: Vec<_> = numbers.map(|&number| program.procedures[number as usize].clone()).collect();
        let mut uses_storage = |kind: &Kind| {
            matches!(kind, Kind::CheckedStore { to: Place::Marked, .. } | Kind::Go { cursor: Cursor::Mark, .. })
                || kind.operands().any(|operand| operand.reads(Place::Marked))
        };
        Self {
            use_storage: by_id.iter().any(|function| function.body.any_op(&mut uses_storage)),
            by_id,
            first_number: program.procedures.len(),
            pure: RefCell::default(),
            failures: RefCell::default(),
        }
    }

    pub fn with_id(&self, id: i64) -> Option<&Procedure> {
        self.by_id.get(usize::try_from(id - 1).ok()?)
    }

    pub fn into_procedures(self) -> Vec<Procedure> {
        let storage = self.use_storage.then_some(Place::Temporary(STORAGE));
        let procedure = |(contract, body): (Contract, Block)| Procedure {
            parameters: temporaries(1, contract.argument_count).chain(storage).collect(),
            results: temporaries(CELLS, contract.result_count).chain(storage).collect(),
            ..Procedure::new("function".to_owned(), Role::Pure, body)
        };
        self.pure.take().into_iter().map(procedure).collect()
    }
}

//! How a front end has read the source: what each byte is, which brackets pair, and what names mean.
//! The debugger, the profile and the language server show this, so none of them needs a parser.

use crate::source::{SourceFile, Span};

/// What a byte of the source is. `runtime-js/debugger/listing.js` has the same order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    /// Also the blanks between commands.
    #[default]
    Comment,
    Command,
    Number,
    Literal,
    /// The name of one of SFUL's procedures, where it is called or defined.
    Procedure,
    /// The name of an included file.
    Path,
    /// What follows the program: Brainfuck++'s first cells, or the input of `--bang-input`.
    Data,
}

/// One of SFUL's `@a{...}`.
pub struct Definition {
    pub name: char,
    /// Its `@`.
    pub span: Span,
    pub procedure: usize,
}

impl Definition {
    pub fn name_span(&self) -> Span {
        self.span.plus(1)
    }

    pub fn brace(&self) -> Span {
        self.name_span().plus(self.name.len_utf8())
    }
}

pub struct Call {
    pub name: char,
    pub span: Span,
    /// The procedure that it always calls, if there is just one.
    pub procedure: Option<usize>,
}

#[derive(Default)]
pub struct Reading {
    /// By address. Those beyond its end are comments.
    classes: Vec<Class>,
    /// Each opening bracket with its partner, in the order in which they close. A definition opens at its `@`.
    pub pairs: Vec<[Span; 2]>,
    pub definitions: Vec<Definition>,
    pub calls: Vec<Call>,
    /// Each `'` with the index of its file.
    pub includes: Vec<(Span, usize)>,
    /// Whether BFLX was read as its first revision.
    pub is_first_revision: bool,
}

impl Reading {
    pub fn classify(&mut self, start: Span, length: usize, class: Class) {
        let end = start.address() + length;
        self.classes.resize(self.classes.len().max(end), Class::Comment);
        self.classes[start.address()..end].fill(class);
    }

    pub fn class_at(&self, span: Span) -> Class {
        self.classes.get(span.address()).copied().unwrap_or_default()
    }

    /// One for each byte of the file's text.
    pub fn classes_of(&self, file: &SourceFile) -> Vec<Class> {
        let known = self.classes.get(file.span(0).address()..).unwrap_or_default();
        let mut classes = known[..known.len().min(file.text.len())].to_vec();
        classes.resize(file.text.len(), Class::Comment);
        classes
    }

    /// The definitions that a call may reach.
    pub fn definitions_for(&self, call: &Call) -> impl Iterator<Item = &Definition> {
        self.definitions.iter().filter(|definition| match call.procedure {
            Some(procedure) => definition.procedure == procedure,
            None => definition.name == call.name,
        })
    }
}

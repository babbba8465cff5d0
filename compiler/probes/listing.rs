//! The source as the debugger shows it. `runtime-js/debugger/listing.js` reads it.

use super::inspection::Inspection;
use crate::reading::{Class, Reading};
use crate::source::Sources;

/// Added to the class of a byte at which a command starts, and so can have a breakpoint.
const IS_STOP: u8 = 0x80;

pub struct ListedFile<'a> {
    pub name: &'a str,
    pub text: &'a [u8],
    pub is_utf8: bool,
    pub first_address: usize,
    /// One for each byte of the text.
    pub classes: Vec<u8>,
}

impl Inspection {
    /// The bundled library is left out, as a call of it is one command.
    pub fn listing<'a>(&self, reading: &Reading, sources: &'a Sources) -> Vec<ListedFile<'a>> {
        let class_of = |class: Class| {
            let is_stop = self.inspector.is_interpreted && matches!(class, Class::Command | Class::Number);
            class as u8 | if is_stop { IS_STOP } else { 0 }
        };
        let mut classes = Vec::from_iter(
            sources.files.iter().map(|file| Vec::from_iter(reading.classes_of(file).into_iter().map(class_of))),
        );
        for instruction in &self.instructions {
            let (file, offset) = sources.locate(instruction.span);
            classes[file][offset..][..instruction.commands as usize].iter_mut().for_each(|class| *class |= IS_STOP);
        }
        let of_user = sources.files.iter().zip(classes).filter(|(file, _)| !file.is_bundled);
        Vec::from_iter(of_user.map(|(file, classes)| ListedFile {
            name: &file.name,
            text: &file.text,
            is_utf8: file.is_utf8,
            first_address: file.span(0).address(),
            classes,
        }))
    }
}

//! What `-Os` does to a Linux executable that needs no C library.

use super::choice::Choice;
use super::tools::llvm_tool;
use super::{Emit, Settings};
use crate::target::System;
use object::{Object, ObjectSegment};
use std::path::Path;

pub fn is_bare_elf(settings: &Settings) -> bool {
    let is_plain = settings.emit == Emit::Exe && settings.natives.is_none() && !settings.has_debug_info;
    settings.is_for_size && is_plain && settings.target.system == System::Linux
}

/// Whether the linker can optimise the runtime as a whole. It must be of the same LLVM as clang.
pub fn can_join_runtime(settings: &Settings, choice: &Choice) -> bool {
    let folder = |tool: &Path| Some(tool.canonicalize().ok()?.parent()?.to_owned());
    let is_beside_compiler = |linker: &Path| folder(linker).is_some() && folder(linker) == folder(&choice.program);
    is_bare_elf(settings) && choice.is_named_clang() && llvm_tool("ld.lld").is_some_and(|lld| is_beside_compiler(&lld))
}

/// Drops the table of sections and all else that the kernel does not load.
pub fn without_sections(mut elf: Vec<u8>) -> Vec<u8> {
    let Ok(file) = object::File::parse(&*elf) else { return elf };
    let ranges = file.segments().map(|segment| segment.file_range()).filter(|&(_, size)| size > 0);
    let Some(end) = ranges.map(|(offset, size)| offset + size).max() else { return elf };
    // In the file's header: where the table lies, and the size and count of its entries and its names.
    let fields = if file.is_64() { [0x28..0x30, 0x3a..0x40] } else { [0x20..0x24, 0x2e..0x34] };
    fields.into_iter().for_each(|field| elf[field].fill(0));
    elf.truncate(end as usize);
    elf
}

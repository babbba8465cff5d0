//! `--emit lib`: a static library that a host can call again and again, beside others like it.

use super::compiler::{Compiler, Role};
use super::single_file::tokens;
use super::workspace::{Product, RENAMES, Toolchain, read};
use super::{Natives, cache, runtime};
use crate::diagnostics::{Diagnostic, Result};
use crate::low_ir::Module;
use crate::natives::Setup;
use crate::target::System;
use crate::template;
use ar_archive_writer::{ArchiveKind, DEFAULT_OBJECT_READER, NewArchiveMember, write_archive_to_stream};
use object::read::archive::ArchiveFile;
use object::{Object, ObjectSection, ObjectSymbol};
use std::collections::BTreeSet;
use std::path::Path;

const HEADER: &str = include_str!("../../runtime-c/library.h.in");

/// `my-game` becomes `my_game`, and `2048` becomes `bfx_2048`.
pub fn identifier(name: &str) -> String {
    let name: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) { name } else { format!("bfx_{name}") }
}

/// Macros that put the prefix before each name that passes the test.
fn renames(text: &str, prefix: &str, is_renamed: impl Fn(&str) -> bool) -> String {
    let names: BTreeSet<_> = tokens(text).filter(|token| is_renamed(token)).collect();
    names.iter().map(|name| format!("#define {name} {prefix}{name}\n")).collect()
}

/// The names of an object's symbols that pass the test, as C spells them.
fn symbols(object: &[u8], test: impl Fn(&object::File, &object::Symbol) -> bool) -> Vec<String> {
    let Ok(file) = object::File::parse(object) else { return Vec::new() };
    let prefix = if file.format() == object::BinaryFormat::MachO { "_" } else { "" };
    let name = |symbol: object::Symbol| Some(symbol.name().ok()?.strip_prefix(prefix)?.to_owned());
    file.symbols().filter(|symbol| test(&file, symbol)).filter_map(name).collect()
}

fn starts_as_zero(file: &object::File, symbol: &object::Symbol) -> bool {
    let section = symbol.section_index().and_then(|index| file.section_by_index(index).ok());
    symbol.is_common() || section.is_some_and(|section| section.kind().is_bss() || section.name() == Ok("__common"))
}

impl Toolchain<'_> {
    pub(super) fn library(&self, module: &Module) -> Result<Product> {
        let (compiler, prefix) = (self.compiler()?, self.settings.symbol_prefix());
        let text = runtime::joined(&runtime::files_for_library(module));
        let is_ours = |name: &str| name.starts_with("bfx_");
        self.scratch.write(RENAMES, renames(&text, &prefix, is_ours).as_bytes())?;

        let user_files = self.settings.user_files();
        let (objects, runtime) =
            rayon::join(|| self.objects(module, user_files, &compiler), || self.resettable_runtime(&text, &compiler));
        let mut members = vec![runtime?];
        let blame = |error| if user_files.is_empty() { error } else { compiler.real_cause(error) };
        for path in objects.map_err(blame)? {
            members.extend(members_of(&path)?);
        }
        if let Some(natives) = &self.settings.natives {
            members.push(read(&compiler.bindings_object(natives, setup_among(&members, natives, &prefix)?)?)?);
        }
        let header = template::fill(HEADER, &[template::version(), ("NAME", self.settings.name.clone())]);
        Ok(Product { bytes: self.archive(members)?, companion: Some(header), headers: self.headers() })
    }

    /// The runtime as one object. Only the compiler knows all its variables, so it is asked first.
    fn resettable_runtime(&self, text: &str, compiler: &Compiler) -> Result<Vec<u8>> {
        let compile = |name: &str, text: &str, role| {
            let source = self.scratch.write(&format!("{name}.c"), text.as_bytes())?;
            read(&compiler.compile(&source, &format!("{name}.o"), role)?)
        };
        let make = || {
            let prefix = self.settings.symbol_prefix();
            let is_shared = |name: &str| name == "self" || name.starts_with("self_");
            let entry = format!("#define BFX_ENTRY_NAME \"{prefix}run\"\n");
            let text = [&renames(text, &prefix, is_shared), &entry, text].concat();
            let names: BTreeSet<_> = tokens(&text).collect();
            let variables = symbols(&compile("variables", &text, Role::Program { is_quick: true })?, starts_as_zero);
            // A sanitizer adds variables of its own.
            let is_ours = |name: &&String| {
                names.contains(name.strip_prefix(&prefix).unwrap_or(name)) || names.contains(&name[..])
            };
            let reset = |name| format!("    memset((void *)&{name}, 0, sizeof {name});\n");
            let resets: String = variables.iter().filter(is_ours).map(reset).collect();
            compile("runtime", &format!("{text}void bfx_forget_state(void) {{\n{resets}}}\n"), Role::Runtime)
        };
        cache::Entry::new([text, runtime::fingerprint(), &self.settings.name, &compiler.fingerprint()])
            .load_or_make(make)
    }

    fn archive(&self, members: Vec<Vec<u8>>) -> Result<Vec<u8>> {
        let member = |(index, bytes)| NewArchiveMember::new(bytes, &DEFAULT_OBJECT_READER, format!("part-{index}.o"));
        let members: Vec<_> = members.into_iter().enumerate().map(member).collect();
        let kind = if self.settings.target.system == System::Darwin { ArchiveKind::Darwin } else { ArchiveKind::Gnu };
        let mut archive = std::io::Cursor::new(Vec::new());
        write_archive_to_stream(&mut archive, &members, kind, false, None)
            .map_err(|error| Diagnostic::error(format!("cannot make the archive: {error}")))?;
        Ok(archive.into_inner())
    }
}

/// The object itself, or the objects of an archive.
fn members_of(path: &Path) -> Result<Vec<Vec<u8>>> {
    let bytes = read(path)?;
    let unfit = || Diagnostic::error(format!("`{}` is neither an object nor an archive of objects", path.display()));
    match ArchiveFile::parse(&*bytes) {
        Ok(archive) if !archive.is_thin() => archive
            .members()
            .map(|member| Ok(member?.data(&*bytes)?.to_vec()))
            .collect::<object::Result<_>>()
            .map_err(|_| unfit()),
        _ if bytes.starts_with(b"BC\xc0\xde")
            || symbols(&bytes, |_, _| true).contains(&"__gnu_lto_slim".to_owned()) =>
        {
            Err(Diagnostic::error(format!(
                "`{}` holds no machine code, so it cannot go into a library",
                path.display()
            ))
            .hint("compile it without -flto, or name its C file instead"))
        }
        _ if object::File::parse(&*bytes).is_ok_and(|file| file.kind() == object::ObjectKind::Relocatable) => {
            Ok(vec![bytes])
        }
        _ => Err(unfit()),
    }
}

fn setup_among(members: &[Vec<u8>], natives: &Natives, prefix: &str) -> Result<Setup> {
    let defined: Vec<_> =
        members.iter().flat_map(|member| symbols(member, |_, symbol| symbol.is_definition())).collect();
    if defined.contains(&format!("{prefix}bfx_setup")) {
        Ok(Setup::Defined)
    } else if defined.iter().any(|name| name == "bfx_setup") {
        Err(Diagnostic::error("an object that defines `bfx_setup` cannot go into a library")
            .hint("name its C file instead, so that it gets the library's own names"))
    } else if natives.bindings.is_empty() {
        Err(Diagnostic::error("no native function is bound").hint("define `bfx_setup` in a C file, or use --native"))
    } else {
        Ok(Setup::Absent)
    }
}

//! Turns the low IR into the file that was asked for, with a back end and the outside tools.

mod cache;
mod choice;
mod compiler;
mod cpu;
mod headers;
mod library;
mod link;
mod natives;
mod runtime;
mod scratch;
mod settings;
mod single_file;
mod small;
mod tools;
mod web;
mod workspace;

pub use cache::keep_readable;
pub use library::identifier;
pub use link::missing_tool;
pub use runtime::HEADER;
#[cfg(unix)]
pub use scratch::remove_scratch_folders;
pub use scratch::{Scratch, without_interruption};
pub use settings::{Emit, Natives, Settings, is_link_flag};
pub use single_file::C_HEADING;
pub use tools::not_installed;
pub use web::{JS_HEADING, debugger_page};
pub use workspace::Product;

use crate::backend::{self, Backend};
use crate::diagnostics::Result;
use crate::low_ir::{Module, Part};
use crate::natives::Setup;
use crate::observer::Observer;
use crate::target::System;
use compiler::{Compiler, Role};
use link::Linker;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use workspace::{Toolchain, read};

/// The least size of a part that is worth a core of its own, for each back end.
const SMALLEST_LLVM_PART: usize = 600;
const SMALLEST_C_PART: usize = 2000;

enum Piece<'a> {
    Program(usize, Part),
    Runtime(&'static str),
    User(usize, &'a Path),
}

/// For the debugger, it gives the WebAssembly that goes into [`debugger_page`].
pub fn build(mut module: Module, settings: &Settings, observer: &dyn Observer) -> Result<Product> {
    // A debugger can only show a file that exists.
    for file in &mut module.files {
        let kept = file.bundled_text.as_ref().and_then(|text| cache::keep_readable(&file.name, text));
        file.name = kept.unwrap_or_else(|| file.name.clone());
    }
    let module = &module;
    let toolchain = Toolchain { settings, scratch: Scratch::new()?, unpacked: OnceLock::new(), observer };
    toolchain.check_cpu()?;
    let path = match settings.emit {
        Emit::C => return Ok(single_file::write(module, settings).into_bytes().into()),
        Emit::Lib => return toolchain.library(module),
        Emit::Js | Emit::Html => return web::wrap(&read(&toolchain.executable(module)?)?, settings),
        Emit::Exe if small::is_bare_elf(settings) => {
            return Ok(small::without_sections(read(&toolchain.executable(module)?)?).into());
        }
        Emit::Exe | Emit::Debugger => toolchain.executable(module)?,
        Emit::Obj if settings.target.system == System::Linux => toolchain.combined_object(module)?,
        _ => {
            let compiler = (settings.backend == Backend::C).then(|| toolchain.compiler()).transpose()?;
            toolchain.compile_part(module, 0, &module.whole(), compiler.as_ref())?
        }
    };
    Ok(Product { headers: toolchain.headers(), ..read(&path)?.into() })
}

/// Maps the items on all cores, which finish together if the small items come last.
fn largest_first<T: Sync, R: Send>(items: &[T], size: impl Fn(&T) -> usize, map: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let mut queue: Vec<_> = items.iter().enumerate().collect();
    queue.sort_by_cached_key(|(_, item)| Reverse(size(item)));
    let by_index: BTreeMap<_, _> = queue.into_iter().par_bridge().map(|(index, item)| (index, map(item))).collect();
    by_index.into_values().collect()
}

impl Toolchain<'_> {
    fn compiler(&self) -> Result<Compiler<'_>> {
        let choice = self.choose_compiler()?;
        Ok(Compiler { toolchain: self, leaves_bitcode: small::can_join_runtime(self.settings, &choice), choice })
    }

    fn executable(&self, module: &Module) -> Result<PathBuf> {
        let compiler = self.compiler()?;
        if let Some(natives) = &self.settings.natives {
            let link = |objects: Vec<_>| self.observer.phase("link", || compiler.link_with_natives(&objects, natives));
            let linked = self.objects(module, &natives.files, &compiler).and_then(link);
            return linked.map_err(|error| compiler.real_cause(error));
        }
        let linker = Linker::find(self.settings.target)?;
        let objects = self.objects(module, &[], &compiler)?;
        self.observer.phase("link", || linker.link(&objects, self))
    }

    fn combined_object(&self, module: &Module) -> Result<PathBuf> {
        let compiler = self.compiler()?;
        let mut objects = self.objects(module, &[], &compiler)?;
        if let Some(natives) = &self.settings.natives {
            objects.push(compiler.bindings_object(natives, Setup::Optional)?);
        }
        Linker::find(self.settings.target)?.combine(&objects, self)
    }

    /// Compiles the program, the runtime and the user's files on all cores.
    fn objects(&self, module: &Module, user_files: &[PathBuf], compiler: &Compiler) -> Result<Vec<PathBuf>> {
        let smallest = if self.settings.backend == Backend::C { SMALLEST_C_PART } else { SMALLEST_LLVM_PART };
        let parts = module
            .parts(smallest, self.settings.level == 3 || self.settings.is_for_size)
            .into_iter()
            .enumerate()
            .map(|(index, part)| Piece::Program(index, part));
        // A library has its runtime in one piece.
        let runtime =
            if self.settings.emit == Emit::Lib { Vec::new() } else { runtime::files_for(module, self.settings) };
        let runtime = runtime.into_iter().map(Piece::Runtime);
        let of_user = user_files.iter().enumerate().map(|(index, path)| Piece::User(index, path));
        let pieces: Vec<_> = parts.chain(runtime).chain(of_user).collect();
        let fingerprint = compiler.fingerprint();
        let compile = |piece: &Piece| {
            let object = match piece {
                Piece::Program(index, part) => self.compile_part(module, *index, part, Some(compiler)),
                Piece::Runtime(name) => self.runtime_object(name, compiler, &fingerprint),
                Piece::User(index, path) => compiler.user_object(*index, path),
            };
            self.observer.advance(pieces.len());
            object
        };
        let work = |piece: &Piece| match piece {
            Piece::Program(_, part) => module.work_for(part),
            Piece::Runtime(_) => 0,
            Piece::User(..) => usize::MAX,
        };
        // Collecting all results first reports the same errors for any number of cores.
        let results = self.observer.phase("generate code", || largest_first(&pieces, work, compile));
        // Each of the user's files fails for a reason of its own.
        let of_user = &results[pieces.len() - user_files.len()..];
        let errors: Vec<_> = of_user.iter().filter_map(|result| result.as_ref().err()).collect();
        if let [earlier @ .., last] = &errors[..] {
            earlier.iter().for_each(|error| self.observer.tell(error));
            return Err((*last).clone());
        }
        let objects = results.into_iter().collect::<Result<_>>()?;
        user_files.iter().try_for_each(|path| compiler.check_definitions(path))?;
        Ok(objects)
    }

    fn compile_part(&self, module: &Module, index: usize, part: &Part, compiler: Option<&Compiler>) -> Result<PathBuf> {
        let name = format!("program-{index}.{}", if self.settings.emit == Emit::Asm { "s" } else { "o" });
        match compiler.filter(|_| self.settings.backend == Backend::C) {
            Some(compiler) => {
                let text =
                    format!("#include \"runtime.h\"\n{}", backend::c::Source { module, functions: &part.functions });
                let source = self.scratch.write(&format!("program-{index}.c"), text.as_bytes())?;
                compiler.compile(&source, &name, Role::Program { is_quick: part.is_quick })
            }
            None => self.scratch.write(&name, &self.compile_with_llvm(module, part)?),
        }
    }

    #[cfg(feature = "any-llvm")]
    fn compile_with_llvm(&self, module: &Module, part: &Part) -> Result<Vec<u8>> {
        use backend::llvm::{Form, Settings, compile};
        let form = match self.settings.emit {
            Emit::Asm => Form::Assembly,
            Emit::LlvmIr => Form::Text,
            _ => Form::Object,
        };
        let self::Settings { target, level, cpu, is_for_size, .. } = self.settings;
        let level = if part.is_quick { 0 } else { *level };
        compile(
            module,
            &part.functions,
            form,
            &Settings {
                target,
                cpu: cpu.as_deref(),
                level,
                is_for_size: *is_for_size,
                has_unwind_tables: self.settings.lets_host_unwind(),
            },
        )
    }

    #[cfg(not(feature = "any-llvm"))]
    fn compile_with_llvm(&self, _: &Module, _: &Part) -> Result<Vec<u8>> {
        Err(backend::without_llvm())
    }

    fn runtime_object(&self, file: &str, compiler: &Compiler, fingerprint: &str) -> Result<PathBuf> {
        let name = format!("runtime-{}.o", file.replace('/', "-"));
        let role = match file {
            runtime::VARIABLES => Role::Variables,
            runtime::HELPERS => Role::Helpers,
            _ => Role::Runtime,
        };
        let compile = || read(&compiler.compile(&runtime::folder(&self.scratch).join(file), &name, role)?);
        let object = cache::Entry::new([file, runtime::fingerprint(), fingerprint]).load_or_make(compile)?;
        self.scratch.write(&name, &object)
    }
}

//! The LLVM back end: it builds a module for each part, optimises it, and emits it in process.

mod lines;
mod translate;

use crate::diagnostics::{Diagnostic, Result};
use crate::low_ir::Module;
use crate::target::{System, Target};
use inkwell::OptimizationLevel;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{
    self, FileType, InitializationConfig, RelocMode, TargetMachine, TargetMachineOptions, TargetTriple,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Object,
    Assembly,
    Text,
}

pub struct Settings<'a> {
    pub target: &'a Target,
    pub cpu: Option<&'a str>,
    pub level: u8,
    pub is_for_size: bool,
    pub has_unwind_tables: bool,
}

/// The tape passes have done what needs knowledge of loops, so few of LLVM's passes are worth
/// their time. Speculation would make the pointer wait for a cell, where a branch is predicted.
fn pipeline(level: u8) -> String {
    let (tidy, combine) = ("simplifycfg<no-speculate-blocks>", "instcombine<no-verify-fixpoint>");
    let middle = match level {
        0 | 1 => "early-cse".to_owned(),
        2 => format!("early-cse<memssa>,{tidy},{combine},gvn,dse"),
        _ => format!("early-cse<memssa>,{tidy},{combine},jump-threading,reassociate,loop-mssa(licm),gvn,dse,{combine}"),
    };
    format!("function(mem2reg,{middle},{tidy})")
}

fn failed(message: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("LLVM failed: {message}"))
        .hint("this is a fault of bfxc; `--backend c` may get around it")
}

fn target_machine(settings: &Settings) -> Result<TargetMachine> {
    static INITIALISED: std::sync::Once = std::sync::Once::new();
    INITIALISED.call_once(|| targets::Target::initialize_all(&InitializationConfig::default()));
    let target = settings.target;
    let triple = TargetTriple::create(target.llvm_triple);
    let (cpu, features) = match settings.cpu {
        Some("native") => {
            (TargetMachine::get_host_cpu_name().to_string(), TargetMachine::get_host_cpu_features().to_string())
        }
        cpu => (cpu.unwrap_or(target.llvm_cpu).to_owned(), target.llvm_features.to_owned()),
    };
    let level = match settings.level {
        0 => OptimizationLevel::None,
        1 => OptimizationLevel::Less,
        _ => OptimizationLevel::Default,
    };
    let relocations = if target.system == System::Wasi { RelocMode::Static } else { RelocMode::PIC };
    let options = TargetMachineOptions::new().set_cpu(&cpu).set_features(&features).set_abi(target.llvm_abi);
    targets::Target::from_triple(&triple)
        .map_err(failed)?
        .create_target_machine_from_options(&triple, options.set_level(level).set_reloc_mode(relocations))
        .ok_or_else(|| failed("it has no code generator for the target"))
}

pub fn compile(module: &Module, functions: &[usize], form: Form, settings: &Settings) -> Result<Vec<u8>> {
    let (context, machine) = (Context::create(), target_machine(settings)?);
    let unit = context.create_module("program");
    unit.set_triple(&machine.get_triple());
    unit.set_data_layout(&machine.get_target_data().get_data_layout());
    translate::translate(module, functions, &context, &unit).map_err(failed)?;
    let mut attributes = Vec::new();
    if settings.is_for_size {
        attributes.extend(["optsize", "minsize"].map(|name| translate::attribute(&context, name)));
    }
    if settings.has_unwind_tables {
        const ASYNCHRONOUS: u64 = 2;
        attributes.push(context.create_enum_attribute(Attribute::get_named_enum_kind_id("uwtable"), ASYNCHRONOUS));
    }
    for function in unit.get_functions().filter(|function| function.count_basic_blocks() > 0) {
        attributes.iter().for_each(|&attribute| function.add_attribute(AttributeLoc::Function, attribute));
    }
    if cfg!(debug_assertions) {
        unit.verify().map_err(failed)?;
    }
    if settings.level > 0 {
        unit.run_passes(&pipeline(settings.level), &machine, PassBuilderOptions::create()).map_err(failed)?;
    }
    let file_type = match form {
        Form::Text => return Ok(unit.print_to_string().to_bytes().to_vec()),
        Form::Assembly => FileType::Assembly,
        Form::Object => FileType::Object,
    };
    let buffer = machine.write_to_memory_buffer(&unit, file_type).map_err(failed)?;
    Ok(buffer.as_slice().to_vec())
}

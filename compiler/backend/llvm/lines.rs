//! DWARF line tables and variables that name the user's source.

use crate::backend::LLVM_VERSION;
use crate::low_ir::File;
use crate::source::Position;
use inkwell::basic_block::BasicBlock;
use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DILocation, DIScope, DISubprogram, DWARFEmissionKind,
    DWARFSourceLanguage, DebugInfoBuilder,
};
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::{AsValueRef, FunctionValue, PointerValue};
use std::cell::RefCell;
use std::collections::HashMap;

/// An absolute folder would make the output depend on where the build runs.
const FOLDER: &str = ".";

pub struct Lines<'c> {
    context: &'c Context,
    builder: DebugInfoBuilder<'c>,
    files: Vec<DIFile<'c>>,
    /// The scope for each file, in the function in hand.
    scopes: RefCell<HashMap<usize, DIScope<'c>>>,
}

impl<'c> Lines<'c> {
    /// `None` if there are no files, and so no lines.
    pub fn new(context: &'c Context, unit: &Module<'c>, files: &[File]) -> Option<Self> {
        let (language, kind) = (DWARFSourceLanguage::C99, DWARFEmissionKind::Full);
        let (builder, _) = unit.create_debug_info_builder(
            true,
            language,
            &files.first()?.name,
            FOLDER,
            "bfxc",
            false,
            "",
            0,
            "",
            kind,
            0,
            false,
            false,
            "",
            "",
        );
        for (flag, version) in
            [("Debug Info Version", inkwell::debug_info::debug_metadata_version()), ("Dwarf Version", 4)]
        {
            unit.add_basic_value_flag(flag, FlagBehavior::Warning, context.i32_type().const_int(version.into(), false));
        }
        let files = files.iter().map(|file| builder.create_file(&file.name, FOLDER)).collect();
        Some(Self { context, builder, files, scopes: RefCell::default() })
    }

    pub fn begin_function(&self, function: FunctionValue<'c>, name: &str, start: Position) -> DISubprogram<'c> {
        let (file, line) = (self.files[start.file], start.line);
        // Later versions may end the prologue on this line, before the variables are set.
        let line_of_prologue = if LLVM_VERSION < 20 { line } else { 0 };
        let ty = self.builder.create_subroutine_type(file, None, &[], DIFlags::ZERO);
        let subprogram = self.builder.create_function(
            file.as_debug_info_scope(),
            name,
            None,
            file,
            line,
            ty,
            false,
            true,
            line_of_prologue,
            DIFlags::ZERO,
            false,
        );
        function.set_subprogram(subprogram);
        self.scopes.replace(HashMap::from([(start.file, subprogram.as_debug_info_scope())]));
        subprogram
    }

    /// Code that has been inlined may come from another file than its function does.
    pub fn location(&self, function: DISubprogram<'c>, position: Position) -> DILocation<'c> {
        let mut scopes = self.scopes.borrow_mut();
        let scope = *scopes.entry(position.file).or_insert_with(|| {
            self.builder
                .create_lexical_block(function.as_debug_info_scope(), self.files[position.file], 0, 0)
                .as_debug_info_scope()
        });
        self.builder.create_debug_location(self.context, position.line, 0, scope, None)
    }

    /// Makes a local of the 64-bit number whose address is in the slot.
    pub fn declare(
        &self,
        name: &str,
        slot: PointerValue<'c>,
        function: DISubprogram<'c>,
        start: Position,
        block: BasicBlock<'c>,
    ) {
        const SIGNED: u32 = 5;
        const DEREFERENCE: i64 = 6;
        let Ok(ty) = self.builder.create_basic_type("long long", 64, SIGNED, DIFlags::ZERO) else { return };
        let (scope, file) = (function.as_debug_info_scope(), self.files[start.file]);
        let variable =
            self.builder.create_auto_variable(scope, name, file, start.line, ty.as_type(), true, DIFlags::ZERO, 0);
        let expression = self.builder.create_expression(vec![DEREFERENCE]);
        #[cfg(feature = "llvm-18")]
        use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareAtEnd as insert_declaration;
        #[cfg(not(feature = "llvm-18"))]
        use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd as insert_declaration;
        // SAFETY: all of these belong to this builder's context. inkwell's own wrapper would take
        // the record that this gives for an instruction.
        unsafe {
            insert_declaration(
                self.builder.as_mut_ptr(),
                slot.as_value_ref(),
                variable.as_mut_ptr(),
                expression.as_mut_ptr(),
                self.location(function, start).as_mut_ptr(),
                block.as_mut_ptr(),
            );
        }
    }

    pub fn finish(&self) {
        self.builder.finalize();
    }
}

//! DWARF line tables that name the user's source.

use crate::source::Position;
use inkwell::context::Context;
use inkwell::debug_info::{
    AsDIScope, DIFile, DIFlags, DIFlagsConstants, DILocation, DISubprogram, DWARFEmissionKind, DWARFSourceLanguage,
    DebugInfoBuilder,
};
use inkwell::module::{FlagBehavior, Module};
use inkwell::values::FunctionValue;

/// An absolute folder would make the output depend on where the build runs.
const FOLDER: &str = ".";

pub struct Lines<'c> {
    context: &'c Context,
    builder: DebugInfoBuilder<'c>,
    files: Vec<DIFile<'c>>,
}

impl<'c> Lines<'c> {
    /// `None` if there are no files, and so no lines.
    pub fn new(context: &'c Context, unit: &Module<'c>, file_names: &[String]) -> Option<Self> {
        let (language, kind) = (DWARFSourceLanguage::C99, DWARFEmissionKind::Full);
        let (builder, _) = unit.create_debug_info_builder(
            true,
            language,
            file_names.first()?,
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
        let files = file_names.iter().map(|name| builder.create_file(name, FOLDER)).collect();
        Some(Self { context, builder, files })
    }

    pub fn begin_function(&self, function: FunctionValue<'c>, name: &str, start: Position) -> DISubprogram<'c> {
        let (file, line) = (self.files[start.file], start.line);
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
            line,
            DIFlags::ZERO,
            false,
        );
        function.set_subprogram(subprogram);
        subprogram
    }

    /// A function's code all comes from one file, as includes are calls.
    pub fn location(&self, function: DISubprogram<'c>, position: Position) -> DILocation<'c> {
        self.builder.create_debug_location(self.context, position.line, 0, function.as_debug_info_scope(), None)
    }

    pub fn finish(&self) {
        self.builder.finalize();
    }
}

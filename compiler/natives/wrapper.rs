//! The C that calls a bound function with the cells left of the pointer.

use super::signature::{Binding, Type};

const BUFFER_SIZE: usize = 256;

/// What the bindings assume of the user's `bfx_setup`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setup {
    Defined,
    Absent,
    /// The user links the files later, so it is unknown.
    Optional,
}

fn in_c(ty: Type) -> String {
    match ty {
        Type::Void => "void".to_owned(),
        Type::Exact { bytes, is_signed } => format!("{}int{}_t", if is_signed { "" } else { "u" }, 8 * bytes),
        Type::Int | Type::Truth => "int".to_owned(),
        Type::CBool => "_Bool".to_owned(),
        Type::Text => "const char *".to_owned(),
        Type::Buffer => "void *".to_owned(),
    }
}

fn argument(ty: Type, number: &str) -> String {
    match ty {
        Type::Text => format!("(char *)bfx_cells(&bfx_the_machine, {number}, 1)"),
        Type::Buffer => format!("bfx_cells(&bfx_the_machine, {number}, {BUFFER_SIZE})"),
        Type::Truth | Type::CBool => format!("{number} != 0"),
        _ => format!("({}){number}", in_c(ty)),
    }
}

fn result(ty: Type, call: &str) -> String {
    match ty {
        Type::Void => format!("{call};\n    return 0;"),
        Type::Truth => format!("return {call} != 0;"),
        _ if ty.cells() > 1 => format!("return bfx_wide_result((uint32_t){call}, {});", ty.cells()),
        _ => format!("return (uint8_t){call};"),
    }
}

/// The function is declared under another name, as a header may know it with other types.
/// The cells are read first, as the tape may move when one is asked for.
fn wrapper(binding: &Binding) -> String {
    let Binding { slot, name, parameters, .. } = binding;
    let types: Vec<_> = parameters.iter().copied().map(in_c).collect();
    let types = if types.is_empty() { "void".to_owned() } else { types.join(", ") };
    let (mut copies, mut arguments, mut cells_used) = (String::new(), Vec::new(), 0);
    for (index, &ty) in parameters.iter().enumerate() {
        let bytes = (0..ty.cells()).map(|byte| format!("(uint32_t)p[-{}] << {}", cells_used + byte + 1, 8 * byte));
        copies += &format!("    const uint32_t a{index} = {};\n", Vec::from_iter(bytes).join(" | "));
        arguments.push(argument(ty, &format!("a{index}")));
        cells_used += ty.cells();
    }
    let body = result(binding.result, &format!("bfx_function_{slot}({})", arguments.join(", ")));
    format!(
        "#ifndef BFX_HAS_SYMBOL_NAMES\n#define bfx_function_{slot} {name}\n#endif\n\
         {} bfx_function_{slot}({types}) BFX_SYMBOL(\"{name}\");\n\
         static uint64_t bfx_slot_{slot}(bfx_byte *p) {{\n{copies}    (void)p;\n    {body}\n}}\n",
        in_c(binding.result)
    )
}

/// C that needs the declarations of `natives.h` before it.
pub fn bindings_in_c(bindings: &[Binding], setup: Setup) -> String {
    let wrappers: String = bindings.iter().map(wrapper).collect();
    let binds: String =
        bindings.iter().map(|Binding { slot, .. }| format!("    bfx_slots[{slot}].at = bfx_slot_{slot};\n")).collect();
    let default = if setup == Setup::Optional { "BFX_DEFAULT_SETUP\n" } else { "" };
    let call = if setup == Setup::Absent { "" } else { "    bfx_setup(&bfx_the_machine);\n" };
    format!("{wrappers}{default}void bfx_bind_all(void) {{\n{binds}{call}}}\n")
}

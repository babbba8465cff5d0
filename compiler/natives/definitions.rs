//! Compares a binding with the function's definition, as the C compiler's DWARF describes that.

use super::signature::{Binding, Type};
use crate::diagnostics::Diagnostic;
use gimli::{AttributeValue, DebuggingInformationEntry, EndianSlice, LittleEndian, UnitRef};
use object::{Object, ObjectSection, ObjectSymbol, RelocationTarget};
use std::path::Path;

type Reader<'a> = EndianSlice<'a, LittleEndian>;
type Entry<'a> = DebuggingInformationEntry<Reader<'a>>;

/// Bounds the way through typedefs and qualifiers.
const MOST_ALIASES: usize = 100;

/// A C type, as far as a call depends on it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Nothing,
    Integer { bytes: usize },
    Pointer,
    Fraction,
    Aggregate,
}

impl Kind {
    fn of(ty: Type) -> Self {
        let other = if ty.is_pointer() { Self::Pointer } else { Self::Nothing };
        ty.width().map_or(other, |bytes| Self::Integer { bytes })
    }

    fn title(self) -> String {
        match self {
            Self::Nothing => "`void`".to_owned(),
            Self::Integer { bytes } => format!("an integer of {} bits", 8 * bytes),
            Self::Pointer => "a pointer".to_owned(),
            Self::Fraction => "a floating-point number".to_owned(),
            Self::Aggregate => "a struct or a union".to_owned(),
        }
    }
}

pub struct Definition {
    pub name: String,
    line: u64,
    result: Kind,
    parameters: Vec<Kind>,
    is_variadic: bool,
}

/// An ELF object may keep the offsets of its names in relocations.
fn relocated_section(file: &object::File, name: &str) -> Option<Vec<u8>> {
    let section = file.section_by_name(name)?;
    let mut bytes = section.data().ok()?.to_vec();
    for (offset, relocation) in section.relocations() {
        if let RelocationTarget::Symbol(symbol) = relocation.target()
            && !relocation.has_implicit_addend()
            && relocation.size() == 32
        {
            let value = file.symbol_by_index(symbol).ok()?.address().wrapping_add_signed(relocation.addend());
            bytes.get_mut(offset as usize..offset as usize + 4)?.copy_from_slice(&(value as u32).to_le_bytes());
        }
    }
    Some(bytes)
}

/// The functions that an object defines for other files. `None` if its DWARF can't be read.
pub fn definitions_in(object: &[u8]) -> Option<Vec<Definition>> {
    let file = object::File::parse(object).ok()?;
    let load = |id: gimli::SectionId| Ok::<_, ()>(relocated_section(&file, id.name()).unwrap_or_default());
    let sections = gimli::DwarfSections::load(load).ok()?;
    let dwarf = sections.borrow(|bytes| EndianSlice::new(bytes, LittleEndian));
    let unit = dwarf.unit(dwarf.units().next().ok()??).ok()?;
    let (mut tree, mut found) = (unit.entries_tree(None).ok()?, Vec::new());
    let mut declarations = tree.root().ok()?.children();
    while let Some(node) = declarations.next().ok()? {
        let has = |attribute| node.entry().attr(attribute).is_some();
        let is_c_function = node.entry().tag() == gimli::DW_TAG_subprogram && !has(gimli::DW_AT_linkage_name);
        if is_c_function && has(gimli::DW_AT_external) && !has(gimli::DW_AT_declaration) {
            found.extend(definition(unit.unit_ref(&dwarf), node));
        }
    }
    Some(found)
}

fn definition<'a>(unit: UnitRef<Reader<'a>>, node: gimli::EntriesTreeNode<Reader<'a>>) -> Option<Definition> {
    let entry = node.entry();
    let mut definition = Definition {
        name: unit.attr_string(entry.attr_value(gimli::DW_AT_name)?).ok()?.to_string_lossy().into_owned(),
        line: entry.attr(gimli::DW_AT_decl_line)?.udata_value()?,
        result: kind_of(unit, entry)?,
        parameters: Vec::new(),
        is_variadic: false,
    };
    let mut children = node.children();
    while let Some(child) = children.next().ok()? {
        match child.entry().tag() {
            gimli::DW_TAG_formal_parameter => definition.parameters.push(kind_of(unit, child.entry())?),
            gimli::DW_TAG_unspecified_parameters => definition.is_variadic = true,
            _ => {}
        }
    }
    Some(definition)
}

fn kind_of<'a>(unit: UnitRef<Reader<'a>>, typed: &Entry<'a>) -> Option<Kind> {
    let mut next = typed.attr_value(gimli::DW_AT_type);
    for _ in 0..MOST_ALIASES {
        let Some(AttributeValue::UnitRef(offset)) = next else { return next.is_none().then_some(Kind::Nothing) };
        let ty = unit.entry(offset).ok()?;
        let is_fraction = ty.attr_value(gimli::DW_AT_encoding) == Some(AttributeValue::Encoding(gimli::DW_ATE_float));
        match ty.tag() {
            gimli::DW_TAG_base_type if is_fraction => return Some(Kind::Fraction),
            gimli::DW_TAG_base_type | gimli::DW_TAG_enumeration_type => {
                return Some(Kind::Integer { bytes: ty.attr(gimli::DW_AT_byte_size)?.udata_value()? as usize });
            }
            gimli::DW_TAG_pointer_type | gimli::DW_TAG_reference_type => return Some(Kind::Pointer),
            gimli::DW_TAG_structure_type | gimli::DW_TAG_union_type | gimli::DW_TAG_class_type => {
                return Some(Kind::Aggregate);
            }
            _ => next = ty.attr_value(gimli::DW_AT_type),
        }
    }
    None
}

impl Definition {
    /// The warnings, or the error.
    pub fn compare(&self, binding: &Binding, file: &Path) -> Result<Vec<Diagnostic>, Diagnostic> {
        let (name, place) = (&self.name, format!("{}:{}", file.display(), self.line));
        let hint = format!("change the --native of slot {}, or the definition", binding.slot);
        let (defined, bound) = (self.parameters.len(), binding.parameters.len());
        if bound < defined || (bound > defined && !self.is_variadic) {
            let plural = if defined == 1 { "" } else { "s" };
            let message = format!("`{name}` has {defined} parameter{plural} in {place}, but {bound} in --native");
            return Err(Diagnostic::error(message).hint(hint));
        }
        let difference = |what: &str, defined: Kind, bound: Kind| {
            format!("{what} of `{name}` is {} in {place}, but {} in --native", defined.title(), bound.title())
        };
        let mut warnings = Vec::new();
        for (index, (&defined, &bound)) in self.parameters.iter().zip(&binding.parameters).enumerate() {
            let message = difference(&format!("parameter {}", index + 1), defined, Kind::of(bound));
            match (defined, Kind::of(bound)) {
                (defined, bound) if defined == bound => {}
                (Kind::Integer { .. }, Kind::Integer { .. }) => warnings.push(Diagnostic::warning(message).hint(&hint)),
                _ => return Err(Diagnostic::error(message).hint(hint)),
            }
        }
        // A result may be dropped, unless the caller has to make room for it.
        let is_dropped = binding.result == Type::Void && self.result != Kind::Aggregate;
        if self.result != Kind::of(binding.result) && !is_dropped {
            let is_c_bool = binding.result == Type::Truth && self.result == Kind::of(Type::CBool);
            let hint = if is_c_bool { "`bool` means an `int`; write `_Bool` for C's own type" } else { &hint };
            warnings
                .push(Diagnostic::warning(difference("the result", self.result, Kind::of(binding.result))).hint(hint));
        }
        Ok(warnings)
    }
}

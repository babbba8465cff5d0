//! Compares a binding with the function's definition, as the C compiler's DWARF describes that.

use super::signature::{Binding, Type};
use crate::diagnostics::Diagnostic;
use crate::target::{System, Target};
use gimli::{AttributeValue, DebuggingInformationEntry, EndianSlice, LittleEndian, UnitRef};
use object::{Object, ObjectSection, ObjectSymbol, RelocationTarget};
use std::path::{Path, PathBuf};

type Reader<'a> = EndianSlice<'a, LittleEndian>;
type Entry<'a> = DebuggingInformationEntry<Reader<'a>>;

type Node<'abbreviations, 'tree, 'a> = gimli::EntriesTreeNode<'abbreviations, 'tree, Reader<'a>>;

/// Bounds the way through typedefs and qualifiers.
const MOST_ALIASES: usize = 100;

/// A C type, as far as a call depends on it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Nothing,
    Integer {
        bytes: usize,
    },
    Pointer,
    Fraction,
    /// It is plain if it has only data, so that C++ returns it as C would.
    Aggregate {
        bytes: usize,
        is_plain: bool,
    },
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
            Self::Aggregate { .. } => "a struct or a union".to_owned(),
        }
    }

    /// Whether the caller has to pass an address for such a result, before the other arguments.
    fn may_return_in_memory(self, target: &Target) -> bool {
        let Self::Aggregate { bytes, is_plain } = self else { return false };
        let fits_registers = match target.system {
            System::Wasi => false,
            System::Windows => [1, 2, 4, 8].contains(&bytes),
            _ if target.architectures[0] == "arm" => bytes <= 4,
            _ => bytes <= 16,
        };
        !(is_plain && fits_registers)
    }
}

pub struct Definition {
    pub name: String,
    /// The header that holds it, unless the compiled file does.
    header: Option<PathBuf>,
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
    collect(unit.unit_ref(&dwarf), tree.root().ok()?, &mut found)?;
    Some(found)
}

/// Adds the definitions of a file or of a namespace.
fn collect<'a>(unit: UnitRef<Reader<'a>>, scope: Node<'_, '_, 'a>, found: &mut Vec<Definition>) -> Option<()> {
    let mut declarations = scope.children();
    while let Some(node) = declarations.next().ok()? {
        match node.entry().tag() {
            gimli::DW_TAG_namespace => collect(unit, node, found)?,
            gimli::DW_TAG_subprogram => found.extend(definition(unit, node)),
            _ => {}
        }
    }
    Some(())
}

fn text<'a>(unit: UnitRef<Reader<'a>>, value: AttributeValue<Reader<'a>>) -> Option<String> {
    Some(unit.attr_string(value).ok()?.to_string_lossy().into_owned())
}

fn header_of<'a>(unit: UnitRef<Reader<'a>>, file: AttributeValue<Reader<'a>>) -> Option<PathBuf> {
    let (AttributeValue::FileIndex(index), lines) = (file, unit.line_program.as_ref()?.header()) else { return None };
    let file = lines.file(index)?;
    let folder = file.directory(lines).filter(|_| file.directory_index() > 0).and_then(|folder| text(unit, folder));
    let path = Path::new(&folder.unwrap_or_default()).join(text(unit, file.path_name())?);
    let is_compiled_file = path.file_name() == Path::new(&*unit.name?.to_string_lossy()).file_name();
    (!is_compiled_file).then(|| path.strip_prefix(".").unwrap_or(&path).to_owned())
}

/// `None` unless the entry defines a function that C can call.
fn definition<'a>(unit: UnitRef<Reader<'a>>, node: Node<'_, '_, 'a>) -> Option<Definition> {
    let entry = node.entry();
    // In a namespace, g++ leaves most of the description to a declaration.
    let declaration = match entry.attr_value(gimli::DW_AT_specification) {
        Some(AttributeValue::UnitRef(offset)) => unit.entry(offset).ok()?,
        _ => entry.clone(),
    };
    let attribute = |name| entry.attr_value(name).or_else(|| declaration.attr_value(name));
    let name = text(unit, attribute(gimli::DW_AT_name)?)?;
    let is_mangled =
        attribute(gimli::DW_AT_linkage_name).is_some_and(|symbol| text(unit, symbol) != Some(name.clone()));
    if is_mangled || attribute(gimli::DW_AT_external).is_none() || entry.attr(gimli::DW_AT_declaration).is_some() {
        return None;
    }
    let mut definition = Definition {
        name,
        header: attribute(gimli::DW_AT_decl_file).and_then(|file| header_of(unit, file)),
        line: attribute(gimli::DW_AT_decl_line)?.udata_value()?,
        result: kind_of(unit, &declaration)?,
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

/// Whether a struct has nothing but members, which are plain too.
fn is_plain<'a>(unit: UnitRef<Reader<'a>>, aggregate: gimli::UnitOffset) -> Option<bool> {
    let mut tree = unit.entries_tree(Some(aggregate)).ok()?;
    let mut parts = tree.root().ok()?.children();
    while let Some(part) = parts.next().ok()? {
        let is_plain = match part.entry().tag() {
            gimli::DW_TAG_subprogram | gimli::DW_TAG_inheritance => false,
            gimli::DW_TAG_member if part.entry().attr(gimli::DW_AT_declaration).is_none() => {
                !matches!(kind_of(unit, part.entry())?, Kind::Aggregate { is_plain: false, .. })
            }
            _ => true,
        };
        if !is_plain {
            return Some(false);
        }
    }
    Some(true)
}

fn kind_of<'a>(unit: UnitRef<Reader<'a>>, typed: &Entry<'a>) -> Option<Kind> {
    let mut next = typed.attr_value(gimli::DW_AT_type);
    for _ in 0..MOST_ALIASES {
        let Some(AttributeValue::UnitRef(offset)) = next else { return next.is_none().then_some(Kind::Nothing) };
        let ty = unit.entry(offset).ok()?;
        let encoding = ty.attr_value(gimli::DW_AT_encoding);
        let is_fraction =
            matches!(encoding, Some(AttributeValue::Encoding(gimli::DW_ATE_float | gimli::DW_ATE_complex_float)));
        let bytes = ty.attr(gimli::DW_AT_byte_size).and_then(|size| size.udata_value()).map(|size| size as usize);
        match ty.tag() {
            gimli::DW_TAG_base_type if is_fraction => return Some(Kind::Fraction),
            gimli::DW_TAG_base_type | gimli::DW_TAG_enumeration_type => {
                return Some(Kind::Integer { bytes: bytes? });
            }
            gimli::DW_TAG_pointer_type | gimli::DW_TAG_reference_type | gimli::DW_TAG_rvalue_reference_type => {
                return Some(Kind::Pointer);
            }
            gimli::DW_TAG_structure_type | gimli::DW_TAG_union_type | gimli::DW_TAG_class_type => {
                return Some(Kind::Aggregate { bytes: bytes.unwrap_or(usize::MAX), is_plain: is_plain(unit, offset)? });
            }
            _ => next = ty.attr_value(gimli::DW_AT_type),
        }
    }
    None
}

impl Definition {
    /// The warnings, or the error.
    pub fn compare(&self, binding: &Binding, file: &Path, target: &Target) -> Result<Vec<Diagnostic>, Diagnostic> {
        let file = self.header.as_deref().unwrap_or(file);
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
        if self.result.may_return_in_memory(target) {
            let message = difference("the result", self.result, Kind::of(binding.result));
            return Err(
                Diagnostic::error(message).hint("call it from a C function that returns an integer, and bind that")
            );
        }
        let is_dropped = binding.result == Type::Void && !matches!(self.result, Kind::Aggregate { .. });
        if self.result != Kind::of(binding.result) && !is_dropped {
            let is_c_bool = binding.result == Type::Truth && self.result == Kind::of(Type::CBool);
            let hint = if is_c_bool { "`bool` means an `int`; write `_Bool` for C's own type" } else { &hint };
            warnings
                .push(Diagnostic::warning(difference("the result", self.result, Kind::of(binding.result))).hint(hint));
        }
        Ok(warnings)
    }
}

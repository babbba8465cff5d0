//! Turns the low IR into LLVM's. Variables become stack slots, which `mem2reg` then removes.

use super::lines::Lines;
use crate::low_ir::{self, Binary, Callee, Compare, Exit, Statement, Type, Value, Var};
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::Context;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::{Linkage, Module};
use inkwell::types::{BasicMetadataTypeEnum, BasicType, BasicTypeEnum, FunctionType, IntType};
use inkwell::values::{BasicValue, BasicValueEnum, FunctionValue, GlobalValue, IntValue, PointerValue, UnnamedAddress};
use inkwell::{AddressSpace, GlobalVisibility, IntPredicate};

type Result<T> = std::result::Result<T, BuilderError>;

struct Translator<'a, 'c> {
    module: &'a low_ir::Module,
    context: &'c Context,
    unit: &'a Module<'c>,
    builder: Builder<'c>,
    lines: Option<Lines<'c>>,
    slots: Vec<PointerValue<'c>>,
}

pub fn translate<'c>(
    module: &low_ir::Module,
    functions: &[usize],
    context: &'c Context,
    unit: &Module<'c>,
) -> Result<()> {
    let lines = Lines::new(context, unit, &module.files);
    let mut translator =
        Translator { module, context, unit, builder: context.create_builder(), lines, slots: Vec::new() };
    functions.iter().try_for_each(|&index| translator.define(index))?;
    translator.lines.iter().for_each(Lines::finish);
    Ok(())
}

pub fn attribute(context: &Context, name: &str) -> Attribute {
    context.create_enum_attribute(Attribute::get_named_enum_kind_id(name), 0)
}

/// Everything is linked into one file, so no access needs to go through a table.
fn hide(global: GlobalValue) -> GlobalValue {
    global.set_visibility(GlobalVisibility::Hidden);
    global
}

impl<'c> Translator<'_, 'c> {
    fn int_type(&self, bits: u32) -> IntType<'c> {
        match bits {
            8 => self.context.i8_type(),
            16 => self.context.i16_type(),
            32 => self.context.i32_type(),
            _ => self.context.i64_type(),
        }
    }

    fn ty(&self, ty: Type) -> BasicTypeEnum<'c> {
        match ty {
            Type::Int(bits) => self.int_type(bits).into(),
            Type::Pointer | Type::Function => self.context.ptr_type(AddressSpace::default()).into(),
        }
    }

    fn function_type(&self, parameters: impl Iterator<Item = Type>, result: Option<Type>) -> FunctionType<'c> {
        let parameters: Vec<BasicMetadataTypeEnum> = parameters.map(|ty| self.ty(ty).into()).collect();
        result.map_or_else(
            || self.context.void_type().fn_type(&parameters, false),
            |ty| self.ty(ty).fn_type(&parameters, false),
        )
    }

    fn add_attribute(&self, function: FunctionValue, name: &str) {
        function.add_attribute(AttributeLoc::Function, attribute(self.context, name));
    }

    fn declare(
        &self,
        name: &str,
        parameters: impl Iterator<Item = Type>,
        result: Option<Type>,
        is_cold: bool,
    ) -> FunctionValue<'c> {
        self.unit.get_function(name).unwrap_or_else(|| {
            let function = self.unit.add_function(name, self.function_type(parameters, result), None);
            hide(function.as_global_value());
            self.add_attribute(function, "nounwind");
            if is_cold {
                self.add_attribute(function, "cold");
            }
            function
        })
    }

    fn own_function(&self, index: usize) -> FunctionValue<'c> {
        let function = &self.module.functions[index];
        let parameters = function.vars[..function.parameter_count].iter().copied();
        self.declare(
            &self.module.function_name(index),
            parameters,
            function.result,
            function.frequency == low_ir::Frequency::Rare,
        )
    }

    fn define(&mut self, index: usize) -> Result<()> {
        let (function, defined) = (&self.module.functions[index], self.own_function(index));
        // LLVM lays a rare block out among the others of its loop, unless the function has a profile.
        if function.has_retries {
            let calls = self.context.i64_type().const_int(1000, false);
            let profile = [self.context.metadata_string("function_entry_count").into(), calls.into()];
            let kind = self.context.get_kind_id("prof");
            defined.as_global_value().set_metadata(self.context.metadata_node(&profile), kind);
        }
        let blocks: Vec<_> = function.blocks.iter().map(|_| self.context.append_basic_block(defined, "")).collect();
        self.builder.position_at_end(blocks[0]);
        self.builder.unset_current_debug_location();
        self.slots =
            function.vars.iter().map(|&ty| self.builder.build_alloca(self.ty(ty), "")).collect::<Result<_>>()?;
        for (slot, parameter) in self.slots.iter().zip(defined.get_param_iter()) {
            self.builder.build_store(*slot, parameter)?;
        }
        let start = function.lines().find(|position| position.line > 0);
        let debug = self
            .lines
            .as_ref()
            .zip(start)
            .map(|(lines, start)| (lines, lines.begin_function(defined, &function.name, start)));
        if let Some(((lines, scope), start)) = debug.zip(start) {
            // A debugger also finds these as statics, but lists only locals. `tape` is no number.
            for name in self.module.variables.iter().filter(|name| !name.ends_with("tape")) {
                let slot = self.builder.build_alloca(self.ty(Type::Pointer), "")?;
                _ = self
                    .builder
                    .build_store(slot, self.value(&Value::Global(name).load(Type::Pointer))?)?
                    .set_volatile(true);
                lines.declare(name.trim_start_matches("bfx_shown_"), slot, scope, start, blocks[0]);
            }
        }
        for (block, &defined) in function.blocks.iter().zip(&blocks) {
            self.builder.position_at_end(defined);
            for statement in &block.statements {
                match (statement, debug) {
                    (Statement::Line(position), Some((lines, scope))) => {
                        self.builder.set_current_debug_location(lines.location(scope, *position))
                    }
                    _ => self.statement(statement)?,
                }
            }
            match &block.exit {
                Exit::Jump(to) => drop(self.builder.build_unconditional_branch(blocks[to.0])?),
                Exit::Branch { test, yes, no, is_likely } => {
                    let branch = self.builder.build_conditional_branch(self.int(test)?, blocks[yes.0], blocks[no.0])?;
                    if *is_likely {
                        let weight = |weight| self.context.i32_type().const_int(weight, false).into();
                        let weights = [self.context.metadata_string("branch_weights").into(), weight(2000), weight(1)];
                        _ = branch.set_metadata(self.context.metadata_node(&weights), self.context.get_kind_id("prof"));
                    }
                }
                Exit::Switch(value, labels) => {
                    let value = self.int(value)?;
                    let case =
                        |(number, to): (u64, &low_ir::Label)| (value.get_type().const_int(number, false), blocks[to.0]);
                    let cases: Vec<_> = (0..).zip(labels).map(case).collect();
                    self.builder.build_switch(value, cases[0].1, &cases[1..])?;
                }
                Exit::Return(Some(value)) => drop(self.builder.build_return(Some(&self.value(value)?))?),
                Exit::Return(None) => drop(self.builder.build_return(None)?),
                Exit::Unreachable => drop(self.builder.build_unreachable()?),
            }
        }
        Ok(())
    }

    fn set(&self, var: Var, value: BasicValueEnum<'c>) -> Result<()> {
        self.builder.build_store(self.slots[var.index as usize], value).map(drop)
    }

    fn statement(&self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Set(var, value) => self.set(*var, self.value(value)?),
            Statement::Store { address, value, is_volatile } => {
                _ = self.builder.build_store(self.pointer(address)?, self.value(value)?)?.set_volatile(*is_volatile);
                Ok(())
            }
            Statement::Call { result, callee, arguments } => {
                let (types, returned) = (arguments.iter().map(Value::ty), result.map(|var| var.ty));
                let values =
                    arguments.iter().map(|argument| Ok(self.value(argument)?.into())).collect::<Result<Vec<_>>>()?;
                let call = match *callee {
                    Callee::Own(index) => self.builder.build_call(self.own_function(index), &values, "")?,
                    Callee::Runtime(name) => self.builder.build_call(
                        self.declare(&self.module.symbol(name), types, returned, false),
                        &values,
                        "",
                    )?,
                    Callee::FirstArgument | Callee::BoundNative => {
                        let ty = self.function_type(types.skip(1), returned);
                        self.builder.build_indirect_call(ty, values[0].into_pointer_value(), &values[1..], "")?
                    }
                };
                let returned = call.try_as_basic_value().basic();
                result.zip(returned).map_or(Ok(()), |(var, value)| self.set(var, value))
            }
            Statement::Line(_) => Ok(()),
        }
    }

    fn int(&self, value: &Value) -> Result<IntValue<'c>> {
        Ok(self.value(value)?.into_int_value())
    }

    fn pointer(&self, value: &Value) -> Result<PointerValue<'c>> {
        Ok(self.value(value)?.into_pointer_value())
    }

    fn product_fits(&self, a: IntValue<'c>, b: IntValue<'c>) -> Result<BasicValueEnum<'c>> {
        let (name, long) = ("llvm.umul.with.overflow.i64", self.int_type(64));
        let pair = self.context.struct_type(&[long.into(), self.context.bool_type().into()], false);
        let declare = || self.unit.add_function(name, pair.fn_type(&[long.into(), long.into()], false), None);
        let call =
            self.builder.build_call(self.unit.get_function(name).unwrap_or_else(declare), &[a.into(), b.into()], "")?;
        let overflows =
            self.builder.build_extract_value(call.try_as_basic_value().unwrap_basic().into_struct_value(), 1, "")?;
        Ok(self.builder.build_not(overflows.into_int_value(), "")?.into())
    }

    /// Each intrinsic gives its first argument back, and LLVM drops it only after its strength reduction.
    fn untraced(&self, value: BasicValueEnum<'c>) -> Result<BasicValueEnum<'c>> {
        let (name, arguments) = match value.is_pointer_value() {
            true => ("llvm.strip.invariant.group", vec![value.into()]),
            false => ("llvm.expect", vec![value.into(), value.get_type().const_zero().into()]),
        };
        match Intrinsic::find(name).and_then(|intrinsic| intrinsic.get_declaration(self.unit, &[value.get_type()])) {
            Some(function) => {
                Ok(self.builder.build_call(function, &arguments, "")?.try_as_basic_value().unwrap_basic())
            }
            None => Ok(value),
        }
    }

    fn data(&self, index: usize) -> GlobalValue<'c> {
        let name = format!("data.{index}");
        self.unit.get_global(&name).unwrap_or_else(|| {
            let data = &self.module.data[index];
            let element = self.ty(data.element).into_int_type();
            let values = element
                .const_array(&data.values.iter().map(|&value| element.const_int(value, false)).collect::<Vec<_>>());
            let global = self.unit.add_global(values.get_type(), None, &name);
            global.set_initializer(&values);
            global.set_constant(true);
            global.set_linkage(Linkage::Private);
            global.set_unnamed_address(UnnamedAddress::Global);
            global
        })
    }

    fn value(&self, value: &Value) -> Result<BasicValueEnum<'c>> {
        let builder = &self.builder;
        Ok(match value {
            Value::Int(bits, number) => self.int_type(*bits).const_int(*number, false).into(),
            Value::Var(var) => builder.build_load(self.ty(var.ty), self.slots[var.index as usize], "")?,
            Value::Global(name) => {
                let name = &self.module.symbol(name);
                let declare = || hide(self.unit.add_global(self.context.i8_type().array_type(0), None, name));
                self.unit.get_global(name).unwrap_or_else(declare).as_basic_value_enum()
            }
            Value::Data(index) => self.data(*index).as_basic_value_enum(),
            Value::Function(index) => self.own_function(*index).as_global_value().as_basic_value_enum(),
            Value::Untraced(pointer) => self.untraced(self.value(pointer)?)?,
            Value::StackPointer => {
                let name = "llvm.stacksave.p0";
                let declare =
                    || self.unit.add_function(name, self.function_type([].into_iter(), Some(Type::Pointer)), None);
                let top = builder.build_call(self.unit.get_function(name).unwrap_or_else(declare), &[], "")?;
                builder
                    .build_ptr_to_int(
                        top.try_as_basic_value().unwrap_basic().into_pointer_value(),
                        self.int_type(64),
                        "",
                    )?
                    .into()
            }
            Value::Load(ty, address) => builder.build_load(self.ty(*ty), self.pointer(address)?, "")?,
            Value::VolatileLoad(address) => {
                let loaded = builder.build_load(self.int_type(64), self.pointer(address)?, "")?;
                _ = loaded.as_instruction_value().map(|load| load.set_volatile(true));
                loaded
            }
            Value::Offset(parts) => {
                let (base, bytes) = (self.pointer(&parts[0])?, self.int(&parts[1])?);
                // SAFETY: one index into an array of bytes is always well-formed.
                unsafe { builder.build_gep(self.context.i8_type(), base, &[bytes], "")?.into() }
            }
            Value::Binary(operator, parts) => {
                let (a, b) = (self.int(&parts[0])?, self.int(&parts[1])?);
                match operator {
                    Binary::Add => builder.build_int_add(a, b, ""),
                    Binary::Subtract => builder.build_int_sub(a, b, ""),
                    Binary::Multiply => builder.build_int_mul(a, b, ""),
                    Binary::Divide => builder.build_int_unsigned_div(a, b, ""),
                    Binary::Remainder => builder.build_int_unsigned_rem(a, b, ""),
                    Binary::And => builder.build_and(a, b, ""),
                    Binary::Or => builder.build_or(a, b, ""),
                    Binary::ShiftRight => builder.build_right_shift(a, b, false, ""),
                }?
                .into()
            }
            Value::Compare(relation, parts) => {
                let predicate = match relation {
                    Compare::ProductFits => return self.product_fits(self.int(&parts[0])?, self.int(&parts[1])?),
                    Compare::Equal => IntPredicate::EQ,
                    Compare::NotEqual => IntPredicate::NE,
                    Compare::Below => IntPredicate::ULT,
                    Compare::AtMost => IntPredicate::ULE,
                    Compare::AtLeast => IntPredicate::SGE,
                    Compare::Less => IntPredicate::SLT,
                };
                builder.build_int_compare(predicate, self.int(&parts[0])?, self.int(&parts[1])?, "")?.into()
            }
            Value::Select(parts) => {
                let chosen =
                    builder.build_select(self.int(&parts[0])?, self.value(&parts[1])?, self.value(&parts[2])?, "")?;
                // Without this, the x86 back end turns a choice in a loop back into a branch.
                if let Some(instruction) = chosen
                    .as_instruction_value()
                    .filter(|instruction| instruction.get_opcode() == inkwell::values::InstructionOpcode::Select)
                {
                    _ = instruction
                        .set_metadata(self.context.metadata_node(&[]), self.context.get_kind_id("unpredictable"));
                }
                chosen
            }
            Value::Resize(bits, inner) if !matches!(inner.ty(), Type::Int(_)) => {
                builder.build_ptr_to_int(self.pointer(inner)?, self.int_type(*bits), "")?.into()
            }
            Value::Resize(bits, inner) => {
                builder.build_int_cast_sign_flag(self.int(inner)?, self.int_type(*bits), false, "")?.into()
            }
        })
    }
}

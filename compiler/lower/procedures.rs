//! Procedures and their calls. An SFUL procedure owns its parameter, which is local 0.

use super::Lowerer;
use crate::ir::{Action, Block, Expr, Kind, Op};
use crate::low::{Callee, Compare, Exit, Label, Statement, Type, Value};

/// A procedure up to this size is copied into its caller, but not into such a copy.
const LARGEST_COPIED: usize = 24;

impl Lowerer<'_, '_> {
    /// If the procedure ends by calling itself, it jumps back instead.
    pub(super) fn procedure_body(&mut self, body: &Block, number: Option<u32>) {
        let top = self.code.label();
        self.code.enter(top);
        match body.split_last() {
            Some((last @ Op { kind: Kind::Act { action: Action::Call { procedure }, operand }, .. }, before))
                if Some(*procedure) == number && self.shared.settings.optimises =>
            {
                self.block(before);
                self.begin_op(last);
                self.call_again(operand, top);
            }
            _ => self.block(body),
        }
        self.code.enter(self.scope_end);
        if let Some(parameter) = self.locals.get(&0) {
            self.drop_natural(parameter.clone());
        }
    }

    /// The count makes the limit the same at every level.
    fn expect_depth(&mut self) -> Value {
        let site = self.site();
        self.code.fail_unless(self.depth.clone().differs_from_zero(), "bfx_too_deep", [site]);
        self.depth.clone().minus(1)
    }

    /// The stack has a test of its own, for where memory is short.
    pub(super) fn call_procedure(&mut self, procedure: u32, parameter: &Expr) {
        let body = &self.shared.program.procedures[procedure as usize];
        if body.size() <= LARGEST_COPIED && self.has_room() && self.may_unroll() && !self.is_in_copied_procedure {
            return self.copy_procedure(body, procedure, parameter);
        }
        let (depth, site) = (self.expect_depth(), self.site());
        let limit = Value::Global("bfx_stack_limit").load(Type::LONG);
        self.code.fail_unless(Value::StackPointer.compare(Compare::AtLeast, limit), "bfx_too_deep", [site]);
        let arguments = vec![self.pointer.get(), self.own(parameter), depth];
        self.code.push(Statement::Call {
            result: Some(self.pointer),
            callee: Callee::Own(procedure as usize),
            arguments,
        });
        self.reload();
    }

    fn copy_procedure(&mut self, body: &Block, number: u32, parameter: &Expr) {
        let [depth, parameter] = [self.expect_depth(), self.own(parameter)].map(|value| {
            let var = self.code.temporary(Type::LONG);
            self.code.set(var, value);
            var.get()
        });
        let outer_depth = std::mem::replace(&mut self.depth, depth);
        let outer_locals = std::mem::replace(&mut self.locals, [(0, parameter)].into());
        let outer_end = std::mem::replace(&mut self.scope_end, self.code.label());
        self.is_in_copied_procedure = true;
        self.procedure_body(body, Some(number));
        self.is_in_copied_procedure = false;
        (self.depth, self.locals, self.scope_end) = (outer_depth, outer_locals, outer_end);
    }

    fn call_again(&mut self, parameter: &Expr, top: Label) {
        let (depth, new) = (self.expect_depth(), self.own(parameter));
        let (&Value::Var(depth_var), &Value::Var(parameter_var)) = (&self.depth, &self.locals[&0]) else {
            unreachable!("a procedure's parameters are variables")
        };
        self.drop_natural(parameter_var.get());
        self.code.set(parameter_var, new);
        self.code.set(depth_var, depth);
        self.code.leave_by(Exit::Jump(top));
    }
}

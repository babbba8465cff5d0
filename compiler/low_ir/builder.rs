//! Builds one function, a statement at a time.

use super::{BasicBlock, Callee, Exit, Frequency, Function, Label, Statement, Type, Value, Var, tidy};

pub struct Builder {
    function: Function,
    current: Label,
    /// In the order in which they were entered, which becomes their order in the function.
    entered: Vec<Label>,
    temporaries: Vec<Var>,
    free_temporaries: Vec<Var>,
}

impl Builder {
    /// Also gives the parameters.
    pub fn new(parameters: &[Type], result: Option<Type>, frequency: Frequency) -> (Self, Vec<Var>) {
        let blocks = vec![BasicBlock::default()];
        let function = Function {
            name: String::new(),
            vars: parameters.to_vec(),
            parameter_count: parameters.len(),
            result,
            blocks,
            frequency,
            has_retries: false,
        };
        let builder = Self {
            function,
            current: Label(0),
            entered: vec![Label(0)],
            temporaries: Vec::new(),
            free_temporaries: Vec::new(),
        };
        (builder, (0..).zip(parameters).map(|(index, &ty)| Var { index, ty }).collect())
    }

    pub fn set_name(&mut self, name: &str) {
        name.clone_into(&mut self.function.name);
    }

    pub fn finish(self) -> Function {
        tidy::tidy(self.function, &self.entered)
    }

    /// A variable that lasts for the whole function.
    pub fn variable(&mut self, ty: Type) -> Var {
        self.function.vars.push(ty);
        Var { index: self.function.vars.len() as u32 - 1, ty }
    }

    /// A variable that lasts until the temporaries are released to an earlier mark.
    pub fn temporary(&mut self, ty: Type) -> Var {
        let var = match self.free_temporaries.iter().rposition(|var| var.ty == ty) {
            Some(position) => self.free_temporaries.remove(position),
            None => self.variable(ty),
        };
        self.temporaries.push(var);
        var
    }

    pub fn mark(&self) -> usize {
        self.temporaries.len()
    }

    pub fn release(&mut self, mark: usize) {
        self.free_temporaries.extend(self.temporaries.drain(mark..).rev());
    }

    /// Evaluates the value now, into a temporary.
    pub fn keep(&mut self, value: Value) -> Value {
        if matches!(value, Value::Int(..)) {
            return value;
        }
        let var = self.temporary(value.ty());
        self.set(var, value);
        var.into()
    }

    pub fn push(&mut self, statement: Statement) {
        self.function.blocks[self.current.0].statements.push(statement);
    }

    pub fn set(&mut self, var: Var, value: Value) {
        debug_assert_eq!(var.ty, value.ty());
        if value != var.get() {
            self.push(Statement::Set(var, value));
        }
    }

    pub fn store(&mut self, address: Value, value: Value) {
        self.push(Statement::Store { address, value, is_volatile: false });
    }

    /// A store that a signal handler may look at.
    pub fn publish(&mut self, address: Value, value: Value) {
        self.push(Statement::Store { address, value, is_volatile: true });
    }

    pub fn call(&mut self, name: &'static str, arguments: impl Into<Vec<Value>>) {
        self.push(Statement::Call { result: None, callee: Callee::Runtime(name), arguments: arguments.into() });
    }

    pub fn call_into(&mut self, result: Var, name: &'static str, arguments: impl Into<Vec<Value>>) {
        self.push(Statement::Call { result: Some(result), callee: Callee::Runtime(name), arguments: arguments.into() });
    }

    pub fn call_for(&mut self, ty: Type, name: &'static str, arguments: impl Into<Vec<Value>>) -> Value {
        let result = self.temporary(ty);
        self.call_into(result, name, arguments);
        result.into()
    }

    pub fn label(&mut self) -> Label {
        self.function.blocks.push(BasicBlock::default());
        Label(self.function.blocks.len() - 1)
    }

    /// Ends the current block, and goes on at `next`.
    pub fn exit(&mut self, exit: Exit, next: Label) {
        self.function.blocks[self.current.0].exit = exit;
        self.current = next;
        self.entered.push(next);
    }

    /// What is built next can't be reached, until a label is entered.
    pub fn leave_by(&mut self, exit: Exit) {
        let nowhere = self.label();
        self.exit(exit, nowhere);
    }

    /// Ends a rare path that has mended what made a test fail.
    pub fn retry(&mut self, test: Label) {
        self.function.has_retries = true;
        self.leave_by(Exit::Jump(test));
    }

    /// Falls through into the label.
    pub fn enter(&mut self, label: Label) {
        self.exit(Exit::Jump(label), label);
    }

    /// Goes on if the test holds, and jumps otherwise.
    pub fn continue_if(&mut self, test: Value, otherwise: Label) {
        let next = self.label();
        self.exit(Exit::Branch { test, yes: next, no: otherwise, is_likely: false }, next);
    }

    /// The same, for a test that nearly always holds.
    pub fn expect(&mut self, test: Value, otherwise: Label) {
        let next = self.label();
        self.exit(Exit::Branch { test, yes: next, no: otherwise, is_likely: true }, next);
    }

    /// Makes the call unless the test, which nearly always holds, does.
    pub fn call_unless(&mut self, test: Value, name: &'static str, arguments: impl Into<Vec<Value>>) {
        let (rare, done) = (self.label(), self.label());
        self.exit(Exit::Branch { test, yes: done, no: rare, is_likely: true }, rare);
        self.call(name, arguments);
        self.enter(done);
    }

    /// Calls a function that never returns, unless the test holds.
    pub fn fail_unless(&mut self, test: Value, name: &'static str, arguments: impl Into<Vec<Value>>) {
        let (failed, done) = (self.label(), self.label());
        self.exit(Exit::Branch { test, yes: done, no: failed, is_likely: true }, failed);
        self.call(name, arguments);
        self.exit(Exit::Unreachable, done);
    }
}

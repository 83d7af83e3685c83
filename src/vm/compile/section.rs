//! Recognises the three kernel statements that a `lock` is translated to. Pickles hold them in that form.

use crate::kernel::{Constant, Operand, Origin, Primitive, Stmt, StmtKind, Var};

/// `Name = proc {$} Body end  P = Kernel.withLock  {P Guard Name}`
#[derive(Clone, Copy)]
pub struct Section<'k> {
    pub name: &'k Var,
    pub guard: &'k Operand,
    pub body: &'k [Stmt],
}

impl<'k> Section<'k> {
    /// The section that opens the block, and the statements after it.
    pub fn opening(block: &'k [Stmt]) -> Option<(Self, &'k [Stmt])> {
        let ([definition, selection, call], rest) = block.split_first_chunk()?;
        let StmtKind::Proc { target: name, procedure } = &definition.kind else { return None };
        let StmtKind::Primitive { op: Primitive::Select, args: path, result: Some(selected) } =
            &selection.kind
        else {
            return None;
        };
        let StmtKind::Call { callee: Operand::Var(callee), args } = &call.kind else { return None };
        let ([Operand::Var(module), field], [guard, Operand::Var(argument)]) = (&path[..], &args[..]) else {
            return None;
        };
        // The translation mentions its own two variables nowhere else.
        let is_section = [name, selected].iter().all(|variable| variable.origin == Origin::Generated)
            && (callee, argument) == (selected, name)
            && (module.origin, &*module.name) == (Origin::Library, "Kernel")
            && matches!(field, Operand::Const(Constant::Atom(name)) if &**name == "withLock")
            && procedure.params.is_empty();
        is_section.then_some((Self { name, guard, body: &procedure.body }, rest))
    }
}

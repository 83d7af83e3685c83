//! How each operator is written.
//!
//! What has no operator outside a class is written as a call: `{Kernel.getAttribute Self X ?V}`,
//! `{Kernel.putAttribute Self X V}`, `{Kernel.exchangeAttribute Self X V ?Old}`, `{Kernel.noElse}` and
//! `{Kernel.noMatch X}`.

use crate::kernel::tree::Primitive;

pub(super) enum Notation {
    Prefix(&'static str),
    Infix(&'static str),
    /// `A.F`, with `:= V` if there is a third argument.
    Field,
    Call(&'static str),
}

pub(super) fn notation(op: Primitive) -> Notation {
    match op {
        Primitive::Add => Notation::Infix(" + "),
        Primitive::Subtract => Notation::Infix(" - "),
        Primitive::Multiply => Notation::Infix(" * "),
        Primitive::Divide => Notation::Infix(" / "),
        Primitive::Div => Notation::Infix(" div "),
        Primitive::Mod => Notation::Infix(" mod "),
        Primitive::Equal => Notation::Infix(" == "),
        Primitive::NotEqual => Notation::Infix(" \\= "),
        Primitive::Less => Notation::Infix(" < "),
        Primitive::LessEqual => Notation::Infix(" =< "),
        Primitive::Greater => Notation::Infix(" > "),
        Primitive::GreaterEqual => Notation::Infix(" >= "),
        Primitive::Assign | Primitive::Exchange => Notation::Infix(" := "),
        Primitive::Negate => Notation::Prefix("~"),
        Primitive::ReadOnly => Notation::Prefix("!!"),
        Primitive::Access => Notation::Prefix("@"),
        Primitive::Select | Primitive::PutField | Primitive::ExchangeField => Notation::Field,
        Primitive::AccessAttribute => Notation::Call("Kernel.getAttribute"),
        Primitive::AssignAttribute => Notation::Call("Kernel.putAttribute"),
        Primitive::ExchangeAttribute => Notation::Call("Kernel.exchangeAttribute"),
        Primitive::WaitNeeded => Notation::Call("WaitNeeded"),
        Primitive::NoElse => Notation::Call("Kernel.noElse"),
    }
}

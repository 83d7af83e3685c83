//! Arithmetic and comparisons. Small integers keep their tag throughout, and floats have no box.

use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::Translator;
use super::instructions::{Covered, Operator};
use super::paths::{Flow, Then};
use super::sort::{Operand, Sort};
use super::state::Known;
use crate::kernel::Primitive::*;
use crate::store::Value;
use crate::vm::native::helpers;
use crate::vm::native::profile::Sorts;

fn comparison(operator: Operator) -> Option<(IntCC, FloatCC)> {
    Some(match operator {
        Operator::Of(Less) => (IntCC::SignedLessThan, FloatCC::LessThan),
        Operator::Of(LessEqual) => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Operator::Of(Greater) => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Operator::Of(GreaterEqual) => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
        _ => return None,
    })
}

/// The sorts for which native code does the operator itself.
fn native_sorts(operator: Operator) -> Sorts {
    match operator {
        Operator::Of(Div | Mod) | Operator::ToFloat | Operator::Max | Operator::Min => Sorts::SMALL,
        Operator::Of(Divide) | Operator::SquareRoot => Sorts::FLOAT,
        _ => Sorts::SMALL | Sorts::FLOAT,
    }
}

impl Translator {
    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        operands: &[Operand],
        then: Then,
    ) -> Flow<Covered> {
        let native = native_sorts(operator);
        let suits = |sorts| native.meets(sorts) && operands.iter().all(|operand| operand.may_be(sorts));
        if suits(Sorts::SMALL) {
            self.attempt(|this| {
                let words: Flow<Vec<ir::Value>> =
                    operands.iter().map(|operand| this.small(*operand)).collect();
                let result = this.on_integers(operator, &words?);
                this.conclude(then, result)
            })?;
        }
        if suits(Sorts::FLOAT) {
            self.attempt(|this| {
                let numbers: Flow<Vec<ir::Value>> =
                    operands.iter().map(|operand| this.float(*operand)).collect();
                let result = this.on_floats(operator, &numbers?);
                this.conclude(then, result)
            })?;
        }
        if let (Operator::Of(primitive @ (Add | Subtract | Multiply)), [a, b]) = (operator, operands)
            && (a.may_be(Sorts::BIG) || b.may_be(Sorts::BIG))
        {
            self.attempt(|this| {
                let mut words = this.words(&[a.known, b.known]);
                words.push(this.number(primitive as u64));
                let result = this.call_helper(helpers::on_digits as *const (), &words);
                let is_done = this.is_not_taken(result);
                this.check(is_done);
                this.conclude(then, Known::Word(result))
            })?;
        }
        Ok(operands.iter().all(|operand| operand.sorts.is_within(native)))
    }

    pub(super) fn small(&mut self, operand: Operand) -> Flow<ir::Value> {
        self.expect(operand.known, Sort::Small).map(|known| self.word(known))
    }

    fn float(&mut self, operand: Operand) -> Flow<ir::Value> {
        self.expect(operand.known, Sort::FLOAT).map(|known| self.float_of(known))
    }

    pub(super) fn untagged(&mut self, small: ir::Value) -> ir::Value {
        ins!(self).sshr_imm_u(small, 1)
    }

    fn tagged(&mut self, number: ir::Value) -> ir::Value {
        let doubled = ins!(self).iadd(number, number);
        ins!(self).iadd_imm_s(doubled, 1)
    }

    fn without_overflow(&mut self, (result, has_overflowed): (ir::Value, ir::Value)) -> ir::Value {
        self.check_not(has_overflowed);
        result
    }

    /// A word `2n + 1` stands for `n`.
    fn on_integers(&mut self, operator: Operator, words: &[ir::Value]) -> Known {
        let (a, b) = (words[0], words[words.len() - 1]);
        if let Some((test, _)) = comparison(operator) {
            return Known::Truth(ins!(self).icmp(test, a, b));
        }
        let twice_b = ins!(self).iadd_imm_s(b, -1);
        let word = match operator {
            Operator::Of(Add) => {
                let sum = ins!(self).sadd_overflow(a, twice_b);
                self.without_overflow(sum)
            }
            Operator::Of(Subtract) => {
                let difference = ins!(self).ssub_overflow(a, twice_b);
                self.without_overflow(difference)
            }
            Operator::Of(Multiply) => {
                let factor = self.untagged(a);
                let product = ins!(self).smul_overflow(factor, twice_b);
                let product = self.without_overflow(product);
                ins!(self).iadd_imm_s(product, 1)
            }
            Operator::Of(Div | Mod) => {
                let is_positive = ins!(self).icmp_imm_s(IntCC::SignedGreaterThan, b, 1);
                self.check(is_positive);
                let (a, b) = (self.untagged(a), self.untagged(b));
                let number = self.divide(operator == Operator::Of(Div), a, b);
                self.tagged(number)
            }
            Operator::Of(Negate) | Operator::Absolute => {
                let zero = self.constant(Value::small(0));
                let negated = ins!(self).ssub_overflow(zero, twice_b);
                let negated = self.without_overflow(negated);
                if operator == Operator::Absolute { ins!(self).smax(a, negated) } else { negated }
            }
            Operator::Max => ins!(self).smax(a, b),
            Operator::Min => ins!(self).smin(a, b),
            Operator::ToFloat => {
                let number = self.untagged(a);
                let number = ins!(self).fcvt_from_sint(F64, number);
                return self.new_float(number);
            }
            _ => unreachable!("`native_sorts` names the operators on integers"),
        };
        self.path.state.sorts.insert(word, Sort::Small);
        Known::Word(word)
    }

    /// The divisor is positive. Dividing in 32 bits without a sign is much faster, also by a constant.
    fn divide(&mut self, wants_quotient: bool, a: ir::Value, b: ir::Value) -> ir::Value {
        let (wide, done, both) = (self.new_block(), self.new_block(), ins!(self).bor(a, b));
        let high_bits = ins!(self).ushr_imm_u(both, 32);
        let is_narrow = ins!(self).icmp_imm_s(IntCC::Equal, high_bits, 0);
        self.unless_jump(is_narrow, wide, &[]);
        let [low_a, low_b] = [a, b].map(|number| ins!(self).ireduce(I32, number));
        let narrow =
            if wants_quotient { ins!(self).udiv(low_a, low_b) } else { ins!(self).urem(low_a, low_b) };
        let number = ins!(self).uextend(I64, narrow);
        self.jump(done, &[number]);
        self.path.block = wide;
        let number = if wants_quotient { ins!(self).sdiv(a, b) } else { ins!(self).srem(a, b) };
        self.jump(done, &[number]);
        self.path.block = done;
        self.function.dfg.append_block_param(done, I64)
    }

    fn on_floats(&mut self, operator: Operator, numbers: &[ir::Value]) -> Known {
        let (a, b) = (numbers[0], numbers[numbers.len() - 1]);
        if let Some((_, test)) = comparison(operator) {
            return Known::Truth(ins!(self).fcmp(test, a, b));
        }
        let number = match operator {
            Operator::Of(Add) => ins!(self).fadd(a, b),
            Operator::Of(Subtract) => ins!(self).fsub(a, b),
            Operator::Of(Multiply) => ins!(self).fmul(a, b),
            Operator::Of(Divide) => ins!(self).fdiv(a, b),
            Operator::Of(Negate) => ins!(self).fneg(a),
            Operator::Absolute => ins!(self).fabs(a),
            Operator::SquareRoot => ins!(self).sqrt(a),
            _ => unreachable!("`native_sorts` names the operators on floats"),
        };
        self.new_float(number)
    }

    /// The words decide it if one is no pointer, and the other is determined.
    pub(super) fn equality(
        &mut self,
        wants_equal: bool,
        a: Operand,
        b: Operand,
        then: Then,
    ) -> Flow<Covered> {
        let test = if wants_equal { IntCC::Equal } else { IntCC::Equal.complement() };
        let (atomic, numeric) = (Sorts::SMALL | Sorts::LITERAL, Sorts::FLOAT);
        let (plain, other) =
            if b.sorts.is_within(atomic) && !a.sorts.is_within(atomic) { (b, a) } else { (a, b) };
        for (sorts, sort) in [(Sorts::SMALL, Sort::Small), (Sorts::LITERAL, Sort::Literal)] {
            if plain.may_be(sorts) {
                self.attempt(|this| {
                    let (a, b) = (this.expect(plain.known, sort)?, this.expect_determined(other)?);
                    if matches!(b, Known::Virtual(_)) {
                        return this.conclude(then, Known::Constant(Value::bool(!wants_equal)));
                    }
                    let (a, b) = (this.word(a), this.word(b));
                    let holds = ins!(this).icmp(test, a, b);
                    this.conclude(then, Known::Truth(holds))
                })?;
            }
        }
        if a.may_be(numeric) && b.may_be(numeric) {
            self.attempt(|this| {
                let (a, b) = (this.float(a)?, this.float(b)?);
                // What is not a number still equals itself, as one and the same object.
                let are_numbers = ins!(this).fcmp(FloatCC::Ordered, a, b);
                this.check(are_numbers);
                let holds =
                    ins!(this).fcmp(if wants_equal { FloatCC::Equal } else { FloatCC::NotEqual }, a, b);
                this.conclude(then, Known::Truth(holds))
            })?;
        }
        Ok(plain.sorts.is_within(atomic) || a.sorts.is_within(numeric) && b.sorts.is_within(numeric))
    }
}

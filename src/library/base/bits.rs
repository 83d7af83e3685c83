//! The module `BitString`. Positions count from 0.

use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Items, params, part};
use crate::library::{bulk, errors};
use crate::store::{Bits, Value};

params! {
    #[large]
    Bits<'_>, "BitString", |value| value.as_bits();
}

/// The word that holds a position, and the position's mask there.
fn place(call: &mut Call, op: &str, width: usize, position: i64) -> Result<(usize, u64), Fault> {
    let index = usize::try_from(position).ok().filter(|index| *index < width);
    Ok(index.map(Bits::place).ok_or_else(|| errors::out_of_bounds(call, op, &[position]))?)
}

fn combine(call: &mut Call, left: Bits, right: Bits, combine: fn(u64, u64) -> u64) -> Result<Value, Fault> {
    if left.width != right.width {
        return Err(Fault::Type(2, "BitString of the same width"));
    }
    let words = left.words.iter().zip(right.words).map(|(left, right)| combine(*left, *right));
    Ok(call.bits(left.width, words.collect()))
}

fn negate(call: &mut Call, bits: Bits) -> Result<Value, Fault> {
    Ok(call.bits(bits.width, bits.words.iter().map(|word| !word).collect()))
}

builtins! {
    fn "BitString.is"(_, value: Determined) -> bool { Ok(value.0.as_bits().is_some()) }
    fn "BitString.make"(call, width: usize, positions: Items) -> Value {
        call.reserve(2 * Bits::words_for(width))?;
        let mut words = vec![0; Bits::words_for(width)];
        for position in positions.0 {
            let position = part(call, position, 2)?;
            let (word, mask) = place(call, "BitString.make", width, position)?;
            words[word] |= mask;
        }
        Ok(call.bits(width, words))
    }
    fn "BitString.width"(_, bits: Bits<'_>) -> usize { Ok(bits.width) }
    fn "BitString.get"(call, bits: Bits<'_>, position: i64) -> bool {
        place(call, "BitString.get", bits.width, position).map(|(word, mask)| bits.words[word] & mask != 0)
    }
    fn "BitString.put"(call, bits: Bits<'_>, position: i64, truth: bool) -> Value {
        let (word, mask) = place(call, "BitString.put", bits.width, position)?;
        let mut words = bits.words.to_vec();
        words[word] = if truth { words[word] | mask } else { words[word] & !mask };
        Ok(call.bits(bits.width, words))
    }
    fn "BitString.toList"(call, bits: Bits<'_>) -> Value {
        let positions = (0..bits.width).filter(|position| bits.has(*position));
        Ok(bulk::list(call, positions, 0, |_, position| Value::small(position as i64), Value::NIL)?)
    }
    fn "BitString.conj"(call, left: Bits<'_>, right: Bits<'_>) -> Value { combine(call, left, right, |a, b| a & b) }
    fn "BitString.disj"(call, left: Bits<'_>, right: Bits<'_>) -> Value { combine(call, left, right, |a, b| a | b) }
    fn "BitString.nega"(call, bits: Bits<'_>) -> Value { negate(call, bits) }
    fn "BitString.not"(call, bits: Bits<'_>) -> Value { negate(call, bits) }
}

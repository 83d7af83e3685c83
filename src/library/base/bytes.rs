//! The module `ByteString`. Positions count from 0.

use crate::library::builtin::builtins;
use crate::library::bulk;
use crate::library::call::Call;
use crate::library::errors::out_of_bounds;
use crate::library::fault::Fault;
use crate::library::params::Determined;
use crate::library::text::Bytes;
use crate::store::Value;

fn between(bytes: &[u8], from: i64, to: i64) -> Option<&[u8]> {
    bytes.get(usize::try_from(from).ok()?..usize::try_from(to).ok()?)
}

pub(super) fn codes(call: &mut Call, bytes: &[u8], tail: Value) -> Result<Value, Fault> {
    Ok(bulk::list(call, bytes.iter(), 0, |_, byte| Value::small(i64::from(*byte)), tail)?)
}

builtins! {
    fn "ByteString.is"(_, value: Determined) -> bool { Ok(value.0.as_bytes().is_some()) }
    fn "ByteString.make"(call, bytes: Bytes) -> Value { Ok(call.bytes(&bytes.0)) }
    fn "ByteString.length"(_, bytes: &[u8]) -> usize { Ok(bytes.len()) }
    fn "ByteString.width"(_, bytes: &[u8]) -> usize { Ok(bytes.len()) }
    fn "ByteString.cmp"(_, left: &[u8], right: &[u8]) -> i64 { Ok(left.cmp(right) as i64) }
    fn "ByteString.toString"(call, bytes: &[u8]) -> Value { codes(call, bytes, Value::NIL) }
    fn "ByteString.toStringWithTail"(call, bytes: &[u8], tail: Value) -> Value { codes(call, bytes, tail) }
    fn "ByteString.append"(call, left: &[u8], right: &[u8]) -> Value {
        call.reserve((left.len() + right.len()) / 4)?;
        Ok(call.bytes(&[left, right].concat()))
    }
    fn "ByteString.get"(call, bytes: &[u8], index: i64) -> i64 {
        let byte = between(bytes, index, index + 1).map(|byte| i64::from(byte[0]));
        Ok(byte.ok_or_else(|| out_of_bounds(call, "ByteString.get", &[index]))?)
    }
    fn "ByteString.slice"(call, bytes: &[u8], from: i64, to: i64) -> Value {
        let slice = between(bytes, from, to).ok_or_else(|| out_of_bounds(call, "ByteString.slice", &[from, to]))?;
        Ok(call.bytes(slice))
    }
    fn "ByteString.strchr"(call, bytes: &[u8], from: i64, wanted: char) -> Value {
        let rest = between(bytes, from, bytes.len() as i64);
        let rest = rest.ok_or_else(|| out_of_bounds(call, "ByteString.strchr", &[from]))?;
        let found = rest.iter().position(|byte| char::from(*byte) == wanted);
        Ok(found.map_or(Value::FALSE, |offset| Value::small(from + offset as i64)))
    }
}

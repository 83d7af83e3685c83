//! The modules `Coders` and `VirtualByteString`: between text and its bytes.

use super::bytes::codes;
use crate::library::builtin::builtins;
use crate::library::call::Call;
use crate::library::errors;
use crate::library::fault::Fault;
use crate::library::params::{Determined, Items, Param, part};
use crate::library::stop::Stop;
use crate::library::text::{self, OnlyBytes, Text};
use crate::store::{Atom, Value, atom};

const BYTE_ORDER_MARK: char = '\u{FEFF}';

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Encoding {
    Latin1,
    #[default]
    Utf8,
    Utf16,
    Utf32,
}

#[derive(Clone, Copy, Default)]
struct Coding {
    encoding: Encoding,
    is_little_endian: bool,
    has_mark: bool,
}

impl Coding {
    fn of(call: &mut Call, options: Items) -> Result<Self, Fault> {
        let mut coding = Self::default();
        for option in options.0 {
            match part::<Atom>(call, option, 2)?.text() {
                "latin1" | "iso8859_1" => coding.encoding = Encoding::Latin1,
                "utf8" => coding.encoding = Encoding::Utf8,
                "utf16" => coding.encoding = Encoding::Utf16,
                "utf32" => coding.encoding = Encoding::Utf32,
                "littleEndian" => coding.is_little_endian = true,
                "bigEndian" => coding.is_little_endian = false,
                "bom" => coding.has_mark = true,
                _ => return Err(Fault::Type(2, "Atom [latin1 utf8 utf16 utf32 littleEndian bigEndian bom]")),
            }
        }
        coding.has_mark &= coding.encoding != Encoding::Latin1;
        Ok(coding)
    }

    /// Turns a unit's big-endian bytes into this coding's, or back.
    fn ordered<const N: usize>(self, mut unit: [u8; N]) -> [u8; N] {
        if self.is_little_endian {
            unit.reverse();
        }
        unit
    }

    fn encode(self, mut text: String) -> Vec<u8> {
        if self.has_mark {
            text.insert(0, BYTE_ORDER_MARK);
        }
        match self.encoding {
            Encoding::Latin1 => text.chars().map(|character| character.try_into().unwrap_or(b'?')).collect(),
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16 => {
                text.encode_utf16().flat_map(|unit| self.ordered(unit.to_be_bytes())).collect()
            }
            Encoding::Utf32 => {
                text.chars().flat_map(|unit| self.ordered(u32::from(unit).to_be_bytes())).collect()
            }
        }
    }

    fn units<const N: usize>(self, bytes: &[u8]) -> Option<impl Iterator<Item = [u8; N]>> {
        let (units, rest) = bytes.as_chunks();
        rest.is_empty().then(|| units.iter().map(move |unit| self.ordered(*unit)))
    }

    /// If a mark is expected and is there, it decides the order of the bytes.
    fn decode(self, bytes: &[u8]) -> Option<String> {
        let unmarked = [false, true].into_iter().filter(|_| self.has_mark).find_map(|is_little_endian| {
            let coding = Self { is_little_endian, ..self };
            Some((coding, bytes.strip_prefix(&*coding.encode(String::new()))?))
        });
        let (coding, bytes) = unmarked.unwrap_or((self, bytes));
        match coding.encoding {
            Encoding::Latin1 => Some(bytes.iter().copied().map(char::from).collect()),
            Encoding::Utf8 => String::from_utf8(bytes.into()).ok(),
            Encoding::Utf16 => {
                char::decode_utf16(coding.units(bytes)?.map(u16::from_be_bytes)).map(Result::ok).collect()
            }
            Encoding::Utf32 => coding.units(bytes)?.map(u32::from_be_bytes).map(char::from_u32).collect(),
        }
    }
}

builtins! {
    fn "Coders.encode"(call, text: Text, options: Items) -> Value {
        let coding = Coding::of(call, options)?;
        call.reserve(text.0.len())?;
        Ok(call.bytes(&coding.encode(text.0)))
    }
    fn "Coders.decode"(call, bytes: OnlyBytes, options: Items) -> Value {
        let Some(text) = Coding::of(call, options)?.decode(&bytes.0) else {
            let bytes = call.bytes(&bytes.0);
            let cause = call.tuple(atom!("unicodeError"), &[atom!("invalid"), bytes]);
            return Err(Stop::Raise(errors::error(call, cause)).into());
        };
        text::string(call, &text)
    }

    #[applies]
    fn "VirtualByteString.is"(call, value: Determined) -> bool { Ok(OnlyBytes::read(call, value.0)?.is_some()) }
    fn "VirtualByteString.length"(_, bytes: OnlyBytes) -> usize { Ok(bytes.0.len()) }
    fn "VirtualByteString.toList"(call, bytes: OnlyBytes) -> Value { codes(call, &bytes.0, Value::NIL) }
    fn "VirtualByteString.toListWithTail"(call, bytes: OnlyBytes, tail: Value) -> Value { codes(call, &bytes.0, tail) }
    fn "VirtualByteString.toCompactByteString"(call, bytes: OnlyBytes) -> Value { Ok(call.bytes(&bytes.0)) }
}

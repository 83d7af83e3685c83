//! Paths as text without loss, so that an atom can name a file in a folder whose name is not UTF-8.

use std::path::{Path, PathBuf};

/// Each byte that is no UTF-8 stands as the private character this far above it. So do the bytes of such characters.
const ESCAPES: u32 = 0x10_FF00;

fn escaped_byte(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(ESCAPES)?).ok()
}

pub fn path_to_text(path: &Path) -> String {
    let escape = |byte: &u8| char::from_u32(ESCAPES + u32::from(*byte));
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            match escaped_byte(character) {
                Some(_) => {
                    text.extend(character.encode_utf8(&mut [0; 4]).as_bytes().iter().filter_map(escape))
                }
                None => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().filter_map(escape));
    }
    text
}

pub fn text_to_path(text: &str) -> PathBuf {
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match escaped_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    String::from_utf8_lossy(&bytes).into_owned().into()
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::ffi::OsStrExt;

    use super::*;

    #[test]
    fn any_path_comes_back_and_an_ordinary_one_reads_as_it_is() {
        for bytes in [&b"caf\xE9/a.oz"[..], "\u{10FFE9}".as_bytes(), b"\xF4\x8F\xBF"] {
            let path = Path::new(std::ffi::OsStr::from_bytes(bytes));
            assert_eq!(text_to_path(&path_to_text(path)), path);
        }
        assert_eq!(path_to_text(Path::new("café/界.oz")), "café/界.oz");
    }
}

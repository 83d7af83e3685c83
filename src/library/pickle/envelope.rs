//! What surrounds a pickle's body: the mark, the version, the sizes and the checksum.

use std::borrow::Cow;

use super::defect::{Defect, require};

/// No text starts like this, and a transfer that changes line ends or drops the top bit spoils it.
const MARK: &[u8] = b"\x89ozflow\n";
const VERSION: u32 = 1;

const PLAIN: u8 = 0;
const DEFLATED: u8 = 1;

/// What makes a pickled functor a command. Mozart writes the same lines.
pub const EXECUTABLE_HEADER: &[u8] = b"#!/bin/sh\nexec ozengine \"$0\" \"$@\"\n";
/// The mark of a file that starts with `#!` lies within this many bytes.
pub const MAX_HEADER: usize = 1024;

/// Level 0 leaves the body as it is, and 9 compresses it most.
pub fn seal(body: &[u8], level: u8) -> Vec<u8> {
    let (method, stored) = match level {
        0 => (PLAIN, Cow::Borrowed(body)),
        _ => (DEFLATED, miniz_oxide::deflate::compress_to_vec(body, level).into()),
    };
    let [body_size, stored_size] = [body.len(), stored.len()].map(|size| (size as u64).to_le_bytes());
    let mut bytes = [MARK, &VERSION.to_le_bytes(), &[method], &body_size, &stored_size, &stored].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

/// The bytes from the mark on, if they are meant to be a pickle.
pub fn marked(bytes: &[u8]) -> Option<&[u8]> {
    let header = if bytes.starts_with(b"#!") { &bytes[..bytes.len().min(MAX_HEADER)] } else { &[] };
    let later_lines = (1..=header.len()).filter(|start| header[start - 1] == b'\n');
    [0].into_iter().chain(later_lines).map(|start| &bytes[start..]).find(|rest| rest.starts_with(MARK))
}

fn take<const COUNT: usize>(rest: &mut &[u8]) -> Result<[u8; COUNT], Defect> {
    let (first, after) = rest.split_first_chunk().ok_or(Defect::Cut)?;
    *rest = after;
    Ok(*first)
}

/// The body, if it is whole and has at most `most_bytes`.
pub fn open(bytes: &[u8], most_bytes: usize) -> Result<Cow<'_, [u8]>, Defect> {
    let sealed = marked(bytes).ok_or(if MARK.starts_with(bytes) { Defect::Cut } else { Defect::Foreign })?;
    let rest = &mut &sealed[MARK.len()..];
    match u32::from_le_bytes(take(rest)?) {
        version if version > VERSION => return Err(Defect::Newer(version)),
        version => require(version > 0, "it has no version")?,
    }
    let [method] = take(rest)?;
    let mut size = || take(rest).map(|size| usize::try_from(u64::from_le_bytes(size)).unwrap_or(usize::MAX));
    let (body_size, stored_size) = (size()?, size()?);
    let stored = rest.split_off(..stored_size).ok_or(Defect::Cut)?;
    let checked = &sealed[..sealed.len() - rest.len()];
    require(u32::from_le_bytes(take(rest)?) == crc32fast::hash(checked), "its checksum is wrong")?;
    require(rest.is_empty(), "something follows its end")?;
    if body_size > most_bytes {
        return Err(Defect::TooLarge);
    }
    let body = match method {
        PLAIN => Some(stored.into()),
        DEFLATED => miniz_oxide::inflate::decompress_to_vec_with_limit(stored, body_size).ok().map(Cow::from),
        _ => None,
    };
    body.filter(|body| body.len() == body_size).ok_or(Defect::Damaged("its body cannot be unpacked"))
}

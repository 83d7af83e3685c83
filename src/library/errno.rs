//! What the system has refused, by C's number and words, which programs look for in an exception.

use std::io::{self, ErrorKind};

/// Windows has numbers of its own, and words in the user's language. These are those of its C library.
const ON_WINDOWS: [(ErrorKind, i32, &str); 9] = [
    (ErrorKind::NotFound, 2, "No such file or directory"),
    (ErrorKind::PermissionDenied, 13, "Permission denied"),
    (ErrorKind::AlreadyExists, 17, "File exists"),
    (ErrorKind::NotADirectory, 20, "Not a directory"),
    (ErrorKind::IsADirectory, 21, "Is a directory"),
    (ErrorKind::InvalidFilename, 22, "Invalid argument"),
    (ErrorKind::StorageFull, 28, "No space left on device"),
    (ErrorKind::BrokenPipe, 32, "Broken pipe"),
    (ErrorKind::DirectoryNotEmpty, 41, "Directory not empty"),
];

pub fn of(error: &io::Error) -> (i32, String) {
    if let Some((_, number, words)) =
        ON_WINDOWS.iter().find(|(kind, ..)| cfg!(windows) && *kind == error.kind())
    {
        return (*number, (*words).into());
    }
    let words = error.to_string();
    (error.raw_os_error().unwrap_or(0), words.split(" (os error").next().unwrap_or_default().into())
}

//! The files that URLs name.

use std::path::PathBuf;

use percent_encoding::percent_decode_str;
use url::Url;

/// The path that a URL names, unless it is of another scheme than `file`. Without a scheme it is a path.
pub fn local_path(url: &str) -> Option<PathBuf> {
    let Some(rest) = url.strip_prefix("file:") else { return (!url.contains("://")).then(|| url.into()) };
    // The standard has no relative file URLs, and would start them at the root.
    let relative = || percent_decode_str(rest.strip_prefix("//").unwrap_or(rest)).decode_utf8_lossy();
    Some(rest.starts_with('/').then(|| absolute(url)).flatten().unwrap_or_else(|| (*relative()).into()))
}

fn absolute(url: &str) -> Option<PathBuf> {
    // A file has no query and no fragment, so these are parts of its name.
    let mut url = url.replace('?', "%3F").replace('#', "%23").replace(' ', "%20");
    if cfg!(unix) {
        url = url.replace('\\', "%5C");
    }
    Url::parse(&url).ok()?.to_file_path().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_url_names_its_decoded_path() {
        let absolute: &[_] = match cfg!(windows) {
            true => &[
                ("file:///C:/a%20b", r"C:\a b"),
                ("file:///c%3A/a", r"c:\a"),
                (r"file://C:\a b/c", r"C:\a b\c"),
                ("file://host/share/a", r"\\host\share\a"),
            ],
            false => &[
                ("file:///a%20b/caf%C3%A9", "/a b/café"),
                ("file://localhost/a", "/a"),
                ("file:/a b#1?\\100% ", "/a b#1?\\100% "),
                ("file://folder/a", "folder/a"),
            ],
        };
        for (url, path) in [("file:../a%20b", "../a b"), ("a%20b", "a%20b")].iter().chain(absolute) {
            assert_eq!(local_path(url), Some(path.into()), "{url}");
        }
        assert_eq!(local_path("http://example.org/a"), None);
    }
}

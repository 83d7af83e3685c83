//! Which Mozart the library follows.

/// Which version of Mozart to follow where the two conflict. What Mozart 2 only adds is there in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Mozart 1.4, with files that hold UTF-8 text unless they are opened as `binary`.
    #[default]
    Mozart1,
    /// Files are read and written as bytes. Opening one for writing alone creates it, and empties it unless
    /// it is to be appended to. `OS.getDir` leaves out `.` and `..`.
    Mozart2,
}

//! Why bytes cannot be loaded as a pickle.

use std::fmt;

#[derive(Debug, PartialEq, Eq)]
pub enum Defect {
    /// They do not start with the mark.
    Foreign,
    /// They are of this later version of the format.
    Newer(u32),
    /// They refer to this name, which the library lacks.
    Lacks(String),
    Cut,
    Damaged(&'static str),
    TooLarge,
    TooDeep,
}

impl Defect {
    /// The atom by which a program can tell the defects apart.
    pub fn key(&self) -> &'static str {
        match self {
            Self::Foreign => "pickle:foreign",
            Self::Newer(_) | Self::Lacks(_) => "pickle:newer",
            Self::Cut | Self::Damaged(_) => "pickle:damaged",
            Self::TooLarge | Self::TooDeep => "pickle:limit",
        }
    }
}

/// As a clause about "it".
impl fmt::Display for Defect {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Foreign => out.write_str("it was not written by ozflow"),
            Self::Newer(version) => write!(out, "it is in format {version}, which needs a newer ozflow"),
            Self::Lacks(name) => write!(out, "it uses `{name}`, which needs a newer ozflow"),
            Self::Cut => out.write_str("it is cut short"),
            Self::Damaged(fault) => write!(out, "it is damaged: {fault}"),
            Self::TooLarge => out.write_str("it is too large for the memory limit"),
            Self::TooDeep => out.write_str("it holds code that is nested too deeply"),
        }
    }
}

/// Says what is wrong unless the condition holds.
pub fn require(holds: bool, fault: &'static str) -> Result<(), Defect> {
    if holds { Ok(()) } else { Err(Defect::Damaged(fault)) }
}

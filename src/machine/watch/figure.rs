//! A value in terms of store variables: what a trace writes after `x=`, and what its page draws.

use std::fmt;
use std::sync::Arc;

use super::step::{Mapping, Name};

#[derive(PartialEq, Eq, Hash)]
pub enum Figure {
    Variable(Name),
    /// What is shown without parts: a number, an atom, an object, or the `...` that ends a large value.
    Plain(String),
    /// A field has its feature, unless that is its position.
    Record {
        label: String,
        infix: Option<&'static str>,
        fields: Vec<(Option<String>, Figure)>,
    },
    Cell(Box<Figure>),
    /// `head` is `proc {$ X}`.
    Procedure {
        head: String,
        body: String,
        context: Arc<Mapping>,
    },
}

impl fmt::Display for Figure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Variable(name) => out.write_str(name),
            Self::Plain(text) => out.write_str(text),
            Self::Record { infix: Some(operator), fields, .. } => {
                let operand = |(index, (_, field)): (usize, &(_, Self))| match field {
                    Self::Record { infix: Some(_), .. } if *operator == "#" || index == 0 => {
                        format!("({field})")
                    }
                    _ => field.to_string(),
                };
                out.write_str(&fields.iter().enumerate().map(operand).collect::<Vec<_>>().join(operator))
            }
            Self::Record { label, fields, .. } => {
                let field = |(feature, field): &(Option<String>, Self)| match feature {
                    Some(feature) => format!("{feature}:{field}"),
                    None => field.to_string(),
                };
                write!(out, "{label}({})", fields.iter().map(field).collect::<Vec<_>>().join(" "))
            }
            Self::Cell(content) => write!(out, "<Cell {content}>"),
            Self::Procedure { head, body, context } => write!(out, "({head} {body} end, {context})"),
        }
    }
}

//! The options `--windows` and `--browse`, and what holds where they are not given.

use clap::{Args, ValueEnum};
use ozflow::Builder;

use super::terminal;

const VARIABLE: &str = "OZFLOW_WINDOWS";

#[derive(Args, Clone, Default)]
pub struct Windows {
    /// Where QTk's windows appear [default: $OZFLOW_WINDOWS, or else browser, but none with a seed]
    #[arg(long, value_enum, value_name = "WHERE")]
    windows: Option<Place>,
    /// Where Browse shows its values
    #[arg(long, value_enum, value_name = "WHERE", default_value_t)]
    browse: Browse,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Place {
    /// On a page in your web browser
    Browser,
    /// Nowhere: there is no server and no user
    None,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Browse {
    /// On standard output
    #[default]
    Text,
    /// In a window, as trees that fold
    Window,
}

impl Windows {
    /// An editor's user expects the Browser's window, if there is a screen for it.
    pub fn for_editor() -> Self {
        #[cfg(feature = "windows")]
        if crate::windows::has_screen() {
            return Self { windows: None, browse: Browse::Window };
        }
        Self::default()
    }

    pub fn connect(&self, builder: Builder, is_seeded: bool) -> Builder {
        match self.windows.or_else(place_in_environment).unwrap_or(if is_seeded {
            Place::None
        } else {
            Place::Browser
        }) {
            #[cfg(feature = "windows")]
            Place::Browser => {
                builder.display(crate::windows::WebPage::default(), self.browse == Browse::Window)
            }
            _ => builder,
        }
    }
}

fn place_in_environment() -> Option<Place> {
    let word = std::env::var_os(VARIABLE).filter(|word| !word.is_empty())?;
    let warn = |_| {
        terminal::say(&format!("warning: {VARIABLE} is ignored, since it is neither `browser` nor `none`\n"))
    };
    Place::from_str(&word.to_string_lossy(), true).map_err(warn).ok()
}

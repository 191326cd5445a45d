//! Turns the address of one of the program's calls into its file and line, or else its function or library.

use std::path::{Path, PathBuf};

use addr2line::Loader;
use diagnostics::{Context, Diagnostic, Source, Span, limits};
use rustc_hash::FxHashMap;

use crate::names;

/// The place in the program from which a call was made.
#[derive(Clone, PartialEq)]
pub struct Site {
    pub module: PathBuf,
    /// The address to which the call returns, from where the module was loaded.
    pub offset: u64,
}

pub enum Place {
    Line(Span),
    /// A function and its module, or only a module.
    Caller(String),
}

impl Place {
    pub fn brief(&self) -> String {
        match self {
            Self::Line(span) => span.brief(),
            Self::Caller(caller) => caller.clone(),
        }
    }

    pub fn mark(self, diagnostic: Diagnostic) -> Diagnostic {
        match self {
            Self::Line(span) => diagnostic.at(&span),
            Self::Caller(caller) => diagnostic.in_context(Context::CalledFrom(caller)),
        }
    }
}

/// The debug information of each module, once it has been needed.
#[derive(Default)]
pub struct Symbols(FxHashMap<PathBuf, Option<Loader>>);

/// Returns a line of a source file. If the file is not on this machine, the span has its name and number but no text.
fn line_of(file: &str, line: usize) -> Span {
    let path = Path::new(file);
    let path = std::env::current_dir()
        .ok()
        .and_then(|here| path.strip_prefix(here).ok())
        .unwrap_or(path);
    let source = files::read_text(path, limits::TEXT_BYTES).ok();
    let text = source
        .as_ref()
        .and_then(|source| source.text.lines().nth(line - 1))
        .unwrap_or_default();
    Source::excerpt(path, line, text).span(0..0).whole_line()
}

impl Symbols {
    pub fn place_of(&mut self, site: &Site) -> Place {
        let module = names::one_line(
            &site
                .module
                .file_name()
                .unwrap_or_default()
                .to_string_lossy(),
        );
        let loader = self.0.entry(site.module.clone()).or_insert_with(|| {
            site.module
                .is_file()
                .then(|| Loader::new(&site.module).ok())
                .flatten()
        });
        let Some(loader) = loader else {
            return Place::Caller(module);
        };

        // The byte before the return address lies in the call itself.
        let address = loader
            .relative_address_base()
            .wrapping_add(site.offset)
            .wrapping_sub(1);
        match loader.find_location(address).ok().flatten() {
            Some(addr2line::Location {
                file: Some(file),
                line: Some(line @ 1..),
                ..
            }) => Place::Line(line_of(file, line as usize)),
            _ => Place::Caller(match loader.find_symbol(address) {
                Some(symbol) => format!(
                    "`{}` in {module}",
                    names::one_line(&addr2line::demangle_auto(symbol.into(), None))
                ),
                None => module,
            }),
        }
    }
}

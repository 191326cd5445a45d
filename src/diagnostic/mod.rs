//! A problem as data: its code, place, message and help. `print` turns it into text or JSON.

mod code;
mod print;
mod report;
mod source;
mod wording;

pub use code::{Code, Severity};
pub use print::Coloring;
pub use report::{Report, Topic};
pub use source::{Source, Span};
pub use wording::{counted, nearest, rounded};

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// One problem, in the words that the user reads. Its code mostly decides its severity.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    /// What is wrong, in lower case and with no full stop.
    pub message: String,
    /// Where, in one of the user's own files.
    pub span: Option<Span>,
    /// What to do about it.
    pub help: Option<String>,
    /// How many instances of the problem this stands for.
    pub count: u64,
    /// Whether it is the shaders' fault whatever a scene gives them, though others of its code are not.
    pub is_certain: bool,
    /// Whether it may well be meant here, and so is a note whatever its code.
    pub is_minor: bool,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            span: None,
            help: None,
            count: 1,
            is_certain: false,
            is_minor: false,
        }
    }

    /// Gives it a place, unless it has one.
    pub fn at(mut self, span: &Span) -> Self {
        self.span.get_or_insert_with(|| span.clone());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Suggests the nearest of `names` as the help, if one is near enough to be a slip.
    pub fn suggest<'a>(self, wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        let most_edits = (wrong.len() / 3).max(1);
        match nearest(wrong, names) {
            Some(near) if near.edits <= most_edits => {
                self.help(format!("did you mean `{}`?", near.name))
            }
            _ => self,
        }
    }

    pub fn certain(mut self) -> Self {
        self.is_certain = true;
        self
    }

    pub fn times(mut self, count: u64) -> Self {
        self.count = count;
        self
    }

    pub fn severity(&self) -> Severity {
        if self.is_minor {
            Severity::Note
        } else {
            self.code.severity()
        }
    }
}

/// For the results of steps that do not know which line of the user's they serve.
pub trait Locate {
    /// Gives the problem, if there is one, a place, unless it has one.
    fn at(self, span: &Span) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, span: &Span) -> Self {
        self.map_err(|problem| problem.at(span))
    }
}

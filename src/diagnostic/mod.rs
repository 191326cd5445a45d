//! A problem as data: its code, place, message and help. `print` turns it into text or JSON.

mod code;
mod print;
mod source;

pub use code::{Code, Severity};
use rustc_hash::FxHashMap;
pub use source::{Source, Span};

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
    /// How many instances of the problem this stands for.
    pub count: u64,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            span: None,
            help: None,
            count: 1,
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
        match nearest(wrong, names) {
            Some((name, distance)) if distance <= (wrong.len() / 3).max(1) => {
                self.help(format!("did you mean `{name}`?"))
            }
            _ => self,
        }
    }

    pub fn times(mut self, count: u64) -> Self {
        self.count = count;
        self
    }

    pub fn severity(&self) -> Severity {
        self.code.severity()
    }
}

/// The name that the fewest edits lead to, whatever its letter case, and the number of edits.
pub fn nearest<'a>(
    wrong: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<(&'a str, usize)> {
    let wrong: String = wrong.to_lowercase().chars().take(100).collect();
    let distances = names
        .into_iter()
        .map(|name| (name, strsim::osa_distance(&wrong, &name.to_lowercase())));
    distances.min_by_key(|&(name, distance)| (distance, name))
}

/// `1 patch`, `2 patches`.
pub fn counted(count: u64, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "vertex") => format!("{count} vertices"),
        (_, "patch") => format!("{count} patches"),
        _ => format!("{count} {noun}s"),
    }
}

/// A number to about four significant digits, with no trailing zeros.
pub fn rounded(number: f64) -> String {
    if number == 0.0 || !number.is_finite() {
        return format!("{}", number + 0.0);
    }
    if !(1e-4..1e7).contains(&number.abs()) {
        return format!("{number:.1e}");
    }
    let scale = 10f64.powi((3 - number.abs().log10().floor() as i32).max(0));
    format!("{}", (number * scale).round() / scale)
}

/// The problems found so far. Repeats of one problem become one entry with a count.
#[derive(Clone, Debug, Default)]
pub struct Report {
    entries: Vec<Diagnostic>,
    index: FxHashMap<(Code, String), usize>,
}

impl Report {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let file = diagnostic.span.as_ref().map(Span::file).unwrap_or_default();
        // The same words about the same file are one problem; compile errors keep a line each.
        let line = diagnostic
            .span
            .as_ref()
            .filter(|_| diagnostic.code == Code::GlslCompile)
            .map(Span::line);
        self.merge(format!("{file}{line:?}{}", diagnostic.message), diagnostic);
    }

    /// Adds a problem, or only its count if the report has one of the same code and `key`.
    pub fn merge(&mut self, key: String, diagnostic: Diagnostic) {
        let at = *self
            .index
            .entry((diagnostic.code, key))
            .or_insert(self.entries.len());
        match self.entries.get_mut(at) {
            Some(first) => first.count += diagnostic.count,
            None => self.entries.push(diagnostic),
        }
    }

    /// The value, or `None` with the problem reported.
    pub fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|problem| self.push(problem)).ok()
    }

    pub fn extend(&mut self, other: Report) {
        other
            .entries
            .into_iter()
            .for_each(|diagnostic| self.push(diagnostic));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.entries.iter()
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.iter()
            .filter(|diagnostic| diagnostic.severity() == severity)
            .count()
    }

    pub fn has_errors(&self) -> bool {
        self.count(Severity::Error) > 0
    }

    pub fn has(&self, code: Code) -> bool {
        self.iter().any(|diagnostic| diagnostic.code == code)
    }
}

impl From<Diagnostic> for Report {
    fn from(diagnostic: Diagnostic) -> Self {
        let mut report = Self::default();
        report.push(diagnostic);
        report
    }
}

//! One entry of a report: a finding, its place, and how it came to light.

use super::finding::{Facts, Failure, Kind, Scope};
use super::{Code, Context, Finding, Reproduction, Severity, Span, Words, similar_name};

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Another finding that probably causes this one.
#[derive(Clone, Debug)]
pub struct Cause {
    pub code: Code,
    pub span: Option<Span>,
}

/// A problem to report to the user.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub finding: Box<Finding>,
    /// Where it is, in one of the user's own files.
    pub span: Option<Span>,
    /// How many instances of the problem this entry stands for.
    pub count: u64,
    /// Innermost first.
    pub contexts: Vec<Context>,
    pub cause: Option<Box<Cause>>,
    pub reproduction: Option<Box<Reproduction>>,
    /// Advice from the step that met the problem. It replaces the finding's own.
    advice: Option<String>,
}

/// Two diagnostics with equal keys are instances of one problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct MergeKey {
    code: Code,
    kind: Kind,
    subject: Option<String>,
    contexts: Vec<Context>,
    file: Option<String>,
    line: Option<usize>,
}

impl<T: Into<Finding>> From<T> for Diagnostic {
    /// A finding with no place yet. A caller that knows the place adds it with [`Diagnostic::at`].
    fn from(finding: T) -> Self {
        Self {
            finding: Box::new(finding.into()),
            span: None,
            count: 1,
            contexts: Vec::new(),
            cause: None,
            reproduction: None,
            advice: None,
        }
    }
}

impl Diagnostic {
    pub fn new(finding: impl Into<Finding>, span: &Span) -> Self {
        Self::from(finding).at(span)
    }

    /// An error that ends the work in hand, and that no code needs to know more about than its code.
    pub fn error(code: Code, message: impl Into<String>) -> Self {
        debug_assert_eq!(
            code.severity(),
            Severity::Error,
            "{code:?} needs a typed finding"
        );
        Self::from(Failure::Other {
            code,
            message: message.into(),
            subject: None,
        })
    }

    /// An error about one of several things at the same place, which `subject` tells apart.
    pub fn error_about(code: Code, subject: &str, message: impl Into<String>) -> Self {
        Self::from(Failure::Other {
            code,
            message: message.into(),
            subject: Some(subject.to_owned()),
        })
    }

    /// Sets its place, unless it already has one.
    pub fn at(mut self, span: &Span) -> Self {
        self.span.get_or_insert_with(|| span.clone());
        self
    }

    /// Says what to do about an error.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.advice = Some(help.into());
        self
    }

    /// Replaces the help with "did you mean", if `wrong` looks like a misspelling of one of `names`.
    pub fn suggest<'a>(self, wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        match similar_name(wrong, names) {
            Some(name) => self.help(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn times(mut self, count: u64) -> Self {
        self.count = count;
        self
    }

    pub fn in_context(mut self, context: Context) -> Self {
        self.contexts.push(context);
        self
    }

    pub fn shown_by(mut self, command: Reproduction) -> Self {
        self.reproduction = Some(Box::new(command));
        self
    }

    pub fn code(&self) -> Code {
        self.contexts
            .iter()
            .fold(self.finding.code(), |code, context| context.code(code))
    }

    /// Whether it may well be intended here, and so is only a note whatever its code.
    pub fn is_minor(&self) -> bool {
        let is_lost_draw = |context: &Context| matches!(context, Context::LostDraw { .. });
        self.finding.is_minor() || self.contexts.iter().any(is_lost_draw)
    }

    pub fn severity(&self) -> Severity {
        if self.is_minor() {
            Severity::Note
        } else {
            self.code().severity()
        }
    }

    /// Whether other values, vertices or textures could fix it, with no change to the shaders.
    pub fn depends_on_scene(&self) -> bool {
        self.code().depends_on_scene() && !self.finding.happens_in_any_scene()
    }

    /// The other places that take part in the problem, its cause's first.
    pub fn related(&self) -> Vec<&Span> {
        let of_cause = self.cause.iter().filter_map(|cause| cause.span.as_ref());
        of_cause.chain(self.finding.related()).collect()
    }

    /// Whether `other` is the same problem, perhaps in another frame and with other figures.
    pub fn is_same_problem(&self, other: &Self) -> bool {
        let file = |diagnostic: &Self| diagnostic.span.as_ref().map(Span::file);
        let line = |diagnostic: &Self| diagnostic.span.as_ref().map(Span::line);
        // These point at whichever tessellation level shows the problem first, which varies by frame.
        let line_varies = matches!(
            self.code(),
            Code::CrackLevels | Code::LevelUnwritten | Code::PatchDiscarded
        );
        self.code() == other.code()
            && file(self) == file(other)
            && (line_varies || line(self) == line(other))
    }

    /// `None` for an error with no place or subject, which nothing can be known to repeat.
    pub(super) fn merge_key(&self) -> Option<MergeKey> {
        let identity = self.finding.identity();
        let span = self.span.as_ref();
        let (subject, line) = match identity.scope {
            Scope::File => (identity.subject, None),
            Scope::Line => (identity.subject, span.map(Span::line)),
            Scope::MarkedText => (Some(span?.text().to_owned()), None),
        };
        Some(MergeKey {
            code: self.code(),
            kind: self.finding.kind(),
            subject,
            contexts: self.contexts.clone(),
            file: span.map(Span::file),
            line,
        })
    }

    pub fn message(&self) -> String {
        self.words().message
    }

    /// The message and the help. The help of a symptom points to its cause instead.
    pub fn words(&self) -> Words {
        let mut code = self.finding.code();
        let mut words = self.finding.words();
        if self.advice.is_some() {
            words.help.clone_from(&self.advice);
        }
        for context in &self.contexts {
            words = context.words(words, code);
            code = context.code(code);
        }
        if let Some(Cause { code, span }) = self.cause.as_deref() {
            let place = span
                .as_ref()
                .map(|span| format!(" at {}", span.brief()))
                .unwrap_or_default();
            words.help = Some(format!(
                "this is likely an effect of `{}`{place}: fix that first",
                code.name()
            ));
        }
        words
    }

    /// The message and the help, for a reader who has a shell: the help ends with the command that
    /// shows the problem.
    pub fn words_with_command(&self) -> Words {
        let mut words = self.words();
        if self.cause.is_none()
            && let (Some(help), Some(command)) = (&mut words.help, &self.reproduction)
        {
            *help += &format!("\nsee it with `{command}`");
        }
        words
    }
}

/// Adds a place to the error of a step that does not know which of the user's lines it serves.
pub trait Locate {
    /// Sets the error's place, unless it already has one.
    fn at(self, span: &Span) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, span: &Span) -> Self {
        self.map_err(|problem| problem.at(span))
    }
}

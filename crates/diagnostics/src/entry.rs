//! One entry of a report: a finding, its source location, and the circumstances in which it was found.
//!
//! A *finding* is a problem as plain data. A `Diagnostic` wraps it, and derives its code, severity and text from the
//! finding and its contexts.

use super::finding::{Facts, Failure, Kind, Scope};
use super::{
    Code, Context, Finding, Reproduction, Severity, Span, Words, only_similar_name, similar_name,
};
use crate::finding::Identity;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// Another finding that probably causes this one.
#[derive(Clone, Debug)]
pub struct Cause {
    pub code: Code,
    pub span: Option<Span>,
}

/// A misspelt name, and the only one that it is close to.
#[derive(Clone, Debug)]
pub struct Correction {
    pub wrong: String,
    pub meant: String,
}

/// The results of a draw that a faulty value flows to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reach {
    pub levels: bool,
    pub position: bool,
    pub color: bool,
}

/// The draw in which a problem was found.
#[derive(Clone, Debug, PartialEq)]
pub struct DrawOrigin {
    /// The draw's position among the scene's draws.
    pub index: usize,
    /// A patch that has the problem, counted across the draw's instances.
    pub patch: Option<u32>,
    /// The draw's line in the scene.
    pub line: usize,
    /// The name of its program.
    pub program: String,
    /// The name of its pass.
    pub pass: Option<String>,
    /// Whether the scene has other draws, so that a message must say which this is.
    pub is_one_of_several: bool,
}

impl std::fmt::Display for DrawOrigin {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "the draw on line {}", self.line)?;
        if !self.program.is_empty() {
            write!(out, ", of `{}`", self.program)?;
        }
        self.pass
            .iter()
            .try_for_each(|pass| write!(out, ", in the pass `{pass}`"))
    }
}

/// A problem to report to the user.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub finding: Box<Finding>,
    /// The location of the problem in one of the user's files.
    pub span: Option<Span>,
    /// How many instances of the problem this entry stands for.
    pub count: u64,
    /// The circumstances in which the problem was found, innermost first.
    pub contexts: Vec<Context>,
    pub cause: Option<Box<Cause>>,
    /// The first draw that has the problem, if it belongs to a draw.
    pub draw: Option<Box<DrawOrigin>>,

    /// Where the faulty value goes, for a problem with one value in a shader.
    pub reach: Option<Reach>,
    /// A command line that shows the problem.
    pub reproduction: Option<Box<Reproduction>>,
    /// Help text from the code that raised the problem. It overrides the finding's own help.
    advice: Option<Box<str>>,
    pub correction: Option<Box<Correction>>,
}

/// Two diagnostics with equal keys are instances of one problem.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct MergeKey {
    code: Code,
    kind: Kind,
    /// The name that the problem is about, such as a uniform's, or else the text that its span marks.
    subject: Option<String>,
    contexts: Vec<Context>,
    file: Option<String>,
    line: Option<usize>,
}

impl<T: Into<Finding>> From<T> for Diagnostic {
    /// Creates a diagnostic with no location. A caller that knows the location adds it with [`Diagnostic::at`].
    fn from(finding: T) -> Self {
        Self {
            finding: Box::new(finding.into()),
            span: None,
            count: 1,
            contexts: Vec::new(),
            cause: None,
            draw: None,
            reach: None,
            reproduction: None,
            advice: None,
            correction: None,
        }
    }
}

impl Diagnostic {
    pub fn new(finding: impl Into<Finding>, span: &Span) -> Self {
        Self::from(finding).at(span)
    }

    /// Creates an error from a code and a message. Use this for errors whose details no caller needs to inspect.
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

    /// Creates an error about `subject`, a name such as a setting's. It is merged only with errors about the same name.
    pub fn error_about(code: Code, subject: &str, message: impl Into<String>) -> Self {
        Self::from(Failure::Other {
            code,
            message: message.into(),
            subject: Some(subject.to_owned()),
        })
    }

    /// Sets the diagnostic's location, unless it already has one.
    pub fn at(mut self, span: &Span) -> Self {
        self.span.get_or_insert_with(|| span.clone());
        self
    }

    /// Sets the help text, which says how to fix the problem.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.advice = Some(help.into().into());
        self
    }

    /// Replaces the help with "did you mean", if `wrong` looks like a misspelling of one of `names`.
    pub fn suggest<'a>(self, wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        let names: Vec<&str> = names.into_iter().collect();
        match similar_name(wrong, names.iter().copied()) {
            Some(name) => self
                .help(format!("did you mean `{name}`?"))
                .correcting(wrong, &names),
            None => self,
        }
    }

    /// Records the correction of `wrong`, if it is a misspelling of exactly one of `names`.
    pub fn correcting(mut self, wrong: &str, names: &[&str]) -> Self {
        self.correction = only_similar_name(wrong, names).map(|meant| {
            Box::new(Correction {
                wrong: wrong.to_owned(),
                meant,
            })
        });
        self
    }

    /// Sets the number of instances of the problem that this entry stands for.
    pub fn times(mut self, count: u64) -> Self {
        self.count = count;
        self
    }

    pub fn in_context(mut self, context: Context) -> Self {
        self.contexts.push(context);
        self
    }

    /// Marks the problem as belonging to a draw, unless it already belongs to one.
    pub fn in_draw(mut self, draw: DrawOrigin) -> Self {
        self.draw.get_or_insert_with(|| Box::new(draw));
        self
    }

    /// Names a patch that has the problem, which must already belong to a draw.
    pub fn in_patch(mut self, patch: usize) -> Self {
        if let Some(draw) = &mut self.draw {
            draw.patch = Some(patch as u32);
        }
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

    /// Whether the problem may well be intentional, in which case it is reported as a note whatever its code.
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

    /// Whether different uniform values, vertices or textures could fix the problem, with no change to the shaders.
    pub fn depends_on_scene(&self) -> bool {
        self.code().depends_on_scene() && !self.finding.happens_in_any_scene()
    }

    /// Returns the other locations involved in the problem, starting with that of its cause.
    pub fn related(&self) -> Vec<&Span> {
        let of_cause = self.cause.iter().filter_map(|cause| cause.span.as_ref());
        of_cause.chain(self.finding.related()).collect()
    }

    /// Whether this problem can be what causes `effect`: it is of a kind that does, in the same program, and its value
    /// flows to what `effect` is about.
    pub(super) fn explains(&self, effect: &Self) -> bool {
        let is_of_other_program = matches!((&self.draw, &effect.draw), (Some(own), Some(other)) if own.program != other.program);
        let flows_there = self.reach.is_none_or(|reach| match effect.code() {
            Code::LevelUnwritten
            | Code::PatchDiscarded
            | Code::CrackLevels
            | Code::LevelClamped => reach.levels,
            Code::NanOutput | Code::Invisible => reach.color || reach.position,
            _ => reach.position,
        });
        self.code().effects().contains(&effect.code()) && !is_of_other_program && flows_there
    }

    /// Whether `other` is the same problem, possibly in another frame and with different numbers.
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

    /// Returns the key by which duplicates are merged. Returns `None` for a finding that is identified by the text that
    /// it marks but has no location, which is never merged.
    pub(super) fn merge_key(&self) -> Option<MergeKey> {
        // One fallback fixes every line that the driver refused for the same reason, so those make one note.
        let is_avoided = |context: &Context| matches!(context, Context::AvoidedBy(_));
        let identity = if self.contexts.iter().any(is_avoided) {
            Identity::FILE
        } else {
            self.finding.identity()
        };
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

    /// Returns the message and the help. If the problem has a likely cause, the help points to that instead.
    pub fn words(&self) -> Words {
        let mut code = self.finding.code();
        let mut words = self.finding.words();
        if let Some(advice) = &self.advice {
            words.help = Some(advice.to_string());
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

    /// Returns the message and the help for command-line output, where the help ends with a command that shows the
    /// problem.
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

/// Adds a source location to an error from code that does not know which of the user's lines is responsible.
pub trait Locate {
    /// Sets the error's location, unless it already has one.
    fn at(self, span: &Span) -> Self;
}

impl<T> Locate for Result<T> {
    fn at(self, span: &Span) -> Self {
        self.map_err(|problem| problem.at(span))
    }
}

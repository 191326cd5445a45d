//! Errors that abort the current operation.

use super::facts::{Facts, Identity};
use super::unused_data::TexelBuffer;
use crate::Code;
use crate::Words;

/// An error that aborts the current operation. An error has a variant of its own only if some code needs its details;
/// the rest use `Other`.
#[derive(Clone, Debug)]
pub enum Failure {
    /// `--set` or a `Case` names something that the scene does not have. `settings` lists what it does have: the values
    /// that the user can change.
    UnknownSetting {
        name: String,
        settings: Vec<String>,
        similar: Option<String>,
        /// Whether the name is in a `Case`, where the problem is only a warning.
        is_in_case: bool,
    },
    /// The driver rejects an instrumented copy of a program that it accepted. The copy is the user's program with code
    /// added to inspect it.
    CopyRefused { log: String },
    /// A buffer is shorter than the texture that is made from it.
    TexelBufferTooShort(TexelBuffer),
    Other {
        code: Code,
        message: String,
        /// The name that the error is about, if its location alone does not identify it.
        subject: Option<String>,
    },
}

impl Facts for Failure {
    fn code(&self) -> Code {
        match self {
            Self::UnknownSetting {
                is_in_case: true, ..
            } => Code::UnknownUniform,
            Self::UnknownSetting { .. } => Code::Usage,
            Self::CopyRefused { .. } => Code::Driver,
            Self::TexelBufferTooShort(_) => Code::BadArgument,
            Self::Other { code, .. } => *code,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::UnknownSetting { name, .. } => Identity::name_in_file(name),
            Self::CopyRefused { log } => Identity::name_in_file(log),
            Self::Other {
                code: Code::GlslCompile,
                subject,
                ..
            } => Identity::name_on_line(subject.as_deref().unwrap_or_default()),
            Self::Other {
                subject: Some(subject),
                ..
            } => Identity::name_in_file(subject),
            Self::TexelBufferTooShort(_) | Self::Other { .. } => Identity::MARKED_TEXT,
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::UnknownSetting {
                name,
                settings,
                similar,
                ..
            } => {
                let help = if settings.is_empty() {
                    "it has no settings".into()
                } else {
                    format!("its settings: {}", settings.join(", "))
                };
                Words::new(format!("the scene has no setting called `{name}`"), help)
                    .or_suggest(similar)
            }
            Self::CopyRefused { log } => Words::new(
                format!("this draw's shaders cannot be inspected: {log}"),
                "inspection adds outputs to them, and they may already use as many as the driver allows",
            ),
            Self::TexelBufferTooShort(sizes) => sizes.mismatch(),
            Self::Other { message, .. } => Words {
                message: message.clone(),
                help: None,
            },
        }
    }
}

//! Mistakes found by static analysis of a program's source, before anything is drawn.

use gl_types::{Domain, Stage};

use super::facts::{Facts, Identity};
use crate::Code;
use crate::Words;
use crate::counted;

/// What sets the number of vertices in the patch that a stage reads.
#[derive(Clone, Copy, Debug)]
pub enum PatchSizeSource {
    Draw,
    ControlShader,
}

/// The reason why an input is unwritten, which selects the help text.
#[derive(Clone, Debug)]
pub enum UnwrittenInput {
    /// The previous stage declares no matching output.
    Undeclared { similar: Option<String> },
    /// An earlier stage writes the value, but the previous stage does not pass it on.
    Skipped { writer: Stage },
    /// The input is a built-in variable, which the previous stage must set.
    BuiltIn,
    /// The input is a member of a block that both stages declare.
    BlockMember,
}

/// A mistake found by static analysis of a program's source.
#[derive(Clone, Debug)]
pub enum ShaderText {
    /// The stage `consumer` reads an input that `producer`, the stage before it, never writes.
    UnmatchedInput {
        name: String,
        consumer: Stage,
        producer: Stage,
        how: UnwrittenInput,
    },
    /// A stage reads a vertex beyond the end of its patch.
    PatchIndex {
        stage: Stage,
        index: i64,
        patch_size: u32,
        source: PatchSizeSource,
    },
    /// The evaluation shader reads `gl_TessCoord.z` in a domain where it is always 0.
    TessCoordZ { domain: Domain },
    /// A shader is given as the stage `given`, but `evidence` shows that it is of the stage `actual`.
    WrongStage {
        given: Stage,
        actual: Stage,
        evidence: String,
    },
}

impl Facts for ShaderText {
    fn code(&self) -> Code {
        match self {
            Self::UnmatchedInput { .. } => Code::UnmatchedInput,
            Self::PatchIndex { .. } => Code::PatchIndex,
            Self::TessCoordZ { .. } => Code::TessCoordZ,
            Self::WrongStage { .. } => Code::StagesSwapped,
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::UnmatchedInput { name, consumer, .. } => {
                Identity::name_in_file(format!("{consumer:?} {name}"))
            }
            Self::PatchIndex { stage, .. } => Identity::name_in_file(stage.noun()),
            Self::TessCoordZ { .. } | Self::WrongStage { .. } => Identity::FILE,
        }
    }

    fn words(&self) -> Words {
        match self {
            Self::UnmatchedInput {
                name,
                consumer,
                producer,
                how,
            } => {
                let before = producer.noun();
                let message = format!(
                    "the {} reads `{name}`, but the {before} never writes it",
                    consumer.noun()
                );
                match how {
                    UnwrittenInput::Undeclared { similar } => Words::new(
                        message,
                        format!("declare it `out` in the {before}, and give it a value there"),
                    )
                    .or_suggest(similar),
                    UnwrittenInput::Skipped { writer } => Words::new(
                        message,
                        format!(
                            "the {} does, but values do not skip a stage: pass it on in the {before}",
                            writer.noun()
                        ),
                    ),
                    UnwrittenInput::BuiltIn => Words::new(
                        message,
                        format!(
                            "values do not skip a stage: set `{}` in the {before}",
                            producer.output_named(name)
                        ),
                    ),
                    UnwrittenInput::BlockMember => {
                        Words::new(message, format!("give it a value in the {before}"))
                    }
                }
            }
            Self::PatchIndex {
                stage,
                index,
                patch_size,
                source,
            } => {
                let message = format!(
                    "the {} reads vertex {index} of a patch that has {}, 0 to {}",
                    stage.noun(),
                    counted((*patch_size).into(), "vertex"),
                    patch_size - 1
                );
                let source = match source {
                    PatchSizeSource::Draw => "`NumPatchVertices`",
                    PatchSizeSource::ControlShader => "the control shader's `layout(vertices = …)`",
                };
                Words::new(
                    message,
                    format!("correct the index, or the size that {source} gives"),
                )
            }
            Self::WrongStage {
                given,
                actual,
                evidence,
            } => Words::new(
                format!(
                    "this is given as the {}, but `{evidence}` belongs in the {}",
                    given.noun(),
                    actual.noun()
                ),
                format!("name this file with `{}`", actual.command()),
            ),
            Self::TessCoordZ { domain } => Words::new(
                format!("`gl_TessCoord.z` is always 0 for {}", domain.name()),
                "use `gl_TessCoord.x` and `.y`; only `triangles` has a third coordinate",
            ),
        }
    }
}

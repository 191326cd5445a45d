//! Executes a scene's commands in order, tracking the state that applies to each draw.
//!
//! `table` has a row for each command, which names the function that parses it. Those functions are grouped
//! into modules by topic, and each receives the `Parser` and its own `Line`. If one returns `Err`, its line
//! is skipped; the diagnostic's code determines whether that is an error or only a warning.

mod blending;
mod buffers;
mod cameras;
mod capabilities;
mod cases;
mod clears;
mod depth_stencil;
mod draws;
mod frame;
mod framebuffers;
mod immediate;
mod line;
mod named_textures;
mod pairs;
mod passes;
mod programs;
mod raster;
mod shapes;
mod state;
pub(super) mod table;
mod texture_parameters;
mod textures;
mod transfers;
mod transforms;
mod uniforms;
mod vertices;
mod viewports;
mod words;

use std::sync::Arc;

use diagnostics::finding::SceneText;
use diagnostics::{Diagnostic, Report, Result, Source};
use line::Line;
use state::Parser;
pub use vertices::MODES;
use words::WordReader;

use super::{Scene, lexer};

/// Parses a scene. Problems are added to `report`, and parsing continues after them.
pub fn parse(source: &Arc<Source>, report: &mut Report) -> Scene {
    let mut parser = Parser::new(source);
    cameras::declare_all(&mut parser);
    for words in lexer::commands(&source.text) {
        let reader = WordReader { source, report };
        let span = reader.span(&words);
        if let Err(problem) = run_command(&mut parser, reader, &words) {
            report.push(problem.at(&span));
        }
        parser.note_state_change(span);
    }

    vertices::close_forgotten_begin(&mut parser, report);
    programs::finish(&mut parser, report);
    passes::finish(&parser, report);
    draws::finish(&parser, report);
    cameras::finish(&mut parser);
    framebuffers::finish(&mut parser);
    clears::add_first_clear(&mut parser);
    parser.scene.written = parser.scene.find_written();
    cases::check_names(&parser.scene, report);
    parser.scene
}

/// Parses one command, and then warns about any arguments beyond those in its signature.
fn run_command<'a>(
    parser: &mut Parser,
    reader: WordReader<'a>,
    words: &'a [&'a str],
) -> Result<()> {
    let Some(command) = table::find(words[0]) else {
        return Err(unknown_command(reader.source, words));
    };
    let mut line = Line::new(reader, command.signature, words);
    (command.parse)(parser, &mut line)?;

    let signature = command.signature;
    if let Some(capacity) = signature.capacity() {
        let mut arguments = lexer::without_brackets(&words[1..]);
        arguments.retain(|word| *word != ";");

        // `Perspective` with the four arguments of `gluPerspective` has already had a more specific warning.
        let is_of_glu = signature.name.starts_with("Persp") && arguments.len() == 4;
        if !is_of_glu && let Some(extra) = arguments.get(capacity..) {
            line.reader
                .note_extra(extra, &format!("the command is `{signature}`"));
        }
    }

    Ok(())
}

fn unknown_command(source: &Arc<Source>, words: &[&str]) -> Diagnostic {
    let name = words[0];
    let looks_like_setting = matches!(words.get(1), Some(&("<" | "{")));
    let nearest = diagnostics::nearest(name, table::names()).map_or("", |near| near.name);
    let finding = SceneText::UnknownCommand {
        name: name.to_owned(),
        nearest: nearest.to_owned(),
        looks_like_setting,
    };
    Diagnostic::new(finding, &source.span_of(name))
}

//! Commands about the frame as a whole.

use diagnostics::{Locate, Result, limits};

use super::line::Line;
use super::state::Parser;
use crate::lexer;

pub fn window_size(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [width, height] = line.numbers_or_defaults();
    limits::check_picture(width.into(), height.into())?;
    parser.scene.size = [width as u32, height as u32];
    Ok(())
}

pub fn background(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.scene.background = line.numbers_or_defaults();
    Ok(())
}

pub fn samples(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.scene.frame_format.samples = line.required_number("number of samples")? as u32;
    parser.scene.samples_line = Some(line.span.clone());
    Ok(())
}

/// Parses `Pass`. With no name, later draws are in no pass.
pub fn pass(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.pass = line
        .unless_bare(|line| line.required_name("pass"))?
        .map(Into::into);
    Ok(())
}

pub fn timer(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.scene.timer_period = line.positive()?.into();
    Ok(())
}

pub fn allow(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    if line.words.is_empty() {
        return Err(line.missing_argument("a finding's code"));
    }
    for name in line
        .words
        .iter()
        .flat_map(|word| word.split(','))
        .filter(|name| !name.is_empty())
    {
        let code = diagnostics::parse_allowed_code(name).at(&line.reader.source.span_of(name))?;
        parser.scene.allowed.push(code);
    }
    Ok(())
}

pub fn animate(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.scene.animate = true;
    Ok(())
}

pub fn message_box(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    // A continued line starts a new line of the message.
    let message = lexer::unquoted(line.text()).replace("\\\n", "\n");
    parser.scene.messages.push(message);
    Ok(())
}

/// Ignores a command that is meaningful only to glman, the program that the scene language comes from.
pub fn no_effect(_: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    Ok(())
}

pub fn single_frame(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.scene.is_single_frame = true;
    Ok(())
}

pub fn flip_y(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.scene.frame_format.is_flipped = true;
    Ok(())
}

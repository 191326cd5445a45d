//! Commands about the frame as a whole.

use diagnostics::{Locate, Result, limits};

use super::line::Line;
use super::state::Parser;
use super::words::bad_argument;
use crate::Budget;
use crate::lexer;

pub fn window_size(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let [width, height] = line.numbers_or_defaults();
    limits::check_picture(width.into(), height.into())?;
    parser.scene.size = [width as u32, height as u32];
    parser.scene.has_own_size = true;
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

pub fn budget(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    #[derive(Clone, Copy)]
    enum Key {
        Error,
        Pop,
        Primitives,
        Draw,
    }

    fn pixels(line: &mut Line<'_>) -> Result<Option<f32>> {
        match line.required_float("number of pixels")? {
            pixels if pixels < 0.0 => Err(bad_argument(
                format!("a budget cannot be {pixels} pixels"),
                "give a number that is not negative",
            )),
            pixels => Ok(Some(pixels as f32)),
        }
    }

    let mut budget = Budget {
        error: None,
        pop: None,
        primitives: None,
        draw: None,
        span: line.span.clone(),
    };
    while !line.words.is_empty() {
        match line.keyword(&[
            ("error", Key::Error),
            ("pop", Key::Pop),
            ("primitives", Key::Primitives),
            ("draw", Key::Draw),
        ])? {
            Key::Error => budget.error = pixels(line)?,
            Key::Pop => budget.pop = pixels(line)?,
            Key::Primitives => {
                budget.primitives = Some(line.required_number("number of primitives")? as u64)
            }
            Key::Draw => budget.draw = line.required_name("draw")?.parse().ok(),
        }
    }
    if budget.error.is_none() && budget.pop.is_none() && budget.primitives.is_none() {
        return Err(line.missing_argument("a limit"));
    }
    parser.scene.budgets.push(budget);
    Ok(())
}

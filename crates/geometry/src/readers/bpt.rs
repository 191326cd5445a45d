//! `.bpt` files of Bézier control nets.
//!
//! A *net* is the grid of control points of one patch. `LAYOUT` describes the format, and `#` starts a comment.

use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Source};
use glam::Vec3;

use crate::bezier::Nets;

const LAYOUT: &str =
    "a .bpt file holds a count, then for each patch its two degrees and its points, row by row";

fn malformed(source: &Arc<Source>, word: &str, message: String) -> Diagnostic {
    Diagnostic::error(Code::BadFile, message)
        .at(&source.span_of(word))
        .help(LAYOUT)
}

/// Parses a degree and returns the number of control points along that side, which is one more.
fn side_of_degree(source: &Arc<Source>, word: &str) -> Result<u32> {
    match word.parse::<u32>() {
        Ok(degree) if degree < 32 => Ok(degree + 1),
        _ => Err(malformed(
            source,
            word,
            format!("`{word}` is not a degree from 0 to 31"),
        )),
    }
}

fn coordinate(source: &Arc<Source>, word: &str) -> Result<f32> {
    match word.parse::<f32>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => {
            let hint = if word.contains(',') {
                ": write a decimal point, not a decimal comma"
            } else {
                ""
            };
            Err(malformed(
                source,
                word,
                format!("`{word}` is not a number{hint}"),
            ))
        }
    }
}

pub fn parse_patches(source: &Arc<Source>) -> Result<Nets> {
    let without_comments = source
        .text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default());
    let mut words = without_comments.flat_map(str::split_whitespace);

    let count_word = words.next().unwrap_or(&source.text);
    let Ok(count) = count_word.parse::<u64>() else {
        return Err(malformed(
            source,
            count_word,
            "the file does not start with a count of patches".into(),
        ));
    };

    let mut nets = Nets::bicubic(Vec::new());
    for patch in 0..count {
        let cut_short = || {
            malformed(
                source,
                count_word,
                format!("the file promises {count} patches, but has {patch}"),
            )
        };
        let mut next_word = || words.next().ok_or_else(cut_short);

        let rows = side_of_degree(source, next_word()?)?;
        let columns = side_of_degree(source, next_word()?)?;
        if patch == 0 {
            nets.rows = rows;
            nets.columns = columns;
        } else if rows != nets.rows || columns != nets.columns {
            let message = format!(
                "patch {patch} differs in degree from the first, but all the patches of a draw must have the same size"
            );
            return Err(malformed(source, next_word()?, message));
        }

        for _ in 0..rows * columns {
            let x = coordinate(source, next_word()?)?;
            let y = coordinate(source, next_word()?)?;
            let z = coordinate(source, next_word()?)?;
            nets.points.push(Vec3::new(x, y, z));
        }
    }

    match words.next() {
        Some(word) => Err(malformed(
            source,
            word,
            format!("the file promises {count} patches, but goes on after them"),
        )),
        None => Ok(nets),
    }
}

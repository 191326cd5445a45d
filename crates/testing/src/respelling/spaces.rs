//! Changes the spaces between a shader's tokens, and puts comments there.

use fastrand::Rng;
use glsl::lexer::{self, Token};

/// Whether no other token can merge with this one when they touch.
fn is_delimiter(token: &Token) -> bool {
    ["(", ")", "[", "]", "{", "}", ",", ";"].contains(&&*token.text)
}

pub fn respell(text: &str, random: &mut Rng) -> String {
    let mut respelt = String::new();
    let mut copied_to = 0;
    for line in lexer::lex(text, Default::default()).lines {
        // A space can change the meaning of a directive.
        if line[0].is("#") {
            continue;
        }
        for pair in line.windows(2) {
            let gap = pair[0].place.end..pair[1].place.start;
            if text[gap.clone()].contains('\n') {
                continue;
            }
            respelt += &text[copied_to..gap.start];
            respelt += match random.u8(0..16) {
                0 => " /* max(x, 0.0) */ ",
                1 => "\t ",
                2..10 if pair.iter().any(is_delimiter) => "",
                _ => " ",
            };
            copied_to = gap.end;
        }
    }
    respelt + &text[copied_to..]
}

//! What a command that ran to its end says.

/// It becomes the exit code. A command that only makes something says yes.
#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Yes,
    No,
}

impl Answer {
    pub fn yes_if(condition: bool) -> Self {
        if condition { Self::Yes } else { Self::No }
    }
}

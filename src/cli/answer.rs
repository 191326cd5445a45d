//! The yes-or-no result of a command that ran to completion.

/// A command's result, which becomes the exit code: 0 for `Yes`, 1 for `No`. A command that only
/// produces output, and checks nothing, returns `Yes`.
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

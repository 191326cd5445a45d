//! Codes as users type them, after `--allow`, `Allow` and `explain`.

use super::{Code, Diagnostic, Result, Severity, nearest};

/// Looks up a code by its name.
pub fn parse_code(name: &str) -> Result<Code> {
    Code::from_name(name).ok_or_else(|| {
        let names = Code::ALL.iter().map(|code| code.name());
        let nearest = nearest(name, names).map_or("", |near| near.name);
        Diagnostic::error(Code::BadArgument, format!("no finding is called `{name}`"))
            .help(format!("did you mean `{nearest}`?"))
    })
}

/// Looks up a code that the user wants silenced. Errors cannot be silenced.
pub fn parse_allowed_code(name: &str) -> Result<Code> {
    let code = parse_code(name)?;
    if code.severity() == Severity::Error {
        let message = format!("`{name}` is an error, so it cannot be allowed");
        return Err(Diagnostic::error(Code::BadArgument, message).help("name a warning or a note"));
    }
    Ok(code)
}

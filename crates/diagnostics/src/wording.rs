//! Formats numbers and suggests names for use in messages.

/// A candidate correction for a misspelt name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct NearName<'a> {
    /// The edit distance: the number of characters to insert, delete, replace or transpose.
    pub edits: usize,
    pub name: &'a str,
}

/// Returns the name with the smallest edit distance from `wrong`, ignoring case.
pub fn nearest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Option<NearName<'a>> {
    // Truncate the name, because computing the distance takes time proportional to both lengths.
    let wrong: String = wrong.to_lowercase().chars().take(100).collect();
    let measure = |name: &'a str| NearName {
        edits: strsim::osa_distance(&wrong, &name.to_lowercase()),
        name,
    };
    names.into_iter().map(measure).min()
}

/// Formats a count with its noun in the singular or plural: `1 patch`, `2 patches`.
pub fn counted(count: u64, noun: &str) -> String {
    match (count, noun) {
        (1, _) => format!("1 {noun}"),
        (_, "vertex") => format!("{count} vertices"),
        (_, "index") => format!("{count} indices"),
        (_, "matrix") => format!("{count} matrices"),
        (_, "patch") => format!("{count} patches"),
        _ => format!("{count} {noun}s"),
    }
}

/// Formats a number to about four significant digits, with no trailing zeros.
pub fn rounded(number: impl Into<f64>) -> String {
    let number: f64 = number.into();
    if number == 0.0 {
        return "0".into();
    }
    if !number.is_finite() {
        return number.to_string();
    }
    if !(1e-4..1e7).contains(&number.abs()) {
        return format!("{number:.1e}");
    }

    let exponent = number.abs().log10().floor() as i32;
    let decimals = (3 - exponent).max(0);
    let scale = 10f64.powi(decimals);
    ((number * scale).round() / scale).to_string()
}

/// Returns the entry of `names` that `wrong` is probably a misspelling of, if any is close enough.
pub fn similar_name<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    // Allow one typing mistake for every three characters.
    let max_edits = (wrong.len() / 3).max(1);
    let near = nearest(wrong, names)?;
    (near.edits <= max_edits).then(|| near.name.to_owned())
}

/// Returns the name that `wrong` is a misspelling of, unless another is just as close.
pub fn only_similar_name(wrong: &str, names: &[&str]) -> Option<String> {
    let meant = similar_name(wrong, names.iter().copied()).filter(|meant| meant != wrong)?;
    let least = nearest(wrong, [meant.as_str()])?.edits;
    let rival = nearest(wrong, names.iter().copied().filter(|name| *name != meant));
    rival
        .is_none_or(|rival| rival.edits > least)
        .then_some(meant)
}

/// The user-facing text of a diagnostic.
#[derive(Clone, Debug, PartialEq)]
pub struct Words {
    /// What is wrong, in lower case and with no full stop.
    pub message: String,
    /// How to fix the problem.
    pub help: Option<String>,
}

impl Words {
    pub(super) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            help: Some(help.into()),
        }
    }

    /// Replaces the help with "did you mean", if there is a name to suggest.
    pub(super) fn or_suggest(mut self, similar: &Option<String>) -> Self {
        if let Some(name) = similar {
            self.help = Some(format!("did you mean `{name}`?"));
        }
        self
    }
}

/// The help for any value that is NaN.
pub(super) const CAUSES_OF_NAN: &str =
    "look for 0/0, `sqrt` or `pow` of a negative number, or `normalize` of a zero vector";

impl std::fmt::Display for Words {
    /// Writes the message and the help on one line.
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.help {
            Some(help) => write!(out, "{}; {help}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_digits_and_their_whole_part() {
        assert_eq!(rounded(1.23456), "1.235");
        assert_eq!(rounded(-0.00123456), "-0.001235");
        assert_eq!(rounded(123456.7), "123457");
        assert_eq!(rounded(-0.0), "0");
        assert_eq!(rounded(2.5e-7), "2.5e-7");
        assert_eq!(rounded(f64::NAN), "NaN");
    }
}

//! Splits a table into rows, and reads its cells as numbers in any locale.

/// Returns the non-blank rows.
pub fn rows(text: &str, separator: u8) -> impl Iterator<Item = csv::StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All);

    // The text is already decoded, so reading a record cannot fail.
    let records = builder
        .from_reader(text.as_bytes())
        .into_records()
        .flatten();
    records.filter(|row| row.iter().any(|cell| !cell.is_empty()))
}

/// Parses a cell, accepting a decimal comma and the Unicode minus sign.
pub fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim_matches('"');
    cell.parse()
        .ok()
        .or_else(|| cell.replacen(',', ".", 1).replace('−', "-").parse().ok())
}

/// Returns the point or the comma in a number, if it has one.
pub fn decimal_sign(cell: &str) -> Option<char> {
    cell.chars()
        .find(|character| matches!(character, '.' | ','))
}

/// Returns whether a number's point or comma could also be a thousands separator, as in `1,250`.
pub fn may_be_thousands(cell: &str) -> bool {
    let unsigned = cell.trim_matches('"').trim_start_matches(['-', '−', '+']);
    unsigned
        .split_once(['.', ','])
        .is_some_and(|(before, after)| {
            (1..=3).contains(&before.len())
                && !before.starts_with('0')
                && after.len() == 3
                && after.bytes().all(|byte| byte.is_ascii_digit())
        })
}

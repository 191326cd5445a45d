//! Finds a table's separator and its row of headings, and says what each heading names.

use super::cells::{number, rows};

/// The number of leading rows that are searched for the header.
const MAX_TITLE_ROWS: usize = 50;

/// The row of column names.
pub struct Header {
    pub separator: u8,
    /// The header's index among the non-blank rows.
    pub index: usize,
    pub row: csv::StringRecord,
}

/// The signs that a row is the header, and not a title, a row of units or data. Earlier fields count for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    /// A heading names a component, as `position.x` does.
    names_a_component: bool,
    has_no_numbers: bool,
    has_distinct_names: bool,
    /// The row has several cells, and the next row has numbers.
    heads_several_columns: bool,
    is_followed_by_numbers: bool,
}

fn filled(row: &csv::StringRecord) -> impl Iterator<Item = &str> {
    row.iter().filter(|cell| !cell.is_empty())
}

fn count_numbers(row: &csv::StringRecord) -> usize {
    filled(row).filter_map(number).count()
}

impl Evidence {
    /// Weighs a row, given the rows below it. Returns `None` if it cannot be the header: half its cells are numbers,
    /// or no number is below it.
    fn of(row: &csv::StringRecord, below: &[csv::StringRecord]) -> Option<Self> {
        let mut names: Vec<&str> = filled(row).collect();
        let width = names.len();
        let numbers = count_numbers(row);
        let next_numbers = below.iter().position(|row| count_numbers(row) > 0)?;
        if 2 * numbers >= width {
            return None;
        }

        names.sort_unstable();
        names.dedup();
        let is_name = |input: &str| {
            input
                .chars()
                .all(|letter| letter.is_alphanumeric() || "_[].".contains(letter))
        };
        let names_a_component =
            |heading: &&str| matches!(parse_heading(heading), (input, Some(_)) if is_name(&input));
        // A title such as `make_points.R` is one cell above a row of several.
        let spans_the_table = width > 1 || (next_numbers == 0 && filled(&below[0]).count() == 1);
        Some(Self {
            names_a_component: numbers == 0
                && spans_the_table
                && names.iter().any(names_a_component),
            has_no_numbers: numbers == 0,
            has_distinct_names: names.len() == width,
            heads_several_columns: width > 1 && next_numbers == 0,
            is_followed_by_numbers: next_numbers == 0,
        })
    }
}

impl Header {
    /// Finds the likeliest header, trying tab, semicolon and comma as the separator. The first wins a tie, so a
    /// comma in a table of one column is a decimal comma.
    pub fn find(text: &str) -> Option<Self> {
        let mut best: Option<(Evidence, Self)> = None;

        for separator in *b"\t;," {
            let first: Vec<csv::StringRecord> =
                rows(text, separator).take(MAX_TITLE_ROWS).collect();
            // What follows two rows of data is a second table, not the header.
            let is_data = |row: &csv::StringRecord| {
                count_numbers(row) > 1 && count_numbers(row) == filled(row).count()
            };
            let data_start = first
                .array_windows()
                .position(|[row, next]| is_data(row) && is_data(next));
            for (index, row) in first
                .iter()
                .enumerate()
                .take(data_start.unwrap_or(first.len()))
            {
                if let Some(evidence) = Evidence::of(row, &first[index + 1..])
                    && best.as_ref().is_none_or(|(other, _)| evidence > *other)
                {
                    best = Some((
                        evidence,
                        Self {
                            separator,
                            index,
                            row: row.clone(),
                        },
                    ));
                }
            }
        }
        best.map(|(_, header)| header)
    }
}

/// Returns the index of the vector component with this letter, in either case.
pub fn component_index(letter: &str) -> Option<usize> {
    if letter.len() != 1 {
        return None;
    }
    ["xyzw", "rgba", "stpq"]
        .iter()
        .find_map(|set| set.find(&letter.to_lowercase()))
}

/// Splits a heading into the name of an input (with any array or matrix column index) and a component index.
///
/// NumPy puts `#` before the header. RenderDoc writes a matrix's first column as
/// `m:col0`, and `export` writes its first element as `m[0][0]`.
pub fn parse_heading(heading: &str) -> (String, Option<usize>) {
    let heading = heading.trim_start_matches(['#', ' ']).trim_matches('"');

    let heading = match heading
        .split_once(":col")
        .or_else(|| heading.split_once(":row"))
    {
        Some((matrix, rest)) => {
            format!(
                "{matrix}[{}]{}",
                rest.get(..1).unwrap_or_default(),
                rest.get(1..).unwrap_or_default()
            )
        }
        None => heading.to_owned(),
    };

    if let Some((input, letter)) = heading.rsplit_once('.')
        && let Some(component) = component_index(letter)
    {
        return (input.to_owned(), Some(component));
    }
    if let Some((column, row)) = heading.rsplit_once("][")
        && let Some(component @ 0..4) = row.trim_end_matches(']').parse().ok()
    {
        return (format!("{column}]"), Some(component));
    }
    (heading, None)
}

//! Reads vertices or instances from CSV: one per row, with a column for each component of a shader input.
//!
//! The reader finds the header row and the separator, and maps each heading to a component of an input. So the file's
//! columns `position.x` and `position.y`, two `Field`s, fill one `Column` of the result. A bad cell does not fail the
//! table: it becomes its `Column`'s `fault`, which is reported only if a shader reads that column.

use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Source, Span, limits};

use crate::Attribute;
use crate::Column;

/// The number of leading rows that are searched for the header.
const MAX_TITLE_ROWS: usize = 50;

/// Returns the non-blank rows.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = csv::StringRecord> {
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
fn number(cell: &str) -> Option<f64> {
    let cell = cell.trim_matches('"');
    cell.parse()
        .ok()
        .or_else(|| cell.replacen(',', ".", 1).replace('−', "-").parse().ok())
}

/// Returns whether at least half of a row's non-empty cells are numbers.
fn is_data(row: &csv::StringRecord) -> bool {
    let filled = row.iter().filter(|cell| !cell.is_empty());
    2 * filled.clone().filter_map(number).count() >= filled.count()
}

/// The row of column names.
struct Header {
    separator: u8,
    /// The header's index among the non-blank rows.
    index: usize,
    row: csv::StringRecord,
}

impl Header {
    /// Finds the header when cells are split by `separator`: the first row of text that is followed by a row
    /// of numbers.
    fn with_separator(text: &str, separator: u8) -> Option<Self> {
        let first: Vec<csv::StringRecord> = rows(text, separator).take(MAX_TITLE_ROWS).collect();
        let index = first
            .windows(2)
            .position(|pair| !is_data(&pair[0]) && is_data(&pair[1]))?;
        Some(Self {
            separator,
            index,
            row: first[index].clone(),
        })
    }

    /// Finds the header, trying tab, semicolon and comma as the separator. A single-column table has no
    /// separator, so any comma in it is a decimal comma.
    fn find(text: &str) -> Option<Self> {
        let candidates = b"\t;,"
            .iter()
            .filter_map(|&separator| Self::with_separator(text, separator));
        candidates
            .into_iter()
            .find(|header| header.row.len() > 1)
            .or_else(|| Self::with_separator(text, b';'))
    }
}

/// Splits a column heading into the name of an input (with any array or matrix column index) and a component
/// index. RenderDoc writes a matrix's first column as `m:col0`, and `export` writes its first element as
/// `m[0][0]`.
fn parse_heading(heading: &str) -> (String, usize) {
    let heading = heading.trim_matches('"');
    let heading = match heading
        .split_once(":col")
        .or_else(|| heading.split_once(":row"))
    {
        Some((matrix, rest)) => format!(
            "{matrix}[{}]{}",
            rest.get(..1).unwrap_or_default(),
            rest.get(1..).unwrap_or_default()
        ),
        None => heading.to_owned(),
    };

    let component_of = |letter: &str| {
        if letter.len() != 1 {
            return None;
        }
        ["xyzw", "rgba", "stpq"]
            .iter()
            .find_map(|set| set.find(letter))
    };
    if let Some((input, letter)) = heading.rsplit_once('.')
        && let Some(component) = component_of(letter)
    {
        return (input.to_owned(), component);
    }
    if let Some((column, row)) = heading.rsplit_once("][")
        && let Some(component @ 0..4) = row.trim_end_matches(']').parse().ok()
    {
        return (format!("{column}]"), component);
    }
    (heading, 0)
}

/// One column of the file.
struct Field {
    heading: String,
    /// An index into the result's columns.
    column: usize,
    component: usize,
    /// The decimal separator that the column's cells have used so far.
    decimal_sign: Option<char>,
}

impl Field {
    /// Parses a cell, and remembers its decimal separator. Fails if an earlier cell used the other one.
    fn read(&mut self, cell: &str) -> std::result::Result<f64, String> {
        let heading = &self.heading;
        let Some(number) = number(cell) else {
            let what = if cell.is_empty() {
                "empty".to_owned()
            } else {
                format!("`{cell}`, which is not a number")
            };
            return Err(format!("`{heading}` is {what}"));
        };

        if let Some(sign) = cell
            .chars()
            .find(|character| matches!(character, '.' | ','))
            && *self.decimal_sign.get_or_insert(sign) != sign
        {
            return Err(format!(
                "`{heading}` has both points and commas, so `{cell}` may be thousands or a fraction"
            ));
        }
        Ok(number)
    }
}

/// Returns the span of a row's line. The position that `csv` reports is before any blank lines that it skipped.
fn line_of(source: &Arc<Source>, row: &csv::StringRecord) -> Span {
    let start = row
        .position()
        .map_or(0, |position| position.byte() as usize);
    let blank_lines = source.text[start..]
        .bytes()
        .take_while(|&byte| byte == b'\n')
        .count();
    source
        .span(start + blank_lines..start + blank_lines)
        .whole_line()
}

/// Returns a `Field` for each heading, and an empty `Column` for each input that the headings name.
fn columns_of(header: &Header) -> (Vec<Field>, Vec<Column>) {
    let mut fields: Vec<Field> = Vec::new();
    let mut columns: Vec<Column> = Vec::new();

    for heading in &header.row {
        let (input, component) = parse_heading(heading);
        let attribute = Attribute::Named(input);
        let column = columns
            .iter()
            .position(|column| column.attribute == attribute)
            .unwrap_or(columns.len());
        if column == columns.len() {
            columns.push(Column::new(attribute, 1, Vec::new()));
        }

        columns[column].width = columns[column].width.max(component + 1);
        if fields
            .iter()
            .any(|field| field.column == column && field.component == component)
        {
            let problem =
                Diagnostic::error(Code::BadFile, format!("two columns are both `{heading}`"));
            columns[column].fault = Some(problem.help("rename or remove one of them"));
        }
        fields.push(Field {
            heading: heading.to_owned(),
            column,
            component,
            decimal_sign: None,
        });
    }
    (fields, columns)
}

/// Parses a CSV table into one `Column` per input that the header names. The result has at least one column
/// and one row.
pub fn parse_table(source: &Arc<Source>) -> Result<Vec<Column>> {
    let Some(header) = Header::find(&source.text) else {
        let problem = Diagnostic::error(
            Code::BadFile,
            "this table has no row of names with rows of numbers under it",
        );
        return Err(problem
            .at(&source.span(0..0).whole_line())
            .help("start it with the inputs' names, as in `position.x,position.y,size`"));
    };
    limits::TABLE_COLUMNS.check(header.row.len() as f64)?;
    let (mut fields, mut columns) = columns_of(&header);

    for (index, row) in rows(&source.text, header.separator)
        .skip(header.index + 1)
        .enumerate()
    {
        limits::TABLE_CELLS.check((index + 1) as f64 * fields.len() as f64)?;
        if row.iter().skip(fields.len()).any(|cell| !cell.is_empty()) {
            let message = format!(
                "this row has {} cells, but the header names {}",
                row.len(),
                fields.len()
            );
            let help = "if its commas are decimal ones, put semicolons between the cells";
            return Err(Diagnostic::error(Code::BadFile, message)
                .at(&line_of(source, &row))
                .help(help));
        }

        for column in &mut columns {
            // A component with no heading keeps OpenGL's default.
            column.exact.extend(&[0.0, 0.0, 0.0, 1.0][..column.width]);
        }
        for (place, field) in fields.iter_mut().enumerate() {
            let column = &mut columns[field.column];
            match field.read(row.get(place).unwrap_or_default()) {
                Ok(number) => column.exact[index * column.width + field.component] = number,
                Err(message) if column.fault.is_none() => {
                    let problem =
                        Diagnostic::error(Code::BadFile, message).at(&line_of(source, &row));
                    column.fault = Some(problem.help("write a plain number, such as `-0.5`"));
                }
                Err(_) => {}
            }
        }
    }

    for column in &mut columns {
        column.values = column.exact.iter().map(|&number| number as f32).collect();
    }
    Ok(columns)
}

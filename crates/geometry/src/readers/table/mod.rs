//! Reads vertices or instances from CSV: one per row, with a column for each component of a shader input.
//!
//! The file's columns `position.x` and `position.y`, two `Field`s, fill one `Column` of the mesh. A bad cell does not
//! fail the table, since its column may be one that no shader reads: it becomes the `fault` of its `Heading`.

mod cells;
mod header;
mod heading;

use std::sync::Arc;

use diagnostics::{Code, Diagnostic, Result, Source, Span, limits};
use gl_types::Topology;

use crate::{Attribute, Column, Mesh};
use header::{Header, parse_heading};
pub use heading::Heading;

/// One column of the file.
struct Field {
    heading: Heading,
    /// Its numbers, up to the first bad cell.
    numbers: Vec<f64>,
    /// The point or comma that its cells have used so far.
    sign: Option<char>,
    /// Whether a cell such as `0,5` has shown that `sign` is the decimal sign.
    is_sign_decimal: bool,
    /// The first cell, such as `1,250`, in which `sign` may separate thousands.
    ambiguous_cell: Option<(String, Span)>,
}

impl Field {
    fn fail(&mut self, message: String, line: &Span, help: &str) {
        self.heading.fault = Some(
            Diagnostic::error(Code::BadFile, message)
                .at(line)
                .help(help),
        );
    }

    /// Appends a cell's number, or records why it has none. `line` returns the cell's line.
    fn read(&mut self, cell: &str, line: impl Fn() -> Span) {
        const HELP: &str = "write a plain number, such as `-0.5`";
        let name = &self.heading.text;
        let Some(number) = cells::number(cell) else {
            let message = if cell.is_empty() {
                format!("`{name}` is empty")
            } else {
                format!("`{name}` is `{cell}`, which is not a number")
            };
            return self.fail(message, &line(), HELP);
        };

        if let Some(sign) = cells::decimal_sign(cell) {
            if *self.sign.get_or_insert(sign) != sign {
                let message = format!(
                    "`{name}` has both points and commas, so `{cell}` may be thousands or a fraction"
                );
                return self.fail(message, &line(), HELP);
            }
            if !cells::may_be_thousands(cell) {
                self.is_sign_decimal = true;
            } else if self.ambiguous_cell.is_none() {
                self.ambiguous_cell = Some((cell.to_owned(), line()));
            }
        }
        self.numbers.push(number);
    }
}

/// Fails each field whose only points or commas may separate thousands, unless the rest of the table shows that they
/// are decimal signs. With no such evidence, a point is decimal, and so is a comma that does not also separate cells.
fn reject_thousands(fields: &mut [Field], separator: u8) {
    let shown: Vec<char> = fields
        .iter()
        .filter(|field| field.is_sign_decimal)
        .filter_map(|field| field.sign)
        .collect();

    for field in fields {
        let (Some(sign), Some((cell, line))) = (field.sign, field.ambiguous_cell.take()) else {
            continue;
        };
        let others_agree = if shown.is_empty() {
            sign != char::from(separator)
        } else {
            shown.contains(&sign)
        };
        if !field.is_sign_decimal && !others_agree && field.heading.fault.is_none() {
            let message = format!(
                "`{}` is `{cell}`, which may be thousands or a fraction",
                field.heading.text
            );
            field.fail(
                message,
                &line,
                "save the table with no thousands separators, and one decimal sign throughout",
            );
        }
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

/// Returns an empty `Field` for each heading.
fn fields_of(header: &Header, line: &Span) -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for text in &header.row {
        let (input, component) = parse_heading(text);
        let component = component.unwrap_or(0);
        let is_repeated = fields
            .iter()
            .any(|other| other.heading.input == input && other.heading.component == component);

        let mut field = Field {
            heading: Heading {
                text: text.to_owned(),
                input,
                component,
                span: line.clone(),
                fault: None,
            },
            numbers: Vec::new(),
            sign: None,
            is_sign_decimal: false,
            ambiguous_cell: None,
        };
        if is_repeated {
            field.fail(
                format!("two columns are both `{text}`"),
                line,
                "rename or remove one of them",
            );
        }
        fields.push(field);
    }
    fields
}

/// Interleaves the fields of one input. A component with no field has OpenGL's default.
fn column_of(components: &[&Field], rows: usize) -> Column {
    let width = components
        .iter()
        .map(|field| field.heading.component + 1)
        .max()
        .unwrap_or(1);
    let mut exact = [0.0, 0.0, 0.0, 1.0][..width].repeat(rows);
    for field in components {
        for (row, &number) in exact.chunks_exact_mut(width).zip(&field.numbers) {
            row[field.heading.component] = number;
        }
    }

    let attribute = Attribute::Named(components[0].heading.input.clone());
    let values = exact.iter().map(|&number| number as f32).collect();
    Column {
        exact,
        ..Column::new(attribute, width, values)
    }
}

/// Returns a column for each input whose fields were all read.
fn columns_of(fields: &[Field], rows: usize) -> Vec<Column> {
    let mut by_input: Vec<&Field> = fields.iter().collect();
    by_input.sort_by_key(|field| &field.heading.input);
    by_input
        .chunk_by(|one, next| one.heading.input == next.heading.input)
        .filter(|components| components.iter().all(|field| field.heading.fault.is_none()))
        .map(|components| column_of(components, rows))
        .collect()
}

/// Fails if a row cannot be matched to the headings.
fn check_row(source: &Arc<Source>, row: &csv::StringRecord, header: &Header) -> Result<()> {
    let headings = header.row.len();
    let fail = |message: String, help: &str| {
        Err(Diagnostic::error(Code::BadFile, message)
            .at(&line_of(source, row))
            .help(help))
    };

    // A quote that is never closed makes one cell of the rows below it, up to the next quote or the end of the file.
    let is_like_a_row = |line: &str| {
        let cells: Vec<&str> = line
            .split(char::from(header.separator))
            .map(str::trim)
            .collect();
        cells.len() >= headings && cells.iter().any(|cell| cells::number(cell).is_some())
    };
    let holds_rows = |cell: &str| cell.lines().skip(1).any(is_like_a_row);
    let ends_the_file = |cell: &str| cell.contains('\n') && source.text.trim_end().ends_with(cell);
    if row.iter().next_back().is_some_and(ends_the_file) || row.iter().any(holds_rows) {
        return fail(
            "a quote in this row is never closed".into(),
            "close it, or remove it",
        );
    }
    if row.iter().skip(headings).any(|cell| !cell.is_empty()) {
        return fail(
            format!(
                "this row has {} cells, but the header names {headings}",
                row.len()
            ),
            "if its commas are decimal ones, put semicolons between the cells",
        );
    }
    Ok(())
}

/// Parses a CSV table into a mesh with a vertex for each row, of which there is at least one.
pub fn parse_table(source: &Arc<Source>, topology: Topology) -> Result<Mesh> {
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
    let mut fields = fields_of(&header, &line_of(source, &header.row));

    let mut row_count = 0;
    for row in cells::rows(&source.text, header.separator).skip(header.index + 1) {
        row_count += 1;
        limits::TABLE_CELLS.check(row_count as f64 * fields.len() as f64)?;
        check_row(source, &row, &header)?;

        for (index, field) in fields.iter_mut().enumerate() {
            if field.heading.fault.is_none() {
                field.read(row.get(index).unwrap_or_default(), || line_of(source, &row));
            }
        }
    }
    reject_thousands(&mut fields, header.separator);

    Ok(Mesh {
        columns: columns_of(&fields, row_count),
        vertex_count: row_count,
        headings: fields.into_iter().map(|field| field.heading).collect(),
        ..Mesh::new(topology)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Mesh> {
        parse_table(&Source::new("t.csv", text), Topology::Points)
    }

    /// The values of the input `size`, or the line of its fault.
    fn sizes(text: &str) -> Result<Vec<f32>, usize> {
        let mesh = parse(text).unwrap();
        match mesh.column(&Attribute::Named("size".into())) {
            Some(column) => Ok(column.values.clone()),
            None => Err(mesh.fault_of("size").unwrap().span.as_ref().unwrap().line()),
        }
    }

    #[test]
    fn the_header_is_the_row_that_names_inputs() {
        for text in [
            "p.x,size,name,kind,note\n0,7,a,b,c\n0,8,d,e,f",
            "size,name,kind,note\n7,a,b,c\n8,d,e,f",
            "Points\n2\np.x,size\n0,7\n0,8",
            "Points\n2\nweight,size\n0,7\n0,8",
            "Made on Monday, late\nsize\n7\n8",
            "# size,p.X\n7,0\n8,0",
            "# make_points.R\nsize,p\n7,0\n8,0",
        ] {
            assert_eq!(sizes(text), Ok(vec![7.0, 8.0]), "{text}");
        }
        assert_eq!(sizes("p.x,size\nm,px\n0,7"), Err(2));
        assert_eq!(sizes("size,p\n1,2\n3,4\np.x,size\n5,6"), Err(4));
    }

    #[test]
    fn a_sign_before_three_digits_is_decimal_only_if_nothing_says_otherwise() {
        assert_eq!(sizes("a,size\n1,1.250"), Ok(vec![1.25]));
        assert_eq!(sizes("a;size\n1;1,250"), Ok(vec![1.25]));
        assert_eq!(sizes("a,size,ids\n0.5,1.250,\"1,2\""), Ok(vec![1.25]));
        assert_eq!(sizes("a,size\n\"0,5\",\"1,250\""), Ok(vec![1.25]));
        assert_eq!(sizes("a;size\n0,5;1.250\n1;0.5"), Ok(vec![1.25, 0.5]));

        assert_eq!(sizes("a,size\n1,900\n1,\"1,250\""), Err(3));
        assert_eq!(sizes("a;size\n0.5;1,250"), Err(2));
        assert_eq!(sizes("a;size\n0,5;1.250"), Err(2));
    }

    #[test]
    fn an_open_quote_does_not_swallow_the_rows_below_it() {
        for text in [
            "size,note\n1,a\n2,\"b\n3,c\n",
            "size,note\n1,a\n2,\"b\n3,\"c\"\n4,d\n",
        ] {
            assert_eq!(parse(text).unwrap_err().span.unwrap().line(), 3);
        }
        assert_eq!(sizes("size,note\n1,\"a\nb\"\n"), Ok(vec![1.0]));
    }

    #[test]
    fn a_heading_resembles_the_component_that_it_was_meant_for() {
        let resembled = |text: &str| {
            parse(&format!("{text}\n1")).unwrap().headings[0].resembled_component("aPos")
        };
        for text in [
            "aPos[2]",
            "aPos_z",
            "aPosZ",
            "apos.z",
            "aPos.z (m)",
            "aPso.z",
        ] {
            assert_eq!(resembled(text), Some(2), "{text}");
        }
        for text in ["aPositive", "normal.z", "aPos_old.z"] {
            assert_eq!(resembled(text), None, "{text}");
        }
    }
}

//! Generated geometry, as `export` writes it to a CSV file.

use std::collections::HashMap;

use glam::DVec3;

/// A row of `export -o NAME.csv`: one corner of one primitive.
pub struct ExportedVertex(HashMap<String, f64>);

impl ExportedVertex {
    /// Reads every row of an exported CSV file. Empty cells are left out.
    pub fn parse_all(csv: &str) -> Vec<Self> {
        let mut lines = csv.lines();
        let columns: Vec<&str> = lines.next().unwrap().split(',').collect();
        let parse_row = |line: &str| {
            let cells = columns.iter().zip(line.split(','));
            let numbers =
                cells.filter_map(|(column, cell)| Some((column.to_string(), cell.parse().ok()?)));
            Self(numbers.collect())
        };
        lines.map(parse_row).collect()
    }

    #[track_caller]
    pub fn get(&self, column: &str) -> f64 {
        *self
            .0
            .get(column)
            .unwrap_or_else(|| panic!("no column {column} among {:?}", self.0.keys()))
    }

    pub fn position(&self) -> DVec3 {
        DVec3::from(["x", "y", "z"].map(|axis| self.get(axis)))
    }

    pub fn tess_coord(&self) -> DVec3 {
        DVec3::from(["u", "v", "w"].map(|axis| self.get(axis)))
    }

    /// A `vec3` output of the shader.
    pub fn vector(&self, name: &str) -> DVec3 {
        DVec3::from(["x", "y", "z"].map(|axis| self.get(&format!("{name}.{axis}"))))
    }
}

/// The corners of a triangle, from its three rows.
pub fn corners(triangle: &[ExportedVertex]) -> [DVec3; 3] {
    [0, 1, 2].map(|corner| triangle[corner].position())
}

/// The edges that have no twin running the other way between exactly the same points, each by its
/// two ends. `triangles` has three corners for each.
pub fn open_edges(triangles: impl IntoIterator<Item = [DVec3; 3]>) -> Vec<[DVec3; 2]> {
    // Adding zero makes -0 the same as 0.
    let bits = |point: DVec3| (point + 0.0).to_array().map(f64::to_bits);

    // Runs from the lesser end count up, and those from the greater count down.
    let mut balance: HashMap<[[u64; 3]; 2], i32> = HashMap::new();

    for triangle in triangles {
        let [a, b, c] = triangle.map(bits);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            *balance.entry([from.min(to), from.max(to)]).or_default() += from.cmp(&to) as i32;
        }
    }

    let mut open = Vec::new();
    for (ends, unmatched) in balance {
        let ends = ends.map(|end| DVec3::from(end.map(f64::from_bits)));
        open.extend(vec![ends; unmatched.unsigned_abs() as usize]);
    }

    open
}

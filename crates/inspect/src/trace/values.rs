//! Decodes the raw words that an invocation recorded into typed values, and formats them.
//!
//! A *record* is a sequence of `uvec4` *slots*: a header, and then one `Step` per recorded value.
//! Each step comes from a `Site`, a place in the source that gives the value's name and type. A
//! site's *leaves* are the scalars, vectors and matrices that its value is made of: one for a
//! `vec3`, and several for a struct or an array.

use std::sync::Arc;

use glsl::{BaseType, Site, SiteKind, Type};

use super::copies::{HEADER_SLOTS, Slot};

/// One scalar component, with exactly the bits that the driver computed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Bool(bool),
    Int(i32),
    Uint(u32),
    Float(f32),
    Double(f64),
}

impl Number {
    pub fn is_finite(self) -> bool {
        match self {
            Self::Float(number) => number.is_finite(),
            Self::Double(number) => number.is_finite(),
            _ => true,
        }
    }

    /// Formats the number with only a few digits, for use where space is limited.
    pub fn brief(self) -> String {
        match self {
            Self::Float(number) if number.is_finite() => diagnostics::rounded(number),
            _ => self.text(),
        }
    }

    /// Formats the number with the fewest digits that parse back to the same bits.
    pub fn text(self) -> String {
        let text = match self {
            Self::Bool(truth) => truth.to_string(),
            Self::Int(number) => number.to_string(),
            Self::Uint(number) => number.to_string(),
            Self::Float(number) => format!("{number:?}"),
            Self::Double(number) => format!("{number:?}"),
        };
        text.strip_suffix(".0")
            .unwrap_or(&text)
            .replace("inf", "Infinity")
    }
}

/// A recorded value: one list of components per leaf (scalar, vector or matrix) of its site.
/// Matrices are in column-major order.
pub type Value = Vec<Vec<Number>>;

/// One value that an invocation recorded.
#[derive(Clone)]
pub struct Step {
    pub site: Arc<Site>,
    /// The variable's name, with its array indices evaluated, such as `weights[2]`.
    pub name: String,
    pub value: Value,
    /// The index in `Invocation::calls` of the call that made this step, or `None` in `main`.
    pub call: Option<usize>,
    /// For the result of a call, the entry of the function, which has its arguments.
    pub entry: Option<Arc<Step>>,
}

fn components(ty: Type, words: &mut impl Iterator<Item = u32>) -> Vec<Number> {
    let mut next = || words.next().unwrap_or(0);
    let component = |_| match ty.base {
        BaseType::Bool => Number::Bool(next() != 0),
        BaseType::Int => Number::Int(next() as i32),
        BaseType::Uint => Number::Uint(next()),
        BaseType::Double => {
            Number::Double(f64::from_bits(u64::from(next()) | u64::from(next()) << 32))
        }
        _ => Number::Float(f32::from_bits(next())),
    };
    (0..ty.rows * ty.columns).map(component).collect()
}

/// Formats a scalar, vector or matrix as `3`, `(1, 0, 0)` or `((1, 0), (0, 1))`.
fn leaf_text(numbers: &[Number], ty: Type, text_of: fn(Number) -> String) -> String {
    let listed = |texts: Vec<String>| match &texts[..] {
        [only] => only.clone(),
        _ => format!("({})", texts.join(", ")),
    };
    let columns = numbers
        .chunks(ty.rows.into())
        .map(|column| listed(column.iter().copied().map(text_of).collect()));
    listed(columns.collect())
}

impl Step {
    /// Decodes one step. Its words are the site's index, then any array indices, then the value.
    fn read(site: &Arc<Site>, record: &[Slot]) -> Self {
        let mut words = record.as_flattened()[1..].iter().copied();

        // The site's name is split at its subscripts, such as `weights[` and `]`.
        let mut name = site.name[0].clone();
        for piece in &site.name[1..] {
            name += &format!("{}{piece}", words.next().unwrap_or(0) as i32);
        }
        let value = site
            .leaves
            .iter()
            .map(|leaf| components(leaf.ty, &mut words))
            .collect();
        Self {
            site: site.clone(),
            name,
            value,
            call: None,
            entry: None,
        }
    }

    pub fn is_finite(&self) -> bool {
        self.value.iter().flatten().all(|number| number.is_finite())
    }

    pub fn is_assignment(&self) -> bool {
        self.site.kind == SiteKind::Assignment
    }

    /// Returns what the step gives a value to: a variable, or a call with its arguments, as in `level(edge = 2)`.
    pub fn label(&self, text_of: fn(Number) -> String) -> String {
        let Some(entry) = &self.entry else {
            return self.name.clone();
        };
        let arguments = entry.site.leaves.iter().zip(&entry.value);
        let arguments: Vec<String> = arguments
            .map(|(leaf, numbers)| {
                format!("{} = {}", leaf.path, leaf_text(numbers, leaf.ty, text_of))
            })
            .collect();
        format!("{}({})", entry.name, arguments.join(", "))
    }

    pub fn value_text(&self) -> String {
        self.value_with(Number::text)
    }

    /// Formats the value, using `text_of` for each number. A struct or an array is put in braces,
    /// and struct members are named.
    pub fn value_with(&self, text_of: fn(Number) -> String) -> String {
        let leaves = self.site.leaves.iter().zip(&self.value);
        let texts: Vec<String> = leaves
            .map(|(leaf, numbers)| match leaf.path.contains('.') {
                true => format!(
                    "{}: {}",
                    leaf.path.trim_start_matches('.'),
                    leaf_text(numbers, leaf.ty, text_of)
                ),
                false => leaf_text(numbers, leaf.ty, text_of),
            })
            .collect();

        match &self.site.leaves[..] {
            [] if self.site.kind == SiteKind::Call { is_void: true } => "void".into(),
            [] => "(not recorded)".into(),
            [only] if only.path.is_empty() => texts.concat(),
            _ => format!("{{{}}}", texts.join(", ")),
        }
    }

    /// Describes an operation with the values of its non-literal operands, as in "`a / b`, where
    /// `a` is 1 and `b` is 0".
    ///
    /// The leaves of such a step are its operands, followed by its result.
    pub fn with_operands(&self) -> String {
        let leaves = self
            .site
            .leaves
            .iter()
            .zip(&self.value)
            .take(self.value.len() - 1);
        let operands: Vec<String> = leaves
            .filter(|(leaf, _)| !leaf.is_literal)
            .map(|(leaf, numbers)| {
                format!(
                    "`{}` is {}",
                    leaf.path,
                    leaf_text(numbers, leaf.ty, Number::text)
                )
            })
            .collect();
        format!("`{}`, where {}", self.site.text, operands.join(" and "))
    }
}

/// Decodes an invocation's record into steps, incrementally as its slots are read back.
pub struct Decoder {
    sites: Vec<Arc<Site>>,
    pub slots: Vec<Slot>,
    /// The index of the slot at which the next step starts.
    next: usize,
    pub steps: Vec<Step>,
}

impl Decoder {
    pub fn new(sites: Vec<Site>) -> Self {
        Self {
            sites: sites.into_iter().map(Arc::new).collect(),
            slots: Vec::new(),
            next: HEADER_SLOTS,
            steps: Vec::new(),
        }
    }

    /// Appends `slots`, and decodes every step that is now complete. `length` is the total length
    /// of the record, in slots.
    pub fn extend(&mut self, slots: &[Slot], length: usize) {
        self.slots.extend(slots);
        self.slots.truncate(length);

        while let Some(site) = self
            .slots
            .get(self.next)
            .and_then(|first| self.sites.get(first[0] as usize))
            && let Some(record) = self.slots.get(self.next..self.next + site.slots())
        {
            self.steps.push(Step::read(site, record));
            self.next += record.len();
        }
    }
}

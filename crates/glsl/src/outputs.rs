//! What a stage puts out: the outputs that can be captured, and the clip distances that must be
//! enabled.

use super::arithmetic::Bounds;
use super::outline::Symbol;
use super::qualifiers::Storage;
use super::types::Type;
use super::{BaseType, Shader, Variable};

/// The clip distances that every OpenGL 4 driver has.
const PROMISED_DISTANCES: u32 = 8;

/// An output array longer than this is not captured.
const MOST_ELEMENTS: u32 = 255;

/// One number, vector or matrix that a stage puts out.
#[derive(Clone, Debug)]
pub struct Output {
    /// As the user writes it.
    pub name: String,
    /// As code in the translated shader does.
    pub expression: String,
    /// As transform feedback names it.
    pub varying: String,
    pub ty: Type,
}

impl Output {
    /// One that transform feedback names as code does.
    pub fn new(name: String, emitted: String, ty: Type) -> Self {
        Self {
            name,
            expression: emitted.clone(),
            varying: emitted,
            ty,
        }
    }

    /// The 32-bit words that it takes up when captured.
    pub fn words(&self) -> usize {
        self.ty.words() as usize
    }
}

impl Shader {
    /// The outputs that it gives a value, with blocks and arrays taken apart. `gl_Position` comes
    /// first.
    pub fn written_outputs(&self) -> Vec<Output> {
        let mut outputs = Vec::new();
        outputs.extend(self.built_in_output("gl_Position", "", Type::VEC4));
        for (variable, symbol) in self
            .declared(Storage::Out)
            .filter(|(_, symbol)| symbol.is_written())
        {
            outputs.extend(
                self.parts_of(variable, symbol)
                    .into_iter()
                    .filter(|part| part.ty.is_numeric()),
            );
        }
        outputs.extend(self.built_in_output("gl_PointSize", "", Type::FLOAT));
        outputs.extend(self.built_in_output("gl_FrontColor", "", Type::VEC4));
        outputs.extend(self.built_in_output("gl_TexCoord", "[0]", Type::VEC4));
        outputs
    }

    /// The declaration of `gl_in` that a stage of tesslab's needs after an instrumented copy of
    /// this one: two stages must redeclare `gl_PerVertex` alike, or not at all.
    pub fn matching_gl_in(&self) -> String {
        let Some(block) = self.outline.per_vertex_outputs else {
            return String::new();
        };
        let members = &self.outline.structs[block].members;
        let mut declarations: Vec<String> = members
            .iter()
            .map(|member| self.text(&member.declaration))
            .collect();
        declarations.dedup();

        let position = if self.outline.outputs_without_position.is_some() {
            "vec4 gl_Position;"
        } else {
            ""
        };
        format!(
            "in gl_PerVertex {{ {position} {} }} gl_in[];\n",
            declarations.concat()
        )
    }

    fn built_in_output(&self, name: &str, subscript: &str, ty: Type) -> Option<Output> {
        let symbol = self
            .outline
            .built_in(name)
            .filter(|symbol| symbol.is_written())?;
        Some(Output::new(
            format!("{name}{subscript}"),
            format!("{}{subscript}", symbol.emitted),
            ty,
        ))
    }

    fn parts_of(&self, variable: &Variable, symbol: &Symbol) -> Vec<Output> {
        let Symbol {
            name, emitted, ty, ..
        } = symbol;
        match (ty.base, ty.arrays) {
            (BaseType::Struct(index), 0) => {
                let is_instance = variable.block.is_some() && variable.token + 1 == variable.end;
                let owner = variable
                    .block
                    .as_deref()
                    .filter(|_| is_instance)
                    .unwrap_or(emitted);
                let members = self.outline.structs[index].members.iter();
                let parts = members.flat_map(|member| {
                    let emitted_member = self.edited_text(member.token);
                    let (subscripts, ty): (Vec<String>, Type) = match member.ty.arrays {
                        1 => {
                            let length = member
                                .elements
                                .filter(|&length| length <= MOST_ELEMENTS)
                                .unwrap_or(0);
                            (
                                (0..length).map(|index| format!("[{index}]")).collect(),
                                member.ty.element(),
                            )
                        }
                        _ => (vec![String::new()], member.ty),
                    };
                    subscripts.into_iter().map(move |subscript| Output {
                        name: format!("{name}.{}{subscript}", member.name),
                        expression: format!("{emitted}.{emitted_member}{subscript}"),
                        varying: format!("{owner}.{emitted_member}{subscript}"),
                        ty,
                    })
                });
                parts.collect()
            }
            (_, 1) => {
                let length = symbol
                    .elements
                    .filter(|&length| length <= MOST_ELEMENTS)
                    .unwrap_or(0);
                let element = |index: u32| {
                    Output::new(
                        format!("{name}[{index}]"),
                        format!("{emitted}[{index}]"),
                        ty.element(),
                    )
                };
                (0..length).map(element).collect()
            }
            _ => vec![Output::new(name.to_string(), emitted.clone(), *ty)],
        }
    }

    /// A bit for each element of `gl_ClipDistance` or `gl_CullDistance` that it may write.
    pub(super) fn written_distances(&self, array: &str) -> u32 {
        let Some(symbol) = self
            .outline
            .built_in(array)
            .filter(|symbol| symbol.is_written())
        else {
            return 0;
        };
        let declared = self
            .outline
            .redeclaration(array, Storage::Out)
            .and_then(|found| found.elements);
        let last = i64::from(declared.unwrap_or(PROMISED_DISTANCES).min(u32::BITS)) - 1;

        let writes = if symbol.maybe_written {
            &symbol.uses
        } else {
            &symbol.writes
        };
        let mut bits = 0;
        for &write in writes {
            let indexing = self
                .outline
                .indexings
                .iter()
                .find(|indexing| indexing.tokens.start == write);
            let every_element = Bounds {
                least: 0,
                greatest: last,
            };
            let bounds = indexing
                .and_then(|indexing| indexing.bounds)
                .unwrap_or(every_element);
            for element in bounds.least.max(0)..=bounds.greatest.min(last) {
                bits |= 1 << element;
            }
        }
        bits
    }

    /// The size of `gl_ClipDistance` or `gl_CullDistance` among its outputs.
    pub(super) fn distance_count(&self, array: &str) -> u32 {
        let declared = self
            .outline
            .redeclaration(array, Storage::Out)
            .and_then(|found| found.elements);
        declared.unwrap_or(u32::BITS - self.written_distances(array).leading_zeros())
    }
}

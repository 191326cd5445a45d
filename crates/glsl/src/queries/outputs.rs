//! Queries about a stage's outputs: which can be captured, and which clip distances must be enabled.

use gl_types::Stage;

use crate::analysis::{
    Module, accesses::Access, bounds::Bounds, names::SymbolId, qualifiers::Storage,
};
use crate::syntax::StructId;
use crate::translate::{TranslatedShader, Translation, Variable};
use crate::types::{BaseType, Type};

/// The number of clip distances that every OpenGL 4 driver supports.
const GUARANTEED_DISTANCES: u32 = 8;

/// The maximum length of an output array that is captured.
const MAX_ELEMENTS: u32 = 255;

/// One scalar, vector or matrix that a stage outputs.
#[derive(Clone, Debug)]
pub struct Output {
    /// The output's name in the user's source.
    pub name: String,
    /// The expression that reads the output in the translated shader.
    pub expression: String,
    /// The output's name as a transform feedback varying.
    pub varying: String,
    pub ty: Type,
}

impl Output {
    /// Creates an output whose translated name, `emitted`, is also its transform feedback name.
    pub fn new(name: String, emitted: String, ty: Type) -> Self {
        Self {
            name,
            expression: emitted.clone(),
            varying: emitted,
            ty,
        }
    }

    /// Returns the number of 32-bit words that the output occupies when captured.
    pub fn words(&self) -> usize {
        self.ty.words() as usize
    }
}

/// Returns the outputs that a shader writes, with blocks and arrays flattened. `gl_Position` comes first.
pub fn written(shader: &TranslatedShader) -> Vec<Output> {
    let built_in = |name: &str, subscript: &str, ty: Type| {
        let symbol = shader
            .module
            .names
            .built_in(name)
            .filter(|&symbol| shader.module.is_written(symbol))?;
        Some(Output::new(
            format!("{name}{subscript}"),
            format!("{}{subscript}", shader.emitted_name(symbol)),
            ty,
        ))
    };

    // An output that only an uncalled function writes is not in an instrumented copy, and so cannot be captured.
    let module = &shader.module;
    let may_be_written = |symbol| {
        module
            .accesses
            .writes_of(symbol)
            .any(|write| module.is_live(write.variable))
            || module.accesses.has_unknown_writes(&module.names, symbol)
    };
    let mut outputs = Vec::from_iter(built_in("gl_Position", "", Type::VEC4));
    for output in shader
        .declared(Storage::Out)
        .filter(|output| may_be_written(output.symbol))
    {
        outputs.extend(
            parts_of(shader, output)
                .into_iter()
                .filter(|part| part.ty.is_numeric()),
        );
    }
    outputs.extend(built_in("gl_PointSize", "", Type::FLOAT));
    outputs.extend(built_in("gl_FrontColor", "", Type::VEC4));
    outputs.extend(built_in("gl_TexCoord", "[0]", Type::VEC4));
    outputs
}

/// Returns the subscript of each element of a one-dimensional array, and the element type. Any other type counts as one
/// element with an empty subscript.
/// An array of unknown length, or one longer than `MAX_ELEMENTS`, gives no elements.
fn elements(ty: Type, length: Option<u32>) -> (Vec<String>, Type) {
    if ty.arrays != 1 {
        return (vec![String::new()], ty);
    }
    let length = length.filter(|&length| length <= MAX_ELEMENTS).unwrap_or(0);
    (
        (0..length).map(|index| format!("[{index}]")).collect(),
        ty.element(),
    )
}

/// Splits an output into its array elements or its members. Nested structs are not split further.
fn parts_of(shader: &TranslatedShader, output: Variable<'_>) -> Vec<Output> {
    let module = &shader.module;
    let (name, emitted) = (output.name, shader.emitted_name(output.symbol));
    let (BaseType::Struct(owner), 0) = (output.ty.base, output.ty.arrays) else {
        let (subscripts, ty) = elements(output.ty, module.length_of_variable(output.symbol));
        return subscripts
            .iter()
            .map(|subscript| {
                Output::new(
                    format!("{name}{subscript}"),
                    format!("{emitted}{subscript}"),
                    ty,
                )
            })
            .collect();
    };

    // Transform feedback qualifies a member with the block name, not the instance name.
    let is_instance = module.globals.variables[output.id].block == Some(owner);
    let feedback_name = match output.block {
        Some(block) if is_instance => block,
        _ => emitted,
    };

    let mut parts = Vec::new();
    for member in module.tree.members(owner) {
        let written = &module.tree[member].name;
        let emitted_member = shader.emitted_token(written.token);
        let (subscripts, ty) = elements(
            module.names.declarator_types[member],
            module.length_of(member),
        );
        parts.extend(subscripts.iter().map(|subscript| Output {
            name: format!("{name}.{}{subscript}", written.text),
            expression: format!("{emitted}.{emitted_member}{subscript}"),
            varying: format!("{feedback_name}.{emitted_member}{subscript}"),
            ty,
        }));
    }
    parts
}

/// Returns the last write to `output`, which is a name in the form of [`Output::name`].
pub(crate) fn last_write<'a>(shader: &'a TranslatedShader, output: &str) -> Option<&'a Access> {
    let mut parts = output
        .split('.')
        .map(|part| part.split('[').next().unwrap_or(part));
    let (name, member) = (parts.next()?, parts.next());
    let own = shader
        .declared(Storage::Out)
        .find(|output| output.name == name)
        .map(|output| output.symbol);
    let mut writes = shader
        .module
        .accesses
        .writes_of(own.or(shader.module.names.built_in(name))?);
    writes.rfind(|write| member.is_none_or(|member| write.covers_member(member)))
}

/// Whether a shader may write one member of a variable.
pub(crate) fn writes_member(module: &Module, owner: SymbolId, member: &str) -> bool {
    module.accesses.has_unknown_writes(&module.names, owner)
        || module
            .accesses
            .writes_of(owner)
            .any(|write| write.covers_member(member))
}

/// Whether a shader writes a built-in output, which in a control shader is a member of `gl_out`.
pub(crate) fn passes_on(shader: &TranslatedShader, name: &str) -> bool {
    shader.writes(name)
        || shader
            .module
            .names
            .built_in("gl_out")
            .is_some_and(|array| writes_member(&shader.module, array, name))
}

/// Whether the program has a control shader that writes `gl_Position` and outputs exactly `points` vertices.
pub fn control_shader_writes_positions(translation: &Translation, points: u32) -> bool {
    translation.shader(Stage::Control).is_some_and(|control| {
        passes_on(control, "gl_Position")
            && control.module.globals.output_vertices() == Some(points)
    })
}

/// Whether a fragment shader writes any colour to location 0.
pub fn writes_color(shader: &TranslatedShader) -> bool {
    let is_first = |output: &Variable<'_>| {
        output
            .qualifiers
            .layout_value("location")
            .is_none_or(|location| location == 0)
    };
    let writes_own = shader
        .declared(Storage::Out)
        .filter(is_first)
        .any(|output| shader.module.is_written(output.symbol));
    writes_own || shader.writes("gl_FragColor") || shader.writes("gl_FragData")
}

/// Whether an output is taken from a primitive's provoking vertex, and not interpolated.
pub fn is_flat(shader: &TranslatedShader, output: &str) -> bool {
    let module = &shader.module;
    let (owner, member) = output.split_once('.').unwrap_or((output, output));
    let is_flat_member = |block: StructId| {
        module.tree.members(block).any(|field| {
            module.tree[field].name.is(member) && module.qualifiers_of(field).is_flat()
        })
    };

    shader
        .declared(Storage::Out)
        .filter(|output| output.name == owner)
        .any(|output| {
            output.qualifiers.is_flat()
                || matches!(output.ty.base, BaseType::Struct(block) if is_flat_member(block))
        })
}

/// Whether a redeclared `gl_PerVertex` leaves `gl_Position` out.
pub(crate) fn omits_position(module: &Module, per_vertex: StructId) -> bool {
    !module
        .tree
        .members(per_vertex)
        .any(|member| module.tree[member].name.is("gl_Position"))
}

/// Returns the `gl_in` declaration that a generated stage needs in order to follow an instrumented copy of `shader`.
/// Adjacent stages must redeclare `gl_PerVertex` identically, or not at all.
pub fn matching_gl_in(shader: &TranslatedShader) -> String {
    let Some(block) = shader.per_vertex_outputs else {
        return String::new();
    };
    let tree = &shader.module.tree;
    let position = if omits_position(&shader.module, block) {
        "vec4 gl_Position;"
    } else {
        ""
    };
    let members: Vec<String> = tree[block]
        .members
        .iter()
        .map(|&member| shader.emitted_text(tree[member].tokens))
        .collect();
    format!(
        "in gl_PerVertex {{ {position} {} }} gl_in[];\n",
        members.join(" ")
    )
}

/// Returns a bit mask of the elements of `gl_ClipDistance` or `gl_CullDistance` that a shader may write.
pub(crate) fn written_distances(shader: &TranslatedShader, array: &str) -> u32 {
    let module = &shader.module;
    let Some(symbol) = module.names.built_in(array) else {
        return 0;
    };
    let has_unknown_writes = module.accesses.has_unknown_writes(&module.names, symbol);
    let length = declared_distances(shader, array)
        .unwrap_or(GUARANTEED_DISTANCES)
        .min(u32::BITS);
    let all = Bounds::of_counter(0, i64::from(length) - 1);

    let mut bits = 0;
    for write in module
        .accesses
        .of(symbol)
        .filter(|access| access.writes() || has_unknown_writes)
    {
        let written = write
            .first_index()
            .and_then(|index| module.values.bounds(index))
            .unwrap_or(all);
        for element in written.min.max(all.min)..=written.max.min(all.max) {
            bits |= 1 << element;
        }
    }
    bits
}

fn declared_distances(shader: &TranslatedShader, array: &str) -> Option<u32> {
    shader.redeclaration(array, Storage::Out)?.length
}

/// Returns the size of `gl_ClipDistance` or `gl_CullDistance` among a shader's outputs: the declared size, or else one
/// more than the highest element written.
pub(crate) fn distance_count(shader: &TranslatedShader, array: &str) -> u32 {
    declared_distances(shader, array)
        .unwrap_or(u32::BITS - written_distances(shader, array).leading_zeros())
}

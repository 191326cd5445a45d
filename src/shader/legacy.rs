//! The fixed-function built-ins that the core profile dropped. Each `gl_Name` becomes a `$Name` that is declared here.

use std::fmt::Write;

use super::{Options, Stage, Translation, Unit, outline::Storage, words};

/// Varyings, which travel between stages in one block.
const VARYINGS: [&str; 6] =
    ["FrontColor", "BackColor", "FrontSecondaryColor", "BackSecondaryColor", "TexCoord", "FogFragCoord"];
const TEXTURE_COORDINATES: i64 = 8;

/// Lights, materials and fog, as OpenGL starts them: no scene command changes them.
const STATE: &str = "\
struct $LightSourceParameters { vec4 ambient, diffuse, specular, position, halfVector; vec3 spotDirection;
    float spotExponent, spotCutoff, spotCosCutoff, constantAttenuation, linearAttenuation, quadraticAttenuation; };
struct $MaterialParameters { vec4 emission, ambient, diffuse, specular; float shininess; };
struct $LightProducts { vec4 ambient, diffuse, specular; };
struct $LightModelParameters { vec4 ambient; };
struct $LightModelProducts { vec4 sceneColor; };
struct $FogParameters { vec4 color; float density, start, end, scale; };
struct $PointParameters { float size, sizeMin, sizeMax, fadeThresholdSize,
    distanceConstantAttenuation, distanceLinearAttenuation, distanceQuadraticAttenuation; };
const vec4 $black = vec4(0, 0, 0, 1), $ahead = vec4(0, 0, 1, 0), $dim = vec4(.2, .2, .2, 1), $matte = vec4(.8, .8, .8, 1);
const $LightSourceParameters $on = $LightSourceParameters($black, vec4(1), vec4(1), $ahead, $ahead, -$ahead.xyz, 0., 180., -1., 1., 0., 0.),
    $off = $LightSourceParameters($black, $black, $black, $ahead, $ahead, -$ahead.xyz, 0., 180., -1., 1., 0., 0.),
    $LightSource[8] = $LightSourceParameters[8]($on, $off, $off, $off, $off, $off, $off, $off);
const $MaterialParameters $FrontMaterial = $MaterialParameters($black, $dim, $matte, $black, 0.), $BackMaterial = $FrontMaterial;
const $LightProducts $lit = $LightProducts($black, $matte, $black), $unlit = $LightProducts($black, $black, $black),
    $FrontLightProduct[8] = $LightProducts[8]($lit, $unlit, $unlit, $unlit, $unlit, $unlit, $unlit, $unlit),
    $BackLightProduct[8] = $FrontLightProduct;
const $LightModelParameters $LightModel = $LightModelParameters($dim);
const $LightModelProducts $FrontLightModelProduct = $LightModelProducts($dim * $dim), $BackLightModelProduct = $FrontLightModelProduct;
const $FogParameters $Fog = $FogParameters(vec4(0), 1., 0., 1., 1.);
const $PointParameters $Point = $PointParameters(1., 0., 64., 1., 1., 0., 0.);
const int $MaxLights = 8, $MaxTextureCoords = 8, $MaxTextureUnits = 8, $MaxClipPlanes = 8;
const vec4 $zeros[8] = vec4[8](vec4(0), vec4(0), vec4(0), vec4(0), vec4(0), vec4(0), vec4(0), vec4(0)), $s = vec4(1, 0, 0, 0), $t = $s.yxzw,
  $ClipPlane[8] = $zeros, $TextureEnvColor[8] = $zeros, $EyePlaneR[8] = $zeros, $EyePlaneQ[8] = $zeros,
  $EyePlaneS[8] = vec4[8]($s, $s, $s, $s, $s, $s, $s, $s), $EyePlaneT[8] = vec4[8]($t, $t, $t, $t, $t, $t, $t, $t),
  $ObjectPlaneS[8] = $EyePlaneS, $ObjectPlaneT[8] = $EyePlaneT, $ObjectPlaneR[8] = $zeros, $ObjectPlaneQ[8] = $zeros;
const float $NormalScale = 1.;
";

/// Whether `STATE` declares `gl_{name}`.
fn is_state(name: &str) -> bool {
    let declared = |(at, _): (usize, &str)| STATE[at + 1 + name.len()..].starts_with([' ', '[']);
    name.starts_with(char::is_uppercase) && STATE.match_indices(&format!("${name}")).any(declared)
}

/// The `[` that the `]` at `close` closes.
fn opening(unit: &Unit, close: usize) -> Option<usize> {
    let mut open = 0;
    (0..=close).rev().find(|&at| {
        open += i32::from(unit.code.tokens[at].is("]")) - i32::from(unit.code.tokens[at].is("["));
        open == 0
    })
}

/// The members of the block of varyings: every one that any stage mentions.
fn block_members(units: &[Unit]) -> String {
    let mut members = String::new();
    for name in VARYINGS {
        let mut spellings = vec![format!("gl_{name}"), format!("gl_{name}In")];
        let mut size = 0;
        for unit in units {
            if unit.stage == Stage::Fragment && name.starts_with("Front") {
                spellings.push(format!("gl_{}", &name["Front".len()..]));
            }
            let tokens = &unit.code.tokens;
            for at in (0..tokens.len()).filter(|&at| spellings.iter().any(|spelling| tokens[at].is(spelling))) {
                let skip = if tokens[at].text.ends_with("In") { 3 } else { 0 };
                let index =
                    tokens.get(at + skip + 1..at + skip + 4).filter(|index| index[0].is("[") && index[2].is("]"));
                let index = index.and_then(|index| super::lexer::integer(&index[1].text));
                size = size.max(index.map_or(TEXTURE_COORDINATES, |index| index.min(TEXTURE_COORDINATES - 1) + 1));
            }
        }
        let _ = match name {
            _ if size == 0 => Ok(()),
            "TexCoord" => write!(members, "vec4 $TexCoord[{size}]; "),
            "FogFragCoord" => write!(members, "float $FogFragCoord; "),
            "FrontColor" => write!(members, "vec4 $FrontColor; flat vec4 $FlatColor; "),
            _ => write!(members, "vec4 ${name}; "),
        };
    }
    members
}

/// Declares the block, and hands a colour on from stage to stage where the user's code does not.
fn declare_block(unit: &mut Unit, members: &str) {
    let (input, output) = match unit.stage {
        Stage::Vertex => (None, Some("")),
        Stage::Control => (Some("$in[]"), Some("$out[]")),
        Stage::Evaluation | Stage::Geometry => (Some("$in[]"), Some("")),
        Stage::Fragment => (Some("$in"), None),
    };
    for (direction, instance) in [("in", input), ("out", output)] {
        if let Some(instance) = instance {
            let _ = writeln!(unit.declarations, "{direction} $Varyings {{ {members}}} {instance};");
        }
    }
    if output == Some("") && members.contains("$TexCoord") && !unit.writes("gl_TexCoord") {
        unit.at_end += "for (int $i = 0; $i < $TexCoord.length(); ++$i) $TexCoord[$i] = vec4(0, 0, 0, 1);\n";
    }
    if output == Some("") && members.contains("$FrontColor") {
        if !unit.writes("gl_FrontColor") {
            unit.declarations += "uniform vec4 $CurrentColor;\n";
            unit.at_end += "$FrontColor = $CurrentColor;\n";
        }
        unit.at_end += "$FlatColor = $FrontColor = clamp($FrontColor, 0.0, 1.0);\n";
    }
}

/// `gl_in[i].gl_TexCoord` and `gl_out[i].gl_TexCoord` are in the block of varyings now.
fn redirect_members(unit: &mut Unit) {
    for at in 2..unit.code.tokens.len() {
        let tokens = &unit.code.tokens;
        let Some(name) =
            tokens[at].text.strip_prefix("gl_").filter(|name| VARYINGS.contains(name) && tokens[at - 1].is("."))
        else {
            continue;
        };
        if let Some(array) = opening(unit, at - 2).and_then(|open| open.checked_sub(1)) {
            unit.outline.edits.replace(array, tokens[array].text.replace("gl_", "$"));
            unit.outline.edits.replace(at, format!("${name}"));
        }
    }
}

/// `gl_PositionIn[i]` becomes `gl_in[i].gl_Position`, and so on.
fn redirect_input_array(unit: &mut Unit, symbol: usize, member: &str) {
    let (array, member) =
        if VARYINGS.contains(&member) { ("$in", format!(".${member}")) } else { ("gl_in", format!(".gl_{member}")) };
    let outline = &mut unit.outline;
    outline.edits.replace_all(&outline.symbols[symbol].uses, array);
    for indexing in outline.indexings.iter().filter(|indexing| indexing.symbol == symbol) {
        outline.edits.replace(indexing.tokens.end - 1, format!("]{member}"));
    }
    if let Some(&token) = outline.symbols[symbol].uses.first() {
        let what = format!("`{}` belongs to EXT_geometry_shader4", outline.symbols[symbol].name);
        outline.excuse(token, what, format!("write `gl_in[i]{}`", member.replace('$', "gl_")));
    }
}

/// Declares `$name` in a stage, if `gl_{name}` is a built-in that the core profile lacks there.
fn declare(unit: &mut Unit, name: &str, members: &str, geometry_vertices: u32, targets: usize) -> bool {
    let ty = words::built_in_variable(name);
    let attribute = ["Vertex", "Normal", "Color", "SecondaryColor", "FogCoord"].contains(&name)
        || name.starts_with("MultiTexCoord");
    let (text, start) = (&mut unit.declarations, &mut unit.at_start);
    let _ = match (unit.stage, name) {
        (Stage::Vertex, _) if attribute => writeln!(text, "in {} ${name};", ty.name()),
        (_, "NormalMatrix") => writeln!(text, "uniform mat3 $NormalMatrix;"),
        _ if words::is_legacy_matrix(name) => {
            writeln!(text, "uniform mat4 ${name}{};", if ty.arrays > 0 { "[8]" } else { "" })
        }
        (Stage::Fragment, "Color") => {
            *start += "$Color = $FlatShading ? $in.$FlatColor : $in.$FrontColor;\n";
            writeln!(text, "uniform bool $FlatShading; vec4 $Color;")
        }
        (Stage::Fragment, "SecondaryColor") => {
            *start += "$SecondaryColor = $in.$FrontSecondaryColor;\n";
            writeln!(text, "vec4 $SecondaryColor;")
        }
        (Stage::Fragment, "TexCoord" | "FogFragCoord") => {
            let _ = writeln!(start, "${name} = $in.${name};");
            writeln!(text, "{};", members.split("; ").find(|member| member.contains(name)).unwrap_or_default())
        }
        (Stage::Fragment, "FragColor") => {
            // The one colour goes to every target.
            (0..targets).for_each(|target| unit.at_end += &format!("$Targets[{target}] = $FragColor;\n"));
            writeln!(text, "layout(location = 0) out vec4 $Targets[{targets}]; vec4 $FragColor = vec4(0, 0, 0, 1);")
        }
        (Stage::Fragment, "FragData") => writeln!(text, "layout(location = 0) out vec4 $FragData[gl_MaxDrawBuffers];"),
        (Stage::Fragment, _) if !is_state(name) => return false,
        (_, "Color") => writeln!(text, "uniform vec4 $Color;"),
        (_, "ClipVertex") => writeln!(text, "vec4 $ClipVertex;"),
        (Stage::Geometry, "VerticesIn") => writeln!(text, "const int $VerticesIn = {geometry_vertices};"),
        _ if VARYINGS.contains(&name) => Ok(()),
        _ if is_state(name) && text.contains("$NormalScale") => Ok(()),
        _ if is_state(name) => write!(text, "{STATE}"),
        _ => return false,
    };
    true
}

/// Settles which variables are the fragment's colours, and says whether the first has an alpha.
fn settle_colors(unit: &mut Unit) -> bool {
    let built_in = ["gl_FragColor", "gl_FragData"].into_iter().find(|name| unit.outline.built_in(name).is_some());
    let (mut next, mut has_alpha, mut has_color) = (0, true, built_in.is_some());
    let placed =
        unit.declared(Storage::Out).any(|(variable, _)| variable.qualifiers.layout_value("location").is_some());
    for index in 0..unit.outline.variables.len() {
        let variable = &mut unit.outline.variables[index];
        let (symbol, token) = (&unit.outline.symbols[variable.symbol], variable.token);
        if variable.qualifiers.storage != Storage::Out || variable.block.is_some() || symbol.name.starts_with("gl_") {
            continue;
        }
        if let Some(built_in) = built_in {
            variable.qualifiers = Default::default();
            let what = format!("`{}` is an output, but the shader also uses `{built_in}`", symbol.name);
            unit.outline.excuse(token, what, "make it an ordinary variable");
            continue;
        }
        if !placed && symbol.is_written() {
            // With no locations given, the outputs go to the targets in the order that they are declared.
            let (name, argument) = ("location".to_owned(), format!(" = {next}"));
            variable.qualifiers.layout.push(super::outline::LayoutItem { name, token, argument, value: Some(next) });
            let size =
                unit.code.tokens[variable.array_tokens.clone()].get(1).and_then(|size| size.text.parse::<u8>().ok());
            next += size.map_or(1 + 7 * i64::from(symbol.ty.arrays), i64::from);
        }
        if !symbol.is_written() && symbol.uses.is_empty() {
            variable.qualifiers = Default::default();
        } else if variable.qualifiers.layout_value("location").is_none_or(|location| location == 0) {
            (has_alpha, has_color) = (has_alpha && symbol.ty.rows == 4, true);
        }
    }
    if !has_color
        && !unit
            .outline
            .variables
            .iter()
            .any(|variable| variable.block.is_some() && variable.qualifiers.storage == Storage::Out)
    {
        unit.declarations += "layout(location = 0) out vec4 $NoColor;\n";
        unit.at_start += "$NoColor = vec4(0);\n";
    }
    has_alpha
}

/// Translates every stage's old built-ins, and says whether the first colour output has an alpha.
pub(super) fn translate(translation: &mut Translation, options: &Options) -> bool {
    let members = block_members(&translation.units);
    let geometry_vertices = translation.geometry.map_or(0, |(input, _)| input.vertices());
    let mut has_alpha = true;
    for unit in &mut translation.units {
        if !members.is_empty() {
            declare_block(unit, &members);
            redirect_members(unit);
        }
        if unit.stage == Stage::Fragment {
            has_alpha = settle_colors(unit);
        }
        let core = !unit.is_before_core();
        for symbol in 0..unit.outline.symbols.len() {
            let full_name = unit.outline.symbols[symbol].name.clone();
            let Some(name) = full_name.strip_prefix("gl_") else { continue };
            let array = name
                .strip_suffix("In")
                .filter(|name| VARYINGS.contains(name) || matches!(*name, "Position" | "PointSize"));
            if let Some(member) = array.filter(|_| unit.stage == Stage::Geometry) {
                redirect_input_array(unit, symbol, member);
            } else if declare(unit, name, &members, geometry_vertices, options.targets.max(1)) {
                let outline = &mut unit.outline;
                outline.symbols[symbol].emitted = format!("${name}");
                outline.edits.replace_all(&outline.symbols[symbol].uses, &format!("${name}"));
                // A redeclaration, such as `varying vec4 gl_TexCoord[2];`, goes.
                for redeclared in outline.variables.extract_if(.., |variable| variable.symbol == symbol) {
                    outline.edits.remove(redeclared.qualifier_tokens.start..redeclared.end + 1);
                }
                if let Some(&token) = outline.symbols[symbol].uses.first().filter(|_| core) {
                    outline.excuse(
                        token,
                        format!("`{full_name}` is not in the core profile"),
                        "declare a variable of your own",
                    );
                }
            }
        }
        for (at, token) in unit.code.tokens.iter().enumerate() {
            if matches!(&*token.text, "gl_LightSourceParameters" | "gl_MaterialParameters") {
                unit.outline.edits.replace(at, token.text.replace("gl_", "$"));
            }
        }
        if unit.declarations.contains(" $Vertex;") && unit.declarations.contains(" $ModelViewProjectionMatrix;") {
            unit.declarations += "vec4 $ftransform() { return $ModelViewProjectionMatrix * $Vertex; }\n";
        }
    }
    has_alpha
}

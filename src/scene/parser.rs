//! Runs through a scene's commands, keeping the state that they leave for each draw.

use std::sync::Arc;

use glam::{Mat4, Vec3};
use rustc_hash::FxHashMap;

use super::{
    Binding, Bound, Case, Control, Cull, DEFAULT_BACKGROUND, Define, Draw, Fill, Geometry, Lens, LookAt, Program,
    Raster, Sampling, Scene, Setting, State, Step, Texture, TextureKind, Values,
    arguments::{Reader, unquoted},
    commands,
    immediate::{self, Immediate},
    lexer, settings,
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Source, Span},
    geometry::Attribute,
    limits,
    shader::{Primitive, Stage},
};

const SWITCH: &[(&str, bool)] =
    &[("on", true), ("off", false), ("1", true), ("0", false), ("true", true), ("false", false)];
const GEOMETRY_INPUTS: &[(&str, Primitive)] = &[
    ("gl_triangles", Primitive::Triangles),
    ("gl_points", Primitive::Points),
    ("gl_lines", Primitive::Lines),
    ("gl_lines_adjacency", Primitive::LinesAdjacency),
    ("gl_triangles_adjacency", Primitive::TrianglesAdjacency),
];
const GEOMETRY_OUTPUTS: &[(&str, Primitive)] = &[
    ("gl_triangle_strip", Primitive::Triangles),
    ("gl_line_strip", Primitive::Lines),
    ("gl_points", Primitive::Points),
    ("gl_triangles", Primitive::Triangles),
    ("gl_lines", Primitive::Lines),
];

struct Parser<'a> {
    reader: Reader<'a>,
    scene: Scene,
    state: State,
    /// The stages, macros and layouts that the next `Program` will take.
    pending: Program,
    program: Option<usize>,
    /// How many programs have had each name.
    names: FxHashMap<String, u32>,
    /// The saved model and texture matrices.
    stacks: [Vec<Mat4>; 2],
    on_texture_matrix: bool,
    to_frame: bool,
    immediate: Immediate,
}

/// Reads a scene. Whatever is wrong goes in `report`, and the rest is still read.
pub fn parse(source: &Arc<Source>, report: &mut Report) -> Scene {
    let mut parser = Parser::new(Reader { source, report });
    for words in lexer::commands(&source.text) {
        let span = parser.reader.span(&words);
        if let Err(problem) = parser.command(words[0], &words[1..], &span) {
            parser.reader.report.push(problem.at(&span));
        }
    }
    parser.finish()
}

fn bad_argument(message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::new(Code::BadArgument, message).help(help)
}

impl<'a> Parser<'a> {
    fn new(reader: Reader<'a>) -> Self {
        let scene = Scene {
            source: reader.source.clone(),
            size: [600, 600],
            background: DEFAULT_BACKGROUND,
            timer_period: 10.0,
            animate: false,
            messages: Vec::new(),
            noise_sides: [64, 64],
            tolerance: None,
            settings: Vec::new(),
            cases: Vec::new(),
            programs: Vec::new(),
            textures: Vec::new(),
            draws: Vec::new(),
            steps: Vec::new(),
        };
        let state = State {
            model: Mat4::IDENTITY,
            texture_matrix: Mat4::IDENTITY,
            look_at: None,
            lens: Lens::Perspective(50.0),
            color: [1.0; 4],
            flat: false,
            raster: Raster::default(),
            instances: 1,
            patch_size: None,
            levels: [None; 6],
            textures: Arc::default(),
        };
        Self {
            reader,
            scene,
            state,
            pending: Program::default(),
            program: None,
            names: FxHashMap::default(),
            stacks: Default::default(),
            on_texture_matrix: false,
            to_frame: true,
            immediate: Immediate::default(),
        }
    }

    fn finish(mut self) -> Scene {
        self.close_forgotten_begin();
        // A case may stand before the programs that it sets, so its names are checked last.
        let mut values = Values::new(&self.scene);
        for case in &self.scene.cases {
            for problem in case.assignments.iter().filter_map(|one| values.assign(&self.scene, one).err()) {
                let code = if problem.code == Code::Usage { Code::UnknownUniform } else { problem.code };
                self.reader.report.push(Diagnostic { code, ..problem }.at(&case.span));
            }
        }
        // `GSTAP` is a property of the file, wherever it stands.
        self.scene.programs.iter_mut().for_each(|program| program.gstap = self.pending.gstap);
        self.scene
    }

    fn command(&mut self, word: &'a str, words: &[&'a str], span: &Span) -> Result<()> {
        let name = word.to_lowercase();
        // `glVertex3f` and its kin are as good as `glVertex`.
        let name = if name.starts_with("gl") { name.split(['2', '3', '4']).next().unwrap_or_default() } else { &name };
        let known = self.view(name, words, span)?
            || self.transform(name, words)?
            || self.shaders(name, words, span)?
            || self.vertices(name, words, span)?
            || self.drawing_state(name, words, span)?
            || self.textures(name, words, span)?
            || self.whole_scene(name, words, span)?;
        if known {
            return Ok(());
        }
        let Some(geometry) = commands::geometry(&mut self.reader, name, words)? else {
            let problem =
                Diagnostic::new(Code::UnknownCommand, format!("unknown command `{word}`; the line is skipped"));
            let help = match words.first() {
                Some(&("<" | "{")) => "if this is a setting, end the line before it with `\\`".to_owned(),
                _ => crate::diagnostic::nearest(word, commands::NAMES.split_whitespace())
                    .map_or_else(String::new, |(near, _)| format!("the nearest command is `{near}`")),
            };
            return Err(problem.at(&self.reader.source.span_of(word)).help(help));
        };
        self.draw(geometry, span.clone());
        Ok(())
    }

    fn draw(&mut self, geometry: Geometry, span: Span) {
        let program = *self.program.get_or_insert_with(|| {
            self.scene.programs.push(Program::default());
            self.scene.programs.len() - 1
        });
        self.scene.steps.push(Step::Draw(self.scene.draws.len()));
        self.scene.draws.push(Draw { span, program, geometry, to_frame: self.to_frame, state: self.state.clone() });
    }

    fn view(&mut self, name: &str, words: &[&str], span: &Span) -> Result<bool> {
        match name {
            "perspective" | "persp" => {
                let [degrees] = self.reader.floats(words, [50.0]);
                if degrees <= 0.0 || degrees >= 180.0 {
                    let message = format!("a field of view of {degrees} degrees shows nothing");
                    return Err(bad_argument(message, "give an angle between 0 and 180"));
                }
                self.state.lens = Lens::Perspective(degrees);
            }
            "ortho" => {
                let mut sides = [-3.0, 3.0, -3.0, 3.0];
                sides.iter_mut().zip(self.reader.numbers(words, 4)).for_each(|(side, given)| *side = given as f32);
                if sides[0] == sides[1] || sides[2] == sides[3] {
                    return Err(bad_argument(
                        "this view has no width or no height",
                        "the order is left, right, bottom, top",
                    ));
                }
                self.state.lens = Lens::Ortho(sides);
            }
            "lookat" => {
                let numbers = self.reader.floats(words, [0.0, 0.0, 3.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
                let (look_at, fault) = LookAt::from_numbers(numbers);
                self.state.look_at = Some(look_at);
                if let Some(fault) = fault {
                    let problem = Diagnostic::new(Code::BadCamera, format!("{fault}, so tesslab chose a direction"));
                    self.reader
                        .report
                        .push(problem.at(span).help("the order is eye, center, up: `LookAt 0 0 3  0 0 0  0 1 0`"));
                }
            }
            "background" => self.scene.background = self.reader.floats(words, [0.0; 3]),
            "clear" => self.scene.steps.push(Step::Clear(self.scene.background)),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn transform(&mut self, name: &str, words: &[&str]) -> Result<bool> {
        let matrix = if self.on_texture_matrix { &mut self.state.texture_matrix } else { &mut self.state.model };
        let stack = &mut self.stacks[usize::from(self.on_texture_matrix)];
        match name {
            "translate" => *matrix *= Mat4::from_translation(self.reader.floats(words, [0.0; 3]).into()),
            "rotate" => {
                let [degrees, x, y, z] = self.reader.floats(words, [0.0, 0.0, 0.0, 1.0]);
                if let Some(axis) = Vec3::new(x, y, z).try_normalize() {
                    *matrix *= Mat4::from_axis_angle(axis, degrees.to_radians());
                }
            }
            "scale" => {
                let factors = match self.reader.numbers(words, 0)[..] {
                    [] => [1.0; 3],
                    [all] => [all; 3],
                    [x, y] => [x, y, 1.0],
                    [x, y, z, ..] => [x, y, z],
                };
                *matrix *= Mat4::from_scale(factors.map(|factor| factor as f32).into());
            }
            "pushmatrix" | "transformbegin" => stack.push(*matrix),
            "popmatrix" | "transformend" => {
                *matrix = stack.pop().ok_or_else(|| {
                    Diagnostic::new(Code::IgnoredText, "there is no saved matrix to go back to")
                        .help("put a `PushMatrix` before the transforms that this should undo")
                })?;
            }
            "modelviewmatrix" | "texturematrix" => self.on_texture_matrix = name == "texturematrix",
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn shaders(&mut self, name: &str, words: &[&'a str], span: &Span) -> Result<bool> {
        if let Some(stage) = Stage::ALL.into_iter().find(|stage| stage.command().eq_ignore_ascii_case(name)) {
            self.pending.stages[stage as usize] = self.reader.file(words).ok();
            return Ok(true);
        }
        match name {
            "program" => self.link(words, span),
            "gstap" => self.pending.gstap = true,
            "geometryinput" => self.pending.geometry_input = Some(self.reader.keyword(words, GEOMETRY_INPUTS)?),
            "geometryoutput" => self.pending.geometry_output = Some(self.reader.keyword(words, GEOMETRY_OUTPUTS)?),
            "define" => self.define(words)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add_setting(&mut self, group: &str, name: &str, span: Span, (control, value): (Control, Vec<f64>)) -> usize {
        self.scene.settings.push(Setting { group: group.into(), name: name.into(), control, value, span });
        self.scene.settings.len() - 1
    }

    /// `name`, or `name~2` for the second group of that name.
    fn new_group(&mut self, name: &str) -> String {
        let uses = self.names.entry(name.to_owned()).or_default();
        *uses += 1;
        if *uses == 1 { name.to_owned() } else { format!("{name}~{uses}") }
    }

    fn define(&mut self, words: &[&str]) -> Result<()> {
        let is_name =
            |word: &str| word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') && lexer::number(word).is_none();
        let Some((&name, value)) = words.split_first().filter(|(name, _)| is_name(name)) else {
            return Err(bad_argument(
                "`Define` needs the macro's name",
                "write `Define NAME value` or `Define NAME (a b c)`",
            ));
        };
        let define = match value {
            ["(", inside @ .., ")"] if !inside.iter().any(|word| lexer::is_bracket(word)) => {
                let control = (Control::Choice(settings::choices(inside)?), vec![0.0]);
                let group = self.new_group(&format!("Define {name}")).replace(&format!(" {name}"), "");
                Define::Choice(self.add_setting(&group, name, self.reader.source.span_of(name), control))
            }
            _ => Define::Text(unquoted(self.reader.text(value)).to_owned()),
        };
        self.pending.defines.retain(|(other, _)| other != name);
        self.pending.defines.push((name.to_owned(), define));
        Ok(())
    }

    fn link(&mut self, words: &[&'a str], span: &Span) {
        // A first word that a bracket follows is a setting of a program with no name.
        let named = words.get(1).is_none_or(|second| !lexer::is_bracket(second));
        let (name, rest) =
            words.split_first().filter(|_| named).map_or(("Program", words), |(n, rest)| (unquoted(n), rest));
        let group = self.new_group(name);
        let mut bindings: Vec<Binding> = Vec::new();
        for (name, value) in settings::pairs(&mut self.reader, rest) {
            let span = self.reader.source.span_of(name);
            match self.bound(&group, name, value) {
                Ok(to) => bindings.push(Binding { name: name.to_owned(), span, to }),
                Err(problem) => self.reader.report.push(problem.at(&self.reader.span(value))),
            }
        }
        self.program = Some(self.scene.programs.len());
        self.scene.programs.push(Program { name: group, span: Some(span.clone()), bindings, ..self.pending.clone() });
    }

    fn bound(&mut self, group: &str, name: &str, value: &[&str]) -> Result<Bound> {
        match value[0].strip_prefix('@') {
            Some(other) if other.contains('.') => {
                let shared = self.scene.settings.iter().position(|setting| setting.is_named(other));
                shared.map(Bound::Setting).ok_or_else(|| {
                    bad_argument(
                        format!("no earlier setting is called `{other}`"),
                        "write `@PROGRAM.NAME` to share one",
                    )
                })
            }
            Some(_) => settings::host(value[0]),
            None => {
                let control = settings::control(&mut self.reader, value)?;
                Ok(Bound::Setting(self.add_setting(group, name, self.reader.source.span_of(name), control)))
            }
        }
    }

    fn close_forgotten_begin(&mut self) {
        if let Some((mesh, span)) = self.immediate.end() {
            let problem =
                Diagnostic::new(Code::IgnoredText, "this `glBegin` has no `glEnd`; its vertices are drawn anyway");
            self.reader.report.push(problem.at(&span).help("add `glEnd` after the last vertex"));
            self.draw(Geometry::Immediate(Arc::new(mesh)), span);
        }
    }

    fn vertices(&mut self, name: &str, words: &[&str], span: &Span) -> Result<bool> {
        let mut vector = |words: &[&str], mut value: [f32; 4]| {
            value.iter_mut().zip(self.reader.numbers(words, 2)).for_each(|(slot, given)| *slot = given as f32);
            value
        };
        const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
        match name {
            "glbegin" => {
                self.close_forgotten_begin();
                let words: Vec<&str> = words.iter().copied().filter(|word| !lexer::is_bracket(word)).collect();
                self.immediate.begin(self.reader.keyword(&words, commands::MODES)?, span.clone(), self.state.color);
            }
            "glend" => {
                if let Some((mesh, span)) = self.immediate.end() {
                    self.draw(Geometry::Immediate(Arc::new(mesh)), span);
                }
            }
            "glvertex" => self.immediate.vertex(vector(words, ORIGIN))?,
            "glnormal" => self.immediate.set(Attribute::Normal, vector(words, ORIGIN))?,
            "gltexcoord" => self.immediate.set(Attribute::TexCoord, vector(words, ORIGIN))?,
            "glcolor" | "color" => {
                self.state.color = self.reader.floats(words, [1.0; 4]);
                if self.immediate.is_open() {
                    self.immediate.set(Attribute::Color, self.state.color)?;
                }
            }
            "glattribute" => {
                let missing = || bad_argument("`glAttribute` needs a name", "write `glAttribute name x y z w`");
                let (attribute, numbers) = words.split_first().ok_or_else(missing)?;
                self.immediate.set(Attribute::Named((*attribute).to_owned()), vector(numbers, ORIGIN))?;
            }
            _ => {
                let Some(kind) = immediate::primitive_command(name) else { return Ok(false) };
                let mesh = immediate::primitive(&mut self.reader, kind, words)?;
                self.draw(Geometry::Immediate(Arc::new(mesh)), span.clone());
            }
        }
        Ok(true)
    }

    fn positive(&mut self, words: &[&str], default: f32) -> Result<f32> {
        let [value] = self.reader.floats(words, [default]);
        if value > 0.0 {
            Ok(value)
        } else {
            Err(bad_argument(format!("{value} is too small here"), "give a number above 0"))
        }
    }

    fn drawing_state(&mut self, name: &str, words: &[&str], span: &Span) -> Result<bool> {
        const FILLS: &[(&str, Fill)] = &[("fill", Fill::Solid), ("line", Fill::Line), ("point", Fill::Point)];
        const CULLS: &[(&str, Cull)] = &[("back", Cull::Back), ("front", Cull::Front), ("none", Cull::None)];
        match name {
            "linewidth" => self.state.raster.line_width = self.positive(words, 1.0)?,
            "pointsize" => self.state.raster.point_size = self.positive(words, 1.0)?,
            "pointsizemode" => self.state.raster.shader_point_size = self.reader.floats(words, [1.0]) != [0.0],
            "flat" | "smooth" => self.state.flat = name == "flat",
            "polygonmode" => self.state.raster.fill = self.reader.keyword(words, FILLS)?,
            "cull" => self.state.raster.cull = self.reader.keyword(words, CULLS)?,
            "depthtest" => self.state.raster.depth_test = self.reader.keyword(words, SWITCH)?,
            "blend" => self.state.raster.blend = self.reader.keyword(words, SWITCH)?,
            "instances" => self.state.instances = self.positive(words, 1.0)?.ceil() as u32,
            "numpatchvertices" => {
                self.state.patch_size = Some((self.positive(words, 3.0)?.ceil() as u32, span.clone()))
            }
            "outerlevels" => self.levels("Outer", 0..4, words)?,
            "innerlevels" => self.levels("Inner", 4..6, words)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn levels(&mut self, prefix: &str, slots: std::ops::Range<usize>, mut words: &[&str]) -> Result<()> {
        if let ["[", inside @ .., "]"] = words {
            words = inside;
        }
        let group = self.new_group(&format!("{prefix}Levels"));
        let mut last = None;
        for (index, slot) in slots.enumerate() {
            if !words.is_empty() {
                let value = settings::take_value(&mut self.reader, &mut words);
                let control = settings::control(&mut self.reader, value)?;
                last = Some(self.add_setting(&group, &format!("{prefix}{index}"), self.reader.span(value), control));
            }
            self.state.levels[slot] = last;
        }
        Ok(())
    }

    fn unit(&mut self, word: Option<&&str>) -> Result<u32> {
        match word.and_then(|word| lexer::number(word)) {
            Some((unit, "")) if unit >= 0.0 => Ok(unit as u32),
            _ => Err(bad_argument("a texture unit is missing", "start with its number, as in `Texture2D 5 brick.bmp`")),
        }
    }

    fn add_texture(&mut self, kind: TextureKind, words: &[&str], span: &Span) -> Result<()> {
        let unit = self.unit(words.first())?;
        let is_size = |word: &str| matches!(lexer::number(word), Some((_, "")));
        let (mut files, mut size) = (Vec::new(), [0; 2]);
        match (kind, &words[1..]) {
            (TextureKind::Flat, sides @ [width, height]) if is_size(width) && is_size(height) => {
                let [width, height] = self.reader.floats(sides, [1.0; 2]);
                limits::check_picture(width.into(), height.into())?;
                size = [width as u32, height as u32];
            }
            (TextureKind::Cube, faces) if faces.len() != 6 => {
                let message = format!("a cube map needs 6 files, but has {}", faces.len());
                return Err(bad_argument(
                    message,
                    "name them in the order +x -x +y -y +z -z; quote a name with spaces",
                ));
            }
            (TextureKind::Cube, faces) => {
                files = faces.chunks(1).map(|face| self.reader.file(face)).collect::<Result<_>>()?
            }
            (_, name) => files.push(self.reader.file(name)?),
        }
        let (all, bound) = (&mut self.scene.textures, Arc::make_mut(&mut self.state.textures));
        bound.retain(|&other| (all[other].unit, all[other].kind) != (unit, kind));
        bound.push(all.len());
        let sampling = Sampling { clamp: kind == TextureKind::Cube, ..Sampling::default() };
        all.push(Texture { span: span.clone(), unit, kind, files, size, sampling });
        Ok(())
    }

    fn target(&mut self, word: &str) -> Result<usize> {
        let unit = self.unit(Some(&word))?;
        let holds = |texture: &Texture| texture.unit == unit && texture.kind == TextureKind::Flat;
        self.state.textures.iter().copied().find(|&index| holds(&self.scene.textures[index])).ok_or_else(|| {
            let help = format!("make one first: `Texture2D {unit} 512 512`");
            bad_argument(format!("unit {unit} has no 2D texture to draw into"), &help)
        })
    }

    fn textures(&mut self, name: &str, words: &[&str], span: &Span) -> Result<bool> {
        match name {
            "texture2d" | "texture" => self.add_texture(TextureKind::Flat, words, span)?,
            "texture3d" => self.add_texture(TextureKind::Volume, words, span)?,
            "cubemap" => self.add_texture(TextureKind::Cube, words, span)?,
            "clamp" | "repeat" | "linear" | "nearest" | "mipmap" => {
                let Some(Texture { sampling, .. }) = self.scene.textures.last_mut() else {
                    return Err(Diagnostic::new(Code::IgnoredText, "there is no texture yet for this to change")
                        .help("put it after the texture's own line"));
                };
                match name {
                    "clamp" | "repeat" => sampling.clamp = name == "clamp",
                    "linear" | "nearest" => sampling.nearest = name == "nearest",
                    _ => sampling.mipmap = true,
                }
            }
            "rendertotexture" => {
                let units = words.iter().filter(|word| !lexer::is_bracket(word));
                let targets: Vec<usize> = units.map(|word| self.target(word)).collect::<Result<_>>()?;
                self.to_frame = targets.is_empty();
                self.scene.steps.push(Step::Target(targets, span.clone()));
            }
            "noise2d" | "noise3d" => {
                let side = self.positive(words, 64.0)?.ceil();
                if name == "noise2d" {
                    limits::check_picture(side.into(), side.into())?
                } else {
                    limits::NOISE_SIDE.check(side.into())?
                }
                self.scene.noise_sides[usize::from(name == "noise3d")] = side as u32;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn whole_scene(&mut self, name: &str, words: &[&'a str], span: &Span) -> Result<bool> {
        match name {
            "windowsize" => {
                let [width, height] = self.reader.floats(words, [600.0; 2]);
                limits::check_picture(width.into(), height.into())?;
                self.scene.size = [width as u32, height as u32];
            }
            "timer" => self.scene.timer_period = self.positive(words, 10.0)?.into(),
            "tolerance" => {
                let [levels, pixels] = self.reader.floats(words, [2.0, 0.0]);
                self.scene.tolerance = Some((levels as u8, pixels as u64));
            }
            "messagebox" => self.scene.messages.push(unquoted(self.reader.text(words)).replace("\\\n", "\n")),
            "case" => self.case(words, span)?,
            "animate" => self.scene.animate = true,
            "verbose" | "swapbuffers" => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn case(&mut self, words: &[&'a str], span: &Span) -> Result<()> {
        let Some((name, rest)) =
            words.split_first().map(|(name, rest)| (unquoted(name), rest)).filter(|(name, _)| !name.is_empty())
        else {
            return Err(bad_argument("this case has no name", "write `Case NAME uLevel 8`"));
        };
        // Goldens are named after cases, and some file systems ignore letter case.
        if self.new_group(&format!("Case {}", name.to_lowercase())).len() != "Case ".len() + name.to_lowercase().len() {
            return Err(bad_argument(format!("there is already a case called `{name}`"), "give this one another name"));
        }
        let pairs = settings::pairs(&mut self.reader, rest);
        let assignments =
            pairs.iter().map(|(name, value)| settings::assignment(&mut self.reader, name, value)).collect();
        self.scene.cases.push(Case { name: name.to_owned(), span: span.clone(), assignments });
        Ok(())
    }
}

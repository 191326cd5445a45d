//! Every command of the scene language. To add one, add a row here and write its function.
//!
//! A row gives the command's name, its arguments with their defaults, and the function that parses it. `COMMANDS` and
//! `SHAPES` hold the rows, and `find` looks a word up in both. The names come from glman, the program whose `.glib`
//! scenes tesslab reads; docs/scenes.md, the manual, describes each command.

use diagnostics::Result;
use geometry::{MeshForm, Plane};
use gl_types::{BindingKind, Stage, Topology};

use super::line::Argument::{self, File, Number, Word, Words};
use super::line::{Line, Signature};
use super::state::{MatrixMode, Parser};
use super::{
    blending, buffers, cameras, capabilities, cases, clears, depth_stencil, draws, frame,
    framebuffers, named_textures, passes, programs, raster, shapes, texture_parameters, textures,
    transfers, transforms, uniforms, vertices, viewports,
};

type Parse = fn(&mut Parser, &mut Line<'_>) -> Result<()>;

/// A scene command: its signature, and the function that parses it.
#[derive(Clone, Copy)]
pub struct Command {
    pub(crate) signature: Signature,
    pub(super) parse: Parse,
}

const fn row(name: &'static str, arguments: &'static [Argument], parse: Parse) -> Command {
    Command {
        signature: Signature { name, arguments },
        parse,
    }
}

// The arguments that several commands share, or that are too long for a row.
const XYZ: &[Argument] = &[Number("x", 0.0), Number("y", 0.0), Number("z", 0.0)];
const XYZW: &[Argument] = &[
    Number("x", 0.0),
    Number("y", 0.0),
    Number("z", 0.0),
    Number("w", 1.0),
];
const RGB: &[Argument] = &[Number("r", 0.0), Number("g", 0.0), Number("b", 0.0)];
const RGBA: &[Argument] = &[
    Number("r", 1.0),
    Number("g", 1.0),
    Number("b", 1.0),
    Number("a", 1.0),
];
const SIZE: &[Argument] = &[Number("width", 600.0), Number("height", 600.0)];
const TOLERANCE: &[Argument] = &[Number("levels", 2.0), Number("pixels", 0.0)];
const PERSPECTIVE: &[Argument] = &[
    Number("degrees", 50.0),
    Number("near", 0.1),
    Number("far", 1000.0),
];
const ORTHO: &[Argument] = &[
    Number("left", -3.0),
    Number("right", 3.0),
    Number("bottom", -3.0),
    Number("top", 3.0),
    Number("near", -1000.0),
    Number("far", 1000.0),
];
const LOOK_AT: &[Argument] = &[
    Number("ex", 0.0),
    Number("ey", 0.0),
    Number("ez", 3.0),
    Number("cx", 0.0),
    Number("cy", 0.0),
    Number("cz", 0.0),
    Number("ux", 0.0),
    Number("uy", 1.0),
    Number("uz", 0.0),
];
const ROTATION: &[Argument] = &[
    Number("degrees", 0.0),
    Number("x", 0.0),
    Number("y", 0.0),
    Number("z", 1.0),
];
const FACTORS: &[Argument] = &[Number("x", 1.0), Number("y", 1.0), Number("z", 1.0)];
const ATTRIBUTE: &[Argument] = &[
    Words("NAME"),
    Number("x", 0.0),
    Number("y", 0.0),
    Number("z", 0.0),
    Number("w", 1.0),
];
const VERTICES: &[Argument] = &[Words("[x y z] …")];
const QUAD: &[Argument] = &[
    Number("offset", 0.0),
    Number("size", 1.0),
    Number("nx", 4.0),
    Number("ny", 4.0),
];
const SPHERE: &[Argument] = &[
    Number("radius", 1.0),
    Number("slices", 60.0),
    Number("stacks", 60.0),
];
const TORUS: &[Argument] = &[
    Number("ring", 1.0),
    Number("tube", 0.5),
    Number("sides", 20.0),
    Number("rings", 40.0),
];
const BOX: &[Argument] = &[Number("dx", 2.0), Number("dy", 2.0), Number("dz", 2.0)];
const TUBE: &[Argument] = &[
    Number("radius", 1.0),
    Number("height", 1.0),
    Number("slices", 60.0),
    Number("stacks", 10.0),
];
const DISK: &[Argument] = &[
    Number("z", 0.0),
    Number("radius", 1.0),
    Number("slices", 60.0),
    Number("rings", 10.0),
];
const CLOUD: &[Argument] = &[Number("nx", 10.0), Number("ny", 10.0), Number("nz", 10.0)];
const NETS: &[Argument] = &[
    Number("nx", 4.0),
    Number("ny", 4.0),
    Number("size", 1.0),
    Number("side", 4.0),
];
const GRID: &[Argument] = &[Number("nx", 4.0), Number("ny", 4.0), Number("size", 1.0)];

#[rustfmt::skip]
const COMMANDS: &[Command] = &[
    // The frame as a whole.
    row("WindowSize", SIZE, frame::window_size),
    row("Background", RGB, frame::background),
    row("Samples", &[Word("count")], frame::samples),
    row("Pass", &[Word("NAME")], frame::pass),
    row("Timer", &[Number("seconds", 10.0)], frame::timer),
    row("SingleFrame", &[], frame::single_frame),
    row("FramebufferFlipY", &[], frame::flip_y),
    row("Animate", &[], frame::animate),
    row("MessageBox", &[Words("TEXT")], frame::message_box),
    row("Verbose", &[], frame::no_effect),
    row("SwapBuffers", &[], frame::no_effect),
    row("Case", &[Words("NAME name value …")], cases::case),
    row("Allow", &[Words("code …")], frame::allow),
    row("Budget", &[Words("error PIXELS pop PIXELS primitives N draw NAME")], frame::budget),
row("Tolerance", TOLERANCE, cases::tolerance),

    // The camera and the matrices.
    row("Perspective", PERSPECTIVE, transforms::perspective),
    row("Persp", PERSPECTIVE, transforms::perspective),
    row("Ortho", ORTHO, transforms::ortho),
    row("LookAt", LOOK_AT, transforms::look_at),
    row("Projection", &[Words("[16 numbers]")], cameras::projection),
    row("Camera", &[Word("NAME")], cameras::camera),
    row("Translate", XYZ, transforms::translate),
    row("Rotate", ROTATION, transforms::rotate),
    row("Scale", FACTORS, transforms::scale),
    row("LoadIdentity", &[], transforms::load_identity),
    row("MultMatrix", &[Words("[16 numbers]")], transforms::multiply),
    row("PushMatrix", &[], transforms::push),
    row("PopMatrix", &[], transforms::pop),
    row("TransformBegin", &[], transforms::push),
    row("TransformEnd", &[], transforms::pop),
    row("ModelViewMatrix", &[], |parser, _| transforms::select(parser, MatrixMode::Model)),
    row("TextureMatrix", &[], |parser, _| transforms::select(parser, MatrixMode::Texture)),

    // Programs.
    row("Vertex", &[File], |parser, line| programs::stage(parser, line, Stage::Vertex)),
    row("TessControl", &[File], |parser, line| programs::stage(parser, line, Stage::Control)),
    row("TessEvaluation", &[File], |parser, line| programs::stage(parser, line, Stage::Evaluation)),
    row("Geometry", &[File], |parser, line| programs::stage(parser, line, Stage::Geometry)),
    row("Fragment", &[File], |parser, line| programs::stage(parser, line, Stage::Fragment)),
    row("Shaders", &[Words("FILE …")], programs::shaders),
    row("PreludeFor", &[Words("STAGE FILE")], programs::prelude_for),
    row("Prelude", &[File], programs::prelude),
    row("IncludePath", &[File], programs::include_path),
    row("DefineFor", &[Word("STAGE"), Words("NAME value")], programs::define_for),
    row("Program", &[Words("NAME name value …")], programs::program),
    row("Define", &[Words("NAME value")], programs::define),
    row("Undefine", &[Word("NAME")], programs::undefine),
    row("Uniform", &[Words("name value …")], uniforms::uniform),
    row("UniformBlock", &[Words("BLOCK member value …")], uniforms::uniform_block),
    row("UniformBlockBinding", &[Words("BLOCK binding")], |parser, line| programs::block_binding(parser, line, BindingKind::Uniform)),
    row("ShaderStorageBlockBinding", &[Words("BLOCK binding")], |parser, line| programs::block_binding(parser, line, BindingKind::Storage)),
    row("BindAttribLocation", &[Word("index"), Word("NAME")], programs::bind_attrib_location),
    row("BindFragDataLocation", &[Word("color"), Word("NAME")], programs::bind_frag_data_location),
    row("BindFragDataLocationIndexed", &[Word("color"), Word("index"), Word("NAME")], programs::bind_frag_data_location),
    row("ShowOutput", &[Words("NAME")], programs::show_output),
    // Declares glman's aliases for built-in variables, such as `aVertex` and `uModelViewMatrix`.
    row("GSTAP", &[], programs::gstap),
    row("GeometryInput", &[Word("MODE")], programs::geometry_input),
    row("GeometryOutput", &[Word("MODE")], programs::geometry_output),

    // Vertices that are written in the scene.
    row("glBegin", &[Word("MODE")], vertices::begin),
    row("glEnd", &[], vertices::end),
    row("glVertex", XYZW, vertices::vertex),
    row("glNormal", XYZW, vertices::normal),
    row("glTexCoord", XYZW, vertices::tex_coord),
    row("glColor", RGBA, vertices::color),
    row("Color", RGBA, vertices::color),
    row("glAttribute", ATTRIBUTE, vertices::attribute),
    row("Points", VERTICES, |parser, line| vertices::list(parser, line, Topology::Points)),
    row("Lines", VERTICES, |parser, line| vertices::list(parser, line, Topology::Lines)),
    row("Triangles", VERTICES, |parser, line| vertices::list(parser, line, Topology::Triangles)),
    row("LinesAdjacency", VERTICES,
        |parser, line| vertices::list(parser, line, Topology::LinesAdjacency)),
    row("TrianglesAdjacency", VERTICES,
        |parser, line| vertices::list(parser, line, Topology::TrianglesAdjacency)),

    // Vertex data from buffers and tables.
    row("Buffer", &[Words("NAME FILE|size|TYPE [numbers]")], buffers::buffer),
    row("Attribute", &[Words("INPUT BUFFER TYPE count stride offset divisor")], buffers::attribute),
    row("Indices", &[Words("BUFFER TYPE")], buffers::indices),
    row("Vertices", &[Word("MODE"), File], buffers::vertices),
    row("InstanceData", &[File], buffers::instance_data),
    row("CornerOrder", &[Words("a b c d")], buffers::corner_order),

    // Draws from buffers.
    row("Draw", &[Word("MODE"), Number("count", 3.0)], draws::draw),
    row("DrawArrays", &[Words("MODE first count instances=N baseinstance=N")], draws::draw_arrays),
    row("DrawElements", &[Words("MODE count first=N instances=N basevertex=N baseinstance=N")], draws::draw_elements),
    row("MultiDrawArrays", &[Words("MODE first count …")], draws::multi_draw_arrays),
    row("MultiDrawElements", &[Words("MODE count first basevertex …")], draws::multi_draw_elements),
    row("DrawIndirect", &[Words("MODE BUFFER offset")], draws::draw_indirect),
    row("MultiDrawIndirect", &[Words("MODE BUFFER offset drawcount stride=N")], draws::multi_draw_indirect),
    row("PrimitiveRestartIndex", &[Word("index")], draws::restart_index),
    row("BeginQuery", &[Word("NAME")], draws::begin_query),
    row("EndQuery", &[], draws::end_query),
    row("BeginConditionalRender", &[Words("QUERY [inverted]")], draws::begin_conditional_render),
    row("EndConditionalRender", &[], draws::end_conditional_render),

    // Buffer bindings, compute dispatches, indirect draws and transform feedback.
    row("BindBuffer", &[Words("storage|uniform|atomic binding BUFFER")], passes::bind_buffer),
    row("BindBufferRange", &[Words("storage|uniform|atomic binding BUFFER offset size")], passes::bind_buffer),
    row("Compute", &[File], passes::compute),
    row("Dispatch", &[Words("x y z")], passes::dispatch),
    row("Feedback", &[Words("BUFFER output …")], passes::feedback),
    row("EndFeedback", &[], passes::end_feedback),
    row("DrawFeedback", &[Words("MODE BUFFER")], passes::draw_feedback),
    row("Once", &[], passes::once),
    row("EndOnce", &[], passes::end_once),

    // Meshes from files.
    row("Mesh", &[File], |parser, line| shapes::model(parser, line, MeshForm::Triangles)),
    row("Obj", &[File], |parser, line| shapes::model(parser, line, MeshForm::Triangles)),
    row("ObjAdj", &[File], |parser, line| shapes::model(parser, line, MeshForm::Adjacency)),
    row("ObjPatch", &[File], |parser, line| shapes::model(parser, line, MeshForm::Patches)),
    row("ObjPatchAdj", &[File],
        |parser, line| shapes::model(parser, line, MeshForm::PatchesWithNeighbours)),
    row("WireObj", &[File], |parser, line| shapes::model(parser, line, MeshForm::Wire)),
    row("SubdivPatches", &[File], |parser, line| shapes::model(parser, line, MeshForm::Subdivision)),
    row("Patches", &[File], shapes::patches),
    row("Shp", &[File], shapes::shapefile),

    // Tessellation and raster state.
    row("NumPatchVertices", &[Number("count", 3.0)], raster::patch_size),
    row("Instances", &[Number("count", 1.0)], raster::instances),
    row("OuterLevels", &[Words("level …")], raster::outer_levels),
    row("InnerLevels", &[Words("level …")], raster::inner_levels),
    row("LineWidth", &[Number("pixels", 1.0)], raster::line_width),
    row("PointSize", &[Number("pixels", 1.0)], raster::point_size),
    row("PointSizeMode", &[Number("on", 1.0)], raster::point_size_mode),
    row("Flat", &[], raster::flat),
    row("Smooth", &[], raster::smooth),
    row("PolygonMode", &[Word("fill|line|point")], raster::polygon_mode),
    row("Cull", &[Word("back|front|none")], raster::cull),
    row("CullFace", &[Word("back|front|none")], raster::cull),
    row("FrontFace", &[Word("ccw|cw")], raster::front_face),
    row("PolygonOffset", &[Word("factor"), Word("units")], raster::polygon_offset),
    row("ProvokingVertex", &[Word("CONVENTION")], raster::provoking_vertex),
    row("PointParameter", &[Word("point_sprite_coord_origin"), Word("lower_left|upper_left")], raster::point_parameter),
    row("SampleCoverage", &[Word("value"), Word("invert")], raster::sample_coverage),
    row("SampleMaski", &[Word("0"), Word("mask")], raster::sample_mask),
    row("MinSampleShading", &[Word("fraction")], raster::min_sample_shading),

    // Capabilities.
    row("Enable", &[Word("CAPABILITY")], |parser, line| capabilities::enable(parser, line, true)),
    row("Enablei", &[Word("blend"), Word("index")], |parser, line| capabilities::enable_indexed(parser, line, true)),
    row("Disable", &[Word("CAPABILITY")], |parser, line| capabilities::enable(parser, line, false)),
    row("Disablei", &[Word("blend"), Word("index")], |parser, line| capabilities::enable_indexed(parser, line, false)),
    row("DepthTest", &[Word("on|off")], capabilities::switch),
    row("Blend", &[Word("on|off")], capabilities::switch),
    row("StencilTest", &[Word("on|off")], capabilities::switch),
    row("DepthClamp", &[Word("on|off")], capabilities::switch),
    row("Multisample", &[Word("on|off")], capabilities::switch),
    row("SampleAlphaToCoverage", &[Word("on|off")], capabilities::switch),
    row("SampleAlphaToOne", &[Word("on|off")], capabilities::switch),
    row("FramebufferSRGB", &[Word("on|off")], capabilities::switch),
    row("RasterizerDiscard", &[Word("on|off")], capabilities::switch),
    row("TextureCubeMapSeamless", &[Word("on|off")], capabilities::switch),

    // Viewports and scissor boxes.
    row("Viewport", &[Word("x"), Word("y"), Word("width"), Word("height")], viewports::viewport),
    row("ViewportIndexed", &[Word("index"), Word("x"), Word("y"), Word("width"), Word("height")], viewports::viewport),
    row("Scissor", &[Word("x"), Word("y"), Word("width"), Word("height")], viewports::scissor),
    row("ScissorIndexed", &[Word("index"), Word("x"), Word("y"), Word("width"), Word("height")], viewports::scissor),
    row("DepthRange", &[Word("near"), Word("far")], viewports::depth_range),
    row("DepthRangeIndexed", &[Word("index"), Word("near"), Word("far")], viewports::depth_range),
    row("ClipControl", &[Word("lower_left|upper_left"), Word("negative_one_to_one|zero_to_one")], viewports::clip_control),

    // The depth and stencil tests.
    row("DepthFunc", &[Word("FUNC")], depth_stencil::depth_func),
    row("DepthMask", &[Word("on|off")], depth_stencil::depth_mask),
    row("StencilFunc", &[Word("FUNC"), Word("ref"), Word("mask")], depth_stencil::stencil_func),
    row("StencilFuncSeparate", &[Word("FACE"), Word("FUNC"), Word("ref"), Word("mask")], depth_stencil::stencil_func),
    row("StencilOp", &[Word("SFAIL"), Word("DPFAIL"), Word("DPPASS")], depth_stencil::stencil_op),
    row("StencilOpSeparate", &[Word("FACE"), Word("SFAIL"), Word("DPFAIL"), Word("DPPASS")], depth_stencil::stencil_op),
    row("StencilMask", &[Word("mask")], depth_stencil::stencil_mask),
    row("StencilMaskSeparate", &[Word("FACE"), Word("mask")], depth_stencil::stencil_mask),

    // How colours are written.
    row("BlendFunc", &[Word("SRC"), Word("DST")], blending::blend_func),
    row("BlendFunci", &[Word("buffer"), Word("SRC"), Word("DST")], blending::blend_func),
    row("BlendFuncSeparate", &[Word("SRC"), Word("DST"), Word("SRC_ALPHA"), Word("DST_ALPHA")], blending::blend_func),
    row("BlendFuncSeparatei", &[Word("buffer"), Word("SRC"), Word("DST"), Word("SRC_ALPHA"), Word("DST_ALPHA")], blending::blend_func),
    row("BlendEquation", &[Word("MODE")], blending::blend_equation),
    row("BlendEquationi", &[Word("buffer"), Word("MODE")], blending::blend_equation),
    row("BlendEquationSeparate", &[Word("MODE"), Word("MODE_ALPHA")], blending::blend_equation),
    row("BlendEquationSeparatei", &[Word("buffer"), Word("MODE"), Word("MODE_ALPHA")], blending::blend_equation),
    row("ColorMask", &[Word("r"), Word("g"), Word("b"), Word("a")], blending::color_mask),
    row("ColorMaski", &[Word("buffer"), Word("r"), Word("g"), Word("b"), Word("a")], blending::color_mask),
    row("BlendColor", &[Word("r"), Word("g"), Word("b"), Word("a")], blending::blend_color),
    row("LogicOp", &[Word("OP")], blending::logic_op),

    // Framebuffers and clears.
    row("RenderToTexture", &[Words("UNIT …")], framebuffers::render_to_texture),
    row("Framebuffer", &[Words("NAME ATTACHMENT TEXTURE level=N layer=N …")], framebuffers::framebuffer),
    row("BindFramebuffer", &[Word("NAME")], framebuffers::bind_framebuffer),
    row("BlitFramebuffer", &[Words("FROM TO [x0 y0 x1 y1 x0 y0 x1 y1] colorN depth stencil nearest|linear")], framebuffers::blit),
    row("Clear", &[Words("color depth stencil")], clears::clear),
    row("ClearBuffer", &[Words("color index r g b a | depth value | stencil value")], clears::clear_buffer),
    row("ClearColor", &[Word("r"), Word("g"), Word("b"), Word("a")], clears::clear_color),
    row("ClearDepth", &[Word("depth")], clears::clear_depth),
    row("ClearStencil", &[Word("value")], clears::clear_stencil),

    // Uploads and copies.
    row("GenerateMipmap", &[Word("TEXTURE")], transfers::generate_mipmap),
    row("TexSubImage", &[Words("TEXTURE level x y z width height depth BUFFER offset=N")], transfers::tex_sub_image),
    row("CopyImageSubData", &[Words("FROM level x y z TO level x y z width height depth")], transfers::copy_image),
    row("BufferSubData", &[Words("BUFFER offset TYPE [numbers]")], transfers::buffer_sub_data),
    row("CopyBufferSubData", &[Word("FROM"), Word("TO"), Word("readoffset"), Word("writeoffset"), Word("size")], transfers::copy_buffer),

    // Named textures and samplers.
    row("TexStorage", &[Words("NAME TARGET FORMAT SIZE… levels=N samples=N data=BUFFER file=FILE")], named_textures::tex_storage),
    row("TexImage", &[Words("NAME TARGET [srgb] FILE …")], named_textures::tex_image),
    row("TexBuffer", &[Words("NAME FORMAT BUFFER offset=N size=N")], named_textures::tex_buffer),
    row("TextureView", &[Words("NAME TARGET TEXTURE FORMAT minlevel numlevels minlayer numlayers")], named_textures::texture_view),
    row("BindTexture", &[Word("UNIT"), Word("TEXTURE")], textures::bind_texture),
    row("BindImageTexture", &[Words("UNIT TEXTURE level=N layer=N")], textures::bind_image_texture),
    row("TexParameter", &[Words("TEXTURE PNAME value …")], texture_parameters::tex_parameter),
    row("SamplerParameter", &[Words("SAMPLER PNAME value …")], texture_parameters::sampler_parameter),
    row("BindSampler", &[Word("UNIT"), Word("SAMPLER")], texture_parameters::bind_sampler),

    // Textures.
    row("Texture2D", &[Words("UNIT"), File], textures::texture_2d),
    row("Texture3D", &[Words("UNIT"), File], textures::texture_3d),
    row("CubeMap", &[Words("UNIT +x -x +y -y +z -z")], textures::cube_map),
    row("TextureArray", &[Words("UNIT FILE …")], textures::array),
    row("TextureBuffer", &[Words("UNIT BUFFER format")], textures::buffer),
    row("TextureData", &[Words("UNIT BUFFER format width height")], textures::data),
    row("TopFirst", &[], textures::top_first),
    row("Clamp", &[], |parser, _| textures::set_sampling(parser, |sampling| sampling.clamp = true)),
    row("Repeat", &[], |parser, _| textures::set_sampling(parser, |sampling| sampling.clamp = false)),
    row("Nearest", &[], |parser, _| textures::set_sampling(parser, |sampling| sampling.nearest = true)),
    row("Linear", &[], |parser, _| textures::set_sampling(parser, |sampling| sampling.nearest = false)),
    row("Mipmap", &[], |parser, _| textures::set_sampling(parser, |sampling| sampling.mipmap = true)),
    row("Noise2D", &[Number("side", 64.0)], textures::noise_2d),
    row("Noise3D", &[Number("side", 64.0)], textures::noise_3d),
];

/// The built-in shapes. Any name may be prefixed with `Wire` to draw only the shape's edges. Shapes made of
/// points or patches ignore the prefix.
#[rustfmt::skip]
const SHAPES: &[Command] = &[
    row("QuadXY", QUAD, |parser, line| shapes::quad(parser, line, Plane::Xy)),
    row("QuadXZ", QUAD, |parser, line| shapes::quad(parser, line, Plane::Xz)),
    row("QuadYZ", QUAD, |parser, line| shapes::quad(parser, line, Plane::Yz)),
    row("Sphere", SPHERE, shapes::sphere),
    row("Torus", TORUS, shapes::torus),
    row("Box", BOX, shapes::cuboid),
    row("Cube", BOX, shapes::cuboid),
    row("Cylinder", TUBE, shapes::cylinder),
    row("Cone", TUBE, shapes::cone),
    row("DiskXY", DISK, shapes::disk),
    row("Teapot", &[], shapes::teapot),
    row("TeapotPatches", &[], shapes::teapot_patches),
    row("PatchGrid", GRID, shapes::patch_grid),
    row("PatchCube", &[Number("n", 4.0), Number("size", 1.0)], shapes::patch_cube),
    row("NetGrid", NETS, shapes::net_grid),
    row("Soccerball", &[Number("radius", 1.0)], shapes::soccerball),
    row("Icosahedron", &[Number("radius", 1.0)], shapes::icosahedron),
    row("Xarrow", &[Number("slices", 100.0)], shapes::arrow),
    row("PointCloud", CLOUD, shapes::point_cloud),
    row("JitterCloud", CLOUD, shapes::jitter_cloud),
    row("QuadBox", &[Number("count", 10.0)], shapes::quad_box),
];

/// The wire shapes that the manual lists. Only these are suggested for a misspelt name.
const STANDARD_WIRE_SHAPES: [&str; 7] = [
    "WireBox",
    "WireCube",
    "WireSphere",
    "WireTorus",
    "WireCone",
    "WireCylinder",
    "WireTeapot",
];

/// Returns the name of every command, as the manual spells it.
pub fn names() -> impl Iterator<Item = &'static str> {
    let rows = COMMANDS
        .iter()
        .chain(SHAPES)
        .map(|command| command.signature.name);
    rows.chain(STANDARD_WIRE_SHAPES)
}

/// Returns the command that `word` names, ignoring case. It also accepts `Texture` for `Texture2D`, and a shape's name
/// after `Wire`.
pub fn find(word: &str) -> Option<Command> {
    let name = word.to_lowercase();
    if let Some(command) = find_in(COMMANDS, &name).or_else(|| find_in(SHAPES, &name)) {
        return Some(command);
    }

    if name == "texture" {
        return find_in(COMMANDS, "texture2d");
    }
    if let Some(shape) = name.strip_prefix("wire") {
        return find_in(SHAPES, shape);
    }

    // Accept OpenGL's type suffixes, so that `glVertex3f` means `glVertex`.
    if !name.starts_with("gl") {
        return None;
    }
    let (without_suffix, _) = name.split_once(['2', '3', '4'])?;
    find_in(COMMANDS, without_suffix)
}

fn find_in(commands: &[Command], name: &str) -> Option<Command> {
    let is_named = |command: &&Command| command.signature.name.eq_ignore_ascii_case(name);
    commands.iter().find(is_named).copied()
}

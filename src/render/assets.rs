//! Everything that a scene needs from disk, loaded with no OpenGL so that another thread can do it.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, counted},
    files::{self, Files},
    geometry::{self, Assembly, Mesh, MeshForm, Topology},
    limits,
    scene::{self, Draw, FileName, Geometry, Scene, TextureKind},
    shader::Stage,
    texture::{self, Texels},
};

/// A scene with its meshes and pictures.
pub struct LoadedScene {
    pub scene: Scene,
    /// One for each draw.
    pub meshes: Vec<Arc<Mesh>>,
    /// The pictures of each texture.
    pub texels: Vec<Vec<Arc<Texels>>>,
    /// The file of each stage of each program.
    pub shaders: Vec<[Option<PathBuf>; 5]>,
}

/// What earlier loads built, by everything that it depends on.
#[derive(Default)]
pub struct Assets {
    meshes: FxHashMap<String, Arc<Mesh>>,
    texels: FxHashMap<String, Arc<Texels>>,
}

fn cached<T>(
    cache: &mut FxHashMap<String, Arc<T>>,
    key: String,
    make: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    if let Some(found) = cache.get(&key) {
        return Ok(found.clone());
    }
    let made = Arc::new(make()?);
    Ok(cache.entry(key).or_insert(made).clone())
}

/// A file, and a key that changes when it does.
fn stamped(name: &FileName, files: &mut Files) -> Result<(PathBuf, String)> {
    let path = name.locate(files)?;
    let key = format!("{path:?} {:?}", files.touch(&path));
    Ok((path, key))
}

fn read_mesh(geometry: &Geometry, path: &Path, assembly: Assembly) -> Result<Mesh> {
    let tessellates = assembly != Assembly::Primitives;
    Ok(match geometry {
        Geometry::Shape { shape, wire: false } => shape.mesh(MeshForm::Triangles, assembly)?,
        Geometry::Shape { shape, wire: true } => shape.mesh(MeshForm::Wire, assembly)?,
        Geometry::Obj(_, form) => {
            geometry::read_obj(path, &mut files::open(path, limits::ASSET_BYTES)?)?
                .into_mesh(*form, assembly)?
        }
        Geometry::Patches(_) => {
            geometry::parse_patches(&files::read_text(path, limits::ASSET_BYTES)?)?.into_mesh()
        }
        Geometry::Shapefile(_) => {
            geometry::parse_shapefile(&files::read(path, limits::ASSET_BYTES)?)
                .map_err(|why| files::bad_file(path, why).help("name the `.shp` file of the set"))?
        }
        Geometry::Immediate(mesh) => Mesh::clone(mesh),
        Geometry::Attributeless(topology, count) => {
            limits::VERTICES.check((*count).into())?;
            let legacy = topology.is_legacy();
            Mesh {
                vertex_count: *count as usize,
                ..Mesh::new(if tessellates && !legacy {
                    Topology::Patches
                } else {
                    *topology
                })
            }
        }
    })
}

/// Checks that a draw's patches are whole, and have something to tessellate them.
fn check_patches(scene: &Scene, draw: &Draw, mesh: &Mesh, report: &mut Report) {
    let program = &scene.programs[draw.program];
    let control = program.stage(Stage::Control);
    if program.stage(Stage::Evaluation).is_none()
        && (control.is_some() || mesh.topology == Topology::Patches)
    {
        let (message, span) = match (control, &program.span) {
            (Some(_), Some(span)) => (
                format!(
                    "the program `{}` has a control shader but no evaluation shader",
                    program.name
                ),
                span,
            ),
            _ => (
                "patches are drawn, but there is no evaluation shader to turn them into triangles"
                    .into(),
                &draw.span,
            ),
        };
        let help = "name one with `TessEvaluation FILE` before the `Program` line; a bare \
                    `TessControl` line removes that stage";
        report.push(
            Diagnostic::new(Code::NoEvaluationShader, message)
                .at(span)
                .help(help),
        );
    } else if let Some(size) = mesh
        .patch_size
        .map(u64::from)
        .filter(|size| !(mesh.vertex_count as u64).is_multiple_of(*size))
    {
        let count = mesh.vertex_count as u64;
        let (vertices, patches, left) = (
            counted(count, "vertex"),
            counted(count / size, "patch"),
            counted(count % size, "vertex"),
        );
        let problem = Diagnostic::new(
            Code::PatchLeftover,
            format!("{vertices} make {patches} of {size}, with {left} left over and not drawn"),
        );
        report.push(
            problem
                .at(&draw.span)
                .help("add the missing vertices, or set `NumPatchVertices` before this draw"),
        );
    }
}

/// Reports what is missing or too large before anything is built, so that a refusal is quick.
fn check_first(scene: &Scene, files: &mut Files, report: &mut Report) {
    let (mut shapes, mut vertices, mut texels) = (FxHashSet::default(), 0.0, 0.0);
    for draw in &scene.draws {
        let checked = match &draw.geometry {
            Geometry::Shape { shape, .. } => limits::VERTICES
                .check(shape.drawn_count() * f64::from(draw.state.instances))
                .and_then(|()| {
                    vertices += if shapes.insert(format!("{shape:?}")) {
                        shape.drawn_count()
                    } else {
                        0.0
                    };
                    limits::SHAPE_VERTICES
                        .check(vertices)
                        .inspect_err(|_| vertices = f64::NEG_INFINITY)
                }),
            Geometry::Obj(name, _) | Geometry::Patches(name) | Geometry::Shapefile(name) => {
                stamped(name, files).map(drop)
            }
            _ => Ok(()),
        };
        report.keep(checked.map_err(|problem| problem.at(&draw.span)));
    }
    for texture in &scene.textures {
        texture
            .files
            .iter()
            .for_each(|name| drop(report.keep(stamped(name, files))));
        texels += texture.size.map(f64::from).iter().product::<f64>();
        report.keep(
            limits::EMPTY_TEXELS
                .check(texels)
                .map_err(|problem| problem.at(&texture.span))
                .inspect_err(|_| texels = f64::NEG_INFINITY),
        );
    }
}

impl Assets {
    fn mesh(&mut self, scene: &Scene, draw: &Draw, files: &mut Files) -> Result<Arc<Mesh>> {
        let tessellates = scene.programs[draw.program]
            .stage(Stage::Evaluation)
            .is_some();
        let asked = draw.state.patch_size.as_ref().map(|size| size.0);
        let (path, key) = match &draw.geometry {
            Geometry::Shape { shape, wire } => (PathBuf::new(), format!("{shape:?} {wire}")),
            Geometry::Obj(name, form) => {
                stamped(name, files).map(|(path, key)| (path, format!("{key} {form:?}")))?
            }
            Geometry::Patches(name) => {
                stamped(name, files).map(|(path, key)| (path, key + " patches"))?
            }
            Geometry::Shapefile(name) => stamped(name, files)?,
            Geometry::Immediate(mesh) => (PathBuf::new(), mesh.fingerprint().to_string()),
            Geometry::Attributeless(topology, count) => {
                (PathBuf::new(), format!("{topology:?} {count}"))
            }
        };
        let mesh = cached(
            &mut self.meshes,
            format!("{key} {tessellates} {asked:?}"),
            || {
                let assembly = if tessellates {
                    Assembly::Patches { asked_size: asked }
                } else {
                    Assembly::Primitives
                };
                Ok(read_mesh(&draw.geometry, &path, assembly)?.assembled(assembly))
            },
        )?;
        limits::VERTICES
            .check(mesh.drawn_count() as f64 * f64::from(draw.state.instances))
            .map(|()| mesh)
    }

    fn texels(
        &mut self,
        texture: &scene::Texture,
        files: &mut Files,
        report: &mut Report,
    ) -> Vec<Arc<Texels>> {
        let dimensions = if texture.kind == TextureKind::Texture3D {
            3
        } else {
            2
        };
        let mut face = |name: &FileName| {
            let (path, key) = stamped(name, files)?;
            cached(&mut self.texels, format!("{key} {dimensions}"), || {
                texture::load(&path, dimensions)
            })
            .map_err(|problem| problem.at(&name.span))
        };
        let faces: Vec<Arc<Texels>> = texture
            .files
            .iter()
            .filter_map(|name| report.keep(face(name)))
            .collect();
        if let Some(odd) = faces.iter().find(|face| {
            texture.kind == TextureKind::CubeMap && face.size[..2] != [faces[0].size[0]; 2]
        }) {
            let message = format!(
                "a cube map's faces must be squares of one size, but one is {}x{}",
                odd.size[0], odd.size[1]
            );
            report.push(
                Diagnostic::new(Code::BadFile, message)
                    .at(&texture.span)
                    .help("resize the six pictures to match"),
            );
        }
        faces
    }

    /// Loads a scene, reusing whatever has not changed. `None` if `report` then has an error.
    pub fn load(
        &mut self,
        path: &Path,
        files: &mut Files,
        report: &mut Report,
    ) -> Option<Arc<LoadedScene>> {
        let scene = scene::parse(&report.keep(scene::read(files, path))?, report);
        let mut shaders = Vec::new();
        for program in &scene.programs {
            let mut read = |name: &FileName| {
                name.locate(files)
                    .and_then(|path| files.text(&path).map(|_| path))
                    .map_err(|e| e.at(&name.span))
            };
            shaders.push(
                program
                    .stages
                    .each_ref()
                    .map(|name| report.keep(read(name.as_ref()?))),
            );
        }
        check_first(&scene, files, report);
        if report.has_errors() {
            return None;
        }
        let texels = scene
            .textures
            .iter()
            .map(|texture| self.texels(texture, files, report))
            .collect();
        let mut meshes = Vec::new();
        for draw in &scene.draws {
            let mesh = report.keep(
                self.mesh(&scene, draw, files)
                    .map_err(|problem| problem.at(&draw.span)),
            );
            meshes.extend(mesh.inspect(|mesh| check_patches(&scene, draw, mesh, report)));
        }
        (!report.has_errors()).then(|| {
            Arc::new(LoadedScene {
                scene,
                meshes,
                texels,
                shaders,
            })
        })
    }

    /// Lets go of what no loaded scene uses.
    pub fn trim(&mut self) {
        self.meshes.retain(|_, mesh| Arc::strong_count(mesh) > 1);
        self.texels
            .retain(|_, texels| Arc::strong_count(texels) > 1);
    }
}

//! Keeps the scene's textures in step with the program's textures, renderbuffers and windows.

use diagnostics::limits;
use gl_types::{AttachmentPoint, TexelFormat, TextureRegion, TextureStorage, TextureTarget};
use la_arena::ArenaMap;
use recorder::constants::*;
use rustc_hash::FxHashMap;

use super::buffers::{self, Pool};
use super::texels::{self, Description};
use super::{Reader, Recording, Result, unsupported};
use crate::follow::observed::Observed;
use crate::frame::{Contents, Step, Texture, TextureId};
use crate::remote::Gl;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Object {
    Texture(u32),
    /// The texture named 0, of which each target has one.
    DefaultTexture(TextureTarget),
    Renderbuffer(u32),
    /// A window's colour buffer, or its depth and stencil buffers.
    Window {
        surface: u64,
        is_color: bool,
    },
}

impl Object {
    pub fn texture(target: TextureTarget, name: u32) -> Self {
        if name == 0 {
            Self::DefaultTexture(target)
        } else {
            Self::Texture(name)
        }
    }

    fn texture_name(self) -> Option<u32> {
        match self {
            Self::Texture(name) => Some(name),
            Self::DefaultTexture(_) => Some(0),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Mirror {
    pub id: TextureId,
    pub description: Description,
}

/// What the program has changed since a mirror was last up to date.
#[derive(Default)]
struct Staleness {
    regions: Vec<TextureRegion>,
    may_have_new_shape: bool,
}

/// Whether the frame depends on what a texture held before it.
#[derive(Clone, Copy, Default, PartialEq)]
enum Need {
    #[default]
    Unused,
    Needed,
    Overwritten,
}

#[derive(Default)]
struct History {
    /// The need for the colours or the depths, and then for the stencil values.
    needs: [Need; 2],
    /// The function at whose call the texels could not be read.
    unread_at: Option<&'static str>,
}

#[derive(Default)]
pub struct Textures {
    mirrors: FxHashMap<(u32, Object), (Mirror, Staleness)>,
    histories: ArenaMap<TextureId, History>,
    total_texels: u64,
}

/// What a step does to an image.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    /// It draws, copies or stores into some of it.
    Write,
    Overwrite,
}

fn key(reader: &Reader<'_, '_>, object: Object) -> (u32, Object) {
    (
        if matches!(object, Object::Window { .. }) {
            0
        } else {
            reader.group.id
        },
        object,
    )
}

/// Adds a texture to the frame.
pub fn add(recording: &mut Recording, label: &str, contents: Contents) -> TextureId {
    recording.frame.textures.alloc(Texture {
        label: label.to_owned(),
        contents,
        is_written: false,
        starts_as_target: false,
    })
}

fn read_all(gl: &mut Gl<'_>, object: Object, description: &Description) -> Option<Vec<u8>> {
    let storage = description.storage;
    match (object, object.texture_name()) {
        _ if storage.samples > 0 => None,
        (_, Some(name)) => (0..storage.levels)
            .map(|level| texels::read_level(gl, name, description, level))
            .collect::<Option<Vec<_>>>()
            .map(|levels| levels.concat()),
        (Object::Renderbuffer(name), _) => {
            texels::read_renderbuffer(gl, name, storage.image_size(0), storage.format)
        }
        _ => texels::with_window_to_read(gl, |gl| {
            texels::read_pixels(gl, storage.image_size(0), storage.format)
        }),
    }
}

fn new_mirror(
    reader: &mut Reader<'_, '_>,
    object: Object,
    description: Description,
    usage: &str,
) -> Result<Mirror> {
    let storage = description.storage;
    let texels = storage
        .size
        .iter()
        .fold(1u64, |texels, &side| texels.saturating_mul(side.into()));
    if texels > limits::TEXELS.max
        || reader.recording.textures.total_texels + texels > 4 * limits::EMPTY_TEXELS.max
    {
        return unsupported("one of its textures would pass the limit on texels");
    }
    reader.recording.textures.total_texels += texels;

    let label = match object {
        Object::Texture(name) => reader.gl.label(TEXTURE, name),
        Object::Renderbuffer(name) => reader.gl.label(RENDERBUFFER, name),
        _ => String::new(),
    };
    let texels =
        read_all(reader.gl, object, &description).filter(|texels| texels.len() == storage.bytes());
    let history = History {
        unread_at: texels.is_none().then_some(reader.function),
        ..History::default()
    };
    let id = add(
        reader.recording,
        if label.is_empty() { usage } else { &label },
        Contents::Images {
            storage,
            texels: texels.unwrap_or_default(),
        },
    );
    reader.recording.textures.histories.insert(id, history);
    Ok(Mirror { id, description })
}

/// Returns the bytes of a region, out of those of its whole level.
fn crop(level: &[u8], storage: &TextureStorage, region: TextureRegion) -> Vec<u8> {
    let [width, height, _] = storage.level_size(region.level).map(|side| side as usize);
    let [[x, y, z], [columns, rows, layers]] =
        [region.offset, region.size].map(|numbers| numbers.map(|number| number as usize));
    let texel = storage.format.bytes();
    let starts = (z..z + layers).flat_map(|layer| {
        (y..y + rows).map(move |row| ((layer * height + row) * width + x) * texel)
    });
    starts
        .flat_map(|start| &level[start..start + columns * texel])
        .copied()
        .collect()
}

/// Adds the steps that bring stale regions up to date. Returns `None` if a new texture must take the mirror's place.
fn upload(
    reader: &mut Reader<'_, '_>,
    object: Object,
    mirror: Mirror,
    mut regions: Vec<TextureRegion>,
) -> Option<Mirror> {
    let storage = mirror.description.storage;
    regions.retain(|region| !region.size.contains(&0) && region.level < storage.levels);
    if regions
        .iter()
        .any(|&region| !storage.contains(region) || region == storage.whole_level(0))
    {
        return None;
    }
    regions.sort_by_key(|region| region.level);
    for regions in regions.chunk_by(|one, other| one.level == other.level) {
        let level = texels::read_level(
            reader.gl,
            object.texture_name()?,
            &mirror.description,
            regions[0].level,
        )?;
        for &region in regions {
            let (buffer, offset) = buffers::add_to_pool(
                reader.recording,
                Pool::Uploads,
                &crop(&level, &storage, region),
            )
            .ok()?;
            reader.recording.push(Step::TexSubImage {
                texture: mirror.id,
                region,
                buffer,
                offset,
            });
            note_access(
                reader.recording,
                mirror.id,
                AttachmentPoint::natural_for(storage.format),
                Access::Read,
            );
            reader.recording.frame.textures[mirror.id].is_written = true;
        }
    }
    Some(mirror)
}

/// Returns the scene's texture for an object, as the next step will find it, or `None` if the object has no image.
/// `describe` is called only if its shape is not known. `usage` names a texture that has no label.
pub fn mirror(
    reader: &mut Reader<'_, '_>,
    object: Object,
    usage: &str,
    describe: impl FnOnce(&mut Gl<'_>) -> Option<Description>,
) -> Result<Option<Mirror>> {
    let key = key(reader, object);
    let known = reader.recording.textures.mirrors.remove(&key);
    let description = match &known {
        Some((mirror, stale)) if !stale.may_have_new_shape && object.texture_name().is_some() => {
            Some(mirror.description)
        }
        Some((mirror, _)) if matches!(object, Object::Renderbuffer(_)) => Some(mirror.description),
        _ => describe(reader.gl),
    };
    let Some(description) = description else {
        return Ok(None);
    };

    let kept = known
        .filter(|(mirror, _)| mirror.description == description)
        .and_then(|(mirror, stale)| upload(reader, object, mirror, stale.regions));
    let mirror = kept.map_or_else(|| new_mirror(reader, object, description, usage), Ok)?;
    reader
        .recording
        .textures
        .mirrors
        .insert(key, (mirror, Staleness::default()));
    Ok(Some(mirror))
}

/// Returns the scene's texture for one of the program's. `target` is found if it is not given.
pub fn mirror_texture(
    reader: &mut Reader<'_, '_>,
    target: Option<TextureTarget>,
    name: u32,
    usage: &str,
) -> Result<Option<Mirror>> {
    let object = target.map_or(Object::Texture(name), |target| {
        Object::texture(target, name)
    });
    mirror(reader, object, usage, |gl| {
        let target = target.or_else(|| texels::target_of(gl, name))?;
        texels::with_bound(gl, target, name, |gl| texels::describe_texture(gl, target))?
    })
}

/// Records what the next step does to the part of a texture that `point` takes.
pub fn note_access(
    recording: &mut Recording,
    id: TextureId,
    point: AttachmentPoint,
    access: Access,
) {
    let texture = &mut recording.frame.textures[id];
    let Some(history) = recording.textures.histories.get_mut(id) else {
        return;
    };
    if history.needs == [Need::Unused; 2] {
        texture.starts_as_target = access != Access::Read;
    }
    texture.is_written |= access != Access::Read;

    let is_one_image = texture
        .storage()
        .is_some_and(|storage| storage.levels == 1 && storage.layers(0) == 1);
    let is_touched = [point != AttachmentPoint::Stencil, point.has_stencil()];
    for (need, _) in history
        .needs
        .iter_mut()
        .zip(is_touched)
        .filter(|(need, is_touched)| *is_touched && **need == Need::Unused)
    {
        *need = if access == Access::Overwrite && is_one_image {
            Need::Overwritten
        } else {
            Need::Needed
        };
    }
}

/// Forgets the other textures that share a texture's storage, which is being written. Their next use reads them afresh.
pub fn forget_other_views(reader: &mut Reader<'_, '_>, name: u32) {
    let group = reader.group;
    if !group.views.is_empty() {
        let is_other_view = |object: Object| matches!(object, Object::Texture(other) if other != name && group.original_of(other) == group.original_of(name));
        reader
            .recording
            .textures
            .mirrors
            .retain(|&(owner, object), _| owner != group.id || !is_other_view(object));
    }
}

pub fn forget(reader: &mut Reader<'_, '_>, object: Object) {
    let key = key(reader, object);
    reader.recording.textures.mirrors.remove(&key);
}

/// Returns the mirror that an object has, without bringing it up to date.
pub fn known(reader: &Reader<'_, '_>, object: Object) -> Option<Mirror> {
    Some(
        reader
            .recording
            .textures
            .mirrors
            .get(&key(reader, object))?
            .0,
    )
}

/// Makes the next use of an object look at its shape again.
pub fn recheck_shape(reader: &mut Reader<'_, '_>, object: Object) {
    let key = key(reader, object);
    if let Some((_, stale)) = reader.recording.textures.mirrors.get_mut(&key) {
        stale.may_have_new_shape = true;
    }
}

/// The image that a call such as `glTexSubImage2D` names.
pub struct Named {
    pub target: Option<TextureTarget>,
    pub name: u32,
    pub object: Object,
    /// The layer that a cube map face's target stands for.
    pub face: u32,
}

pub fn named_by(gl: &mut Gl<'_>, call: &Observed) -> Named {
    let (target, face) = match call.uint("target") {
        face @ TEXTURE_CUBE_MAP_POSITIVE_X..=TEXTURE_CUBE_MAP_NEGATIVE_Z => (
            Some(TextureTarget::Cube),
            face - TEXTURE_CUBE_MAP_POSITIVE_X,
        ),
        other => (TextureTarget::from_gl(other), 0),
    };
    let unit = call
        .try_uint("texunit")
        .unwrap_or_else(|| gl.uint(ACTIVE_TEXTURE))
        .wrapping_sub(TEXTURE0);
    let bound = || {
        Some(
            gl.query_unit(
                unit,
                recorder::functions::glGetIntegerv,
                &[texels::binding_of(target?)],
            )
            .uint(),
        )
    };
    let name = call.try_uint("texture").or_else(bound).unwrap_or(0);
    Named {
        target,
        name,
        object: target.map_or(Object::Texture(name), |target| {
            Object::texture(target, name)
        }),
        face,
    }
}

/// Takes account of an upload, or of any other write that is no step of the scene.
pub fn after_write(reader: &mut Reader<'_, '_>, call: &Observed) {
    let Named {
        name, object, face, ..
    } = named_by(reader.gl, call);
    reader.recording.depth_uses.has_other_reset |=
        matches!(call.uint("format"), DEPTH_COMPONENT | DEPTH_STENCIL);
    forget_other_views(reader, name);
    let key = key(reader, object);
    match (
        reader.recording.textures.mirrors.get_mut(&key),
        call.try_uint("xoffset"),
    ) {
        (Some((_, stale)), Some(x)) => {
            let size = ["width", "height", "depth"].map(|side| call.try_uint(side).unwrap_or(1));
            stale.regions.push(TextureRegion {
                level: call.uint("level"),
                offset: [
                    x,
                    call.uint("yoffset"),
                    call.uint("zoffset").saturating_add(face),
                ],
                size,
            });
        }
        _ => forget(reader, object),
    }
}

/// At the end of the frame, drops the texels that no step can see, and notes those that were needed but could not be read.
pub fn drop_unneeded_contents(recording: &mut Recording) {
    for (id, history) in std::mem::take(&mut recording.textures.histories) {
        let Contents::Images { storage, texels } = &mut recording.frame.textures[id].contents
        else {
            continue;
        };
        let [needs_values, needs_stencil] = history.needs.map(|need| need == Need::Needed);
        if storage.format == TexelFormat::Depth24Stencil8 && !needs_values {
            texels
                .as_chunks_mut::<4>()
                .0
                .iter_mut()
                .for_each(|[_stencil, depth @ ..]| depth.fill(0));
        }
        if !(needs_values || needs_stencil) || texels.iter().all(|&byte| byte == 0) {
            *texels = Vec::new();
        }
        if let Some(function) = history.unread_at.filter(|_| needs_values || needs_stencil) {
            let kind = if storage.samples > 0 {
                "a multisampled image"
            } else {
                "an image that cannot be read back"
            };
            recording.doubt(
                function,
                format!("it uses what earlier frames left in {kind}"),
            );
        }
    }
}

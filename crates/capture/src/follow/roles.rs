//! What each of OpenGL's functions means to a capture, and so when the recorder must tell of its calls.

use std::sync::LazyLock;

use recorder::Function;
use recorder::protocol::{Tables, Watch};

use crate::read::AttributeCall;

/// How closely a process is being watched.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// As `Waiting`, but draws and uniforms are noticed too. It lasts until the end of a frame in which a context is made or a
    /// program is linked.
    Learning,
    Waiting,
    /// Every call matters: a frame is being captured, or a display list compiled.
    Watching,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    CreateContext,
    DestroyContext,
    ShareLists,
    MakeCurrent,
    CreatePbuffer,
    Swap,
    Flush,
    ReadBack,

    CompileShader,
    LinkProgram,
    DeleteShaderOrProgram,
    GetProgramBinary,
    ProgramBinary,
    TextureView,
    UseProgram,
    LookUpUniform,
    /// It may tell the program the locations of uniforms.
    ListResources,

    NewList,
    EndList,
    DeleteLists,
    CallList,

    Begin,
    End,
    /// It sets a current vertex attribute, or makes a vertex.
    Attribute(AttributeCall),
    ArrayElement,
    Material,
    Rect,
    Bitmap,
    /// It may stand between `glBegin` and `glEnd`, but a scene cannot say it.
    UnsupportedInBegin,

    Draw,
    Dispatch,
    Clear,
    Blit,
    Uniform,
    WriteBuffer,
    CopyBuffer,
    WriteTexture,
    CopyToTexture,
    CopyImage,
    GenerateMipmap,
    Delete,
    BeginFeedback,
    BeginConditionalRender,
    EndConditionalRender,
    MemoryBarrier,
    PushGroup,
    PopGroup,

    /// It changes nothing.
    Query,
    /// It changes only state that is read from the driver at the next draw.
    State,
    /// It draws in a way that a scene cannot say.
    Unsupported,
    /// It belongs to an extension of which tesslab knows nothing.
    Extension,
}

/// The roles of functions by their core names. A name that ends in `*` stands for all that start that way, and the first
/// row that matches wins.
const ROLES: &[(Role, &str)] = &[
    (Role::CreatePbuffer, "glXCreatePbuffer"),
    (
        Role::CreateContext,
        "glXCreate* eglCreateContext wglCreate*",
    ),
    (Role::ShareLists, "wglShareLists"),
    (
        Role::DestroyContext,
        "glXDestroyContext eglDestroyContext wglDeleteContext",
    ),
    (Role::MakeCurrent, "glXMake* eglMakeCurrent wglMake*"),
    (Role::Swap, "glXSwap* eglSwap* wglSwap*"),
    (Role::Flush, "glFlush glFinish"),
    (
        Role::ReadBack,
        "glReadPixels glReadnPixels glGetTexImage glGetnTexImage* glGetTextureImage* glGetTextureSubImage",
    ),
    (Role::CompileShader, "glCompileShader"),
    (Role::LinkProgram, "glLinkProgram glCreateShaderProgramv"),
    (
        Role::DeleteShaderOrProgram,
        "glDeleteShader glDeleteProgram glDeleteObjectARB",
    ),
    (Role::GetProgramBinary, "glGetProgramBinary"),
    (Role::ProgramBinary, "glProgramBinary"),
    (Role::TextureView, "glTextureView"),
    (Role::UseProgram, "glUseProgram glUseProgramStages"),
    (Role::LookUpUniform, "glGetUniformLocation"),
    (
        Role::ListResources,
        "glGetProgramResourceiv glGetProgramResourceLocation",
    ),
    (Role::MemoryBarrier, "glMemoryBarrier*"),
    (Role::NewList, "glNewList"),
    (Role::EndList, "glEndList"),
    (Role::DeleteLists, "glDeleteLists"),
    (Role::CallList, "glCallList glCallLists"),
    (Role::Begin, "glBegin"),
    (Role::End, "glEnd"),
    (Role::ArrayElement, "glArrayElement"),
    (Role::Material, "glMaterial*"),
    (Role::Rect, "glRect*"),
    (Role::Bitmap, "glBitmap"),
    (
        Role::Query,
        "glGet* glIs* glAre* glCheck* glCreate* glValidate* glClientWaitSync glFenceSync glDeleteSync glDebugMessage* glObject* glLabelObject* glInsertEventMarker*",
    ),
    (
        Role::UnsupportedInBegin,
        "glEvalCoord* glEvalPoint* glEdgeFlag glEdgeFlagv glIndexd* glIndexf* glIndexi* glIndexs* glIndexub* glPrimitiveRestartNV glVertexP2* glVertexP3* glVertexP4* glNormalP3* glColorP3* glColorP4* glSecondaryColorP3* glTexCoordP1* glTexCoordP2* glTexCoordP3* glTexCoordP4* glMultiTexCoordP1* glMultiTexCoordP2* glMultiTexCoordP3* glMultiTexCoordP4* glVertexAttribP1* glVertexAttribP2* glVertexAttribP3* glVertexAttribP4*",
    ),
    (
        Role::State,
        "glDrawBuffer* glClearColor* glClearDepth* glClearStencil glClearIndex glClearAccum glUniformBlockBinding glUniformSubroutinesuiv",
    ),
    (
        Role::Unsupported,
        "glDrawElementArray* glDrawRangeElementArray* glMultiDrawElementArray* glMultiDrawRangeElementArray* glMultiDrawArraysIndirectBindless* glMultiDrawElementsIndirectBindless* glDrawTransformFeedbackNV glDispatchComputeGroupSize*",
    ),
    (
        Role::Draw,
        "glDrawArrays* glDrawElements* glDrawRangeElements* glDrawTransformFeedback* glMultiDrawArrays* glMultiDrawElements*",
    ),
    (Role::Dispatch, "glDispatchCompute*"),
    (
        Role::Unsupported,
        "glDraw* glMultiDraw* glMultiModeDraw* glCopyPixels glAccum* glEvalMesh* glCoverFillPath* glCoverStrokePath* glStencilThenCover*",
    ),
    (
        Role::WriteBuffer,
        "glBufferData glBufferSubData glBufferStorage* glNamedBufferData* glNamedBufferSubData* glNamedBufferStorage* glMapBuffer* glMapNamedBuffer* glClearBufferData glClearBufferSubData glClearNamedBuffer*",
    ),
    (
        Role::Clear,
        "glClear glClearBuffer* glClearNamedFramebuffer*",
    ),
    (Role::Blit, "glBlitFramebuffer* glBlitNamedFramebuffer"),
    (Role::Uniform, "glUniform* glProgramUniform*"),
    (
        Role::CopyBuffer,
        "glCopyBufferSubData* glCopyNamedBufferSubData glNamedCopyBufferSubDataEXT",
    ),
    (Role::CopyImage, "glCopyImageSubData"),
    (Role::CopyToTexture, "glCopyTex*"),
    (
        Role::GenerateMipmap,
        "glGenerateMipmap glGenerateTextureMipmap*",
    ),
    (
        Role::WriteTexture,
        "glTexImage* glTexSubImage* glTexStorage* glTextureImage* glTextureSubImage* glTextureStorage* glCompressed* glClearTex* glMultiTexImage* glMultiTexSubImage* glCopyMultiTex* glGenerateMultiTex* glEGLImageTarget*",
    ),
    (
        Role::Delete,
        "glDeleteBuffers glDeleteTextures glDeleteRenderbuffers glRenderbufferStorage* glNamedRenderbufferStorage*",
    ),
    (Role::BeginFeedback, "glBeginTransformFeedback"),
    (Role::BeginConditionalRender, "glBeginConditionalRender"),
    (Role::EndConditionalRender, "glEndConditionalRender"),
    (Role::PushGroup, "glPushDebugGroup glPushGroupMarkerEXT"),
    (Role::PopGroup, "glPopDebugGroup glPopGroupMarkerEXT"),
];

impl Role {
    pub fn of(function: Function) -> Self {
        static ALL: LazyLock<Vec<Role>> = LazyLock::new(|| {
            let patterns: Vec<(Role, &str)> = ROLES
                .iter()
                .flat_map(|&(role, names)| names.split(' ').map(move |name| (role, name)))
                .collect();
            Function::all()
                .map(|function| Role::find(function.canonical(), &patterns))
                .collect()
        });
        ALL[function.index()]
    }

    fn find(function: Function, patterns: &[(Self, &str)]) -> Self {
        let name = function.name();
        let matches = |pattern: &str| {
            pattern
                .strip_suffix('*')
                .map_or(name == pattern, |start| name.starts_with(start))
        };
        if let Some(&(role, _)) = patterns.iter().find(|(_, pattern)| matches(pattern)) {
            return role;
        }
        match AttributeCall::of(function) {
            Some(attribute) => Self::Attribute(attribute),
            None if function.is_of_window_system() => Self::Query,
            None if function.is_core() => Self::State,
            None => Self::Extension,
        }
    }

    pub fn draws(self) -> bool {
        matches!(
            self,
            Self::Draw
                | Self::Begin
                | Self::Rect
                | Self::CallList
                | Self::Bitmap
                | Self::Unsupported
        )
    }

    /// Whether the program is stopped both before and after the call, while every call matters.
    pub fn stops_twice(self) -> bool {
        self.watch(Phase::Watching, false) == Watch::StopAround
    }

    fn watch(self, phase: Phase, ends_at_read: bool) -> Watch {
        match (self, phase) {
            (
                Self::CreateContext
                | Self::ShareLists
                | Self::MakeCurrent
                | Self::CompileShader
                | Self::LinkProgram
                | Self::GetProgramBinary,
                _,
            ) => Watch::StopAfter,
            (Self::Swap | Self::Flush | Self::ProgramBinary, _) => Watch::StopBefore,
            (Self::NewList, _) => Watch::StopAround,
            (
                Self::DestroyContext
                | Self::CreatePbuffer
                | Self::DeleteShaderOrProgram
                | Self::DeleteLists
                | Self::TextureView
                | Self::ListResources,
                _,
            ) => Watch::Notice,
            (Self::ReadBack, _) if ends_at_read => Watch::StopAround,

            (_, Phase::Learning) if self.draws() => Watch::Notice,
            (Self::Dispatch, Phase::Learning) => Watch::Notice,
            (Self::Attribute(attribute), Phase::Learning) if attribute.is_generic() => {
                Watch::Notice
            }
            (Self::Uniform | Self::UseProgram, Phase::Learning) => Watch::CheckQuietly,
            (Self::LookUpUniform, Phase::Learning) => Watch::StopAfter,
            (_, Phase::Learning | Phase::Waiting) => Watch::Ignore,

            // These may stand between `glBegin` and `glEnd`, where `glGetError` itself is an error.
            (Self::Attribute(_) | Self::ArrayElement | Self::UnsupportedInBegin, _) => {
                Watch::Notice
            }
            (Self::Begin | Self::Material | Self::CallList, _) => Watch::StopBefore,
            (Self::End, _) => Watch::StopAfter,

            (
                Self::Draw
                | Self::Dispatch
                | Self::Clear
                | Self::Blit
                | Self::Rect
                | Self::Bitmap
                | Self::CopyBuffer
                | Self::CopyImage,
                _,
            ) => Watch::StopAround,
            _ => Watch::Check,
        }
    }
}

/// Returns what the recorder must know. The tables are in the order of `Phase`.
pub fn tables(ends_at_read: bool) -> Tables {
    let table = |phase: Phase| {
        let watch = |function: Function| match Role::of(function) {
            Role::Query if function.is_of_window_system() => Watch::Ignore,
            role => role.watch(phase, ends_at_read),
        };
        Function::all().map(watch).collect()
    };
    let pointed_bytes = |function: Function| match Role::of(function) {
        Role::Attribute(attribute) => attribute.pointed_bytes() as u32,
        _ => 0,
    };
    Tables {
        phases: [Phase::Learning, Phase::Waiting, Phase::Watching]
            .map(table)
            .into(),
        pointed_bytes: Function::all().map(pointed_bytes).collect(),
    }
}

#[cfg(test)]
mod tests {
    use recorder::functions::*;

    use super::*;

    #[test]
    fn every_pattern_matches_a_function_of_the_registry() {
        for pattern in ROLES.iter().flat_map(|(_, names)| names.split(' ')) {
            assert!(
                Function::all()
                    .any(|function| Role::find(function, &[(Role::Flush, pattern)]) == Role::Flush),
                "{pattern}"
            );
        }
    }

    #[test]
    fn a_function_has_its_role_under_any_name() {
        assert!(
            Role::of(glDrawElementsInstancedARB) == Role::Draw
                && Role::of(glDrawBuffersARB) == Role::State
        );
        assert!(
            Role::of(glDrawMeshTasksNV) == Role::Unsupported
                && Role::of(glDepthBoundsEXT) == Role::Extension
        );
        assert!(Role::of(glVertexPointer) == Role::State && Role::of(glColorMask) == Role::State);
    }
}

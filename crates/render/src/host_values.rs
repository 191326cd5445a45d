//! Computes the uniforms that tesslab supplies as the host application, such as the matrices and the time.

use gl_types::{ClipDepth, Origin, PipelineState, Rect};
use glam::{DMat3, DMat4, dvec3};
use gpu::UniformKind;
use scene::{Host, HostValue, Owner};

use crate::bindings::HostUniform;
use crate::camera::Matrices;
use crate::program_call::{FrameInputs, ProgramCall};

impl ProgramCall<'_> {
    /// Sets the uniforms that tesslab computes for each draw.
    pub(super) fn set_per_draw_uniforms(&self, frame: FrameInputs<'_>, matrices: &Matrices) {
        for &HostUniform {
            uniform,
            value,
            owner,
        } in &self.bindings.per_draw
        {
            match owner {
                None => self.set_host_value(uniform, value, frame, matrices),
                Some(owner) => self.as_owner(owner).set_host_value(
                    uniform,
                    value,
                    frame,
                    &self.matrices_of(owner, frame, matrices),
                ),
            }
        }
    }

    /// Returns the matrices of a camera or of another program. `own` are those that this call is made with.
    fn matrices_of(&self, owner: Owner, frame: FrameInputs<'_>, own: &Matrices) -> Matrices {
        let theirs = self.as_owner(owner).matrices(frame);
        if matches!(owner, Owner::Program(_)) {
            return theirs;
        }
        // An experiment that moves a draw's camera must also move it where the draw reads it by name.
        if self.matrices(frame).world_to_clip() == theirs.world_to_clip() {
            return *own;
        }
        Matrices {
            model: own.model,
            ..theirs
        }
    }

    fn set_host_value(
        &self,
        uniform: usize,
        value: HostValue,
        frame: FrameInputs<'_>,
        matrices: &Matrices,
    ) {
        let Matrices {
            model,
            view,
            projection,
        } = matrices;
        let state = self.state;
        let values = frame.values;
        let program = &self.bindings.program;
        let set = |numbers: &[f64]| program.set(uniform, numbers);
        let set_matrix = |matrix: DMat4| self.bindings.set_matrix(uniform, value, matrix);

        match value.host {
            Host::Model => set_matrix(*model),
            Host::View => set_matrix(*view),
            Host::Projection => set_matrix(*projection),
            Host::ModelView => set_matrix(view * model),
            Host::ViewProjection => set_matrix(projection * view),
            Host::ModelViewProjection => set_matrix(projection * view * model),
            Host::NormalMatrix => set_matrix(normal_matrix(view * model)),
            Host::TextureMatrix => {
                set_matrix((values.texture.matrix() * state.texture_matrix).as_dmat4())
            }
            Host::ViewportMatrix => {
                set_matrix(viewport_matrix(self.viewport(frame), &state.pipeline))
            }
            Host::Identity => set_matrix(DMat4::IDENTITY),
            Host::Eye => set(&view.inverse().w_axis.to_array()),
            Host::Near => set(&[state.clip_planes.near]),
            Host::Far => set(&[state.clip_planes.far]),
            Host::FrustumPlanes => {
                let planes = matrices.frustum_planes(state.pipeline.clip_depth);
                set(&planes[program.uniforms[uniform].element % planes.len()].to_array());
            }
            Host::Viewport => {
                let Rect { corner, size } = self.viewport(frame);
                let ([x, y], [width, height]) = (corner.map(f64::from), size.map(f64::from));
                match program.uniforms[uniform].components() {
                    2 => set(&[width, height]),
                    _ => set(&[x, y, width, height]),
                }
            }
            Host::ViewportWidth => set(&[self.viewport(frame).size[0].into()]),
            Host::ViewportHeight => set(&[self.viewport(frame).size[1].into()]),
            Host::Time => set(&[values.shown_time()]),
            Host::DeltaTime => set(&[values.delta_time]),
            Host::Frame => set(&[values.shown_frame().into()]),
            Host::Timer => {
                set(&[(values.shown_time() / self.scene().timer_period).rem_euclid(1.0)])
            }
            Host::Color => set(&state.color.map(f64::from)),
        }
    }

    /// Returns each `mat4` uniform that does not come from this call's own matrices, with its value: those that the
    /// scene gives as numbers, or takes from a camera or another program. The program is left bound.
    pub fn given_matrices(&self, frame: FrameInputs<'_>) -> Vec<(String, DMat4)> {
        let bindings = self.bindings;
        let shared = bindings
            .per_draw
            .iter()
            .filter(|host| host.owner.is_some())
            .map(|host| host.uniform);
        let given = bindings
            .per_frame
            .iter()
            .map(|&(uniform, _)| uniform)
            .chain(shared);
        let uniforms = given.map(|uniform| &bindings.program.uniforms[uniform]);
        let matrices: Vec<_> = uniforms
            .filter(|uniform| {
                !uniform.is_array
                    && matches!(
                        uniform.kind,
                        UniformKind::Numbers {
                            columns: 4,
                            rows: 4,
                            ..
                        }
                    )
            })
            .collect();

        if !matrices.is_empty() {
            self.prepare(frame, &self.matrices(frame));
        }
        matrices
            .iter()
            .map(|uniform| {
                (
                    uniform.name.clone(),
                    DMat4::from_cols_array(&uniform.value()),
                )
            })
            .collect()
    }
}

/// Returns the matrix from normalised device coordinates to window coordinates.
fn viewport_matrix(viewport: Rect, state: &PipelineState) -> DMat4 {
    let [x, y] = viewport.corner.map(f64::from);
    let [half_width, half_height] = viewport.size.map(|side| f64::from(side) / 2.0);
    let [near, far] = state.depth_ranges[0].map(f64::from);
    let (depth_scale, depth_offset) = match state.clip_depth {
        ClipDepth::NegativeOneToOne => ((far - near) / 2.0, (far + near) / 2.0),
        ClipDepth::ZeroToOne => (far - near, near),
    };
    let up = if state.clip_origin == Origin::LowerLeft {
        1.0
    } else {
        -1.0
    };
    DMat4::from_translation(dvec3(x + half_width, y + half_height, depth_offset))
        * DMat4::from_scale(dvec3(half_width, up * half_height, depth_scale))
}

/// Returns the inverse transpose of the upper 3x3, which keeps normals perpendicular to their surface. A
/// singular matrix has no inverse and is used unchanged.
fn normal_matrix(model_view: DMat4) -> DMat4 {
    let linear = DMat3::from_mat4(model_view);
    if linear.determinant() == 0.0 {
        return DMat4::from_mat3(linear);
    }
    DMat4::from_mat3(linear.inverse().transpose())
}

//! Lists everything that one draw or dispatch is made with, and the line of the scene that sets each part.

use diagnostics::Span;
use gl_types::{PipelineState, StateVariable};
use render::{DrawCall, ProgramCall};
use scene::{Scene, Step, TextureId};

use crate::probe::Probe;

pub struct Section {
    pub title: &'static str,
    pub rows: Vec<Row>,
}

pub struct Row {
    pub name: String,
    pub value: String,
    /// The line that sets the value. That of a shader's row is the shader's own first line.
    pub span: Option<Span>,
    /// For a value that has a default, whether it differs from that.
    pub differs: Option<bool>,
    pub texture: Option<TextureId>,
}

impl Row {
    fn new(name: impl ToString, value: impl ToString, span: Option<&Span>) -> Self {
        Self {
            name: name.to_string(),
            value: value.to_string(),
            span: span.cloned(),
            differs: None,
            texture: None,
        }
    }
}

/// Returns the state of the step with this index, without the sections that would be empty.
pub fn of(probe: &Probe<'_>, index: usize) -> Vec<Section> {
    let scene = probe.scene();
    let step = scene.steps[index];
    probe.cursor.seek(index);

    let mut sections = Vec::new();
    let mut add = |title, rows: Vec<Row>| {
        if !rows.is_empty() {
            sections.push(Section { title, rows });
        }
    };
    let program = match step {
        Step::Draw(draw) => {
            let call = probe.draw(draw).call;
            add("Draw", draw_rows(call));
            add("Shaders", shader_rows(call.program()));
            add("Framebuffer", framebuffer_rows(probe, index));
            add("Pipeline", pipeline_rows(call));
            add("Inputs", input_rows(call));
            call.program()
        }
        Step::Dispatch(dispatch) => {
            let call = probe.renderer.dispatch(dispatch);
            let [x, y, z] = call.groups;
            add(
                "Dispatch",
                vec![Row::new(
                    "Work groups",
                    format!("{x} {y} {z}"),
                    Some(call.program.span),
                )],
            );
            add("Shaders", shader_rows(call.program));
            call.program
        }
        _ => {
            let span = scene.span_of(step);
            add(
                "Step",
                vec![Row::new(scene.title_of(step), span.text(), Some(span))],
            );
            return sections;
        }
    };
    add("Textures", texture_rows(probe, program));
    add("Buffers", buffer_rows(program));
    add("Uniforms", uniform_rows(probe, program));
    sections
}

fn draw_rows(call: DrawCall<'_>) -> Vec<Row> {
    let (draw, counts) = (call.draw, call.counts());
    let mut rows = vec![
        Row::new(
            "Command",
            draw.span.text().lines().next().unwrap_or_default(),
            Some(&draw.span),
        ),
        Row::new("Vertices", counts.vertices, None),
        Row {
            differs: Some(counts.instances != 1),
            ..Row::new("Instances", counts.instances, None)
        },
    ];
    if let Some(size) = call.mesh.patch_size {
        rows.push(Row::new(
            "Patch vertices",
            size,
            draw.state.patch_size.as_ref().map(|size| &size.span),
        ));
    }
    if let Some(tessellation) = call.translation().tessellation {
        rows.push(Row::new("Domain", tessellation.domain.name(), None));
    }
    rows
}

fn shader_rows(program: ProgramCall<'_>) -> Vec<Row> {
    let line = &program.scene().programs[program.line];
    let mut rows = Vec::new();
    rows.extend(
        line.span
            .as_ref()
            .map(|span| Row::new("Program", &line.name, Some(span))),
    );
    for shader in &program.pipeline.translation.shaders {
        let start = shader.module.first_line();
        let file = start.source.path.file_name().unwrap_or_default();
        rows.push(Row::new(
            shader.stage.short_name(),
            file.display(),
            Some(&start),
        ));
    }
    rows
}

fn framebuffer_rows(probe: &Probe<'_>, step: usize) -> Vec<Row> {
    let scene = probe.scene();
    let target = scene.target_of(scene.steps[step]);
    let [width, height] = probe.picture_size(Some(step));
    let name = format!("{}, {width}×{height}", scene.target_name(target));
    let mut rows = vec![Row {
        differs: Some(target.is_some()),
        ..Row::new(
            "Target",
            name,
            target.map(|target| &scene.targets[target].span),
        )
    }];
    for attachment in target
        .iter()
        .flat_map(|&target| &scene.targets[target].attachments)
    {
        let point = attachment.point.name();
        let layer = attachment
            .layer
            .map(|layer| format!(", layer {layer}"))
            .unwrap_or_default();
        rows.push(texture_row(
            scene,
            &point,
            attachment.texture,
            &format!("level {}{layer}", attachment.level),
        ));
    }
    rows
}

fn pipeline_rows(call: DrawCall<'_>) -> Vec<Row> {
    let row = |variable: &StateVariable| {
        let value = (variable.value)(&call.draw.state.pipeline);
        Row {
            differs: Some(value != (variable.value)(&PipelineState::DEFAULT)),
            ..Row::new(
                variable.name,
                value,
                call.scene().line_that_set(variable, &call.draw.span),
            )
        }
    };
    StateVariable::ALL.iter().map(row).collect()
}

fn input_rows(call: DrawCall<'_>) -> Vec<Row> {
    let scene = call.scene();
    let sources = call.vertices.sources.iter();
    let mut rows: Vec<Row> = sources
        .map(|source| {
            Row::new(
                &source.input,
                &source.description,
                source.span.as_ref().or(Some(&call.draw.span)),
            )
        })
        .collect();
    if let Some(indices) = scene.vertex_sources[call.draw.sources]
        .indices
        .as_ref()
        .filter(|_| call.renumbers_vertices())
    {
        let value = format!(
            "{} {}",
            scene.buffers[indices.buffer].name,
            indices.element.name()
        );
        rows.push(Row::new("Indices", value, Some(&indices.span)));
    }
    rows
}

fn texture_row(scene: &Scene, name: &str, texture: TextureId, details: &str) -> Row {
    let value = format!("{}: {details}", scene.texture_name(texture));
    Row {
        texture: Some(texture),
        ..Row::new(name, value, Some(&scene.textures[texture].span))
    }
}

fn texture_rows(probe: &Probe<'_>, program: ProgramCall<'_>) -> Vec<Row> {
    let mut rows = Vec::new();
    for sampled in program.sampled(probe.inputs.values) {
        let (sampler, own) = (sampled.bound.parameters.sampler, sampled.texture.sampling);
        let [minify, magnify] = sampler.filters(own).map(|filter| filter.name());
        let [s, t, _] = sampler.wrap_modes(own).map(|wrap| wrap.name());
        let format = sampled.texture.storage.format.name();
        let details = format!(
            "{format} on unit {}, filters {minify} {magnify}, wrap {s} {t}",
            sampled.bound.unit
        );
        rows.push(texture_row(
            probe.scene(),
            &sampled.sampler,
            sampled.bound.texture,
            &details,
        ));
    }
    rows
}

fn buffer_rows(program: ProgramCall<'_>) -> Vec<Row> {
    let mut rows = Vec::new();
    for bound in program.state.buffers.iter() {
        let name = &program.scene().buffers[bound.buffer].name;
        let range = bound
            .range
            .as_ref()
            .map(|range| format!(", {} bytes from {}", range.len(), range.start));
        let point = format!("{:?} {}", bound.kind, bound.binding).to_lowercase();
        rows.push(Row::new(
            point,
            format!("{name}{}", range.unwrap_or_default()),
            Some(&bound.span),
        ));
    }
    rows
}

fn uniform_rows(probe: &Probe<'_>, program: ProgramCall<'_>) -> Vec<Row> {
    let values = program.uniform_values(probe.inputs);
    values
        .iter()
        .map(|uniform| {
            let note = if uniform.is_initial { " (not set)" } else { "" };
            Row::new(&uniform.name, uniform.text() + note, uniform.span.as_ref())
        })
        .collect()
}

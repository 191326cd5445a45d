//! Reads `glBitmap`, with which old programs draw text, as a point for each bit that is set.

use std::sync::Arc;

use gl_types::{AttributeLayout, ElementType, PipelineState, Stage, Topology};
use recorder::constants::*;

use super::buffers::{self, Pool};
use super::calls::Pending;
use super::fixed_function::FixedFunction;
use super::{Reader, Result, draws, framebuffers, programs, unsupported};
use crate::follow::observed::Observed;
use crate::frame::{Counts, Draw, Geometry, Input, InputSource, Part, Shader, State, Step};
use crate::remote::Gl;

const SHADERS: [(Stage, &str); 2] = [
    (
        Stage::Vertex,
        "#version 150 compatibility\n// Each vertex is one pixel of a bitmap.\n\nvoid main()\n{\n    gl_Position = gl_Vertex;\n    gl_FrontColor = gl_Color;\n}\n",
    ),
    (
        Stage::Fragment,
        "#version 150 compatibility\n\nvoid main()\n{\n    gl_FragColor = gl_Color;\n}\n",
    ),
];

/// Returns the column and the row of each bit that is set.
fn set_bits(gl: &mut Gl<'_>, address: u64, [width, height]: [usize; 2]) -> Vec<[usize; 2]> {
    let [
        alignment,
        row_length,
        skipped_pixels,
        skipped_rows,
        is_lowest_first,
    ] = [
        UNPACK_ALIGNMENT,
        UNPACK_ROW_LENGTH,
        UNPACK_SKIP_PIXELS,
        UNPACK_SKIP_ROWS,
        UNPACK_LSB_FIRST,
    ]
    .map(|name| gl.uint(name) as usize);
    let row_bytes = if row_length > 0 { row_length } else { width }
        .div_ceil(8)
        .next_multiple_of(alignment.max(1));
    let bytes = gl.read(
        address,
        (skipped_rows + height - 1) * row_bytes + (skipped_pixels + width).div_ceil(8),
    );
    let is_set = |&[column, row]: &[usize; 2]| {
        let bit = skipped_pixels + column;
        let shift = if is_lowest_first != 0 {
            bit % 8
        } else {
            7 - bit % 8
        };
        bytes
            .get((skipped_rows + row) * row_bytes + bit / 8)
            .is_some_and(|byte| byte >> shift & 1 == 1)
    };
    (0..height)
        .flat_map(|row| (0..width).map(move |column| [column, row]))
        .filter(is_set)
        .collect()
}

pub fn read(reader: &mut Reader<'_, '_>, call: &Observed) -> Result<Pending> {
    let size = ["width", "height"].map(|name| {
        call.int(name)
            .clamp(0, diagnostics::limits::SIDE.max as i32) as usize
    });
    if size.contains(&0) || reader.gl.uint(CURRENT_RASTER_POSITION_VALID) == 0 {
        return Ok(Pending::Nothing);
    }
    if reader.gl.uint(PIXEL_UNPACK_BUFFER_BINDING) != 0 {
        return unsupported("its bits are in a buffer");
    }
    let bits = set_bits(reader.gl, call.wide("bitmap"), size);
    if bits.is_empty() {
        return Ok(Pending::Nothing);
    }

    let target = framebuffers::bound(reader, DRAW_FRAMEBUFFER)?;
    let [x, y, depth, _] = reader.gl.floats(CURRENT_RASTER_POSITION);
    // Drivers round up a position that is just short of a pixel's edge.
    let corner =
        [x - call.float("xorig"), y - call.float("yorig")].map(|place| (place + 1e-4).floor());
    let to_device = |bit: [usize; 2], axis: usize| {
        2.0 * (corner[axis] + bit[axis] as f32 + 0.5) / target.size[axis] as f32 - 1.0
    };
    let positions: Vec<[f32; 3]> = bits
        .iter()
        .map(|&bit| [to_device(bit, 0), to_device(bit, 1), 2.0 * depth - 1.0])
        .collect();
    let (buffer, offset) = buffers::add_to_pool(
        reader.recording,
        Pool::Vertices,
        bytemuck::cast_slice(&positions),
    )?;

    let stages = SHADERS.map(|(stage, text)| {
        (
            Shader {
                stage,
                text: text.as_bytes().into(),
            },
            None,
        )
    });
    let program = programs::intern(reader, stages.into(), FixedFunction::default());
    let mut setup = draws::setup(reader, &target, &program)?;
    let usual = PipelineState::DEFAULT;
    setup.state = Arc::new(State {
        pipeline: PipelineState {
            viewports: usual.viewports,
            depth_ranges: usual.depth_ranges,
            point_size: 1.0,
            ..setup.state.pipeline
        },
        ..*setup.state
    });

    let inputs = [
        (
            "gl_Vertex",
            InputSource::Array(
                buffer,
                AttributeLayout {
                    offset,
                    ..AttributeLayout::packed(ElementType::F32, 3)
                },
            ),
        ),
        (
            "gl_Color",
            InputSource::Constant(reader.gl.floats(CURRENT_RASTER_COLOR).map(f64::from)),
        ),
    ];
    let counts = Counts::Direct {
        parts: vec![Part {
            count: bits.len() as u32,
            ..Part::default()
        }],
        instances: 1,
        base_instance: 0,
    };
    let geometry = Geometry {
        mode: Topology::Points,
        inputs: inputs
            .map(|(name, source)| Input {
                name: name.into(),
                source,
            })
            .into(),
        indices: None,
        counts,
    };
    Ok(Pending::Step(Step::Draw(Box::new(Draw {
        setup,
        geometry,
    }))))
}

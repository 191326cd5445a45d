//! Runs every check on one frame. Each check is a function, and most are listed in `EXPERIMENTS`.
//!
//! The checks work through a `Probe`, which runs a frame's draws again with instrumented shaders and captures what they
//! produce.

use diagnostics::{Context, Report, Result};
use image::RgbImage;
use inspect::probe::{DrawProbe, Probe};
use rustc_hash::FxHashMap;
use session::Session;

use super::unread::drop_unread_uniform_warnings;
use super::{
    cracks, culling, empty, levels, misplaced, normals, openings, positions, shapes, texcoords,
    transforms, undefined, wrapping,
};
use crate::casters;

/// Whether a rendered frame has anything visible in it.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum FrameContent {
    #[default]
    ShowsSomething,
    /// The frame contains only the background.
    Empty,
}

impl FrameContent {
    /// Classifies an image rendered from the session's scene.
    pub fn of(session: &Session, image: &RgbImage) -> Self {
        if session.is_empty(image) {
            Self::Empty
        } else {
            Self::ShowsSomething
        }
    }
}

type DrawFinding = fn(&DrawProbe<'_>, &mut Report) -> Result<()>;
type FrameFinding = fn(&Probe<'_>, &mut Report) -> Result<()>;

/// The checks that rerun a draw with modified shaders or inputs, and so run only on the first few draws of each
/// program. If the driver rejects one check's instrumented shader, the others still run.
const EXPERIMENTS: &[DrawFinding] = &[
    undefined::find,
    shapes::find,
    transforms::find,
    culling::find_culled,
    culling::find_winding,
    misplaced::find,
    normals::find,
    openings::find,
    texcoords::find,
    wrapping::find,
];
/// The number of draws of each program on which the experiments run.
const EXPERIMENTS_PER_PROGRAM: u32 = 8;
/// The most draws into one target that they run on, over all the `Program` lines that share a set of shaders.
const EXPERIMENTS_PER_SHADER: u32 = 32;

/// Draws a session's frame, and reports everything that is wrong with it.
pub fn check_frame(session: &Session, report: &mut Report) {
    if let Some(rendering) = report.recover(session.render()) {
        find_all(
            &session.probe(),
            FrameContent::of(session, &rendering.picture),
            report,
        );
    }
}

/// Runs every check, and removes from `report` the warnings about unset uniforms that no invocation reads.
pub fn find_all(probe: &Probe<'_>, picture: FrameContent, report: &mut Report) {
    let (find_bad_levels, explain): (DrawFinding, FrameFinding) = match picture {
        FrameContent::Empty => (levels::find, empty::explain),
        FrameContent::ShowsSomething => (levels::find_unless_out_of_view, empty::explain_lost),
    };
    drop_unread_uniform_warnings(probe, report);
    run(
        probe,
        &[find_bad_levels, positions::find],
        &[cracks::find, explain, experiment, casters::find],
        report,
    );
}

/// Looks only for the reasons that a frame is empty.
pub fn explain_empty(probe: &Probe<'_>, report: &mut Report) {
    run(probe, &[levels::find], &[empty::explain], report);
}

/// Runs `EXPERIMENTS` on the first few non-empty draws of each program.
fn experiment(probe: &Probe<'_>, report: &mut Report) -> Result<()> {
    let mut tried: FxHashMap<_, u32> = FxHashMap::default();
    let mut tried_lines: FxHashMap<_, u32> = FxHashMap::default();
    for draw in probe
        .draws()
        .filter(|draw| draw.call.instances() > 0 && !draw.call.full_range().vertices.is_empty())
    {
        let earlier = tried
            .entry((draw.call.handles.pipeline, draw.call.draw.target))
            .or_default();
        let of_line = tried_lines.entry(draw.call.handles.bindings).or_default();
        if *of_line >= EXPERIMENTS_PER_PROGRAM || *earlier >= EXPERIMENTS_PER_SHADER {
            continue;
        }
        *of_line += 1;
        *earlier += 1;
        for find in EXPERIMENTS {
            if let Err(problem) = run_on_draw(*find, &draw, report) {
                report.push(problem.in_context(Context::NotInspected));
            }
        }
    }
    Ok(())
}

/// Runs one check on one draw, and marks what it finds as belonging to that draw.
fn run_on_draw(find: DrawFinding, draw: &DrawProbe<'_>, report: &mut Report) -> Result<()> {
    let mut found = Report::default();
    let result = find(draw, &mut found);
    report.extend(found.into_iter().map(|finding| draw.claim(finding)));
    result
}

/// Runs the given checks, then filters and orders the report. If the driver rejects a capture, that is reported and the
/// remaining checks are skipped.
fn run(
    probe: &Probe<'_>,
    of_each_draw: &[DrawFinding],
    of_the_frame: &[FrameFinding],
    report: &mut Report,
) {
    let mut try_all = || -> Result<()> {
        for draw in probe.draws() {
            for find in of_each_draw {
                run_on_draw(*find, &draw, report)?;
            }
        }
        for find in of_the_frame {
            find(probe, report)?;
        }
        Ok(())
    };
    if let Err(problem) = try_all() {
        report.push(problem.in_context(Context::NotInspected));
    }

    report.allow(&probe.scene().allowed);
    report.lead_with_causes();
    if probe.scene().is_guessed {
        report.demote_guessed_findings();
    }
}

#[cfg(test)]
mod tests {
    use testing::samples::HILLS;
    use testing::{Folder, sheet, sheet_with};

    /// The sheet, with this many vectors passed from its vertex shader to its control shader.
    fn sheet_passing(vectors: u32) -> Folder {
        let folder = sheet();
        folder.edit(
            "s.vert",
            "void main() {",
            &format!(
                "out vec4 many[{vectors}];
                void main() {{
                    for (int i = 0; i < {vectors}; ++i) many[i] = aPosition * i;"
            ),
        );
        folder.edit(
            "s.tcs",
            "uniform float",
            &format!("in vec4 many[][{vectors}];\nuniform float"),
        );
        folder.edit("s.tcs", "#version 400", "#version 430");
        folder.edit("s.tcs", "= uLevel", "= uLevel + many[0][int(uLevel)].z");
        folder
    }

    #[test]
    fn shaders_with_no_room_for_more_outputs_are_not_inspected() {
        // Mesa 26 counts `gl_Position` towards the limit and 22.3 does not. Their logs differ too.
        let fullest = [32, 31]
            .into_iter()
            .map(sheet_passing)
            .find(|folder| folder.try_render("s.glib").code == 0)
            .expect("a program that links");

        fullest
            .check("s.glib")
            .exits(0)
            .says("note[not-inspected]: this draw's shaders cannot be inspected: error: ")
            .says("--> s.glib:10:1")
            .says("help: inspection adds outputs to them, and they may already use as many as the driver allows");
        fullest.assert_spelling_does_not_matter();
    }

    #[test]
    fn a_cause_comes_before_its_effects_which_point_to_it() {
        let folder = Folder::with(HILLS);
        folder.edit(
            "s.tesc",
            "gl_TessLevelOuter[edge] =",
            "gl_TessLevelOuter[(edge + 1) % 3] =",
        );

        assert_eq!(folder.faults(""), ["levels-misplaced", "crack-levels"]);
        folder
            .check("s.glib")
            .says("move what goes in gl_TessLevelOuter[1] to [0], [2] to [1], [0] to [2]")
            .says("this is likely an effect of `levels-misplaced` at s.tesc:17");
    }

    #[test]
    fn what_only_looks_suspicious_is_no_finding() {
        assert_eq!(sheet().findings("s.glib"), [""; 0]);

        for entry in std::fs::read_dir(testing::repository("crates/check/sound")).unwrap() {
            let path = entry.unwrap().path();
            let folder = sheet_with(&[&std::fs::read_to_string(&path).unwrap()]);
            assert_eq!(folder.findings("s.glib"), [""; 0], "{path:?}");
            folder.assert_spelling_does_not_matter();
        }
    }

    #[test]
    fn an_undefined_value_is_the_cause_only_of_what_it_flows_to() {
        let cause_is_named = |file: &str, sound: &str, undefined: &str| {
            let folder = sheet_with(&[testing::UNEVEN_LEVELS]);
            let said = folder
                .edit(file, sound, undefined)
                .check("s.glib")
                .says("undefined-math")
                .says("crack-levels");
            said.stderr.contains("effect of `undefined-math`")
        };
        assert!(cause_is_named(
            "s.tcs",
            "level = uLevel",
            "level = (isnan(pow(-uLevel, 0.5)) ? uLevel : uLevel + 1.0)"
        ));
        assert!(!cause_is_named(
            "s.tes",
            "mvp * p;",
            "mvp * p;\ngl_Position.z = isnan(pow(t.x - 2.0, 0.5)) ? 0.0 : 0.1;"
        ));
    }

    #[test]
    fn a_draw_that_is_rightly_culled_is_no_finding() {
        let folder = sheet();
        folder.edit(
            "s.tcs",
            "float level = uLevel;",
            "float level = (mvp * gl_in[0].gl_Position).x > 2.0 ? 0.0 : uLevel;",
        );
        folder.edit("s.tcs", "uniform float", "uniform mat4 mvp;\nuniform float");
        folder.write("s.glib", folder.read("s.glib") + "Translate 30 0 0\nQuadXY");
        assert_eq!(folder.findings("s.glib"), [""; 0]);

        folder.edit(
            "s.tcs",
            "(mvp * gl_in[0].gl_Position).x > 2.0",
            "gl_in[0].gl_Position.z > 0.0",
        );
        assert_eq!(
            folder
                .edit("s.glib", "Translate 30 0 0\nQuadXY", "QuadXY 0.5")
                .findings("s.glib"),
            ["patch-discarded"]
        );
    }

    #[test]
    fn a_patch_whose_bulge_shows_may_not_be_culled_by_its_flat_facing() {
        let folder = Folder::with(
            "\
--- s.glib
WindowSize 200 200
Perspective 45
LookAt 0.7 1.1 3  0 0 0  0 1 0
Shaders s.vert s.tesc s.tese
Program P eye @Eye
Icosahedron
--- s.vert
#version 400 core
in vec4 position;
void main() { gl_Position = position; }
--- s.tesc
#version 400 core
layout(vertices = 3) out;
uniform vec3 eye;
void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    vec3 middle = (gl_in[0].gl_Position + gl_in[1].gl_Position + gl_in[2].gl_Position).xyz / 3.0;
    float level = dot(normalize(middle), normalize(eye - middle)) < 0.0 ? 0.0 : 8.0;
    for (int i = 0; i < 3; i++) gl_TessLevelOuter[i] = level;
    gl_TessLevelInner[0] = level;
}
--- s.tese
#version 400 compatibility
layout(triangles) in;
void main() {
    precise vec4 p = gl_TessCoord.x * gl_in[0].gl_Position + gl_TessCoord.y * gl_in[1].gl_Position + gl_TessCoord.z * gl_in[2].gl_Position;
    gl_FrontColor = vec4(1);
    gl_Position = gl_ModelViewProjectionMatrix * vec4(normalize(p.xyz), 1);
}",
        );
        folder
            .check("s.glib")
            .says("warning[culled-in-view]: a test of facing");
        assert!(
            !folder
                .edit("s.tesc", "< 0.0 ?", "< -0.7 ?")
                .findings("s.glib")
                .contains(&"culled-in-view".into())
        );
    }

    #[test]
    fn an_open_sheet_is_torn_if_its_triangles_move_apart() {
        let folder = sheet();
        folder.edit("s.glib", "Fragment", "Geometry s.geom\nFragment").write(
            "s.geom",
            "#version 400 core\nlayout(triangles) in;\nlayout(triangle_strip, max_vertices = 3) out;
            void main() {
                vec4 middle = gl_in[0].gl_Position + gl_in[1].gl_Position + gl_in[2].gl_Position;
                for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position + vec4(0.1 * middle.yx, 0, 0); EmitVertex(); }
            }",
        );
        assert_eq!(folder.findings("s.glib"), ["geometry-gap"]);
        assert_eq!(
            folder
                .edit("s.geom", "middle.yx", "gl_in[i].gl_Position.yx")
                .findings("s.glib"),
            [""; 0]
        );
    }

    #[test]
    fn a_t_junction_is_found_where_the_long_edge_is_far_from_its_own_curve() {
        let folder = sheet_with(&[testing::T_JUNCTION]);
        folder.edit(
            "s.tes",
            "gl_Position = mvp",
            "p.z = 0.6 * (1.0 - p.y * p.y);\ngl_Position = mvp",
        );
        assert_eq!(folder.findings("s.glib --set uLevel=1"), ["crack-levels"]);
    }
}

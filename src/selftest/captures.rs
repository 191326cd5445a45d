//! Checks each kind of data that tesslab captures from the pipeline, using two patches whose values
//! are all known in advance.

use check::FrameContent;
use clap::ValueEnum;
use diagnostics::Report;
use gl_types::LevelSlot;
use glam::vec3;
use inspect::analysis::patch::PatchFacts;
use inspect::export::Table;
use inspect::overlay::{self, Overlay, OverlayOptions};
use inspect::stats::DrawStats;
use inspect::{CapturePoint, PatchId};
use scene::DrawId;
use session::{Headless, Session};

use super::check::{Check, Failure, Group, Verdict, expect, open_selftest_scene};

/// The triangles per patch: those of the inner grid plus those of the outer ring. The scene's outer
/// levels are 2, 3, 2 and 5, and its inner levels are 4 and 6.
const TRIANGLES: u64 = 2 * 2 * 4 + 2 * (2 + 4) + (2 + 3 + 2 + 5);
/// The vertices per patch: those of the inner grid plus those on the outer edges.
const VERTICES: u64 = 3 * 5 + (2 + 3 + 2 + 5);

pub fn checks() -> Vec<Check> {
    let check = |name: &str, run: fn(&Session) -> Result<(), Failure>| {
        Check::new(Group::Captures, name, move |headless| {
            run(&open_selftest_scene(headless, "captures", &[])?)?;
            Ok(String::new())
        })
    };
    vec![
        check("levels", levels),
        check("control points", control_points),
        check("generated vertices", generated_vertices),
        check("final positions", final_positions),
        check("outputs", outputs),
        check("picking", picking),
        check("overlays", overlays),
        Check::new(Group::Captures, "cracks", cracks),
    ]
}

fn only_draw(session: &Session) -> Result<DrawId, Failure> {
    let call = session.renderer.calls().next();
    call.map(|call| call.id)
        .ok_or_else(|| Failure("the scene has no draw".into()))
}

fn second_patch(session: &Session) -> Result<PatchFacts, Failure> {
    let patch = PatchId {
        draw: only_draw(session)?,
        index: 1,
    };
    let facts = PatchFacts::of(&session.probe(), patch)?;
    facts.ok_or_else(|| Failure("the second patch is not found".into()))
}

fn levels(session: &Session) -> Result<(), Failure> {
    let levels = second_patch(session)?.levels;
    let found = LevelSlot::ALL.map(|slot| levels.value(slot));
    expect("levels", found, [2.0, 3.0, 2.0, 5.0, 4.0, 6.0])
}

fn control_points(session: &Session) -> Result<(), Failure> {
    let corners = vec![
        vec3(0.0, -1.0, 0.0),
        vec3(1.0, -1.0, 0.0),
        vec3(1.0, 1.0, 0.0),
        vec3(0.0, 1.0, 0.0),
    ];
    expect(
        "control points",
        second_patch(session)?.cage.points,
        corners,
    )
}

fn generated_vertices(session: &Session) -> Result<(), Failure> {
    let facts = second_patch(session)?;
    expect("triangles", facts.primitives, TRIANGLES)?;
    expect("vertices", facts.vertices, VERTICES)
}

fn final_positions(session: &Session) -> Result<(), Failure> {
    let stats = DrawStats::of(&session.probe().draw(only_draw(session)?))?;
    let in_view = stats.triangle_pixels.map(|triangles| triangles.in_view);
    expect("triangles in view", in_view, Some(2 * TRIANGLES))
}

/// Checks the exported table of outputs. Its last vertex belongs to patch 1, and the evaluation
/// shader's last output holds that patch number three times.
fn outputs(session: &Session) -> Result<(), Failure> {
    let mut bytes = Vec::new();
    let written = Table::of(&session.probe(), CapturePoint::Final)?.write(&mut bytes);
    written.map_err(|error| Failure(error.to_string()))?;
    let table = String::from_utf8_lossy(&bytes);
    // A header, and a row for each corner of each triangle of both patches.
    expect("rows", table.lines().count() as u64, 1 + 2 * 3 * TRIANGLES)?;

    let last_cells: Vec<&str> = table.trim_end().rsplit(',').take(3).collect();
    expect("the last output", last_cells, vec!["1", "1", "1"])
}

fn picking(session: &Session) -> Result<(), Failure> {
    let pick = |pixel: [u32; 2]| overlay::pick(&session.probe(), OverlayOptions::default(), pixel);
    let second = PatchId {
        draw: only_draw(session)?,
        index: 1,
    };

    expect(
        "the patch right of the middle",
        pick([40, 32])?,
        Some(second),
    )?;
    expect("what is in the corner", pick([2, 2])?, None)
}

/// Checks that every overlay's shaders compile, and that each overlay that always has something to
/// draw changes the image.
fn overlays(session: &Session) -> Result<(), Failure> {
    let plain = session.render()?.picture;
    let frame = session.new_frame(None)?;

    for &overlay in Overlay::value_variants() {
        overlay::draw(&session.probe(), &frame, OverlayOptions::of(&[overlay]))?;
        session.device().check("drawing an overlay")?;

        let may_be_unseen = matches!(
            overlay,
            Overlay::Cracks | Overlay::Labels | Overlay::Normals
        );
        if !may_be_unseen && frame.read() == plain {
            return Err(Failure(format!("{overlay:?} shows nothing")));
        }
    }
    Ok(())
}

fn cracks(headless: &mut Headless) -> Verdict {
    let mut findings = |step: &str| -> Result<Vec<&'static str>, Failure> {
        let session = open_selftest_scene(headless, "captures", &[("uStep", step)])?;
        let mut report = Report::default();
        check::find_all(&session.probe(), FrameContent::ShowsSomething, &mut report);
        Ok(report.iter().map(|finding| finding.code().name()).collect())
    };

    expect("findings where the patches agree", findings("0")?, vec![])?;
    expect(
        "findings where they do not",
        findings("1")?,
        vec!["crack-levels"],
    )?;
    Ok(String::new())
}

//! The grass's state from frame to frame, against the equations that it steps through.

use glam::{DVec2, DVec3, dvec2};

use crate::support::*;

const DOWNWIND: DVec2 = dvec2(0.8, -0.6);
const WIND: f64 = 0.45;
const STIFFNESS: f64 = 30.0;
const DAMPING: f64 = 3.0;
const ORBIT: f64 = 1.1;
const RADIUS: f64 = 0.36;

struct Tuft {
    root: DVec2,
    sway: DVec2,
    pressed: DVec2,
}

/// The buffer, after grass that was at rest has run for `steps` frames and the one that is shown.
fn tufts(steps: u32, options: &str) -> Vec<Tuft> {
    let options =
        format!("--buffer tufts --size 16x12 --set uHeadStart=0 --set @Steps={steps} {options}");
    let folder = Folder::new();
    folder
        .run(&format!(
            "export {} -o tufts.csv",
            gallery_scene("meadow", &options)
        ))
        .exits(0);
    let rows = ExportedVertex::parse_all(&folder.read("tufts.csv"));
    assert_eq!(rows.len(), 4096);

    let member = |row: &ExportedVertex, name: &str| {
        DVec2::from(["x", "y"].map(|axis| row.get(&format!("tufts.{name}.{axis}"))))
    };

    rows.iter()
        .map(|row| Tuft {
            root: member(row, "root"),
            sway: member(row, "sway"),
            pressed: member(row, "pressed"),
        })
        .collect()
}

#[test]
fn a_sudden_wind_makes_the_grass_ring_as_a_damped_spring_does() {
    let decay = 0.5 * DAMPING;
    let frequency = (STIFFNESS - decay * decay).sqrt();

    for steps in [10, 35, 70] {
        // Each frame moves by its new velocity, which puts the positions half a frame ahead.
        let time = (f64::from(steps) + 1.5) / 60.0;
        let (sine, cosine) = (frequency * time).sin_cos();
        let share = 1.0 - (-decay * time).exp() * (cosine + decay / frequency * sine);

        for tuft in tufts(steps, "--set uGusts=0") {
            let error = tuft.sway.distance(share * WIND * DOWNWIND);
            assert!(error < 0.02 * WIND, "{error} after {steps} steps");
        }
    }
}

#[test]
fn in_the_end_the_grass_follows_the_gusts_with_the_springs_gain_and_lag() {
    // The response k / (k - ω² + icω), to gusts of ω = 3.
    let denominator = dvec2(STIFFNESS - 9.0, 3.0 * DAMPING);
    let gain = STIFFNESS / denominator.length();
    let lag = denominator.y.atan2(denominator.x);

    // A frame's step starts from its time, and so ends one frame later.
    let time = 301.0 / 60.0;

    for tuft in tufts(300, "--set uGusts=1") {
        let gust = (2.5 * tuft.root.dot(DOWNWIND) - 3.0 * time + lag).sin();
        let error = tuft.sway.distance(WIND * (1.0 + gain * gust) * DOWNWIND);
        assert!(error < 0.02 * WIND, "{error} at {}", tuft.root);
    }
}

#[test]
fn the_ball_leaves_a_track_that_fades_exponentially() {
    // It starts on +z and rolls towards +x, one unit a second.
    let ball = |frame: u32| {
        let angle = f64::from(frame) / 60.0 / ORBIT;
        ORBIT * dvec2(angle.sin(), angle.cos())
    };

    let early = tufts(60, "--set uRecovery=4");
    let late = tufts(180, "--set uRecovery=4");
    let mut fading = 0;

    for (early, late) in early.iter().zip(&late) {
        let nearest_approach = |first: u32, last: u32| {
            (first..=last)
                .map(|frame| ball(frame).distance(early.root) / RADIUS)
                .fold(f64::INFINITY, f64::min)
        };

        if nearest_approach(0, 60) > 1.31 {
            assert_eq!(early.pressed, DVec2::ZERO);
        }

        if nearest_approach(60, 60) < 0.5 {
            assert!((0.9..=1.0).contains(&early.pressed.length()));
        }

        if nearest_approach(0, 60) < 1.0 && nearest_approach(61, 180) > 1.31 {
            let expected = early.pressed * (-2.0_f64 / 4.0).exp();
            assert!(early.pressed.length() > 0.1 && late.pressed.distance(expected) < 1e-3);
            fading += 1;
        }
    }

    assert!(fading > 100);
}

#[test]
fn a_blade_keeps_its_length_however_it_bends() {
    // The points of each blade's four segments.
    let blades = |options: &str| -> Vec<Vec<DVec3>> {
        let options = format!("--stage tes --set uBlades=1 --set uSegments=4 {options}");
        let mut rows = Folder::new().export(&gallery_scene("meadow", &options));
        rows.retain(|row| row.get("draw") == 2.0);

        rows.chunks(8)
            .map(|blade| blade.iter().map(ExportedVertex::position).collect())
            .collect()
    };
    let length =
        |blade: &[DVec3]| -> f64 { blade.chunks(2).map(|ends| ends[0].distance(ends[1])).sum() };

    let calm = blades("--set uWind=0 --set uHeadStart=0");
    let bent = blades("--set uWind=1");
    assert_eq!([calm.len(), bent.len()], [4096; 2]);

    let mut moved = 0;
    for (calm, bent) in calm.iter().zip(&bent) {
        // Four chords fall short of the most curved arc by a third of one per cent.
        assert!((length(bent) / length(calm) - 1.0).abs() < 0.005);
        moved += usize::from(calm[7].distance(bent[7]) > 0.1);
    }

    assert!(moved > 2048);
}

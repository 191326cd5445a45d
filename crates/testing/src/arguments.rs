//! The arguments of a command that runs in process, written as they are on the command line.

use std::path::PathBuf;

use clap::ValueEnum;
use inspect::CapturePoint;
use inspect::overlay::Overlay;
use scene::Assignment;
use session::Request;

use crate::Folder;

/// Splits a command line at spaces, except inside quotes.
pub fn split_arguments(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut is_quoted = false;

    for word in line.split(|character: char| {
        is_quoted ^= matches!(character, '\'' | '"');
        character.is_whitespace() && !is_quoted
    }) {
        if !word.is_empty() {
            words.push(word.replace(['\'', '"'], ""));
        }
    }

    words
}

pub struct Arguments {
    /// A scene, the name of a gallery scene, or shaders.
    pub paths: Vec<PathBuf>,
    pub request: Request,
    pub overlays: Vec<Overlay>,
    pub capture_point: CapturePoint,
    pub is_strict: bool,
    pub wants_json: bool,
}

impl Arguments {
    /// Reads a command line whose paths are relative to `folder`.
    #[track_caller]
    pub fn parse(line: &str, folder: &Folder) -> Self {
        let mut arguments = Self {
            paths: Vec::new(),
            request: Request::default(),
            overlays: Vec::new(),
            capture_point: CapturePoint::Final,
            is_strict: false,
            wants_json: false,
        };
        let request = &mut arguments.request;

        let mut words = split_arguments(line).into_iter();
        while let Some(word) = words.next() {
            let mut value = || words.next().unwrap();
            match word.as_str() {
                "--strict" => arguments.is_strict = true,
                "--json" => arguments.wants_json = true,
                "--case" => request.case = Some(value()),
                "--time" => request.time = Some(value().parse().unwrap()),
                "--size" => request.size = Some(parse_size(&value())),
                "--set" => request.assignments.push(parse_assignment(&value())),
                "--overlay" => arguments
                    .overlays
                    .extend(value().split(',').map(parse_overlay)),
                "--stage" => arguments.capture_point = parse_stage(&value()),
                flag if flag.starts_with('-') => panic!("only the real binary takes {flag}"),
                name if folder.path(name).exists() => arguments.paths.push(folder.path(name)),
                gallery_scene => arguments.paths.push(gallery_scene.into()),
            }
        }
        arguments
    }
}

fn parse_size(text: &str) -> [u32; 2] {
    let (width, height) = text.split_once('x').unwrap();
    [width, height].map(|side| side.parse().unwrap())
}

fn parse_assignment(text: &str) -> Assignment {
    let (name, value) = text.split_once('=').unwrap();
    Assignment::new(name, value)
}

fn parse_overlay(name: &str) -> Overlay {
    Overlay::from_str(name, false).unwrap()
}

fn parse_stage(name: &str) -> CapturePoint {
    match name {
        "tes" => CapturePoint::BeforeGeometry,
        "final" | "geom" | "last" => CapturePoint::Final,
        _ => panic!("there is no stage {name}"),
    }
}

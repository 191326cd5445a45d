//! Runs through a scene's commands, keeping the state that they leave for each draw.

mod drawing;
mod programs;
mod textures;
mod view;

use std::sync::Arc;

use glam::Mat4;
use rustc_hash::FxHashMap;

use super::{
    Case, DEFAULT_BACKGROUND, Draw, DrawState, Geometry, Program, Projection, RasterState, Scene,
    Step, Values,
    arguments::{Reader, unquoted},
    commands,
    immediate::Immediate,
    lexer, settings,
};
use crate::{
    diagnostic::{Code, Diagnostic, Report, Result, Source, Span},
    limits,
};

struct Parser<'a> {
    reader: Reader<'a>,
    scene: Scene,
    state: DrawState,
    /// The stages, macros and layouts that the next `Program` will take.
    pending: Program,
    program: Option<usize>,
    /// How many programs have had each name.
    names: FxHashMap<String, u32>,
    /// The saved model and texture matrices.
    stacks: [Vec<Mat4>; 2],
    on_texture_matrix: bool,
    to_frame: bool,
    immediate: Immediate,
}

/// Reads a scene. Whatever is wrong goes in `report`, and the rest is still read.
pub fn parse(source: &Arc<Source>, report: &mut Report) -> Scene {
    let mut parser = Parser::new(Reader { source, report });
    for words in lexer::commands(&source.text) {
        let span = parser.reader.span(&words);
        if let Err(problem) = parser.command(words[0], &words[1..], &span) {
            parser.reader.report.push(problem.at(&span));
        }
    }
    parser.finish()
}

fn bad_argument(message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::new(Code::BadArgument, message).help(help)
}

impl<'a> Parser<'a> {
    fn new(reader: Reader<'a>) -> Self {
        let scene = Scene {
            source: reader.source.clone(),
            size: [600, 600],
            background: DEFAULT_BACKGROUND,
            timer_period: 10.0,
            animate: false,
            messages: Vec::new(),
            noise_sides: [64, 64],
            tolerance: None,
            settings: Vec::new(),
            cases: Vec::new(),
            programs: Vec::new(),
            textures: Vec::new(),
            draws: Vec::new(),
            steps: Vec::new(),
        };
        let state = DrawState {
            model: Mat4::IDENTITY,
            texture_matrix: Mat4::IDENTITY,
            look_at: None,
            lens: Projection::Perspective(50.0),
            color: [1.0; 4],
            flat: false,
            raster: RasterState::default(),
            instances: 1,
            patch_size: None,
            levels: [None; 6],
            textures: Arc::default(),
        };
        Self {
            reader,
            scene,
            state,
            pending: Program::default(),
            program: None,
            names: FxHashMap::default(),
            stacks: Default::default(),
            on_texture_matrix: false,
            to_frame: true,
            immediate: Immediate::default(),
        }
    }

    fn finish(mut self) -> Scene {
        self.close_forgotten_begin();
        self.report_unlinked_stage();
        // A case may stand before the programs that it sets, so its names are checked last.
        let mut values = Values::new(&self.scene);
        for case in &self.scene.cases {
            for problem in case
                .assignments
                .iter()
                .filter_map(|one| values.assign(&self.scene, one).err())
            {
                let code = if problem.code == Code::Usage {
                    Code::UnknownUniform
                } else {
                    problem.code
                };
                self.reader
                    .report
                    .push(Diagnostic { code, ..problem }.at(&case.span));
            }
        }
        // `GSTAP` is a property of the file, wherever it stands.
        self.scene
            .programs
            .iter_mut()
            .for_each(|program| program.gstap = self.pending.gstap);
        self.scene
    }

    fn command(&mut self, word: &'a str, words: &[&'a str], span: &Span) -> Result<()> {
        let name = word.to_lowercase();
        // `glVertex3f` and its kin are as good as `glVertex`.
        let name = if name.starts_with("gl") {
            name.split(['2', '3', '4']).next().unwrap_or_default()
        } else {
            &name
        };
        let known = self.view(name, words, span)?
            || self.transform(name, words)?
            || self.shaders(name, words, span)?
            || self.vertices(name, words, span)?
            || self.drawing_state(name, words, span)?
            || self.textures(name, words, span)?
            || self.whole_scene(name, words, span)?;
        if known {
            return Ok(());
        }
        let Some(geometry) = commands::geometry(&mut self.reader, name, words)? else {
            let problem = Diagnostic::new(
                Code::UnknownCommand,
                format!("unknown command `{word}`; the line is skipped"),
            );
            let help = match words.first() {
                Some(&("<" | "{")) => {
                    "if this is a setting, end the line before it with `\\`".to_owned()
                }
                _ => crate::diagnostic::nearest(word, commands::NAMES.split_whitespace())
                    .map_or_else(String::new, |near| {
                        format!("the nearest command is `{}`", near.name)
                    }),
            };
            return Err(problem.at(&self.reader.source.span_of(word)).help(help));
        };
        self.draw(geometry, span.clone());
        Ok(())
    }

    fn draw(&mut self, geometry: Geometry, span: Span) {
        let program = *self.program.get_or_insert_with(|| {
            self.scene.programs.push(Program::default());
            self.scene.programs.len() - 1
        });
        self.scene.steps.push(Step::Draw(self.scene.draws.len()));
        self.scene.draws.push(Draw {
            span,
            program,
            geometry,
            to_frame: self.to_frame,
            state: self.state.clone(),
        });
    }

    fn positive(&mut self, words: &[&str], default: f32) -> Result<f32> {
        let [value] = self.reader.floats(words, [default]);
        if value > 0.0 {
            Ok(value)
        } else {
            Err(bad_argument(
                format!("{value} is too small here"),
                "give a number above 0",
            ))
        }
    }

    fn whole_scene(&mut self, name: &str, words: &[&'a str], span: &Span) -> Result<bool> {
        match name {
            "windowsize" => {
                let [width, height] = self.reader.floats(words, [600.0; 2]);
                limits::check_picture(width.into(), height.into())?;
                self.scene.size = [width as u32, height as u32];
            }
            "timer" => self.scene.timer_period = self.positive(words, 10.0)?.into(),
            "tolerance" => {
                let [levels, pixels] = self.reader.floats(words, [2.0, 0.0]);
                self.scene.tolerance = Some((levels as u8, pixels as u64));
            }
            "messagebox" => self
                .scene
                .messages
                .push(unquoted(self.reader.text(words)).replace("\\\n", "\n")),
            "case" => self.case(words, span)?,
            "animate" => self.scene.animate = true,
            "verbose" | "swapbuffers" => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn case(&mut self, words: &[&'a str], span: &Span) -> Result<()> {
        let Some((name, rest)) = words
            .split_first()
            .map(|(name, rest)| (unquoted(name), rest))
            .filter(|(name, _)| !name.is_empty())
        else {
            return Err(bad_argument(
                "this case has no name",
                "write `Case NAME uLevel 8`",
            ));
        };
        // Goldens are named after cases, and some file systems ignore letter case.
        if self
            .new_group(&format!("Case {}", name.to_lowercase()))
            .len()
            != "Case ".len() + name.to_lowercase().len()
        {
            return Err(bad_argument(
                format!("there is already a case called `{name}`"),
                "give this one another name",
            ));
        }
        let pairs = settings::pairs(&mut self.reader, rest);
        let assignments = pairs
            .iter()
            .map(|(name, value)| settings::assignment(&mut self.reader, name, value))
            .collect();
        self.scene.cases.push(Case {
            name: name.to_owned(),
            span: span.clone(),
            assignments,
        });
        Ok(())
    }
}

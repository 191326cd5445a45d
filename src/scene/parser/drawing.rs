//! Commands that give vertices, and the state that they are drawn with.

use std::sync::Arc;

use super::{Parser, bad_argument};
use crate::{
    diagnostic::{Code, Diagnostic, Result, Span},
    geometry::Attribute,
    scene::{CullFace, Geometry, PolygonMode, commands, immediate, lexer, settings},
};

const SWITCH: &[(&str, bool)] = &[
    ("on", true),
    ("off", false),
    ("1", true),
    ("0", false),
    ("true", true),
    ("false", false),
];

impl Parser<'_> {
    pub(super) fn close_forgotten_begin(&mut self) {
        if let Some((mesh, span)) = self.immediate.end() {
            let problem = Diagnostic::new(
                Code::IgnoredText,
                "this `glBegin` has no `glEnd`; its vertices are drawn anyway",
            );
            self.reader
                .report
                .push(problem.at(&span).help("add `glEnd` after the last vertex"));
            self.draw(Geometry::Immediate(Arc::new(mesh)), span);
        }
    }

    pub(super) fn vertices(&mut self, name: &str, words: &[&str], span: &Span) -> Result<bool> {
        let mut vector = |words: &[&str], mut value: [f64; 4]| {
            value
                .iter_mut()
                .zip(self.reader.numbers(words, 2))
                .for_each(|(slot, given)| *slot = given);
            value
        };
        const ORIGIN: [f64; 4] = [0.0, 0.0, 0.0, 1.0];
        match name {
            "glbegin" => {
                self.close_forgotten_begin();
                let words: Vec<&str> = words
                    .iter()
                    .copied()
                    .filter(|word| !lexer::is_bracket(word))
                    .collect();
                self.immediate.begin(
                    self.reader.keyword(&words, commands::MODES)?,
                    span.clone(),
                    self.state.color,
                );
            }
            "glend" => {
                if let Some((mesh, span)) = self.immediate.end() {
                    self.draw(Geometry::Immediate(Arc::new(mesh)), span);
                }
            }
            "glvertex" => self.immediate.vertex(vector(words, ORIGIN))?,
            "glnormal" => self
                .immediate
                .set(Attribute::Normal, vector(words, ORIGIN))?,
            "gltexcoord" => self
                .immediate
                .set(Attribute::TexCoord, vector(words, ORIGIN))?,
            "glcolor" | "color" => {
                self.state.color = self.reader.floats(words, [1.0; 4]);
                if self.immediate.is_open() {
                    self.immediate
                        .set(Attribute::Color, self.state.color.map(f64::from))?;
                }
            }
            "glattribute" => {
                let missing = || {
                    bad_argument(
                        "`glAttribute` needs a name",
                        "write `glAttribute name x y z w`",
                    )
                };
                let (attribute, numbers) = words.split_first().ok_or_else(missing)?;
                self.immediate.set(
                    Attribute::Named((*attribute).to_owned()),
                    vector(numbers, ORIGIN),
                )?;
            }
            _ => {
                let Some(kind) = immediate::primitive_command(name) else {
                    return Ok(false);
                };
                let mesh = immediate::primitive(&mut self.reader, kind, words)?;
                self.draw(Geometry::Immediate(Arc::new(mesh)), span.clone());
            }
        }
        Ok(true)
    }

    pub(super) fn drawing_state(
        &mut self,
        name: &str,
        words: &[&str],
        span: &Span,
    ) -> Result<bool> {
        const FILLS: &[(&str, PolygonMode)] = &[
            ("fill", PolygonMode::Solid),
            ("line", PolygonMode::Line),
            ("point", PolygonMode::Point),
        ];
        const CULLS: &[(&str, CullFace)] = &[
            ("back", CullFace::Back),
            ("front", CullFace::Front),
            ("none", CullFace::None),
        ];
        match name {
            "linewidth" => self.state.raster.line_width = self.positive(words, 1.0)?,
            "pointsize" => self.state.raster.point_size = self.positive(words, 1.0)?,
            "pointsizemode" => {
                self.state.raster.shader_point_size = self.reader.floats(words, [1.0]) != [0.0]
            }
            "flat" | "smooth" => self.state.flat = name == "flat",
            "polygonmode" => self.state.raster.fill = self.reader.keyword(words, FILLS)?,
            "cull" => self.state.raster.cull = self.reader.keyword(words, CULLS)?,
            "depthtest" => self.state.raster.depth_test = self.reader.keyword(words, SWITCH)?,
            "blend" => self.state.raster.blend = self.reader.keyword(words, SWITCH)?,
            "instances" => self.state.instances = self.positive(words, 1.0)?.ceil() as u32,
            "numpatchvertices" => {
                self.state.patch_size =
                    Some((self.positive(words, 3.0)?.ceil() as u32, span.clone()))
            }
            "outerlevels" => self.levels("Outer", 0..4, words)?,
            "innerlevels" => self.levels("Inner", 4..6, words)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn levels(
        &mut self,
        prefix: &str,
        slots: std::ops::Range<usize>,
        mut words: &[&str],
    ) -> Result<()> {
        if let ["[", inside @ .., "]"] = words {
            words = inside;
        }
        let group = self.new_group(&format!("{prefix}Levels"));
        let mut last = None;
        for (index, slot) in slots.enumerate() {
            if !words.is_empty() {
                let value = settings::take_value(&mut self.reader, &mut words);
                let control = settings::control(&mut self.reader, value)?;
                last = Some(self.add_setting(
                    &group,
                    &format!("{prefix}{index}"),
                    self.reader.span(value),
                    control,
                ));
            }
            self.state.levels[slot] = last;
        }
        Ok(())
    }
}

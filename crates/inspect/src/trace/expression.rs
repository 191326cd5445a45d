//! Parses `FILE:LINE:EXPRESSION` arguments, and finds the shaders to which they refer.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use diagnostics::finding::Failure;
use diagnostics::{Code, Diagnostic, Finding, Result};
use gl_types::Stage;
use glsl::watch;
use glsl::{TranslatedShader, Watch};
use render::{ProgramCall, Renderer};

/// A GLSL expression to be evaluated at one line of a shader file.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    /// The shader's path, or a suffix of it.
    pub file: String,
    pub line: usize,
    pub text: String,
    /// Selects one stage, if the line is compiled into several.
    pub stage: Option<Stage>,
}

impl FromStr for Expression {
    type Err = &'static str;

    /// Parses `FILE:LINE:EXPRESSION`. The line is the first integer between two colons, because the
    /// path may contain a drive letter and the expression may contain `?:`.
    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let at_colon = |(colon, _): (usize, &str)| {
            let (line, expression) = text[colon + 1..].split_once(':')?;
            if expression.trim().is_empty() {
                return None;
            }
            let line = line.trim().parse().ok()?;
            Some(Self {
                file: text[..colon].to_owned(),
                line,
                text: expression.trim().to_owned(),
                stage: None,
            })
        };
        text.match_indices(':')
            .find_map(at_colon)
            .ok_or("write a file, a line and an expression, as in waves.tes:12:height")
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.text)
    }
}

/// An `Expression` whose file has been matched to one of the scene's shader sources.
#[derive(Clone, PartialEq)]
pub struct Located {
    pub expression: Expression,
    path: PathBuf,
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/")
}

fn usage(message: String, help: String) -> Diagnostic {
    Diagnostic::error(Code::Usage, message).help(help)
}

impl Expression {
    /// Finds the shader source that `file` names. An exact match is tried first, then trailing path
    /// components, then any suffix. Fails if the name is unknown or ambiguous, or no code runs on
    /// the line.
    pub fn locate(&self, renderer: &Renderer) -> Result<Located> {
        let shaders = renderer
            .pipelines()
            .flat_map(|pipeline| &pipeline.translation.shaders);
        let mut paths: Vec<&Path> = shaders
            .filter(|shader| !shader.is_fixed_function())
            .flat_map(|shader| &shader.module.code.sources)
            .map(|source| source.path.as_path())
            .collect();
        paths.sort();
        paths.dedup();
        let listed = |paths: &[&Path]| {
            paths
                .iter()
                .map(|path| slashed(path))
                .collect::<Vec<_>>()
                .join(", ")
        };

        let ending = slashed(Path::new(&self.file));
        let is_same = |path: &Path| {
            path == Path::new(&self.file)
                || same_file::is_same_file(path, &self.file).unwrap_or(false)
        };
        let tests: [&dyn Fn(&Path) -> bool; 3] =
            [&is_same, &|path| path.ends_with(&ending), &|path| {
                slashed(path).ends_with(&ending)
            }];
        let mut matches = tests.into_iter().map(|test| {
            paths
                .iter()
                .copied()
                .filter(|path| test(path))
                .collect::<Vec<_>>()
        });

        let path = match matches.find(|found| !found.is_empty()).as_deref() {
            Some([path]) => path.to_path_buf(),
            Some(several) => {
                return Err(usage(
                    format!("`{}` could be {}", self.file, listed(several)),
                    "give more of its path".into(),
                ));
            }
            None => {
                return Err(usage(
                    format!("no shader's path ends in `{}`", self.file),
                    format!("the shaders: {}", listed(&paths)),
                ));
            }
        };

        let located = Located {
            expression: self.clone(),
            path,
        };
        if !renderer
            .programs()
            .any(|call| located.shader(call).is_some())
        {
            let message = format!(
                "line {} of `{}` has no code that is executed",
                self.line,
                slashed(&located.path)
            );
            return Err(usage(
                message,
                "name a line inside a function that a draw or a dispatch calls".into(),
            ));
        }
        Ok(located)
    }
}

impl Located {
    /// Returns the program's first shader that has code on the expression's line, restricted to the
    /// requested stage if there is one.
    pub fn shader<'a>(&self, call: ProgramCall<'a>) -> Option<&'a TranslatedShader> {
        let Expression { line, stage, .. } = self.expression;
        let mut shaders = call.pipeline.translation.shaders.iter();
        shaders.find(|shader| {
            stage.is_none_or(|stage| stage == shader.stage)
                && watch::has_code_on(shader, &self.path, line)
        })
    }

    /// Returns the *watch* for the expression: code for a copy of `shader` that evaluates it at its line, and passes
    /// the value to a function `$watch`. The copy must declare that function, for each type that it accepts. `$` stands
    /// for the prefix of tesslab's own names.
    pub fn watch(&self, shader: &TranslatedShader) -> Result<Watch> {
        watch::expression(
            shader,
            &self.path,
            self.expression.line,
            &self.expression.text,
        )
    }

    /// Turns a compile error in an instrumented copy into an error about the expression. The
    /// original program compiles, so the expression is almost certainly the cause. `wanted`
    /// describes the types that the expression may have. Other errors are returned unchanged.
    pub fn blame(
        &self,
        shader: &TranslatedShader,
        wanted: &str,
        problem: Diagnostic,
    ) -> Diagnostic {
        let Finding::Failure(Failure::CopyRefused { log }) = &*problem.finding else {
            return problem;
        };
        let first = log.lines().next().unwrap_or(log);
        let complaint = first
            .split_once("error")
            .map_or(first, |(_, rest)| rest.trim_start_matches([':', ' ']));
        // The log has tesslab's prefix replaced by `gl_`, so `$watch` appears as `gl_watch`. A complaint about it means
        // that no overload takes the expression's type.
        let why = if complaint.contains("gl_watch") {
            format!("it is not {wanted}")
        } else {
            complaint.to_owned()
        };
        watch::bad_expression(
            shader,
            &self.path,
            self.expression.line,
            &self.expression.text,
            &why,
        )
    }
}

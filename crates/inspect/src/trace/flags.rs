//! The flags of `tesslab trace` that select invocations. The window and the language server read them too.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, FromArgMatches};
use gl_types::Stage;
use glam::Vec2;
use scene::DrawName;

use super::{Expression, Query};

#[derive(clap::Args)]
pub struct QueryFlags {
    /// Trace what is visible at this pixel through every stage. Pixels are counted from the top
    /// left
    #[arg(long, value_name = "X,Y", value_parser = pixel, conflicts_with_all = ["patch", "coord", "vertex", "primitive", "invocation", "instance"])]
    pixel: Option<[u32; 2]>,
    /// Trace the first draw of this program or pass, or the draw or dispatch on this line [default: the first that
    /// tessellates]
    #[arg(long, value_name = "NAME|LINE")]
    draw: Option<DrawName>,
    /// Trace this instance of the draw [default: 0]
    #[arg(long, value_name = "I")]
    instance: Option<u32>,
    /// Trace this patch: each of its vertices, and each control shader invocation [default: 0]
    #[arg(long, value_name = "N")]
    patch: Option<u32>,
    /// Also trace the patch's generated vertex that is nearest to this gl_TessCoord
    #[arg(long, value_name = "U,V", value_parser = tess_coord, conflicts_with_all = ["vertex", "primitive"])]
    coord: Option<Vec2>,
    /// Trace a vertex shader invocation, by the vertex's index in the draw or in --patch
    #[arg(long, value_name = "N", conflicts_with = "primitive")]
    vertex: Option<u32>,
    /// Trace the geometry shader invocations for a primitive, by its index in the draw or in
    /// --patch
    #[arg(long, value_name = "N")]
    primitive: Option<u32>,
    /// Trace a compute shader invocation, by its gl_GlobalInvocationID
    #[arg(long, value_name = "X,Y,Z", value_parser = invocation, conflicts_with_all = ["patch", "coord", "vertex", "primitive", "instance"])]
    invocation: Option<[u32; 3]>,
    /// Trace the first invocation in which a condition is true just after a line, and count all
    /// such invocations
    #[arg(long = "where", value_name = "FILE:LINE:CONDITION", conflicts_with_all = ["pixel", "patch", "coord", "vertex", "primitive", "invocation", "instance"])]
    condition: Option<Expression>,
    /// Show only this shader stage
    #[arg(long, value_parser = stage())]
    stage: Option<Stage>,
}

impl From<QueryFlags> for Query {
    fn from(flags: QueryFlags) -> Self {
        Self {
            pixel: flags.pixel,
            draw: flags.draw,
            instance: flags.instance.unwrap_or(0),
            patch: flags.patch,
            tess_coord: flags.coord,
            vertex: flags.vertex,
            primitive: flags.primitive,
            invocation: flags.invocation,
            condition: flags.condition,
            stage: flags.stage,
        }
    }
}

impl Query {
    /// Parses the words of a command line that has only these flags.
    pub fn from_flags(words: &[String]) -> Result<Self, clap::Error> {
        let command = QueryFlags::augment_args(clap::Command::new("trace").no_binary_name(true));
        Ok(QueryFlags::from_arg_matches(&command.try_get_matches_from(words)?)?.into())
    }
}

fn numbers<T: FromStr>(text: &str) -> Option<Vec<T>> {
    text.split(',')
        .map(|word| word.trim().parse().ok())
        .collect()
}

fn pixel(text: &str) -> Result<[u32; 2], &'static str> {
    numbers(text)
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("write two non-negative integers, as in 300,120")
}

fn tess_coord(text: &str) -> Result<Vec2, &'static str> {
    match numbers::<f32>(text).as_deref() {
        Some(&[u, v] | &[u, v, _]) if [u, v].iter().all(|part| (0.0..=1.0).contains(part)) => {
            Ok(Vec2::new(u, v))
        }
        _ => Err("write two numbers from 0 to 1, as in 0.25,0.5"),
    }
}

fn invocation(text: &str) -> Result<[u32; 3], &'static str> {
    let given = numbers::<u32>(text)
        .filter(|given| given.len() <= 3)
        .ok_or("write up to three non-negative integers, as in 12,0,0")?;
    Ok(std::array::from_fn(|axis| {
        given.get(axis).copied().unwrap_or(0)
    }))
}

fn stage() -> impl TypedValueParser<Value = Stage> {
    let named = |name: String| {
        Stage::ALL
            .into_iter()
            .find(|stage| stage.short_name() == name)
            .ok_or("no stage has that name")
    };
    PossibleValuesParser::new(Stage::ALL.map(Stage::short_name)).try_map(named)
}

//! Commands that draw from buffers, alone or several at once, and the conditions under which draws run.

use diagnostics::finding::SceneText;
use diagnostics::{Report, Result};
use gl_types::Topology;

use super::buffers::take_buffer;
use super::line::Line;
use super::passes::non_legacy_topology;
use super::state::Parser;
use super::vertices::MODES;
use super::words::bad_argument;
use crate::draw::{Condition, DrawParameters, Geometry, OcclusionQuery};
use crate::step::Step;

/// Parses `Draw`, which draws from the start of the buffers, with indices if there is an `Indices` line.
pub fn draw(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let topology = line.keyword(MODES)?;
    let [count] = line.numbers_or_defaults().map(|count| count as u32);
    let sources = parser.current_sources();
    if sources.indices.is_none() || sources.restart_index.is_none() {
        parser.draw(Geometry::Attributeless(topology, count), &line.span);
        return Ok(());
    }
    if topology.is_legacy() {
        return Err(bad_argument(
            "quads and polygons cannot be restarted",
            "use `gl_triangle_strip` or `gl_triangle_fan`",
        ));
    }
    add_draws(
        parser,
        line,
        topology,
        &[DrawParameters {
            is_indexed: true,
            count,
            ..DrawParameters::default()
        }],
        None,
    )
}

/// Adds one draw for each of `ranges`. `instances` overrides the last `Instances` line.
fn add_draws(
    parser: &mut Parser,
    line: &Line<'_>,
    topology: Topology,
    ranges: &[DrawParameters],
    instances: Option<u32>,
) -> Result<()> {
    if ranges[0].is_indexed && parser.current_sources().indices.is_none() {
        return Err(bad_argument(
            format!("`{}` has no indices to draw", line.name),
            "put an `Indices` line before it",
        ));
    }
    for (draw_id, &range) in (0..).zip(ranges) {
        let id = parser.draw(Geometry::Range(topology, range), &line.span);
        let draw = &mut parser.scene.draws[id];
        draw.draw_id = draw_id;
        draw.state.instances = instances.unwrap_or(draw.state.instances);
    }
    Ok(())
}

pub fn draw_arrays(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let topology = non_legacy_topology(line)?;
    let [first, count] = line.required_numbers(["first", "count"])?;
    let [instances, base_instance] = line.options(["instances", "baseinstance"])?;
    line.finish();
    let range = DrawParameters {
        first,
        count,
        base_instance: line.option("base instance", base_instance)?.unwrap_or(0),
        ..DrawParameters::default()
    };
    add_draws(
        parser,
        line,
        topology,
        &[range],
        line.option("number of instances", instances)?,
    )
}

pub fn draw_elements(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let topology = non_legacy_topology(line)?;
    let count = line.required_number("count")? as u32;
    let [first, instances, base_vertex, base_instance] =
        line.options(["first", "instances", "basevertex", "baseinstance"])?;
    line.finish();
    let range = DrawParameters {
        is_indexed: true,
        first: line.option("first index", first)?.unwrap_or(0),
        count,
        base_vertex: line.option("base vertex", base_vertex)?.unwrap_or(0),
        base_instance: line.option("base instance", base_instance)?.unwrap_or(0),
    };
    add_draws(
        parser,
        line,
        topology,
        &[range],
        line.option("number of instances", instances)?,
    )
}

/// Parses a multi-draw command, in which `take_range` consumes the numbers of each draw.
fn multi_draw(
    parser: &mut Parser,
    line: &mut Line<'_>,
    take_range: fn(&mut Line<'_>) -> Result<DrawParameters>,
) -> Result<()> {
    let topology = non_legacy_topology(line)?;
    let mut ranges = vec![take_range(line)?];
    while !line.words.is_empty() {
        ranges.push(take_range(line)?);
    }
    add_draws(parser, line, topology, &ranges, None)
}

pub fn multi_draw_arrays(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    multi_draw(parser, line, |line| {
        let [first, count] = line.required_numbers(["first", "count"])?;
        Ok(DrawParameters {
            first,
            count,
            ..DrawParameters::default()
        })
    })
}

pub fn multi_draw_elements(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    multi_draw(parser, line, |line| {
        let [count, first] = line.required_numbers(["count", "first"])?;
        let base_vertex = line.required_integer("base vertex")? as i32;
        Ok(DrawParameters {
            is_indexed: true,
            first,
            count,
            base_vertex,
            base_instance: 0,
        })
    })
}

fn check_command_alignment(what: &str, bytes: usize) -> Result<()> {
    if bytes.is_multiple_of(4) {
        return Ok(());
    }
    Err(bad_argument(
        format!("an indirect command cannot {what} {bytes}"),
        "give a multiple of 4",
    ))
}

pub fn draw_indirect(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let topology = non_legacy_topology(line)?;
    let buffer = take_buffer(parser, line)?;
    let offset = line.integer_value("offset")?.unwrap_or(0);
    line.finish();
    check_command_alignment("start at byte", offset)?;
    parser.draw(Geometry::Indirect(topology, buffer, offset), &line.span);
    Ok(())
}

pub fn multi_draw_indirect(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let topology = non_legacy_topology(line)?;
    let buffer = take_buffer(parser, line)?;
    let [offset, draws] = line.required_numbers(["offset", "drawcount"])?;
    let stride = match line.integer_value("stride")?.unwrap_or(0) {
        0 if parser.current_sources().indices.is_some() => 20,
        0 => 16,
        stride => stride,
    };
    line.finish();
    check_command_alignment("start at byte", offset as usize)?;
    check_command_alignment("have a stride of", stride)?;
    diagnostics::limits::INDIRECT_DRAWS.check(draws.into())?;

    for draw_id in 0..draws {
        let start = offset as usize + draw_id as usize * stride;
        let draw = parser.draw(Geometry::Indirect(topology, buffer, start), &line.span);
        parser.scene.draws[draw].draw_id = draw_id;
    }
    Ok(())
}

/// Parses `PrimitiveRestartIndex`. With no index, it disables primitive restart.
pub fn restart_index(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    parser.sources().restart_index =
        line.unless_bare(|line| Ok(line.required_integer("index")? as u32))?;
    Ok(())
}

pub fn begin_query(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("query")?.to_owned();
    if parser.query.is_some() {
        return Err(bad_argument(
            "the last `BeginQuery` is still open",
            "put `EndQuery` before this one",
        ));
    }
    let query = parser.scene.queries.alloc(OcclusionQuery {
        name,
        span: line.span.clone(),
        is_once: parser.state.is_once,
    });
    parser.query = Some(query);
    parser.scene.steps.push(Step::BeginQuery(query));
    Ok(())
}

pub fn end_query(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.query.take().ok_or(SceneText::NothingToEnd {
        opening: "BeginQuery",
    })?;
    Ok(())
}

pub fn begin_conditional_render(parser: &mut Parser, line: &mut Line<'_>) -> Result<()> {
    let name = line.required_name("query")?;
    let is_inverted = line.take_flag("inverted");
    line.finish();
    let queries = &parser.scene.queries;
    let Some((query, _)) = queries.iter().rfind(|(_, query)| query.name == name) else {
        return Err(line.unknown_name(
            "query",
            name,
            &format!("BeginQuery {name}"),
            queries.values().map(|query| query.name.as_str()),
        ));
    };
    if parser.query == Some(query) {
        return Err(bad_argument(
            format!("the query `{name}` is still open"),
            "put `EndQuery` before this line",
        ));
    }
    if parser.condition.is_some() {
        return Err(bad_argument(
            "the last `BeginConditionalRender` is still open",
            "put `EndConditionalRender` before this one",
        ));
    }
    parser.condition = Some((Condition { query, is_inverted }, line.span.clone()));
    Ok(())
}

pub fn end_conditional_render(parser: &mut Parser, _: &mut Line<'_>) -> Result<()> {
    parser.condition.take().ok_or(SceneText::NothingToEnd {
        opening: "BeginConditionalRender",
    })?;
    Ok(())
}

/// After the whole scene is parsed, reports a query or a condition that is still open.
pub fn finish(parser: &Parser, report: &mut Report) {
    let query = parser
        .query
        .map(|query| ("Query", &parser.scene.queries[query].span));
    let condition = parser
        .condition
        .as_ref()
        .map(|(_, span)| ("ConditionalRender", span));
    for (name, span) in query.into_iter().chain(condition) {
        report.push(
            bad_argument(
                format!("this `Begin{name}` has no `End{name}`"),
                "add one after the last command that it is for",
            )
            .at(span),
        );
    }
}

//! Follows a variable out of its shader: an input to the output that feeds it, and a uniform to its setting in the scene.

use diagnostics::Span;
use gl_types::Stage;
use glsl::analysis::globals::Global;
use glsl::analysis::interface::InterfaceVariable;
use glsl::syntax::DeclaratorId;
use glsl::{Module, Storage};
use scene::{Binding, Scene};

use crate::project::Program;
use crate::shader::Shader;

/// A variable or a member, in one stage.
#[derive(Clone, Copy)]
pub struct Variable<'a> {
    pub shader: &'a Shader,
    pub declarator: DeclaratorId,
}

impl PartialEq for Variable<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.shader, other.shader) && self.declarator == other.declarator
    }
}

fn interface_of<'a>(module: &'a Module, global: &'a Global) -> InterfaceVariable<'a> {
    InterfaceVariable {
        name: &module.tree[global.declarator].name.text,
        block: global
            .block
            .and_then(|block| module.tree[block].name.as_ref())
            .map(|name| &*name.text),
        qualifiers: &global.qualifiers,
    }
}

impl<'a> Variable<'a> {
    pub fn name(self) -> &'a str {
        &self.shader.module.tree[self.declarator].name.text
    }

    pub fn span(self) -> Span {
        let module = &self.shader.module;
        module.span(module.tree[self.declarator].name.token)
    }

    /// Returns the global variable that this is, or the instance of the block that it is a member of.
    fn global(self) -> Option<&'a Global> {
        let module = &self.shader.module;
        let globals = || module.globals.variables.values();
        let is_member_of = |global: &&Global| {
            global.block.is_some_and(|block| {
                module
                    .tree
                    .members(block)
                    .any(|member| member == self.declarator)
            })
        };
        globals()
            .find(|global| global.declarator == self.declarator)
            .or_else(|| globals().find(is_member_of))
    }

    pub fn storage(self) -> Option<Storage> {
        Some(self.global()?.qualifiers.storage)
    }

    fn is_block_member(self) -> bool {
        let tree = &self.shader.module.tree;
        self.global()
            .is_some_and(|global| global.declaration != tree[self.declarator].declaration)
    }

    /// Returns the names by which a scene can set a uniform or a vertex input, the usual one first. Any other variable has
    /// none.
    pub fn names_in_scene(self) -> Vec<String> {
        let is_set_by_scene = |global: &&Global| match global.qualifiers.storage {
            Storage::In => self.shader.stage() == Stage::Vertex,
            storage => storage == Storage::Uniform,
        };
        let Some(global) = self.global().filter(is_set_by_scene) else {
            return Vec::new();
        };
        let name = self.name();
        match interface_of(&self.shader.module, global) {
            InterfaceVariable { block: None, .. } => vec![name.to_owned()],
            _ if !self.is_block_member() => Vec::new(),
            InterfaceVariable {
                block: Some(block), ..
            } if global.declarator == self.declarator => {
                vec![name.to_owned(), format!("{block}.{name}")]
            }
            InterfaceVariable {
                block: Some(block),
                name: instance,
                ..
            } => vec![format!("{instance}.{name}"), format!("{block}.{name}")],
        }
    }

    /// Whether a name in a scene, such as `uLights[1].color`, sets all or part of this variable.
    pub fn is_set_by(self, name: &str) -> bool {
        is_part_of_any(name, &self.names_in_scene())
    }
}

fn is_part_of_any(name: &str, wholes: &[String]) -> bool {
    wholes
        .iter()
        .filter_map(|whole| name.strip_prefix(whole))
        .any(|rest| rest.is_empty() || rest.starts_with(['[', '.']))
}

/// Returns a stage's global variables, and the members of its blocks.
fn globals_of(shader: &Shader) -> impl Iterator<Item = Variable<'_>> {
    let module = &shader.module;
    let with_instances = module
        .globals
        .blocks
        .iter()
        .filter(|block| block.instance.is_some());
    let members = with_instances.flat_map(|block| module.tree.members(block.members));
    let variables = module
        .globals
        .variables
        .values()
        .map(|global| global.declarator);
    variables
        .chain(members)
        .map(move |declarator| Variable { shader, declarator })
}

impl Program {
    /// Returns the global variables of every stage, and the members of their blocks.
    pub fn globals(&self) -> impl Iterator<Item = Variable<'_>> {
        self.shaders.iter().flat_map(|shader| globals_of(shader))
    }

    /// Returns the output of the stage before that an input is linked to.
    pub fn output_for<'a>(&'a self, input: Variable<'a>) -> Option<Variable<'a>> {
        let global = input
            .global()
            .filter(|global| global.qualifiers.storage == Storage::In)?;
        let shader = self
            .shaders
            .iter()
            .rfind(|earlier| earlier.stage() < input.shader.stage())?;
        let module = &shader.module;

        let outputs = module
            .globals
            .variables
            .values()
            .filter(|output| output.qualifiers.storage == Storage::Out);
        let outputs: Vec<_> = outputs
            .map(|output| (output, interface_of(module, output)))
            .collect();
        let output = interface_of(&input.shader.module, global).find_output(outputs.into_iter())?;
        let declarator = match output.block {
            Some(block) if input.is_block_member() => module
                .tree
                .members(block)
                .find(|&member| module.tree[member].name.is(input.name()))?,
            _ => output.declarator,
        };
        Some(Variable { shader, declarator })
    }

    /// Returns the variables of other stages that are the same as this one: its output, its inputs, or the same uniform.
    pub fn counterparts<'a>(&'a self, variable: Variable<'a>) -> Vec<Variable<'a>> {
        let full_name = variable.names_in_scene().pop();
        let is_counterpart = |other: &Variable<'a>| match variable.storage() {
            Some(Storage::Uniform) => {
                full_name.is_some() && other.names_in_scene().pop() == full_name
            }
            Some(Storage::Out) => self.output_for(*other) == Some(variable),
            _ => false,
        };
        self.globals()
            .filter(is_counterpart)
            .chain(self.output_for(variable))
            .collect()
    }

    /// Returns the bindings in a scene that set a variable of this program, in the order that they are written.
    pub fn bindings_of<'a>(&self, variable: Variable<'_>, scene: &'a Scene) -> Vec<&'a Binding> {
        // A block's member is also known by the name of its instance in another stage.
        let counterparts = self.counterparts(variable);
        let names: Vec<String> = counterparts
            .into_iter()
            .chain([variable])
            .flat_map(Variable::names_in_scene)
            .collect();

        let lines = self.sources.programs.iter().map(|&id| &scene.programs[id]);
        let mut bindings: Vec<&Binding> = lines
            .flat_map(|line| line.bindings.iter().chain(line.block_values.iter()))
            .filter(|binding| is_part_of_any(&binding.name, &names))
            .collect();
        // A `Uniform` line makes a copy of its program, with all the earlier bindings.
        bindings.sort_by_key(|binding| binding.span.range.start);
        bindings.dedup_by_key(|binding| binding.span.range.start);
        bindings
    }
}

//! The code that translation adds to a shader. Declarations are kept as data until the shader is emitted, so that a
//! later pass can look up what an earlier one declared.

use crate::analysis::qualifiers::Storage;
use crate::syntax::Keyword;
use crate::types::Type;
use std::fmt;

/// A variable or block member that tesslab generates.
#[derive(Clone, Debug)]
pub struct GeneratedVariable {
    pub name: String,
    /// The variable's type, or its element type if it is an array.
    pub ty: Type,
    /// The array length as a constant expression, or `None` if the variable is not an array.
    pub length: Option<String>,
    /// The storage qualifier. A block member uses `Private`.
    pub storage: Storage,
    pub location: Option<u32>,
    pub interpolation: Option<Keyword>,
    pub value: Option<String>,
}

impl GeneratedVariable {
    pub fn new(storage: Storage, ty: Type, name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ty,
            length: None,
            storage,
            location: None,
            interpolation: None,
            value: None,
        }
    }

    pub fn array(self, length: impl ToString) -> Self {
        Self {
            length: Some(length.to_string()),
            ..self
        }
    }

    pub fn at_location(self, location: u32) -> Self {
        Self {
            location: Some(location),
            ..self
        }
    }

    pub fn starting_as(self, value: impl ToString) -> Self {
        Self {
            value: Some(value.to_string()),
            ..self
        }
    }
}

impl fmt::Display for GeneratedVariable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location {
            write!(out, "layout(location = {location}) ")?;
        }
        if let Some(interpolation) = &self.interpolation {
            write!(out, "{} ", interpolation.text())?;
        }
        write!(
            out,
            "{} {} {}",
            self.storage.keyword(),
            self.ty.name(),
            self.name
        )?;
        if let Some(length) = &self.length {
            write!(out, "[{length}]")?;
        }
        if let Some(value) = &self.value {
            write!(out, " = {value}")?;
        }
        write!(out, ";")
    }
}

#[derive(Clone, Debug)]
pub enum GeneratedDeclaration {
    Variable(GeneratedVariable),
    Block {
        storage: Storage,
        name: String,
        members: Vec<GeneratedVariable>,
        /// The instance name, including any brackets. Empty if the block has no instance.
        instance: &'static str,
    },
    /// `layout(item) in;` or `layout(item) out;`.
    Layout {
        storage: Storage,
        item: String,
    },
    /// A fixed piece of GLSL, which is the same for every shader.
    Library(&'static str),
    /// GLSL that was made for this shader, and that no later pass needs to look into.
    Text(String),
}

impl fmt::Display for GeneratedDeclaration {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(variable) => variable.fmt(out),
            Self::Block {
                storage,
                name,
                members,
                instance,
            } => {
                write!(out, "{} {name} {{", storage.keyword())?;
                for member in members {
                    write!(out, " {member}")?;
                }
                write!(out, " }} {instance};")
            }
            Self::Layout { storage, item } => write!(out, "layout({item}) {};", storage.keyword()),
            Self::Library(text) => out.write_str(text),
            Self::Text(text) => out.write_str(text),
        }
    }
}

/// The declarations and statements that translation adds to one stage.
#[derive(Clone, Debug, Default)]
pub struct Generated {
    /// The declarations, which are emitted before the user's code.
    pub declarations: Vec<GeneratedDeclaration>,
    /// Statements that run first in `main`.
    pub at_start: Vec<String>,
    /// Statements that run as each vertex or fragment is finished.
    pub after_each_vertex: Vec<String>,
}

impl Generated {
    pub fn declare(&mut self, variable: GeneratedVariable) {
        self.declarations
            .push(GeneratedDeclaration::Variable(variable));
    }

    /// Returns the generated variables that are not members of a block.
    pub fn variables(&self) -> impl Iterator<Item = &GeneratedVariable> {
        self.declarations
            .iter()
            .filter_map(|declaration| match declaration {
                GeneratedDeclaration::Variable(variable) => Some(variable),
                _ => None,
            })
    }

    pub fn variable(&self, name: &str) -> Option<&GeneratedVariable> {
        self.variables().find(|variable| variable.name == name)
    }
}

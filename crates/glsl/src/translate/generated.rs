//! What translation adds to a shader. Declarations stay typed until the shader is written out, so a
//! later step can ask what an earlier one declared.

use crate::analysis::qualifiers::Storage;
use crate::syntax::Keyword;
use crate::types::Type;
use std::fmt;

/// A variable, or a member of a block, of tesslab's own.
#[derive(Clone, Debug)]
pub struct GeneratedVariable {
    pub name: String,
    /// Of one element, if it is an array.
    pub ty: Type,
    /// A constant expression, if it is an array.
    pub length: Option<String>,
    /// `Private` for a member of a block, too.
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
        /// With any brackets; or empty.
        instance: &'static str,
    },
    /// `layout(item) in;` or `layout(item) out;`.
    Layout {
        storage: Storage,
        item: String,
    },
    /// GLSL that is the same for every shader.
    Library(&'static str),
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
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Generated {
    /// They go before the user's code.
    pub declarations: Vec<GeneratedDeclaration>,
    /// Statements that run first in `main`.
    pub at_start: Vec<String>,
    /// Statements that run as each vertex or fragment is finished.
    pub at_end: Vec<String>,
}

impl Generated {
    pub fn declare(&mut self, variable: GeneratedVariable) {
        self.declarations
            .push(GeneratedDeclaration::Variable(variable));
    }

    /// Those that are declared outside any block.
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

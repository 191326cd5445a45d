//! Calls of constructors, of the user's functions and of built-in ones.

use super::{Function, Parser, Value, reach::Call};
use crate::shader::{
    outline::Indexing,
    types::{BaseType, Type},
    words::{self, Returns},
};

impl Parser<'_> {
    fn arguments(&mut self) -> Option<Vec<Value>> {
        self.expect("(")?;
        let mut arguments = Vec::new();
        if self.is("void") && self.text(self.at + 1) == ")" {
            self.at += 1;
        }
        while !self.eat(")") {
            arguments.push(self.assignment()?);
            if !self.is(")") {
                self.expect(",")?;
            }
        }
        Some(arguments)
    }

    /// After the name, which is the token `name`.
    pub(super) fn call(&mut self, name: usize) -> Option<Value> {
        let constructed = self.type_named(name);
        let arrays = self.dimensions(Type::UNKNOWN.into())?.ty.arrays;
        let mut arguments = self.arguments()?;
        let constant = arguments.iter().all(|argument| argument.constant);
        if let Some(ty) = constructed {
            let range = arguments
                .first()
                .filter(|_| ty == Type::INT)
                .and_then(|only| only.range);
            return Some(Value {
                range,
                ..self.value(name, ty.with_arrays(arrays), constant)
            });
        }
        if let Some(function) = self.overload(name, &arguments) {
            self.rename_function(name);
            self.note_call(&function, &arguments);
            for (argument, &(ty, output)) in arguments.iter_mut().zip(&function.parameters) {
                if output {
                    self.write(argument, name, function.returns == Type::FLOAT)
                } else {
                    self.coerce(argument, ty)
                }
            }
            return Some(self.value(name, function.returns, false));
        }
        Some(self.built_in_call(name, &mut arguments, constant))
    }

    fn note_call(&mut self, function: &Function, arguments: &[Value]) {
        let (from, guarded) = (self.function, self.guarded || self.jumped);
        self.calls.push(Call {
            from,
            to: function.id,
            guarded,
        });
        for (parameter, indexing) in &function.indexes_with {
            let Some(Value {
                range: range @ Some(_),
                constant,
                ..
            }) = arguments.get(*parameter).cloned()
            else {
                continue;
            };
            self.outline.indexings.push(Indexing {
                range,
                constant,
                guarded,
                function: from,
                ..indexing.clone()
            });
        }
    }

    /// The user's function that a call means, if it means one. Where that is in doubt its types are
    /// unknown.
    fn overload(&self, name: usize, arguments: &[Value]) -> Option<Function> {
        let all = self.functions.get(self.text(name))?;
        let matching = |fits: &dyn Fn(Type, Type) -> bool| -> Vec<&Function> {
            let takes = |function: &&Function| {
                function
                    .parameters
                    .iter()
                    .zip(arguments)
                    .all(|(p, a)| fits(a.ty, p.0))
            };
            all.iter()
                .filter(|function| function.parameters.len() == arguments.len())
                .filter(takes)
                .collect()
        };
        let mut found = matching(&|given, wanted| given == wanted);
        if found.is_empty() {
            found = matching(&|given, wanted| {
                given.base == BaseType::Unknown || given.converts_to(wanted)
            });
        }
        let is_built_in = words::built_in_function(self.text(name)).is_some()
            || words::modern_lookup(self.text(name)).is_some();
        if found.is_empty() && !is_built_in {
            found = matching(&|_, _| true);
        }
        match found[..] {
            [] if is_built_in => None,
            [only] => Some(only.clone()),
            _ => {
                let is_output = |at: usize| found.iter().any(|function| function.parameters[at].1);
                Some(Function {
                    returns: Type::UNKNOWN,
                    parameters: (0..arguments.len())
                        .map(|at| (Type::UNKNOWN, is_output(at)))
                        .collect(),
                    id: name,
                    indexes_with: Vec::new(),
                })
            }
        }
    }

    /// Replaces the name of a function that the core profile lacks, and gives the name in force.
    fn modernise(&mut self, token: usize) -> String {
        let name = self.text(token);
        let cg = words::from_cg(name).filter(|_| self.dialect.is_lax());
        if let Some(glsl) = cg {
            self.outline.note_leniency(
                token,
                format!("`{name}` is a function of Cg, not GLSL"),
                format!("write `{glsl}`"),
            );
        }
        let Some(modern) = words::modern_lookup(name).or(cg.map(String::from)) else {
            return name.to_owned();
        };
        self.outline.edits.replace(token, modern.as_str());
        if name.starts_with("shadow") {
            self.outline
                .edits
                .wrap(&(token..self.at), "vec4(vec3(", "), 1.0)");
        }
        modern
    }

    /// Makes vectors of scalars that a function does not take beside vectors.
    fn spread_scalars(&mut self, name: &str, arguments: &mut [Value]) {
        let Some(allowed) =
            words::scalar_arguments(name).filter(|_| arguments.iter().all(|a| a.ty.is_simple()))
        else {
            return;
        };
        let Some(rows) = arguments
            .iter()
            .map(|argument| argument.ty.rows)
            .filter(|&rows| rows > 1)
            .min()
        else {
            return;
        };
        let base = arguments
            .iter()
            .map(|argument| argument.ty.base)
            .max()
            .unwrap_or(BaseType::Float);
        let scalars: Vec<usize> = (0..arguments.len())
            .filter(|&at| arguments[at].ty.rows == 1)
            .collect();
        for (at, argument) in arguments.iter_mut().enumerate() {
            if argument.ty.rows > 1 {
                self.coerce(argument, Type::vector(argument.ty.base, rows));
            } else if scalars != allowed && !(name == "refract" && at == 2) {
                self.cast(
                    argument,
                    Type::vector(base, rows),
                    format!("`{name}` is given a scalar where it wants a vector"),
                );
            }
        }
    }

    fn built_in_call(&mut self, token: usize, arguments: &mut [Value], constant: bool) -> Value {
        let coordinates = match self.text(token) {
            "texture1D" => 1,
            "texture2D" => 2,
            "texture3D" | "textureCube" => 3,
            _ => 0,
        };
        if let Some(place) = arguments.get_mut(1).filter(|_| coordinates > 0) {
            self.coerce(place, Type::vector(BaseType::Float, coordinates));
        }
        let name = self.modernise(token);
        if name == "ftransform" {
            self.outline.edits.replace(token, "$ftransform");
            for needed in ["gl_Vertex", "gl_ModelViewProjectionMatrix"] {
                self.built_in(needed);
            }
            return self.value(token, Type::VEC4, false);
        }
        if name == "saturate" && self.dialect.is_lax() {
            self.outline.edits.replace(token, "clamp");
            self.outline.edits.prepend(self.at - 1, ", 0.0, 1.0");
            self.outline.note_leniency(
                token,
                "`saturate` is a function of Cg, not GLSL",
                "write `clamp(x, 0.0, 1.0)`",
            );
        }
        self.spread_scalars(&name, arguments);
        if let ("modf" | "frexp", [_, output]) = (name.as_str(), &*arguments) {
            self.write(output, token, true);
        }
        let known =
            !arguments.is_empty() && arguments.iter().all(|argument| argument.ty.is_simple());
        let rows = arguments
            .iter()
            .map(|argument| argument.ty.rows)
            .max()
            .unwrap_or(1);
        let base = arguments
            .iter()
            .map(|argument| argument.ty.base)
            .max()
            .unwrap_or(BaseType::Unknown);
        let returns = words::built_in_function(&name);
        let matrix = arguments
            .first()
            .map(|first| first.ty)
            .filter(|ty| ty.is_numeric() && ty.columns > 1);
        let ty = match returns {
            _ if matches!(name.as_str(), "inverse" | "transpose") => {
                matrix.map_or(Type::UNKNOWN, |ty| Type {
                    rows: ty.columns,
                    columns: ty.rows,
                    ..ty
                })
            }
            Some(Returns::Floats) if known => Type::vector(base.max(BaseType::Float), rows),
            Some(Returns::Alike) if known => Type::vector(base, rows),
            Some(Returns::Bools) if known => Type::vector(BaseType::Bool, rows),
            Some(Returns::Fixed(ty)) if base != BaseType::Double => ty,
            Some(Returns::Texel)
                if arguments
                    .first()
                    .is_some_and(|first| first.ty.base == BaseType::Sampler) =>
            {
                Type::VEC4
            }
            _ => Type::UNKNOWN,
        };
        if returns.is_none() {
            // A subroutine, or an extension's function: it may write any of its arguments.
            for (symbol, _) in arguments.iter().filter_map(|argument| argument.root) {
                self.outline.symbols[symbol].maybe_written = true;
            }
        }
        self.value(
            token,
            ty,
            constant && !arguments.is_empty() && !name.starts_with("noise"),
        )
    }
}

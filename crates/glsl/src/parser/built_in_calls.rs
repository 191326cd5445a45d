//! Calls of built-in functions, of which the old ones and Cg's get today's names.

use super::Parser;
use super::expressions::Writer;
use super::value::Value;
use crate::types::{BaseType, Type};
use crate::words::{self, Returns};

/// The type that a call of the built-in function `name` gives, as far as it is known.
fn result_type(name: &str, arguments: &[Value]) -> Type {
    let first = arguments.first().map_or(Type::UNKNOWN, |first| first.ty);
    if matches!(name, "inverse" | "transpose") {
        let is_matrix = first.is_numeric() && first.columns > 1;
        let transposed = Type {
            rows: first.columns,
            columns: first.rows,
            ..first
        };
        return if is_matrix { transposed } else { Type::UNKNOWN };
    }

    let types = arguments.iter().map(|argument| argument.ty);
    let are_simple = !arguments.is_empty() && types.clone().all(Type::is_simple);
    let rows = types.clone().map(|ty| ty.rows).max().unwrap_or(1);
    let base = types.map(|ty| ty.base).max().unwrap_or(BaseType::Unknown);

    match words::built_in_function(name) {
        Some(Returns::Floats) if are_simple => Type::vector(base.max(BaseType::Float), rows),
        Some(Returns::Alike) if are_simple => Type::vector(base, rows),
        Some(Returns::Bools) if are_simple => Type::vector(BaseType::Bool, rows),
        Some(Returns::Fixed(ty)) if base != BaseType::Double => ty,
        Some(Returns::Texel) if first.base == BaseType::Sampler => Type::VEC4,
        _ => Type::UNKNOWN,
    }
}

impl Parser<'_> {
    /// A call that has just been read, of anything but the user's functions and constructors.
    /// `token` is its name.
    pub(super) fn built_in_call(&mut self, token: usize, arguments: &mut [Value]) -> Value {
        if self.text(token) == "ftransform" {
            return self.ftransform(token);
        }

        self.coerce_texture_coordinate(self.text(token), arguments);
        let name = self.modernise(token);
        self.spread_scalars(&name, arguments);

        match (name.as_str(), &*arguments) {
            ("modf" | "frexp", [value, output])
            | ("uaddCarry" | "usubBorrow", [value, _, output]) => {
                self.record_write(output, Writer::call(token, value.ty));
            }
            ("umulExtended" | "imulExtended", [_, _, high, low]) => {
                for output in [high, low] {
                    self.record_write(output, Writer::call(token, Type::scalar(BaseType::Void)));
                }
            }
            _ => {}
        }
        if words::built_in_function(&name).is_none() {
            // A subroutine, or an extension's function: it may write any of its arguments.
            for root in arguments.iter().filter_map(|argument| argument.root) {
                self.outline.symbols[root.symbol].maybe_written = true;
            }
        }

        let has_constant_arguments =
            !arguments.is_empty() && arguments.iter().all(|argument| argument.is_constant);
        Value {
            is_constant: has_constant_arguments && !name.starts_with("noise"),
            ..Value::new(token..self.at, result_type(&name, arguments))
        }
    }

    fn ftransform(&mut self, token: usize) -> Value {
        self.outline.edits.replace(token, "$ftransform");
        // Its definition uses these.
        self.built_in("gl_Vertex");
        self.built_in("gl_ModelViewProjectionMatrix");
        Value::new(token..self.at, Type::VEC4)
    }

    fn coerce_texture_coordinate(&mut self, function: &str, arguments: &mut [Value]) {
        let dimensions = match function {
            "texture1D" => 1,
            "texture2D" => 2,
            "texture3D" | "textureCube" => 3,
            _ => return,
        };
        if let [_sampler, coordinate, ..] = arguments {
            self.coerce(coordinate, Type::vector(BaseType::Float, dimensions));
        }
    }

    /// Replaces the name of a function that the core profile lacks, and gives the name in force.
    fn modernise(&mut self, token: usize) -> String {
        let name = self.text(token);
        if let Some(modern) = words::modern_lookup(name) {
            self.outline.edits.replace(token, modern.as_str());
            if name.starts_with("shadow") {
                // The old lookups gave a colour, and today's give a float.
                self.outline
                    .edits
                    .wrap(&(token..self.at), "vec4(vec3(", "), 1.0)");
            }
            return modern;
        }
        if !self.dialect.is_lax() {
            return name.to_owned();
        }

        let fault = format!("`{name}` is a function of Cg, not GLSL");
        if let Some(glsl) = words::from_cg(name) {
            self.outline.edits.replace(token, glsl);
            self.outline
                .note_leniency(token, fault, format!("write `{glsl}`"));
            return glsl.to_owned();
        }
        if name == "saturate" {
            let closing_bracket = self.at - 1;
            self.outline.edits.replace(token, "clamp");
            self.outline.edits.prepend(closing_bracket, ", 0.0, 1.0");
            self.outline
                .note_leniency(token, fault, "write `clamp(x, 0.0, 1.0)`");
        }
        name.to_owned()
    }

    /// Makes vectors of scalars that a function does not take beside vectors, and cuts vectors to
    /// the shortest.
    fn spread_scalars(&mut self, function: &str, arguments: &mut [Value]) {
        let Some(may_be_scalars) = words::scalar_arguments(function) else {
            return;
        };
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty).collect();
        if !types.iter().all(|ty| ty.is_simple()) {
            return;
        }

        let vector_lengths = types.iter().map(|ty| ty.rows).filter(|&rows| rows > 1);
        let Some(rows) = vector_lengths.min() else {
            return;
        };
        let base = types
            .iter()
            .map(|ty| ty.base)
            .max()
            .unwrap_or(BaseType::Float);
        let scalars: Vec<usize> = (0..types.len())
            .filter(|&place| types[place].rows == 1)
            .collect();

        for (place, argument) in arguments.iter_mut().enumerate() {
            let must_stay_scalar = function == "refract" && place == 2;
            if argument.ty.rows > 1 {
                self.coerce(argument, Type::vector(argument.ty.base, rows));
            } else if scalars != may_be_scalars && !must_stay_scalar {
                let fault = format!("`{function}` is given a scalar where it wants a vector");
                self.cast(argument, Type::vector(base, rows), fault);
            }
        }
    }
}

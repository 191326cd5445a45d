//! Generates the tables of OpenGL's functions and constants from the Khronos registry, and then compiles this crate a
//! second time, as the shared library that the first build carries.

mod library;

use std::collections::{BTreeMap, BTreeSet};
use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use std::{env, fs};

use xml::reader::{EventReader, XmlEvent};

/// The functions of GLX, EGL and Windows that the recorder watches or calls. All their parameters are integers or pointers.
const WINDOW_SYSTEM: [&str; 35] = [
    "glXCreatePbuffer dpy config attrib_list",
    "glXCreateContext dpy vis shareList direct",
    "glXCreateNewContext dpy config render_type share_list direct",
    "glXCreateContextWithConfigSGIX dpy config render_type share_list direct",
    "glXCreateContextAttribsARB dpy config share_context direct attrib_list",
    "glXDestroyContext dpy ctx",
    "glXMakeCurrent dpy drawable ctx",
    "glXMakeContextCurrent dpy draw read ctx",
    "glXMakeCurrentReadSGI dpy draw read ctx",
    "glXSwapBuffers dpy drawable",
    "glXSwapBuffersMscOML dpy drawable target_msc divisor remainder",
    "glXQueryDrawable dpy draw attribute value",
    "glXGetProcAddress procName",
    "glXGetProcAddressARB procName",
    "eglCreateContext dpy config share_context attrib_list",
    "eglDestroyContext dpy ctx",
    "eglMakeCurrent dpy draw read ctx",
    "eglSwapBuffers dpy surface",
    "eglSwapBuffersWithDamageKHR dpy surface rects n_rects",
    "eglSwapBuffersWithDamageEXT dpy surface rects n_rects",
    "eglSwapBuffersRegionNOK dpy surface numRects rects",
    "eglQuerySurface dpy surface attribute value",
    "eglGetProcAddress procname",
    "wglCreateContext hdc",
    "wglCreateLayerContext hdc plane",
    "wglCreateContextAttribsARB hdc share_context attrib_list",
    "wglShareLists share_context ctx",
    "wglDeleteContext ctx",
    "wglMakeCurrent draw ctx",
    "wglMakeContextCurrentARB draw read ctx",
    "wglSwapBuffers hdc",
    "wglSwapLayerBuffers hdc planes",
    "wglGetProcAddress name",
    "WindowFromDC hdc",
    "GetClientRect window rect",
];

/// The suffixes under which a function keeps the parameters of its core form, even where the registry has no alias.
const SUFFIXES: [&str; 4] = ["ARB", "EXT", "OES", "KHR"];

#[derive(Default)]
struct Function {
    name: String,
    alias: Option<String>,
    /// The C declaration of the result, and then of each parameter, without their names.
    types: Vec<String>,
    parameters: Vec<String>,
}

#[derive(Default)]
struct Registry {
    functions: Vec<Function>,
    /// The functions of any version of OpenGL or OpenGL ES, without extensions.
    core: BTreeSet<String>,
    constants: BTreeMap<String, u32>,
}

fn read_registry() -> Result<Registry, Box<dyn Error>> {
    let mut registry = Registry::default();
    let mut path: Vec<String> = Vec::new();
    let xml = khronos_api::GL_XML;
    for event in EventReader::new(xml.strip_prefix("\u{feff}".as_bytes()).unwrap_or(xml)) {
        match event? {
            XmlEvent::StartElement {
                name, attributes, ..
            } => {
                path.push(name.local_name);
                let attribute = |wanted: &str| {
                    attributes
                        .iter()
                        .find(|attribute| attribute.name.local_name == wanted)
                        .map(|attribute| attribute.value.clone())
                };
                registry.open(&path, attribute("name"), attribute("value"));
            }
            XmlEvent::Characters(text) => registry.add_text(&path, &text),
            XmlEvent::EndElement { .. } => drop(path.pop()),
            _ => {}
        }
    }

    for declaration in WINDOW_SYSTEM {
        let mut words = declaration.split(' ').map(String::from);
        let name = words.next().unwrap_or_default();
        let parameters: Vec<String> = words.collect();
        registry.core.insert(name.clone());
        registry.functions.push(Function {
            name,
            alias: None,
            types: vec![String::new(); parameters.len() + 1],
            parameters,
        });
    }
    registry
        .functions
        .sort_by(|one, other| one.name.cmp(&other.name));
    Ok(registry)
}

impl Registry {
    fn open(&mut self, path: &[String], name: Option<String>, value: Option<String>) {
        let path: Vec<&str> = path.iter().skip(1).map(String::as_str).collect();
        match (&path[..], self.functions.last_mut()) {
            (["commands", "command"], _) => self.functions.push(Function::default()),
            (["commands", "command", "proto" | "param"], Some(function)) => {
                function.types.push(String::new())
            }
            (["commands", "command", "alias"], Some(function)) => function.alias = name,
            (["feature", "require", "command"], _) => self.core.extend(name),
            (["enums", "enum"], _) => {
                let value = value.and_then(|text| match text.strip_prefix("0x") {
                    Some(digits) => u32::from_str_radix(digits, 16).ok(),
                    None => text.parse().ok(),
                });
                let name = name.as_deref().and_then(|name| name.strip_prefix("GL_"));
                if let (Some(name), Some(value)) = (name, value)
                    && name.starts_with(char::is_alphabetic)
                {
                    self.constants.entry(name.to_owned()).or_insert(value);
                }
            }
            _ => {}
        }
    }

    fn add_text(&mut self, path: &[String], text: &str) {
        let path: Vec<&str> = path.iter().skip(1).map(String::as_str).collect();
        let Some(function) = self.functions.last_mut() else {
            return;
        };
        match path[..] {
            ["commands", "command", "proto", "name"] => function.name = text.to_owned(),
            ["commands", "command", "param", "name"] => function.parameters.push(text.to_owned()),
            ["commands", "command", "proto" | "param", ..] => function
                .types
                .last_mut()
                .into_iter()
                .for_each(|ty| *ty += text),
            _ => {}
        }
    }

    /// Returns the index of the core function that `function` is another name for, or else its own.
    fn canonical(&self, function: &Function) -> usize {
        let find = |name: &str| {
            self.functions
                .binary_search_by(|other| other.name.as_str().cmp(name))
                .ok()
        };
        let plain = SUFFIXES
            .iter()
            .find_map(|suffix| find(function.name.strip_suffix(suffix)?));
        let plain = plain.filter(|&index| self.functions[index].parameters == function.parameters);
        let alias =
            function.alias.as_deref().and_then(find).filter(|&index| {
                self.functions[index].parameters.len() == function.parameters.len()
            });
        match alias.or(plain) {
            Some(index) if !self.core.contains(&function.name) => {
                self.canonical(&self.functions[index])
            }
            _ => find(&function.name).unwrap_or_default(),
        }
    }
}

/// Returns the Rust type that passes in the same register or stack slot as a C type. On the 64-bit systems that the
/// recorder supports, every integer and pointer takes a whole one.
fn slot_type(declaration: &str) -> &'static str {
    match declaration.trim() {
        "GLfloat" | "GLclampf" => "f32",
        "GLdouble" | "GLclampd" => "f64",
        _ => "u64",
    }
}

fn tables(registry: &Registry) -> Result<String, std::fmt::Error> {
    let mut code = format!(
        "pub const COUNT: usize = {};\nstatic ENTRIES: [Entry; COUNT] = [\n",
        registry.functions.len()
    );
    for function in &registry.functions {
        let pointers = function.types[1..]
            .iter()
            .rev()
            .fold(0u32, |bits, ty| bits << 1 | u32::from(ty.contains('*')));
        writeln!(
            code,
            "Entry {{ name: {:?}, parameters: {:?}, pointers: {pointers}, canonical: {}, is_core: {} }},",
            function.name,
            function.parameters.join(" "),
            registry.canonical(function),
            registry.core.contains(&function.name)
        )?;
    }
    code += "];\n/// Every function, under its name in C.\n#[allow(non_upper_case_globals)]\npub mod functions {\n";
    for (index, function) in registry.functions.iter().enumerate() {
        writeln!(
            code,
            "pub const {}: super::Function = super::Function({index});",
            function.name
        )?;
    }
    code += "}\n/// Every constant, under its name without `GL_`.\n#[allow(non_upper_case_globals)]\npub mod constants {\n";
    for (name, value) in &registry.constants {
        writeln!(code, "pub const {name}: u32 = {value:#x};")?;
    }
    Ok(code + "}\n")
}

/// Writes an exported function for each of the registry's. Those that pass their arguments alike share one body.
fn entry_points(registry: &Registry) -> Result<String, std::fmt::Error> {
    let mut code = String::new();
    let mut signatures: Vec<Vec<&str>> = Vec::new();
    let mut rows = String::new();
    for (index, function) in registry.functions.iter().enumerate() {
        let types: Vec<&str> = function.types.iter().map(|ty| slot_type(ty)).collect();
        let parameters: String = types[1..]
            .iter()
            .enumerate()
            .map(|(index, ty)| format!("a{index}: {ty}, "))
            .collect();
        let signature = signatures
            .iter()
            .position(|known| *known == types)
            .unwrap_or(signatures.len());
        if signature == signatures.len() {
            writeln!(
                code,
                "signature!(signature{signature}, {}, {parameters});",
                types[0]
            )?;
            signatures.push(types.clone());
        }
        // On Windows nothing is found by its name: the recorder hands out its addresses itself.
        let export = if function.name.starts_with("gl") || function.name.starts_with("egl") {
            "#[cfg_attr(all(preloaded, unix), unsafe(no_mangle))] "
        } else {
            ""
        };
        writeln!(
            code,
            "entry_point!({export}{}, {index}, signature{signature}, {}, {parameters});",
            function.name, types[0]
        )?;
        writeln!(
            rows,
            "EntryPoint {{ address: {} as *const (), invoke: signature{signature}::invoke }},",
            function.name
        )?;
    }
    Ok(format!(
        "{code}pub static ENTRY_POINTS: [EntryPoint; COUNT] = [\n{rows}];\n"
    ))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rustc-check-cfg=cfg(preloaded, supported)");
    let folder = Path::new(&env::var("OUT_DIR")?).to_owned();
    let registry = read_registry()?;
    fs::write(folder.join("tables.rs"), tables(&registry)?)?;
    fs::write(folder.join("entry_points.rs"), entry_points(&registry)?)?;

    let target = ["OS", "ENV", "ARCH", "POINTER_WIDTH"]
        .map(|key| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default());
    let library = folder.join("recorder");
    if let ["linux", "gnu", "x86_64" | "aarch64", "64"] | ["windows", _, "x86_64", "64"] =
        target.each_ref().map(String::as_str)
    {
        println!("cargo::rustc-cfg=supported");
        return library::compile(&folder, &library);
    }
    Ok(fs::write(library, [])?)
}

//! Every function and constant of OpenGL and OpenGL ES, and the few functions of GLX, EGL and WGL that matter to a frame.

/// One function, under one of its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Function(u16);

struct Entry {
    name: &'static str,
    /// The parameters' names, separated by spaces.
    parameters: &'static str,
    /// One bit for each parameter, set if it is a pointer.
    pointers: u32,
    canonical: u16,
    is_core: bool,
}

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

impl Function {
    /// Returns every function, in the order of `index`.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..COUNT as u16).map(Self)
    }

    pub fn at(index: usize) -> Option<Self> {
        (index < COUNT).then_some(Self(index as u16))
    }

    pub fn named(name: &[u8]) -> Option<Self> {
        ENTRIES
            .binary_search_by(|entry| entry.name.as_bytes().cmp(name))
            .ok()
            .and_then(Self::at)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn name(self) -> &'static str {
        ENTRIES[self.index()].name
    }

    pub fn parameters(self) -> impl Iterator<Item = &'static str> {
        ENTRIES[self.index()].parameters.split_terminator(' ')
    }

    /// Returns the positions of the parameters that are pointers.
    pub fn pointers(self) -> impl Iterator<Item = usize> {
        (0..32).filter(move |position| ENTRIES[self.index()].pointers >> position & 1 == 1)
    }

    /// Returns the core function that this one is another name for, or else this one.
    pub fn canonical(self) -> Self {
        Self(ENTRIES[self.index()].canonical)
    }

    /// Whether some version of OpenGL or OpenGL ES has this function, under any name.
    pub fn is_core(self) -> bool {
        ENTRIES[self.canonical().index()].is_core
    }

    /// Whether the function belongs to GLX, EGL or Windows.
    pub fn is_of_window_system(self) -> bool {
        self.name().starts_with("glX") || !self.name().starts_with("gl")
    }

    /// Whether a program on this operating system can call the function.
    pub fn is_on_this_system(self) -> bool {
        let is_of_linux = self.name().starts_with("glX") || self.name().starts_with("egl");
        !self.is_of_window_system() || is_of_linux != cfg!(windows)
    }
}

#[cfg(test)]
mod tests {
    use super::functions::*;
    use super::*;

    #[test]
    fn an_extensions_name_leads_to_the_core_function() {
        assert_eq!(glDrawArraysEXT.canonical(), glDrawArrays);
        assert_eq!(glBindFramebufferEXT.canonical(), glBindFramebuffer);
        assert_eq!(glLinkProgramARB.canonical(), glLinkProgram);
        assert!(glPatchParameteriOES.is_core() && !glDrawMeshTasksNV.is_core());
    }

    #[test]
    fn a_function_knows_its_parameters() {
        let function = Function::named(b"glDrawElements").unwrap();
        assert!(
            function
                .parameters()
                .eq(["mode", "count", "type", "indices"])
        );
        assert!(function.pointers().eq([3]));
    }
}

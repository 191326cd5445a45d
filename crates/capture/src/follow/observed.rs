//! One of the program's calls, with its arguments by the names that the Khronos registry gives them.

use recorder::Function;
use recorder::protocol::Event;

#[derive(Clone)]
pub struct Observed {
    /// The function under its core name.
    pub function: Function,
    /// The function as the program called it.
    pub called: Function,
    pub arguments: Vec<u64>,
    /// The bytes behind the last argument, for the functions whose events carry them.
    pub pointed: Vec<u8>,
}

impl From<Event> for Observed {
    fn from(mut event: Event) -> Self {
        event
            .arguments
            .resize(event.function.parameters().count(), 0);
        Self {
            function: event.function.canonical(),
            called: event.function,
            arguments: event.arguments,
            pointed: event.pointed.0,
        }
    }
}

impl Observed {
    pub fn position(&self, parameter: &str) -> Option<usize> {
        self.function
            .parameters()
            .position(|name| name == parameter)
    }

    /// Returns a pointer, an offset or a size. `parameter` may list alternatives, as in `size|length`.
    pub fn try_wide(&self, parameter: &str) -> Option<u64> {
        parameter
            .split('|')
            .find_map(|name| self.arguments.get(self.position(name)?).copied())
    }

    pub fn wide(&self, parameter: &str) -> u64 {
        self.try_wide(parameter).unwrap_or(0)
    }

    /// Returns an argument of at most 32 bits, or `None` if this function has no such parameter.
    pub fn try_uint(&self, parameter: &str) -> Option<u32> {
        self.try_wide(parameter).map(|bits| bits as u32)
    }

    pub fn uint(&self, parameter: &str) -> u32 {
        self.wide(parameter) as u32
    }

    pub fn int(&self, parameter: &str) -> i32 {
        self.wide(parameter) as i32
    }

    pub fn float(&self, parameter: &str) -> f32 {
        f32::from_bits(self.uint(parameter))
    }

    pub fn name(&self) -> &'static str {
        self.function.name()
    }
}

//! The messages between the recorder and tesslab. Both ends come from one build, so nothing here has a version.
//!
//! Each process has one connection. tesslab first sends the `Tables`. The recorder then sends an `Event` for each call
//! that the current table asks for. After a stop, it obeys `Request`s until one resumes the program.

use std::io::{self, Read, Write};

use crate::registry::{COUNT, Function};

/// The environment variable that holds the path of tesslab's socket, or on Windows its pipe.
pub const SOCKET_VARIABLE: &str = "TESSLAB_RECORDER_SOCKET";
/// The most bytes in one string of bytes. A longer one is an error, before anything is allocated for it.
pub const MAX_BYTES: usize = 1 << 30;
/// The most items in one list.
const MAX_ITEMS: usize = 1 << 20;

/// A value that can be sent.
pub trait Wire: Sized {
    fn write(&self, out: &mut impl Write) -> io::Result<()>;
    fn read(input: &mut impl Read) -> io::Result<Self>;
}

fn invalid() -> io::Error {
    io::ErrorKind::InvalidData.into()
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl Wire for $ty {
            fn write(&self, out: &mut impl Write) -> io::Result<()> {
                out.write_all(&self.to_le_bytes())
            }

            fn read(input: &mut impl Read) -> io::Result<Self> {
                let mut bytes = [0; size_of::<Self>()];
                input.read_exact(&mut bytes)?;
                Ok(Self::from_le_bytes(bytes))
            }
        }
    )*};
}
integers!(u8, u32, u64);

/// Declares a struct that is sent field by field.
macro_rules! wire_struct {
    ($(#[$meta:meta])* pub struct $name:ident { $($(#[$doc:meta])* pub $field:ident: $ty:ty,)* }) => {
        $(#[$meta])*
        pub struct $name { $($(#[$doc])* pub $field: $ty,)* }

        impl Wire for $name {
            fn write(&self, out: &mut impl Write) -> io::Result<()> {
                $(self.$field.write(out)?;)*
                Ok(())
            }

            fn read(input: &mut impl Read) -> io::Result<Self> {
                Ok(Self { $($field: Wire::read(input)?,)* })
            }
        }
    };
}

/// Declares an enum that is sent as a tag, and then its variant's fields.
macro_rules! wire_enum {
    ($(#[$meta:meta])* pub enum $name:ident { $($(#[$doc:meta])* $tag:literal = $variant:ident $({ $($field:ident: $ty:ty),* })?,)* }) => {
        $(#[$meta])*
        pub enum $name { $($(#[$doc])* $variant $({ $($field: $ty),* })?,)* }

        impl Wire for $name {
            fn write(&self, out: &mut impl Write) -> io::Result<()> {
                match self {
                    $(Self::$variant $({ $($field),* })? => {
                        out.write_all(&[$tag])?;
                        $($($field.write(out)?;)*)?
                    })*
                }
                Ok(())
            }

            fn read(input: &mut impl Read) -> io::Result<Self> {
                match u8::read(input)? {
                    $($tag => Ok(Self::$variant $({ $($field: Wire::read(input)?),* })?),)*
                    _ => Err(invalid()),
                }
            }
        }
    };
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        (self.len() as u32).write(out)?;
        self.iter().try_for_each(|item| item.write(out))
    }

    fn read(input: &mut impl Read) -> io::Result<Self> {
        let count = u32::read(input)? as usize;
        if count > MAX_ITEMS {
            return Err(invalid());
        }
        (0..count).map(|_| T::read(input)).collect()
    }
}

/// A string of bytes, which is sent in one piece.
#[derive(Clone, Default)]
pub struct Bytes(pub Vec<u8>);

impl Wire for Bytes {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        (self.0.len() as u32).write(out)?;
        out.write_all(&self.0)
    }

    fn read(input: &mut impl Read) -> io::Result<Self> {
        let length = u32::read(input)? as usize;
        if length > MAX_BYTES {
            return Err(invalid());
        }
        let mut bytes = vec![0; length];
        input.read_exact(&mut bytes)?;
        Ok(Self(bytes))
    }
}

impl Wire for Function {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        (self.index() as u32).write(out)
    }

    fn read(input: &mut impl Read) -> io::Result<Self> {
        Self::at(u32::read(input)? as usize).ok_or_else(invalid)
    }
}

wire_enum! {
    /// What the recorder does about a call, apart from forwarding it.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum Watch {
        0 = Ignore,
        /// It tells tesslab, but does not wait.
        1 = Notice,
        2 = StopBefore,
        3 = StopAfter,
        /// It stops afterwards, and says which OpenGL error the call raised.
4 = Check,
/// It stops before the call, and then checks it.
5 = StopAround,
/// As `Check` if the call raises an error, and else as `Notice`.
6 = CheckQuietly,
    }
}

wire_struct! {
    /// What tesslab wants to hear of.
    pub struct Tables {
        /// For each phase of tesslab's work, how to watch each function. The recorder starts in phase 0.
        pub phases: Vec<Vec<Watch>>,
        /// For each function, how many bytes behind its last argument go with an event.
        pub pointed_bytes: Vec<u32>,
    }
}

impl Tables {
    pub fn is_complete(&self) -> bool {
        !self.phases.is_empty()
            && self.phases.iter().all(|phase| phase.len() == COUNT)
            && self.pointed_bytes.len() == COUNT
    }
}

wire_enum! {
    /// Where the program is, relative to the call of an event.
    #[derive(Clone, Copy)]
    pub enum Moment {
        /// It has gone on.
        0 = Past,
        1 = Before,
        /// `error` is the first OpenGL error that the call raised, if it is being checked.
        2 = After { result: u64, error: u32 },
    }
}

wire_struct! {
    /// One of the program's calls.
    #[derive(Clone)]
    pub struct Event {
        pub moment: Moment,
        /// A number that tells the process's threads apart.
        pub thread: u32,
        pub function: Function,
        /// The bits of each argument. Those above a narrow integer's own are undefined.
        pub arguments: Vec<u64>,
        pub pointed: Bytes,
    }
}

wire_enum! {
    /// An argument of a call that tesslab makes.
    pub enum Argument {
        0 = Bits { bits: u64 },
        /// A pointer to these bytes.
        1 = Input { bytes: Bytes },
        /// A pointer to this many zeros, which are sent back afterwards.
        2 = Output { length: u32 },
/// A pointer to a pointer to these bytes.
3 = Indirect { bytes: Bytes },
    }
}

wire_struct! {
    /// A call that tesslab makes on the stopped thread.
    pub struct Call {
        pub function: Function,
        pub arguments: Vec<Argument>,
    }
}

wire_struct! {
    /// What came of a `Call`.
    pub struct Answer {
        pub result: u64,
        /// The OpenGL error that the call raised, or 0. The program never sees it.
        pub error: u32,
        pub outputs: Vec<Bytes>,
    }
}

wire_enum! {
    /// What tesslab asks of a stopped thread.
    pub enum Request {
        /// The reply is an `Answer` for each.
        0 = Calls { calls: Vec<Call> },
        /// The reply is these bytes of the program's memory.
        1 = Read { address: u64, length: u32 },
        /// The reply is the bytes from this address up to a NUL.
        2 = ReadString { address: u64 },
        /// The program goes on, in this phase. If `arguments` is not empty, it replaces those of the stopped call.
        3 = Resume { phase: u8, arguments: Vec<u64> },
        /// The reply is the `Caller` of the stopped call.
        4 = Caller,
    }
}

wire_struct! {
    /// The place in the program from which a call was made.
    #[derive(Default)]
    pub struct Caller {
        /// The path of the executable or the library. It is empty if the place is unknown.
        pub module: Bytes,
        /// The address to which the call returns, from where that module was loaded.
        pub offset: u64,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_length_or_a_function_out_of_range_is_refused_before_it_is_used() {
        let huge = u32::MAX.to_le_bytes();
        let errors = [
            Bytes::read(&mut &huge[..]).err(),
            Vec::<u64>::read(&mut &huge[..]).err(),
            Function::read(&mut &huge[..]).err(),
        ];
        assert_eq!(
            errors.map(|error| error.map(|error| error.kind())),
            [Some(io::ErrorKind::InvalidData); 3]
        );
    }
}

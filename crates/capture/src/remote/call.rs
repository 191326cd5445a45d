//! The calls that tesslab makes in the program's context, and their replies.

use recorder::protocol::{Answer, Argument, Bytes};

/// An argument that points to this many bytes for the driver to fill.
pub struct Out(pub usize);

pub trait IntoArgument {
    fn into_argument(self) -> Argument;
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        impl IntoArgument for $ty {
            fn into_argument(self) -> Argument {
                Argument::Bits { bits: self as u64 }
            }
        }
    )*};
}
integers!(u32, i32, u64, usize);

impl IntoArgument for Out {
    fn into_argument(self) -> Argument {
        Argument::Output {
            length: self.0 as u32,
        }
    }
}

impl IntoArgument for &[u8] {
    fn into_argument(self) -> Argument {
        Argument::Input {
            bytes: Bytes(self.to_vec()),
        }
    }
}

impl IntoArgument for &str {
    fn into_argument(self) -> Argument {
        [self.as_bytes(), b"\0"].concat()[..].into_argument()
    }
}

/// Builds a `Call` from what looks like one in C: `call!(glGetIntegerv(VIEWPORT, Out(16)))`.
macro_rules! call {
    ($function:ident($($argument:expr),* $(,)?)) => {
        recorder::protocol::Call { function: recorder::functions::$function, arguments: vec![$($crate::remote::IntoArgument::into_argument($argument)),*] }
    };
}
pub(crate) use call;

/// What came of a call. Where it failed, every value reads as 0.
#[derive(Clone, Default)]
pub struct Reply {
    pub is_ok: bool,
    pub result: u64,
    /// The bytes of the call's `Out` arguments, one after another.
    pub bytes: Vec<u8>,
}

impl From<Answer> for Reply {
    fn from(answer: Answer) -> Self {
        let bytes = answer
            .outputs
            .into_iter()
            .map(|output| output.0)
            .reduce(|mut all, next| {
                all.extend(next);
                all
            });
        Self {
            is_ok: answer.error == 0,
            result: answer.result,
            bytes: bytes.unwrap_or_default(),
        }
    }
}

impl Reply {
    pub fn ok(self) -> Option<Self> {
        self.is_ok.then_some(self)
    }

    /// Returns the first `N` values of the output.
    pub fn values<T: bytemuck::Pod, const N: usize>(&self) -> [T; N] {
        let mut chunks = self.bytes.chunks_exact(size_of::<T>());
        std::array::from_fn(|_| {
            chunks
                .next()
                .map_or_else(T::zeroed, bytemuck::pod_read_unaligned)
        })
    }

    pub fn value<T: bytemuck::Pod>(&self) -> T {
        self.values::<T, 1>()[0]
    }

    pub fn uint(&self) -> u32 {
        self.value()
    }

    /// Returns the function's result as a `GLint`.
    pub fn int_result(&self) -> i32 {
        self.result as i32
    }

    /// Returns the function's result as a `GLboolean`.
    pub fn is_true(&self) -> bool {
        self.is_ok && self.result as u8 != 0
    }

    /// Returns the bytes of the C string that starts `offset` bytes into the output.
    pub fn string_at(&self, offset: usize) -> &[u8] {
        self.bytes
            .get(offset..)
            .and_then(|rest| rest.split(|&byte| byte == 0).next())
            .unwrap_or_default()
    }

    pub fn text_at(&self, offset: usize) -> String {
        String::from_utf8_lossy(self.string_at(offset)).into_owned()
    }
}

impl IntoArgument for [&str; 1] {
    fn into_argument(self) -> Argument {
        Argument::Indirect {
            bytes: Bytes([self[0].as_bytes(), b"\0"].concat()),
        }
    }
}

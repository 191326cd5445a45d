//! tesslab's end of the connection to one process's recorder.

use std::io::{BufReader, BufWriter, Read, Write};

use recorder::protocol::Wire;

/// A connection that never fails loudly. Once anything has gone wrong, it sends nothing and receives `None`.
pub struct Link {
    input: BufReader<Box<dyn Read + Send>>,
    output: BufWriter<Box<dyn Write + Send>>,
    is_broken: bool,
}

impl Link {
    #[cfg_attr(target_os = "macos", expect(dead_code))]
    pub fn new(input: impl Read + Send + 'static, output: impl Write + Send + 'static) -> Self {
        Self {
            input: BufReader::with_capacity(1 << 16, Box::new(input)),
            output: BufWriter::with_capacity(1 << 16, Box::new(output)),
            is_broken: false,
        }
    }

    pub fn is_broken(&self) -> bool {
        self.is_broken
    }

    pub fn send(&mut self, message: &impl Wire) {
        self.is_broken = self.is_broken
            || message
                .write(&mut self.output)
                .and_then(|()| self.output.flush())
                .is_err();
    }

    pub fn receive<T: Wire>(&mut self) -> Option<T> {
        if self.is_broken {
            return None;
        }
        let message = T::read(&mut self.input).ok();
        self.is_broken = message.is_none();
        message
    }
}

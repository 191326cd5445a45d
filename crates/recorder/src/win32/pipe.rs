//! tesslab's end of a named pipe.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::windows::io::{AsRawHandle, OwnedHandle};

use super::api::*;

/// A pipe to which only this user can write, and only from this machine.
pub struct PipeListener {
    name: Vec<u16>,
    /// The instance that the next client gets.
    waiting: OwnedHandle,
}

fn instance(name: &[u16], flags: u32) -> io::Result<OwnedHandle> {
    const ACCESS_DUPLEX: u32 = 0x3;
    const REJECT_REMOTE_CLIENTS: u32 = 0x8;
    const UNLIMITED_INSTANCES: u32 = 255;
    const BUFFER_BYTES: u32 = 1 << 16;

    unsafe {
        owned(CreateNamedPipeW(
            name.as_ptr(),
            ACCESS_DUPLEX | flags,
            REJECT_REMOTE_CLIENTS,
            UNLIMITED_INSTANCES,
            BUFFER_BYTES,
            BUFFER_BYTES,
            0,
            0,
        ))
    }
}

impl PipeListener {
    /// Fails if anyone already has a pipe of this name.
    pub fn bind(name: &OsStr) -> io::Result<Self> {
        const FIRST_PIPE_INSTANCE: u32 = 0x8_0000;

        let name = wide(name);
        Ok(Self {
            waiting: instance(&name, FIRST_PIPE_INSTANCE)?,
            name,
        })
    }

    /// Waits for a client.
    pub fn accept(&mut self) -> io::Result<File> {
        // This also fails for a client that came first, or has already gone. Reading tells those apart.
        unsafe { ConnectNamedPipe(self.waiting.as_raw_handle(), 0) };
        Ok(std::mem::replace(&mut self.waiting, instance(&self.name, 0)?).into())
    }
}

//! What stands in for launching on a system that the recorder does not support.

use std::ffi::OsString;
use std::process::ExitStatus;

use diagnostics::Result;

use super::Options;
use crate::remote::Link;

pub enum Launched {}

impl Launched {
    pub fn start(
        _: &[OsString],
        _: Options,
        _: impl Fn(Link),
        _: impl FnOnce(ExitStatus),
    ) -> Result<Self> {
        Err(super::not_available())
    }

    pub fn why_not_entered(&self) -> &'static str {
        match *self {}
    }
}

pub fn stop_all() {}

pub fn watch_f12(_: impl Fn()) {}

pub fn has_crashed(_: ExitStatus) -> bool {
    false
}

pub fn describe(status: ExitStatus) -> String {
    status.to_string()
}

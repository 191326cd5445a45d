//! Finds the place in the program that made the current call.

use super::image::Image;
use crate::protocol::{Bytes, Caller};
use crate::win32::api::RtlCaptureStackBackTrace;

/// More frames than the recorder's own take up.
const MAX_FRAMES: usize = 32;

pub fn caller() -> Caller {
    let mut addresses = [0; MAX_FRAMES];
    let count = unsafe {
        RtlCaptureStackBackTrace(
            0,
            MAX_FRAMES as u32,
            addresses.as_mut_ptr(),
            std::ptr::null_mut(),
        )
    };
    let own = Image::around(caller as *const () as usize);
    addresses[..count.into()]
        .iter()
        .filter_map(|&address| Some((address, Image::around(address)?)))
        .find(|&(_, image)| Some(image) != own)
        .map_or_else(Caller::default, |(address, image)| Caller {
            module: Bytes(image.path().into_os_string().into_encoded_bytes()),
            offset: (address - image.base) as u64,
        })
}

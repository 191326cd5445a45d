//! The recorder on Linux, where the dynamic linker puts its exported functions before the driver's.

mod caller;
mod lookup;
mod socket;

pub use caller::caller;
pub use lookup::find;
pub use socket::connect;

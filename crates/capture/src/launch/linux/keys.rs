//! Notices F12 in the program's window, without taking the key from the program.

use std::error::Error;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::res::{self, ClientIdMask, ClientIdSpec};
use x11rb::protocol::xinput::{self, EventMask, XIEventMask};
use x11rb::protocol::xproto::{self, Window};

use super::processes;

const F12: u32 = 0xFFC9;
const ALL_MASTER_DEVICES: u16 = 1;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Calls `on_press` at each F12, for as long as there is an X server. Without one, it returns at once.
pub fn watch_f12(on_press: impl Fn()) {
    let _ = watch(on_press);
}

fn watch(on_press: impl Fn()) -> Result<()> {
    let (server, screen) = x11rb::connect(None)?;
    let root = server.setup().roots[screen].root;
    xinput::xi_query_version(&server, 2, 2)?.reply()?;
    xinput::xi_select_events(
        &server,
        root,
        &[EventMask {
            deviceid: ALL_MASTER_DEVICES,
            mask: vec![XIEventMask::RAW_KEY_PRESS],
        }],
    )?
    .check()?;
    loop {
        if let Event::XinputRawKeyPress(key) = server.wait_for_event()?
            && xproto::get_keyboard_mapping(&server, key.detail as u8, 1)?
                .reply()?
                .keysyms
                .first()
                == Some(&F12)
            && has_keyboard(&server, root).unwrap_or(false)
        {
            on_press();
        }
    }
}

/// Whether keys go to one of the program's windows.
fn has_keyboard(server: &impl Connection, root: Window) -> Result<bool> {
    const POINTER_ROOT: Window = 1;

    let window = match xproto::get_input_focus(server)?.reply()?.focus {
        POINTER_ROOT => xproto::query_pointer(server, root)?.reply()?.child,
        focus => focus,
    };
    if window == x11rb::NONE {
        return Ok(false);
    }
    let owners = res::query_client_ids(
        server,
        &[ClientIdSpec {
            client: window,
            mask: ClientIdMask::LOCAL_CLIENT_PID,
        }],
    )?
    .reply()?;
    Ok(owners
        .ids
        .iter()
        .flat_map(|owner| &owner.value)
        .any(|&process| processes::is_descendant(process)))
}

//! The window's panes, and what it remembers of them.

use crate::{desktop::*, support::*};

fn scene() -> Folder {
    let folder = sheet_with(&[]);
    folder.edit("s.glib", "WindowSize 64 64", "WindowSize 480 480");
    folder
}

/// The first and last column of the window that the sheet's middle row has.
fn sheet_columns(desktop: &Desktop<'_>) -> Option<[u32; 2]> {
    let screen = desktop.screen();
    let mut columns = (0..screen.width()).filter(|&x| screen[(x, 240)].0 == ORANGE);
    Some([columns.next()?, columns.next_back()?])
}

#[test]
fn panes_are_resized_closed_and_remembered() {
    let folder = scene();
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.until("the sheet", || {
        sheet_columns(&desktop) == Some([PANEL + 120, PANEL + 359])
    });

    desktop.xdotool(&format!("mousemove {PANEL} 240"));
    desktop.wait_for_rest();
    desktop.drag(1, (PANEL, 240), (PANEL + 80, 240));
    desktop.until("wider controls", || {
        sheet_columns(&desktop) == Some([PANEL + 180, PANEL + 379])
    });
    desktop.xdotool("key i");
    desktop.until("the findings are remembered", || {
        folder
            .read("state/tesslab/window.json")
            .contains("\"shows_findings\": true")
    });
    drop(desktop);

    // The next window has room for the scene's own size between the two.
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.until("the same panes", || {
        sheet_columns(&desktop) == Some([PANEL + 200, PANEL + 439])
    });
    let width = desktop.screen().width();
    assert_eq!(width, PANEL + 80 + 480 + 256);

    desktop.click((width - 20, 16));
    desktop.until("the findings close", || {
        sheet_columns(&desktop) == Some([PANEL + 328, PANEL + 567])
    });
}

#[test]
fn a_scene_that_was_opened_is_offered_in_the_gallery() {
    let folder = scene();
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.shows("the sheet", |picture| middle(picture) == ORANGE);
    desktop.wait_for_rest();
    drop(desktop);

    let desktop = Desktop::open(&folder, "");
    desktop.until("the recent scene opens", || {
        desktop.click((40, 82));
        desktop.title() == "s - tesslab\n"
    });
}

#[test]
fn a_damaged_memory_is_no_error() {
    let folder = scene();
    folder.write(
        "state/tesslab/window.json",
        "{\"panes\": {\"controls_width\": -",
    );
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.until("the usual panes", || {
        sheet_columns(&desktop) == Some([PANEL + 120, PANEL + 359])
    });
}

#[test]
fn the_first_release_of_the_state_file_still_opens() {
    let folder = scene();
    let state = r#"{"panes": {"shows_controls": true, "shows_findings": true, "controls_width": 350, "side_width": 300, "bottom_height": null}, "recent": []}"#;
    folder.write("state/tesslab/window.json", state);
    let desktop = Desktop::open(&folder, "s.glib");
    desktop.reads("Nothing found");
    assert_eq!(desktop.screen().width(), 350 + 480 + 300);
}

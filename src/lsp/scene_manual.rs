//! The manual's entry for each scene command and `@` name, taken from the pages themselves.

use std::collections::HashMap;
use std::sync::LazyLock;

use crate::manual::without_links;

const PAGES: [&str; 2] = [
    include_str!("../../docs/scenes.md"),
    include_str!("../../docs/frames.md"),
];

/// Returns the first word of each piece of code in some Markdown.
fn names_in(markdown: &str) -> impl Iterator<Item = &str> {
    markdown
        .split('`')
        .skip(1)
        .step_by(2)
        .filter_map(|code| code.split(' ').next())
}

/// A name's entry is the table row that has it in its first cell. Failing that, it is the first row or paragraph that
/// mentions the name at all.
static ENTRIES: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let mut own_rows = HashMap::new();
    let mut mentions = HashMap::new();
    for block in PAGES
        .iter()
        .flat_map(|page| page.split("\n```").step_by(2))
        .flat_map(|prose| prose.split("\n\n"))
    {
        let add = |entries: &mut HashMap<String, String>, named_in: &str, text: &str| {
            for name in names_in(named_in) {
                entries.entry(name.to_owned()).or_insert_with(|| {
                    without_links(text.trim())
                        .replace("**+** ", "")
                        .replace("\\|", "|")
                });
            }
        };
        if !block.trim_start().starts_with('|') {
            add(&mut mentions, block, block);
            continue;
        }
        // The first two lines of a table are its heading.
        for row in block.trim_start().lines().skip(2) {
            let cells: Vec<&str> = row.trim_matches(['|', ' ']).split(" | ").collect();
            add(&mut own_rows, cells[0], &cells.join("\n\n"));
            add(&mut mentions, row, &cells.join("\n\n"));
        }
    }
    mentions.extend(own_rows);
    mentions
});

pub fn entry(name: &str) -> Option<&'static str> {
    ENTRIES.get(name).map(String::as_str)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_and_at_name_has_an_entry() {
        let commands = scene::vocabulary::command_names()
            .filter_map(scene::vocabulary::usage)
            .map(|usage| usage.name);
        let names = commands
            .chain(scene::HostValue::names())
            .chain(scene::vocabulary::CASE_KEYS);
        let missing: Vec<&str> = names.filter(|name| entry(name).is_none()).collect();
        assert_eq!(missing, [""; 0]);
    }

    #[test]
    fn an_entry_is_the_commands_own_row_without_its_links() {
        let entry = entry("IncludePath").unwrap();
        assert_eq!(
            entry,
            "`IncludePath folder`\n\nAdds a folder to the search path for includes."
        );
    }
}

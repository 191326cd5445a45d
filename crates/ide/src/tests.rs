//! The answers for particular code are tested through the protocol, in the suite's `lsp` module.

use files::real_path;
use session::Subject;
use testing::{Folder, install_gallery, repository};

use crate::{Cursor, Workspace};

/// Asks every question at the end of each prefix of a file, as if the user were typing it, and checks that each answer
/// lies in the text.
fn type_out(workspace: &mut Workspace, subject: &Subject, file: &std::path::Path, text: &str) {
    for (offset, _) in text.char_indices().step_by(7) {
        let typed = &text[..offset];
        workspace.set_text(file, Some(typed));
        let (project, cursor) = (workspace.project(subject), Cursor { file, offset });

        let replaced = project.completions(cursor, |_| None).replaced;
        let hovered = project
            .hover(cursor, &[], |_| None)
            .map(|hover| hover.range);
        let outline = project
            .symbols(file)
            .into_iter()
            .flat_map(|symbol| [symbol.extent, symbol.name_range]);
        for range in outline.chain(hovered).chain([replaced]) {
            assert!(
                typed.get(range.clone()).is_some(),
                "{range:?} after {typed:?}"
            );
        }
        for signature in project
            .signatures(cursor, |_| None)
            .into_iter()
            .flat_map(|found| found.all)
        {
            assert!(
                signature
                    .parameters
                    .into_iter()
                    .all(|range| signature.label.get(range).is_some())
            );
        }
        let findings = project.parse_findings();
        let fixes = findings
            .iter()
            .filter_map(|found| project.fix_for(found))
            .flat_map(|fix| fix.edits)
            .map(|(span, _)| span);
        for span in project
            .definitions(cursor)
            .into_iter()
            .chain(project.references(cursor, &[], true))
            .chain(fixes)
        {
            assert!(span.source.text.get(span.range.clone()).is_some());
        }
    }
    workspace.set_text(file, None);
}

#[test]
fn every_question_has_an_answer_while_a_scene_and_its_shaders_are_typed() {
    install_gallery();
    let mut workspace = Workspace::default();
    let subject = Subject::Scene(real_path(&repository("scenes/shadows.glib")));
    let shaders = std::fs::read_dir(repository("glsl/shadows"))
        .unwrap()
        .map(|entry| real_path(&entry.unwrap().path()));
    for file in shaders.chain([subject.scene_path()]) {
        let text = std::fs::read_to_string(&file)
            .unwrap()
            .replace("the ", "thé 🌊 ");
        type_out(&mut workspace, &subject, &file, &text);
    }
}

#[test]
fn each_stage_of_a_file_with_several_has_its_own_names() {
    let text = "\
#shader vertex
#version 400 core
out vec3 tint;
void main() { float ofVertex = 1.0; tint = vec3(ofVertex); }
#shader fragment
#version 400 core
in vec3 tint;
void main() { float ofFragment = 1.0; gl_FragColor = vec4(tint, ofFragment); }
";
    let folder = Folder::new();
    let file = real_path(&folder.write("both.glsl", text).path("both.glsl"));
    let mut workspace = Workspace::default();
    let subject = workspace.subjects_of(&file).remove(0);
    let project = workspace.project(&subject);
    let at = |part: &str| Cursor {
        file: &file,
        offset: text.find(part).unwrap(),
    };

    let labels: Vec<String> = project
        .completions(at("ofFragment);"), |_| None)
        .items
        .into_iter()
        .map(|item| item.label)
        .collect();
    assert!(
        labels.contains(&"ofFragment".into()) && !labels.contains(&"ofVertex".into()),
        "{labels:?}"
    );
    let lines: Vec<usize> = project
        .definitions(at("tint, "))
        .iter()
        .map(diagnostics::Span::line)
        .collect();
    assert_eq!(lines, [7, 3]);
    type_out(&mut workspace, &subject, &file, text);
}

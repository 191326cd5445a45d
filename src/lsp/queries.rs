//! The requests that the `ide` crate answers, converted to and from the protocol's types.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use diagnostics::{Source, Span};
use files::{Files, real_path};
use gen_lsp_types::{
    self as lsp, CompletionItemKind, Location, MarkupContent, MarkupKind, Position, SymbolKind,
    TextDocumentPositionParams, TextEdit, Uri,
};
use ide::{Cursor, Kind, Project};
use session::Subject;

use super::positions::{offset_of, range_of, utf16_length};
use super::protocol::Place;
use super::server::Server;
use super::{scene_manual, uri};

/// A file that a request is about, with the project that it is read in.
pub struct View {
    pub file: PathBuf,
    pub source: Arc<Source>,
    pub subject: Subject,
    pub candidates: Vec<Subject>,
    pub project: Rc<Project>,
}

impl View {
    fn cursor(&self, position: Position) -> Cursor<'_> {
        Cursor {
            file: &self.file,
            offset: offset_of(&self.source.text, position),
        }
    }
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent {
        kind: MarkupKind::Markdown,
        value,
    }
}

fn icons_of(kind: Kind) -> (CompletionItemKind, SymbolKind) {
    match kind {
        Kind::Function | Kind::Command => (CompletionItemKind::Function, SymbolKind::Function),
        Kind::Variable => (CompletionItemKind::Variable, SymbolKind::Variable),
        Kind::Constant | Kind::Macro => (CompletionItemKind::Constant, SymbolKind::Constant),
        Kind::Member => (CompletionItemKind::Field, SymbolKind::Field),
        Kind::Type => (CompletionItemKind::Struct, SymbolKind::Struct),
        Kind::Keyword => (CompletionItemKind::Keyword, SymbolKind::Key),
        Kind::File => (CompletionItemKind::File, SymbolKind::File),
        Kind::Folder => (CompletionItemKind::Folder, SymbolKind::File),
        Kind::Section => (CompletionItemKind::Module, SymbolKind::Module),
    }
}

fn to_symbol(symbol: ide::Symbol, source: &Arc<Source>) -> lsp::DocumentSymbol {
    #[expect(
        deprecated,
        reason = "the type has no default, so its old field must be named"
    )]
    lsp::DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail),
        kind: icons_of(symbol.kind).1,
        tags: None,
        deprecated: None,
        range: range_of(&source.span(symbol.extent)),
        selection_range: range_of(&source.span(symbol.name_range)),
        children: Some(
            symbol
                .children
                .into_iter()
                .map(|child| to_symbol(child, source))
                .collect(),
        ),
    }
}

impl Server {
    /// Returns the file that a URI names, whether or not it is open.
    pub fn view_of(&mut self, uri: &Uri) -> Option<View> {
        let path = uri::to_path(uri)?;
        let file = real_path(&path);
        let (source, subject, candidates) = match self.documents.0.get(&file) {
            Some(document) => (
                document.source.clone(),
                document.subject.clone(),
                document.candidates.clone(),
            ),
            None => {
                let source = Files::default().text(&path).ok()?;
                let candidates = self.workspace.subjects_of(&path);
                (
                    source,
                    self.best_subject(&path, &candidates, None),
                    candidates,
                )
            }
        };
        Some(View {
            project: self.workspace.project(&subject),
            file,
            source,
            subject,
            candidates,
        })
    }

    fn locations(&self, spans: Vec<Span>) -> Vec<Location> {
        let places = spans
            .iter()
            .filter_map(|span| Place::of(span, self.workspace.unsaved()));
        places
            .map(|place| self.documents.location_of(&place))
            .collect()
    }

    pub fn hover(&mut self, at: TextDocumentPositionParams) -> Option<lsp::Hover> {
        let view = self.view_of(&at.text_document.uri)?;
        let uniforms = self
            .uniforms
            .get(&view.subject)
            .map_or(&[][..], Vec::as_slice);
        let hover = view
            .project
            .hover(view.cursor(at.position), uniforms, scene_manual::entry)?;
        Some(lsp::Hover {
            contents: markdown(hover.markdown).into(),
            range: Some(range_of(&view.source.span(hover.range))),
        })
    }

    pub fn definitions(&mut self, at: TextDocumentPositionParams) -> Option<Vec<Location>> {
        let view = self.view_of(&at.text_document.uri)?;
        Some(self.locations(view.project.definitions(view.cursor(at.position))))
    }

    pub fn declarations(&mut self, at: TextDocumentPositionParams) -> Option<Vec<Location>> {
        let view = self.view_of(&at.text_document.uri)?;
        Some(self.locations(view.project.declarations(view.cursor(at.position))))
    }

    pub fn references(&mut self, params: lsp::ReferenceParams) -> Option<Vec<Location>> {
        let at = params.text_document_position_params;
        let view = self.view_of(&at.text_document.uri)?;
        let cursor = view.cursor(at.position);

        // What a shader declares may be used by every scene that has the declaration's file.
        let mut subjects = Vec::new();
        for declaration in view.project.declarations(cursor) {
            subjects.extend(self.workspace.subjects_of(&declaration.source.path));
        }
        subjects.retain(|subject| matches!(subject, Subject::Scene(_)) && *subject != view.subject);
        let others: Vec<Rc<Project>> = subjects
            .iter()
            .map(|subject| self.workspace.project(subject))
            .collect();
        let others: Vec<&Project> = others.iter().map(Rc::as_ref).collect();
        Some(self.locations(view.project.references(
            cursor,
            &others,
            params.context.include_declaration,
        )))
    }

    pub fn symbols(
        &mut self,
        params: lsp::DocumentSymbolParams,
    ) -> Option<Vec<lsp::DocumentSymbol>> {
        let view = self.view_of(&params.text_document.uri)?;
        Some(
            view.project
                .symbols(&view.file)
                .into_iter()
                .map(|symbol| to_symbol(symbol, &view.source))
                .collect(),
        )
    }

    pub fn completions(
        &mut self,
        at: TextDocumentPositionParams,
    ) -> Option<Vec<lsp::CompletionItem>> {
        let view = self.view_of(&at.text_document.uri)?;
        let completions = view
            .project
            .completions(view.cursor(at.position), scene_manual::entry);
        let range = range_of(&view.source.span(completions.replaced));
        let items = completions
            .items
            .into_iter()
            .enumerate()
            .map(|(rank, item)| lsp::CompletionItem {
                kind: Some(icons_of(item.kind).0),
                detail: item.detail,
                documentation: item.documentation.map(|text| markdown(text).into()),
                sort_text: Some(format!("{rank:05}")),
                text_edit: Some(
                    TextEdit {
                        range,
                        new_text: item.label.clone(),
                    }
                    .into(),
                ),
                label: item.label,
                ..lsp::CompletionItem::default()
            });
        Some(items.collect())
    }

    pub fn signatures(&mut self, at: TextDocumentPositionParams) -> Option<lsp::SignatureHelp> {
        let view = self.view_of(&at.text_document.uri)?;
        let found = view
            .project
            .signatures(view.cursor(at.position), scene_manual::entry)?;
        let with_room = found
            .all
            .iter()
            .position(|signature| signature.parameters.len() > found.argument);

        let signatures = found.all.into_iter().map(|signature| {
            let column = |offset: usize| utf16_length(&signature.label[..offset]);
            let parameters = signature
                .parameters
                .iter()
                .map(|bytes| lsp::ParameterInformation {
                    label: (column(bytes.start), column(bytes.end)).into(),
                    documentation: None,
                });
            lsp::SignatureInformation {
                parameters: Some(parameters.collect()),
                documentation: signature.documentation.map(|text| markdown(text).into()),
                label: signature.label,
                active_parameter: None,
            }
        });
        Some(lsp::SignatureHelp {
            signatures: signatures.collect(),
            active_signature: Some(with_room.unwrap_or(0) as u32),
            active_parameter: Some((found.argument as u32).into()),
        })
    }

    /// Returns the fixes for the findings on the lines of a range. An editor with no code lenses gets their commands too.
    pub fn code_actions(&mut self, params: lsp::CodeActionParams) -> Option<Vec<lsp::CodeAction>> {
        let view = self.view_of(&params.text_document.uri)?;
        let mut actions = Vec::new();
        for (finding, diagnostic) in self.findings.published_in(&view.file) {
            let is_on_lines = diagnostic.range.start.line <= params.range.end.line
                && params.range.start.line <= diagnostic.range.end.line;
            if let Some(fix) = finding.fix.as_ref().filter(|_| is_on_lines) {
                actions.push(lsp::CodeAction {
                    title: fix.title.clone(),
                    kind: Some(lsp::CodeActionKind::QuickFix),
                    diagnostics: Some(vec![diagnostic.clone()]),
                    is_preferred: Some(true),
                    edit: Some(self.workspace_edit(&fix.edits)),
                    ..lsp::CodeAction::default()
                });
            }
        }
        if self.client.supports("/textDocument/codeAction")
            && !self.client.supports("/textDocument/codeLens")
            && params.context.only.is_none()
        {
            let commands = self.commands_for(&view).into_iter();
            actions.extend(commands.map(|command| lsp::CodeAction {
                title: command.title.clone(),
                command: Some(command),
                ..lsp::CodeAction::default()
            }));
        }
        Some(actions)
    }

    fn workspace_edit(&self, edits: &[(Place, String)]) -> lsp::WorkspaceEdit {
        let mut changes: HashMap<Uri, Vec<TextEdit>> = HashMap::new();
        for (place, text) in edits {
            let uses_crlf = self
                .documents
                .0
                .get(&place.file)
                .is_some_and(|document| document.uses_crlf);
            let new_text = if uses_crlf {
                text.replace('\n', "\r\n")
            } else {
                text.clone()
            };
            changes
                .entry(self.documents.uri_of(&place.file))
                .or_default()
                .push(TextEdit {
                    range: place.range,
                    new_text,
                });
        }
        lsp::WorkspaceEdit {
            changes: Some(changes),
            ..lsp::WorkspaceEdit::default()
        }
    }
}

//! What outlives one question: the unsaved text, the known scenes, and the projects that have been analysed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use files::{Files, Unsaved, real_path};
use gl_types::Compiler;
use session::Subject;

use crate::Project;
use crate::discovery::{SceneIndex, is_scene_path, subject_path};

pub struct Workspace {
    unsaved: Unsaved,
    compiler: Rc<Compiler>,
    index: SceneIndex,
    /// The latest analysis of each subject. One that is out of date still lends its unchanged shaders to the next.
    projects: BTreeMap<Subject, Rc<Project>>,
}

impl Default for Workspace {
    /// Until a driver is known, shaders are read as OpenGL 4.6 would read them.
    fn default() -> Self {
        let compiler = Compiler {
            version: 460,
            geometry_components: 1024,
            ..Compiler::default()
        };
        Self {
            unsaved: Unsaved::default(),
            compiler: Rc::new(compiler),
            index: SceneIndex::default(),
            projects: BTreeMap::new(),
        }
    }
}

impl Workspace {
    pub fn unsaved(&self) -> &Unsaved {
        &self.unsaved
    }

    pub fn set_unsaved(&mut self, unsaved: Unsaved) {
        self.unsaved = unsaved;
    }

    /// Sets the text of an open file or, with `None`, goes back to what is on disk.
    pub fn set_text(&mut self, file: &Path, text: Option<&str>) {
        match text {
            Some(text) => self.unsaved.insert(file, text),
            None => self.unsaved.remove(file),
        }
        self.note_change(file);
    }

    /// Takes note of a file that may be a new scene, or of a folder that may hold some.
    pub fn note_change(&mut self, path: &Path) {
        if is_scene_path(path) {
            self.index.refresh(path);
        } else if path.is_dir() {
            self.index.search(path, 1);
        }
    }

    /// Adopts the driver's GLSL version and extensions, which decide what the preprocessor keeps.
    pub fn set_driver(&mut self, version: u32, extensions: Vec<String>) {
        let compiler = Compiler {
            version,
            extensions: extensions.into_iter().collect(),
            ..(*self.compiler).clone()
        };
        if (version, &compiler.extensions) != (self.compiler.version, &self.compiler.extensions) {
            self.compiler = Rc::new(compiler);
            self.projects.clear();
        }
    }

    /// Finds the scenes anywhere below a folder.
    pub fn search(&mut self, root: &Path) {
        self.index.search(root, usize::MAX);
    }

    /// Returns what a file can be checked through, the most likely first. That is the scene itself, or the scenes that use
    /// the shader, or else the shaders beside it. The list is never empty.
    pub fn subjects_of(&mut self, file: &Path) -> Vec<Subject> {
        if is_scene_path(file) {
            return vec![Subject::Scene(subject_path(file))];
        }

        // The file may lie outside every folder that has been searched.
        for folder in subject_path(file).ancestors().skip(1).take(2) {
            self.index.search(folder, 0);
        }
        let scenes: Vec<PathBuf> = self.index.scenes_using(&real_path(file), &self.unsaved);
        if scenes.is_empty() {
            return vec![Subject::around(
                &subject_path(file),
                &mut Files::with_unsaved(self.unsaved.clone()),
            )];
        }
        scenes.into_iter().map(Subject::Scene).collect()
    }

    /// Returns the analysis of a subject's current text.
    pub fn project(&mut self, subject: &Subject) -> Rc<Project> {
        let earlier = self.projects.get(subject);
        if let Some(project) = earlier
            && project.is_current(&self.unsaved)
        {
            return project.clone();
        }
        let project = Rc::new(Project::new(
            subject,
            &self.unsaved,
            &self.compiler,
            earlier.map(Rc::as_ref),
        ));
        self.projects.insert(subject.clone(), project.clone());
        project
    }

    /// Frees the analyses of all other subjects.
    pub fn keep_only(&mut self, subjects: &[Subject]) {
        self.projects
            .retain(|subject, _| subjects.contains(subject));
    }
}

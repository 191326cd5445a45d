//! The qualifiers of a declaration.

use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Storage {
    #[default]
    Private,
    Const,
    In,
    Out,
    Uniform,
}

impl Storage {
    /// Empty for a private variable.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Private => "",
            Self::Const => "const",
            Self::In => "in",
            Self::Out => "out",
            Self::Uniform => "uniform",
        }
    }
}

/// One item of a `layout(…)`.
#[derive(Clone, Debug, PartialEq)]
pub struct LayoutItem {
    /// In lower case.
    pub name: String,
    /// Its name and any argument.
    pub tokens: Range<usize>,
    /// As written, with its `=`.
    pub argument: String,
    /// The argument, if that is a whole number.
    pub value: Option<i64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Qualifiers {
    pub storage: Storage,
    /// The items of every `layout(…)`. A later one overrides an earlier one of the same name.
    pub layout: Vec<LayoutItem>,
    /// `flat`, `smooth` or `noperspective`.
    pub interpolation: Option<Rc<str>>,
    pub patch: bool,
    /// Every qualifier's keyword, in the order written.
    pub words: Vec<Rc<str>>,
}

/// Where GLSL 4.00 demands that a qualifier stand among the others.
fn place_in_order(word: &str) -> u8 {
    match word {
        "layout" => 0,
        "precise" => 1,
        "invariant" => 2,
        "flat" | "smooth" | "noperspective" => 3,
        "centroid" | "sample" | "patch" => 4,
        "highp" | "mediump" | "lowp" => 6,
        _ => 5,
    }
}

impl Qualifiers {
    pub fn has(&self, word: &str) -> bool {
        self.words.iter().any(|other| &**other == word)
    }

    pub fn layout_value(&self, name: &str) -> Option<i64> {
        self.layout.iter().rfind(|item| item.name == name)?.value
    }

    /// Whether they use a keyword that the core profile dropped.
    pub fn are_legacy(&self) -> bool {
        self.has("varying") || self.has("attribute")
    }

    /// Whether they stand as GLSL 4.00 demands: in order, and none twice. GLSL 4.20 takes any
    /// order.
    pub fn are_in_order(&self) -> bool {
        self.words
            .is_sorted_by(|first, second| place_in_order(first) < place_in_order(second))
    }

    /// In the order that GLSL 4.00 demands, each followed by a space.
    pub fn to_glsl(&self) -> String {
        let mut items = Vec::new();
        for (index, item) in self.layout.iter().enumerate() {
            let is_overridden = self.layout[index + 1..]
                .iter()
                .any(|later| later.name == item.name);
            if !is_overridden {
                items.push(format!("{}{}", item.name, item.argument));
            }
        }
        let layout = if items.is_empty() {
            String::new()
        } else {
            format!("layout({})", items.join(", "))
        };

        let among =
            |words: &'static [&'static str]| words.iter().copied().filter(|word| self.has(word));
        let mut words = vec![layout.as_str()];
        words.extend(among(&["precise", "invariant"]));
        words.extend(self.interpolation.as_deref());
        words.extend(among(&["centroid", "sample"]));
        words.extend(self.patch.then_some("patch"));
        words.push(self.storage.keyword());
        words.extend(among(&[
            "inout",
            "buffer",
            "shared",
            "coherent",
            "volatile",
            "restrict",
            "readonly",
            "writeonly",
        ]));

        words.retain(|word| !word.is_empty());
        words.into_iter().flat_map(|word| [word, " "]).collect()
    }
}

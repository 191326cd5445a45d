//! Evaluates the qualifiers of a declaration.

use gl_types::Stage;

use super::values::Values;
use crate::syntax::{Keyword, QualifierList, TokenRange};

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
    /// Returns the GLSL keyword for this storage qualifier, or an empty string for `Private`.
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

/// One item of a `layout(…)`, such as `location = 2`.
#[derive(Clone, Debug, PartialEq)]
pub struct LayoutItem {
    /// The item's name, in lower case.
    pub name: String,
    /// The item's value, if it has one that can be evaluated.
    pub value: Option<i64>,
    /// The item's tokens. `None` if a repair added or changed the item.
    pub tokens: Option<TokenRange>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Qualifiers {
    pub storage: Storage,
    /// The items of every `layout(…)`. A later one overrides an earlier one of the same name.
    pub layout: Vec<LayoutItem>,
    /// `flat`, `smooth` or `noperspective`.
    pub interpolation: Option<Keyword>,
    /// The qualifier keywords, in source order.
    pub keywords: Vec<Keyword>,
}

impl Qualifiers {
    pub fn evaluate(list: &QualifierList, stage: Stage, values: &Values) -> Self {
        let keywords: Vec<Keyword> = list.keywords.iter().map(|&(keyword, _)| keyword).collect();

        let mut storage = Storage::Private;
        for keyword in &keywords {
            storage = match keyword {
                Keyword::Const if storage == Storage::Private => Storage::Const,
                Keyword::In | Keyword::Attribute => Storage::In,
                Keyword::Varying if stage == Stage::Fragment => Storage::In,
                Keyword::Out | Keyword::Varying => Storage::Out,
                Keyword::Uniform => Storage::Uniform,
                _ => storage,
            };
        }

        let layout = list.layout_items().map(|item| LayoutItem {
            name: item.name.clone(),
            value: item.value.and_then(|value| values.integer(value)),
            tokens: Some(item.tokens),
        });
        Self {
            storage,
            layout: layout.collect(),
            interpolation: keywords
                .iter()
                .copied()
                .rfind(|keyword| keyword.is_interpolation()),
            keywords,
        }
    }

    pub fn has(&self, keyword: Keyword) -> bool {
        self.keywords.contains(&keyword)
    }

    pub fn is_patch(&self) -> bool {
        self.has(Keyword::Patch)
    }

    pub fn is_flat(&self) -> bool {
        self.interpolation == Some(Keyword::Flat)
    }

    pub fn layout_item(&self, name: &str) -> Option<&LayoutItem> {
        self.layout.iter().rfind(|item| item.name == name)
    }

    pub fn layout_value(&self, name: &str) -> Option<i64> {
        self.layout_item(name)?.value
    }

    /// Whether the qualifiers include `varying` or `attribute`, which the core profile dropped.
    pub fn are_legacy(&self) -> bool {
        self.has(Keyword::Varying) || self.has(Keyword::Attribute)
    }

    /// Whether the qualifiers are in the order that GLSL 4.00 requires, with no repeats. GLSL 4.20 allows any order.
    pub fn are_in_order(&self) -> bool {
        self.keywords
            .is_sorted_by(|first, second| first.rank() < second.rank())
    }

    /// Whether a layout item means something only to Vulkan.
    pub fn is_for_vulkan(&self, item: &str) -> bool {
        // Push constants use `std430`, which OpenGL does not allow on a uniform block.
        matches!(item, "set" | "push_constant" | "constant_id" | "scalar")
            || (item == "std430" && self.layout_item("push_constant").is_some())
    }
}

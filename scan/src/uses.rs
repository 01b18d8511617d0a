//! The uses of old crates and bridges in one file, before a rule is chosen for each.

use crate::Confidence;
use crate::exact::Compiled;
use crate::infer::{self, Index, Value};
use crate::resolve::{Meaning, Resolver, Tree};
use crate::source::{PathUse, Role};
use std::ops::Range;

/// One path or method call that names an old crate or a bridge.
#[derive(Clone, Debug)]
pub(crate) struct Use {
    /// The item, as the API map spells it.
    pub(crate) api: String,
    pub(crate) is_bridge: bool,
    pub(crate) form: Form,
    /// The bytes of the path, or of the method's name, in [`Source::text`](crate::source::Source).
    pub(crate) range: Range<usize>,
    pub(crate) confidence: Confidence,
    /// Whether it stands in the signature of a `pub` item.
    pub(crate) public: bool,
    /// For a method, what it is called on.
    pub(crate) receiver: Value,
    /// For a method, its first argument.
    pub(crate) argument: Value,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Import,
    Type,
    Value,
    Call { with_zero: bool },
    Macro,
    Method,
}

impl Use {
    pub(crate) fn new(api: &str, form: Form, range: &Range<usize>) -> Self {
        Self {
            api: api.into(),
            is_bridge: false,
            form,
            range: range.clone(),
            confidence: if form == Form::Method { Confidence::Likely } else { Confidence::Certain },
            public: false,
            receiver: Value::default(),
            argument: Value::default(),
        }
    }

    pub(crate) fn of_path(path: &PathUse, meaning: &Meaning) -> Option<Self> {
        let (Meaning::Old(api) | Meaning::Bridge(api)) = meaning else { return None };
        let form = match path.role {
            Role::Import | Role::ExternCrate => Form::Import,
            Role::Type => Form::Type,
            Role::Value => Form::Value,
            Role::Call { with_zero } => Form::Call { with_zero },
            Role::Macro => Form::Macro,
        };
        let is_bridge = matches!(meaning, Meaning::Bridge(_));
        Some(Self {
            is_bridge,
            public: path.public && !is_bridge,
            ..Self::new(api, form, &path.range)
        })
    }
}

/// A file with its names resolved.
pub(crate) struct FileUses<'a> {
    pub(crate) tree: &'a Tree<'a>,
    pub(crate) file: usize,
    /// One for each of the file's [`Facts::paths`](crate::source::Facts).
    pub(crate) meanings: Vec<Meaning>,
    /// In the order of the file.
    pub(crate) uses: Vec<Use>,
}

impl<'a> FileUses<'a> {
    pub(crate) fn new(
        tree: &'a Tree<'a>,
        index: &Index,
        compiled: Option<&Compiled>,
        file: usize,
    ) -> Self {
        let paths = &tree.sources[file].facts.paths;
        let mut resolver = Resolver::new(tree);
        let meanings: Vec<_> = (0..paths.len()).map(|id| resolver.resolve(file, id)).collect();
        let mut uses: Vec<_> = paths
            .iter()
            .zip(&meanings)
            .filter_map(|(path, meaning)| Use::of_path(path, meaning))
            .collect();
        uses.extend(infer::method_uses(tree, index, &mut resolver, file, &meanings));
        let mut this = Self { tree, file, meanings, uses };
        if let Some(compiled) = compiled {
            compiled.correct(&mut this);
        }
        this.uses.sort_by_key(|it| it.range.start);
        this
    }
}

//! What a feature of a package turns on.

use super::manifest::{Entry, Manifest, Section};
use toml::Spanned;

/// A dependency that a feature asks for.
pub(super) struct Request<'a> {
    pub(super) entry: &'a Entry,
    /// As in `name/feature`.
    pub(super) feature: Option<&'a str>,
    /// `name?/feature` does not turn `name` on.
    pub(super) is_weak: bool,
}

impl Request<'_> {
    /// The features that the dependency gets.
    pub(super) fn features(&self) -> Vec<&str> {
        self.entry.features.iter().map(|it| &**it.get_ref()).chain(self.feature).collect()
    }
}

impl Manifest {
    /// The features and the dependencies that `feature` names, without the dev-dependencies.
    /// `None` stands for what is always built.
    pub(super) fn turned_on_by(&self, feature: Option<&str>) -> (Vec<&str>, Vec<Request<'_>>) {
        let plain = |entry| Request { entry, feature: None, is_weak: false };
        let (mut features, mut requests) = (Vec::new(), Vec::new());
        match feature.map(|name| (name, self.features.get(name))) {
            None => requests.extend(self.entries.iter().filter(|it| !it.is_optional).map(plain)),
            // An optional dependency is a feature too.
            Some((name, None)) => requests.extend(self.entries_named(name).map(plain)),
            Some((_, Some(items))) => {
                for item in items.iter().map(Spanned::get_ref) {
                    if let Some(key) = item.strip_prefix("dep:") {
                        requests.extend(self.entries_named(key).map(plain));
                    } else if let Some((key, further)) = item.split_once('/') {
                        let (feature, is_weak) = (Some(further), key.ends_with('?'));
                        let entries = self.entries_named(key.trim_end_matches('?'));
                        requests.extend(entries.map(|entry| Request { entry, feature, is_weak }));
                        // It also turns on the feature that has the optional dependency's name.
                        let is_optional = self.entries_named(key).any(|it| it.is_optional);
                        features.extend(
                            Some(key).filter(|it| is_optional && self.features.contains_key(*it)),
                        );
                    } else {
                        features.push(item);
                    }
                }
            }
        }
        requests.retain(|it| it.entry.section != Section::Dev);
        (features, requests)
    }
}

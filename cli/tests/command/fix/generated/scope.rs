//! The variables that generated code may use at one place.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// It has a destructor, and may be moved.
    Owned,
    /// The same, but a closure that is called again has captured it.
    Borrowed,
    /// A `mut` number.
    Number,
}

#[derive(Clone, Default)]
pub(super) struct Scope(Vec<(String, Kind)>);

impl Scope {
    pub(super) fn declare(&mut self, name: &str, kind: Kind) {
        self.forget(name);
        self.0.push((name.into(), kind));
    }

    pub(super) fn forget(&mut self, name: &str) {
        self.0.retain(|it| it.0 != name);
    }

    pub(super) fn any(&self, random: &mut fastrand::Rng, kinds: &[Kind]) -> Option<(String, Kind)> {
        random.choice(Vec::from_iter(self.0.iter().filter(|it| kinds.contains(&it.1)))).cloned()
    }

    /// What a new `move` closure may capture. The values among that are gone from here.
    pub(super) fn captured(&mut self, random: &mut fastrand::Rng, as_kind: Option<Kind>) -> Self {
        let numbers = Vec::from_iter(self.0.iter().filter(|it| it.1 == Kind::Number).cloned());
        let Some(kind) = as_kind else { return Self(numbers) };
        let moved = self.0.extract_if(.., |it| it.1 == Kind::Owned && random.bool());
        Self(moved.map(|it| (it.0, kind)).chain(numbers).collect())
    }
}

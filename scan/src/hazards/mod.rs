//! Decides which hazards can bite at a use of an old crate.
//!
//! A hazard's page lists the APIs at which it is looked for, and says under "Where" what must
//! surround the call. [`conditions`] has that sentence as code. A condition reads syntax and no
//! types, so it is a judgement and not a proof. A use at which no condition holds is still
//! reported, as `old-api`.

mod bodies;
mod closures;
mod code;
mod conditions;
mod context;
mod failure;
mod flow;
mod site;
mod words;

pub(crate) use bodies::Bodies;

use crate::reference::{self, Section};
use crate::uses::{FileUses, Form, Use};
use code::File;
use futures_migrate_reference::plain_mapping_for;
use rustc_hash::FxHashMap;
use site::Site;
use std::sync::LazyLock;

/// The hazards by the API at which they are looked for.
static TRIGGERS: LazyLock<FxHashMap<&str, Vec<&Section>>> = LazyLock::new(|| {
    let mut triggers = FxHashMap::<_, Vec<_>>::default();
    for hazard in reference::hazards() {
        hazard
            .look_for
            .iter()
            .for_each(|api| triggers.entry(api.trim_end_matches("()")).or_default().push(hazard));
    }
    triggers
});

fn hazards_at(api: &str) -> impl Iterator<Item = &'static Section> + use<> {
    TRIGGERS.get(api).into_iter().flatten().copied()
}

/// The hazards that are looked for at `it`, whether or not they can bite there.
pub(crate) fn looked_for(it: &Use) -> Vec<&'static Section> {
    let api = &it.api;
    let triggers = match it.form {
        Form::Method => vec![api.clone()],
        // An extension trait shows only in its import, and a reader of one's own in its `impl`.
        Form::Import if api.ends_with("Ext") => vec![api.clone()],
        Form::Type if api.ends_with("AsyncRead") => vec![api.clone()],
        Form::Import | Form::Type => Vec::new(),
        Form::Call { .. } | Form::Value | Form::Macro => {
            let owner = api.rsplit_once("::").map(|(owner, _)| owner.to_owned());
            let module =
                owner.as_ref().and_then(|owner| Some(owner.rsplit_once("::")?.0.to_owned()));
            let with_zero =
                (it.form == Form::Call { with_zero: true }).then(|| format!("{api}(0)"));
            [with_zero, Some(api.clone()), owner, module].into_iter().flatten().collect()
        }
    };
    triggers.iter().flat_map(|api| hazards_at(api)).collect()
}

/// What the surroundings of one use mean for its port.
#[derive(Default)]
pub(crate) struct Judgement {
    /// The hazards that can bite there, the most pressing first.
    pub(crate) hazards: Vec<&'static Section>,
    /// The port, where that of the API map would be wrong for this place.
    pub(crate) replacement: Option<&'static str>,
}

/// One judgement for each of `uses.uses`.
pub(crate) fn judge(uses: &FileUses<'_>) -> Vec<Judgement> {
    let (mut file, mut last) = (File::new(uses), 0);
    let judgements = uses.uses.iter().map(|it| {
        file.move_on(std::mem::replace(&mut last, it.range.start), it.range.start);
        judge_one(&file, it)
    });
    judgements.collect()
}

fn judge_one<'a>(file: &'a File<'a>, it: &'a Use) -> Judgement {
    let (mut hazards, plain) = (looked_for(it), plain_mapping_for(&it.api));

    let site = Site::new(file, it);
    hazards.retain(|hazard| conditions::of(hazard.id).is_some_and(|holds| holds(&site)));
    hazards.sort_by_key(|hazard| (hazard.risk, hazard.id));
    hazards.dedup_by_key(|hazard| hazard.id);
    let replacement = plain.filter(|_| site.has_plain_port()).map(|it| it.new);
    Judgement { hazards, replacement }
}

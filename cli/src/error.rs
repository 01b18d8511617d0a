//! Why a command could not do its job.

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("there is no {kind} {name:?}\n\n  {hint}")]
    Unknown { kind: &'static str, name: String, hint: String },
    #[error(
        "there is no answer for {}\n\n  {first}\n\nIt may not come from the migration. If it does, \
         give the whole message with its source lines, or the old name that it is about.",
        if *count == 1 { "this message:".into() } else { format!("any of {count} messages. The first is:") }
    )]
    NoAnswer { count: usize, first: String },
    #[error(
        "these {lines} lines hold no error, no panic and no old name. If the program crashed, the \
         shell said so outside the pipe: give its words, such as `Segmentation fault`"
    )]
    NoMessage { lines: usize },
    #[error("stdin was empty. cargo writes its errors to stderr, so pipe them with `2>&1 |`")]
    EmptyInput,
    #[error("cannot read stdin: {0}")]
    Input(std::io::Error),
    #[error(transparent)]
    Scan(#[from] futures_migrate_scan::Error),
    #[error(transparent)]
    Baseline(#[from] futures_migrate_scan::BaselineError),
    #[error(transparent)]
    Exact(#[from] futures_migrate_scan::exact::Error),
    #[error(transparent)]
    Fix(#[from] futures_migrate_fix::Error),
    #[error("nothing compiled, so an exact baseline can be neither written nor compared")]
    NothingCompiled,
    #[error("cannot write the output: {0}")]
    Output(std::io::Error),
    #[error("cannot format the output")]
    Format(#[from] std::fmt::Error),
    #[error("cannot write JSON: {0}")]
    Json(#[from] serde_json::Error),
}

impl Error {
    /// Suggests the nearest of `known`, or else the command that lists them.
    pub(crate) fn unknown<'a>(
        kind: &'static str,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
        list: &str,
    ) -> Self {
        let plain = |text: &str| text.to_lowercase().replace('-', "_");
        let wanted: String = plain(name).chars().take(200).collect();
        let score = |candidate: &str| {
            let candidate = plain(candidate);
            let is_part = wanted.len() > 2 && candidate.contains(&wanted);
            strsim::normalized_damerau_levenshtein(&wanted, &candidate)
                + if is_part { 0.5 } else { 0.0 }
        };
        let mut near: Vec<_> = known
            .into_iter()
            .map(|it| (score(it), it))
            .filter(|(score, _)| *score >= 0.5)
            .collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
        near.dedup();
        let near: Vec<_> = near.iter().take(3).map(|(_, it)| format!("`{it}`")).collect();
        let hint = if near.is_empty() {
            format!("`futures-migrate {list}` lists what there is")
        } else {
            format!("did you mean {}?", near.join(" or "))
        };
        Self::Unknown { kind, name: name.into(), hint }
    }
}

//! Says which packages and targets did not compile, and why.

use super::Failure;
use super::messages::{Heard, Messages, label};
use super::mirror::Mirror;
use super::workspace::{Workspace, folder_of};
use super::wrapper::Settings;
use cargo_metadata::{Package, Target};

fn failure(package: &Package, targets: Vec<String>, cause: &str) -> Failure {
    let (name, manifest) = (package.name.to_string(), package.manifest_path.clone().into());
    Failure { package: name, manifest, targets, cause: cause.into() }
}

pub(super) fn of_all(workspace: &Workspace, cause: &str) -> Vec<Failure> {
    workspace.chosen().map(|package| failure(package, Vec::new(), cause)).collect()
}

/// Why the compiler's silence would mean nothing, if that is so.
pub(super) fn of_the_marks(messages: &Messages, settings: &Settings) -> Option<String> {
    let own = messages.packages.iter().filter(|(folder, _)| folder.starts_with(&settings.tree));
    let is_unheard = |heard: &Heard| {
        let units = heard.units.iter().filter(|unit| unit.succeeded && !unit.files.is_empty());
        heard.artifacts > 0 && (units.count() < heard.artifacts || heard.canaries == 0)
    };
    let fault = match &messages.unmarked {
        Some(name) => format!("{name} was built without the marks that show its uses"),
        None if own.flat_map(|(_, targets)| targets.values()).any(is_unheard) => {
            "rustc's warnings, which show the uses, did not arrive".into()
        }
        None => return None,
    };
    Some(match &settings.next {
        Some(next) => format!("{fault}. Set RUSTC_WRAPPER to nothing, to try without {next:?}"),
        None => fault,
    })
}

/// `errors` are cargo's own.
pub(super) fn of_the_build(
    workspace: &Workspace,
    mirror: &Mirror,
    messages: &Messages,
    errors: &[String],
) -> Vec<Failure> {
    let Some(first_error) = errors.first() else { return Vec::new() };
    let of_package = |package: &Package| {
        let targets = messages.packages.get(&mirror.copy_of(folder_of(package)));
        let heard = |target: &Target| targets.and_then(|targets| targets.get(&label(target)));
        let is_failed = |target: &&Target| match heard(target) {
            // The unit tests of a library may be kept back by a dev-dependency.
            Some(heard) if heard.units.iter().all(|unit| unit.succeeded) => {
                let has_tests = heard.units.iter().any(|it| it.cfgs.iter().any(|it| it == "test"));
                heard.first_error.is_some() || target.test && !has_tests
            }
            Some(_) => true,
            None => target.required_features.is_empty() && (target.test || !target.is_test()),
        };
        let failed: Vec<_> = package.targets.iter().filter(is_failed).collect();
        failed.first()?;
        let own = failed.iter().find_map(|target| heard(target)?.first_error.clone());
        let cause = own.or_else(|| blame(package, workspace, messages, errors));
        let is_built = |target: &Target| heard(target).is_some_and(|heard| heard.artifacts > 0);
        let is_partial = package.targets.iter().any(|it| !it.is_custom_build() && is_built(it));
        let name = |target: &&Target| {
            format!("{}{}", if is_built(target) { "tests of " } else { "" }, label(target))
        };
        let names = failed.iter().filter(|_| is_partial).map(name).collect();
        Some(failure(package, names, cause.as_ref().unwrap_or(first_error)))
    };
    workspace.chosen().filter_map(of_package).collect()
}

/// The error of the nearest package that `package` needs and that failed.
fn blame(
    package: &Package,
    workspace: &Workspace,
    messages: &Messages,
    errors: &[String],
) -> Option<String> {
    let member = |name: &str| workspace.members.iter().find(|member| member.name == name);
    let mut needed = vec![package.name.as_str()];
    let mut next = 0;
    while let Some(name) = needed.get(next) {
        for dependency in member(name).iter().flat_map(|member| &member.dependencies) {
            let is_built =
                next == 0 || dependency.kind != cargo_metadata::DependencyKind::Development;
            if is_built && !needed.contains(&&*dependency.name) {
                needed.push(&dependency.name);
            }
        }
        next += 1;
    }
    // What the other dependencies need in turn is not known here.
    let outside = messages.refused.keys().map(|name| &**name).filter(|name| member(name).is_none());
    needed.into_iter().chain(outside).find_map(|name| {
        let of_script =
            errors.iter().find(|it| it.contains(&format!("build command for `{name} v")));
        let error = of_script.or(messages.refused.get(name))?;
        Some(if package.name == name {
            error.clone()
        } else {
            format!("it needs {name:?}: {error}")
        })
    })
}

//! Holds today's libraries to all that the released ones offer.
//!
//! `cargo-semver-checks` finds what is missing or has lost a trait. It sees one crate at a time and compares no
//! types, so [`docs`] joins the libraries into one crate for it, and [`signatures`] compares the types.

mod docs;
mod signatures;

use std::fs;

use anyhow::{Context, Result, ensure};

use crate::workspace;

pub(crate) fn run() -> Result<()> {
    let folder = workspace::target().join("api");
    let released = docs::of_libraries(&workspace::released_source()?, &folder)?;
    let today = docs::of_libraries(workspace::root(), &folder)?;

    let mut check = workspace::cargo();
    // From 0.1.0 to 0.1.0 it would allow any change. A minor release may only add.
    check.args(["semver-checks", "--release-type=minor"]);
    for (side, docs) in [("baseline", &released), ("current", &today)] {
        let path = folder.join(format!("{side}.json"));
        fs::write(&path, docs.to_string())?;
        check.arg(format!("--{side}-rustdoc")).arg(path);
    }
    workspace::run(&mut check)
        .context("a promise is broken, or cargo-semver-checks is missing: .ci/run installs it")?;

    let (promised, offered) = (signatures::of(&released), signatures::of(&today));
    let changed: Vec<&str> = promised.difference(&offered).map(|(name, _)| &name[..]).collect();
    ensure!(changed.is_empty(), "these have other types than in the release: {changed:?}");
    eprintln!("The release's items are all there, and {} keep their types.", promised.len());
    Ok(())
}

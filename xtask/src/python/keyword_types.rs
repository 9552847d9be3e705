//! The types of the package's keywords, for editors and type checkers, made from the table of settings.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use immstart::front_end::Definition;

const HEAD: &str = "\
# Made from the table of settings by `cargo xtask python --stubs`.
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from os import PathLike
from typing import TypeAlias, TypedDict

_Text: TypeAlias = str | None
_Amount: TypeAlias = float | _Text
_Time: TypeAlias = timedelta | date | _Amount
_File: TypeAlias = PathLike[str] | _Text
_Amounts: TypeAlias = Iterable[float] | _Amount
_Repeated: TypeAlias = Iterable[str] | Mapping[str, object] | None
";

/// A name, its command, and the name and command of the class that it builds on.
type Class = (&'static str, &'static str, Option<(&'static str, &'static str)>);

const CLASSES: &[Class] = &[
    ("FitPower", "fit-power", None),
    ("Verify", "verify", None),
    ("Calibrate", "calibrate", Some(("Verify", "verify"))),
    ("Convert", "convert", Some(("Verify", "verify"))),
    ("Inspect", "inspect", Some(("Convert", "convert"))),
    ("Solve", "solve", Some(("Convert", "convert"))),
    ("Pareto", "pareto", Some(("Convert", "convert"))),
    ("Fleet", "fleet", Some(("Convert", "convert"))),
    ("Compare", "compare", Some(("Convert", "convert"))),
];

fn file() -> PathBuf {
    super::package().join("python/immstart/_keyword_types.pyi")
}

pub(super) fn write() -> Result<()> {
    Ok(fs::write(file(), text())?)
}

pub(super) fn check() -> Result<()> {
    let is_fresh = fs::read_to_string(file())? == text();
    ensure!(is_fresh, "the settings have changed; run `cargo xtask python --stubs`");
    Ok(())
}

fn text() -> String {
    let class = |&(name, command, base): &Class| {
        let inherited: Vec<_> =
            base.iter().flat_map(|it| Definition::all_of(it.1)).map(|it| it.name).collect();
        // `compare` declares `policies` itself, since it takes functions too.
        let own = Definition::all_of(command)
            .filter(|it| !inherited.contains(&it.name) && it.name != "policies");
        let fields: String = own.map(field).collect();
        let base = base.map_or("TypedDict".into(), |base| format!("{}Keywords", base.0));
        let body = if fields.is_empty() { " ...\n".into() } else { format!("\n{fields}") };
        format!("\nclass {name}Keywords({base}, total=False):{body}")
    };
    HEAD.to_owned() + &CLASSES.iter().map(class).collect::<String>()
}

fn field(setting: &Definition) -> String {
    let kind = match setting.value_name {
        "T" if setting.is_list => "Iterable[_Time] | _Time",
        _ if setting.is_list => "_Repeated",
        "" => "bool | None",
        "N" | "K" | "X" | "E" => "_Amount",
        "A,B,…" | "A..B[:STEP]" => "_Amounts",
        "FILE" => "_File",
        name if name.contains("FILE") => "_File | float",
        name if name.split('|').any(|it| ["T", "P", "DATE"].contains(&it)) => "_Time",
        _ => "_Text",
    };
    let reserved = if ["from", "class", "in", "as"].contains(&setting.name) { "_" } else { "" };
    format!("    {}{reserved}: {kind}\n", setting.name)
}

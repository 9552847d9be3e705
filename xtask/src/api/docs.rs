//! Rustdoc's JSON for all libraries, as if each were a module of one crate.
//!
//! There a re-export leads to its item whichever library defines it, so an item may move behind one.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use anyhow::Result;
use serde_json::{Map, Value, json};

use crate::workspace::{self, LIBRARIES};

/// Documents the workspace in `source`, building in `target`.
pub(super) fn of_libraries(source: &Path, target: &Path) -> Result<Value> {
    let libraries = LIBRARIES.iter().map(|library| library.0);
    let libraries: Vec<_> =
        libraries.filter(|it| source.join("crates").join(it).is_dir()).collect();
    // Cargo would take one workspace's build of a library for the other's, so only dependencies are kept.
    for action in [&["clean"][..], &["doc", "--no-deps", "--all-features"]] {
        let mut cargo = workspace::cargo();
        cargo.current_dir(source).args(action).args(["--quiet", "--locked"]);
        cargo.args(libraries.iter().map(|library| format!("--package={library}")));
        cargo.env("CARGO_TARGET_DIR", target).env("RUSTC_BOOTSTRAP", "1");
        workspace::run(cargo.env("RUSTDOCFLAGS", "-Z unstable-options --output-format=json"))?;
    }
    let read = |library: &str| -> Result<Value> {
        let path = target.join(format!("doc/{}.json", library.replace('-', "_")));
        Ok(serde_json::from_slice(&fs::read(path)?)?)
    };
    Ok(join(libraries.into_iter().map(read).collect::<Result<_>>()?))
}

fn join(libraries: Vec<Value>) -> Value {
    const ROOT: usize = 0;
    let mut joined = libraries[0].clone();
    let (mut index, mut paths, mut modules) = (Map::new(), Map::new(), Vec::new());
    let mut new_ids = HashMap::new();
    for (nth, library) in libraries.iter().enumerate() {
        // Each library numbers the items in its own way, but all agree on where an item is defined.
        let mut new_id = |old: &str| {
            let place = &library["paths"][old];
            let key = match place {
                Value::Null => format!("{nth} {old}"),
                _ => format!("{} {}", place["kind"], place["path"]),
            };
            let unused = ROOT + 1 + new_ids.len();
            *new_ids.entry(key).or_insert(unused)
        };
        for (table, name) in [(&mut index, "index"), (&mut paths, "paths")] {
            for (old, entry) in library[name].as_object().into_iter().flatten() {
                let (id, mut entry) = (new_id(old).to_string(), entry.clone());
                renumber(&mut entry, &mut new_id);
                if entry["crate_id"] == 0 || !table.contains_key(&id) {
                    table.insert(id, entry);
                }
            }
        }
        let module = new_id(&library["root"].to_string());
        index[&module.to_string()]["inner"]["module"]["is_crate"] = false.into();
        modules.push(module);
    }
    let mut root = index[&modules[0].to_string()].clone();
    (root["id"], root["name"]) = (ROOT.into(), "libraries".into());
    root["inner"]["module"] = json!({ "is_crate": true, "is_stripped": false, "items": modules });
    index.insert(ROOT.to_string(), root);
    paths.insert(
        ROOT.to_string(),
        json!({ "crate_id": 0, "kind": "module", "path": ["libraries"] }),
    );
    (joined["root"], joined["index"], joined["paths"]) = (ROOT.into(), index.into(), paths.into());
    joined
}

/// Every number is an item's id, but for those under three keys.
fn renumber(value: &mut Value, new_id: &mut impl FnMut(&str) -> usize) {
    match value {
        Value::Number(old) => *value = new_id(&old.to_string()).into(),
        Value::Array(values) => values.iter_mut().for_each(|value| renumber(value, new_id)),
        Value::Object(fields) => (fields.iter_mut())
            .filter(|(key, _)| !["attrs", "crate_id", "span"].contains(&key.as_str()))
            .for_each(|(_, value)| renumber(value, new_id)),
        _ => {}
    }
}

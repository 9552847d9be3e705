//! Slurm's lists of what a job holds: `cpu=8,gres/gpu:a100=2,node=1`, or the same in JSON.

use serde::Deserialize;

/// What such a list can count, as a user names it after a colon.
pub(super) const RESOURCES: [&str; 3] = ["gpu", "node", "cpu"];

/// The columns that hold such lists.
pub(super) const NAMES: [&str; 3] = ["alloctres", "tresalloc", "reqtres"];

#[derive(Deserialize)]
struct TresCount {
    r#type: String,
    name: Option<String>,
    count: f64,
}

/// The counts that add up to the `resource` in `cell`; `None` if that is no such list.
pub(super) fn counts(cell: &str, resource: &str) -> Option<Vec<String>> {
    let entries: Vec<(String, String)> = if cell.starts_with('[') {
        let named = |TresCount { r#type, name, count }| {
            (name.filter(|_| r#type == "gres").unwrap_or(r#type), count.to_string())
        };
        serde_json::from_str::<Vec<TresCount>>(cell).ok()?.into_iter().map(named).collect()
    } else {
        let named = |entry: &str| {
            let (name, count) = entry.trim().trim_start_matches("gres/").split_once('=')?;
            Some((name.into(), count.into()))
        };
        // Aligned columns end a list that they cut with a plus.
        cell.split(',').map(named).collect::<Option<_>>().filter(|_| !cell.ends_with('+'))?
    };
    // A count of all GPUs includes those of each type, but a site may track only the types.
    let has_total = entries.iter().any(|entry| entry.0 == resource);
    let counts = |name: &str| {
        name.strip_prefix(resource)
            .is_some_and(|rest| if has_total { rest.is_empty() } else { rest.starts_with(':') })
    };
    Some(entries.into_iter().filter(|entry| counts(&entry.0)).map(|entry| entry.1).collect())
}

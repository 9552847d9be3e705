//! The reports to check, as the command line writes them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::{Value, json};

use crate::workspace::{self, Profile};

/// The id of the first job in `small.csv`.
pub(super) const MARKUP: &str = "</script><b>x";

const SMALL: &str = "\
id,release,work
</script><b>x,0,40
\"a&amp;\"\"b\"\"\",5,20
c,12,30
d,14,6
e,15,25
f,41,10
g,90,15
";

const POOLS: &str = r#"(pools: [
    (name: "new", machines: 4, speed: 1.5, power_table: "gpu.csv", idle_power: 30),
    (name: "old", machines: 8, power_table: "gpu.csv", idle_power: 40, sizes: "0..8:2"),
])"#;

const INPUTS: [&str; 3] = [
    "generate --jobs 30000 -m 3500 --load 0.85 --seed 3 -o fleet.csv",
    "generate --jobs 3000 -m 8 --load 0.75 --seed 1 -o medium.csv",
    "generate --jobs 300000 -m 200 --load 0.75 --seed 2 -o large.csv",
];

/// Each report's name and command. The first must be a schedule of `small.csv`, which the faults are made for.
const COMMANDS: [(&str, &str); 19] = [
    ("solve-small", "solve small.csv -m 3"),
    ("solve-fast", "solve small.csv -m 3 --energy-weight 1e-4"),
    ("solve-rejections", "solve medium.csv -m 6 --max-speed 1.5 --reject-fee 4"),
    (
        "solve-budget",
        "solve medium.csv -m 12 --max-energy 90% --dynamic-power 90 --max-speed none --tariff 0.3",
    ),
    (
        "solve-switch-off",
        "solve medium.csv -m 16 --static-power 95 --dynamic-power 95 --idle-power 95 --wake-energy 200 --max-speed none --energy-weight 0.01",
    ),
    ("solve-large", "solve large.csv -m 220"),
    ("solve-fleet", "solve fleet.csv -m 3500"),
    ("solve-wide", "solve wide.json -m 1000 --static-power 1 --idle-power 1 --wake-energy 2"),
    ("solve-slots", "solve wide.json -m 100 --slots 8"),
    (
        "solve-one-clock",
        "solve medium.csv -m 6 --slots 4 --one-clock --power-table gpu.csv --idle-power 40 --wake-energy 200 --target p99=2x",
    ),
    (
        "solve-pools",
        "solve medium.csv --site pools.ron --max-power 1500 --energy-weight 0.01 --reject-fee 20",
    ),
    ("fleet-mix", "fleet medium.csv --site pools.ron --qos none --reject-fee 2000"),
    ("compare-wide", "compare wide.json -m 800 --max-speed 2 --reject-fee-factor 6"),
    ("pareto-exact", "pareto small.csv -m 1"),
    ("pareto-sampled", "pareto medium.csv -m 8 --points 10 --max-energy 120%"),
    ("fleet-small", "fleet small.csv --sizes 1..6 --max-speed 2"),
    ("fleet-costs", "fleet medium.csv --sizes 4..20 --machine-cost 40"),
    ("compare-small", "compare small.csv -m 3"),
    ("compare-fees", "compare medium.csv -m 8 --max-speed 2 --reject-fee 6"),
];

#[derive(Clone)]
pub(super) struct Case {
    pub name: String,
    pub page: PathBuf,
    /// What `--json` printed for the same run.
    pub json: Option<Value>,
    /// Whether its first labelled job is named [`MARKUP`].
    pub shows_markup: bool,
    /// Whether its power is known to be the cube of the speed.
    pub is_cubic: bool,
}

impl Case {
    pub(super) fn at(page: &Path) -> Result<Self> {
        let page =
            page.canonicalize().with_context(|| format!("cannot open {}", page.display()))?;
        let json =
            fs::read(page.with_extension("json")).ok().map(|text| serde_json::from_slice(&text));
        let name = page.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, page, json: json.transpose()?, shows_markup: false, is_cubic: false })
    }
}

/// An instance whose jobs have widths up to 256, in two classes.
fn wide_jobs() -> String {
    let job = |nth: u32| {
        let (width, class) = (1 << (nth * 7 % 9), ["train", "serve"][nth as usize % 2]);
        json!({ "release": 3 * nth, "work": 5 + nth * 11 % 37, "width": width, "class": class })
    };
    json!({ "format": 2, "kind": "instance", "jobs": (0..60).map(job).collect::<Vec<_>>() })
        .to_string()
}

pub(super) fn write_all(directory: &Path) -> Result<Vec<Case>> {
    let binary = workspace::binary(Profile::Debug)?;
    let immstart = |arguments: &str| {
        workspace::output(Command::new(&binary).current_dir(directory).args(arguments.split(' ')))
    };
    fs::write(directory.join("small.csv"), SMALL)?;
    fs::write(directory.join("wide.json"), wide_jobs())?;
    fs::write(directory.join("pools.ron"), POOLS)?;
    fs::copy(workspace::root().join("fixtures/power/gpu.csv"), directory.join("gpu.csv"))?;
    INPUTS.into_iter().try_for_each(|command| immstart(command).map(drop))?;

    let write = |(nth, (name, command)): (usize, (&str, &str))| {
        let json = immstart(&format!("{command} --json --report {name}.html"))?;
        let page = directory.join(format!("{name}.html"));
        fs::write(page.with_extension("json"), json)?;
        let is_cubic = !command.contains("power") && !command.contains("slots");
        Ok(Case { shows_markup: nth == 0, is_cubic, ..Case::at(&page)? })
    };
    COMMANDS.into_iter().enumerate().map(write).collect()
}

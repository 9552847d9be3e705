//! The instances under fixtures/by-hand, against the calculations in their comments.

use std::fs;

use serde_json::Value;

use crate::support::{Desk, entries, root};

#[test]
fn every_calculation_holds() {
    let desk = Desk::new();
    for file in entries(&root().join("fixtures/by-hand")) {
        let (name, text) =
            (file.file_name().unwrap().display(), fs::read_to_string(&file).unwrap());
        let claims: Vec<_> =
            text.lines().filter_map(|line| line.strip_prefix("// immstart ")).collect();
        assert!(!claims.is_empty(), "{name} claims nothing");
        for claim in claims {
            let (command, fields) = claim.split_once(" => ").unwrap();
            let outcome = desk.run(&format!("{command} fixtures/by-hand/{name} --json"));
            let answer = outcome.json();
            for (field, expected) in
                fields.split(", ").map(|field| field.split_once(" = ").unwrap())
            {
                let found = answer.pointer(&format!("/{}", field.replace('.', "/")));
                let expected: Value = serde_json::from_str(expected).unwrap();
                assert!(
                    found.is_some_and(|found| agree(found, &expected)),
                    "{name}: {claim}: {field} is {found:?}"
                );
            }
            if answer["jobs"].is_array() {
                assert_eq!(answer["status"], "optimal", "{name}: {claim}");
                desk.feed(&["verify".into(), "-".into()], &outcome.stdout).exits(0);
            }
            outcome.exits(if answer["reason"].is_string() { 3 } else { 0 });
        }
    }
}

fn agree(found: &Value, expected: &Value) -> bool {
    match (found.as_f64(), expected.as_f64()) {
        (Some(found), Some(expected)) => (found - expected).abs() <= 1e-8 * expected.abs(),
        _ => found == expected,
    }
}

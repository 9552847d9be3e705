//! Breaks a good report on purpose, once for each check: a check that cannot fail proves nothing.

use std::fs;

use anyhow::{Context, Result, ensure};

use super::cases::Case;
use super::checks;
use super::firefox::Firefox;
use super::tab::{Screen, Tab};

/// A check, some text in the page, and what to put in its place so that the check fails.
const FAULTS: [(&str, &str, &str); 17] = [
    ("figures", r#"data-figure="/energy">"#, r#"data-figure="/energy">1"#),
    ("hover", "speed ${number(bar.speed)}, work", "speed ${number(1.01 * bar.speed)}, work"),
    ("text", "tip.textContent = text", "tip.innerHTML = text"),
    ("zoom", "to: timeAt(chart, x + width)", "to: view.to"),
    ("keys", "ArrowDown: 1", "ArrowDown: -1"),
    ("tap", "if (!drag.hasBegun) return;", ""),
    ("single jobs", "if (factor < 1) narrowMachines(factor, machine);", ""),
    ("burst", "labels.push({ x,", "labels.push({ x: x + 40,"),
    ("anchor", "gantt.plot.focus({ preventScroll: true });", ""),
    ("drift", "const LEAST_RISE = 32;", "const LEAST_RISE = 12;"),
    ("pinch", "zoom(distance(fingers", "zoom(1 / distance(fingers"),
    ("whole job", "runs.filter(isPart) : [bar]", "[bar] : [bar]"),
    ("phone", "min-height: 44px;", ""),
    ("dark", ".off { fill: #5d8f84; }", ".off { fill: #2b313a; }"),
    ("narrow", "<h1>", r#"<h1 style="width: 400px">"#),
    ("console", "</main>", "</main><script>undefinedFunction()</script>"),
    (
        "requests",
        r#"<meta http-equiv="Content-Security-Policy""#,
        r#"<link rel="stylesheet" href="absent.css""#,
    ),
];

pub(super) fn show_that_checks_fail(
    tab: &mut Tab,
    firefox: &mut Firefox,
    cases: &[Case],
) -> Result<()> {
    for (name, check) in checks::ALL {
        let page = match name {
            "single jobs" | "drift" => "solve-fleet",
            "whole job" => "solve-wide",
            _ => "solve-small",
        };
        let good = cases.iter().find(|case| case.name == page).context("no page to break")?;
        let html = fs::read_to_string(&good.page)?;
        let broken = Case { page: good.page.with_file_name("broken.html"), ..good.clone() };
        let (_, old, new) = FAULTS
            .iter()
            .find(|fault| fault.0 == name)
            .with_context(|| format!("no fault tests {name}"))?;
        ensure!(
            html.contains(old),
            "the page no longer holds {old:?}; update the fault for {name}"
        );
        fs::write(&broken.page, html.replacen(old, new, 1))?;
        tab.open(&broken.page, Screen::WIDE)?;
        ensure!(check(tab, &broken).is_err(), "the check {name} passes a page that is broken");
        if ["narrow", "phone", "dark"].contains(&name) {
            ensure!(
                !firefox.faults_of(&broken.page)?.is_empty(),
                "Firefox passes a page that is broken for {name}"
            );
        }
    }
    println!("each of the {} checks fails on a page broken for it", checks::ALL.len());
    Ok(())
}

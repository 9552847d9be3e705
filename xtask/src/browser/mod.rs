//! Opens reports in a real browser and uses them as a reader would.

mod cases;
mod checks;
mod faults;
mod figures;
mod firefox;
mod tab;
mod timeline;

use std::path::Path;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use cases::Case;
use firefox::Firefox;
use tab::{Screen, Tab};

use crate::BrowserArgs;

pub(crate) fn run(args: &BrowserArgs) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let cases = match &args.reports[..] {
        [] => cases::write_all(scratch.path())?,
        reports => reports.iter().map(|report| Case::at(report)).collect::<Result<_>>()?,
    };
    let mut tab = Tab::new(args.chromium.clone().or(env::var_os("CHROMIUM").map(Into::into)))?;

    let mut firefox = Firefox::start(&args.firefox)?;

    let mut failures = 0;
    for case in &cases {
        let mut failed = checks::run_all(&mut tab, case).with_context(|| case.name.clone())?;
        let in_firefox = firefox.faults_of(&case.page).with_context(|| case.name.clone())?;
        failed.extend(in_firefox.into_iter().map(|fault| ("Firefox", anyhow!(fault))));
        println!("{}: {}", case.name, if failed.is_empty() { "ok" } else { "FAILED" });
        for (check, error) in &failed {
            println!("  {check}: {error:#}");
        }
        failures += failed.len();
        if let Some(directory) = &args.screenshots {
            save_screenshots(&mut tab, case, directory)?;
        }
    }
    ensure!(failures == 0, "{failures} checks failed");
    if args.reports.is_empty() {
        faults::show_that_checks_fail(&mut tab, &mut firefox, &cases)?;
    }
    Ok(())
}

fn save_screenshots(tab: &mut Tab, case: &Case, directory: &Path) -> Result<()> {
    fs::create_dir_all(directory)?;
    let file = |look: &str| directory.join(format!("{}-{look}.png", case.name));
    for (look, screen) in
        [("narrow", Screen::NARROW), ("dark", Screen::DARK), ("light", Screen::WIDE)]
    {
        tab.open(&case.page, screen)?;
        tab.save_screenshot(&file(look), "html")?;
    }
    if tab.has("#timeline")? {
        if tab.has("[data-from]")? {
            tab.click("[data-from]")?;
        } else {
            (0..4).try_for_each(|_| tab.click("[data-action=in]"))?;
        }
        tab.save_screenshot(&file("zoomed"), "#timeline")?;
    }
    Ok(())
}

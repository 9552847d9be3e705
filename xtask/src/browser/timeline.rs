//! What the timeline of a report must get right, beyond hover and zoom.

use anyhow::{Context, Result, bail, ensure};

use super::cases::Case;
use super::checks::{GANTT, View};
use super::tab::{CTRL, Tab};

fn draws_single_jobs(tab: &mut Tab) -> Result<bool> {
    tab.has("[data-chart=gantt] .shapes [class*=speed]:not(.cells)")
}

pub(super) fn keys_work(tab: &mut Tab, _: &Case) -> Result<()> {
    if !tab.has(GANTT)? {
        return Ok(());
    }
    let (_, whole) = (tab.find(GANTT)?, View::of(tab)?);
    let third = 0.5 / 3.0;
    for (key, from, to) in [
        ("+", 0.25, 0.75),
        ("ArrowRight", 0.25 + third, 0.75 + third),
        ("ArrowLeft", 0.25, 0.75),
        ("-", 0.0, 1.0),
    ] {
        tab.press(key)?;
        View::of(tab)?.expect(&whole, [from, to], key)?;
    }
    tab.evaluate::<()>(&format!("void document.querySelector({GANTT:?}).focus()"))?;
    let mut tips = Vec::new();
    for key in ["ArrowDown", "ArrowDown", "ArrowUp", "Escape"] {
        tab.press(key)?;
        tips.push(tab.tip()?);
    }
    let is_right =
        tips[0].is_some() && tips[1] != tips[0] && tips[2] == tips[0] && tips[3].is_none();
    ensure!(is_right, "down, down, up and Escape show {tips:?}");
    tab.evaluate::<()>("void document.querySelector('[data-chart=power] .plot').focus()")?;
    tab.press("ArrowDown")?;
    ensure!(tab.tip()?.is_some_and(|tip| tip.contains("power")), "the keys do not reach the power");
    tab.press("0")
}

pub(super) fn a_tap_may_slip(tab: &mut Tab, _: &Case) -> Result<()> {
    if tab.has(GANTT)? {
        let (x, y) = tab.find("[data-chart=power] .plot")?.at(0.5, 0.5);
        tab.drag((x, y), (x + 1.0, y + 1.0), 0)?;
        tab.tip()?.context("a tap that moves a pixel shows nothing")?;
    }
    Ok(())
}

pub(super) fn each_zoom_reaches_single_jobs(tab: &mut Tab, _: &Case) -> Result<()> {
    if !tab.has(GANTT)? || draws_single_jobs(tab)? {
        return Ok(());
    }
    let rows = |tab: &mut Tab| View::of(tab).map(|view| view.machines);
    let all_rows = rows(tab)?;
    for way in ["the key", "the wheel", "a drag"] {
        let plot = tab.find(GANTT)?;
        for _ in 0..12 {
            match way {
                _ if draws_single_jobs(tab)? => break,
                "the key" => tab.press("+")?,
                "the wheel" => tab.scroll(plot.at(0.5, 0.1), -150.0, CTRL)?,
                _ => tab.drag(plot.at(0.4, 0.1), plot.at(0.6, 0.1), 0)?,
            }
        }
        ensure!(draws_single_jobs(tab)?, "{way} never reaches single jobs");
        if way == "the key" && rows(tab)? < all_rows {
            (0..6).try_for_each(|_| tab.press("+"))?;
            ensure!(rows(tab)? * 4.0 < plot.height, "the key stops at rows too thin to point at");
        }
        tab.press("0")?;
    }
    Ok(())
}

/// The button of the first burst leads to single jobs, with its number over the schedule where the tooltip of its
/// price tells the time that the table does.
pub(super) fn a_burst_is_marked(tab: &mut Tab, _: &Case) -> Result<()> {
    if !tab.has("[data-from]")? {
        return Ok(());
    }
    let listed: String =
        tab.evaluate("document.querySelector('[data-from]').closest('tr').cells[1].innerText")?;
    tab.click("[data-from]")?;
    ensure!(draws_single_jobs(tab)?, "the burst's jobs are not drawn one by one");
    let (x, _) = tab.find("[data-chart=gantt] .burst")?.at(0.5, 0.5);
    let (_, y) = tab.find("[data-chart=prices] .plot")?.at(0.5, 0.9);
    let tip = tab.hover((x, y))?.unwrap_or_default();
    ensure!(tip.ends_with(&format!("at {listed}")), "the burst at {listed} is marked over {tip:?}");
    tab.click("[data-action=reset]")
}

pub(super) fn keys_zoom_to_a_chosen_burst(tab: &mut Tab, _: &Case) -> Result<()> {
    if !tab.has("[data-from]")? {
        return Ok(());
    }
    tab.click("[data-from]")?;
    let before = View::of(tab)?;
    (0..5).try_for_each(|_| tab.press("+"))?;
    ensure!(View::of(tab)? != before, "the keys are dead after a burst's button");
    ensure!(tab.has("[data-chart=gantt] .burst")?, "+ zooms away from the burst");
    tab.click("[data-action=reset]")
}

pub(super) fn a_drag_may_drift(tab: &mut Tab, _: &Case) -> Result<()> {
    if !tab.has(GANTT)? {
        return Ok(());
    }
    let (x, y) = tab.find(GANTT)?.at(0.4, 0.5);
    let mut rows_after = |drift: f64| {
        tab.drag((x, y), (x + 60.0, y + drift), 0)?;
        let rows = View::of(tab)?.machines;
        tab.press("0").map(|()| rows)
    };
    let (level, drifting) = (rows_after(0.0)?, rows_after(14.0)?);
    ensure!(
        level == drifting,
        "a drag that drifts shows {drifting} machines, and a level one {level}"
    );
    Ok(())
}

pub(super) fn a_pinch_zooms_both_ways(tab: &mut Tab, _: &Case) -> Result<()> {
    if !tab.has(GANTT)? {
        return Ok(());
    }
    let middle = tab.find("[data-chart=power] .plot")?.at(0.5, 0.5);
    let whole = View::of(tab)?;
    for (from, to, expected) in [(40.0, 160.0, 0.25), (160.0, 80.0, 0.5)] {
        tab.pinch(middle, from, to)?;
        let view = View::of(tab)?;
        let share = (view.to - view.from) / (whole.to - whole.from);
        ensure!(
            (share - expected).abs() < 0.02,
            "a pinch shows {share} of the time, not {expected}"
        );
    }
    tab.press("0")
}

/// Goes through the first jobs by keyboard: each is outlined on as many ranges as the JSON gives it.
pub(super) fn all_of_a_job_lights_up(tab: &mut Tab, case: &Case) -> Result<()> {
    let jobs = case.json.as_ref().and_then(|json| json["jobs"].as_array());
    let Some(jobs) = jobs.filter(|jobs| jobs.iter().any(|job| job["holds"][1].is_array())) else {
        return Ok(());
    };
    tab.find(GANTT)?;
    tab.evaluate::<()>(&format!("void document.querySelector({GANTT:?}).focus()"))?;
    for _ in 0..200 {
        tab.press("ArrowDown")?;
        let tip = tab.tip()?.unwrap_or_default();
        let id = tip.lines().next().and_then(|line| line.strip_prefix("Job "));
        let Some(job) =
            jobs.iter().find(|job| job["id"].as_str() == id && job["holds"][1].is_array())
        else {
            continue;
        };
        let outlined: usize = tab.evaluate("document.querySelectorAll('.selected').length")?;
        ensure!(
            job["holds"].as_array().map(Vec::len) == Some(outlined),
            "{outlined} parts of {job} light up"
        );
        return tab.press("0");
    }
    bail!("the keys reach no job that holds several ranges")
}

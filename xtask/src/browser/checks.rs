//! What every report must get right.

use anyhow::{Context, Error, Result, ensure};
use headless_chrome::protocol::cdp::types::Event;
use serde_json::{Value, json};

use super::cases::{Case, MARKUP};
use super::tab::{CTRL, SHIFT, Screen, Tab};
use super::{figures, timeline};

type Check = fn(&mut Tab, &Case) -> Result<()>;

/// The last two judge all that happened during the others.
pub(super) const ALL: [(&str, Check); 17] = [
    ("figures", figures_equal_the_json),
    ("hover", hover_gives_details),
    ("text", names_stay_text),
    ("zoom", zoom_works),
    ("keys", timeline::keys_work),
    ("tap", timeline::a_tap_may_slip),
    ("single jobs", timeline::each_zoom_reaches_single_jobs),
    ("burst", timeline::a_burst_is_marked),
    ("anchor", timeline::keys_zoom_to_a_chosen_burst),
    ("drift", timeline::a_drag_may_drift),
    ("pinch", timeline::a_pinch_zooms_both_ways),
    ("whole job", timeline::all_of_a_job_lights_up),
    ("narrow", fits_a_narrow_screen),
    ("phone", suits_a_phone),
    ("dark", off_stands_out_in_the_dark),
    ("console", console_is_silent),
    ("requests", loads_nothing_else),
];

pub(super) const GANTT: &str = "[data-chart=gantt] .plot";

/// The checks that fail, and why.
pub(super) fn run_all(tab: &mut Tab, case: &Case) -> Result<Vec<(&'static str, Error)>> {
    tab.open(&case.page, Screen::WIDE)?;
    Ok(ALL.iter().filter_map(|&(name, check)| Some((name, check(tab, case).err()?))).collect())
}

fn figures_equal_the_json(tab: &mut Tab, case: &Case) -> Result<()> {
    let Some(json) = &case.json else { return Ok(()) };
    let shown: Vec<(String, String)> = tab.evaluate(
        "[...document.querySelectorAll('[data-figure]')].map((figure) => [figure.dataset.figure, figure.innerText])",
    )?;
    ensure!(shown.len() >= 3, "only {} figures are shown", shown.len());
    for (pointer, text) in shown {
        let saved = json.pointer(&pointer).unwrap_or(&Value::Null);
        ensure!(figures::agree(&text, saved), "{pointer} is shown as {text:?}, but is {saved}");
    }
    Ok(())
}

#[derive(Debug, PartialEq, serde::Deserialize)]
pub(super) struct View {
    pub from: f64,
    pub to: f64,
    pub machines: f64,
}

impl View {
    pub(super) fn of(tab: &mut Tab) -> Result<Self> {
        tab.evaluate("JSON.parse(document.getElementById('timeline').dataset.view)")
    }

    fn at(&self, share: f64) -> f64 {
        self.from + share * (self.to - self.from)
    }

    /// Fails unless this is the stretch of `whole` between two shares, to within a pixel or two.
    pub(super) fn expect(&self, whole: &Self, [from, to]: [f64; 2], after: &str) -> Result<()> {
        let miss = (self.from - whole.at(from)).abs().max((self.to - whole.at(to)).abs());
        ensure!(
            miss < 0.004 * (whole.to - whole.from),
            "after {after}, {self:?} is not {from} to {to} of {whole:?}"
        );
        Ok(())
    }
}

fn hover_gives_details(tab: &mut Tab, case: &Case) -> Result<()> {
    let mark = "main section:not(#timeline) [data-tip]:not(.faint)";
    ensure!(tab.has(mark)? || tab.has(GANTT)?, "nothing has details");
    if tab.has(mark)? {
        let middle = tab.find(mark)?.at(0.5, 0.5);
        tab.hover(middle)?.context("a mark shows no details")?;
    }
    if tab.has(GANTT)? {
        let plot = tab.find("[data-chart=power] .plot")?;
        let tip = tab.hover(plot.at(0.5, 0.5))?;
        ensure!(
            tip.as_ref().is_some_and(|tip| tip.contains("power")),
            "the power chart shows {tip:?}"
        );
        hover_over_a_job(tab, case)?;
    }
    let heading = tab.find("h1")?.at(0.5, 0.5);
    ensure!(tab.hover(heading)?.is_none(), "the details stay when the mouse has left");
    Ok(())
}

/// Points at jobs until one gives details, which must be those of that job in the JSON.
fn hover_over_a_job(tab: &mut Tab, case: &Case) -> Result<()> {
    let plot = tab.find(GANTT)?;
    let corners: Vec<(f64, f64)> = tab.evaluate(
        "[...document.querySelectorAll('[data-chart=gantt] .shapes [class*=speed]')].map((path) => {
            const { width, height } = path.ownerSVGElement.viewBox.baseVal;
            const [left, top, , bottom] = path.getAttribute('d').match(/-?[\\d.]+(e-?\\d+)?/g).map(Number);
            return [(left + 1) / width, (top + bottom) / 2 / height];
        })",
    )?;
    let mut tips =
        corners.iter().filter_map(|&(across, down)| tab.hover(plot.at(across, down)).transpose());
    let Some(tip) = tips.find(|tip| !tip.as_ref().is_ok_and(|tip| tip.starts_with("Off"))) else {
        ensure!(corners.is_empty(), "no job shows details");
        return Ok(());
    };
    let tip = tip?;
    let after = |prefix| {
        tip.lines()
            .find_map(|line| line.strip_prefix(prefix))
            .and_then(|rest| rest.split(", ").next())
    };
    let (Some(id), Some(jobs)) =
        (after("Job "), case.json.as_ref().and_then(|json| json["jobs"].as_array()))
    else {
        ensure!(tip.contains("speed"), "a job shows {tip:?}");
        return Ok(());
    };
    let job = jobs
        .iter()
        .find(|job| job["id"] == id)
        .with_context(|| format!("there is no job {id:?}"))?;
    let place = ["machine ", "machines ", "slot ", "slots "].into_iter().find_map(after);
    let (first, last) =
        place.map(|it| it.split_once(" to ").unwrap_or((it, it))).unwrap_or_default();
    let alone = json!([[job["machine"], job["machine"]]]);
    let holds = job.get("holds").unwrap_or(&alone).as_array().into_iter().flatten();
    let mut holds = holds.map(|range| [0, 1].map(|end| range[end].to_string()));
    ensure!(holds.any(|range| range == [first, last]), "{tip:?} is shown for {job}");
    let release =
        after("release ").map(|it| it.trim_end_matches(" in the trace")).or(after("from "));
    for (shown, field) in [(release, "release"), (after("speed "), "speed")] {
        ensure!(figures::agree(shown.unwrap_or(""), &job[field]), "{tip:?} is shown for {job}");
    }
    if case.is_cubic {
        let figure = |field: &str| job[field].as_f64().unwrap_or(1.0);
        let energy = figure("width") * figure("work") * figure("speed").powi(2);
        let shown = after("energy ").unwrap_or("");
        ensure!(figures::is_exact(shown, energy), "an energy of {energy} is shown as {shown:?}");
    }
    Ok(())
}

fn names_stay_text(tab: &mut Tab, case: &Case) -> Result<()> {
    if case.shows_markup {
        let label = tab.find("[data-chart=gantt] .marks text")?;
        let tip = tab.hover(label.at(0.5, 0.5))?.unwrap_or_default();
        ensure!(tip.starts_with(&format!("Job {MARKUP}\n")), "the first job shows {tip:?}");
        let label: String =
            tab.evaluate("document.querySelector('[data-chart=gantt] .marks text').textContent")?;
        ensure!(label == MARKUP, "the first job is labelled {label:?}");
    }
    ensure!(!tab.has("b")?, "a name became markup");
    Ok(())
}

fn zoom_works(tab: &mut Tab, _: &Case) -> Result<()> {
    if !tab.has(GANTT)? {
        return Ok(());
    }
    let drawn = |tab: &mut Tab| {
        tab.evaluate::<[String; 2]>(
            "['.shapes', '.x-ticks'].map((part) => document.querySelector(`[data-chart=gantt] ${part}`).innerHTML)",
        )
    };
    let (plot, whole, before) = (tab.find(GANTT)?, View::of(tab)?, drawn(tab)?);
    tab.drag(plot.at(0.2, 0.5), plot.at(0.6, 0.5), 0)?;
    View::of(tab)?.expect(&whole, [0.2, 0.6], "a drag")?;
    let after = drawn(tab)?;
    ensure!(before[0] != after[0] && before[1] != after[1], "a drag redraws nothing");
    tab.drag(plot.at(0.75, 0.5), plot.at(0.25, 0.5), SHIFT)?;
    View::of(tab)?.expect(&whole, [0.4, 0.8], "a drag with Shift")?;
    tab.scroll(plot.at(0.5, 0.5), -150.0, CTRL)?;
    View::of(tab)?.expect(&whole, [0.5, 0.7], "the wheel")?;
    tab.click("[data-action=out]")?;
    View::of(tab)?.expect(&whole, [0.4, 0.8], "the button that zooms out")?;
    if tab.has("[data-from]")? {
        let earlier = View::of(tab)?;
        tab.click("[data-from]")?;
        ensure!(
            View::of(tab)? != earlier && tab.has("[data-chart=prices] .marks text")?,
            "a burst's button does not show it"
        );
    }
    tab.click("[data-action=reset]")?;
    ensure!(
        View::of(tab)? == whole && drawn(tab)? == before,
        "\"Show all\" does not restore the chart"
    );
    Ok(())
}

/// Scripts that evaluate to a list of faults, in any browser.
pub(super) const OVERFLOWS: &str = include_str!("overflow.js");
pub(super) const PHONE_FAULTS: &str = include_str!("phone.js");
pub(super) const DARK_FAULTS: &str = include_str!("dark.js");

fn finds_no_fault(tab: &mut Tab, screen: Screen, script: &str) -> Result<()> {
    tab.resize(screen)?;
    let faults: Vec<String> = tab.evaluate(script)?;
    ensure!(faults.is_empty(), "{}", faults.join("; "));
    Ok(())
}

fn fits_a_narrow_screen(tab: &mut Tab, _: &Case) -> Result<()> {
    finds_no_fault(tab, Screen::NARROW, OVERFLOWS)
}

fn suits_a_phone(tab: &mut Tab, _: &Case) -> Result<()> {
    finds_no_fault(tab, Screen::NARROW, PHONE_FAULTS)
}

fn off_stands_out_in_the_dark(tab: &mut Tab, _: &Case) -> Result<()> {
    finds_no_fault(tab, Screen::DARK, DARK_FAULTS)
}

fn console_is_silent(tab: &mut Tab, _: &Case) -> Result<()> {
    let entries = tab.events(|event| match event {
        Event::RuntimeExceptionThrown(_)
        | Event::RuntimeConsoleAPICalled(_)
        | Event::LogEntryAdded(_) => Some(format!("{event:?}")),
        _ => None,
    });
    ensure!(entries.is_empty(), "{}", entries.join("\n"));
    Ok(())
}

fn loads_nothing_else(tab: &mut Tab, _: &Case) -> Result<()> {
    let mut urls = tab.events(|event| match event {
        Event::NetworkRequestWillBeSent(sent) => Some(sent.params.request.url.clone()),
        _ => None,
    });
    urls.retain(|url| !url.starts_with("data:"));
    ensure!(urls.len() == 1, "the requests are {urls:?}, not just the page");
    Ok(())
}

//! One page, with a screen and a mouse.

use std::ffi::OsStr;
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use base64::prelude::{BASE64_STANDARD, Engine};
use headless_chrome::protocol::cdp::types::{Event, Method};
use headless_chrome::protocol::cdp::{Emulation, Input, Network, Page, Runtime};
use headless_chrome::{Browser, LaunchOptions};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use url::Url;

use crate::workspace;

pub(super) const PATIENCE: Duration = Duration::from_secs(120);

/// Resolves once the page has drawn what it was about to. A timeline that never comes alive is left to the checks.
pub(super) const SETTLED: &str = "(async () => {
    const frame = () => new Promise(requestAnimationFrame);
    for (let tries = 0; tries < 300 && document.querySelector('#timeline:not([data-view])'); tries++) await frame();
    await frame();
    await frame();
})()";

/// The protocol's bits for keys that are held down.
pub(super) const CTRL: u8 = 2;
pub(super) const SHIFT: u8 = 8;

#[derive(Clone, Copy)]
pub(super) struct Screen {
    pub width: u32,
    scheme: &'static str,
}

impl Screen {
    pub(super) const WIDE: Self = Self { width: 1100, scheme: "light" };
    pub(super) const DARK: Self = Self { scheme: "dark", ..Self::WIDE };
    pub(super) const NARROW: Self = Self { width: 360, ..Self::WIDE };
}

pub(super) type Point = (f64, f64);

/// Where an element is on the screen.
#[derive(Clone, Copy, serde::Deserialize)]
pub(super) struct Area {
    x: f64,
    y: f64,
    width: f64,
    pub height: f64,
}

impl Area {
    /// The point at these shares of its width and height.
    pub(super) fn at(self, across: f64, down: f64) -> Point {
        (self.x + across * self.width, self.y + down * self.height)
    }
}

pub(super) struct Tab {
    tab: Arc<headless_chrome::Tab>,
    events: Arc<Mutex<Vec<Event>>>,
    /// Dropping it closes the tab.
    _browser: Browser,
}

impl Tab {
    /// Starts `program`, or else the browser on `PATH`.
    pub(super) fn new(program: Option<PathBuf>) -> Result<Self> {
        let flags = ["--hide-scrollbars", "--disable-quic", "--disable-component-update"];
        let browser = Browser::new(LaunchOptions {
            path: program,
            args: flags.map(OsStr::new).into(),
            // Chromium's sandbox refuses to run as root.
            sandbox: workspace::output(Command::new("id").arg("-u"))?.trim() != "0",
            idle_browser_timeout: PATIENCE,
            ..LaunchOptions::default()
        })
        .context("no browser starts; install chromium, or name one with --chromium or $CHROMIUM")?;
        let (tab, events) = (browser.new_tab()?, Arc::new(Mutex::new(Vec::new())));
        let log = Arc::clone(&events);
        tab.set_default_timeout(PATIENCE).enable_runtime()?.enable_log()?.add_event_listener(
            Arc::new(move |event: &Event| log.lock().unwrap().push(event.clone())),
        )?;
        let tab = Self { tab, events, _browser: browser };
        tab.call::<Network::Enable>(json!({}))?;
        Ok(tab)
    }

    /// Most methods have a dozen optional parameters, which JSON can leave out.
    fn call<M>(&self, parameters: Value) -> Result<M::ReturnObject>
    where
        M: Method + Serialize + DeserializeOwned + Debug,
    {
        self.tab.call_method(serde_json::from_value::<M>(parameters)?)
    }

    /// Loads the file at the absolute path `page`, and forgets earlier events.
    pub(super) fn open(&mut self, page: &Path, screen: Screen) -> Result<()> {
        self.events.lock().unwrap().clear();
        self.resize(screen)?;
        let url = Url::from_file_path(page).map_err(|()| anyhow!("{page:?} is not absolute"))?;
        self.tab.navigate_to(url.as_str())?.wait_until_navigated()?;
        self.settle()
    }

    pub(super) fn resize(&mut self, screen: Screen) -> Result<()> {
        let scheme = json!({ "name": "prefers-color-scheme", "value": screen.scheme });
        self.call::<Emulation::SetEmulatedMedia>(json!({ "features": [scheme] }))?;
        let metrics = json!({ "width": screen.width, "height": 900, "deviceScaleFactor": 1, "mobile": false });
        self.call::<Emulation::SetDeviceMetricsOverride>(metrics)?;
        self.settle()
    }

    fn settle(&mut self) -> Result<()> {
        self.evaluate(SETTLED)
    }

    /// What `pick` takes from the events since the page was opened.
    pub(super) fn events(&self, pick: impl Fn(&Event) -> Option<String>) -> Vec<String> {
        self.events.lock().unwrap().iter().filter_map(pick).collect()
    }

    pub(super) fn evaluate<T: DeserializeOwned>(&mut self, script: &str) -> Result<T> {
        let parameters =
            json!({ "expression": script, "awaitPromise": true, "returnByValue": true });
        let answer = self.call::<Runtime::Evaluate>(parameters)?;
        if let Some(details) = answer.exception_details {
            bail!("{script} threw {:?}", details.exception.and_then(|it| it.description));
        }
        Ok(serde_json::from_value(answer.result.value.unwrap_or_default())?)
    }

    pub(super) fn has(&mut self, selector: &str) -> Result<bool> {
        self.evaluate(&format!("document.querySelector({selector:?}) !== null"))
    }

    /// Scrolls to the first element that `selector` matches.
    pub(super) fn find(&mut self, selector: &str) -> Result<Area> {
        let element = format!("document.querySelector({selector:?})");
        self.evaluate::<()>(&format!("void {element}.scrollIntoView({{ block: 'center' }})"))?;
        self.settle()?;
        self.evaluate(&format!("{element}.getBoundingClientRect().toJSON()"))
    }

    fn mouse(&mut self, kind: &str, (x, y): Point, mut event: Value) -> Result<()> {
        (event["type"], event["x"], event["y"]) = (kind.into(), x.into(), y.into());
        self.call::<Input::DispatchMouseEvent>(event)?;
        self.settle()
    }

    /// Moves the mouse, and returns the tooltip's text if it shows.
    pub(super) fn hover(&mut self, point: Point) -> Result<Option<String>> {
        self.mouse("mouseMoved", point, json!({}))?;
        self.tip()
    }

    /// The tooltip's text, if it shows.
    pub(super) fn tip(&mut self) -> Result<Option<String>> {
        self.evaluate("[...document.querySelectorAll('#tip')].find((tip) => tip.checkVisibility())?.textContent")
    }

    pub(super) fn drag(&mut self, from: Point, to: Point, keys: u8) -> Result<()> {
        let held = json!({ "button": "left", "buttons": 1, "clickCount": 1, "modifiers": keys });
        let steps = [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)];
        steps.into_iter().try_for_each(|(kind, point)| self.mouse(kind, point, held.clone()))
    }

    /// Puts two fingers down `from` pixels to each side of a point, and moves them `to` so many.
    pub(super) fn pinch(&mut self, (x, y): Point, from: f64, to: f64) -> Result<()> {
        let fingers = |apart: f64| json!([{ "x": x - apart, "y": y, "id": 0 }, { "x": x + apart, "y": y, "id": 1 }]);
        for (kind, points) in
            [("touchStart", fingers(from)), ("touchMove", fingers(to)), ("touchEnd", json!([]))]
        {
            self.call::<Input::DispatchTouchEvent>(json!({ "type": kind, "touchPoints": points }))?;
            self.settle()?;
        }
        Ok(())
    }

    pub(super) fn press(&mut self, key: &str) -> Result<()> {
        for kind in ["keyDown", "keyUp"] {
            self.call::<Input::DispatchKeyEvent>(json!({ "type": kind, "key": key }))?;
        }
        self.settle()
    }

    pub(super) fn click(&mut self, selector: &str) -> Result<()> {
        let middle = self.find(selector)?.at(0.5, 0.5);
        self.drag(middle, middle, 0)
    }

    pub(super) fn scroll(&mut self, point: Point, pixels: f64, keys: u8) -> Result<()> {
        self.mouse("mouseWheel", point, json!({ "deltaX": 0, "deltaY": pixels, "modifiers": keys }))
    }

    /// Saves a picture of all of the element that `selector` matches.
    pub(super) fn save_screenshot(&mut self, file: &Path, selector: &str) -> Result<()> {
        let script = format!(
            "scrollTo(0, 0), document.querySelector({selector:?}).getBoundingClientRect().toJSON()"
        );
        let Area { x, y, width, height } = self.evaluate(&script)?;
        let clip = json!({ "x": x, "y": y, "width": width, "height": height, "scale": 1 });
        let shot = json!({ "clip": clip, "captureBeyondViewport": true });
        let picture = BASE64_STANDARD.decode(self.call::<Page::CaptureScreenshot>(shot)?.data)?;
        fs::write(file, picture).with_context(|| format!("cannot write {}", file.display()))
    }
}

//! One page, with a screen and a mouse.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail};
use base64::prelude::{BASE64_STANDARD, Engine};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::chromium::Chromium;

/// Resolves once the page has drawn what it was about to. A timeline that never comes alive is left to the checks.
const SETTLED: &str = "(async () => {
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
    width: u32,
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
    height: f64,
}

impl Area {
    /// The point at these shares of its width and height.
    pub(super) fn at(self, across: f64, down: f64) -> Point {
        (self.x + across * self.width, self.y + down * self.height)
    }
}

pub(super) struct Tab {
    browser: Chromium,
    session: String,
}

impl Tab {
    pub(super) fn new(mut browser: Chromium) -> Result<Self> {
        let target = browser.call(None, "Target.createTarget", json!({ "url": "about:blank" }))?;
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        let attached = browser.call(None, "Target.attachToTarget", attach)?;
        let session = attached["sessionId"].as_str().context("no session")?.to_owned();
        let mut tab = Self { browser, session };
        for domain in ["Page", "Runtime", "Log", "Network"] {
            tab.call(&format!("{domain}.enable"), json!({}))?;
        }
        Ok(tab)
    }

    fn call(&mut self, method: &str, parameters: Value) -> Result<Value> {
        self.browser.call(Some(&self.session), method, parameters)
    }

    /// Loads the file at the absolute path `page`, and forgets earlier events.
    pub(super) fn open(&mut self, page: &Path, screen: Screen) -> Result<()> {
        self.browser.events.clear();
        let scheme =
            json!({ "features": [{ "name": "prefers-color-scheme", "value": screen.scheme }] });
        self.call("Emulation.setEmulatedMedia", scheme)?;
        self.resize(screen)?;
        let path =
            page.to_string_lossy().replace('%', "%25").replace('#', "%23").replace('?', "%3F");
        self.call("Page.navigate", json!({ "url": format!("file://{path}") }))?;
        self.browser.wait_for("Page.loadEventFired")?;
        self.settle()
    }

    pub(super) fn resize(&mut self, screen: Screen) -> Result<()> {
        let metrics = json!({ "width": screen.width, "height": 900, "deviceScaleFactor": 1, "mobile": false });
        self.call("Emulation.setDeviceMetricsOverride", metrics)?;
        self.settle()
    }

    fn settle(&mut self) -> Result<()> {
        self.evaluate(SETTLED)
    }

    /// The parameters of each event with this name, since the page was opened.
    pub(super) fn events(&self, name: &str) -> impl Iterator<Item = &Value> {
        self.browser
            .events
            .iter()
            .filter(move |event| event["method"] == name)
            .map(|event| &event["params"])
    }

    pub(super) fn evaluate<T: DeserializeOwned>(&mut self, script: &str) -> Result<T> {
        let parameters =
            json!({ "expression": script, "awaitPromise": true, "returnByValue": true });
        let mut answer = self.call("Runtime.evaluate", parameters)?;
        if let Some(details) = answer.get("exceptionDetails") {
            bail!("{script} threw {}", details["exception"]["description"]);
        }
        Ok(serde_json::from_value(answer["result"]["value"].take())?)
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
        self.call("Input.dispatchMouseEvent", event)?;
        self.settle()
    }

    /// Moves the mouse, and returns the tooltip's text if it shows.
    pub(super) fn hover(&mut self, point: Point) -> Result<Option<String>> {
        self.mouse("mouseMoved", point, json!({}))?;
        self.evaluate("[...document.querySelectorAll('#tip')].find((tip) => tip.checkVisibility())?.textContent")
    }

    pub(super) fn drag(&mut self, from: Point, to: Point, keys: u8) -> Result<()> {
        let held = json!({ "button": "left", "buttons": 1, "clickCount": 1, "modifiers": keys });
        let steps = [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)];
        steps.into_iter().try_for_each(|(kind, point)| self.mouse(kind, point, held.clone()))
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
        let shot = self.call(
            "Page.captureScreenshot",
            json!({ "clip": clip, "captureBeyondViewport": true }),
        )?;
        let picture = BASE64_STANDARD.decode(shot["data"].as_str().context("no picture")?)?;
        fs::write(file, picture).with_context(|| format!("cannot write {}", file.display()))
    }
}

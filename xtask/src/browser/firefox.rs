//! Firefox as a phone in the dark theme, driven by its own protocol, Marionette.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::{Value, json};
use tempfile::TempDir;
use url::Url;

use super::checks::{DARK_FAULTS, OVERFLOWS, PHONE_FAULTS};
use super::tab::{PATIENCE, SETTLED, Screen};

/// Any free port, the dark theme, and scroll bars that take no room.
const PREFERENCES: [(&str, u8); 3] = [
    ("marionette.port", 0),
    ("layout.css.prefers-color-scheme.content-override", 0),
    ("ui.useOverlayScrollbars", 1),
];
const POLL: Duration = Duration::from_millis(100);

pub(super) struct Firefox {
    connection: BufReader<TcpStream>,
    _process: Process,
    profile: TempDir,
}

/// It ends with this.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

impl Firefox {
    pub(super) fn start(program: &Path) -> Result<Self> {
        let profile = tempfile::tempdir()?;
        let lines = PREFERENCES.map(|(name, value)| format!("user_pref({name:?}, {value});\n"));
        fs::write(profile.path().join("user.js"), lines.concat())?;
        let mut command = Command::new(program);
        command
            .args(["--headless", "--marionette", "--no-remote", "--profile"])
            .arg(profile.path());
        command.env("HOME", profile.path()).stdout(Stdio::null()).stderr(Stdio::null());
        let process =
            Process(command.spawn().context(
                "Firefox does not start; install firefox-esr, or name it with --firefox",
            )?);
        let port = (0..PATIENCE.div_duration_f64(POLL) as u32).find_map(|_| {
            sleep(POLL);
            fs::read_to_string(profile.path().join("MarionetteActivePort"))
                .ok()?
                .trim()
                .parse()
                .ok()
        });
        let stream =
            TcpStream::connect((Ipv4Addr::LOCALHOST, port.context("Firefox opens no port")?))?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let mut firefox = Self { connection: BufReader::new(stream), _process: process, profile };
        let _greeting = firefox.receive()?;
        firefox.call("NewSession", json!({}))?;
        Ok(firefox)
    }

    /// What is wrong with the file at the absolute path `page`.
    pub(super) fn faults_of(&mut self, page: &Path) -> Result<Vec<String>> {
        let url = |path: &Path| {
            Url::from_file_path(path).map_err(|()| anyhow!("{path:?} is not absolute"))
        };
        // A window cannot be as narrow as a phone, but a frame can.
        let (phone, width) = (self.profile.path().join("phone.html"), Screen::NARROW.width);
        let source = url(page)?.as_str().replace('&', "&amp;");
        fs::write(
            &phone,
            format!(
                r#"<!doctype html><iframe src="{source}" width="{width}" height="700"></iframe>"#
            ),
        )?;
        self.call("Navigate", json!({ "url": url(&phone)?.as_str() }))?;
        self.call("SwitchToFrame", json!({ "id": 0 }))?;
        self.evaluate(SETTLED)?;
        ensure!(
            self.evaluate("document.querySelector('main') && innerWidth")? == width,
            "the page did not open"
        );
        let mut faults = Vec::new();
        for script in [OVERFLOWS, PHONE_FAULTS, DARK_FAULTS] {
            faults.extend(serde_json::from_value::<Vec<String>>(self.evaluate(script)?)?);
        }
        Ok(faults)
    }

    fn evaluate(&mut self, script: &str) -> Result<Value> {
        let script = format!("return (\n{}\n)", script.trim_end().trim_end_matches(';'));
        Ok(self.call("ExecuteScript", json!({ "script": script }))?["value"].take())
    }

    fn call(&mut self, command: &str, parameters: Value) -> Result<Value> {
        let request = json!([0, 1, format!("WebDriver:{command}"), parameters]).to_string();
        self.connection.get_mut().write_all(format!("{}:{request}", request.len()).as_bytes())?;
        let (_kind, _id, error, result): (u8, u32, Value, Value) =
            serde_json::from_value(self.receive()?)?;
        ensure!(error.is_null(), "Firefox refuses {command}: {}", error["message"]);
        Ok(result)
    }

    /// A message is its length in bytes, a colon, and JSON.
    fn receive(&mut self) -> Result<Value> {
        let mut length = Vec::new();
        self.connection.read_until(b':', &mut length)?;
        let length =
            str::from_utf8(&length)?.trim_end_matches(':').parse().context("Firefox has ended")?;
        Ok(serde_json::from_reader(self.connection.by_ref().take(length))?)
    }
}

//! Chromium as a child process, spoken to in the DevTools protocol over a pipe.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, thread};

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

const PATIENCE: Duration = Duration::from_secs(120);

/// Chromium reads descriptor 3 and writes descriptor 4, which a shell can set up without `unsafe`.
const LAUNCHER: &str = r#"
[ "$(id -u)" = 0 ] && set -- "$@" --no-sandbox
exec "$@" 3<&0 4>&1 </dev/null 1>&2
"#;

const FLAGS: [&str; 10] = [
    "--headless",
    "--remote-debugging-pipe",
    "--hide-scrollbars",
    "--no-first-run",
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
];

pub(super) fn find() -> Result<PathBuf> {
    let directories: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let mut on_path = ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .flat_map(|name| directories.iter().map(move |directory| directory.join(name)));
    env::var_os("CHROMIUM").map(PathBuf::from).or_else(|| on_path.find(|path| path.is_file())).context(
        "no browser on PATH; install one (apt-get install chromium), or name it with --chromium or $CHROMIUM",
    )
}

pub(super) struct Chromium {
    process: Child,
    commands: ChildStdin,
    messages: Receiver<Value>,
    log: PathBuf,
    last_id: u64,
    /// What the browser has announced, unasked.
    pub events: Vec<Value>,
}

impl Chromium {
    /// Starts `program` with a new profile in the directory `profile`.
    pub(super) fn start(program: &Path, profile: &Path) -> Result<Self> {
        let log = profile.with_extension("log");
        let mut process = Command::new("sh")
            .args(["-c", LAUNCHER, "sh"])
            .arg(program)
            .args(FLAGS)
            .arg(format!("--user-data-dir={}", profile.display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(&log)?)
            .spawn()
            .context("cannot start sh, which launches the browser")?;
        let (commands, output) =
            process.stdin.take().zip(process.stdout.take()).context("no pipes")?;
        let (sender, messages) = mpsc::channel();
        thread::spawn(move || {
            let texts = BufReader::new(output).split(0).map_while(Result::ok);
            texts
                .filter_map(|text| serde_json::from_slice(&text).ok())
                .try_for_each(|message| sender.send(message))
        });
        Ok(Self { process, commands, messages, log, last_id: 0, events: Vec::new() })
    }

    /// Calls a method of the browser, or of the tab with this `session`, and waits for its result.
    pub(super) fn call(
        &mut self,
        session: Option<&str>,
        method: &str,
        parameters: Value,
    ) -> Result<Value> {
        self.last_id += 1;
        let mut command = json!({ "id": self.last_id, "method": method, "params": parameters });
        if let Some(session) = session {
            command["sessionId"] = session.into();
        }
        self.commands
            .write_all(format!("{command}\0").as_bytes())
            .with_context(|| self.silence())?;
        loop {
            let mut message = self.receive().with_context(|| format!("calling {method}"))?;
            if message["id"] != self.last_id {
                self.events.push(message);
            } else if let Some(error) = message.get("error") {
                bail!("{method} failed: {error}");
            } else {
                return Ok(message["result"].take());
            }
        }
    }

    /// Waits until `events` holds one with this name.
    pub(super) fn wait_for(&mut self, name: &str) -> Result<()> {
        while self.events.iter().all(|event| event["method"] != name) {
            self.events.push(self.receive().with_context(|| format!("waiting for {name}"))?);
        }
        Ok(())
    }

    fn receive(&self) -> Result<Value> {
        self.messages.recv_timeout(PATIENCE).with_context(|| self.silence())
    }

    fn silence(&self) -> String {
        format!(
            "the browser does not answer. It printed:\n{}",
            fs::read_to_string(&self.log).unwrap_or_default()
        )
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        // Asked to close, it takes its helper processes with it.
        if self.call(None, "Browser.close", json!({})).is_err() {
            self.process.kill().ok();
        }
        self.process.wait().ok();
    }
}

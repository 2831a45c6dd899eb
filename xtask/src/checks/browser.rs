//! Opens the preview page of a synthetic game in headless Chromium, and runs browser.js in it.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::modding::{Indexed, Mod};
use crate::support::run::{self, Extract, Running, output};

const FLAGS: [&str; 8] = [
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-logging=stderr",
    // Keeps the browser open until it is stopped, with no port involved.
    "--keep-alive-for-test",
];

pub fn run() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let edited = Mod::unpack(&Extract::build()?, &run::workspace().join("testdata/keen5"), "")?;
    Indexed::edit(&edited.of_kind("picture")[0], |image| image.paint(0, 0, 8, |_, _| 13))?;
    edited.set("states", "keen_walk_right_1", "tics", "70")?;
    let mut level = edited.level(0)?;
    level.put(0, (5, 6), 21);
    level.save()?;
    fs::create_dir(edited.root.join("patches"))?;
    fs::write(edited.root.join("patches/a.pat"), "%patch $900 1")?;
    edited.run("preview")?;
    let page = edited.root.join("preview/index.html");
    let script = format!("<script>{}</script></body>", include_str!("browser.js"));
    fs::write(&page, fs::read_to_string(&page)?.replace("</body>", &script))?;

    let mut chromium = Command::new("timeout");
    chromium.arg("120").arg(std::env::var_os("CHROMIUM").unwrap_or("chromium".into())).args(FLAGS);
    // Chromium refuses to start as root with its sandbox on.
    if output(Command::new("id").arg("-u"))?.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium
        .arg(format!("--user-data-dir={}", scratch.path().join("profile").display()))
        .arg(&page);
    let mut browser = Running(chromium.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?);
    let log =
        BufReader::new(browser.0.stderr.take().context("no pipe")?).lines().map_while(Result::ok);
    let verdict = log
        .into_iter()
        .find_map(|line| Some(line.split_once("VERDICT ")?.1.split('"').next()?.to_owned()));
    // `timeout` passes this signal on to the browser, which a plain kill would leave running.
    Command::new("kill").arg(browser.0.id().to_string()).status()?;
    browser.0.wait()?;
    let verdict = verdict.context("Chromium gave no verdict; is it installed?")?;
    ensure!(verdict.starts_with("ok"), "the preview page: {verdict}");
    println!("preview page: {verdict}");
    Ok(())
}

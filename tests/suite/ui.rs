//! The derive's errors and warnings, as rustc shows them. `SNAPSHOTS=overwrite` rewrites them.
//!
//! Each case is checked against the libraries that this suite was built with. trybuild would build
//! them all a second time.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs, io::Write};

use serde_json::Value;

/// The compiler whose wording the snapshots hold.
const COMPILER: &str = "rustc 1.95.";
/// The crates that a case may use, each with a type of its own that can be deserialized.
const CRATES: &[(&str, &str)] = &[
    ("chrono", "NaiveDate"),
    ("indexmap", "IndexSet<u8>"),
    ("rust_decimal", "Decimal"),
    ("secrecy", "SecretString"),
    ("serde", "de::IgnoredAny"),
    ("serde_json", "Value"),
    ("serde_with", "de::DeserializeAsWrap<u8, serde_with::Same>"),
    ("sqlx", "types::Json<u8>"),
    ("time", "Date"),
    ("toml", "Value"),
    ("url", "Url"),
    ("uuid", "Uuid"),
];

type Library = (&'static str, PathBuf);

fn rustc() -> Command {
    let mut command = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// Asks cargo where those crates are. After the README's test command it has nothing to build.
fn libraries() -> Vec<Library> {
    let output = Command::new(env!("CARGO"))
        .args(["test", "--workspace", "--all-features", "--no-run", "--message-format=json"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let messages: Vec<Value> = messages.map(Result::unwrap).collect();
    let builds = |name: &'static str| -> Vec<Library> {
        let is_build = |it: &&Value| it["target"]["name"] == name && it["profile"]["test"] == false;
        let files = messages.iter().filter(is_build).filter_map(|it| it["filenames"][0].as_str());
        files.map(|file| (name, file.into())).collect()
    };
    let core = builds("patch_core").remove(0);
    // A crate that macros use too is built twice. The right build has the serde that patch-core has.
    let found = CRATES.iter().map(|(name, sample)| {
        let (builds, probe) = (builds(name), Path::new(env!("CARGO_TARGET_TMPDIR")).join("probe.rs"));
        let source = format!("use patch_core::__private::serde::de::DeserializeOwned; fn _fits() where {name}::{sample}: DeserializeOwned {{}} fn main() {{}}");
        fs::write(&probe, source).unwrap();
        let fits = |build: &&Library| builds.len() == 1 || check(&probe, &[core.clone(), (*build).clone()]).status.success();
        builds.iter().find(fits).unwrap().clone()
    });
    found.chain([core.clone()]).collect()
}

fn check(file: &Path, libraries: &[Library]) -> Output {
    let mut command = rustc();
    command.arg(file).args(["--edition=2024", "--emit=metadata", "--error-format=json"]);
    // In a narrower message, rustc would shorten a long type and name a file that has all of it.
    command.args(["--diagnostic-width=1000", "--out-dir", env!("CARGO_TARGET_TMPDIR")]);
    for (name, path) in libraries {
        command.arg(format!("--extern={name}={}", path.display()));
        command.arg(format!("-Ldependency={}", path.parent().unwrap().display()));
    }
    command.output().unwrap()
}

/// What rustc says of `case`, without the parts that quote other files.
fn diagnostics(case: &Path, libraries: &[Library]) -> String {
    let output = check(case, libraries);
    let messages = serde_json::Deserializer::from_slice(&output.stderr).into_iter::<Value>();
    let mut text: String = messages.map(|message| summary(&message.unwrap(), case)).collect();
    text.push_str(if output.status.success() { "compiles\n" } else { "does not compile\n" });
    text
}

/// One message: its text, the code that it points at, and its notes.
fn summary(message: &Value, case: &Path) -> String {
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let spans = list(&message["spans"]);
    let Some(span) = spans.iter().find(|span| span["is_primary"] == true) else {
        return String::new();
    };
    let mut lines = vec![format!("{}: {}", text(&message["level"]), text(&message["message"]))];
    // A message from inside a macro of the standard library has the case further up its backtrace.
    let mut backtrace = std::iter::successors(Some(span), |span| span["expansion"].get("span"));
    if let Some(span) = backtrace.find(|span| Path::new(&text(&span["file_name"])) == case) {
        let code = text(&span["text"][0]["text"]);
        lines.push(format!("  {}:{}: {}", span["line_start"], span["column_start"], code.trim()));
    }
    lines.extend(span["label"].as_str().map(|label| format!("  label: {label}")));
    let notes = list(&message["children"]).into_iter();
    let notes = notes.filter(|note| note["level"] == "note" && list(&note["spans"]).is_empty());
    lines.extend(notes.map(|note| format!("  note: {}", text(&note["message"]))));
    lines.join("\n") + "\n\n"
}

#[test]
fn each_misuse_gets_one_message_that_names_the_fix() {
    let version = String::from_utf8(rustc().arg("--version").output().unwrap().stdout).unwrap();
    if !version.starts_with(COMPILER) {
        // Written past the test harness, which would hide `eprintln!` in a test that passes.
        let notice = format!("skipped the error snapshots: they follow {COMPILER}x, not {version}");
        return std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    let (libraries, mut checked, mut stale) = (libraries(), 0, Vec::new());
    for entry in fs::read_dir("ui").unwrap() {
        let case = entry.unwrap().path();
        if case.extension().is_some_and(|extension| extension == "rs") {
            let (actual, snapshot) =
                (diagnostics(&case, &libraries), case.with_extension("stderr"));
            if env::var("SNAPSHOTS").is_ok_and(|mode| mode == "overwrite") {
                fs::write(&snapshot, &actual).unwrap();
            }
            if fs::read_to_string(&snapshot).ok().as_ref() != Some(&actual) {
                stale.push(format!("{} is now:\n{actual}", snapshot.display()));
            }
            checked += 1;
        }
    }
    assert!(checked > 0 && stale.is_empty(), "{}", stale.join("\n"));
}

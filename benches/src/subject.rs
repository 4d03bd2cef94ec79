//! A scratch crate whose build is measured.

use std::{fs, path::PathBuf, process::Command, time::Instant};

use crate::root;

/// The crate, in a folder of its own.
pub struct Subject(PathBuf);

impl Subject {
    /// Writes the crate. It has `serde_json` and `dependencies`, at the repository's versions.
    ///
    /// # Panics
    ///
    /// If the folder cannot be written.
    #[must_use]
    pub fn new(folder: PathBuf, dependencies: &str) -> Self {
        let package = "[package]\nname = 'subject'\nedition = '2024'\n[workspace]\n[dependencies]\nserde_json = '1'";
        fs::create_dir_all(folder.join("src")).unwrap();
        fs::write(folder.join("Cargo.toml"), format!("{package}\n{dependencies}\n")).unwrap();
        fs::copy(root().join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
        Self(folder)
    }

    /// The dependency on this repository's patch-core.
    #[must_use]
    pub fn patch_core() -> String {
        format!("patch-core = {{ path = '{}' }}", root().join("patch-core").display())
    }

    /// Sets its source, so that the next build compiles it again.
    ///
    /// # Panics
    ///
    /// If the folder cannot be written.
    pub fn write(&self, main: &str) {
        fs::write(self.0.join("src/main.rs"), main).unwrap();
    }

    /// Runs cargo, and returns the seconds it took and what it printed.
    ///
    /// # Panics
    ///
    /// If cargo fails.
    #[allow(clippy::must_use_candidate, reason = "it is also run for its effect")]
    pub fn cargo(&self, arguments: &str) -> (f64, String) {
        let mut command = Command::new(env!("CARGO"));
        command.args(arguments.split(' ')).arg("--quiet").current_dir(&self.0);
        let start = Instant::now();
        let output = command
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_TARGET_DIR", "target")
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout).into())
    }

    /// The seconds of one debug build with the dependencies built.
    #[must_use]
    pub fn rebuild(&self) -> f64 {
        self.cargo("clean --package subject");
        self.cargo("build").0
    }

    /// The bytes of a stripped release binary.
    ///
    /// # Panics
    ///
    /// If it cannot be built.
    #[must_use]
    pub fn release_size(&self) -> u64 {
        self.cargo("build --release --config profile.release.strip=true");
        fs::metadata(self.0.join("target/release/subject")).unwrap().len()
    }
}

//! Reading a patch from environment variables.
//!
//! This file only picks the variables that belong to the program. The parent module reads them, as
//! it reads pairs.

use alloc::{string::String, vec::Vec};
use std::ffi::OsStr;

use serde::de::DeserializeOwned;

use super::{Setting, Source};
use crate::{Error, PatchOps};

/// Reads a patch from the environment variables that have a prefix.
///
/// `APP_POOL__MAX_IDLE` sets `pool.max-idle`: levels are split by `__`, and a field is found in any
/// letter case and naming style. The field's type decides how the text is read.
/// [The manual](crate::manual::text) has all the rules.
///
/// ```
/// use patch_core::{Env, Partial};
///
/// #[derive(Partial)]
/// #[serde(rename_all = "kebab-case")]
/// struct Settings {
///     allowed_hosts: Vec<String>,
/// }
///
/// let variables = [("APP_ALLOWED_HOSTS", "a,b"), ("APP_CONFIG", "app.toml"), ("HOME", "/")];
/// let patch: SettingsPatch = Env::prefixed("APP_").ignore("APP_CONFIG").read_from(variables)?;
/// assert_eq!(patch.allowed_hosts.unwrap_or_default(), ["a", "b"]);
/// # Ok::<(), patch_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Env {
    prefix: String,
    ignored: Vec<String>,
}

impl Env {
    /// Selects the variables whose names start with `prefix`, in any letter case.
    #[must_use]
    pub fn prefixed(prefix: impl Into<String>) -> Self {
        Self { prefix: prefix.into(), ignored: Vec::new() }
    }

    /// Skips a variable that has the prefix but is not a setting, and would otherwise be an error. `name`
    /// includes the prefix, as in `APP_CONFIG`.
    #[must_use]
    pub fn ignore(mut self, name: impl Into<String>) -> Self {
        self.ignored.push(name.into());
        self
    }

    /// Reads the environment of this process, in the order of the variables' names.
    ///
    /// ```
    /// use patch_core::{Env, Partial};
    ///
    /// #[derive(Partial)]
    /// struct Settings {
    ///     port: u16,
    /// }
    ///
    /// // `MY_SERVER_PORT=9000` overrides the port. Without that variable, the patch is empty.
    /// let mut settings = Settings { port: 80 };
    /// settings.apply(Env::prefixed("MY_SERVER_").read()?)?;
    /// # Ok::<(), patch_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`read_from`](Self::read_from).
    pub fn read<P: PatchOps + DeserializeOwned>(&self) -> Result<P, Error> {
        let mut variables: Vec<_> = std::env::vars_os().collect();
        variables.sort();
        self.read_from(variables)
    }

    /// Reads the given pairs of a name and a text, as if they were the environment.
    ///
    /// # Errors
    ///
    /// The error lists up to 100 variables that have the prefix and name no field, have a value that
    /// the field refuses, or are not UTF-8. Each message ends with the variable's name.
    pub fn read_from<P: PatchOps + DeserializeOwned>(
        &self,
        variables: impl IntoIterator<Item = (impl AsRef<OsStr>, impl AsRef<OsStr>)>,
    ) -> Result<P, Error> {
        let variables = variables.into_iter();
        let settings = variables.filter_map(|(name, text)| self.take(name.as_ref(), text.as_ref()));
        super::read(settings, Source::Variables(self.prefix.len()))
    }

    /// The variable as a setting. `None` if it lacks the prefix or is ignored.
    fn take(&self, name: &OsStr, text: &OsStr) -> Option<Setting> {
        let readable = name.to_string_lossy();
        let is_ours = readable.get(..self.prefix.len())?.eq_ignore_ascii_case(&self.prefix)
            && !self.ignored.iter().any(|ignored| name.eq_ignore_ascii_case(ignored));
        is_ours.then(|| Setting {
            is_garbled: name.to_str().is_none() || text.to_str().is_none(),
            ..Setting::new(&readable, &text.to_string_lossy())
        })
    }
}

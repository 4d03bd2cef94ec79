//! Configuration from several sources.

use alloc::{format, string::String, vec::Vec};
use core::fmt;

use crate::merge::{Merge, attempt};
use crate::shape::{Changes, Pointers, Report};
use crate::validate::verify;
use crate::{Error, Partial, Violation, ViolationKind};

/// Named patches, each of which overrides those before it, on top of the model's serde defaults.
///
/// ```
/// use patch_core::{Layers, Partial};
///
/// #[derive(Partial)]
/// struct Config {
///     host: String,
///     port: u16,
/// }
///
/// let layers = Layers::<Config>::new()
///     .with("file", ConfigPatch::default().with_host("localhost").with_port(80))
///     .with("env", ConfigPatch::default().with_port(9000));
/// assert_eq!(layers.build()?.port, 9000);
/// assert_eq!(layers.origin("/host"), Some("file"));
/// # Ok::<(), patch_core::Error>(())
/// ```
pub struct Layers<T: Partial> {
    layers: Vec<Layer<T::Patch>>,
}

#[derive(Clone)]
struct Layer<P> {
    name: String,
    patch: P,
    sets: Changes,
}

impl<T: Partial> Layers<T> {
    /// No layers, and so only the defaults.
    #[must_use]
    pub fn new() -> Self {
        Self { layers: Vec::new() }
    }

    /// Adds a layer on top.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, patch: T::Patch) -> Self {
        let mut sets = Pointers::default();
        sets.skips_empty = true;
        T::Strategy::paths(&patch, &Report::new().root(), &mut sets);
        self.layers.push(Layer { name: name.into(), patch, sets: Changes::new(sets.into_list()) });
        self
    }

    /// The name of the last layer that set or cleared the value at `pointer`, or anything in it.
    /// `None` means that it has its default. A list counts as one value.
    #[must_use]
    pub fn origin(&self, pointer: &str) -> Option<&str> {
        self.layers
            .iter()
            .rfind(|layer| layer.sets.contains(pointer))
            .map(|layer| layer.name.as_str())
    }

    /// Merges the layers onto the defaults, at every depth, and validates the result alone.
    ///
    /// # Errors
    ///
    /// Every field that has neither a value nor a default, or else what the validators refuse. The
    /// message of a bad value names its layer.
    pub fn build(&self) -> Result<T, Error>
    where
        T::Patch: Clone,
    {
        let report = Report::layering();
        let patches = self.layers.iter().map(|layer| layer.patch.clone());
        let patch = patches.reduce(|mut first, later| {
            T::Strategy::then(&mut first, later, &report.root());
            first
        });
        let built =
            attempt::build::<T::Strategy>(patch.unwrap_or_default(), report).and_then(|model| {
                let report = Report::new();
                verify(&model, &report.root());
                report.finish().map(|()| model)
            });
        built.map_err(|error| {
            Error::many(error.violations().iter().map(|it| self.with_origin(it)).collect())
        })
    }

    fn with_origin(&self, violation: &Violation) -> Violation {
        let (kind, pointer) = (violation.kind(), violation.pointer());
        match self.origin(pointer).filter(|_| kind != ViolationKind::MissingField) {
            Some(layer) => Violation::new(
                kind,
                pointer.into(),
                format!("{} (set by `{layer}`)", violation.message()),
            ),
            None => violation.clone(),
        }
    }
}

impl<T: Partial> Default for Layers<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Partial<Patch: Clone>> Clone for Layers<T> {
    fn clone(&self) -> Self {
        Self { layers: self.layers.clone() }
    }
}

impl<T: Partial<Patch: fmt::Debug>> fmt::Debug for Layers<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_map()
            .entries(self.layers.iter().map(|layer| (&layer.name, &layer.patch)))
            .finish()
    }
}

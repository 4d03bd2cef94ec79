//! Finds the key of an object that one level of a setting's name refers to. In the variable
//! `APP_POOL__MAX_IDLE`, the levels are `POOL` and `MAX_IDLE`.
//!
//! A name given to `from_pairs` must use each key exactly as it is in JSON. An environment variable
//! may use any letter case and naming style, so `MAX_IDLE` means `max-idle` or `maxIdle`. A level that
//! matches no field stays as it was typed: it is the key of a map, or the patch refuses it as it would
//! in JSON.

use alloc::{format, string::String, vec::Vec};

use super::Source;
use crate::shape::{FlattenedKeys, Form, KeyOwner, Outline, Variant, Variants};
use crate::wire::MAX_DEPTH;

/// Gives the text that is set for a key of the object, such as the tag of an enum.
type TextAt<'a> = dyn Fn(&str) -> Option<&'a str> + 'a;

/// Ways to compare a level with a key, from the strictest to the most tolerant.
const COMPARISONS: [fn(&str, &str) -> bool; 3] = [
    |level, key| level == key,
    |level, key| folded(level).eq(folded(key)),
    |level, key| folded(level).filter(|it| *it != '_').eq(folded(key).filter(|it| *it != '_')),
];

/// The letters of `name` in lower case, with `_` for whatever stands between its words.
fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().flat_map(char::to_lowercase).map(|it| if "-. ".contains(it) { '_' } else { it })
}

impl Source {
    fn comparisons(self) -> &'static [fn(&str, &str) -> bool] {
        if self == Self::Pairs { &COMPARISONS[..1] } else { &COMPARISONS }
    }

    /// Whether `level` can mean `key`.
    pub(super) fn means(self, level: &str, key: &str) -> bool {
        self.comparisons().iter().any(|same| same(level, key))
    }
}

/// The keys of one object.
pub(super) struct Keys {
    /// The names of its fields, tags and variants.
    known: Vec<KnownName>,
    /// How the value of any other key is merged. `None` if other keys must be refused here.
    others: Option<Outline>,
}

/// One name that a field or a variant is read by.
struct KnownName {
    name: &'static str,
    /// The key that the patch is given for this name. For an alias, it is the field's main name.
    key: &'static str,
    outline: Outline,
}

impl Keys {
    /// The fields or variants of a type that is replaced whole. Any other key is refused here,
    /// since that type may ignore it, and a mistyped name would then silently reset a field.
    pub(super) fn only(names: &'static [&'static str]) -> Self {
        let known = names.iter().map(|name| KnownName { name, key: name, outline: Outline::Whole });
        Self { known: known.collect(), others: None }
    }

    /// The keys of a patch or a map.
    pub(super) fn of(outline: Outline, text_at: &TextAt<'_>) -> Self {
        let mut keys = Self { known: Vec::new(), others: Some(Outline::Whole) };
        keys.add(outline, text_at);
        keys
    }

    /// Adds the keys of the object itself, or of a value that is flattened into it.
    fn add(&mut self, outline: Outline, text_at: &TextAt<'_>) {
        // Two variants may each have a field of one name, so only the variant that the tag names is
        // added. Without a tag all are, and the patch reports that the tag is missing.
        let named = |variants: &'static Variants| {
            let named = variants.tag().and_then(|tag| variants.find(text_at(tag)?));
            named.map_or(variants.list, |index| &variants.list[index..=index])
        };
        match without_newtypes(outline) {
            Outline::Model(shape) => {
                shape.walk_keys(&named, &mut |owner| self.add_owner(owner, text_at));
            }
            Outline::Entries { value, .. } => self.others = Some(value()),
            json @ Outline::Json(_) => self.others = Some(json),
            _ => {}
        }
    }

    /// Adds the names of `owner`. Those of a read-only field are added too, so that the patch refuses
    /// `APP_ID` as read-only and not as unknown.
    fn add_owner(&mut self, owner: KeyOwner<'_>, text_at: &TextAt<'_>) {
        match owner {
            KeyOwner::Field(field, _) | KeyOwner::Rest(field) | KeyOwner::Withheld(field) => {
                let outline = field.merged.map_or(Outline::Whole, |outline| outline());
                match field.flattened {
                    None => self.add_names(field.name, field.aliases, outline),
                    Some(FlattenedKeys::Struct(shape)) => self.add(Outline::Model(shape), text_at),
                    Some(_) => self.add(outline, text_at),
                }
            }
            KeyOwner::Tag(tag) => self.add_names(tag, &[], Outline::Whole),
            KeyOwner::Content(key, variant) => {
                self.add_names(key, &[], Outline::Model(&variant.shape));
            }
            KeyOwner::Variant(Variant { names, shape, .. }) => {
                self.add_names(names[0], names, Outline::Model(shape));
            }
        }
    }

    fn add_names(&mut self, key: &'static str, aliases: &[&'static str], outline: Outline) {
        let names = core::iter::once(&key).chain(aliases);
        self.known.extend(names.map(|name| KnownName { name, key, outline }));
    }

    /// The names that contain a dot, which in a pair would otherwise start a new level.
    pub(super) fn with_dots(&self) -> Vec<&'static str> {
        self.known.iter().map(|known| known.name).filter(|name| name.contains('.')).collect()
    }

    /// The key that `level` means, and the outline of its value. The strictest comparison that finds
    /// a key decides, so `USER_NAME` and `USERNAME` can be two fields.
    pub(super) fn find<'a>(
        &self,
        level: &'a str,
        source: Source,
    ) -> Result<(&'a str, Outline), String> {
        for same in source.comparisons() {
            let mut found = self.known.iter().filter(|known| same(level, known.name));
            let Some(KnownName { key, outline, .. }) = found.next() else { continue };
            // A level that matches two keys is ambiguous. But for a type that is replaced whole, serde
            // lists names and aliases alike, so both may be one field. There the first match is used.
            return match found.find(|other| other.key != *key && self.others.is_some()) {
                None => Ok((key, *outline)),
                Some(KnownName { key: other, .. }) => {
                    Err(format!("unknown field `{level}`: it could be `{key}` or `{other}`"))
                }
            };
        }
        self.others.map(|outline| (level, outline)).ok_or_else(|| {
            let names: Vec<_> = self.known.iter().map(|known| known.name).collect();
            format!("unknown field `{level}`, expected one of `{}`", names.join("`, `"))
        })
    }
}

/// A newtype is written as its field, and adds no level to a name. It may also hold itself, so the
/// search has a limit.
pub(super) fn without_newtypes(outline: Outline) -> Outline {
    let inward = core::iter::successors(Some(outline), |outline| match outline {
        Outline::Model(shape) if matches!(shape.form, Form::Newtype) => {
            Some(shape.fields.first()?.merged.map_or(Outline::Whole, |inner| inner()))
        }
        _ => None,
    });
    inward.take(MAX_DEPTH.into()).last().unwrap_or(outline)
}

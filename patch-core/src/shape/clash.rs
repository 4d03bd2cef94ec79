//! The compile-time check for keys that flattening gives to two fields.
//!
//! If `User` has a field `name` and flattens a `Profile` that has one too, then `{"name":"Ada"}`
//! could mean either. The derive sees one struct at a time, so the check is a `const fn` over the
//! shapes. A `const fn` cannot call a closure, so this file cannot use `Shape::walk_keys`.
//!
//! Comparing every key with every other would take quadratic time, and the compiler evaluates
//! constants slowly. So each key sets one bit in a table, by its hash. Only a key whose bit is
//! already set is looked for in the whole shape.

use super::table::same;
use super::{Field, FlattenedKeys, Form, READ_ONLY, RESERVED, Shape, Tagging, Variants};

/// The conflicts that flattening causes among the keys of one patch type.
#[derive(Clone, Copy)]
#[allow(clippy::struct_excessive_bools, reason = "any of them can hold at once")]
pub struct Clash {
    /// Two fields of the patch are read by one key, or two maps take the remaining keys. This is a
    /// compile error.
    pub ambiguous: bool,
    /// The ambiguous key, unless the ambiguity is between two maps.
    key: Option<&'static str>,
    /// Two structs have one key, though perhaps as a read-only field. A patch may not send that
    /// key.
    pub contested: bool,
    /// A flattened field that the patch does not have, such as a read-only one, is a map or a type
    /// that does not derive `Partial`. Its keys are not known until run time.
    pub foreign: bool,
    /// A flattened newtype is not an object.
    pub no_object: bool,
}

impl Clash {
    /// Finds the clashes in `shape`. Each variant of an enum is checked by itself.
    pub const fn of(shape: &'static Shape) -> Self {
        let none = Self {
            ambiguous: false,
            key: None,
            contested: false,
            foreign: false,
            no_object: false,
        };
        if !shape.flattens {
            return none;
        }
        if let Form::Enum(variants) = shape.form {
            let (mut all, mut list) = (none, variants.list);
            while let [variant, later @ ..] = list {
                let own = Self::of(&variant.shape);
                all.ambiguous |= own.ambiguous;
                if own.key.is_some() {
                    all.key = own.key;
                }
                all.contested |= own.contested;
                all.foreign |= own.foreign;
                all.no_object |= own.no_object;
                list = later;
            }
            return all;
        }
        #[allow(clippy::large_stack_arrays, reason = "it runs only at compile time")]
        let mut search =
            Search { root: shape, seen: [0; WORDS], is_empty: true, maps: 0, found: none };
        search.keys(shape, true, true);
        Self { ambiguous: search.found.ambiguous || search.maps > 1, ..search.found }
    }

    /// Stops the compiler if the keys are ambiguous, with a message that names the key.
    ///
    /// # Panics
    ///
    /// That is how a constant reports an error.
    #[track_caller]
    pub const fn refuse_ambiguity(&self) {
        let Some(key) = self.key else {
            return assert!(
                !self.ambiguous,
                "two flattened fields each take all remaining keys; put `#[partial(via_serde)]` on this \
                 type to merge it through serde, or `#[partial(skip)]` on one of the fields"
            );
        };
        let parts = [
            "flattening gives two fields the key `",
            if key.len() > 200 { "…" } else { key },
            "`; rename one of them, or give one `#[partial(skip)]`",
        ];
        // A constant cannot format text, so the message is copied together byte by byte.
        let (mut message, mut length, mut part) = ([0; 300], 0, 0);
        while part < parts.len() {
            let mut bytes = parts[part].as_bytes();
            while let [byte, later @ ..] = bytes {
                message[length] = *byte;
                (length, bytes) = (length + 1, later);
            }
            part += 1;
        }
        if let Ok(message) = core::str::from_utf8(message.split_at(length).0) {
            panic!("{}", message);
        }
    }

    /// Whether a key may be contested, so that each one must be checked.
    pub const fn needs_check(self) -> bool {
        self.contested || self.foreign
    }
}

/// The size of the table of hashes, in 64-bit words.
const WORDS: usize = 8191;

/// One pass over all keys of the `root` shape.
struct Search {
    root: &'static Shape,
    /// One bit for the hash of each key so far. Only a key whose bit is set is looked up.
    seen: [u64; WORDS],
    /// Whether no bit is set yet, so that there is nothing to look up.
    is_empty: bool,
    /// How many flattened maps the patch has.
    maps: usize,
    found: Clash,
}

impl Search {
    /// Checks the keys of `shape`: first those of its flattened fields, then its own. `patchable`
    /// is false inside a field that is not in the patch.
    ///
    /// The keys of one struct cannot clash through flattening, so all of them are looked up before
    /// any is added. The keys of the outermost struct, which `is_last`, need not be added at all.
    const fn keys(&mut self, shape: &Shape, patchable: bool, is_last: bool) {
        if let Form::Enum(variants) = shape.form {
            return self.variants(variants, patchable);
        }
        let mut position = 0;
        while let Some((field, patchable)) = on_the_wire(shape, &mut position, patchable) {
            match field.flattened {
                None => {}
                Some(FlattenedKeys::Struct(inner)) => self.keys(inner, patchable, false),
                Some(FlattenedKeys::Rest) if patchable => self.maps += 1,
                Some(FlattenedKeys::Rest | FlattenedKeys::Foreign(_)) => self.found.foreign = true,
                Some(FlattenedKeys::NoObject) => self.found.no_object |= patchable,
            }
        }
        if !self.is_empty {
            self.own_keys(shape, KeyAction::LookUp);
        }
        if !is_last {
            self.own_keys(shape, KeyAction::Add);
        }
    }

    /// Does `action` with the names of each field of `shape` that is not flattened.
    const fn own_keys(&mut self, shape: &Shape, action: KeyAction) {
        let mut position = 0;
        while let Some((field, _)) = on_the_wire(shape, &mut position, false) {
            if field.flattened.is_none() {
                self.names(field, action);
            }
        }
    }

    /// Checks the keys of a flattened enum. A value is only one variant at a time, so the maps of
    /// two variants do not compete: the variant with the most maps counts.
    const fn variants(&mut self, variants: &Variants, patchable: bool) {
        if let Tagging::Adjacent(tag, content) = variants.tagging {
            self.key(tag, KeyAction::Both);
            return self.key(content, KeyAction::Both);
        }
        let (before, mut most, mut list) = (self.maps, self.maps, variants.list);
        while let [variant, later @ ..] = list {
            if variants.tag().is_some() {
                self.maps = before;
                self.keys(&variant.shape, patchable, false);
                most = max(most, self.maps);
            } else {
                self.key(variant.names[0], KeyAction::Both);
            }
            list = later;
        }
        self.maps = most;
    }

    const fn names(&mut self, field: &Field, action: KeyAction) {
        self.key(field.name, action);
        if let Some(written) = field.written {
            self.key(written, action);
        }
        let mut aliases = field.aliases;
        while let [alias, later @ ..] = aliases {
            self.key(alias, action);
            aliases = later;
        }
    }

    /// Does `action` with `key`. Two keys can share a bit, so a bit that is set proves nothing, and
    /// [`claims`] decides.
    const fn key(&mut self, key: &'static str, action: KeyAction) {
        let (mut hash, mut bytes) = (0_u64, key.as_bytes());
        while let [byte, later @ ..] = bytes {
            hash = (hash * 48_271 + *byte as u64) % 2_147_483_647;
            bytes = later;
        }
        #[allow(clippy::cast_possible_truncation, reason = "it is below 2³¹")]
        let (word, bit) = (&mut self.seen[(hash / 64) as usize % WORDS], 1 << (hash % 64));
        if *word & bit != 0 && !matches!(action, KeyAction::Add) {
            let (readers, structs) = claims(self.root, key, true);
            if readers > 1 {
                (self.found.ambiguous, self.found.key) = (true, Some(key));
            }
            self.found.contested |= structs > 1;
        }
        if !matches!(action, KeyAction::LookUp) {
            *word |= bit;
            self.is_empty = false;
        }
    }
}

/// Whether a key is looked up among the earlier keys, added to them, or both.
#[derive(Clone, Copy)]
enum KeyAction {
    LookUp,
    Add,
    Both,
}

/// Steps through the fields that the model is serialized with, as an iterator would. Gives the next
/// field from `position` on, and whether a patch can set it.
const fn on_the_wire(
    shape: &Shape,
    position: &mut usize,
    patchable: bool,
) -> Option<(&'static Field, bool)> {
    while *position < shape.fields.len() + shape.others.len() {
        *position += 1;
        if *position <= shape.fields.len() {
            return Some((&shape.fields[*position - 1], patchable));
        }
        let other = &shape.others[*position - 1 - shape.fields.len()];
        if other.is(READ_ONLY | RESERVED) {
            return Some((other, false));
        }
    }
    None
}

/// How many fields of the patch are read by `key`, and how many structs have `key` in any role.
const fn claims(shape: &Shape, key: &str, patchable: bool) -> (usize, usize) {
    if let Form::Enum(variants) = shape.form {
        return claims_of_variants(variants, key, patchable);
    }
    let (mut readers, mut structs, mut own, mut position) = (0, 0, false, 0);
    while let Some((field, patchable)) = on_the_wire(shape, &mut position, patchable) {
        match field.flattened {
            None if same(field.name, key) || lists(field.aliases, key) => {
                (readers, own) = (readers + patchable as usize, true);
            }
            None => own |= matches!(field.written, Some(written) if same(written, key)),
            Some(FlattenedKeys::Struct(inner)) => {
                let inside = claims(inner, key, patchable);
                (readers, structs) = (readers + inside.0, structs + inside.1);
            }
            Some(_) => {}
        }
    }
    (readers, structs + own as usize)
}

/// [`claims`] for an enum: the highest counts of any one variant.
const fn claims_of_variants(variants: &Variants, key: &str, patchable: bool) -> (usize, usize) {
    let (mut most, mut list) = ((0, 0), variants.list);
    while let [variant, later @ ..] = list {
        let own = match variants.tagging {
            Tagging::External if lists(variant.names, key) => (patchable as usize, 1),
            Tagging::Internal(tag) | Tagging::Adjacent(tag, _) if same(tag, key) => {
                (patchable as usize, 1)
            }
            Tagging::Adjacent(_, content) if same(content, key) => (patchable as usize, 1),
            Tagging::Internal(_) => claims(&variant.shape, key, patchable),
            _ => (0, 0),
        };
        most = (max(most.0, own.0), max(most.1, own.1));
        list = later;
    }
    most
}

const fn max(left: usize, right: usize) -> usize {
    if left > right { left } else { right }
}

/// Whether `names` contains `key`.
const fn lists(names: &[&str], key: &str) -> bool {
    matches!(names, [first, rest @ ..] if same(first, key) || lists(rest, key))
}

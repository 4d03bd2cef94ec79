//! Whether flattening gives two fields one key. This runs in the compiler, in linear time.

use super::{Field, FlattenedKeys, READ_ONLY, RESERVED, Shape};

/// What is wrong with the keys of one patch type.
#[derive(Clone, Copy)]
pub struct Clash {
    /// Two patchable fields are read by one key, or two maps take the remaining keys.
    pub ambiguous: bool,
    /// Two structs know one key, in any role.
    pub contested: bool,
    /// The keys of a field that is not patchable are unknown.
    pub foreign: bool,
}

impl Clash {
    /// Finds them in `shape`.
    pub const fn of(shape: &'static Shape) -> Self {
        let none = Self { ambiguous: false, contested: false, foreign: false };
        if !shape.flattens {
            return none;
        }
        let mut search = Search { root: shape, seen: [0; WORDS], maps: 0, found: none };
        search.keys(shape, true);
        Self { ambiguous: search.found.ambiguous || search.maps > 1, ..search.found }
    }

    /// Whether a key may be contested, so that each one must be checked.
    pub const fn needs_check(self) -> bool {
        self.contested || self.foreign
    }
}

const WORDS: usize = 2048;

struct Search {
    root: &'static Shape,
    /// One bit for the hash of each key so far. Only a key whose bit is set is looked up.
    seen: [u64; WORDS],
    maps: usize,
    found: Clash,
}

impl Search {
    const fn keys(&mut self, shape: &Shape, patchable: bool) {
        let mut position = 0;
        while let Some((field, patchable)) = on_the_wire(shape, &mut position, patchable) {
            match field.flattened {
                None => self.names(field),
                Some(FlattenedKeys::Struct(inner)) => self.keys(inner, patchable),
                Some(FlattenedKeys::Rest) if patchable => self.maps += 1,
                Some(FlattenedKeys::Rest | FlattenedKeys::Foreign(_)) => self.found.foreign = true,
                Some(FlattenedKeys::NoObject) => {}
            }
        }
    }

    const fn names(&mut self, field: &Field) {
        self.key(field.name);
        if !same(field.written, field.name) {
            self.key(field.written);
        }
        let mut aliases = field.aliases;
        while let [alias, later @ ..] = aliases {
            self.key(alias);
            aliases = later;
        }
    }

    const fn key(&mut self, key: &str) {
        let (mut hash, mut bytes) = (0_usize, key.as_bytes());
        while let [byte, later @ ..] = bytes {
            hash = (hash * 257 + *byte as usize) % 131_071;
            bytes = later;
        }
        let (word, bit) = (&mut self.seen[hash / 64], 1 << (hash % 64));
        if *word & bit != 0 {
            let (readers, structs) = claims(self.root, key, true);
            self.found.ambiguous |= readers > 1;
            self.found.contested |= structs > 1;
        }
        *word |= bit;
    }
}

/// The next field from `position` on that has a key in the model, and whether it is patchable.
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

/// How many patchable fields are read by `key`, and how many structs know it.
const fn claims(shape: &Shape, key: &str, patchable: bool) -> (usize, usize) {
    let (mut readers, mut structs, mut own, mut position) = (0, 0, false, 0);
    while let Some((field, patchable)) = on_the_wire(shape, &mut position, patchable) {
        match field.flattened {
            None if same(field.name, key) || lists(field.aliases, key) => {
                (readers, own) = (readers + patchable as usize, true);
            }
            None => own |= same(field.written, key),
            Some(FlattenedKeys::Struct(inner)) => {
                let inside = claims(inner, key, patchable);
                (readers, structs) = (readers + inside.0, structs + inside.1);
            }
            Some(_) => {}
        }
    }
    (readers, structs + own as usize)
}

const fn lists(names: &[&str], key: &str) -> bool {
    matches!(names, [first, rest @ ..] if same(first, key) || lists(rest, key))
}

const fn same(left: &str, right: &str) -> bool {
    let (mut left, mut right) = (left.as_bytes(), right.as_bytes());
    if left.len() != right.len() {
        return false;
    }
    while let ([left_rest @ .., a], [right_rest @ .., b]) = (left, right) {
        if *a != *b {
            return false;
        }
        (left, right) = (left_rest, right_rest);
    }
    true
}

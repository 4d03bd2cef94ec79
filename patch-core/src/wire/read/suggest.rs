//! The hint at the end of an "unknown field" message.
//!
//! For the key `nmae` it is ``, did you mean `name`?``. If no field's name is close, it lists the
//! names.

use alloc::vec::Vec;
use core::fmt;

use super::refusal::ECHO;
use crate::shape::{KeyOwner, Shape};

/// How many field names a message lists.
const LISTED: usize = 12;

/// Writes the hint for `key`, which is unknown to `shape`. A name is close if at most a third of
/// it, rounded up, has to be edited. A very long key is compared with nothing, to bound the work.
pub(super) fn suggest(key: &str, shape: &Shape, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut names = Vec::new();
    shape.walk_keys(&|variants| variants.list, &mut |owner| {
        // A flattened field may have `key` itself, which a skipped field of that name keeps from it.
        if let KeyOwner::Field(field, _) = owner {
            names.extend(Some(field.name).filter(|name| *name != key));
        }
    });
    let comparable = names.iter().filter(|_| key.len() <= ECHO);
    let nearest =
        comparable.map(|name| (distance(key, name), name)).min_by_key(|(edits, _)| *edits);
    if let Some((_, name)) = nearest.filter(|(edits, name)| *edits <= name.len().div_ceil(3)) {
        return write!(formatter, ", did you mean `{name}`?");
    }
    for (index, name) in names.iter().take(LISTED).enumerate() {
        let lead = if index == 0 { ", expected one of " } else { ", " };
        write!(formatter, "{lead}`{name}`")?;
    }
    formatter.write_str(if names.len() > LISTED { ", …" } else { "" })
}

/// The edit distance between two names, ignoring case. Inserting, removing or replacing a letter is
/// one edit, and so is swapping two neighbours.
fn distance(left: &str, right: &str) -> usize {
    let letters = |name: &str| name.chars().flat_map(char::to_lowercase).collect::<Vec<_>>();
    let (left, right) = (letters(left), letters(right));
    // `rows[i][j]` is the distance between the first `i` letters of `left` and the first `j` of
    // `right`.
    let mut rows: Vec<Vec<usize>> = alloc::vec![(0..=right.len()).collect()];
    for i in 0..left.len() {
        let mut row = alloc::vec![i + 1];
        for j in 0..right.len() {
            let replace = rows[i][j] + usize::from(left[i] != right[j]);
            let mut edits = replace.min(rows[i][j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && left[i] == right[j - 1] && left[i - 1] == right[j] {
                edits = edits.min(rows[i - 1][j - 1] + 1);
            }
            row.push(edits);
        }
        rows.push(row);
    }
    rows[left.len()][right.len()]
}

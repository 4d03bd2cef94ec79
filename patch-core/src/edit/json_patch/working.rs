//! The document that the operations of a JSON Patch work on.
//!
//! It starts as the stored text, and a list or an object is taken apart only when an operation steps
//! into it. A `serde_json::Value` would not do: it sorts keys, which would reorder an `IndexMap`, and
//! it has no room for the marks that say which operation wrote a value.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::{borrow::Cow, string::String, vec::Vec};

use crate::edit::object_keys::Tags;
use crate::edit::trace::{Marks, Trace};
use crate::json::raw::Raw;
use crate::json::raw_writer::RawWriter;

/// Up to this many members, an object is searched without an index.
const FEW_MEMBERS: usize = 64;

/// One value of the document.
#[derive(Clone)]
pub(super) struct Working<'a> {
    pub(super) content: Content<'a>,
    pub(super) marks: Marks,
}

#[derive(Clone)]
pub(super) enum Content<'a> {
    /// A value that no operation has stepped into.
    Text(Raw<'a>),
    List(VecDeque<Working<'a>>),
    Object(WorkingObject<'a>),
    /// A member that was removed. It stays in its object, to keep its marks.
    Removed,
}

/// An object's members, in their order.
#[derive(Clone)]
pub(super) struct WorkingObject<'a> {
    members: Vec<(Cow<'a, str>, Working<'a>)>,
    /// The positions by key. It is empty while there are few members.
    positions: BTreeMap<Cow<'a, str>, usize>,
}

impl<'a> Working<'a> {
    pub(super) fn new(content: Content<'a>) -> Self {
        Self { content, marks: Marks::default() }
    }

    pub(super) fn of(value: Raw<'a>) -> Self {
        Self::new(Content::Text(value))
    }

    pub(super) fn is_removed(&self) -> bool {
        matches!(self.content, Content::Removed)
    }

    /// The content, taken apart if it is a list or an object.
    pub(super) fn open(&mut self) -> &mut Content<'a> {
        match self.content {
            Content::Text(list) if list.is_list() => {
                self.content = Content::List(list.items().map(Self::of).collect());
            }
            Content::Text(object) if object.is_object() => {
                let members = object.map_members(|it| (it.key, Self::of(it.value)));
                let mut object = WorkingObject { members, positions: BTreeMap::new() };
                object.update_positions();
                self.content = Content::Object(object);
            }
            _ => {}
        }
        &mut self.content
    }

    /// About how many bytes the value is as JSON, and how many levels it has.
    pub(super) fn measure(&self) -> (usize, usize) {
        let add = |(size, depth): (usize, usize), (key, part): (usize, &Self)| {
            let (part_size, part_depth) = part.measure();
            (size + key + part_size, depth.max(part_depth + 1))
        };
        match &self.content {
            Content::Text(value) => (value.text.len(), value.depth()),
            Content::List(items) => items.iter().map(|item| (1, item)).fold((2, 1), add),
            Content::Object(object) => {
                object.members.iter().map(|(key, member)| (key.len() + 4, member)).fold((2, 1), add)
            }
            Content::Removed => (0, 0),
        }
    }

    /// Appends the value to `json`, and gives the trace of the operations if any has reached it.
    #[inline]
    pub(super) fn write(&self, json: &mut RawWriter) -> Option<Trace> {
        match self.content {
            Content::Text(value) if !self.marks.is_reached() => {
                json.value(value);
                None
            }
            _ => Some(self.write_traced(json)).filter(Trace::is_reached),
        }
    }

    fn write_traced(&self, json: &mut RawWriter) -> Trace {
        let mut trace = Trace { marks: self.marks, ..Trace::default() };
        match &self.content {
            Content::Text(value) => json.value(*value),
            Content::List(items) => {
                json.open('[');
                for (index, item) in items.iter().enumerate() {
                    if let Some(inner) = item.write(json) {
                        trace.items.insert(index, inner);
                    }
                }
                json.close(']');
            }
            Content::Object(object) => {
                json.open('{');
                let mut position = 0;
                for (key, member) in &object.members {
                    let is_there = !member.is_removed();
                    if is_there {
                        json.key(key);
                    }
                    if let Some(inner) = member.write(json) {
                        trace.members.insert(String::from(&**key), inner);
                        trace.member_positions.extend(is_there.then_some(position));
                    }
                    position += usize::from(is_there);
                }
                json.close('}');
            }
            Content::Removed => {}
        }
        trace
    }
}

impl<'a> WorkingObject<'a> {
    /// Brings the index up to date with the members, once there are many.
    fn update_positions(&mut self) {
        if self.members.len() > FEW_MEMBERS {
            let unlisted = self.members.iter().enumerate().skip(self.positions.len());
            self.positions.extend(unlisted.map(|(position, (key, _))| (key.clone(), position)));
        }
    }

    fn position(&self, key: &str) -> Option<usize> {
        if self.positions.is_empty() {
            self.members.iter().position(|(own, _)| own == key)
        } else {
            self.positions.get(key).copied()
        }
    }

    /// The member `key`, unless there is none or it was removed.
    pub(super) fn get_mut(&mut self, key: &str) -> Option<&mut Working<'a>> {
        let position = self.position(key)?;
        Some(&mut self.members[position].1).filter(|member| !member.is_removed())
    }

    /// The member `key`. If there was none, a `Content::Removed` placeholder is added at the end for
    /// the caller to overwrite.
    pub(super) fn entry(&mut self, key: &str) -> &mut Working<'a> {
        let position = self.position(key).unwrap_or_else(|| {
            self.members.push((String::from(key).into(), Working::new(Content::Removed)));
            self.update_positions();
            self.members.len() - 1
        });
        &mut self.members[position].1
    }
}

impl Tags for WorkingObject<'_> {
    fn has(&self, key: &str) -> bool {
        self.position(key).is_some_and(|position| !self.members[position].1.is_removed())
    }

    fn text(&self, key: &str) -> Option<Cow<'_, str>> {
        match self.members[self.position(key)?].1.content {
            Content::Text(value) => value.as_str(),
            _ => None,
        }
    }
}

//! Groups settings by the value that their names lead to, and makes an object or a list of each group.
//! A *setting* is a name with its text, and the *levels* of the name `pool.min` are `pool` and `min`.
//!
//! `pool.min=1` and `pool.max=9` are one group at `/pool`. When the patch asks for an object there,
//! they are split into a group at `/pool/min` and one at `/pool/max`.

use alloc::borrow::Cow;
use alloc::string::{String, ToString};
use alloc::{collections::BTreeMap, format, rc::Rc, vec, vec::Vec};

use super::names::{Keys, without_newtypes};
use super::{Setting, Source, values};
use crate::error::push_token;
use crate::shape::Outline;
use crate::wire::DIRECTIVE;
use crate::wire::tree::{Asked, Deferred, Node};

/// A setting, and the byte of its name at which the next level starts. That is `None` if the name
/// has no further level.
type NameCursor = (Rc<Setting>, Option<usize>);

/// The settings at and below one value.
pub(super) struct Group {
    cursors: Vec<NameCursor>,
    source: Source,
    /// How the value is merged, which tells the keys that it can have.
    outline: Outline,
    /// The value's location in the patch.
    pointer: String,
    /// For an item of a list that is merged by key: the name of its key field, and the key as it was
    /// typed.
    item_key: Option<(&'static str, String)>,
}

impl Group {
    /// All the settings of a patch.
    pub(super) fn root(settings: &[Rc<Setting>], source: Source, outline: Outline) -> Self {
        let start = if let Source::Variables(prefix) = source { prefix } else { 0 };
        let cursors = settings.iter().map(|setting| (Rc::clone(setting), Some(start))).collect();
        let outline = without_newtypes(outline);
        Self { cursors, source, outline, pointer: String::new(), item_key: None }
    }

    /// The group of `cursors`, which is the member `key` of this group. Each of its settings
    /// records that its name has been followed that far.
    fn child(&self, key: &str, cursors: Vec<NameCursor>, outline: Outline) -> Self {
        let mut pointer = self.pointer.clone();
        push_token(&mut pointer, key);
        for (setting, _) in &cursors {
            setting.pointer.replace(pointer.clone());
        }
        let outline = without_newtypes(outline);
        Self { cursors, source: self.source, outline, pointer, item_key: None }
    }

    /// The group as a node, whose value is worked out when a type asks for it.
    pub(super) fn into_node(self) -> Node<'static> {
        let is_blank = matches!(&self.cursors[..], [(only, None)] if only.text.is_empty());
        Deferred::node(is_blank, move |asked| self.make(asked))
    }

    /// The value of the group, in the form that a type has `asked` for. An error is the message for
    /// the user.
    ///
    /// Either all names go on to a further level, and make an object or a keyed list. Or all of
    /// them end here, and their texts make a scalar or a list.
    fn make(&self, asked: Asked) -> Result<Node<'static>, String> {
        let ending = self.cursors.iter().filter(|(_, next)| next.is_none());
        let ending: Vec<&Setting> = ending.map(|(setting, _)| &**setting).collect();
        if ending.iter().any(|setting| setting.is_garbled) {
            return Err(values::GARBLED.into());
        }
        if !ending.is_empty() && ending.len() < self.cursors.len() {
            return Err(self.duplicate("it is set both as a whole and in parts"));
        }
        let node = match (&ending[..], asked, self.outline) {
            // Every name goes on to a further level.
            ([], Asked::List, Outline::ByKey { item, key, .. }) => {
                Ok(self.keyed_items(item(), key.name))
            }
            ([], Asked::Object(Some(names)), _) => self.object(&Keys::only(names)),
            ([], Asked::Object(None) | Asked::Any, _) => {
                self.object(&Keys::of(self.outline, &|tag| self.text_at(tag)))
            }
            ([], Asked::List, _) => Err("this list can only be set as a whole".into()),
            ([], ..) => Err("this is a single value, so its name has no further level".into()),
            // One name ends here.
            ([only], Asked::List, _) => values::list(&only.text, self.source, |index, text| {
                let item = Setting { guess: Rc::clone(&only.guess), ..Setting::new("", text) };
                self.item(index, Rc::new(item))
            }),
            // `env.A=`, with no text, deletes the item `A` of a keyed list.
            ([only], ..) if self.item_key.is_some() && only.text.is_empty() => {
                Ok(Node::Object(vec![(DIRECTIVE.into(), Node::Text("delete".into()))]))
            }
            ([only], _, Outline::Json(_)) if only.text.is_empty() => Ok(Node::Null),
            // A boolean may be repeated, and the last text counts: in a form, a checkbox follows a
            // hidden input of the same name and overrides it.
            ([last], ..) | ([.., last], Asked::Bool, _) => values::one(last, asked),
            // The name is repeated.
            (_, Asked::List | Asked::Any, _) => {
                let settings = self.cursors.iter().map(|(setting, _)| Rc::clone(setting));
                Ok(Node::List(settings.enumerate().map(|(at, it)| self.item(at, it)).collect()))
            }
            _ => Err(self.duplicate("it takes one value")),
        };
        node.map(|node| self.with_item_key(node))
    }

    /// The message for a value that is set more than once.
    fn duplicate(&self, cause: &str) -> String {
        let key = self.pointer.rsplit('/').next().unwrap_or_default();
        format!("duplicate field `{key}`: {cause}")
    }

    /// The list item at `index`, which is read from the text of `setting`.
    fn item(&self, index: usize, setting: Rc<Setting>) -> Node<'static> {
        self.child(&index.to_string(), vec![(setting, None)], Outline::Whole).into_node()
    }

    /// The object whose keys are the next level of the names.
    fn object(&self, keys: &Keys) -> Result<Node<'static>, String> {
        let (mut members, whole) = (Split::default(), keys.with_dots());
        for cursor in &self.cursors {
            let (level, cursor) = self.next_level(cursor, &whole);
            let (key, outline) = keys.find(level, self.source)?;
            members.push(key, outline, cursor);
        }
        let members = members.groups.into_iter().map(|(key, outline, cursors)| {
            (Cow::Owned(key.into()), self.child(key, cursors, outline).into_node())
        });
        Ok(Node::Object(members.collect()))
    }

    /// The items of a keyed list, whose keys are the next level of the names. `env.A.value=1` makes
    /// the item `{"name":"A","value":1}`, if `key_field` is `name`.
    fn keyed_items(&self, outline: Outline, key_field: &'static str) -> Node<'static> {
        let mut items = Split::default();
        for cursor in &self.cursors {
            let (key, cursor) = self.next_level(cursor, &[]);
            items.push(key, outline, cursor);
        }
        let items = items.groups.into_iter().enumerate().map(|(index, (key, outline, cursors))| {
            let item = self.child(&index.to_string(), cursors, outline);
            Self { item_key: Some((key_field, key.into())), ..item }.into_node()
        });
        Node::List(items.collect())
    }

    /// Adds the key field to the object of a keyed list's item, unless a setting gives that field
    /// the same key. If a setting gives it another key, the object has the field twice and is
    /// refused.
    fn with_item_key(&self, mut node: Node<'static>) -> Node<'static> {
        let key = self.item_key.as_ref().filter(|(field, key)| self.text_at(field) != Some(key));
        if let (Some((field, key)), Node::Object(members)) = (key, &mut node) {
            let key =
                self.child(field, vec![(Rc::new(Setting::new("", key)), None)], Outline::Whole);
            members.insert(0, ((*field).into(), key.into_node()));
        }
        node
    }

    /// The text of the setting whose name ends with one more level, which is `key`.
    fn text_at(&self, key: &str) -> Option<&str> {
        self.cursors.iter().find_map(|(setting, next)| {
            self.source.means(&setting.name[(*next)?..], key).then_some(&*setting.text)
        })
    }

    /// Splits the next level off a name. Gives that level, and the cursor behind it. The keys in
    /// `whole`, such as a field renamed to `log.level`, contain the separator and are still one
    /// level.
    fn next_level<'a>(
        &self,
        (setting, next): &'a NameCursor,
        whole: &[&str],
    ) -> (&'a str, NameCursor) {
        let separator = if self.source == Source::Pairs { "." } else { "__" };
        let rest = &setting.name[next.unwrap_or(setting.name.len())..];
        let ends = || rest.match_indices(separator).map(|(end, _)| end).chain([rest.len()]);
        let end = whole.iter().find_map(|key| ends().find(|end| rest[..*end] == **key));
        let end = end.or_else(|| ends().next()).unwrap_or_default();
        let next = next.filter(|_| end < rest.len()).map(|start| start + end + separator.len());
        (&rest[..end], (Rc::clone(setting), next))
    }
}

/// Cursors grouped by their next level, in the order in which each level first appeared.
#[derive(Default)]
struct Split<'a> {
    groups: Vec<(&'a str, Outline, Vec<NameCursor>)>,
    positions: BTreeMap<&'a str, usize>,
}

impl<'a> Split<'a> {
    fn push(&mut self, key: &'a str, outline: Outline, cursor: NameCursor) {
        let position = *self.positions.entry(key).or_insert(self.groups.len());
        if position == self.groups.len() {
            self.groups.push((key, outline, Vec::new()));
        }
        self.groups[position].2.push(cursor);
    }
}

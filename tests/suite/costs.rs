//! Work that must follow the patch, counted rather than timed.

use std::{cell::Cell, collections::BTreeMap};

use patch_core::{Diff, Error, Partial};
use serde_json::{Value, json};

use crate::support::{parse, send};

thread_local!(static CALLS: Cell<u32> = const { Cell::new(0) });

fn count() {
    CALLS.set(CALLS.get() + 1);
}

#[test]
fn each_level_of_a_recursive_model_is_validated_once() {
    #[allow(clippy::unnecessary_wraps)]
    fn counted(_: &Node) -> Result<(), Error> {
        count();
        Ok(())
    }
    #[derive(Partial)]
    #[partial(validate = counted)]
    struct Node {
        #[partial(nested)]
        child: Option<Box<Node>>,
    }
    let (mut root, body) =
        (Node { child: None }, r#"{"child":"#.repeat(100) + "{}" + &"}".repeat(100));
    for _built_then_merged in 0..2 {
        CALLS.set(0);
        send(&mut root, &body).unwrap();
        assert_eq!(CALLS.get(), 101);
    }
}

#[test]
fn merging_one_entry_does_not_visit_the_others() {
    #[derive(Partial)]
    struct Leaf {
        size: u8,
    }
    /// Counts each time that something steps through it.
    #[derive(Partial)]
    struct Counted<T: Partial> {
        #[partial(nested)]
        inner: T,
    }
    impl<T: Partial> std::ops::Deref for Counted<T> {
        type Target = T;

        fn deref(&self) -> &T {
            count();
            &self.inner
        }
    }
    #[derive(Partial)]
    struct Forest {
        #[partial(nested)]
        trees: BTreeMap<u8, Counted<Leaf>>,
    }
    let trees = (0..100).map(|key| (key, Counted { inner: Leaf { size: 0 } }));
    let mut forest = Forest { trees: trees.collect() };
    send(&mut forest, r#"{"trees":{"7":{"inner":{"size":1}}}}"#).unwrap();
    assert_eq!((forest.trees[&7].inner.size, CALLS.get()), (1, 0));
}

#[test]
fn a_struct_default_is_built_at_most_once_for_each_step() {
    #[derive(Partial)]
    #[serde(default)]
    struct Config {
        #[partial(reset)]
        a: Option<u8>,
        #[partial(reset)]
        b: Option<u8>,
        c: Option<u8>,
        d: Option<u8>,
    }
    impl Default for Config {
        fn default() -> Self {
            count();
            Self { a: None, b: None, c: None, d: None }
        }
    }
    #[derive(Partial)]
    struct Root {
        #[partial(nested)]
        config: Option<Config>,
    }
    let (empty, mut root) = (Root { config: None }, Root { config: Some(Config::default()) });
    let built = |step: &mut dyn FnMut()| {
        CALLS.set(0);
        step();
        CALLS.get()
    };
    assert_eq!(built(&mut || drop(root.diff(&root))), 0);
    assert_eq!(built(&mut || drop(empty.diff(&root))), 1);
    assert_eq!(
        built(&mut || drop(RootPatch::default().clear_config().then(parse(r#"{"config":{}}"#)))),
        1
    );
    assert_eq!(built(&mut || drop(send(&mut root, r#"{"config":{"a":null,"b":null}}"#))), 1);
}

#[test]
fn past_its_budget_paths_gives_a_member_in_place_of_its_leaves() {
    #[derive(Partial)]
    struct User {
        #[partial(nested)]
        small: Value,
        #[partial(nested)]
        large: Value,
        name: u8,
    }
    let leaves: Value = (0..5_000).map(|n| (n.to_string(), 1)).collect();
    let body = json!({"small": {"a": 1}, "large": {"k".repeat(50_000): leaves}, "name": 1});
    assert_eq!(parse::<UserPatch>(&body.to_string()).paths(), ["/small/a", "/large", "/name"]);
}

//! `#[partial(view(…))]`.

use std::collections::BTreeMap;

use patch_core::{Partial, ViolationKind::*};

use crate::support::{parse, refused, round_trips, text};

#[derive(Partial, Clone, Debug, Default, PartialEq)]
#[serde(rename_all = "camelCase")]
#[partial(view(name = ProfilePatch, fields(display_name, bio, extra)), view(name = RolePatch, fields(role)))]
struct User {
    #[partial(read_only)]
    id: u8,
    display_name: String,
    bio: Option<String>,
    role: u8,
    #[serde(flatten)]
    extra: BTreeMap<String, u8>,
}

#[test]
fn a_view_refuses_what_the_full_patch_takes() {
    assert_eq!(parse::<UserPatch>(r#"{"role":1}"#), UserPatch::default().with_role(1));
    refused::<ProfilePatch>(r#"{"role":1}"#, "/role", UnknownField);
    refused::<ProfilePatch>(r#"{"id":1}"#, "/id", ReadOnly);
    refused::<RolePatch>(r#"{"bio":null}"#, "/bio", UnknownField);
    refused::<RolePatch>(r#"{"other":1}"#, "/other", UnknownField);
}

#[test]
fn a_view_has_the_methods_and_the_wire_form_of_the_full_patch() {
    let view = ProfilePatch::default()
        .with_display_name("Ada")
        .then(ProfilePatch::default().clear_bio())
        .unwrap();
    assert_eq!(
        (view.is_empty(), view.paths()),
        (false, vec!["/displayName".into(), "/bio".into()])
    );
    round_trips(&view);
    assert_eq!(text(&view), text(&UserPatch::from(view.clone())));

    let mut user = User { bio: Some("hi".into()), role: 3, ..User::default() };
    user.apply(view.into()).unwrap();
    assert_eq!(user, User { display_name: "Ada".into(), role: 3, ..User::default() });
}

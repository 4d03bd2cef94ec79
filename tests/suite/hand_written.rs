//! `Patch<T>` on its own.

use patch_core::{Patch, ViolationKind};
use serde::de::{IntoDeserializer, value};
use serde::{Deserialize, Serialize};
use serde_with::{DisplayFromStr, serde_as};

use crate::support::{parse, refused, round_trips, text};

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Careful {
    #[serde(default, skip_serializing_if = "Patch::is_missing")]
    bio: Patch<String>,
}

#[derive(Serialize, Deserialize, Debug, PartialEq)]
struct Forgetful {
    bio: Patch<String>,
}

#[test]
fn three_states_survive_json() {
    for (json, bio) in [
        ("{}", Patch::Missing),
        (r#"{"bio":null}"#, Patch::Null),
        (r#"{"bio":""}"#, Patch::Value(String::new())),
    ] {
        let patch = Careful { bio };
        assert_eq!(parse::<Careful>(json), patch);
        assert_eq!(text(&patch), json);
    }
}

#[test]
fn absent_without_default_is_an_error_not_null() {
    refused::<Forgetful>("{}", "/bio", ViolationKind::MissingField);
}

#[test]
fn absent_without_default_is_an_error_when_flattened_too() {
    #[derive(Deserialize, Debug)]
    struct Outer {
        #[serde(flatten)]
        inner: Forgetful,
    }
    assert!(serde_json::from_str::<Outer>("{}").is_err());
    assert_eq!(parse::<Outer>(r#"{"bio":null}"#).inner.bio, Patch::Null);
}

#[test]
fn missing_cannot_be_serialized() {
    let error = serde_json::to_string(&Forgetful { bio: Patch::Missing }).unwrap_err();
    assert!(error.to_string().contains("skip_serializing_if"), "{error}");
}

#[test]
fn null_and_value_survive_binary_formats() {
    round_trips(&Forgetful { bio: Patch::Null });
    round_trips(&Forgetful { bio: Patch::Value("x".into()) });
}

#[test]
fn reads_from_deserializers_that_have_no_newtypes() {
    let number: value::U64Deserializer<value::Error> = 7_u64.into_deserializer();
    assert_eq!(Patch::<u8>::deserialize(number), Ok(Patch::Value(7)));
}

#[test]
fn serde_as_adapts_the_value() {
    #[serde_as]
    #[derive(Serialize, Deserialize, Debug, PartialEq)]
    struct Adapted {
        #[serde_as(as = "Patch<DisplayFromStr>")]
        #[serde(default, skip_serializing_if = "Patch::is_missing")]
        port: Patch<u16>,
    }
    for (json, port) in [
        ("{}", Patch::Missing),
        (r#"{"port":null}"#, Patch::Null),
        (r#"{"port":"80"}"#, Patch::Value(80)),
    ] {
        assert_eq!(parse::<Adapted>(json).port, port);
        assert_eq!(text(&Adapted { port }), json);
    }
}

#[test]
fn converts_both_ways_with_double_options() {
    for (patch, option) in
        [(Patch::Missing, None), (Patch::Null, Some(None)), (Patch::Value(1), Some(Some(1)))]
    {
        assert_eq!(Patch::from(option), patch);
        assert_eq!(Option::<Option<i32>>::from(patch), option);
    }
}

#[test]
fn helpers_keep_null_apart_from_missing() {
    let all = [Patch::Missing, Patch::Null, Patch::Value(2)];
    assert_eq!(
        all.map(|p| (p.is_missing(), p.is_null(), p.is_value())),
        [(true, false, false), (false, true, false), (false, false, true)]
    );
    assert_eq!(all.map(|p| p.map(|n| n * 2)), [Patch::Missing, Patch::Null, Patch::Value(4)]);
    assert_eq!(
        all.map(|p| p.and_then(|_| Patch::<u8>::Null)),
        [Patch::Missing, Patch::Null, Patch::Null]
    );
    assert_eq!(all.map(|p| p.or(Patch::Value(9))), [Patch::Value(9), Patch::Null, Patch::Value(2)]);
    assert_eq!(all.map(|p| p.unwrap_or(9)), [9, 9, 2]);
    assert_eq!(all.map(|p| p.unwrap_or_else(|| 9)), [9, 9, 2]);
    assert_eq!(all.map(Patch::unwrap_or_default), [0, 0, 2]);
    assert_eq!(all.map(|p| p.as_ref().copied()), all);
    assert_eq!(all.map(|mut p| (p.take(), p)), all.map(|p| (p, Patch::Missing)));
    assert_eq!(all.map(|mut p| p.as_mut().map(|n| *n)), all);
    assert_eq!(
        Patch::Value(String::from("7")).as_deref().map(str::parse::<u8>).transpose(),
        Ok(Patch::Value(7))
    );
}

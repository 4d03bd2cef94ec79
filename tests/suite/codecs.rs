//! `with`, `serde_as`, `borrow`, and the types of other crates.

use std::borrow::Cow;

use patch_core::{Partial, Patch, ViolationKind::*, from_slice};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_with::{DisplayFromStr, NoneAsEmptyString, serde_as};
use time::{OffsetDateTime, macros::datetime};

use crate::support::{parse, patched, refused, round_trips, text};

#[test]
fn a_codec_covers_the_whole_option() {
    #[derive(Partial)]
    struct Event {
        #[serde(with = "time::serde::rfc3339::option")]
        at: Option<OffsetDateTime>,
    }
    let (old, new) = (Some(datetime!(2020-01-01 0:00 UTC)), Some(datetime!(2026-02-03 4:05 UTC)));
    for (json, expected) in
        [("{}", old), (r#"{"at":null}"#, None), (r#"{"at":"2026-02-03T04:05:00Z"}"#, new)]
    {
        assert_eq!(patched(Event { at: old }, json).at, expected);
        assert_eq!(text(&parse::<EventPatch>(json)), json);
    }
    refused::<EventPatch>(r#"{"at":"soon"}"#, "/at", InvalidValue);
}

#[test]
fn one_sided_codecs_carry_over() {
    fn trimmed<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
        String::deserialize(deserializer).map(|text| text.trim().into())
    }
    fn shouted<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        text.to_uppercase().serialize(serializer)
    }
    #[derive(Partial)]
    struct Words {
        #[serde(deserialize_with = "trimmed")]
        #[partial(reset)]
        a: String,
        #[serde(serialize_with = "shouted")]
        b: String,
    }
    assert_eq!(text(&parse::<WordsPatch>(r#"{"a":" x ","b":"y"}"#)), r#"{"a":"x","b":"Y"}"#);
    assert_eq!(parse::<WordsPatch>(r#"{"a":null}"#).a, Patch::Null);
}

#[test]
fn serde_as_adapters_carry_over() {
    #[serde_as]
    #[derive(Partial, Serialize, Deserialize)]
    struct Adapted {
        #[serde_as(as = "DisplayFromStr")]
        port: u16,
        #[serde_as(as = "Option<Vec<DisplayFromStr>>")]
        ids: Option<Vec<u8>>,
        #[serde_as(as = "NoneAsEmptyString")]
        note: Option<String>,
    }
    let json = r#"{"port":"80","ids":["1"],"note":""}"#;
    let patch = AdaptedPatch::default().with_port(80).with_ids(vec![1]).clear_note();
    assert_eq!((&parse::<AdaptedPatch>(json), text(&patch).as_str()), (&patch, json));
    // `NoneAsEmptyString` needs a self-describing format.
    round_trips(&AdaptedPatch { note: Patch::Missing, ..patch }.clear_ids());
    refused::<AdaptedPatch>(r#"{"ids":["1","x"]}"#, "/ids/1", InvalidValue);
}

#[test]
fn borrowed_fields_borrow() {
    #[derive(Partial)]
    struct Borrowed<'a, 'b> {
        plain: &'a str,
        other: Option<&'b str>,
        #[serde(borrow)]
        text: Cow<'a, str>,
        #[serde(borrow)]
        bytes: Cow<'b, [u8]>,
    }
    let patch: BorrowedPatch<'_, '_> =
        from_slice(br#"{"plain":"a","other":"b","text":"c","bytes":"d"}"#).unwrap();
    assert_eq!((patch.plain, patch.other), (Patch::Value("a"), Patch::Value("b")));
    assert!(matches!(
        (&patch.text, &patch.bytes),
        (Patch::Value(Cow::Borrowed("c")), Patch::Value(Cow::Borrowed(b"d")))
    ));
    assert_eq!(from_slice::<BorrowedPatch<'_, '_>>(text(&patch).as_bytes()), Ok(patch));
    assert_eq!(
        from_slice::<BorrowedPatch<'_, '_>>(br#"{"text":"\n"}"#).unwrap().text,
        Patch::Value("\n".into())
    );
}

#[test]
fn well_known_types_need_no_attributes() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[serde(tag = "kind")]
    enum Payment {
        Card { last: u16 },
    }
    #[derive(Partial, Serialize, Deserialize, Debug, PartialEq)]
    struct Order {
        id: uuid::Uuid,
        day: chrono::NaiveDate,
        due: Option<time::Date>,
        link: url::Url,
        total: rust_decimal::Decimal,
        payment: Payment,
        pairs: Vec<(u8, u8)>,
    }
    let json = r#"{"id":"67e55044-10b1-426f-9247-bb680e5fe0c8","day":"2026-01-02","due":"2026-03-04","link":"https://example.com/","total":"1.10","payment":{"kind":"Card","last":1},"pairs":[[1,2]]}"#;
    assert_eq!(text(&parse::<OrderPatch>(json)), json);
    assert_eq!(Order::from_patch(parse(json)).unwrap(), parse::<Order>(json));
}

#[test]
fn a_codec_is_kept_from_the_none_that_the_model_keeps_from_it() {
    fn unwrapped<S: Serializer>(at: &Option<u8>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(at.unwrap())
    }
    fn bare<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u8>, D::Error> {
        u8::deserialize(deserializer).map(Some)
    }
    fn or_zero<S: Serializer>(at: &Option<u8>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u8(at.unwrap_or(0))
    }
    #[derive(Partial)]
    struct Token {
        #[serde(skip_serializing_if = "Option::is_none", serialize_with = "unwrapped")]
        a: Option<u8>,
        #[serde(
            skip_serializing_if = "Option::is_none",
            serialize_with = "unwrapped",
            deserialize_with = "bare"
        )]
        b: Option<u8>,
        #[serde(
            skip_serializing_if = "Option::is_none",
            serialize_with = "or_zero",
            deserialize_with = "bare"
        )]
        c: Option<u8>,
    }
    assert_eq!(text(&TokenPatch::default().clear_a().clear_c()), r#"{"a":null,"c":0}"#);
    assert!(serde_json::to_string(&TokenPatch::default().clear_b()).is_err());
}

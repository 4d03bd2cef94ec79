//! Patches from environment variables and from pairs.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use patch_core::{Env, Error, Partial, Patch, ViolationKind::*, from_pairs};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{causes, for_all, parse};

#[derive(Partial)]
#[partial(nested)]
#[serde(rename_all = "kebab-case")]
struct Settings {
    #[partial(read_only)]
    build_id: u8,
    #[serde(alias = "code")]
    pin: String,
    port: u16,
    big: i128,
    ratio: f64,
    tls: bool,
    proxy: Option<String>,
    #[partial(reset)]
    retries: u8,
    allowed_hosts: Vec<String>,
    addresses: Vec<SocketAddr>,
    #[serde(rename = "log.level")]
    level: Level,
    pool: Option<Box<Pool>>,
    labels: BTreeMap<String, String>,
    shards: Shards,
    #[partial(key = peer_id)]
    peers: Vec<Peer>,
    store: Store,
    cache: Cache,
    queue: Queue,
    #[partial(replace)]
    limits: Limits,
    #[partial(replace)]
    listen: Vec<Listen>,
    extra: Value,
    #[partial(redact)]
    keys: Vec<u32>,
    #[partial(redact)]
    vault: Pool,
}

#[derive(Partial)]
#[serde(rename_all = "camelCase")]
struct Pool {
    max_idle: u32,
    name: String,
}

#[derive(Partial)]
struct Shards(BTreeMap<u8, Pool>);

#[derive(Partial)]
#[serde(rename_all = "camelCase")]
struct Peer {
    peer_id: u32,
    port: u16,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Level {
    Info,
}

#[derive(Partial)]
#[serde(tag = "type")]
enum Store {
    Disk {
        max_size: u8,
    },
    #[serde(rename_all = "camelCase")]
    Cloud {
        max_size: String,
    },
}

#[derive(Partial)]
enum Cache {
    Off,
    InMemory(Pool),
}

#[derive(Partial)]
#[serde(tag = "kind", content = "with")]
enum Queue {
    Fixed(u8),
    Pooled(Pool),
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
struct Limits {
    #[serde(default)]
    max_files: u8,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(untagged)]
enum Listen {
    Port(u16),
    Path(String),
}

/// Splits `A=1 B=2` into its names and texts.
fn split(settings: &str) -> impl Iterator<Item = (&str, &str)> {
    settings.split_whitespace().map(|setting| setting.split_once('=').unwrap())
}

fn variables(settings: &str) -> Result<SettingsPatch, Error> {
    Env::prefixed("APP_").ignore("APP_CONFIG").read_from(split(settings))
}

fn pairs(settings: &str) -> Result<SettingsPatch, Error> {
    from_pairs(split(settings))
}

/// Asserts that each line of settings is read as the JSON beside it.
#[track_caller]
fn reads(read: fn(&str) -> Result<SettingsPatch, Error>, cases: &[(&str, &str)]) {
    for (settings, json) in cases {
        assert_eq!(read(settings), Ok(parse(json)), "{settings}");
    }
}

#[test]
fn a_variable_finds_its_field_in_any_case_and_style() {
    reads(
        variables,
        &[
            ("HOME=/ APP=1 APP_CONFIG=x", "{}"),
            ("APP_POOL__MAX_IDLE=3 app_pool__Name=a", r#"{"pool":{"maxIdle":3,"name":"a"}}"#),
            ("APP_ALLOWEDHOSTS=a APP_CODE=1", r#"{"allowed-hosts":["a"],"pin":"1"}"#),
            ("APP_LOG_LEVEL=info", r#"{"log.level":"info"}"#),
            ("APP_LIMITS__MAX_FILES=3", r#"{"limits":{"max_files":3}}"#),
        ],
    );
}

#[test]
fn a_pair_uses_the_wire_name() {
    reads(
        pairs,
        &[("pool.maxIdle=3 log.level=info", r#"{"pool":{"maxIdle":3},"log.level":"info"}"#)],
    );
    assert_eq!(causes(&pairs("PORT=1").unwrap_err()), [("/PORT", UnknownField)]);
}

#[test]
fn the_nearest_spelling_wins_and_a_tie_is_refused() {
    #[derive(Partial)]
    struct Login {
        user_name: u8,
        username: u8,
    }

    let read = |settings| Env::prefixed("").read_from::<LoginPatch>(split(settings));
    assert_eq!(read("USERNAME=2 USER_NAME=1"), Ok(parse(r#"{"user_name":1,"username":2}"#)));
    let error = read("USERN_AME=1").unwrap_err().to_string();
    assert!(error.contains("could be `user_name` or `username` (from `USERN_AME`)"), "{error}");
}

#[test]
fn keys_stay_as_they_are_typed() {
    reads(
        variables,
        &[
            (
                "APP_LABELS__Team_A=x APP_LABELS__team_a=y",
                r#"{"labels":{"Team_A":"x","team_a":"y"}}"#,
            ),
            ("APP_SHARDS__7__MAX_IDLE=1", r#"{"shards":{"7":{"maxIdle":1}}}"#),
            (r#"APP_LABELS={"a__b":""}"#, r#"{"labels":{"a__b":""}}"#),
        ],
    );
}

#[test]
fn an_item_of_a_keyed_list_is_named_by_its_key() {
    reads(
        variables,
        &[
            (
                "APP_PEERS__9__PORT=1 APP_PEERS__2__PORT=2",
                r#"{"peers":[{"peerId":9,"port":1},{"peerId":2,"port":2}]}"#,
            ),
            ("APP_PEERS__9__PEER_ID=9", r#"{"peers":[{"peerId":9}]}"#),
            (r#"APP_PEERS__9={"port":1}"#, r#"{"peers":[{"peerId":9,"port":1}]}"#),
            (r#"APP_PEERS={"peerId":9,"port":1}"#, r#"{"peers":[{"peerId":9,"port":1}]}"#),
            ("APP_PEERS__9=", r#"{"peers":[{"peerId":9,"$patch":"delete"}]}"#),
        ],
    );
    assert_eq!(causes(&pairs("peers.9.peerId=8").unwrap_err()), [("/peers/0/peerId", Duplicate)]);
}

#[test]
fn an_enum_is_read_in_each_tagging_and_in_any_order() {
    reads(
        variables,
        &[
            (
                "APP_STORE__MAX_SIZE=07 APP_STORE__TYPE=Disk",
                r#"{"store":{"type":"Disk","max_size":7}}"#,
            ),
            (
                "APP_STORE__MAX_SIZE=07 APP_STORE__TYPE=Cloud",
                r#"{"store":{"type":"Cloud","maxSize":"07"}}"#,
            ),
            ("APP_CACHE=Off", r#"{"cache":"Off"}"#),
            ("APP_CACHE__IN_MEMORY__MAX_IDLE=1", r#"{"cache":{"InMemory":{"maxIdle":1}}}"#),
            ("APP_QUEUE__WITH=1 APP_QUEUE__KIND=Fixed", r#"{"queue":{"kind":"Fixed","with":1}}"#),
            (
                "APP_QUEUE__WITH__NAME=1 APP_QUEUE__KIND=Pooled",
                r#"{"queue":{"kind":"Pooled","with":{"name":"1"}}}"#,
            ),
        ],
    );
}

#[test]
fn flattened_fields_stand_at_the_level_of_their_parent() {
    #[derive(Partial)]
    struct Flat {
        #[partial(read_only)]
        id: u8,
        #[serde(flatten)]
        pool: Pool,
        #[serde(flatten)]
        store: Store,
        #[serde(flatten)]
        rest: BTreeMap<String, u8>,
    }

    let read = |settings| Env::prefixed("").read_from::<FlatPatch>(split(settings));
    let json = r#"{"maxIdle":1,"type":"Disk","max_size":2,"Other":3}"#;
    assert_eq!(read("MAX_IDLE=1 MAX_SIZE=2 Other=3 TYPE=Disk"), Ok(parse(json)));
    assert_eq!(causes(&read("ID=1").unwrap_err()), [("/id", ReadOnly)]);
}

#[test]
fn the_type_decides_how_text_is_read() {
    reads(
        pairs,
        &[
            ("pin=007 port=007 ratio=1", r#"{"pin":"007","port":7,"ratio":1.0}"#),
            ("pin=[1] proxy=null", r#"{"pin":"[1]","proxy":"null"}"#),
            ("big=-99999999999999999999", r#"{"big":-99999999999999999999}"#),
        ],
    );
    for (texts, value) in [("true 1 yes ON", true), ("False 0 no off", false)] {
        for text in texts.split(' ') {
            assert_eq!(pairs(&format!("tls={text}")).unwrap().tls, Patch::Value(value));
        }
    }
}

#[test]
fn a_number_that_an_f32_cannot_hold_is_refused() {
    #[derive(Partial)]
    struct Mixer {
        gain: f32,
    }
    let read = |text| from_pairs::<MixerPatch>([("gain", text)]);
    assert_eq!(read("0.1").unwrap().gain, Patch::Value(0.1));
    assert_eq!(causes(&read("1e39").unwrap_err()), [("/gain", InvalidValue)]);
}

#[test]
fn empty_text_is_null_where_the_patch_takes_null() {
    reads(
        pairs,
        &[
            ("proxy= pool= retries=", r#"{"proxy":null,"pool":null,"retries":null}"#),
            ("labels.a= extra.b=", r#"{"labels":{"a":null},"extra":{"b":null}}"#),
            ("pin= allowed-hosts=", r#"{"pin":"","allowed-hosts":[]}"#),
        ],
    );
    assert_eq!(causes(&pairs("port=").unwrap_err()), [("/port", InvalidValue)]);
}

#[test]
fn a_list_is_a_repeated_name_or_json_and_in_a_variable_has_commas() {
    reads(
        pairs,
        &[
            ("keys=1 port=2 keys=3", r#"{"keys":[1,3],"port":2}"#),
            ("allowed-hosts=a,b", r#"{"allowed-hosts":["a,b"]}"#),
            (r#"allowed-hosts=["a","b"]"#, r#"{"allowed-hosts":["a","b"]}"#),
        ],
    );
    reads(
        variables,
        &[
            ("APP_KEYS=1,2 APP_ALLOWED_HOSTS=007", r#"{"keys":[1,2],"allowed-hosts":["007"]}"#),
            ("APP_ALLOWED_HOSTS=a,,b,", r#"{"allowed-hosts":["a","b"]}"#),
            ("APP_ADDRESSES=[::1]:80,[::2]:81", r#"{"addresses":["[::1]:80","[::2]:81"]}"#),
        ],
    );
    let spaced = Env::prefixed("").read_from([("ALLOWED_HOSTS", "a, b"), ("PORT", "1 ")]);
    assert_eq!(spaced, variables("APP_ALLOWED_HOSTS=a,b APP_PORT=1"));
    for broken in ["[a,b]", r#"["a","b""#] {
        let error = variables(&format!("APP_ALLOWED_HOSTS={broken}")).unwrap_err();
        assert!(error.to_string().starts_with("/allowed-hosts: invalid JSON"), "{error}");
    }
}

#[test]
fn only_a_boolean_may_be_repeated() {
    reads(pairs, &[("tls=0 tls=on", r#"{"tls":true}"#)]);
    for (settings, pointer) in [
        ("port=1 port=1", "/port"),
        ("pin=a code=b", "/pin"),
        ("proxy= proxy=a", "/proxy"),
        ("pool= pool.name=a", "/pool"),
        ("labels.a=1 labels.a=2", "/labels/a"),
    ] {
        assert_eq!(causes(&pairs(settings).unwrap_err()), [(pointer, Duplicate)], "{settings}");
    }
}

#[test]
fn a_type_that_takes_any_value_gets_json_that_loses_nothing() {
    let patch =
        pairs(r#"extra.a=12 extra.b.c=true extra.d=007 extra.e=1.10 extra.f="1" extra.g=[0.5]"#);
    let expected =
        json!({"a": 12, "b": {"c": true}, "d": "007", "e": "1.10", "f": "1", "g": [0.5]});
    assert_eq!(patch.unwrap().extra, Patch::Value(expected));
    reads(pairs, &[("listen=80 listen=/run listen=99999", r#"{"listen":[80,"/run","99999"]}"#)]);
    reads(variables, &[("APP_LISTEN=/run,99999", r#"{"listen":["/run","99999"]}"#)]);
}

#[test]
fn every_mistake_is_reported_with_its_name_as_typed() {
    let cases = [
        ("APP_PROT=1", "/PROT", UnknownField),
        ("App_Port=70000", "/port", InvalidValue),
        ("APP_BUILD_ID=1", "/build-id", ReadOnly),
        ("APP_RATIO=NaN", "/ratio", InvalidValue),
        ("APP_TLS=maybe", "/tls", InvalidValue),
        ("APP_PIN__X=1", "/pin", InvalidValue),
        ("APP_ALLOWED_HOSTS__0=a", "/allowed-hosts", InvalidValue),
        ("APP_ADDRESSES=0.0.0.0:1,x", "/addresses/1", InvalidValue),
        (r#"APP_POOL={"name":null}"#, "/pool/name", NullNotAllowed),
        ("APP_SHARDS__x__NAME=a", "/shards/x", InvalidValue),
        ("APP_PEERS__x__PORT=1", "/peers/0/peerId", InvalidValue),
        ("APP_PEERS__1__PORT=x", "/peers/1/port", InvalidValue),
        ("APP_STORE__MAX_SIZE=1", "/store/type", MissingField),
        ("APP_LIMITS__MAX_FLIES=1", "/limits", UnknownField),
    ];
    let error = variables(&cases.map(|(setting, ..)| setting).join(" ")).unwrap_err();
    assert_eq!(causes(&error), cases.map(|(_, pointer, kind)| (pointer, kind)), "{error}");
    for (violation, (setting, ..)) in error.violations().iter().zip(cases) {
        let name = setting.split('=').next().unwrap();
        assert!(violation.message().ends_with(&format!(" (from `{name}`)")), "{violation}");
    }
}

#[test]
fn secrets_stay_hidden() {
    for setting in [
        "APP_KEYS=1,hunter2",
        r#"APP_KEYS=["hunter2"]"#,
        "APP_KEYS=[hunter2]",
        "APP_VAULT=hunter2",
        "APP_POOL=postgres://ada:hunter2@db",
        "APP_VAULT__MAX_IDLE=hunter2",
        "APP_VAULT__NAME=hunter2 APP_VAULT__name=hunter2",
        "APP_VALUT=hunter2",
    ] {
        let error = format!("{:?}", variables(setting).unwrap_err());
        assert!(!error.contains("hunter2") && error.contains("from `APP_"), "{error}");
    }
}

#[test]
fn lenient_required_and_views_hold() {
    #[derive(Partial)]
    #[partial(lenient, view(name = VersionPatch, fields(version)))]
    struct User {
        #[partial(required)]
        version: u8,
        name: String,
    }

    assert_eq!(from_pairs(split("version=1 x.y=2")), Ok(UserPatch::default().with_version(1)));
    assert_eq!(from_pairs(split("version=1 name=a")), Ok(VersionPatch::default().with_version(1)));
    let error = from_pairs::<UserPatch>(split("name=a")).unwrap_err();
    assert_eq!(error.to_string(), "/version: missing field `version`");
}

#[cfg(unix)]
#[test]
fn text_that_is_not_utf8_is_an_error_only_in_a_variable_of_ours() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

    let read = |name: &[u8], text: &[u8]| {
        let variable = (OsStr::from_bytes(name), OsStr::from_bytes(text));
        Env::prefixed("APP_").ignore("APP_CONFIG").read_from::<SettingsPatch>([variable])
    };
    for name in [&b"OTHER"[..], b"\xFF", b"APP\xFF", b"APP_CONFIG"] {
        assert!(read(name, b"\xFF").unwrap().is_empty());
    }
    let error = read(b"APP_PIN", b"\xFF").unwrap_err();
    assert_eq!(error.to_string(), "/pin: the variable must be UTF-8, but is not (from `APP_PIN`)");
    assert_eq!(
        causes(&read(b"APP_LABELS__\xFF", b"a").unwrap_err()),
        [("/labels/\u{FFFD}", Syntax)]
    );
}

#[test]
fn the_real_environment_is_read() {
    #[derive(Partial)]
    #[partial(lenient)]
    struct Package {
        name: String,
    }

    let patch: PackagePatch = Env::prefixed("CARGO_PKG_").read().unwrap();
    assert_eq!(patch, PackagePatch::default().with_name(env!("CARGO_PKG_NAME")));
}

#[test]
fn a_name_or_a_text_that_nests_without_end_is_refused() {
    for setting in
        [format!("extra{}=1", ".a".repeat(100_000)), format!("keys={}]", "[".repeat(100_000))]
    {
        let error = pairs(&setting).unwrap_err();
        assert!(error.to_string().len() < 1000, "{error}");
    }
}

#[test]
fn any_pairs_give_a_patch_that_json_reads_too_or_an_error_with_a_name() {
    use proptest::{collection::vec, sample::select};

    let names = "pin port tls pool pool.name pool. peers peers.1 peers.1.port peers.1.peerId store.type \
                 store.max_size cache cache.Off queue.kind queue.with labels.é extra extra.a listen . é";
    let texts = ["", "1", "é", "Disk", "Fixed", "Off", "{}", "[]", "[1", r#"{"port":1}"#];
    let pair = (select(names.split(' ').collect::<Vec<_>>()), select(texts.to_vec()));
    for_all(2000, &vec(pair, 1..4), |pairs| match from_pairs::<SettingsPatch>(pairs) {
        Ok(patch) => {
            assert_eq!(parse::<SettingsPatch>(&json!(patch).to_string()), patch);
            true
        }
        Err(error) => {
            assert!(
                error.violations().iter().all(|it| it.message().contains("(from `")),
                "{error}"
            );
            false
        }
    });
}

#[test]
fn empty_text_restores_the_default_of_a_key_that_the_model_leaves_out() {
    #[derive(Partial)]
    struct Note {
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        tags: Vec<u8>,
    }

    let read = |settings| from_pairs::<NotePatch>(split(settings)).unwrap().tags;
    assert_eq!([read("tags="), read("tags=1 tags=2")], [Patch::Null, Patch::Value(vec![1, 2])]);
}

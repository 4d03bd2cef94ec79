//! `Layers`.

use std::collections::BTreeMap;

use figment::{Figment, providers::Serialized};
use patch_core::{Error, Layers, Partial, ViolationKind::*};
use proptest::{collection, option, prelude::*};
use serde::de::{IntoDeserializer, value::MapDeserializer};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::support::{causes, for_all, parse};

#[derive(Partial, Serialize, Deserialize, Clone, Debug, Default, PartialEq)]
#[serde(default)]
#[partial(validate = Self::is_ordered)]
struct Pool {
    min: u8,
    max: u8,
    tls: bool,
}

impl Pool {
    fn is_ordered(&self) -> Result<(), Error> {
        if self.min > self.max { Err(Error::invalid("/min", "is above max")) } else { Ok(()) }
    }
}

fn pool() -> Pool {
    Pool { min: 1, max: 16, tls: true }
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(tag = "kind")]
enum Log {
    Off,
    File { path: String, keep: Option<u8> },
}

#[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
#[serde(default)]
#[partial(nested)]
struct Config {
    #[partial(immutable)]
    port: u8,
    #[partial(reset)]
    pool: Pool,
    replicas: BTreeMap<String, Pool>,
    limits: Option<BTreeMap<String, u8>>,
    log: Log,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            port: 80,
            pool: pool(),
            replicas: [("a".into(), pool())].into(),
            limits: Some([("a".into(), 1)].into()),
            log: Log::File { path: "log".into(), keep: Some(7) },
        }
    }
}

fn layers<T: Partial<Patch: serde::de::DeserializeOwned>>(bodies: &[Value]) -> Layers<T> {
    bodies.iter().enumerate().fold(Layers::new(), |layers, (n, body)| {
        layers.with(format!("layer {n}"), parse(&body.to_string()))
    })
}

#[test]
fn layers_agree_with_figment_and_the_last_to_set_a_value_is_its_origin() {
    fn object(members: Vec<(&'static str, BoxedStrategy<Value>)>) -> BoxedStrategy<Value> {
        let members: Vec<_> = members
            .into_iter()
            .map(|(key, value)| option::of(value.prop_map(move |value| (key, value))))
            .collect();
        members.prop_map(|sent| sent.into_iter().flatten().collect()).boxed()
    }
    let number = || (0..4_u8).prop_map(Value::from).boxed();
    let pool = || {
        object(vec![
            ("min", number()),
            ("max", number()),
            ("tls", any::<bool>().prop_map(Value::from).boxed()),
        ])
    };
    let layer = object(vec![
        ("port", number()),
        ("pool", pool()),
        ("replicas", object(vec![("a", pool()), ("b", pool())])),
        ("limits", object(vec![("a", number()), ("b", number())])),
    ]);
    for_all(300, &collection::vec(layer, 0..4), |bodies| {
        let named = |n: usize| Serialized::defaults(bodies[n].clone());
        let figment = (0..bodies.len())
            .fold(Figment::from(Serialized::defaults(Config::default())), |figment, n| {
                figment.merge(named(n))
            });
        let expected: Config = figment.extract().unwrap();
        let is_valid = expected
            .replicas
            .values()
            .chain([&expected.pool])
            .all(|pool| pool.is_ordered().is_ok());
        let layers = layers::<Config>(&bodies);
        assert_eq!(layers.build().ok(), is_valid.then_some(expected));
        for pointer in ["/port", "/pool/min", "/replicas/b/max", "/limits/a"] {
            let last = bodies.iter().rposition(|body| body.pointer(pointer).is_some());
            assert_eq!(layers.origin(pointer), last.map(|n| format!("layer {n}")).as_deref());
        }
        is_valid
    });
}

#[test]
fn what_a_layer_clears_or_switches_away_does_not_come_back() {
    let config = layers::<Config>(&[
        json!({"pool": {"max": 9}, "limits": null, "replicas": {"a": null}, "log": {"kind": "Off"}}),
        json!({"pool": null, "limits": {"b": 2}, "replicas": {"a": {"max": 2}}, "log": {"kind": "File", "path": "new"}}),
        json!({"pool": {"min": 2}, "limits": {"c": 3}}),
    ]);
    let expected = json!({
        "port": 80, "pool": {"min": 2, "max": 16, "tls": true}, "replicas": {"a": {"min": 0, "max": 2, "tls": false}},
        "limits": {"b": 2, "c": 3}, "log": {"kind": "File", "path": "new", "keep": null},
    });
    assert_eq!(json!(config.build().unwrap()), expected);
}

#[derive(Partial, Debug)]
struct Database {
    url: String,
    user: String,
}

#[derive(Partial, Debug)]
struct Service {
    host: String,
    #[partial(nested)]
    #[serde(default = "pool")]
    pool: Pool,
    #[partial(nested)]
    database: Database,
}

#[test]
fn only_the_result_must_be_whole_and_valid() {
    let first = json!({"pool": {"min": 20}, "database": {"url": "u"}});
    let error = layers::<Service>(std::slice::from_ref(&first)).build().unwrap_err();
    assert_eq!(causes(&error), [("/host", MissingField), ("/database/user", MissingField)]);

    let rest = json!({"host": "h", "database": {"user": "u"}});
    let error = layers::<Service>(&[first.clone(), rest.clone()]).build().unwrap_err();
    assert_eq!(error.to_string(), "/pool/min: is above max (set by `layer 0`)");

    let service = layers::<Service>(&[first, rest, json!({"pool": {"max": 30}})]).build().unwrap();
    assert_eq!(service.pool, Pool { min: 20, max: 30, tls: true });
}

#[test]
fn a_variable_before_an_enums_tag_is_still_read_as_a_number() {
    // `config` gives the keys in an order that differs from one map to the next.
    for _ in 0..20 {
        let variables = [("KIND", "File"), ("PATH", "012"), ("KEEP", "3")]
            .map(|(name, value)| (name.into(), value.into()));
        let source = config::Environment::default().source(Some(variables.into()));
        let patch: LogPatch = config::Config::builder()
            .add_source(source)
            .build()
            .unwrap()
            .try_deserialize()
            .unwrap();
        assert_eq!(patch, parse(r#"{"kind":"File","path":"012","keep":3}"#));
    }
}

#[test]
fn no_layer_is_named_for_what_it_did_not_set() {
    #[derive(Partial, Debug)]
    struct Pools {
        #[partial(key = max)]
        list: Vec<Pool>,
    }
    let file = json!({"log": {"kind": "File", "path": "a", "keep": 1}});
    let switched = layers::<Config>(&[
        file,
        json!({"log": {"kind": "Off"}}),
        json!({"log": {"kind": "File", "path": "b"}}),
    ]);
    assert_eq!(
        (switched.origin("/log/keep"), switched.origin("/log/path")),
        (None, Some("layer 2"))
    );

    let error =
        layers::<Pools>(&[json!({"list": [{"max": 1, "min": 2}]}), json!({"list": [{"max": 5}]})])
            .build()
            .unwrap_err();
    assert_eq!(error.to_string(), "/list/0/min: is above max (set by `layer 0` or `layer 1`)");
}

#[test]
fn a_variable_before_the_tags_of_two_enums_is_read_as_a_number() {
    #[derive(Partial)]
    #[serde(tag = "auth")]
    enum Auth {
        Pin { pin: u32 },
    }

    #[derive(Partial)]
    #[serde(tag = "kind")]
    enum Store {
        Db(Auth),
    }

    struct Variable(&'static str);

    impl IntoDeserializer<'_, config::ConfigError> for Variable {
        type Deserializer = config::Value;

        fn into_deserializer(self) -> config::Value {
            self.0.into()
        }
    }

    let read = |variables: [(&'static str, &'static str); 3]| {
        let variables = variables.into_iter().map(|(name, text)| (name, Variable(text)));
        StorePatch::deserialize(MapDeserializer::<_, config::ConfigError>::new(variables))
    };
    let mut variables = [("pin", "42"), ("auth", "Pin"), ("kind", "Db")];
    for order in 0..6 {
        assert_eq!(read(variables).unwrap(), parse(r#"{"kind":"Db","auth":"Pin","pin":42}"#));
        variables.swap(order % 2, order % 2 + 1);
    }
    let error = read([("pin", "x"), ("auth", "Pin"), ("kind", "Db")]).unwrap_err();
    assert!(error.to_string().ends_with("expected u32 (in `pin`)"), "{error}");
}

#[test]
fn layers_give_what_applying_them_in_order_gives() {
    #[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Acl {
        #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
        users: BTreeMap<String, u8>,
    }
    #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
    struct Rule {
        name: String,
        #[partial(entries)]
        limits: Option<BTreeMap<String, u8>>,
    }
    #[derive(Partial, Serialize, Deserialize, Clone, Debug, PartialEq)]
    #[serde(default)]
    struct Server {
        #[partial(key = name)]
        rules: Vec<Rule>,
        #[partial(entries)]
        routes: indexmap::IndexMap<String, u8>,
        #[partial(via_serde)]
        acl: Acl,
        #[partial(nested)]
        extra: Value,
        #[partial(nested, reset)]
        pool: Pool,
        #[partial(nested)]
        log: Log,
    }
    impl Default for Server {
        fn default() -> Self {
            Self {
                rules: vec![Rule { name: "a".into(), limits: Some([("x".into(), 0)].into()) }],
                routes: [("a".into(), 0), ("b".into(), 0)].into(),
                acl: Acl { users: [("guest".into(), 0)].into() },
                extra: json!({"a": {"x": 0}}),
                pool: pool(),
                log: Config::default().log,
            }
        }
    }

    let bodies_by_field = [
        vec![
            json!({"rules": [{"name": "a"}, {"name": "b"}]}),
            json!({"rules": [{"name": "c"}, {"name": "a", "limits": {"y": 1}}]}),
            json!({"rules": [{"name": "a", "$patch": "delete"}]}),
            json!({"rules": [{"name": "a", "limits": null}, {"name": "b", "$patch": "delete"}]}),
            json!({"rules": [{"$patch": "replace"}, {"name": "b"}, {"name": "a", "limits": {"z": 1}}]}),
        ],
        vec![
            json!({"routes": {"a": null}}),
            json!({"routes": {"a": 1, "c": 1}}),
            json!({"routes": {"c": null, "d": 2}}),
        ],
        vec![json!({"acl": {"users": null}}), json!({"acl": {"users": {"ada": 2}}})],
        vec![json!({"extra": {"a": 1}}), json!({"extra": {"a": {"y": 1}}}), json!({"extra": null})],
        vec![json!({"pool": null}), json!({"pool": {"max": 9}}), json!({"pool": {"tls": false}})],
        vec![json!({"log": {"kind": "Off"}}), json!({"log": {"kind": "File", "path": "new"}})],
    ];
    let choices = (0..bodies_by_field.len(), collection::vec(any::<prop::sample::Index>(), 1..6));
    for_all(2000, &choices, |(field, picks)| {
        let bodies: Vec<_> =
            picks.iter().map(|it| it.get(&bodies_by_field[field]).clone()).collect();
        let mut in_order = Server::default();
        for body in &bodies {
            in_order.apply(parse(&body.to_string())).unwrap();
        }
        // `Debug` shows the order of an `IndexMap`, which `==` ignores.
        let built = layers::<Server>(&bodies).build();
        assert_eq!(format!("{built:?}"), format!("Ok({in_order:?})"), "{}", json!(bodies));
        true
    });
}

//! A model as a real service has one, and its patch as one writes it by hand.

use std::collections::BTreeMap;

use patch_core::Partial;
use serde::{Deserialize, Serialize};
use serde_with::rust::double_option;
use time::OffsetDateTime;
use uuid::Uuid;

#[derive(Serialize, Deserialize, Clone, Copy, Debug, Default, PartialEq)]
pub enum Tier {
    #[default]
    Free,
    Team,
}

#[derive(Partial, Serialize, Deserialize, Debug, Default, PartialEq)]
pub struct Var {
    name: String,
    value: Option<String>,
}

/// Defines a model, and beside it the hand-written patch with the same strictness.
macro_rules! with_manual_patch {
    (
        $model:ident, $manual:ident;
        set: $($set:ident: $set_ty:ty),*;
        clear: $($clear:ident: $clear_ty:ty),*;
        model: { $($own:tt)* }
        manual: { $($sent:tt)* }
    ) => {
        #[derive(Partial, Serialize, Deserialize, Debug, Default, PartialEq)]
        pub struct $model { $($set: $set_ty,)* $($clear: Option<$clear_ty>,)* $($own)* }

        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        #[allow(clippy::option_option, reason = "it is the peer")]
        pub struct $manual {
            $($set: Option<$set_ty>,)*
            $(#[serde(default, with = "double_option")] $clear: Option<Option<$clear_ty>>,)*
            $($sent)*
        }

        impl $manual {
            #[inline]
            fn apply_plain(&mut self, model: &mut $model) {
                $(if let Some(value) = self.$set.take() { model.$set = value; })*
                $(if let Some(value) = self.$clear.take() { model.$clear = value; })*
            }
        }
    };
}

with_manual_patch! {
    Address, AddressManual;
    set: street: String, city: String, country: String;
    clear: zip: String, region: String;
    model: {}
    manual: {}
}

with_manual_patch! {
    Service, ServiceManual;
    set: id: Uuid, owner: Uuid, name: String, slug: String, tier: Tier, replicas: u32, port: u16, cpu: f64,
        memory: u64, public: bool, paused: bool, image: String, tags: Vec<String>, priority: i32, region: String,
        admins: Vec<Uuid>, retries: u8, version: u64;
    clear: team: Uuid, parent: Uuid, description: String, homepage: String, next_tier: Tier, timeout: u32,
        budget: f64, locale: String, contact: String, quota: u64, verified: bool, notes: String, branch: String,
        color: String, weight: i32, token: Uuid, ports: Vec<u16>;
    model: {
        #[serde(with = "time::serde::rfc3339::option")]
        deployed_at: Option<OffsetDateTime>,
        #[serde(with = "time::serde::rfc3339::option")]
        expires_at: Option<OffsetDateTime>,
        #[partial(nested)]
        address: Address,
        #[partial(entries)]
        labels: BTreeMap<String, String>,
        #[partial(key = name)]
        env: Vec<Var>,
    }
    manual: {
        #[serde(default, deserialize_with = "sent_time")]
        deployed_at: Option<Option<OffsetDateTime>>,
        #[serde(default, deserialize_with = "sent_time")]
        expires_at: Option<Option<OffsetDateTime>>,
        address: Option<AddressManual>,
        #[serde(default)]
        labels: BTreeMap<String, Option<String>>,
        #[serde(default)]
        env: Vec<VarManual>,
    }
}

#[allow(clippy::option_option, reason = "it is the peer")]
fn sent_time<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Option<OffsetDateTime>>, D::Error> {
    time::serde::rfc3339::option::deserialize(deserializer).map(Some)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(clippy::option_option, reason = "it is the peer")]
struct VarManual {
    name: String,
    #[serde(default, with = "double_option")]
    value: Option<Option<String>>,
    #[serde(rename = "$patch")]
    directive: Option<String>,
}

impl ServiceManual {
    /// Unlike `apply`, it looks for no repeated key, and could not take anything back.
    pub fn apply(mut self, model: &mut Service) {
        self.apply_plain(model);
        model.deployed_at = self.deployed_at.unwrap_or(model.deployed_at);
        model.expires_at = self.expires_at.unwrap_or(model.expires_at);
        if let Some(mut address) = self.address {
            address.apply_plain(&mut model.address);
        }
        for (key, value) in self.labels {
            match value {
                Some(value) => model.labels.insert(key, value),
                None => model.labels.remove(&key),
            };
        }
        for sent in self.env {
            match (
                model.env.iter().position(|var| var.name == sent.name),
                sent.directive,
                sent.value,
            ) {
                (Some(position), Some(_), _) => drop(model.env.remove(position)),
                (Some(position), None, Some(value)) => model.env[position].value = value,
                (None, None, value) => {
                    model.env.push(Var { name: sent.name, value: value.flatten() });
                }
                _ => {}
            }
        }
    }
}

/// A service with eight labels and eight variables.
pub fn stored() -> Service {
    let names = || (0..8).map(|n| format!("key{n}"));
    Service {
        labels: names().map(|name| (name, "value".into())).collect(),
        env: names().map(|name| Var { name, value: Some("value".into()) }).collect(),
        ..Service::default()
    }
}

/// The members that set a few fields of each kind.
pub const SOME: &str = r#""name":"billing","tier":"Team","team":"67e55044-10b1-426f-9247-bb680e5fe0c8","description":null,
    "deployed_at":"2026-02-03T04:05:06Z","address":{"city":"Oslo","zip":null},"labels":{"key1":"blue","gone":null},
    "env":[{"name":"key5","value":"debug"}]"#;

/// Those that set most others.
pub const MORE: &str = r#""owner":"67e55044-10b1-426f-9247-bb680e5fe0c8","slug":"billing","replicas":3,"port":8080,"cpu":0.5,
    "memory":1073741824,"public":true,"paused":false,"image":"billing:1.2","tags":["a","b"],"priority":-1,"region":"north",
    "retries":2,"homepage":null,"next_tier":"Free","timeout":30,"budget":12.5,"locale":"nb","quota":null,"verified":true,
    "branch":"main","ports":[80,443],"expires_at":null"#;

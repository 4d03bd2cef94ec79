//! The schema of the patch of an `append` list. Each item is either a value to add, or
//! `{"$patch":"replace"}`, which makes the patch replace the list.

use serde_json::{Value, json};

use super::keywords::{as_object, one_of_names};
use super::references::expose;
use super::{Describe, Resolve};
use crate::merge::Append;
use crate::wire::DIRECTIVE;

impl<C, S: Describe<G>, G: Resolve> Describe<G> for Append<C, S> {
    fn describe(schema: &mut Value, generator: &mut G, _: bool) {
        expose(schema, generator);
        let list = as_object(schema);
        // These hold for the merged list, not for the items that one patch sends.
        list.retain(|key, _| !["minItems", "maxItems", "uniqueItems"].contains(&key.as_str()));
        list.entry("type").or_insert(json!("array"));
        let mut item = list.remove("items").unwrap_or(json!({}));
        S::describe(&mut item, generator, false);
        let has_directive = json!({ "type": "object", "required": [DIRECTIVE] });
        let replace = json!({
            "type": "object",
            "properties": { DIRECTIVE: one_of_names(&["replace"]) },
            "required": [DIRECTIVE],
            "additionalProperties": false,
        });
        let item = json!({ "allOf": [item], "not": has_directive });
        list.insert("items".into(), json!({ "anyOf": [item, replace] }));
    }
}

//! The rules of use, one function each. A broken rule is reported, and the model is then mended so
//! that it expands without further errors.

use std::collections::HashMap;

use proc_macro2::Ident;
use syn::ext::IdentExt;

use crate::ast::{Access, Field, Mode, Model};
use crate::attr::{self, partial::Flag};
use crate::errors::Errors;

pub fn check(model: &mut Model, errors: &mut Errors) {
    wire_form_is_the_fields(model, errors);
    is_not_packed(model, errors);
    features_are_on(model, errors);
    forwards_no_serde(&mut model.partial.forwarded, errors);
    for field in &mut model.fields {
        makes_one_choice(field, errors);
        unpatchable_has_no_patch_attributes(field, errors);
        codec_is_not_merged(field, errors);
        flattened_is_merged(field, errors);
        serde_as_has_run(field, errors);
        forwards_no_serde(&mut field.partial.forwarded, errors);
    }
    keys_are_distinct(model, errors);
    type_names_are_distinct(model, errors);
    views_name_patchable_fields(model, errors);
    #[cfg(feature = "sqlx")]
    fields_have_columns(model, errors);
}

fn wire_form_is_the_fields(model: &Model, errors: &mut Errors) {
    let items = attr::items(&model.attrs, "serde");
    let refused =
        items.iter().filter(|item| item.is(&["from", "try_from", "into", "transparent", "remote"]));
    for key in refused.filter_map(|item| item.key.as_ref()).filter(|_| !model.is_stub) {
        errors.at(
            key,
            format!(
                "with `#[serde({key})]` this struct's wire form is not its fields, so patching them \
                 would bypass its conversion; remove the derive, and replace the struct whole"
            ),
        );
    }
}

fn is_not_packed(model: &mut Model, errors: &mut Errors) {
    if let Some(item) = attr::items(&model.attrs, "repr").iter().find(|item| item.is(&["packed"])) {
        errors
            .at(&item.tokens, "the fields of a packed struct cannot be borrowed; remove `packed`");
        model.fields.clear();
        model.is_stub = true;
    }
}

fn features_are_on(model: &mut Model, errors: &mut Errors) {
    let partial = &mut model.partial;
    for (flag, enabled) in [
        (&mut partial.garde, cfg!(feature = "garde")),
        (&mut partial.validator, cfg!(feature = "validator")),
        (&mut partial.schemars, cfg!(feature = "schemars")),
        (&mut partial.utoipa, cfg!(feature = "utoipa")),
        (&mut partial.sqlx, cfg!(feature = "sqlx")),
    ] {
        if let Some(key) = flag.take_if(|_| !enabled) {
            errors.at(&key, format!("turn on patch-core's `{key}` feature to use this"));
        }
    }
}

fn forwards_no_serde(forwarded: &mut Vec<syn::Meta>, errors: &mut Errors) {
    for meta in forwarded.extract_if(.., |meta| meta.path().is_ident("serde")) {
        errors.at(meta, "a patch follows the model's serde attributes; put this on the model");
    }
}

fn written<const N: usize>(flags: [&Flag; N]) -> impl Iterator<Item = &Ident> {
    flags.into_iter().flatten()
}

fn makes_one_choice(field: &mut Field, errors: &mut Errors) {
    let attrs = &field.partial;
    let choices = [&attrs.nested, &attrs.entries, &attrs.replace, &attrs.read_only, &attrs.skip];
    let choices: Vec<&Ident> = written(choices).collect();
    if let [first, second, ..] = choices[..] {
        errors.at(second, format!("`{second}` conflicts with `{first}`; keep one of them"));
        field.mode = if field.serde.flatten { Mode::Deepest } else { Mode::Replace };
    }
}

fn unpatchable_has_no_patch_attributes(field: &Field, errors: &mut Errors) {
    let attrs = &field.partial;
    let (reason, choices) = match written([&attrs.read_only, &attrs.skip]).next() {
        _ if field.access == Access::Patchable => return,
        Some(flag) => (format!("`{flag}`"), [&None; 3]),
        None => ("its serde attribute".into(), [&attrs.nested, &attrs.entries, &attrs.replace]),
    };
    for flag in written(choices).chain(written([&attrs.required, &attrs.reset])) {
        errors.at(flag, format!("{reason} keeps this field out of the patch; remove `{flag}`"));
    }
}

fn codec_is_not_merged(field: &mut Field, errors: &mut Errors) {
    let (Access::Patchable, Mode::Nested | Mode::Entries) = (field.access, field.mode) else {
        return;
    };
    let Some(flag) = written([&field.partial.nested, &field.partial.entries]).next() else {
        return;
    };
    if field.serde.has_codec() && !field.serde.flatten {
        errors.at(
            flag,
            format!(
                "`{flag}` conflicts with this field's `with` or `serde_as` codec, which reads and \
                 writes only whole values; use `replace`, or remove the codec"
            ),
        );
        field.mode = Mode::Replace;
    }
}

fn flattened_is_merged(field: &mut Field, errors: &mut Errors) {
    if !field.serde.flatten || field.access != Access::Patchable {
        return;
    }
    let before = errors.count();
    let attrs = &field.partial;
    for flag in written([&attrs.replace, &attrs.required, &attrs.reset]) {
        errors.at(
            flag,
            format!(
                "a flattened field has no key of its own, so it is always merged; remove `{flag}`"
            ),
        );
    }
    if field.serde.has_codec() {
        errors.at(
            &field.ident,
            "a flattened field with a codec cannot be merged; remove the codec, or add `#[partial(skip)]`",
        );
    }
    if errors.count() > before {
        field.serde.flatten = false;
        field.mode = Mode::Replace;
    }
}

/// `#[serde_as]` turns its field attributes into `with`. Where it has not, the patch would read
/// the field in another form than the model does.
fn serde_as_has_run(field: &mut Field, errors: &mut Errors) {
    let attribute = field.attrs.iter().find(|attr| attr.path().is_ident("serde_as"));
    if let Some(attribute) = attribute.filter(|_| !field.serde.has_codec()) {
        errors.at(
            attribute.path(),
            "`Partial` cannot see this adapter; put `#[serde_as]` above `#[derive(Partial)]`, \
             and keep this attribute out of `cfg_attr`",
        );
    }
}

fn keys_are_distinct(model: &Model, errors: &mut Errors) {
    let mut owners: HashMap<&str, &Ident> = HashMap::new();
    for field in model.patchable().filter(|field| !field.serde.flatten) {
        for key in field.keys() {
            if let Some(owner) = owners.insert(key, &field.ident) {
                errors.at(
                    &field.ident,
                    format!(
                        "the key `{key}` already belongs to the field `{owner}`; rename one of them"
                    ),
                );
            }
        }
    }
}

fn type_names_are_distinct(model: &mut Model, errors: &mut Errors) {
    if model.patch == model.ident {
        errors.at(&model.patch, "the patch needs another name than the model");
        model.patch = quote::format_ident!("{}Patch", model.ident);
    }
    let mut names = vec![model.ident.clone(), model.patch.clone()];
    model.partial.views.retain(|view| {
        let taken = names.contains(&view.name);
        if taken {
            errors.at(&view.name, format!("`{}` is taken; give the view another name", view.name));
        }
        names.push(view.name.clone());
        !taken
    });
}

fn views_name_patchable_fields(model: &Model, errors: &mut Errors) {
    let names: Vec<String> = model.patchable().map(Field::rust_name).collect();
    for view in model.partial.views.iter().filter(|_| !model.is_stub) {
        let mut listed = Vec::new();
        for ident in &view.fields {
            let name = ident.unraw().to_string();
            if !names.contains(&name) {
                let message = format!(
                    "`{name}` is not a patchable field; expected one of `{}`",
                    names.join("`, `")
                );
                errors.at(ident, message);
            } else if listed.contains(&name) {
                errors.at(ident, format!("`{name}` is listed twice; remove one"));
            }
            listed.push(name);
        }
        let required = model.patchable().filter(|field| field.is_required()).map(Field::rust_name);
        for name in required.filter(|name| !listed.contains(name)) {
            errors.at(&view.name, format!("every patch must carry `{name}`; add it to this view"));
        }
    }
}

#[cfg(feature = "sqlx")]
fn fields_have_columns(model: &mut Model, errors: &mut Errors) {
    if model.partial.sqlx.is_some() {
        let columns = model.patchable().map(|field| errors.keep(attr::sqlx::column(model, field)));
        if columns.filter(Option::is_none).count() > 0 {
            model.partial.sqlx = None;
        }
    }
}

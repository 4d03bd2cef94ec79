//! The rules for using the derive, with one function for each rule.
//!
//! A function reports what breaks its rule, and then repairs the model, usually by dropping the
//! attribute at fault. The model is expanded even so, and one mistake gives one message.

use std::collections::HashMap;

use proc_macro2::Ident;
use syn::{Member, Type, ext::IdentExt, spanned::Spanned};

use crate::ast::{Access, Field, Kind, Mode, Model, Style};
use crate::attr::{self, partial::Flag};
use crate::{errors::Errors, ty};

pub fn check(model: &mut Model, errors: &mut Errors) {
    is_not_remote(model, errors);
    is_not_packed(model, errors);
    keyless_fields_are_patchable(model, errors);
    struct_attributes_fit(model, errors);
    features_are_on(model, errors);
    forwards_no_serde(&mut model.partial.forwarded, errors);
    for field in &mut model.fields {
        has_one_strategy(field, errors);
        unpatchable_has_no_patch_attributes(field, errors);
        codec_is_not_merged(field, errors);
        flattened_is_merged(field, errors);
        json_is_on(field, errors);
        immutable_is_not_reset(field, errors);
        serde_as_has_run(field, errors);
        forwards_no_serde(&mut field.partial.forwarded, errors);
    }
    keys_are_distinct(model, errors);
    patch_name_is_free(model, errors);
    type_names_are_distinct(model, errors);
    views_name_patchable_fields(model, errors);
    #[cfg(any(feature = "diesel", feature = "sea-orm", feature = "sqlx"))]
    fields_have_columns(model, errors);
}

fn is_not_remote(model: &mut Model, errors: &mut Errors) {
    if let Some(item) = attr::items(&model.attrs, "serde").iter().find(|item| item.is(&["remote"]))
    {
        let reason = "with `#[serde(remote)]` this type only describes another, and holds no data";
        model.refuse(item.tokens.span(), reason, errors);
    }
}

fn is_not_packed(model: &mut Model, errors: &mut Errors) {
    let packed = attr::items(&model.attrs, "repr").into_iter().find(|item| item.is(&["packed"]));
    if let Some(item) = packed.filter(|_| model.opaque.is_none()) {
        let message = "the fields of a packed struct cannot be borrowed; remove `packed`, or add \
                       `#[partial(via_serde)]`";
        errors.at(&item.tokens, message);
        (model.kind, model.is_stub) = (Kind::Struct, true);
        model.fields.clear();
    }
}

/// The fields of a tuple or a newtype have no keys, so a patch cannot leave one of them out. A
/// newtype must have exactly one field that is patched.
fn keyless_fields_are_patchable(model: &mut Model, errors: &mut Errors) {
    let is_left_out =
        |field: &&Field| field.form != Style::Named && field.access != Access::Patchable;
    let tuple = model.variants.iter().find(|variant| variant.form == Style::Tuple);
    if let Some(variant) = tuple.filter(|_| model.is_internally_tagged()) {
        model.refuse(
            variant.ident.span(),
            "a tuple variant has no keys to stand beside a tag",
            errors,
        );
    } else if let Some(field) =
        model.fields.iter().find(is_left_out).filter(|_| model.kind == Kind::Enum)
    {
        model.refuse(
            field.ty.span(),
            "a field without a name cannot be skipped or read-only in a patch",
            errors,
        );
    } else if model.kind == Kind::Newtype && model.patchable().count() != 1 {
        model.refuse(model.ident.span(), "a newtype needs exactly one patchable field", errors);
    }
}

fn struct_attributes_fit(model: &mut Model, errors: &mut Errors) {
    let partial = &mut model.partial;
    for pair in [[&partial.nested, &partial.replace], [&partial.whole, &partial.via_serde]] {
        if let [Some(first), Some(second)] = pair {
            errors.at(second, format!("`{second}` conflicts with `{first}`; keep one of them"));
        }
    }
    if let Some(lenient) = partial.lenient.take_if(|_| model.opaque.is_some()) {
        let message = "this type is patched through its own serde impls, which `lenient` does not \
                       reach; remove it";
        errors.at(lenient, message);
    }
    if model.kind != Kind::Struct {
        let views = partial.views.drain(..).map(|view| (view.name, "a view"));
        let rows = [&mut partial.sqlx, &mut partial.diesel, &mut partial.sea_orm];
        let rows = rows.into_iter().filter_map(Option::take).map(|flag| (flag, "a table's row"));
        for (ident, what) in views.chain(rows) {
            errors.at(ident, format!("{what} needs a struct with named fields; put this on the struct that holds this type"));
        }
    }
    for item in model.variants.iter().flat_map(|variant| attr::items(&variant.attrs, "partial")) {
        errors.at(
            item.tokens,
            "a variant takes no `partial` attribute; put this on its field, or on the enum",
        );
    }
}

fn immutable_is_not_reset(field: &mut Field, errors: &mut Errors) {
    if let Some(reset) = field.partial.reset.take_if(|_| field.partial.immutable.is_some()) {
        errors.at(reset, "`reset` conflicts with `immutable`; keep one of them");
    }
}

fn json_is_on(field: &mut Field, errors: &mut Errors) {
    if matches!(field.mode, Mode::ViaSerde | Mode::ReplaceBesideTheTag) && !cfg!(feature = "json") {
        let flag = written([&field.partial.via_serde, &field.partial.replace]).next();
        let span = flag.map_or_else(|| field.ty.span(), Ident::span);
        errors.push(syn::Error::new(span, "turn on patch-core's `json` feature to use this"));
        (field.mode, field.serde.flatten) = (Mode::Replace, false);
    }
}

fn features_are_on(model: &mut Model, errors: &mut Errors) {
    let partial = &mut model.partial;
    for (flag, enabled) in [
        (&mut partial.garde, cfg!(feature = "garde")),
        (&mut partial.validator, cfg!(feature = "validator")),
        (&mut partial.schemars, cfg!(feature = "schemars")),
        (&mut partial.utoipa, cfg!(feature = "utoipa")),
        (&mut partial.ts_rs, cfg!(feature = "ts-rs")),
        (&mut partial.sqlx, cfg!(feature = "sqlx")),
        (&mut partial.diesel, cfg!(feature = "diesel")),
        (&mut partial.sea_orm, cfg!(feature = "sea-orm")),
    ] {
        if let Some(key) = flag.take_if(|_| !enabled) {
            let feature = key.to_string().replace('_', "-");
            errors.at(&key, format!("turn on patch-core's `{feature}` feature to use this"));
        }
    }
}

fn forwards_no_serde(forwarded: &mut Vec<syn::Meta>, errors: &mut Errors) {
    let serde: Vec<_>;
    (serde, *forwarded) = forwarded.drain(..).partition(|meta| meta.path().is_ident("serde"));
    for meta in serde {
        errors.at(meta, "a patch follows the model's serde attributes; put this on the model");
    }
}

/// The attributes among `flags` that the user wrote.
fn written<const N: usize>(flags: [&Flag; N]) -> impl Iterator<Item = &Ident> {
    flags.into_iter().flatten()
}

/// `key = id` as a flag, so that a message names the attribute and not its value.
fn key_flag(field: &Field) -> Flag {
    field.partial.key.as_ref().map(|key| Ident::new("key", key.span()))
}

/// A field has at most one attribute that says how it is patched.
fn has_one_strategy(field: &mut Field, errors: &mut Errors) {
    let attrs = &field.partial;
    let key = key_flag(field);
    // Beside `entries`, `replace` says that the values are replaced on purpose.
    let replace = attrs.replace.clone().filter(|_| attrs.entries.is_none());
    // `append, nested` and `append, replace` are allowed too. The second word says whether each new
    // item is built from a patch or deserialized whole.
    let append = attrs.append.clone().filter(|_| attrs.nested.is_none() && replace.is_none());
    let choices = [
        &append,
        &attrs.nested,
        &attrs.entries,
        &key,
        &attrs.via_serde,
        &replace,
        &attrs.read_only,
        &attrs.skip,
    ];
    let choices: Vec<&Ident> = written(choices).collect();
    if let [first, second, ..] = choices[..] {
        errors.at(second, format!("`{second}` conflicts with `{first}`; keep one of them"));
        field.mode = if field.serde.flatten { Mode::Flattened } else { Mode::Replace };
    }
}

fn unpatchable_has_no_patch_attributes(field: &Field, errors: &mut Errors) {
    let (attrs, key) = (&field.partial, key_flag(field));
    let (reason, choices) = match written([&attrs.read_only, &attrs.skip]).next() {
        _ if field.access == Access::Patchable => return,
        // `has_one_strategy` has already reported `nested` and the like beside this flag.
        Some(flag) => (format!("`{flag}`"), [&None; 6]),
        None => (
            "its serde attribute".into(),
            [&attrs.nested, &attrs.entries, &key, &attrs.append, &attrs.via_serde, &attrs.replace],
        ),
    };
    for flag in written(choices).chain(written([
        &attrs.required,
        &attrs.reset,
        &attrs.immutable,
        &attrs.unmasked,
    ])) {
        errors.at(flag, format!("{reason} keeps this field out of the patch; remove `{flag}`"));
    }
}

fn codec_is_not_merged(field: &mut Field, errors: &mut Errors) {
    let (Access::Patchable, Mode::Nested | Mode::Entries | Mode::Key | Mode::Append) =
        (field.access, field.mode)
    else {
        return;
    };
    let key = key_flag(field);
    let Some(flag) =
        written([&field.partial.append, &field.partial.nested, &field.partial.entries, &key])
            .next()
    else {
        return;
    };
    if field.serde.has_codec() && !field.serde.flatten {
        errors.at(
            flag,
            format!(
                "`{flag}` conflicts with this field's `with` or `serde_as` codec, which reads and \
                 writes only whole values; use `via_serde` to merge through the codec, or `replace`"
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
    for flag in written([&key_flag(field), &attrs.append, &attrs.required, &attrs.reset]) {
        errors.at(
            flag,
            format!(
                "a flattened field has no key of its own, so it is always merged; remove `{flag}`"
            ),
        );
    }
    if field.serde.has_codec() && field.mode != Mode::ViaSerde {
        errors.at(
            &field.ident,
            "a flattened field with a codec is merged only through it; add `#[partial(via_serde)]` or `#[partial(skip)]`",
        );
    }
    if errors.count() > before {
        field.serde.flatten = false;
        field.mode = Mode::Replace;
    }
}

/// `#[serde_as]` rewrites its field attributes into `#[serde(with)]`. If that has not happened yet,
/// the patch would read the field in another format than the model does.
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
    let mut owners: HashMap<(Option<usize>, &str), &Member> = HashMap::new();
    for field in model.patchable().filter(|field| !field.serde.flatten) {
        for key in field.keys() {
            if let Some(owner) = owners
                .insert((field.variant, key), &field.ident)
                .map(quote::ToTokens::to_token_stream)
            {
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

/// Refuses a model `User` with a patchable field of type `UserPatch`, the name that its patch gets.
///
/// A struct cannot contain itself, so the field must mean another type of that name. rustc would
/// report the two definitions without saying how to rename the patch.
fn patch_name_is_free(model: &mut Model, errors: &mut Errors) {
    let has_that_name = |field: &&Field| matches!(ty::bare(field.inner()), Type::Path(path) if path.path.is_ident(&model.patch));
    // Under `via_serde` the patch holds JSON instead, so such a field can be of the patch's own type.
    let is_inline = |field: &&Field| field.mode != Mode::ViaSerde;
    let found = model.patchable().filter(is_inline).find(has_that_name);
    let Some(ty) = found.map(Field::inner) else { return };
    if model.patch == model.ident {
        return;
    }
    let other = quote::format_ident!("{}Update", model.ident);
    errors.at(
        ty,
        format!(
            "the patch of `{}` would also be called `{}`; name it with `#[partial(name = {other})]`",
            model.ident, model.patch
        ),
    );
    model.patch = quote::format_ident!("__{other}");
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

#[cfg(any(feature = "diesel", feature = "sea-orm", feature = "sqlx"))]
fn fields_have_columns(model: &mut Model, errors: &mut Errors) {
    /// Reports the error in `table`, and the error that `column` gives for each field. Returns
    /// whether there was any error.
    fn fails<T, C>(
        model: &Model,
        table: syn::Result<T>,
        column: fn(&Model, &Field) -> syn::Result<C>,
        errors: &mut Errors,
    ) -> bool {
        let before = errors.count();
        for field in model.patchable() {
            errors.keep(column(model, field));
        }
        errors.keep(table);
        errors.count() > before
    }
    #[cfg(feature = "sqlx")]
    if model.partial.sqlx.is_some() && fails(model, Ok(()), attr::sqlx::column, errors) {
        model.partial.sqlx = None;
    }
    #[cfg(feature = "sea-orm")]
    if model.partial.sea_orm.is_some()
        && fails(
            model,
            attr::sea_orm::active_model(model),
            |_, field| attr::sea_orm::column(field),
            errors,
        )
    {
        model.partial.sea_orm = None;
    }
    #[cfg(feature = "diesel")]
    if model.partial.diesel.is_some()
        && fails(model, attr::diesel::table(model), attr::diesel::column, errors)
    {
        model.partial.diesel = None;
    }
}

//! Generates `impl ItemKey` for each list with `#[partial(key = id)]`. The impl reads the `id` of
//! an item and of an item's patch, so that patch-core can match the two.
//!
//! This derive sees the list's owner and not its item, so it knows only the key's name. The
//! expressions here leave the key's type, and whether it is read-only, to the compiler. patch-core's
//! `probe/keys.rs` explains how.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;

use super::{Target, plan, strategy};
use crate::ast::{Field, Mode};

pub fn impls(full: &Target<'_>) -> TokenStream {
    let lists = full.fields.iter().filter(|field| field.mode == Mode::Key);
    lists.filter_map(|field| Some(impl_for(full, field, field.partial.key.as_ref()?))).collect()
}

fn impl_for(full: &Target<'_>, field: &Field, key: &Ident) -> TokenStream {
    let (item, owner) = (strategy::item(full.model, field), strategy::key_owner(full.model, field));
    let (name, index, patch) =
        (key.unraw().to_string(), field.index, quote!(__rt::ItemPatch<#item>));
    let is_generic = strategy::is_generic(full.model, field);
    let is_read_only = if is_generic {
        // A constant cannot depend on the model's parameters.
        quote!(false)
    } else {
        let list = field.rust_name();
        let message = format!(
            "the items of `{list}` have no field `{name}`; set `key` to the name in Rust of the field \
             that identifies an item"
        );
        let refuse = plan::panic_at(key, &message);
        quote!(match __rt::is_read_only::<#item>(#name) { __rt::Some(__yes) => __yes, __rt::None => #refuse })
    };
    // If that constant panics, `__IsReadOnly` is rustc's error type. Each use of the key goes through
    // it, so rustc does not report the missing field again.
    let stored = quote!(__IsReadOnly::pass(__item));
    // If the key is read-only, the item's patch has no field for it, and `__patch.id` would not
    // compile. So the code writes `pick(stand_in, __patch).id`. `pick` returns the patch if the key
    // is patchable, and otherwise a `__StandIn`, whose only field is an absent `id`. In `unsent`
    // that field has the key's type, and in `nothing` it has `()`.
    let pick = quote!(__IsReadOnly::pick);
    let unsent = quote!(__StandIn { #key: __rt::KeyOf(&#stored.#key).unsent() });
    let nothing = quote!(const { &__StandIn::<()> { #key: __rt::Patch::Missing } });

    // A key that is not `Clone` is reported at the attribute.
    let (rt, from, to) = (quote!(__rt), &stored, quote!(#pick(&mut #unsent, __patch)));
    let send = quote_spanned!(key.span()=> #rt::SendKey::send_key(&mut #to.#key, #rt::Clone::clone(&#from.#key)));
    let body = quote! {
        const IDENT: &'static __rt::str = #name;
        const IS_READ_ONLY: __rt::bool = #is_read_only;

        #[inline]
        fn of_item<'__k>(__item: &'__k #item) -> &'__k dyn __rt::KeyName { &#stored.#key }

        #[inline]
        fn of_patch<'__k>(__patch: &'__k #patch) -> __rt::Option<&'__k dyn __rt::KeyName> {
            match &#pick(#nothing, __patch).#key { __rt::Patch::Value(__key) => __rt::Some(__key), _ => __rt::None }
        }

        #[inline]
        fn is_for(__item: &#item, __patch: &#patch) -> __rt::Option<__rt::bool> {
            __rt::KeyOf(&#stored.#key).sent_in(&#pick(&#unsent, __patch).#key)
        }

        fn send(__item: &#item, __patch: &mut #patch) { #send; }

        fn copy(__from: &#patch, __to: &mut #patch) {
            #pick(&mut __StandIn::<()> { #key: __rt::Patch::Missing }, __to).#key =
                __rt::Clone::clone(&#pick(#nothing, __from).#key);
        }

        fn normalize(__sent: __rt::ScalarKey) -> __rt::ScalarKey {
            __rt::KeyType::of(|__item: &#item| &#stored.#key).normalize(__sent)
        }
    };
    let header = quote!(__rt::ItemKey<#item, #index> for #owner);
    let item_key = if is_generic {
        full.implement_hidden(None, &header, &[], &body)
    } else {
        quote!(impl #header { #body })
    };
    quote! {
        const _: () = {
            use __rt::AnyKey as _;
            type __IsReadOnly = __rt::Answer<{ #is_read_only }>;
            #[allow(dead_code, non_snake_case)]
            struct __StandIn<__Key> { #key: __rt::Patch<__Key> }
            #item_key
        };
    }
}

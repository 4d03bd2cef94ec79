//! The patch's inherent methods: `is_empty`, `paths`, `then`, and for each field `with_name` and,
//! if it can be null, `clear_name`.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use super::{Target, strategy};
use crate::ast::{Field, Kind};
use crate::ty;

pub fn inherent(target: &Target<'_>) -> TokenStream {
    let vis = &target.model.vis;
    let setters = target
        .fields
        .iter()
        .filter(|_| target.model.kind != Kind::Enum && !target.is_tuple())
        .map(|field| setters(target, field));
    let body = quote! {
        /// Whether the patch sends nothing.
        #[inline]
        #[must_use]
        #vis fn is_empty(&self) -> __rt::bool {
            __rt::fields::is_empty(self)
        }

        /// The JSON Pointers of the leaves that the patch sends, in wire names.
        #[inline]
        #[must_use]
        #vis fn paths(&self) -> __rt::Vec<__rt::String> {
            __rt::fields::paths(self)
        }

        /// One patch with the effect of this one followed by `later`.
        ///
        /// # Errors
        ///
        /// Where no merge patch has that effect, as when this one clears a map and `later` adds to it.
        #[inline]
        #vis fn then(self, later: Self) -> __rt::Result<Self, __rt::Error> {
            __rt::fields::then(self, later)
        }

        #(#setters)*
    };
    target.implement(None, &target.ty(), &[], &body)
}

fn setters(target: &Target<'_>, field: &Field) -> TokenStream {
    let Field { ident, vis, .. } = field;
    let name = field.rust_name();
    let ty = strategy::patch_type(target.model, field);
    // Only these types get an `impl Into` parameter. For a number, `impl Into` would keep rustc
    // from inferring the type of a literal, as in `with_age(30)`.
    let (parameter, value) = if ty::is_std(field.inner(), &["String", "Cow", "PathBuf"])
        || (field.is_merged()
            && !field.serde.has_codec()
            && ty::is_std(field.inner(), &["Box", "Arc", "Rc"]))
    {
        (quote!(impl __rt::Into<#ty>), quote!(__rt::Into::into(value)))
    } else {
        (ty, quote!(value))
    };
    let with = format_ident!("with_{name}", span = Span::call_site());
    let doc = if field.is_merged() {
        format!("Sets the patch that is merged into `{name}`.")
    } else {
        format!("Sets `{name}`.")
    };
    let clear = field.is_nullable().then(|| {
        let clear = format_ident!("clear_{name}", span = Span::call_site());
        let doc = if field.resets() {
            format!("Restores the default of `{name}`.")
        } else {
            format!("Clears `{name}`.")
        };
        quote! {
            #[doc = #doc]
            #[inline]
            #[must_use]
            #vis fn #clear(mut self) -> Self {
                self.#ident = __Null;
                self
            }
        }
    });
    quote! {
        #[doc = #doc]
        #[inline]
        #[must_use]
        #vis fn #with(mut self, value: #parameter) -> Self {
            self.#ident = __Value(#value);
            self
        }
        #clear
    }
}

//! The type that code is being generated for: the full patch, a view, or one variant of an enum's
//! patch.
//!
//! The *full* patch has every patchable field of the model. A *view* is a further patch type with
//! only the fields that `#[partial(view(…))]` lists.
//!
//! [`Target`] has the helpers that write an impl header, a struct expression or a `match` over
//! variants, so that the other modules can handle structs, enums and generics alike.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{GenericParam, Generics};

use super::bounds::{self, Bounds};
use super::strategy;
use crate::ast::{Access, Field, Kind, Model, Variant};
use crate::attr::partial::View;
use crate::ty;

pub struct Target<'a> {
    pub model: &'a Model,
    pub ident: &'a Ident,
    pub is_view: bool,
    /// The variant and its position, if this target is one variant of an enum.
    pub variant: Option<(usize, &'a Variant)>,
    /// The fields of the patch, in the model's order.
    pub fields: Vec<&'a Field>,
    /// The model's remaining fields.
    pub others: Vec<&'a Field>,
    /// The model's generics, with the bounds that any patch of it needs.
    pub generics: Generics,
}

/// A variable that refers to a model or to a patch.
#[derive(Clone, Copy)]
pub enum Base {
    Model(&'static str),
    Patch(&'static str),
}

impl<'a> Target<'a> {
    pub fn full(model: &'a Model) -> Self {
        Self::new(model, &model.patch, model.patchable().collect())
    }

    pub fn view(model: &'a Model, view: &'a View) -> Self {
        let listed =
            |field: &&Field| view.fields.iter().any(|name| name.unraw() == field.rust_name());
        Self::new(model, &view.name, model.patchable().filter(listed).collect())
    }

    fn new(model: &'a Model, ident: &'a Ident, fields: Vec<&'a Field>) -> Self {
        let left_out =
            |field: &&Field| fields.binary_search_by_key(&field.index, |kept| kept.index).is_err();
        Self {
            model,
            ident,
            is_view: *ident != model.patch,
            variant: None,
            others: model.fields.iter().filter(left_out).collect(),
            fields,
            generics: bounds::base(model),
        }
    }

    /// Each variant of an enum, as a target with only its own fields.
    pub fn variants(&self) -> Vec<Self> {
        let variant = |(position, variant)| Self {
            variant: Some((position, variant)),
            fields: Vec::new(),
            others: Vec::new(),
            generics: self.generics.clone(),
            ..*self
        };
        let mut variants: Vec<_> = self.model.variants.iter().enumerate().map(variant).collect();
        for field in &self.model.fields {
            let Some(variant) = field.variant.map(|position| &mut variants[position]) else {
                continue;
            };
            let list = if field.access == Access::Patchable {
                &mut variant.fields
            } else {
                &mut variant.others
            };
            list.push(field);
        }
        variants
    }

    /// For a struct, the code that `body` returns. For an enum, a `match` on the variables `bases`.
    /// It runs a variant's `body` if all of the variables are that variant, and `otherwise` if they
    /// are not.
    pub fn each_variant(
        &self,
        bases: &[Base],
        otherwise: &TokenStream,
        body: impl Fn(&Self) -> TokenStream,
    ) -> TokenStream {
        if self.model.kind != Kind::Enum {
            return body(self);
        }
        let arms = self.variants().into_iter().filter_map(|variant| {
            let (patterns, body) =
                (bases.iter().map(|base| variant.pattern(*base)), body(&variant));
            (!body.is_empty()).then(|| quote!((#(#patterns,)*) => { #body }))
        });
        let variables = bases
            .iter()
            .map(|(Base::Model(name) | Base::Patch(name))| quote::format_ident!("{name}"));
        quote!(match (#(#variables,)*) { #(#arms)* _ => { #otherwise } })
    }

    fn pattern(&self, base: Base) -> TokenStream {
        let (path, name, others) = match base {
            Base::Model(name) => (self.path(&self.model.ident), name, &self.others[..]),
            Base::Patch(name) => (self.path(self.ident), name, &[][..]),
        };
        let (members, bindings): (Vec<_>, Vec<_>) = self
            .fields
            .iter()
            .chain(others)
            .map(|field| (&field.ident, field.binding(name)))
            .unzip();
        quote!(#path { #(#members: #bindings,)* .. })
    }

    /// The path of the struct `ty`, or of its variant.
    pub fn path(&self, ty: &impl ToTokens) -> TokenStream {
        let variant = self.variant.iter().map(|(_, variant)| &variant.ident);
        quote!(#ty #(::#variant)*)
    }

    /// Whether a patch must be applied to the stored row before it can be written to the database.
    #[cfg(any(feature = "diesel", feature = "sea-orm", feature = "sqlx"))]
    pub fn needs_row(&self) -> bool {
        self.model.is_validated()
            || !self.model.partial.validate_change.is_empty()
            || self.fields.iter().any(|field| field.is_merged() || field.is_immutable())
    }

    /// The strategy of the model.
    pub fn strategy(&self) -> TokenStream {
        let model = self.model_ty();
        match self.model.kind {
            Kind::Struct => quote!(__rt::Struct<#model>),
            Kind::Newtype => quote!(__rt::Newtype<#model>),
            Kind::Enum => quote!(__rt::Enum<#model>),
        }
    }

    /// The patch type, with its arguments.
    pub fn ty(&self) -> TokenStream {
        self.with_arguments(self.ident)
    }

    /// The model type, with its arguments.
    pub fn model_ty(&self) -> TokenStream {
        self.with_arguments(&self.model.ident)
    }

    pub fn with_arguments(&self, ident: &Ident) -> TokenStream {
        let (_, arguments, _) = self.generics.split_for_impl();
        quote!(#ident #arguments)
    }

    pub fn idents(&self) -> Vec<syn::Member> {
        self.fields.iter().map(|field| field.slot()).collect()
    }

    /// Whether the patch needs a `PhantomData` field, because none of its fields uses some
    /// parameter of the model.
    pub fn has_marker(&self) -> bool {
        let unused = |word: &Ident| {
            !self
                .fields
                .iter()
                .any(|field| !strategy::is_json(field) && ty::mentions(&field.ty, word))
        };
        self.generics.type_params().any(|param| unused(&param.ident))
            || self.generics.lifetimes().any(|param| unused(&param.lifetime.ident))
    }

    /// Whether the patch is a tuple struct.
    pub fn is_tuple(&self) -> bool {
        self.fields.first().is_some_and(|field| matches!(field.ident, syn::Member::Unnamed(_)))
    }

    /// A struct expression for the patch, in which `value` gives the expression for each field.
    pub fn construct(&self, value: impl Fn(&Field) -> TokenStream) -> TokenStream {
        let (ident, names) = (self.path(self.ident), self.idents());
        let values = self.fields.iter().map(|field| value(field));
        let marker = if self.is_tuple() { quote!(1) } else { quote!(__marker) };
        let marker = (self.variant.is_none() && self.has_marker())
            .then(|| quote!(#marker: __rt::PhantomData,));
        quote!(#ident { #(#names: #values,)* #marker })
    }

    /// A struct expression for the model.
    pub fn construct_model(&self, values: &[(&Field, TokenStream)]) -> TokenStream {
        if let [(Field { is_self: true, .. }, value)] = values {
            return value.clone();
        }
        let values = values.iter().map(|(Field { ident, .. }, value)| quote!(#ident: #value));
        let path = self.path(&quote!(Self));
        quote!(#path { #(#values),* })
    }

    /// `impl<…> #header where … { #body }`, with one more parameter if `extra` is given.
    pub fn implement(
        &self,
        extra: Option<GenericParam>,
        header: &TokenStream,
        bounds: &[TokenStream],
        body: &TokenStream,
    ) -> TokenStream {
        if self.generics.params.is_empty() && self.generics.where_clause.is_none() {
            return quote!(impl<#extra> #header where #(#bounds,)* { #body });
        }
        let mut generics = self.generics.clone();
        generics.params.extend(extra);
        let (parameters, _, clause) = generics.split_for_impl();
        let base = clause.iter().flat_map(|clause| &clause.predicates);
        quote! { impl #parameters #header where #(#base,)* #(#bounds,)* { #body } }
    }

    /// Like [`Self::implement`], for a trait of patch-core's hidden module.
    pub fn implement_hidden(
        &self,
        extra: Option<GenericParam>,
        header: &TokenStream,
        bounds: &[TokenStream],
        body: &TokenStream,
    ) -> TokenStream {
        let implementation = self.implement(extra, header, bounds, body);
        quote!(#[doc(hidden)] #implementation)
    }

    /// Like [`Self::implement`], for a trait that users see, which has one method. rustdoc is shown
    /// a second impl without the bounds that name only internals. That impl is never compiled, so
    /// it has no real body.
    pub fn implement_public(
        &self,
        extra: Option<GenericParam>,
        header: &TokenStream,
        bounds: &Bounds,
        (signature, body): (&TokenStream, &TokenStream),
    ) -> TokenStream {
        let real =
            self.implement(extra.clone(), header, &bounds.all(), &quote!(#signature { #body }));
        if bounds.internal.is_empty() && bounds.listed.is_none() {
            return quote!(#[automatically_derived] #real);
        }
        let documented =
            self.implement(extra, header, &bounds.readable, &quote!(#signature { loop {} }));
        quote! {
            #[cfg(not(doc))] #[automatically_derived] #real
            #[cfg(doc)] #documented
        }
    }
}

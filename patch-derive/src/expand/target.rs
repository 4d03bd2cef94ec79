//! One patch type to generate: the full patch, or a view.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{GenericParam, Generics};

use super::bounds::{self, Bounds};
use crate::ast::{Field, Model};
use crate::attr::partial::View;
use crate::ty;

pub struct Target<'a> {
    pub model: &'a Model,
    pub ident: &'a Ident,
    pub is_view: bool,
    /// The fields of the patch, in the model's order.
    pub fields: Vec<&'a Field>,
    /// The model's remaining fields.
    pub others: Vec<&'a Field>,
    /// The model's generics, with the bounds that any patch of it needs.
    pub generics: Generics,
}

impl<'a> Target<'a> {
    pub fn full(model: &'a Model) -> Self {
        Self::new(model, &model.patch, model.patchable().collect())
    }

    pub fn view(model: &'a Model, view: &'a View) -> Self {
        let listed =
            |field: &&Field| view.fields.iter().any(|name| name.unraw() == field.ident.unraw());
        Self::new(model, &view.name, model.patchable().filter(listed).collect())
    }

    fn new(model: &'a Model, ident: &'a Ident, fields: Vec<&'a Field>) -> Self {
        let left_out =
            |field: &&Field| fields.binary_search_by_key(&field.index, |kept| kept.index).is_err();
        Self {
            model,
            ident,
            is_view: *ident != model.patch,
            others: model.fields.iter().filter(left_out).collect(),
            fields,
            generics: bounds::base(model),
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

    pub fn idents(&self) -> Vec<&'a Ident> {
        self.fields.iter().map(|field| &field.ident).collect()
    }

    /// Whether a parameter of the model is used by no field of the patch, and so needs a marker.
    pub fn has_marker(&self) -> bool {
        let unused = |word: &Ident| !self.fields.iter().any(|field| ty::mentions(&field.ty, word));
        self.generics.type_params().any(|param| unused(&param.ident))
            || self.generics.lifetimes().any(|param| unused(&param.lifetime.ident))
    }

    /// A struct expression for the patch, with `value` for each slot.
    pub fn construct(&self, value: impl Fn(&Field) -> TokenStream) -> TokenStream {
        let (ident, names) = (self.ident, self.idents());
        let values = self.fields.iter().map(|field| value(field));
        let marker = self.has_marker().then(|| quote!(__marker: __rt::PhantomData,));
        quote!(#ident { #(#names: #values,)* #marker })
    }

    /// A struct expression for the model.
    #[allow(clippy::unused_self)]
    pub fn construct_model(&self, values: &[(&Field, TokenStream)]) -> TokenStream {
        let values = values.iter().map(|(Field { ident, .. }, value)| quote!(#ident: #value));
        quote!(Self { #(#values),* })
    }

    /// `impl<…> #header where … { #body }`, with one more parameter if `extra` is given.
    pub fn implement(
        &self,
        extra: Option<GenericParam>,
        header: &TokenStream,
        bounds: &[TokenStream],
        body: &TokenStream,
    ) -> TokenStream {
        let mut generics = self.generics.clone();
        generics.params.extend(extra);
        let (parameters, _, clause) = generics.split_for_impl();
        let base = clause.iter().flat_map(|clause| &clause.predicates);
        quote! { impl #parameters #header where #(#base,)* #(#bounds,)* { #body } }
    }

    /// Like [`Self::implement`], for a trait of the hidden runtime.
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

    /// Like [`Self::implement`], for a trait that users see. Its documentation leaves out the
    /// bounds that only name internals.
    pub fn implement_public(
        &self,
        extra: Option<GenericParam>,
        header: &TokenStream,
        bounds: &Bounds,
        body: &TokenStream,
    ) -> TokenStream {
        let real = self.implement(extra.clone(), header, &bounds.all(), body);
        if bounds.internal.is_empty() {
            return quote!(#[automatically_derived] #real);
        }
        let documented = self.implement(extra, header, &bounds.readable, body);
        quote! {
            #[cfg(not(doc))] #[automatically_derived] #real
            #[cfg(doc)] #documented
        }
    }
}

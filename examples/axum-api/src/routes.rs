//! The handlers.

use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use axum::http::header::{ALLOW, CONTENT_TYPE, ETAG, LINK, LOCATION};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{AppendHeaders, IntoResponse, Redirect, Response};
use axum::{Json, Router, middleware, routing::get};
use patch_core::axum::{ACCEPT_ANY_PATCH, AnyPatch, MergePatch};
use patch_core::{Partial, from_document};
use serde::{Deserialize, Serialize};
use tower_http::trace::{DefaultMakeSpan, DefaultOnResponse, TraceLayer};
use tracing::Level;
use utoipa::IntoParams;
use utoipa_axum::{router::OpenApiRouter, routes};

use crate::conditions::{self, IfMatch};
use crate::docs::{self, NewUser, Operation, WholeUser};
use crate::problem::{self, Problem};
use crate::store::Store;
use crate::user::{Change, User, UserPatch};

pub fn app(store: Store) -> Router {
    let (router, api) = OpenApiRouter::new()
        .routes(routes!(create, list))
        .routes(routes!(read, update, replace, delete, options))
        .routes(routes!(history))
        .routes(routes!(health))
        .with_state(store)
        .split_for_parts();
    let trace = TraceLayer::new_for_http()
        .make_span_with(DefaultMakeSpan::new().level(Level::INFO))
        .on_response(DefaultOnResponse::new().level(Level::INFO));
    router
        .route("/", get(Redirect::temporary("/docs/")))
        .merge(docs::swagger_ui(api))
        .layer(middleware::map_response(problem::from_plain_error))
        .layer(trace)
}

impl IntoResponse for User {
    fn into_response(self) -> Response {
        ([(ETAG, conditions::etag(&self))], Json(self)).into_response()
    }
}

/// Create a user
///
/// 409 if the email is taken.
#[utoipa::path(post, path = "/users", request_body = NewUser, responses((status = 201, description = "The new user", body = User)))]
async fn create(
    State(store): State<Store>,
    MergePatch(patch): MergePatch<UserPatch>,
) -> Result<Response, Problem> {
    let user = store.insert(User::from_patch(patch)?).await?;
    Ok((StatusCode::CREATED, [(LOCATION, format!("/users/{}", user.id))], user).into_response())
}

/// Read a user
#[utoipa::path(get, path = "/users/{id}", responses((status = 200, description = "The user, with an ETag", body = User), (status = 304, description = "If-None-Match has the ETag")))]
async fn read(
    State(store): State<Store>,
    Path(id): Path<i64>,
    headers: HeaderMap,
) -> Result<Response, Problem> {
    let user = store.get(id).await?;
    conditions::check_match(&headers, &user)?;
    if conditions::is_excluded(&headers, &user) {
        return Ok((StatusCode::NOT_MODIFIED, [(ETAG, conditions::etag(&user))]).into_response());
    }
    Ok(user.into_response())
}

/// Update a user
///
/// An absent field is kept, null clears it, and a value sets it. A fetched user can be sent back.
/// A JSON Patch can edit one tag. 409 if the email is taken, or if a `test` fails.
#[utoipa::path(
    patch, path = "/users/{id}", params(IfMatch),
    request_body(content(
        (UserPatch = "application/merge-patch+json"),
        (UserPatch = "application/json"),
        ([Operation] = "application/json-patch+json"),
    )),
    responses((status = 200, description = "The merged user, with an ETag", body = User)),
)]
async fn update(
    State(store): State<Store>,
    Path(id): Path<i64>,
    headers: HeaderMap,
    body: AnyPatch<UserPatch>,
) -> Result<User, Problem> {
    let resolve = |user: &User| {
        conditions::check_write(&headers, user)?;
        Ok(body.resolve(user)?)
    };
    store.update(id, resolve).await
}

/// Replace a user
///
/// The body is the whole user. What it leaves out is cleared or emptied, and `id` and `createdAt` may
/// be absent or equal. 404 if there is no such user, and 409 if the email is taken.
#[utoipa::path(
    put, path = "/users/{id}", params(IfMatch), request_body = WholeUser,
    responses((status = 200, description = "The new user, with an ETag", body = User)),
)]
async fn replace(
    State(store): State<Store>,
    Path(id): Path<i64>,
    headers: HeaderMap,
    body: Bytes,
) -> Result<User, Problem> {
    // A merge patch that is sent with PUT by mistake would clear all that it leaves out.
    let media_type =
        headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok()?.split(';').next());
    if !media_type.is_some_and(|it| it.trim().eq_ignore_ascii_case("application/json")) {
        let detail = "the Content-Type of a PUT must be application/json";
        return Err(Problem::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, detail));
    }
    let resolve = |user: &User| {
        conditions::check_write(&headers, user)?;
        Ok(from_document(&body, user)?)
    };
    store.update(id, resolve).await
}

/// Delete a user and their history
#[utoipa::path(delete, path = "/users/{id}", params(IfMatch), responses((status = 204, description = "Deleted")))]
async fn delete(
    State(store): State<Store>,
    Path(id): Path<i64>,
    headers: HeaderMap,
) -> Result<StatusCode, Problem> {
    store.delete(id, |user| conditions::check_write(&headers, user)).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Ask which patch formats are taken
#[utoipa::path(options, path = "/users/{id}", responses((status = 204, description = "See Accept-Patch")))]
async fn options(State(store): State<Store>, Path(id): Path<i64>) -> impl IntoResponse {
    let headers = [
        ("accept-patch", ACCEPT_ANY_PATCH),
        (ALLOW.as_str(), "GET, HEAD, PATCH, PUT, DELETE, OPTIONS"),
    ];
    (headers, store.get(id).await.map(|_| StatusCode::NO_CONTENT))
}

/// List users by id
#[utoipa::path(get, path = "/users", params(Page), responses((status = 200, description = "A page; Link names the next", body = [User])))]
async fn list(State(store): State<Store>, Query(page): Query<Page>) -> Result<Response, Problem> {
    let limit = page.limit(50)?;
    Ok(paged("/users", store.list(page.after, limit + 1).await?, limit, |user| user.id))
}

/// List a user's changes, oldest first
#[utoipa::path(get, path = "/users/{id}/history", params(Page), responses((status = 200, description = "A page; Link names the next", body = [Change])))]
async fn history(
    State(store): State<Store>,
    Path(id): Path<i64>,
    Query(page): Query<Page>,
) -> Result<Response, Problem> {
    let limit = page.limit(MAX_PAGE)?;
    let changes = store.history(id, page.after, limit + 1).await?;
    Ok(paged(&format!("/users/{id}/history"), changes, limit, |change| change.version))
}

/// Check that the database answers
#[utoipa::path(get, path = "/healthz", responses((status = 200, description = "It does", body = String)))]
async fn health(State(store): State<Store>) -> Result<&'static str, Problem> {
    store.list(0, 1).await.map(|_| "ok")
}

const MAX_PAGE: u16 = 500;

#[derive(Deserialize, IntoParams)]
struct Page {
    /// The last id or version of the page before.
    #[serde(default)]
    after: i64,
    /// By default 50 users, or 500 changes.
    #[param(minimum = 1, maximum = 500, nullable = false)]
    limit: Option<u16>,
}

impl Page {
    fn limit(&self, default: u16) -> Result<u16, Problem> {
        match self.limit.unwrap_or(default) {
            limit @ 1..=MAX_PAGE => Ok(limit),
            _ => Err(Problem::new(
                StatusCode::BAD_REQUEST,
                format!("`limit` must be from 1 to {MAX_PAGE}"),
            )),
        }
    }
}

/// `items` has one more than `limit` if there is a next page.
fn paged<T: Serialize>(
    path: &str,
    mut items: Vec<T>,
    limit: u16,
    cursor: fn(&T) -> i64,
) -> Response {
    let has_more = items.len() > usize::from(limit);
    items.truncate(limit.into());
    let last = items.last().filter(|_| has_more).map(cursor);
    let next =
        last.map(|after| (LINK, format!(r#"<{path}?after={after}&limit={limit}>; rel="next""#)));
    (AppendHeaders(next), Json(items)).into_response()
}

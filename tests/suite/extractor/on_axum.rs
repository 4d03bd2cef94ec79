//! The service on axum, called in process.

use axum::body::{Body, to_bytes};
use axum::{Router, extract::DefaultBodyLimit, routing::patch};
use futures_util::stream;
use patch_core::axum::{AnyPatch, MergePatch};
use tower::ServiceExt;

use super::service::{LIMIT, Reply, Request, User, UserPatch, update, update_if_sent};

#[tokio::main(flavor = "current_thread")]
pub async fn call(request: &Request<'_>) -> Reply {
    let router = Router::new()
        .route(
            "/any",
            patch(async |body: AnyPatch<UserPatch>| update(body.resolve(&User::default())?)),
        )
        .route("/inferred", patch(async |body: AnyPatch| update(body.resolve(&User::default())?)))
        .route("/", patch(async |MergePatch(patch)| update(patch)))
        .route(
            "/optional",
            patch(async |patch: Option<MergePatch<_>>| update_if_sent(patch.map(|sent| sent.0))),
        )
        .layer(DefaultBodyLimit::max(LIMIT));

    let mut head = axum::http::Request::patch(request.path);
    for value in request.content_types {
        head = head.header("content-type", *value);
    }
    let chunk = request.body.map(<[u8]>::to_vec).ok_or("the body broke off");
    let request = head.body(Body::from_stream(stream::iter([chunk]))).unwrap();

    let (parts, body) = router.oneshot(request).await.unwrap().into_parts();
    let headers = parts.headers.iter().map(|(name, value)| (name.as_str(), value.as_bytes()));
    Reply::new(parts.status.as_u16(), headers, &to_bytes(body, 64 << 10).await.unwrap())
}

//! The service on actix-web, called in process.

use actix_web::test::{TestRequest, call_service, init_service};
use actix_web::web::{Bytes, PayloadConfig, patch};
use actix_web::{App, body::to_bytes, dev::Payload, error::PayloadError};
use futures_util::{StreamExt, stream};
use patch_core::actix_web::{AnyPatch, MergePatch, OptionalMergePatch};

use super::service::{LIMIT, Reply, Request, Service, User, UserPatch, update, update_if_sent};

#[tokio::main(flavor = "current_thread")]
pub async fn call(request: &Request<'_>) -> Reply {
    let app = App::new()
        .route(
            "/any",
            patch().to(async |body: AnyPatch<UserPatch>| update(body.resolve(&User::default())?)),
        )
        .route(
            "/inferred",
            patch().to(async |body: AnyPatch| update(body.resolve(&User::default())?)),
        )
        .route("/", patch().to(async |MergePatch(patch)| update(patch)))
        .route("/optional", patch().to(async |OptionalMergePatch(patch)| update_if_sent(patch)))
        .route(
            "/option",
            patch().to(async |sent: Option<MergePatch<_>>| {
                update_if_sent(sent.map(|MergePatch(patch)| patch))
            }),
        )
        .app_data(PayloadConfig::new(LIMIT));

    let mut head = TestRequest::patch().uri(request.path);
    for value in request.content_types {
        head = head.append_header(("content-type", *value));
    }
    let chunk = request.body.map(Bytes::copy_from_slice).ok_or(PayloadError::Incomplete(None));
    let payload = Payload::Stream { payload: stream::iter([chunk]).boxed_local() };
    let (request, _) = head.to_request().replace_payload(payload);

    let (_, response) = call_service(&init_service(app).await, request).await.into_parts();
    let (head, body) = response.into_parts();
    let headers = head.headers().iter().map(|(name, value)| (name.as_str(), value.as_bytes()));
    Reply::new(head.status().as_u16(), headers, &to_bytes(body).await.unwrap())
}

/// The reason for `OptionalMergePatch`, and for the warning on `MergePatch`.
#[test]
fn actix_webs_own_option_hides_a_bad_body() {
    let reply = Service(call).send("/option", &["application/json"], "{");
    assert!(reply.status == 200 && reply.body.is_null());
}

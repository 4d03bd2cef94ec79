//! A users service with PATCH. It has no authentication: put it behind your own.

mod conditions;
mod docs;
mod problem;
mod routes;
mod store;
mod user;

use std::{env, error::Error, io::IsTerminal, net::SocketAddr, process::ExitCode};

use tokio::{net::TcpListener, signal};
use tracing_subscriber::EnvFilter;

use crate::store::Store;

#[tokio::main]
async fn main() -> ExitCode {
    tracing_subscriber::fmt()
        .with_env_filter(
            EnvFilter::try_from_default_env().unwrap_or_else(|_| "info,sqlx=warn".into()),
        )
        .with_ansi(std::io::stderr().is_terminal())
        .with_writer(std::io::stderr)
        .init();
    if let Err(error) = serve().await {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

async fn serve() -> Result<(), Box<dyn Error>> {
    let bind = env::var("BIND").unwrap_or_else(|_| "127.0.0.1:3000".into());
    let url = env::var("DATABASE_URL").unwrap_or_else(|_| "sqlite://users.db".into());
    let store =
        Store::open(&url).await.map_err(|error| format!("cannot open DATABASE_URL: {error}"))?;
    let listener = TcpListener::bind(&bind)
        .await
        .map_err(|error| format!("cannot listen on BIND={bind}: {error}"))?;
    let shutdown = shutdown_signal()?;
    print_hints(listener.local_addr()?);

    axum::serve(listener, routes::app(store.clone())).with_graceful_shutdown(shutdown).await?;
    store.close().await;
    Ok(())
}

fn print_hints(address: SocketAddr) {
    println!(
        r#"Listening on http://{address}
There is no authentication. Browse http://{address}/docs or try:

  curl http://{address}/users -H 'content-type: application/json' -d '{{"name":"Ada","email":"ada@example.com","bio":"hi"}}'
  curl -X PATCH http://{address}/users/1 -H 'content-type: application/merge-patch+json' -d '{{"bio":null}}'
  curl http://{address}/users/1/history"#
    );
}

/// Completes on Ctrl-C, or on SIGTERM from a supervisor.
fn shutdown_signal() -> std::io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let mut terminate = signal::unix::signal(signal::unix::SignalKind::terminate())?;
    #[cfg(windows)]
    let mut terminate = signal::windows::ctrl_close()?;
    Ok(async move {
        tokio::select! {
            _ = signal::ctrl_c() => {}
            _ = terminate.recv() => {}
        }
        tracing::info!("finishing open requests");
    })
}

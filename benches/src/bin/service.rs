//! The example's PATCH throughput and latency: on SQLite, and on `TEST_POSTGRES_URL` if it is set.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use patch_benches::{print_header, root};

const CLIENTS: usize = 16;
const SECONDS: u8 = 10;

/// The running example, which ends with this value.
struct Service(Child);

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Creates a user and changes their bio until the time is up. Returns each request's latency.
fn client(base: &str, index: usize) -> Vec<Duration> {
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    let user = format!(r#"{{"name":"Ada","email":"{index}.{}@example.com"}}"#, std::process::id());
    let created =
        agent.post(format!("{base}/users")).content_type("application/json").send(user).unwrap();
    let url = format!("{base}{}", created.headers()["location"].to_str().unwrap());
    let (end, mut latencies) = (Instant::now() + Duration::from_secs(SECONDS.into()), Vec::new());
    while Instant::now() < end {
        let (start, patch) = (Instant::now(), format!(r#"{{"bio":"{}"}}"#, latencies.len()));
        let response =
            agent.patch(&url).content_type("application/merge-patch+json").send(patch).unwrap();
        response.into_body().read_to_vec().unwrap();
        latencies.push(start.elapsed());
    }
    latencies
}

fn measure(name: &str, url: &str) {
    let mut command = Command::new(env::current_exe().unwrap().with_file_name("axum-api"));
    command.envs([("BIND", "127.0.0.1:0"), ("DATABASE_URL", url), ("RUST_LOG", "error")]);
    let mut service = Service(command.stdout(Stdio::piped()).spawn().unwrap());
    let mut greeting = String::new();
    BufReader::new(service.0.stdout.as_mut().unwrap()).read_line(&mut greeting).unwrap();
    let base = greeting.trim().strip_prefix("Listening on ").expect("the service did not start");

    let mut latencies: Vec<Duration> = thread::scope(|scope| {
        let clients: Vec<_> =
            (0..CLIENTS).map(|index| scope.spawn(move || client(base, index))).collect();
        clients.into_iter().flat_map(|client| client.join().unwrap()).collect()
    });
    latencies.sort_unstable();
    let millis = |percent: usize| latencies[latencies.len() * percent / 100].as_secs_f64() * 1e3;
    println!(
        "| {name} | {} | {:.1} | {:.1} |",
        latencies.len() / usize::from(SECONDS),
        millis(50),
        millis(99)
    );
}

fn main() {
    let build = ["build", "--quiet", "--release", "--package", "axum-api"];
    assert!(
        Command::new(env!("CARGO")).args(build).current_dir(root()).status().unwrap().success()
    );
    print_header(&["database", "PATCH/s", "p50 (ms)", "p99 (ms)"]);
    let folder = tempfile::tempdir().unwrap();
    measure("SQLite", &format!("sqlite://{}/users.db", folder.path().display()));
    match env::var("TEST_POSTGRES_URL") {
        Ok(url) => measure("Postgres", &url),
        Err(_) => eprintln!("Postgres skipped: TEST_POSTGRES_URL is not set"),
    }
}

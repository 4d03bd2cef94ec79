//! Many requests at once, and processes that end.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::sync::{Barrier, mpsc};
use std::thread;

use crate::harness::{Database, JSON_PATCH, Service};

const CLIENTS: usize = 200;

fn label(n: usize) -> String {
    format!(r#"{{"labels":{{"k{n}":"v"}}}}"#)
}

/// One process on SQLite, and two replicas on Postgres.
fn replicas(database: &Database) -> Vec<Service> {
    (0..=usize::from(database.is_postgres())).map(|_| database.start()).collect()
}

/// The statuses of `CLIENTS` simultaneous patches, each with its own `body`.
fn race(
    services: &[Service],
    user: &str,
    headers: &[(&str, &str)],
    body: fn(usize) -> String,
) -> Vec<u16> {
    let start = &Barrier::new(CLIENTS);
    thread::scope(|scope| {
        let client = |n: usize| {
            scope.spawn(move || {
                start.wait();
                services[n % services.len()].send("PATCH", user, headers, &body(n)).status
            })
        };
        (0..CLIENTS)
            .map(client)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|client| client.join().unwrap())
            .collect()
    })
}

/// How many labels and how many changes the user has.
fn counts(service: &Service, user: &str) -> (usize, usize) {
    let labels = service.get(user).body["labels"].as_object().unwrap().len();
    (labels, service.get(&format!("{user}/history")).body.as_array().unwrap().len())
}

pub fn no_update_is_lost_within_or_across_processes(database: &Database) {
    let services = replicas(database);
    let user = services[0].create("ada@example.com");
    assert_eq!(race(&services, &user, &[], label), [200; CLIENTS]);
    assert_eq!(counts(&services[0], &user), (CLIENTS, CLIENTS));
}

pub fn racing_appends_all_survive(database: &Database) {
    let services = replicas(database);
    let user = services[0].create("ada@example.com");
    let append = |n| format!(r#"[{{"op":"add","path":"/tags/-","value":"{n}"}}]"#);
    assert_eq!(race(&services, &user, &[JSON_PATCH], append), [200; CLIENTS]);
    let tags = &services[0].get(&user).body["tags"];
    let mut tags: Vec<usize> =
        tags.as_array().unwrap().iter().map(|tag| tag.as_str().unwrap().parse().unwrap()).collect();
    tags.sort_unstable();
    assert_eq!(tags, (0..CLIENTS).collect::<Vec<_>>());
}

pub fn one_of_the_same_if_match_wins(database: &Database) {
    let services = replicas(database);
    let user = services[0].create("ada@example.com");
    let mut statuses =
        race(&services, &user, &[("if-match", services[0].get(&user).header("etag"))], label);
    statuses.sort_unstable();
    assert_eq!((statuses[0], &statuses[1..]), (200, &[412; CLIENTS - 1][..]));
    assert_eq!(counts(&services[0], &user), (1, 1));
}

pub fn acknowledged_writes_survive_a_kill(database: &Database) {
    let service = &database.start();
    let user = &service.create("ada@example.com");
    let (sender, receiver) = mpsc::channel();
    let mut acknowledged = Vec::new();
    thread::scope(|scope| {
        for writer in 0..4 {
            let sender = sender.clone();
            let succeeds = |n: &usize| {
                service
                    .try_send("PATCH", user, &[], &label(*n))
                    .is_ok_and(|reply| reply.status == 200)
            };
            scope.spawn(move || {
                (writer * 100..(writer + 1) * 100)
                    .take_while(succeeds)
                    .try_for_each(|n| sender.send(n))
            });
        }
        drop(sender);
        acknowledged.extend(receiver.iter().take(40));
        service.signal("KILL");
    });
    acknowledged.extend(receiver);

    let restarted = database.start();
    let labels = &restarted.get(user).body["labels"];
    assert!(
        acknowledged.len() >= 40 && acknowledged.iter().all(|n| labels[format!("k{n}")] == "v")
    );
    let (labels, changes) = counts(&restarted, user);
    assert_eq!(labels, changes, "a change and its history are one transaction");
}

pub fn sigterm_lets_an_open_request_finish(database: &Database) {
    let mut service = database.start();
    let user = service.create("ada@example.com");
    let mut stream = TcpStream::connect(&service.address).unwrap();
    let mut lines = BufReader::new(stream.try_clone().unwrap()).lines().map(Result::unwrap);
    let headers =
        "host: test\r\ncontent-type: application/json\r\ncontent-length: 2\r\nexpect: 100-continue";
    write!(stream, "PATCH {user} HTTP/1.1\r\n{headers}\r\n\r\n").unwrap();
    assert_eq!(lines.next().unwrap(), "HTTP/1.1 100 Continue");

    service.signal("TERM");
    stream.write_all(b"{}").unwrap();
    assert_eq!(lines.nth(1).unwrap(), "HTTP/1.1 200 OK");
    assert!(service.process.wait().unwrap().success());
}

//! Parse and apply, beside the peers. With `--instructions` it counts them under callgrind.

use std::{env, hint::black_box, process::Command, time::Instant};

use patch_benches::{median, print_header, source::members};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::from_str;

#[allow(missing_docs, clippy::all, clippy::pedantic)]
mod models {
    include!(concat!(env!("OUT_DIR"), "/models.rs"));
}
use models::{
    Flat, FlatManual, FlatPeer, Hundred, HundredManual, HundredPeer, Top, TopManual, TopPeer,
    Twenty, TwentyManual, TwentyPeer,
};

const CONTENDERS: [&str; 6] =
    ["patch-core", "its `from_slice`", "struct-patch", "hand-written", "`Value`", "floor"];

/// Patches a model so many times.
type Run = Box<dyn Fn(u32)>;

struct Case {
    name: &'static str,
    runs: Vec<Run>,
}

/// Checks that the contenders give the same model, then wraps each in a loop.
fn case<M: Default + PartialEq + std::fmt::Debug + 'static>(
    name: &'static str,
    members: &str,
    contenders: [fn(&mut M, &str); 5],
) -> Case {
    let body: &str = format!("{{{members}}}").leak();
    let results = contenders.map(|contender| {
        let mut model = M::default();
        contender(&mut model, body);
        model
    });
    assert!(
        results.iter().all(|result| *result == results[0] && *result != M::default()),
        "{name}: {results:?}"
    );

    let floor: fn(&mut M, &str) = |_, body| {
        black_box(serde_json::from_slice::<IgnoredAny>(body.as_bytes()).unwrap());
    };
    let repeat = |contender: fn(&mut M, &str)| -> Run {
        Box::new(move |times| {
            let mut model = M::default();
            (0..times).for_each(|_| contender(black_box(&mut model), black_box(body)));
        })
    };
    Case { name, runs: contenders.into_iter().chain([floor]).map(repeat).collect() }
}

fn from_slice<T: DeserializeOwned>(body: &str) -> serde_json::Result<T> {
    serde_json::from_slice(body.as_bytes())
}

macro_rules! contenders {
    ($parse:ident, $model:ty, $peer:ty, $manual:ty) => {
        [
            |model: &mut $model, body: &str| {
                patch_core::Partial::apply(model, $parse(body).unwrap()).unwrap()
            },
            |model: &mut $model, body: &str| {
                patch_core::Partial::apply(model, patch_core::from_slice(body.as_bytes()).unwrap())
                    .unwrap()
            },
            |model: &mut $model, body: &str| {
                struct_patch::Patch::apply(model, $parse::<$peer>(body).unwrap())
            },
            |model: &mut $model, body: &str| $parse::<$manual>(body).unwrap().apply(model),
            |model: &mut $model, body: &str| {
                let mut value = serde_json::to_value(&*model).unwrap();
                json_patch::merge(&mut value, &$parse(body).unwrap());
                *model = serde_json::from_value(value).unwrap();
            },
        ]
    };
}

fn cases() -> Vec<Case> {
    let twenty = contenders!(from_slice, Twenty, TwentyPeer, TwentyManual);
    let hundred = contenders!(from_slice, Hundred, HundredPeer, HundredManual);
    let top = contenders!(from_slice, Top, TopPeer, TopManual);
    let flat = contenders!(from_slice, Flat, FlatPeer, FlatManual);
    let text = contenders!(from_str, Twenty, TwentyPeer, TwentyManual);
    let shuffled = || (0..20).map(|index| (index * 7 + 3) % 20);
    let nest = |top, middle, bottom| format!(r#"{top},"inner":{{{middle},"inner":{{{bottom}}}}}"#);
    vec![
        case("20 fields, 3 sent", &members([0, 11, 18]), twenty),
        case("20 fields, 3 sent, out of order", &members([18, 0, 11]), twenty),
        case("20 fields, all sent", &members(0..20), twenty),
        case("20 fields, all sent, out of order", &members(shuffled()), twenty),
        case("100 fields, 3 sent", &members([10, 51, 88]), hundred),
        case("100 fields, 3 sent, out of order", &members([88, 10, 51]), hundred),
        case("3 levels, 3 sent", &nest(members([0]), members([11]), members([18])), top),
        case("3 levels, all sent", &nest(members(0..7), members(7..14), members(14..20)), top),
        case("flattened, 3 sent", &members([0, 11, 18]), flat),
        case("flattened, all sent", &members(0..20), flat),
        case("flattened, all sent, out of order", &members(shuffled()), flat),
        case("20 fields, 3 sent, `from_str`", &members([0, 11, 18]), text),
        case("20 fields, all sent, `from_str`", &members(0..20), text),
    ]
}

/// Nanoseconds a patch. The contenders take turns, so that noise falls on all of them.
fn times(case: &Case) -> Vec<f64> {
    const BATCH: u32 = 500;
    let mut samples = vec![Vec::new(); case.runs.len()];
    for _ in 0..201 {
        for (run, samples) in case.runs.iter().zip(&mut samples) {
            let start = Instant::now();
            run(BATCH);
            samples.push(start.elapsed().as_secs_f64() * 1e9 / f64::from(BATCH));
        }
    }
    samples.into_iter().map(median).collect()
}

/// Instructions a patch: the difference between a long and a short run of this program.
fn instructions(case: usize, contender: usize) -> f64 {
    let count = |times: usize| -> f64 {
        let mut valgrind = Command::new("valgrind");
        valgrind
            .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
            .arg(env::current_exe().unwrap());
        let output = valgrind
            .args([case, contender, times].map(|n| n.to_string()))
            .output()
            .expect("cannot run valgrind");
        let log = String::from_utf8_lossy(&output.stderr);
        log.lines()
            .find_map(|line| line.split_once("Collected : ")?.1.parse().ok())
            .expect("callgrind gave no count")
    };
    (count(2000) - count(1000)) / 1000.0
}

fn main() {
    let (arguments, cases): (Vec<String>, _) = (env::args().skip(1).collect(), cases());
    if let [case, contender, times] = &arguments[..] {
        let index = |text: &String| text.parse::<usize>().expect("an index");
        return cases[index(case)].runs[index(contender)](times.parse().expect("a count"));
    }
    let counts = arguments == ["--instructions"];
    let ratios = ["÷ faster typed", "÷ floor", "`Value` ÷"];
    print_header(
        &[&[if counts { "instructions" } else { "ns" }], &CONTENDERS[..], &ratios].concat(),
    );
    for (index, case) in cases.iter().enumerate() {
        let costs = if counts {
            (0..CONTENDERS.len()).map(|n| instructions(index, n)).collect()
        } else {
            times(case)
        };
        let [ours, _, peer, manual, value, floor] = costs[..] else { unreachable!() };
        let cells: Vec<String> = costs.iter().map(|cost| format!("{cost:.0}")).collect();
        let (typed, floor, value) = (ours / peer.min(manual), ours / floor, value / ours);
        println!(
            "| {} | {} | {typed:.2} | {floor:.1} | {value:.1} |",
            case.name,
            cells.join(" | ")
        );
    }
}

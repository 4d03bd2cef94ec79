//! Runs contenders against each other in one process.

use std::{env, fmt::Debug, hint::black_box, process::Command, time::Instant};

use crate::median;

/// In how many processes each case is timed. Where one puts its stack and heap can shift a ratio by a tenth.
const PROCESSES: usize = 9;
/// How many batches each contender runs in one process.
const ROUNDS: usize = 31;

/// Patches a model so many times.
type Run = Box<dyn Fn(u32)>;

/// Parses a body, and applies it to a model.
pub type Contender<M> = fn(&mut M, &str);

/// One body, and the ways to apply it.
pub struct Case {
    /// The row's name.
    pub name: &'static str,
    runs: Vec<Run>,
}

impl Case {
    /// Checks that the contenders change `start()` alike, and wraps each in a loop.
    ///
    /// # Panics
    ///
    /// If they do not.
    pub fn new<M: PartialEq + Debug + 'static>(
        name: &'static str,
        start: fn() -> M,
        body: &str,
        contenders: &[Contender<M>],
    ) -> Self {
        let after = |contender: &Contender<M>| {
            let mut model = start();
            contender(&mut model, body);
            model
        };
        let results: Vec<M> = contenders.iter().map(after).collect();
        assert!(
            results.iter().all(|result| *result == results[0] && *result != start()),
            "{name}: {results:?}"
        );
        contenders.iter().fold(Self { name, runs: Vec::new() }, |case, contender| {
            case.with(start, body, *contender)
        })
    }

    /// Adds a contender whose result is not checked.
    #[must_use]
    pub fn with<M: 'static>(
        mut self,
        start: fn() -> M,
        body: &str,
        contender: Contender<M>,
    ) -> Self {
        let (body, model) = (body.to_owned(), std::cell::RefCell::new(start()));
        self.runs.push(Box::new(move |times| {
            let model = &mut *model.borrow_mut();
            (0..times).for_each(|_| contender(black_box(model), black_box(&body)));
        }));
        self
    }

    /// Nanoseconds a patch. The contenders take turns, so that noise falls on all of them.
    fn times(&self) -> Vec<f64> {
        const BATCH: u32 = 500;
        let mut samples = vec![Vec::new(); self.runs.len()];
        for _ in 0..ROUNDS {
            for (run, samples) in self.runs.iter().zip(&mut samples) {
                let start = Instant::now();
                run(BATCH);
                samples.push(start.elapsed().as_secs_f64() * 1e9 / f64::from(BATCH));
            }
        }
        samples.into_iter().map(median).collect()
    }
}

/// [`Case::times`], from another run of this program.
fn times_in_new_process(case: usize) -> Vec<f64> {
    let mut program = Command::new(env::current_exe().expect("a path"));
    let output = program.arg(case.to_string()).output().expect("cannot run this program");
    let times = String::from_utf8_lossy(&output.stdout);
    times.lines().map(|time| time.parse().expect("a time")).collect()
}

/// Instructions a patch: the difference between a long and a short run of this program.
fn instructions(case: usize, contender: usize) -> f64 {
    let count = |times: usize| -> f64 {
        let mut valgrind = Command::new("valgrind");
        valgrind
            .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
            .arg(env::current_exe().expect("a path"));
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

/// Prints a table with each contender's cost under `columns`, and then what `ratios` makes of those.
/// The cost is time, or with `--instructions` the count under callgrind.
///
/// # Panics
///
/// If the arguments are other than those.
pub fn run(cases: &[Case], columns: &[&str], ratios: fn(&[f64]) -> Vec<f64>) {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let counts = arguments == ["--instructions"];
    let numbers = arguments.iter().filter(|_| !counts).map(|text| text.parse().expect("a number"));
    match numbers.collect::<Vec<u32>>()[..] {
        [] => {}
        [case] => return cases[case as usize].times().iter().for_each(|time| println!("{time}")),
        [case, contender, times] => return cases[case as usize].runs[contender as usize](times),
        _ => panic!("the only option is --instructions"),
    }
    crate::print_header(&[&[if counts { "instructions" } else { "ns" }], columns].concat());
    for (index, case) in cases.iter().enumerate() {
        let costs: Vec<Vec<f64>> = if counts {
            vec![(0..case.runs.len()).map(|n| instructions(index, n)).collect()]
        } else {
            (0..PROCESSES).map(|_| times_in_new_process(index)).collect()
        };
        let ratios: Vec<Vec<f64>> = costs.iter().map(|costs| ratios(costs)).collect();
        let cells = medians(&costs).map(|cost| format!("{cost:.0}"));
        let cells = cells.chain(medians(&ratios).map(|ratio| format!("{ratio:.2}")));
        println!("| {} | {} |", case.name, cells.collect::<Vec<_>>().join(" | "));
    }
}

/// The median of each column.
fn medians(rows: &[Vec<f64>]) -> impl Iterator<Item = f64> {
    (0..rows[0].len()).map(|column| median(rows.iter().map(|row| row[column]).collect()))
}

//! Parse and apply, beside the peers. With `--instructions` it counts them under callgrind.

use std::hint::black_box;

use patch_benches::race::{self, Case, Contender};
use patch_benches::source::members;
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

fn case<M: Default + PartialEq + std::fmt::Debug + 'static>(
    name: &'static str,
    members: &str,
    contenders: [Contender<M>; 5],
) -> Case {
    let body = format!("{{{members}}}");
    let floor: Contender<M> = |_, body| {
        black_box(serde_json::from_slice::<IgnoredAny>(body.as_bytes()).unwrap());
    };
    Case::new(name, M::default, &body, &contenders).with(M::default, &body, floor)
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
    let hundred_text = contenders!(from_str, Hundred, HundredPeer, HundredManual);
    let top_text = contenders!(from_str, Top, TopPeer, TopManual);
    let flat_text = contenders!(from_str, Flat, FlatPeer, FlatManual);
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
        case("100 fields, 3 sent, `from_str`", &members([10, 51, 88]), hundred_text),
        case(
            "3 levels, 3 sent, `from_str`",
            &nest(members([0]), members([11]), members([18])),
            top_text,
        ),
        case("flattened, 3 sent, `from_str`", &members([0, 11, 18]), flat_text),
    ]
}

fn main() {
    let contenders =
        ["patch-core", "its `from_slice`", "struct-patch", "hand-written", "`Value`", "floor"];
    let ratios = ["÷ faster typed", "`from_slice` ÷ faster typed", "÷ floor", "`Value` ÷"];
    race::run(&cases(), &[&contenders[..], &ratios].concat(), |costs| {
        let [ours, own_entry, peer, manual, value, floor] = costs[..] else { unreachable!() };
        vec![ours / peer.min(manual), own_entry / peer.min(manual), ours / floor, value / ours]
    });
}

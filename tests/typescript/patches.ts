// What the declarations that tests/suite/typescript.rs exports take and refuse. That this compiles is
// the test: tsc fails on a line marked as an error if the line is accepted. The suite sends the same
// bodies to the parser, so each one is JSON on a line of its own.

import type { TaskPatch } from "./TaskPatch";

export const taken: TaskPatch[] = [
  {},
  { "title": "a", "dueAt": null, "x-rank": null, "tags": ["Low"] },
  { "parent": { "parent": null }, "place": { "zip": null } },
  { "scores": { "Low": null }, "sites": { "a": { "city": "Oslo" }, "b": null } },
  { "steps": [{ "name": "a", "done": true }, { "name": "b", "$patch": "delete" }] },
  { "steps": [{ "$patch": "replace" }], "stops": [{ "city": "Oslo" }] },
  { "steps": [{ "$patch": "replace" }, { "name": "a", "done": true, "$patch": "keep" }] },
  { "watchers": [{ "$patch": "replace" }, "ada"] },
  { "state": { "type": "open" }, "repeat": "Never", "alarm": { "t": "Off" } },
  { "state": { "type": "done", "by": null }, "repeat": { "Days": 2 }, "alarm": { "t": "At" } },
  { "state": { "type": "moved", "city": "Oslo" }, "repeat": { "Between": [1, 2] } },
  { "repeat": { "Weekly": {} }, "alarm": { "t": "At", "c": { "hour": 7 } } },
  { "page": { "next": { "first": { "zip": null } } }, "note": null },
  { "flat": { "own": 1, "city": "Oslo" }, "note": "a" },
  { "flat": { "t": "At", "c": { "hour": 7 } } },
  { "flat": { "own": 1, "Never": null } },
  { "open": { "own": "a", "other": 1 }, "extra": { "any": [null] } },
];

export const refused: TaskPatch[] = [
  // @ts-expect-error: a title cannot be cleared
  { "title": null },
  // @ts-expect-error: an appended item is not deleted
  { "watchers": [{ "$patch": "delete" }] },
  // @ts-expect-error: the id is read-only
  { "id": 1 },
  // @ts-expect-error: that is the name in Rust
  { "due_at": 1 },
  // @ts-expect-error: no such priority
  { "tags": ["Urgent"] },
  // @ts-expect-error: nor as a key
  { "scores": { "Urgent": 1 } },
  // @ts-expect-error: the map itself cannot be cleared
  { "sites": null },
  // @ts-expect-error: a city cannot be cleared at any depth
  { "sites": { "a": { "city": null } } },
  // @ts-expect-error: nor in a generic model
  { "page": { "first": { "city": null } } },
  // @ts-expect-error: nor in a flattened one
  { "flat": { "city": null } },
  // @ts-expect-error: an item needs its key
  { "steps": [{ "done": true }] },
  // @ts-expect-error: and its required field
  { "steps": [{ "name": "a" }] },
  // @ts-expect-error: a delete needs its key too
  { "steps": [{ "$patch": "delete" }] },
  // @ts-expect-error: an enum needs its tag
  { "state": { "by": "Ada" } },
  // @ts-expect-error: that field is another variant's
  { "state": { "type": "open", "by": "Ada" } },
  // @ts-expect-error: this variant has a value
  { "repeat": "Days" },
  // @ts-expect-error: a tuple has all of its fields
  { "repeat": { "Between": [1] } },
  // @ts-expect-error: an hour is a number
  { "alarm": { "t": "At", "c": { "hour": "7" } } },
  // @ts-expect-error: a newtype is its field
  { "note": 1 },
  // @ts-expect-error: a field beside a flattened map keeps its type
  { "open": { "own": 1 } },
];

// What the types generated from /openapi.json take and refuse. That this compiles is the test:
// tsc fails on a line marked as an error if the line is accepted.

import type { components, paths } from "./api";

type Update = paths["/users/{id}"]["patch"];
type UserPatch = Update["requestBody"]["content"]["application/merge-patch+json"];

export const taken: UserPatch[] = [
  {},
  { name: "Ada" },
  { bio: null },
  { address: null },
  { address: { zip: null } },
  { labels: { team: "core", old: null } },
  { tags: null },
];

export const refused: UserPatch[] = [
  // @ts-expect-error: a name cannot be cleared
  { name: null },
  // @ts-expect-error: nor can a city
  { address: { city: null } },
  // @ts-expect-error: the id is read-only
  { id: 1 },
  // @ts-expect-error: no such field
  { nmae: "Ada" },
  // @ts-expect-error: a list is replaced whole, so null removes nothing from it
  { tags: [null] },
];

type JsonPatch = Update["requestBody"]["content"]["application/json-patch+json"];

export const operations: JsonPatch = [
  { op: "add", path: "/tags/-", value: "new" },
  { op: "replace", path: "/bio", value: null },
  { op: "move", from: "/tags/0", path: "/tags/1" },
  // @ts-expect-error: a copy needs a source
  { op: "copy", path: "/bio" },
];

export function codes(problem: components["schemas"]["Problem"]): string[] {
  return problem.errors.map((error) => error.code);
}

use patch_core::Partial;

#[derive(Partial)]
#[partial(nested)]
struct Lockfile {
    patch: Option<LockfilePatch>,
}

#[derive(Partial, Default)]
struct LockfilePatch {
    unused: Vec<String>,
}

// The fix that the message names.
#[derive(Partial)]
#[partial(nested, name = ManifestUpdate)]
struct Manifest {
    patch: ManifestPatch,
}

#[derive(Partial)]
struct ManifestPatch {
    unused: Vec<String>,
}

fn main() {}

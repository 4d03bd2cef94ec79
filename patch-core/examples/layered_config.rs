//! Defaults, a TOML file and overrides, composed into one validated struct.
//!
//! ```sh
//! cargo run -p patch-core --example layered_config
//! cargo run -p patch-core --example layered_config -- 'pool.max = 1' 'port = 9000'
//! ```

use std::{env, error::Error, process::ExitCode};

use patch_core::Partial;

#[derive(Partial, Debug)]
struct Config {
    host: String,
    port: u16,
    database_url: String,
    #[partial(nested)]
    pool: Pool,
}

#[derive(Partial, Clone, Debug)]
#[partial(validate = Self::is_ordered)]
struct Pool {
    min: u32,
    max: u32,
}

impl Pool {
    fn is_ordered(&self) -> Result<(), patch_core::Error> {
        if self.min > self.max {
            return Err(patch_core::Error::invalid(
                "/max",
                format!("must be at least {}", self.min),
            ));
        }
        Ok(())
    }
}

fn load() -> Result<Config, Box<dyn Error>> {
    let pool = PoolPatch::default().with_min(2).with_max(4);
    let defaults = ConfigPatch::default().with_host("localhost").with_port(8080).with_pool(pool);
    let mut layers = defaults.then(toml::from_str(include_str!("layered_config.toml"))?)?;
    for argument in env::args().skip(1) {
        layers = layers.then(toml::from_str(&argument)?)?;
    }
    // Only the result must be complete and valid. The error lists every field that is not.
    Ok(Config::from_patch(layers)?)
}

fn main() -> ExitCode {
    match load() {
        Ok(config) => {
            println!("{config:#?}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("bad configuration: {error}");
            ExitCode::FAILURE
        }
    }
}

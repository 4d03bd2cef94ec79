//! Defaults, a TOML file and environment variables, merged into one validated struct.
//!
//! ```sh
//! cargo run -p patch-core --example layered_config
//! APP_PIN=012345 APP_POOL__MAX=32 cargo run -p patch-core --example layered_config
//! cargo run -p patch-core --example layered_config -- my_settings.toml
//! ```

use std::{env, error::Error, fs, process::ExitCode};

use config::Environment;
use patch_core::{Layers, Partial};

/// The file that is read if no other is named.
const SAMPLE: &str = include_str!("layered_config.toml");

#[derive(Partial, Debug)]
#[partial(nested)]
struct Settings {
    database_url: String,
    pin: Option<String>,
    #[serde(default = "default_port")]
    port: u16,
    #[serde(default = "default_pool")]
    pool: Pool,
}

#[derive(Partial, Debug, PartialEq)]
#[partial(validate = Self::is_ordered)]
struct Pool {
    min: u32,
    max: u32,
    tls: bool,
}

fn default_port() -> u16 {
    8080
}

fn default_pool() -> Pool {
    Pool { min: 1, max: 16, tls: true }
}

impl Pool {
    fn is_ordered(&self) -> Result<(), patch_core::Error> {
        if self.min > self.max {
            let message = format!("must be at least {}", self.min);
            return Err(patch_core::Error::invalid("/max", message));
        }
        Ok(())
    }
}

/// `APP_POOL__MAX` sets `pool.max`. Without `try_parsing`, the field's type decides what is a number.
fn environment() -> Environment {
    Environment::with_prefix("APP").prefix_separator("_").separator("__")
}

fn layers(file: &str, environment: Environment) -> Result<Layers<Settings>, Box<dyn Error>> {
    let variables = config::Config::builder().add_source(environment).build()?;
    Ok(Layers::new().with("file", toml::from_str(file)?).with("env", variables.try_deserialize()?))
}

fn run() -> Result<(), Box<dyn Error>> {
    let file = env::args_os().nth(1).map_or_else(|| Ok(SAMPLE.into()), fs::read_to_string)?;
    let layers = layers(&file, environment())?;
    println!("{:#?}", layers.build()?);
    for pointer in ["/port", "/pool/min", "/pool/max"] {
        println!("{pointer} comes from: {}", layers.origin(pointer).unwrap_or("the defaults"));
    }
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("bad configuration: {error}");
            ExitCode::FAILURE
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn load(variables: &[(&str, &str)]) -> Result<Settings, Box<dyn Error>> {
        let variables = variables.iter().map(|&(name, value)| (name.into(), value.into()));
        Ok(layers(SAMPLE, environment().source(Some(variables.collect())))?.build()?)
    }

    #[test]
    fn a_variable_is_text_or_a_number_as_its_field_is() {
        let settings = load(&[("APP_PIN", "012345"), ("APP_PORT", "9000")]).unwrap();
        assert_eq!((settings.pin.as_deref(), settings.port), (Some("012345"), 9000));
    }

    #[test]
    fn a_section_keeps_what_the_defaults_and_the_file_gave_it() {
        let settings = load(&[("APP_POOL__MAX", "32")]).unwrap();
        assert_eq!(settings.pool, Pool { min: 2, max: 32, tls: true });
    }

    #[test]
    fn a_bad_value_names_its_layer() {
        let error = load(&[("APP_POOL__MAX", "1")]).unwrap_err();
        assert_eq!(error.to_string(), "/pool/max: must be at least 2 (set by `env`)");
    }

    #[test]
    fn a_mistyped_variable_is_refused() {
        let error = load(&[("APP_PROT", "9000")]).unwrap_err();
        assert!(error.to_string().contains("did you mean `port`"), "{error}");
    }
}

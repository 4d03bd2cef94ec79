//! Defaults, a TOML file, environment variables and flags, merged into one validated struct.
//!
//! ```sh
//! cargo run -p patch-core --example layered_config
//! APP_PIN=012345 APP_ALLOWED_HOSTS=a,b cargo run -p patch-core --example layered_config
//! cargo run -p patch-core --example layered_config -- my_settings.toml --port 9000 --set pool.max=32
//! ```

use std::path::{Path, PathBuf};
use std::{env, error::Error, fmt::Debug, fs, process::ExitCode};

use clap::{Arg, ArgAction, ArgMatches, Command, parser::ValueSource, value_parser};
use patch_core::{Env, Layers, Partial, from_pairs};

/// The file that is read if no other is named.
const SAMPLE: &str = include_str!("layered_config.toml");

/// The variable that names the file. It has the prefix of the settings, but is none.
const FILE_VARIABLE: &str = "APP_CONFIG";

#[derive(Partial, Debug)]
#[partial(nested)]
#[serde(rename_all = "kebab-case")]
struct Settings {
    database_url: String,
    #[partial(redact)]
    pin: Option<String>,
    #[serde(default = "default_port")]
    port: u16,
    #[serde(default)]
    allowed_hosts: Vec<String>,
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

/// The flags that each set one setting. A flag's id is the name of its setting.
fn setting_flags() -> [Arg; 2] {
    [
        Arg::new("port").long("port").default_value("8080").help("The port to listen on"),
        Arg::new("pool.max").long("pool-max").help("The most connections to open"),
    ]
}

fn command() -> Command {
    let file = Arg::new("file").value_parser(value_parser!(PathBuf));
    let set = Arg::new("set").long("set").value_name("NAME=VALUE").action(ArgAction::Append);
    let split = |pair: &str| {
        let (name, value) = pair.split_once('=').ok_or("expected NAME=VALUE")?;
        Ok::<_, &str>((name.to_owned(), value.to_owned()))
    };
    Command::new("layered_config")
        .about("Prints the settings, and where each one came from")
        .arg(file.help("A TOML file. Without it, $APP_CONFIG or else a built-in sample is read"))
        .args(setting_flags())
        .arg(set.value_parser(split).help("Sets any setting, as in --set pool.tls=off"))
}

/// The flags that were typed. A flag's default is left out, or it would override the file.
fn flags(matches: &ArgMatches) -> Result<SettingsPatch, patch_core::Error> {
    let typed = setting_flags().into_iter().filter_map(|flag| {
        let id = flag.get_id().as_str();
        let is_typed = matches.value_source(id) == Some(ValueSource::CommandLine);
        Some((id.to_owned(), matches.get_one::<String>(id).filter(|_| is_typed)?.clone()))
    });
    let set = matches.get_many::<(String, String)>("set").into_iter().flatten().cloned();
    from_pairs(typed.chain(set))
}

fn file(path: &Path) -> Result<SettingsPatch, Box<dyn Error>> {
    let bytes = fs::read(path)?;
    let text = std::str::from_utf8(&bytes).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|byte| *byte == b'\n').count();
        format!("line {line} is not UTF-8; save the file as UTF-8")
    })?;
    Ok(toml::from_str(text)?)
}

fn layers(matches: &ArgMatches, env: SettingsPatch) -> Result<Layers<Settings>, Box<dyn Error>> {
    let named = env::var_os(FILE_VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
    let file = match matches.get_one("file").or(named.as_ref()) {
        Some(path) => file(path).map_err(|error| format!("{}: {error}", path.display()))?,
        None => toml::from_str(SAMPLE)?,
    };
    Ok(Layers::new().with("file", file).with("env", env).with("flags", flags(matches)?))
}

/// `APP_POOL__MAX` sets `pool.max`.
fn variables() -> Env {
    Env::prefixed("APP_").ignore(FILE_VARIABLE)
}

fn run() -> Result<(), Box<dyn Error>> {
    let layers = layers(&command().get_matches(), variables().read()?)?;
    let Settings { database_url, pin, port, allowed_hosts, pool } = layers.build()?;
    let values: [(&str, &dyn Debug); 7] = [
        ("database-url", &database_url),
        ("pin", &pin.map(|_| "hidden")),
        ("port", &port),
        ("allowed-hosts", &allowed_hosts),
        ("pool.min", &pool.min),
        ("pool.max", &pool.max),
        ("pool.tls", &pool.tls),
    ];
    for (name, value) in values {
        let origin = layers.origin(&format!("/{}", name.replace('.', "/"))).unwrap_or("default");
        println!("{origin:<7}  {name} = {value:?}");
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

    fn layered(env: &[(&str, &str)], flags: &[&str]) -> Result<Layers<Settings>, Box<dyn Error>> {
        let matches = command().try_get_matches_from([&["app"], flags].concat())?;
        layers(&matches, variables().read_from(env.iter().copied())?)
    }

    fn load(env: &[(&str, &str)]) -> Result<Settings, Box<dyn Error>> {
        Ok(layered(env, &[])?.build()?)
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

    #[test]
    fn a_flag_overrides_the_other_layers_only_if_it_was_typed() {
        let port = |env, flags| {
            let layers = layered(env, flags).unwrap();
            format!("{} {}", layers.build().unwrap().port, layers.origin("/port").unwrap())
        };
        assert_eq!(port(&[], &[]), "3000 file");
        assert_eq!(port(&[("APP_PORT", "1")], &[]), "1 env");
        assert_eq!(port(&[("APP_PORT", "1")], &["--port", "8080"]), "8080 flags");
        assert_eq!(port(&[], &["--set", "port=2"]), "2 flags");
    }
}

//! Help, the list of filters, completions and wrong usage.

use crate::sandbox::Sandbox;

fn stdout(arguments: &str) -> String {
    String::from_utf8(Sandbox::new().run(arguments).quiet().stdout).unwrap()
}

#[test]
fn filters_lists_every_key_with_its_default_and_range() {
    let all = stdout("filters");
    for filter in smalti::catalog::filters() {
        let section = stdout(&format!("filters {}", filter.name()));
        assert!(section.starts_with(filter.name()) && all.contains(&section));
        for key in filter.keys() {
            let setting = key.default().map_or(key.name().into(), |value| format!("{}={value}", key.name()));
            assert!(section.contains(&format!(" {setting} ")) && section.contains(&key.domain().to_string()));
        }
    }
}

#[test]
fn help_has_examples_and_version_is_the_packages() {
    for command in ["--help", "apply --help", "stream --help", "video --help"] {
        assert!(stdout(command).contains("Example"), "{command}");
    }
    assert_eq!(stdout("--version"), format!("smalti {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(stdout(&format!("completions {shell}")).contains("first-frame"), "{shell}");
    }
}

#[test]
fn wrong_usage_has_status_2_and_says_what_is_right() {
    let cases = [
        ("-f gausian", "did you mean \"gaussian\""),
        ("-f box:raduis=2", "did you mean \"radius\""),
        ("-f box --threads 0", "from 1 to"),
        ("-f box --quality 0", "1..=100"),
        ("-f box --backend gpu", "simd-rayon"),
        ("-f box --max-pixels many", "800M"),
        ("--strip", "--filter"),
    ];
    for (arguments, advice) in cases {
        Sandbox::new().run(&format!("apply in.png -o out.png {arguments}")).says(2, advice);
    }
}

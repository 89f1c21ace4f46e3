//! The text form: `name` or `name:key=value,key=value`, where the first value may leave out its key.

use std::fmt;
use std::str::FromStr;

use crate::catalog::{self, FilterInfo};
use crate::filter::invalid_value;
use crate::words::{spells, suggest_key, unknown};
use crate::{Error, Filter};

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let syntax = |problem| Error::Syntax { text: text.to_owned(), problem };
        let (name, settings) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        if name.contains(['=', ',']) {
            return Err(syntax("a colon must follow the name".to_owned()));
        }
        let info = find_filter(name)?;
        let mut kind = (info.default)();
        let mut given = 0u64;
        for (position, setting) in settings.into_iter().flat_map(|settings| settings.split(',')).enumerate() {
            let (index, value) = match setting.split_once('=') {
                Some((key, value)) => (find_key(info, key, value)?, value),
                None if position == 0 && is_bare_value(info, setting) => (0, setting),
                None => return Err(syntax(format!("{:?} is not key=value", setting.trim()))),
            };
            let key = &info.keys[index];
            if given & (1 << index) != 0 {
                return Err(Error::RepeatedKey { filter: info.name, key: key.name, value: value.trim().to_owned() });
            }
            given |= 1 << index;
            let filter = kind.definition_mut();
            if filter.set(index, value).is_none() || !filter.get(index).lies_in(&key.domain) {
                return Err(invalid_value(info, key, value));
            }
        }
        Self::settled(kind)
    }
}

/// Whether a setting without `=` is a value that has left out its key, and not a key that lacks its value.
fn is_bare_value(filter: &FilterInfo, setting: &str) -> bool {
    !setting.trim().is_empty() && !filter.keys.iter().any(|key| spells(setting, key.name))
}

fn find_filter(name: &str) -> Result<&'static FilterInfo, Error> {
    let names = |info: &FilterInfo| [info.name].into_iter().chain(info.aliases.iter().copied());
    let all = catalog::filters();
    all.iter()
        .find(|info| names(info).any(|known| spells(name, known)))
        .ok_or_else(|| unknown("filter", name, &all.iter().flat_map(names).collect::<Vec<_>>()))
}

fn find_key(filter: &FilterInfo, key: &str, value: &str) -> Result<usize, Error> {
    filter.keys.iter().position(|known| spells(key, known.name)).ok_or_else(|| {
        let known: Vec<_> = filter.keys.iter().map(|known| known.name).collect();
        Error::UnknownKey {
            filter: filter.name,
            key: key.trim().to_owned(),
            value: value.trim().to_owned(),
            suggestion: suggest_key(key, &known),
            known,
        }
    })
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let info = self.info();
        let mut text = info.name.to_owned();
        let mut separator = ':';
        let plain = (info.default)();
        // Defaults are left out, so that a key added later changes no stored text.
        for (index, key) in info.keys.iter().enumerate() {
            if let Some(value) = self.0.definition().get(index).text()
                && Some(&value) != plain.definition().get(index).text().as_ref()
            {
                text += &format!("{separator}{}={value}", key.name);
                separator = ',';
            }
        }
        f.pad(&text)
    }
}

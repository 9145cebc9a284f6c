//! The keys of a TOML table, each taken out as it is read.

use crate::error::{Error, invalid};
use std::ops::RangeInclusive;
use toml::{Table, Value};

pub fn take_text(table: &mut Table, key: &str) -> Result<Option<String>, Error> {
    match table.remove(key) {
        None => Ok(None),
        Some(Value::String(text)) => Ok(Some(text)),
        Some(other) => Err(invalid!("{key} is {other}; write it as text in quotes")),
    }
}

pub fn take_flag(table: &mut Table, key: &str) -> Result<Option<bool>, Error> {
    let flag = |value: Value| {
        value
            .as_bool()
            .ok_or_else(|| invalid!("{key} is {value}; write true or false, without quotes"))
    };
    table.remove(key).map(flag).transpose()
}

/// Whether `key`, if it is there, holds the second of two words.
pub fn take_choice(table: &mut Table, key: &str, words: [&str; 2]) -> Result<Option<bool>, Error> {
    let Some(text) = take_text(table, key)? else { return Ok(None) };
    let index = words.iter().position(|word| word.eq_ignore_ascii_case(text.trim()));
    Ok(Some(
        index
            .ok_or_else(|| invalid!("{key} is {text:?}; write {:?} or {:?}", words[0], words[1]))?
            == 1,
    ))
}

pub fn refuse_leftovers(table: &Table, known: &str) -> Result<(), Error> {
    table
        .keys()
        .next()
        .map_or(Ok(()), |key| Err(invalid!("{key:?} is no key here; the keys are {known}")))
}

pub fn take_number(
    table: &mut Table,
    key: &str,
    range: RangeInclusive<u32>,
) -> Result<Option<u32>, Error> {
    let number = |value: Value| {
        let number = value
            .as_integer()
            .and_then(|number| u32::try_from(number).ok())
            .filter(|number| range.contains(number));
        number.ok_or_else(|| {
            invalid!(
                "{key} is {value}; write a whole number from {} to {}",
                range.start(),
                range.end()
            )
        })
    };
    table.remove(key).map(number).transpose()
}

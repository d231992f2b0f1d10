//! The first two fields of every file. They are checked as they are read, so that a file of another kind or a later
//! version is refused as that, and not for what follows them.

use std::marker::PhantomData;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A kind of file.
pub(super) trait Format {
    const NAME: &str;
    /// The version that is written. A change of a released format takes a new one, a migration and a new fixture.
    const VERSION: u32;
}

/// The field `format`.
pub(super) struct Name<F>(pub PhantomData<F>);

/// The field `version`.
pub(super) struct Version<F>(pub PhantomData<F>);

impl<F: Format> Serialize for Name<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(F::NAME)
    }
}

impl<'de, F: Format> Deserialize<'de> for Name<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match String::deserialize(deserializer)? {
            name if name == F::NAME => Ok(Self(PhantomData)),
            name => Err(D::Error::custom(format!("this is not a {}: its format is {name:.40?}", F::NAME))),
        }
    }
}

impl<F: Format> Serialize for Version<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u32(F::VERSION)
    }
}

impl<'de, F: Format> Deserialize<'de> for Version<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            0 => Err(D::Error::custom(format!("there is no version 0 of a {}", F::NAME))),
            version if version <= F::VERSION => Ok(Self(PhantomData)),
            version => Err(D::Error::custom(format!(
                "this {} has version {version}, but this release reads up to version {}; open it with a newer gscioc",
                F::NAME,
                F::VERSION
            ))),
        }
    }
}

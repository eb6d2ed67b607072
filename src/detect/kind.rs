//! The kinds of block, as a person is told of them.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::model::Model;
use crate::structures::{Shape, shape_of, shapes};

#[derive(Clone, Copy)]
pub enum BlockKind {
    SingleColumn,
    Shaped(&'static Shape),
    Milp,
}

impl BlockKind {
    /// In the order in which a report lists them.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::SingleColumn].into_iter().chain(shapes().map(Self::Shaped)).chain([Self::Milp])
    }

    /// Takes the block as a model of its own.
    pub fn of(block: &Model) -> Self {
        shape_of(block).map_or(Self::Milp, Self::Shaped)
    }

    pub fn key(self) -> &'static str {
        match self {
            Self::SingleColumn => "single_column",
            Self::Shaped(shape) => shape.key,
            Self::Milp => "milp",
        }
    }

    /// Whether it is solved without an LP.
    pub fn is_light(self) -> bool {
        self != Self::Milp
    }
}

impl PartialEq for BlockKind {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl std::fmt::Debug for BlockKind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.key())
    }
}

impl Serialize for BlockKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.key())
    }
}

impl<'de> Deserialize<'de> for BlockKind {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let key = String::deserialize(deserializer)?;
        Self::all().find(|kind| kind.key() == key).ok_or_else(|| de::Error::custom("unknown kind of block"))
    }
}

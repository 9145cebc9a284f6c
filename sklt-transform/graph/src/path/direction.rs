//! The two directions of a transform, and a container with one value for each direction.

use std::ops::Index;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Inverse,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Inverse];

    pub fn name(self) -> &'static str {
        ["forward", "inverse"][self as usize]
    }
}

/// One value for the forward, and one for the inverse.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Directions<T> {
    pub forward: T,
    pub inverse: T,
}

impl<T> Directions<T> {
    pub fn from_fn(mut of: impl FnMut(Direction) -> T) -> Self {
        Self { forward: of(Direction::Forward), inverse: of(Direction::Inverse) }
    }

    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Directions<U> {
        Directions { forward: change(&self.forward), inverse: change(&self.inverse) }
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        [&self.forward, &self.inverse].into_iter()
    }
}

impl<T> Index<Direction> for Directions<T> {
    type Output = T;

    fn index(&self, direction: Direction) -> &T {
        if direction == Direction::Forward { &self.forward } else { &self.inverse }
    }
}

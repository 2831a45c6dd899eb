//! One thing as each side of a merge has it.

/// A value for each of the two mods.
#[derive(Clone, Copy)]
pub struct Sides<T> {
    pub mine: T,
    pub theirs: T,
}

/// One thing as the original game and each of the two mods have it.
#[derive(Clone, Copy)]
pub struct Versions<T> {
    pub base: T,
    pub mine: T,
    pub theirs: T,
}

impl<T> Versions<T> {
    /// Gives the same piece of each version.
    pub fn map<U>(self, piece: impl Fn(T) -> U) -> Versions<U> {
        Versions { base: piece(self.base), mine: piece(self.mine), theirs: piece(self.theirs) }
    }

    /// Gives the same piece of each version, or `None` if any version lacks that piece.
    pub fn try_map<U>(self, piece: impl Fn(T) -> Option<U>) -> Option<Versions<U>> {
        let Self { base, mine, theirs } = self;
        Some(Versions { base: piece(base)?, mine: piece(mine)?, theirs: piece(theirs)? })
    }

    pub fn as_ref(&self) -> Versions<&T> {
        Versions { base: &self.base, mine: &self.mine, theirs: &self.theirs }
    }
}

impl<T: PartialEq> Versions<T> {
    /// Whether neither side has changed anything.
    pub fn are_equal(&self) -> bool {
        self.mine == self.base && self.theirs == self.base
    }

    /// Gives the version that has every change, or `None` if the sides have made different changes.
    pub fn without_conflict(self) -> Option<T> {
        if self.mine == self.base || self.mine == self.theirs {
            Some(self.theirs)
        } else if self.theirs == self.base {
            Some(self.mine)
        } else {
            None
        }
    }
}

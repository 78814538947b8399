//! What a user's code did on a cell's first seeds. It shows later whether the code is still the same.

use super::hash;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    /// A hash of the first secrets, if a function draws them.
    pub secrets: u64,
    /// A hash of each of the first searches, if the solver is a user's.
    pub searches: Vec<u64>,
    /// The hashes leave out whatever this affects.
    pub nondeterminism: Option<Nondeterminism>,
}

/// Code that does not repeat itself from its seed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Nondeterminism {
    Family,
    /// Two processes may make the same draws.
    Solver,
    /// An external solver whose processes were seen to make different ones.
    Unseeded,
}

/// The part of a cell that has been edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edited {
    Family,
    Solver,
}

impl Sample {
    pub fn digest(&self) -> u64 {
        hash(format!("{} {:?}", self.secrets, self.searches)) as u64
    }

    pub fn edited_since(&self, earlier: &Self) -> Option<Edited> {
        let mut pairs = self.searches.iter().zip(&earlier.searches);
        if self.secrets != earlier.secrets {
            Some(Edited::Family)
        } else {
            let has_changed = self.nondeterminism.is_some() != earlier.nondeterminism.is_some()
                || pairs.any(|(a, b)| a != b);
            has_changed.then_some(Edited::Solver)
        }
    }
}

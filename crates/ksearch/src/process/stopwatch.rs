use std::time::{Duration, Instant};

/// A wait looks at the clock more often than this, unless we are suspended.
const LONGEST_GAP: Duration = Duration::from_millis(100);

/// Times a wait, without the time for which we were suspended. Nobody reads a child's output then,
/// so the child may stand still through no fault of its own.
pub struct Stopwatch {
    last_look: Instant,
    awake: Duration,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self {
            last_look: Instant::now(),
            awake: Duration::ZERO,
        }
    }

    /// Leaves out the time since the last look.
    pub fn skip(&mut self) {
        self.last_look = Instant::now();
    }

    pub fn elapsed(&mut self) -> Duration {
        let before = std::mem::replace(&mut self.last_look, Instant::now());
        self.awake += (self.last_look - before).min(LONGEST_GAP);
        self.awake
    }
}

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// A request to stop a [`Run`](crate::Run), which any thread may make. Clones share the request.
///
/// ```
/// let cancel = ksearch::Cancel::new();
/// cancel.clone().cancel();
/// assert!(cancel.is_cancelled());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    parent: Option<Arc<Cancel>>,
}

impl Cancel {
    /// A token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the run to store what it has and return.
    pub fn cancel(&self) {
        self.flag.store(true, SeqCst);
    }

    /// Whether [`Cancel::cancel`] has been called.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(SeqCst) || self.parent.as_deref().is_some_and(Self::is_cancelled)
    }

    /// The flag that [`Cancel::cancel`] sets, for a signal handler to set.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.flag)
    }

    /// A token that follows this one, and that a fault can cancel without stopping other work.
    pub(crate) fn child(&self) -> Self {
        Self {
            flag: Arc::default(),
            parent: Some(Arc::new(self.clone())),
        }
    }
}

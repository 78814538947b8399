use crate::note::Note;

/// News of a [`Run`](crate::Run).
///
/// ```
/// fn show(event: ksearch::Event) {
///     if let ksearch::Event::Note(note) = event {
///         eprintln!("{note}");
///     }
/// }
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A line for the user, such as how many stored trials were found.
    Note(String),
    /// How far the run has come. It is sent about five times a second.
    #[non_exhaustive]
    Progress {
        /// What is being done, such as "tuning" or "running".
        stage: &'static str,
        /// The share of this stage that is done, from 0 to 1.
        share: f64,
        /// The counts behind it, as text.
        detail: String,
    },
}

pub type Events<'a> = &'a dyn Fn(Event);

impl Event {
    pub(crate) fn of(note: Note) -> Self {
        Self::Note(note.to_string())
    }
}

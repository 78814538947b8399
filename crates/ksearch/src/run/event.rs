use crate::note::Note;

/// News of a [`Run`](crate::Run).
///
/// ```
/// let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// let mut notes = Vec::new();
/// ksearch::Run::in_memory(&sweep).execute(|event| {
///     if let ksearch::Event::Note(note) = event {
///         notes.push(note);
///     }
/// })?;
/// assert!(notes[0].starts_with("ran 9 new trials"));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A line for the user, such as how many stored trials were found.
    Note(String),
    /// The same with its kind, which only the front ends are sent.
    #[doc(hidden)]
    Noted(Note),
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
    /// As the API gives it.
    pub(crate) fn plain(self) -> Self {
        match self {
            Self::Noted(note) => Self::Note(note.to_string()),
            other => other,
        }
    }
}

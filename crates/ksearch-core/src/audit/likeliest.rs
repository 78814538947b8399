/// Where the rate seems to rise, from [`Staircase::likeliest`](crate::Staircase::likeliest).
/// Nothing in it is certified.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Likeliest {
    /// The first and the last place of the rise.
    pub places: [u64; 2],
    /// How many rises show in there. With 0 the answers are much the same everywhere.
    pub rises: usize,
    /// Before the rise and after it, the number of answers and how many of them were "≤".
    pub sides: [(u64, u64); 2],
}

//! Ways to cut a search into places, of which one should match a single test of the solver's.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::batch::Batch;
use crate::Problem;

/// A batch that none of the next so many binary searches would ask is a stray.
const SEARCHES_TRIED: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// All the batches at one point.
    Point,
    /// An unbroken run of batches at one point.
    Visit,
    Batch,
    /// The close calls of a binary search for each element, from the lowest up, where each
    /// search ends before the next begins.
    InOrder,
    /// The same, where the searches take turns.
    InTurns,
}

#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub number: usize,
    /// Whether a mistake there takes the level for a higher one, if that is known.
    pub errs_upwards: Option<bool>,
}

impl Place {
    /// `shift` with the sign that leads to a mistake, if that is known.
    pub fn towards_error(self, shift: f64) -> f64 {
        match self.errs_upwards {
            Some(true) => shift.abs(),
            Some(false) => -shift.abs(),
            None => shift,
        }
    }
}

/// Numbers the places of one grouping as the search reaches them.
#[derive(Debug)]
pub struct Places {
    problem: Problem,
    grouping: Grouping,
    pub reached: usize,
    /// The batches that the grouping cannot account for.
    pub strays: usize,
    /// The binary searches that have come down to one value.
    pub closed: usize,
    last_point: u64,
    points: FxHashMap<u64, usize>,
    /// The one that is expected to ask next comes first.
    searches: VecDeque<Bisection>,
    /// The least lead at which a test was seen to end, and whether any was seen to go on.
    ending_lead: f64,
    has_gone_on: bool,
}

/// A binary search for element `t` that has made no mistake, with any pivots.
#[derive(Debug)]
struct Bisection {
    t: u64,
    low: u64,
    high: u64,
    point: u64,
    place: Option<Place>,
    /// How far the count at `point` is above the one between the levels t − 1 and t.
    surplus: f64,
}

impl Bisection {
    fn would_ask(&self, y: u64) -> bool {
        y == self.point || (self.low..self.high).contains(&y)
    }
}

impl Places {
    pub fn new(grouping: Grouping, problem: &Problem) -> Self {
        let search = |t| Bisection {
            t,
            low: 1,
            high: problem.n(),
            point: 0,
            place: None,
            surplus: 0.0,
        };
        Self {
            problem: *problem,
            ending_lead: f64::INFINITY,
            has_gone_on: false,
            grouping,
            reached: 0,
            strays: 0,
            closed: 0,
            last_point: 0,
            points: FxHashMap::default(),
            searches: match grouping {
                Grouping::InOrder | Grouping::InTurns => (1..=problem.k()).map(search).collect(),
                _ => VecDeque::new(),
            },
        }
    }

    /// The place of the next batch, which is at `y`, where the level is `level`.
    pub fn next(&mut self, y: u64, level: u64) -> Option<Place> {
        let number = match self.grouping {
            Grouping::Point => *self.points.entry(y).or_insert(self.reached),
            Grouping::Visit if y == self.last_point => self.reached - 1,
            Grouping::Visit | Grouping::Batch => self.reached,
            Grouping::InOrder | Grouping::InTurns => return self.next_close_call(y, level),
        };
        self.last_point = y;
        self.reached = self.reached.max(number + 1);
        Some(Place {
            number,
            errs_upwards: None,
        })
    }

    /// The place of a batch that has been answered.
    pub fn of(&mut self, batch: &Batch) -> Option<Place> {
        let place = self.next(batch.point, batch.level);
        self.hear(batch);
        place
    }

    /// Takes in the answer to the batch that was placed last.
    pub fn hear(&mut self, batch: &Batch) {
        let latest = match self.grouping {
            Grouping::InTurns => self.searches.back_mut(),
            _ => self.searches.front_mut(),
        };
        if let Some(search) = latest.filter(|it| it.point == batch.point) {
            let between = self.problem.rate(search.t as f64 - 0.5);
            search.surplus += batch.count as f64 - batch.queries as f64 * between;
        }
    }

    fn next_close_call(&mut self, y: u64, level: u64) -> Option<Place> {
        let takes_turns = self.grouping == Grouping::InTurns;
        for _ in 0..self.searches.len().min(SEARCHES_TRIED) {
            let mut search = self.searches.pop_front()?;
            if (search.low..search.high).contains(&y) {
                self.move_on(&mut search, y, level);
            } else if search.point == y {
                if self.has_ended(&search, y) {
                    continue;
                }
                self.has_gone_on = true;
            }
            let (is_its_own, place) = (search.point == y, search.place);
            // A search that lets a batch pass has ended, unless it only waits for its turn.
            if takes_turns && (is_its_own || search.low < search.high) {
                self.searches.push_back(search);
            } else if is_its_own {
                self.searches.push_front(search);
            }
            if is_its_own {
                return place;
            }
        }
        self.strays += 1;
        None
    }

    fn move_on(&mut self, search: &mut Bisection, y: u64, level: u64) {
        if search.point > 0 {
            self.ending_lead = self.ending_lead.min(search.surplus.abs());
        }
        let is_below = level < search.t;
        if is_below {
            search.low = y + 1;
        } else {
            search.high = y;
        }
        self.closed += usize::from(search.low == search.high);
        (search.point, search.surplus) = (y, 0.0);
        search.place = (search.t - 1..=search.t).contains(&level).then_some(Place {
            number: self.reached,
            errs_upwards: Some(is_below),
        });
        self.reached += usize::from(search.place.is_some());
    }

    /// A search at its last point shows no sign of ending. If the next one would ask there too,
    /// the batch is the next one's once this test has come as far as others did.
    fn has_ended(&self, search: &Bisection, y: u64) -> bool {
        search.low == search.high
            && self.searches.front().is_some_and(|next| next.would_ask(y))
            && (!self.has_gone_on || search.surplus.abs() >= self.ending_lead)
    }
}

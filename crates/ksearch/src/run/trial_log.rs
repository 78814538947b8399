//! Writes trials.csv, streaming each trial out of the journal.

use std::io::{self, Write};

use super::cells::Cells;
use super::task::Task;
use crate::cell::{Axis, Ending, values_text};
use crate::store::record::Record;
use crate::summary::analysed::Analysed;
use crate::summary::measured::RowStatus;
use crate::summary::{columns, write};

const COLUMNS: [&str; 8] = [
    "budget", "trial", "failed", "outcome", "queries", "rounds", "secret", "returned",
];

pub fn write(cells: &Cells, out: &mut dyn Write) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(
        columns::CELL
            .iter()
            .map(|column| column.name)
            .chain(COLUMNS),
    )?;
    for row @ Task { job, coverage, .. } in cells.rows() {
        let measured = row.measured(RowStatus::Complete);
        let cell = write::fields(columns::CELL, &Analysed::new(&measured));
        let (point, secrets) = (&job.cell.point, job.cell.secret_seed(&job.settings));
        for &offset in &coverage.log_offsets {
            let Record::Trials { start, log, .. } = cells.journal.record_at(offset)? else {
                continue;
            };
            for (number, trial) in (start..).zip(log) {
                let secret = point.family().draw(&point.problem, secrets.child(number));
                let secret = values_text(secret.map_err(io::Error::other)?.values());
                let own = [
                    Axis::Budget.shown(&point.problem, point.budget),
                    number.to_string(),
                    u8::from(trial.ending != Ending::Solved).to_string(),
                    trial.ending.name().to_owned(),
                    trial.queries.to_string(),
                    trial.rounds.to_string(),
                    secret.clone(),
                    match trial.ending {
                        Ending::Solved => secret,
                        _ => values_text(&trial.returned),
                    },
                ];
                csv.write_record(cell.iter().chain(&own))?;
            }
        }
    }
    csv.flush()
}

//! Lends the terminal to a child that asks for it, as a password prompt does.
//!
//! A child has a process group of its own, so the system stops it when it reads the terminal.

use std::fs::File;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Mutex, PoisonError};

use nix::sys::signal::{SigSet, SigmaskHow, Signal::SIGTTOU};
use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, getpgrp, kill_current_process_group, kill_process_group,
    waitid,
};
use rustix::termios::{OptionalActions, Termios, tcgetattr, tcgetpgrp, tcsetattr, tcsetpgrp};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTTIN};

/// The group that has the terminal from us. It is locked while the terminal changes hands, so that
/// two of `--jobs` cannot both take it.
static BORROWER: Mutex<Option<Pid>> = Mutex::new(None);

/// The signal that has stopped the leader of `group`, which is our child.
fn stopping_signal(group: Pid) -> Option<i32> {
    let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    waitid(WaitId::Pid(group), options).ok()??.stopping_signal()
}

pub fn is_stopped(group: Pid) -> bool {
    stopping_signal(group).is_some()
}

pub fn is_wanted_by(group: Pid) -> bool {
    stopping_signal(group).is_some_and(|signal| [SIGTTIN, SIGTTOU as i32].contains(&signal))
}

pub fn is_on_loan() -> bool {
    BORROWER.lock().is_ok_and(|borrower| borrower.is_some())
}

/// The terminal comes back when this is dropped.
pub struct Loan {
    terminal: File,
    group: Pid,
    /// A child that is ended at a prompt may leave the echo off.
    settings: Termios,
    /// An idle process in the group. Ctrl-C now goes there and not to us, and the child may trap it.
    listener: std::process::Child,
}

impl Loan {
    /// Puts `group` in the foreground and wakes it, if the terminal is ours to lend. In the
    /// background we stop until `fg`, as we would if the child were in our own group.
    pub fn to(group: Pid) -> Option<Self> {
        let terminal = File::open("/dev/tty").ok()?;
        let mut borrower = BORROWER.lock().ok()?;
        if tcgetpgrp(&terminal).ok()? != getpgrp() {
            if borrower.is_none() && is_wanted_by(group) {
                let _ = kill_current_process_group(Signal::TTIN);
            }
            return None;
        }
        let settings = tcgetattr(&terminal).ok()?;
        let listener = Command::new("cat")
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(group.as_raw_nonzero().get())
            .spawn()
            .ok()?;
        let lent = without_stopping(|| tcsetpgrp(&terminal, group).ok());
        *borrower = Some(group);
        drop(borrower);
        let loan = Self {
            terminal,
            group,
            settings,
            listener,
        };
        lent.and_then(|()| kill_process_group(group, Signal::CONT).ok())?;
        Some(loan)
    }

    pub fn is_interrupted(&mut self) -> bool {
        self.listener
            .try_wait()
            .ok()
            .flatten()
            .and_then(interruption)
            .is_some()
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let mut borrower = BORROWER.lock().unwrap_or_else(PoisonError::into_inner);
        borrower.take_if(|group| *group == self.group);
        if tcgetpgrp(&self.terminal) == Ok(self.group) {
            without_stopping(|| {
                tcsetpgrp(&self.terminal, getpgrp()).ok()?;
                tcsetattr(&self.terminal, OptionalActions::Now, &self.settings).ok()
            });
        }
        drop(borrower);
        let _ = self.listener.kill();
        // The terminal would have sent this to us.
        if let Some(signal) = self.listener.wait().ok().and_then(interruption) {
            let _ = signal_hook::low_level::raise(signal);
        }
    }
}

fn interruption(status: ExitStatus) -> Option<i32> {
    status
        .signal()
        .filter(|signal| [SIGINT, SIGQUIT, SIGHUP].contains(signal))
}

/// Changing the terminal from the background stops a process, unless SIGTTOU is blocked.
fn without_stopping(change: impl FnOnce() -> Option<()>) -> Option<()> {
    let mask = SigSet::from(SIGTTOU)
        .thread_swap_mask(SigmaskHow::SIG_BLOCK)
        .ok()?;
    let outcome = change();
    mask.thread_set_mask().ok().and(outcome)
}

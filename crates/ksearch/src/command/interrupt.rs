//! Turns signals into a request to stop.

use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::Cancel;
use anyhow::{Context, Result};
use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ,
};
use signal_hook::flag::register;

/// From here on, Ctrl-C and its kin cancel the token instead of ending the process.
pub fn listen() -> Result<Cancel> {
    let cancel = Cancel::new();
    let hang_up = (!ignores_hang_up()).then_some(SIGHUP);
    // Schedulers warn of the end with the last four, which would kill us and leave our children.
    for signal in [SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU]
        .into_iter()
        .chain(hang_up)
    {
        register(signal, cancel.flag()).context("cannot listen for signals")?;
    }
    // A file-size quota then shows as a failed write, like a full disk.
    register(SIGXFSZ, Arc::default()).context("cannot listen for signals")?;
    Ok(cancel)
}

/// A flag that Ctrl-C sets, and no other signal.
pub fn ctrl_c() -> Result<Arc<AtomicBool>> {
    let flag = Arc::default();
    register(SIGINT, Arc::clone(&flag)).context("cannot listen for signals")?;
    Ok(flag)
}

/// Whether we run under nohup. Safe Rust cannot read a signal's setting, but a child inherits it.
fn ignores_hang_up() -> bool {
    let mut shell = Command::new("sh");
    shell.args(["-c", "kill -s HUP $$"]).stdin(Stdio::null());
    shell.status().is_ok_and(|status| status.success())
}

//! A child process that cannot block us, and that takes all it started with it when dropped.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};

use super::stopwatch::Stopwatch;
use super::terminal::{self, Loan};
use crate::cancel::Cancel;
use crate::error::{Error, IoContext, Result};
use crate::text::{one_line, shortened};

/// How often a wait looks for a signal or a dead child.
const SLICE: Timespec = Timespec {
    tv_sec: 0,
    tv_nsec: 50_000_000,
};
/// How long a child gets to end by itself, and again after SIGTERM.
const PARTING: Duration = Duration::from_millis(300);
const KEPT_BYTES: usize = 2000;
const KEPT_LINES: usize = 6;

pub struct Child {
    process: std::process::Child,
    timeout: Duration,
    cancel: Cancel,
    stdin: Option<File>,
    /// Standard output and standard error, until each ends.
    outputs: [Option<File>; 2],
    unread: Vec<u8>,
    /// The latest of both outputs, for error messages.
    recent: [VecDeque<u8>; 2],
    /// The terminal, from when the child asks for it until it replies or ends.
    loan: Option<Loan>,
}

pub fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(script);
    command
}

fn non_blocking(pipe: Option<impl Into<OwnedFd>>) -> Result<Option<File>> {
    let pipe = pipe.map(|pipe| File::from(pipe.into()));
    if let Some(pipe) = &pipe {
        let changed = rustix::io::ioctl_fionbio(pipe, true).map_err(std::io::Error::from);
        changed.doing(|| "cannot set up a pipe".to_owned())?;
    }
    Ok(pipe)
}

impl Child {
    /// Starts `command` in a process group of its own. `timeout` bounds each wait for it.
    pub fn spawn(command: Command, timeout: Duration, cancel: &Cancel) -> Result<Self> {
        Self::spawn_with(command, Stdio::piped(), timeout, cancel)
    }

    pub fn spawn_with(
        mut command: Command,
        errors: Stdio,
        timeout: Duration,
        cancel: &Cancel,
    ) -> Result<Self> {
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(errors)
            .process_group(0);
        let process = command
            .spawn()
            .doing(|| format!("cannot start {:?}", command.get_program()))?;
        let mut child = Self {
            process,
            timeout,
            cancel: cancel.clone(),
            stdin: None,
            outputs: [None, None],
            unread: Vec::new(),
            recent: Default::default(),
            loan: None,
        };
        child.stdin = non_blocking(child.process.stdin.take())?;
        child.outputs = [
            non_blocking(child.process.stdout.take())?,
            non_blocking(child.process.stderr.take())?,
        ];
        Ok(child)
    }

    /// `complaint`, followed by the last lines that the child wrote.
    pub fn fault(&mut self, complaint: impl std::fmt::Display) -> Error {
        // Enough reads to empty a full pipe, and no more, since it may write without end.
        let _ = (0..16).all(|_| self.pump());
        let mut message = complaint.to_string();
        for (bytes, name) in self.recent.iter_mut().zip(["output", "error"]) {
            let text = String::from_utf8_lossy(bytes.make_contiguous()).into_owned();
            let lines: Vec<&str> = text
                .lines()
                .filter(|line| !line.trim().is_empty())
                .collect();
            if !lines.is_empty() {
                message += &format!("\nits last lines on standard {name}:");
            }
            for line in &lines[lines.len().saturating_sub(KEPT_LINES)..] {
                message += &format!("\n  | {}", shortened(&one_line(line), 200));
            }
        }
        Error::Program(message)
    }

    /// Reads once from each output that has something, and says whether any had.
    fn pump(&mut self) -> bool {
        let (mut buffer, mut any) = ([0; 8192], false);
        for (index, output) in self.outputs.iter_mut().enumerate() {
            match output.as_mut().map(|pipe| pipe.read(&mut buffer)) {
                Some(Ok(length @ 1..)) => {
                    let recent = &mut self.recent[index];
                    recent.extend(&buffer[..length]);
                    recent.drain(..recent.len().saturating_sub(KEPT_BYTES));
                    self.unread
                        .extend(if index == 0 { &buffer[..length] } else { &[] });
                    any = true;
                }
                Some(Err(error))
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                _ => *output = None,
            }
        }
        any
    }

    /// As [`Child::wait_a_little`], but a wait past the timeout is a fault.
    fn wait_for_output(&mut self, since: &mut Stopwatch, hanging: &str) -> Result<bool> {
        if since.elapsed() > self.timeout {
            let seconds = self.timeout.as_secs_f64();
            return Err(self.fault(format!(
                "it timed out: {hanging} for {seconds} s; raise the timeout if it is only slow"
            )));
        }
        self.wait_a_little(since)
    }

    /// Waits a little for output, and reads it. Says whether any came.
    fn wait_a_little(&mut self, since: &mut Stopwatch) -> Result<bool> {
        self.loan.take_if(Loan::is_interrupted);
        if self.cancel.is_cancelled() {
            return Err(Error::Program("it was stopped".to_owned()));
        }
        let mut pipes: Vec<_> = self
            .outputs
            .iter()
            .flatten()
            .map(|pipe| PollFd::new(pipe, PollFlags::IN))
            .collect();
        if pipes.is_empty() {
            std::thread::sleep((since.elapsed() / 20).min(Duration::from_millis(20)));
        } else {
            // A signal may cut the wait short, which the next call sees.
            let _ = poll(&mut pipes, Some(&SLICE));
        }
        let has_output = self.pump();
        let group = Pid::from_child(&self.process);
        if !has_output && terminal::is_stopped(group) {
            // Ctrl-Z stops a child that has the terminal already, and it is woken likewise.
            self.loan = None;
            self.loan = Loan::to(group);
            // It is not slow while it waits for its turn at the terminal.
            if terminal::is_on_loan() {
                since.skip();
            }
        }
        Ok(has_output)
    }

    /// Whether it stands still until it is lent the terminal.
    pub fn wants_the_terminal(&self) -> bool {
        terminal::is_wanted_by(Pid::from_child(&self.process))
    }

    fn status(&mut self) -> Result<Option<ExitStatus>> {
        self.process
            .try_wait()
            .doing(|| "cannot wait for it".to_owned())
    }

    fn death(&mut self) -> Error {
        match self.ended_within(PARTING) {
            Some(status) => self.fault(format!("it ended too soon ({status})")),
            None => self.fault("it closed its end of the pipe too soon"),
        }
    }

    fn ended_within(&mut self, patience: Duration) -> Option<ExitStatus> {
        let since = Instant::now();
        loop {
            match self.process.try_wait() {
                Ok(None) if since.elapsed() < patience => {
                    std::thread::sleep(Duration::from_millis(1))
                }
                status => return status.ok().flatten(),
            }
        }
    }

    pub fn send(&mut self, line: &str) -> Result<()> {
        let (line, since) = (format!("{line}\n"), &mut Stopwatch::start());
        let mut unsent = line.as_bytes();
        loop {
            match self.stdin.as_mut().map(|stdin| stdin.write(unsent)) {
                Some(Ok(length)) if length < unsent.len() => unsent = &unsent[length..],
                Some(Err(error))
                    if error.kind() == ErrorKind::WouldBlock && self.unread.len() < 1 << 20 =>
                {
                    self.wait_for_output(since, "it did not read its input")?;
                }
                Some(Err(error)) if error.kind() == ErrorKind::WouldBlock => {
                    return Err(self.fault("it writes without reading its input"));
                }
                // It is sent, or the child has gone. What it wrote before it went may still be the reply.
                _ => return Ok(()),
            }
        }
    }

    pub fn has_written_errors(&self) -> bool {
        !self.recent[1].is_empty()
    }

    /// Whether it has written more than has been asked for.
    pub fn has_unread_output(&self) -> bool {
        !self.unread.trim_ascii().is_empty()
    }

    /// The next line of standard output that is not blank, of at most `longest` bytes.
    pub fn receive(&mut self, longest: usize) -> Result<String> {
        let (since, mut searched) = (&mut Stopwatch::start(), 0);
        loop {
            if let Some(end) = self.unread[searched..]
                .iter()
                .position(|&byte| byte == b'\n')
            {
                let line: Vec<u8> = self.unread.drain(..=searched + end).collect();
                searched = 0;
                match String::from_utf8_lossy(&line).trim() {
                    "" => continue,
                    line => {
                        self.loan = None;
                        return Ok(line.to_owned());
                    }
                }
            }
            searched = self.unread.len();
            if searched > longest {
                return Err(self.fault(format!(
                    "it wrote more than {longest} bytes with no end of line"
                )));
            }
            let is_quiet =
                !self.wait_for_output(since, "no reply came (does it flush each line?)")?;
            if is_quiet && (self.outputs[0].is_none() || (self.status()?.is_some() && !self.pump()))
            {
                return Err(self.death());
            }
        }
    }

    /// Ends its input, and waits for its exit status. `None` means that it timed out.
    pub fn finish(&mut self) -> Result<Option<ExitStatus>> {
        self.stdin = None;
        let since = &mut Stopwatch::start();
        loop {
            self.wait_a_little(since)?;
            self.unread.clear();
            let status = self.status()?;
            if status.is_some() || since.elapsed() > self.timeout {
                self.loan = None;
                return Ok(status);
            }
        }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.loan = None;
        if self.stdin.take().is_some() && !self.cancel.is_cancelled() {
            self.ended_within(PARTING);
        }
        let group = Pid::from_child(&self.process);
        if kill_process_group(group, Signal::TERM).is_ok() {
            let since = Instant::now();
            self.ended_within(PARTING);
            while test_kill_process_group(group).is_ok() && since.elapsed() < PARTING {
                std::thread::sleep(Duration::from_millis(1));
            }
            let _ = kill_process_group(group, Signal::KILL);
        }
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

//! Ctrl-C and termination. Work stops at the next check, so that temporary files are removed.

use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::process::ChildStdin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// A child ends when its standard input closes, so none outlives us, even after `kill -9`.
static LIFELINES: Mutex<BTreeMap<u32, ChildStdin>> = Mutex::new(BTreeMap::new());

fn lifelines() -> MutexGuard<'static, BTreeMap<u32, ChildStdin>> {
    LIFELINES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Catches the first signal. A second one ends the process at once.
pub fn install() -> Result<()> {
    Ok(ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::SeqCst) {
            std::process::exit(1);
        }
        lifelines().clear();
    })?)
}

pub fn check() -> Result<()> {
    ensure!(
        !INTERRUPTED.load(Ordering::SeqCst),
        "interrupted; the same command takes the work up again"
    );
    Ok(())
}

/// Keeps a child alive during `wait`, unless a signal comes.
pub fn while_holding<T>(child: u32, lifeline: ChildStdin, wait: impl FnOnce() -> T) -> T {
    lifelines().insert(child, lifeline);
    if check().is_err() {
        lifelines().clear();
    }
    let result = wait();
    lifelines().remove(&child);
    result
}

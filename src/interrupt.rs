//! Ctrl-C and termination. Work stops at the next check, so that temporary files are removed.

use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::process::ChildStdin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// A child ends when its standard input closes, so none outlives us, even after `kill -9`.
static LIFELINES: Mutex<BTreeMap<u32, (Group, ChildStdin)>> = Mutex::new(BTreeMap::new());

/// Children that can be ended together, such as the encoders of one video's segments.
#[derive(Clone, Default)]
pub struct Group(Arc<AtomicBool>);

impl Group {
    pub fn end(&self) {
        self.0.store(true, Ordering::SeqCst);
        lifelines().retain(|_, (group, _)| !group.has_ended());
    }

    pub fn has_ended(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }
}

fn lifelines() -> MutexGuard<'static, BTreeMap<u32, (Group, ChildStdin)>> {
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
        "interrupted; a run keeps its finished jobs, and any other command starts anew"
    );
    Ok(())
}

/// Keeps a child alive during `wait`, unless a signal comes or its group is ended.
pub fn while_holding<T>(
    child: u32,
    group: &Group,
    lifeline: ChildStdin,
    wait: impl FnOnce() -> T,
) -> T {
    lifelines().insert(child, (group.clone(), lifeline));
    if check().is_err() || group.has_ended() {
        lifelines().remove(&child);
    }
    let result = wait();
    lifelines().remove(&child);
    result
}

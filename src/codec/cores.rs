//! Shares the cores and the memory among the HM processes of one command.

use super::memory;
use std::path::Path;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

pub struct Cores {
    count: usize,
    memory: u64,
    state: Mutex<State>,
    changed: Condvar,
}

/// Requests are served in the order of their tickets, so that small ones cannot starve a large one.
#[derive(Default)]
struct State {
    tickets_drawn: u64,
    tickets_served: u64,
    busy_cores: usize,
    used_memory: u64,
}

/// One core and some memory, which are given back when this is dropped.
pub struct Core<'a> {
    cores: &'a Cores,
    memory: u64,
}

fn variable(name: &str) -> Option<usize> {
    std::env::var(name).ok()?.parse().ok().filter(|&number| number > 0)
}

impl Cores {
    /// With `--jobs`, that many processes may run, and the memory is not checked. The default is one
    /// process for each core, or fewer if they would not fit into the available memory.
    pub fn new(jobs: Option<usize>) -> Self {
        match jobs {
            Some(count) => Self::with(count, u64::MAX),
            None => {
                Self::within_memory(std::thread::available_parallelism().map_or(1, usize::from))
            }
        }
    }

    /// A cluster need not confine a task to its cores, so only Slurm's variables tell their number.
    pub fn of_slurm_task() -> Self {
        let given = variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"));
        Self::within_memory(given.unwrap_or(1))
    }

    fn within_memory(count: usize) -> Self {
        let granted = variable("SLURM_CPUS_ON_NODE").map_or(count, |granted| granted.min(count));
        let per_core = variable("SLURM_MEM_PER_CPU").map(|each| each.saturating_mul(granted));
        let of_slurm = variable("SLURM_MEM_PER_NODE")
            .or(per_core)
            .map(|mebibytes| (mebibytes as u64).saturating_mul(1 << 20));
        let limits = [memory::available(Path::new("/")), of_slurm];
        Self::with(count, limits.into_iter().flatten().min().unwrap_or(u64::MAX))
    }

    fn with(count: usize, memory: u64) -> Self {
        Self { count, memory, state: Mutex::default(), changed: Condvar::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// How many processes with this much memory can run at once. It is at least 1, even if none fits.
    pub fn room_for(&self, memory: u64) -> usize {
        (self.memory / memory.max(1)).clamp(1, self.count as u64) as usize
    }

    /// Tells the user that processes with this much memory leave cores idle.
    pub fn memory_note(&self, memory: u64) -> String {
        format!(
            "an encoder may need {}, so the memory holds {} at a time, on {} cores; --jobs sets another number",
            indicatif::HumanBytes(memory),
            self.room_for(memory),
            self.count
        )
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until a core and the memory are free.
    pub(super) fn take(&self, memory: u64) -> Core<'_> {
        let mut state = self.state();
        let ticket = state.tickets_drawn;
        state.tickets_drawn += 1;
        let must_wait = |state: &mut State| {
            state.tickets_served != ticket
                || state.busy_cores == self.count
                || (state.busy_cores > 0 && state.used_memory + memory > self.memory)
        };
        let mut state =
            self.changed.wait_while(state, must_wait).unwrap_or_else(PoisonError::into_inner);
        state.tickets_served += 1;
        state.busy_cores += 1;
        state.used_memory += memory;
        self.changed.notify_all();
        Core { cores: self, memory }
    }
}

impl Drop for Core<'_> {
    fn drop(&mut self) {
        let mut state = self.cores.state();
        state.busy_cores -= 1;
        state.used_memory -= self.memory;
        self.cores.changed.notify_all();
    }
}
